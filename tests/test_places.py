"""A field at places of its own: in observe, from a solver, in predictions and in targets."""

import pickle

import numpy as np
import pytest
from support import SQUARE, state

import palc

GRID = np.stack(np.meshgrid(*[np.linspace(0, 1, 12)] * 2), -1).reshape(-1, 2)
SENSORS = np.random.default_rng(1).uniform(0.05, 0.95, (7, 2))
POINT = np.array([0.3, 0.6])


def plate(x, places):
    a, b = places.T
    return np.stack([2 + x[0] * a * b + np.sin(2 * x[1]) * a**2, 1e6 * (1 + x[1] * np.cos(b))], -1)


@pytest.fixture(scope="module")
def study():
    rng = np.random.default_rng(0)

    def remeshing(x):
        nodes = rng.random((rng.integers(250, 300), 2))
        return {"u": palc.At(nodes, plate(x, nodes))}

    outputs = [palc.Field("u", GRID, (144, 2))]
    return palc.Study(SQUARE, outputs=outputs, seed=1, effort=0.1, log_output=True).run(remeshing, 16, progress=False)


@pytest.mark.parametrize("frozen", [False, True])
def test_a_remeshed_field_is_predicted_anywhere(study, frozen):
    model, asked = study.surrogate() if frozen else study, {"output": "u", "where": SENSORS}
    np.testing.assert_allclose(model.predict([POINT], **asked)[0], plate(POINT, SENSORS), rtol=3e-3)
    lower, upper = model.interval([POINT], **asked)
    assert lower.shape == (1, 7, 2)
    assert (lower < upper).all()
    slope = (plate(POINT + np.array([0, 1e-6]), SENSORS) - plate(POINT, SENSORS)) / 1e-6
    np.testing.assert_allclose(model.gradient([POINT], **asked)[0, :, 1, 1], slope[:, 1], rtol=0.05)
    first_only = plate(POINT, SENSORS) * [1, np.nan]
    rising = {"x2": (0, np.pi / 4)}  # the first component has sin(2·x2), which takes each value twice
    np.testing.assert_allclose(model.match({"u": palc.At(SENSORS, first_only)}, bounds=rising).x, POINT, atol=0.02)


def test_draws_at_other_places(study):
    draws = study.surrogate().sample([POINT], 50, seed=1, output="u", where=SENSORS)
    np.testing.assert_allclose(draws.mean(0)[0], plate(POINT, SENSORS), rtol=5e-3)


def test_time_steps_that_stop_early_leave_a_gap():
    times, own = np.linspace(0, 1, 21), np.linspace(0, 0.5, 37)
    study = palc.Study([(0, 1)], outputs=[palc.Field("T", times)])
    study.observe(0.5, {"T": palc.At(own, own**2)})
    np.testing.assert_allclose(study.results("T")[0, :11], times[:11] ** 2, atol=1e-6)
    assert np.isnan(study.results("T")[0, 12:]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.predict(POINT, output="u", where=[[0.5, 1.5]]), "outside the extent"),
        (lambda s: s.predict(POINT, output="u", where=np.zeros((4, 3))), "2 coordinates each, but those given have 3"),
        (lambda s: s.observe(POINT, {"u": palc.At(1000 * GRID, plate(POINT, GRID))}), "outside the extent"),
        (lambda s: s.observe(POINT, {"u": palc.At(GRID, np.ones(144))}), "needs 2 at each"),
        (lambda s: s.observe(POINT, {"u": palc.At(GRID, -plate(POINT, GRID))}), "must be positive"),
        (lambda s: s.observe(POINT, {"u": -plate(POINT, GRID)}), "must be positive"),
        (
            lambda s: palc.Study(SQUARE, outputs=[palc.Field("u", shape=3)]).observe(
                POINT, {"u": palc.At([0, 1, 2], [1, 1, 1])}
            ),
            "has no coordinates",
        ),
    ],
)
def test_bad_places_change_nothing(study, call, message):
    before = state(study)
    with pytest.raises(palc.ArgumentError, match=message):
        call(study)
    assert state(study) == before


def test_places_that_span_almost_nothing_are_doubted():
    study = palc.Study([(0, 1)], outputs=[palc.Field("T", np.linspace(0, 1, 12))])
    with pytest.warns(UserWarning, match="other units"):
        study.observe(0.5, {"T": palc.At([0, 0.001], [1, 2])})


def test_bands_between_the_places_allow_for_the_interpolation():
    rng, times = np.random.default_rng(0), np.linspace(0, 1, 15)
    x, between = rng.random((8, 1)), rng.random(200)
    study = palc.Study([(0, 1)], outputs=[palc.Field("u", times)], seed=0, effort=0)
    study.observe(x, x * np.sin(7 * times))
    lower, upper = study.interval(0.5, where=between)
    assert np.mean((lower <= np.sin(7 * between) / 2) & (np.sin(7 * between) / 2 <= upper)) > 0.9
    assert np.median(upper - lower) < 0.04


def test_a_hole_in_a_run_is_a_gap_and_a_log_scale_is_followed():
    times, own = np.linspace(0, 2, 21), np.r_[np.linspace(0, 0.5, 12), np.linspace(1.5, 2, 12)]
    study = palc.Study([(0, 1)], outputs=[palc.Field("u", times)], log_output=True)
    study.observe(0.5, {"u": palc.At(own, np.exp(-30 * own))})
    want = np.where(abs(times - 1) < 0.45, np.nan, np.exp(-30 * times))
    np.testing.assert_allclose(study.results("u")[0], want, rtol=1e-6)


def test_a_derived_output_that_a_gap_leaves_open_is_saved():
    study = palc.Study([(0, 1)], outputs=[palc.Field("u", shape=2)], derived={"peak": ("max", "u")})
    study.observe(0.5, [1, np.nan])
    assert state(pickle.loads(pickle.dumps(study))) == state(study)
