"""Outputs that are whole fields: their model, derived outputs, match, files and pictures."""

import ctypes
import pickle

import numpy as np
import pytest
from scipy.optimize import minimize
from support import SQUARE, run, state

import palc
import palc.plot

ALONG = np.linspace(0, 1, 40)
TEST = np.random.default_rng(0).random((200, 2))


def sag(x):
    return x[..., :1] * np.sin(np.pi * ALONG) + np.sin(3 * x[..., 1:]) * ALONG**2


def front(x):
    return np.tanh((ALONG - 0.15 - 0.5 * x[..., :1] - 0.2 * x[..., 1:] ** 2) / 0.02)


def stress(x):
    return np.stack([sag(x), 2 * x[..., 1:] * ALONG, 0.3 * sag(x[..., ::-1])], -1)


def von_mises(s):
    return np.sqrt(s[..., 0] ** 2 - s[..., 0] * s[..., 1] + s[..., 1] ** 2 + 3 * s[..., 2] ** 2).max(-1)


def beam(runs, **options):
    outputs = ["mass", palc.Field("sag", ALONG), palc.Field("stress", shape=(40, 3))]
    options = {"derived": {"peak": ("max_von_mises", "stress")}, "limits": {"peak": (None, 1)}, **options}
    study = palc.Study(SQUARE, outputs=outputs, seed=1, effort=0.1, **options)
    return study.run(lambda x: {"mass": x.sum(), "sag": sag(x), "stress": stress(x)}, runs, progress=False)


@pytest.fixture(scope="module")
def study():
    return beam(22)


def test_a_field_is_learnt_and_its_intervals_hold(study):
    mean, sd = study.predict(TEST, True, output="stress")
    lower, upper = study.interval(TEST, output="stress")
    error = np.sqrt(np.mean((mean - stress(TEST)) ** 2))
    assert mean.shape == sd.shape == (200, 40, 3)
    assert error < 0.005
    assert np.mean((lower - 1e-9 <= stress(TEST)) & (stress(TEST) <= upper + 1e-9)) > 0.85
    assert 1 / 5 < study.error("stress") / error < 5


def test_gradients_match_finite_differences(study):
    """A peak has kinks, where it moves to another place. There the gradient lies between the slopes of the sides."""
    for model in (study, study.surrogate()):
        for output in ("sag", "peak"):
            at, gradient = model.predict(TEST[:5], output=output), model.gradient(TEST[:5], output=output)
            sides = [
                np.stack([(model.predict(TEST[:5] + h * axis, output=output) - at) / h for axis in np.eye(2)], -1)
                for h in (2e-4, -2e-4)
            ]
            assert (np.minimum(*sides) - 0.01 < gradient).all()
            assert (gradient < np.maximum(*sides) + 0.01).all()
            assert np.median(np.abs(np.subtract(*sides))) < 0.01


def test_draws_have_the_predicted_moments(study):
    model = study.surrogate()
    mean, sd = model.predict(TEST[:2], True, output="sag")
    draws = model.sample(TEST[:2], 2000, seed=0, output="sag")
    np.testing.assert_allclose(draws.std(0), sd, rtol=0.1, atol=1e-12)
    assert (np.abs(draws.mean(0) - mean) <= 0.15 * sd + 1e-12).all()
    assert np.corrcoef(draws[:, 0, 20], draws[:, 0, 21])[0, 1] > 0.9


def test_networks_follow_a_moving_front():
    def error(x, where):
        study = palc.Study(SQUARE, outputs=[palc.Field("front", where, 40)], seed=0)
        study.observe(x, front(x))
        return np.sqrt(np.mean((study.predict(TEST) - front(TEST)) ** 2))

    gains = [error(x, ALONG) / error(x, None) for x in np.random.default_rng(1).random((3, 20, 2))]
    assert min(gains) < 0.6
    assert max(gains) < 1.1


def test_values_that_each_respond_in_their_own_way_are_not_noise():
    rng = np.random.default_rng(0)
    slopes, x = rng.normal(size=(10, 12)), rng.random((60, 10))
    study = palc.Study([(0, 1)] * 10, outputs=[palc.Field("f", shape=12)], seed=0, effort=0.2)
    study.observe(x[:30], x[:30] @ slopes)
    np.testing.assert_allclose(study.predict(x[30:]), x[30:] @ slopes, atol=0.01)


def test_a_history_may_stop_early():
    x = np.random.default_rng(2).random((30, 2))
    y = np.where((np.arange(30) % 3 == 0)[:, None] & (ALONG > 0.6), np.nan, sag(x))
    y[:, -1] = np.nan
    study = palc.Study(SQUARE, outputs=[palc.Field("sag", shape=40)], seed=0, effort=0.1)
    study.observe(x, y)
    np.testing.assert_array_equal(study.results("sag"), y)
    assert np.isnan(study.predict(x)[:, -1]).all()
    np.testing.assert_allclose(study.predict(x)[:, :-1], sag(x)[:, :-1], atol=0.03)


@pytest.mark.parametrize(
    ("summary", "formula"),
    [
        ("max", np.max),
        ("min", np.min),
        ("max_abs", lambda s: np.abs(s).max()),
        ("max_norm", lambda s: np.linalg.norm(s, axis=1).max()),
        ("max_von_mises", von_mises),
        ("mean", np.mean),
        ("rms", lambda s: np.sqrt(np.mean(s**2))),
    ],
)
def test_summaries(summary, formula):
    values = np.random.default_rng(0).normal(size=(7, 3)) - 1
    study = palc.Study(SQUARE, outputs=[palc.Field("s", shape=(7, 3))], derived={"y": (summary, "s")})
    study.observe([0.5, 0.5], {"s": values})
    assert study.y[0] == pytest.approx(formula(values))


def test_a_derived_output_gains_from_its_field(study):
    alone = palc.Study(SQUARE, seed=1, effort=0.1)
    alone.observe(study.x, study.results("peak"))
    truth = von_mises(stress(TEST))
    assert np.abs(study.predict(TEST, output="peak") - truth).mean() < 0.5 * np.abs(alone.predict(TEST) - truth).mean()


@pytest.mark.parametrize("frozen", [False, True])
def test_match_finds_the_least_gap_under_the_limit(study, frozen):
    target = sag(np.array([1, 0.3]))

    def gap(x):
        return np.sqrt(np.mean((sag(x) - target) ** 2))

    rule = {"type": "ineq", "fun": lambda x: 1 - von_mises(stress(x))}
    least = minimize(gap, [0.5, 0.5], bounds=SQUARE, constraints=rule).fun
    found = (study.surrogate() if frozen else study).match({"sag": target})
    assert von_mises(stress(found.x)) <= 1
    assert gap(found.x) == pytest.approx(found.misfit, rel=0.1, abs=0.003)
    assert gap(found.x) < 1.1 * least + 0.005


def test_the_goal_match_spends_its_runs_on_the_target():
    wanted = np.array([0.3, 0.2])
    study = beam(18, goal="match", target={"sag": sag(wanted)})
    assert np.abs(study.best().x - wanted).max() < 0.005
    assert np.abs(study.x - wanted).max(1).min() < 0.05


def test_files_and_copies_keep_every_bit(study, tmp_path):
    study.save(tmp_path / "s")
    study.surrogate().save(tmp_path / "frozen")
    want = study.predict(TEST, output="sag")
    for copy in (palc.Study.load(tmp_path / "s"), pickle.loads(pickle.dumps(study))):
        assert copy.results("stress").tobytes() == study.results("stress").tobytes()
        np.testing.assert_array_equal(copy.predict(TEST, output="sag"), want)
    np.testing.assert_allclose(palc.Surrogate.load(tmp_path / "frozen").predict(TEST, output="sag"), want, atol=1e-9)


def test_recording_a_run_only_appends_it(tmp_path):
    study = palc.Study(SQUARE, outputs=[palc.Field("f", shape=10_000)], autosave=tmp_path / "s")
    for k, x in enumerate(TEST[:20]):
        before = (tmp_path / "s").read_bytes()
        study.observe(x, np.full(10_000, k))
        after = (tmp_path / "s").read_bytes()
        counted = before.index(b"\n", before.index(b'"entries"'))  # that count is raised in place
        assert after[counted:].startswith(before[counted:])
        assert len(after) - len(before) < 81_000
    (tmp_path / "torn").write_bytes(before + after[len(before) : -100])
    assert palc.Study.load(tmp_path / "torn").results("f")[:, 0].tolist() == list(range(19))
    (tmp_path / "damaged").write_bytes(after[:100_000] + b"x" + after[100_001:])
    with pytest.raises(palc.FileError, match="entry 2 of its journal"):
        palc.Study.load(tmp_path / "damaged")


@pytest.mark.parametrize("truth", [sag, front])
def test_the_exported_field_is_the_surrogates(truth, tmp_path):
    study = palc.Study(SQUARE, outputs=[palc.Field("f", ALONG)], seed=0, effort=0.3)
    study.observe(TEST[:16], truth(TEST[:16]))
    study.surrogate().export(tmp_path / "beam.c")
    run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "beam.c", "-lm", cwd=tmp_path)
    x, y = np.array([0.3, 0.6]), np.empty(40)
    ctypes.CDLL(str(tmp_path / "a.out")).beam_field0(x.ctypes, y.ctypes)
    np.testing.assert_allclose(y, study.surrogate().predict(x), atol=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.observe([0.1, 0.1], {"sag": np.zeros(39)}), r"shape \(39,\), but it needs \(40,\)"),
        (lambda s: s.observe([0.1, 0.1], {"stress": np.zeros((3, 40))}), "axes swapped"),
        (lambda s: s.observe([0.1, 0.1], {"sag": np.full(40, np.inf)}), "value 1 is"),
        (lambda s: s.match({"sag": np.zeros(5)}), "40"),
        (lambda s: s.match({"sagg": np.zeros(40)}), "sagg"),
        (lambda s: palc.Study(SQUARE, outputs=[palc.Field("f", ALONG, 39)]), "for each place"),
        (lambda s: palc.Study(SQUARE, outputs=[palc.Field("f", shape=10**9)]), "values in all"),
        (lambda s: palc.Study(SQUARE, outputs=[palc.Field("f", ALONG)], derived={"y": ("top", "f")}), "max_abs"),
    ],
)
def test_bad_input_changes_nothing(study, call, message):
    before = state(study)
    with pytest.raises(palc.ArgumentError, match=message):
        call(study)
    assert state(study) == before


def test_a_target_out_of_reach_is_told(study):
    with pytest.warns(UserWarning, match="limit"):
        study.match({"sag": sag(np.array([1, 0.5]))})


def test_pictures(study, tmp_path):
    curve = palc.plot.field(study, {"x1": 0.2, "x2": 0.4}).axes[0].lines[0]
    np.testing.assert_allclose(curve.get_ydata(), sag(np.array([0.2, 0.4])), atol=0.01)
    assert len(palc.plot.field(study, output="stress", run=3, component=1).axes[0].lines) == 2
    study.report(tmp_path / "report.html")
    assert "sag" in (tmp_path / "report.html").read_text()
