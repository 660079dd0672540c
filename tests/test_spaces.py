"""Several outputs, discrete inputs, constraints and steering."""

import numpy as np
import pytest
from support import SQUARE, campaign, state, step

import palc

QUICK = {"seed": 0, "effort": 0.05}
ALLOYS = ["steel", "brass", "titanium"]


def random_space(rng):
    """Bounds, a test for each input's values, and options. The first three inputs are real."""
    lower = rng.uniform(1, 2, 3) * 10.0 ** rng.integers(-3, 4)
    bounds, valid = [(low, 3 * low) for low in lower], [lambda v, low=low: low <= v <= 3 * low for low in lower]
    for kind in rng.integers(0, 3, rng.integers(0, 4)):
        values = [range(-2, 5), [0.5, 0.8, 3.0], range(3)][kind]
        bounds.append([palc.Integer(-2, 4), palc.Levels(values), palc.Choice(ALLOYS)][kind])
        valid.append(values.__contains__)
    shares, options = np.zeros(len(bounds)), {}
    shares[:3] = 1 / lower
    if rng.random() < 0.5:
        options["equalities"] = [shares], [5]
    if rng.random() < 0.5:
        options["inequalities"] = [shares * np.resize([1, -1, 0], len(bounds))], [-0.2]
    if rng.random() < 0.5:
        options["feasible"] = lambda x: x[:, 2] < 2.2 * lower[2]
    return bounds, valid, options


@pytest.mark.parametrize("seed", range(16))
def test_suggestions_are_valid_and_survive_a_save(seed, tmp_path):
    rng = np.random.default_rng(seed)
    bounds, valid, options = random_space(rng)
    goal = str(rng.choice(["accuracy", "limit", "minimize"]))
    wishes = {"outputs": ["u", "v"], "limits": {"v": (None, 0)}, "objective": "u", "goal": goal}
    study = palc.Study(bounds, n_initial=8, seed=seed, effort=0.02, **wishes, **options)
    for q in (5, 4, 1, 3):
        x = study.suggest(q)
        scaled = x / study.bounds[:, 1]
        y = np.column_stack([np.sin(3 * scaled).sum(1), scaled[:, 0] - scaled[:, 1]])
        study.observe(x, np.where(rng.random(y.shape) < 0.15, np.nan, y), missing="fail")
    study.save(tmp_path / "s")
    loaded = palc.Study.load(tmp_path / "s", feasible=options.get("feasible"))
    assert state(loaded) == state(study)
    assert (loaded.suggest(2) == study.suggest(2)).all()

    x = np.vstack([study.x, study.failed, study.pending])
    assert len(np.unique(x, axis=0)) == 15
    assert all(test(value) for point in [*x, study.best().x] for test, value in zip(valid, point, strict=True))
    if "equalities" in options:
        np.testing.assert_allclose(x @ options["equalities"][0][0], 5, rtol=1e-9)
    if "inequalities" in options:
        assert (x @ options["inequalities"][0][0] <= -0.2 + 1e-9).all()
    if "feasible" in options:
        assert options["feasible"](x).all()


@pytest.mark.parametrize(
    "options", [{"inequalities": ([[1, 1, 1]], [0.18])}, {"feasible": lambda x: x.sum(1) <= 0.18}], ids=["A", "f"]
)
def test_a_thousandth_of_the_box_is_learnt(options):
    def truth(x):
        return np.sin(20 * x[..., 0]) + 30 * x[..., 1] * x[..., 2]

    study = palc.Study([(0, 1)] * 3, **options, **QUICK).run(truth, 30, progress=False)
    inside = 0.18 * np.random.default_rng(0).dirichlet([1] * 4, 500)[:, :3]
    assert study.x.sum(1).max() <= 0.18 + 1e-12
    assert np.std(study.predict(inside) - truth(inside)) < 0.05 * truth(inside).std()


def test_a_small_space_is_run_once_over():
    study = palc.Study([palc.Integer(1, 4), palc.Choice(ALLOYS)], **QUICK).run(sum, 30, progress=False)
    assert (len(np.unique(study.x, axis=0)), len(study.x), study.stop_reason) == (12, 12, "pool")
    with pytest.raises(palc.StoppedError, match="exhausted"):
        study.suggest()


def test_categories_share_what_they_have_in_common():
    load = np.r_[np.linspace(0, 1, 12), np.linspace(0, 1, 12), 0.1, 0.5, 0.9]
    alloy = np.repeat([0, 2, 1], [12, 12, 3])
    study = palc.Study({"load": (0, 1), "alloy": palc.Choice(ALLOYS)}, seed=0)
    study.observe(np.c_[load, alloy], np.sin(9 * load) + np.array([0, 1, 0.3])[alloy])
    assert study.predict({"load": load, "alloy": "brass"}) == pytest.approx(np.sin(9 * load) + 1, abs=0.1)


def test_each_output_is_modelled_as_it_would_be_alone():
    x = np.random.default_rng(0).random((25, 2))
    y = np.c_[step(x), 1e6 * np.exp(x[:, 0])]
    y[::4, 1] = np.nan
    both = palc.Study(SQUARE, outputs=["u", "v"], log_output=["v"], **QUICK)
    both.observe(x, y)
    for k, name in enumerate(both.outputs):
        alone, given = palc.Study(SQUARE, log_output=name == "v", **QUICK), ~np.isnan(y[:, k])
        alone.observe(x[given], y[given, k])
        np.testing.assert_array_equal(both.predict(x, True, output=name), alone.predict(x, True))
    assert (both.predict(x).shape, both.gradient(x).shape, both.error().shape) == ((25, 2), (25, 2, 2), (2,))


def test_weights_choose_the_output_that_runs_serve():
    def simulate(x):
        return {"left": float(x[0] > 0.23), "right": float(x[0] > 0.77)}

    for name, edge in (("left", 0.23), ("right", 0.77)):
        weights = {"left": 0, "right": 0} | {name: 1}
        study = palc.Study([(0, 1)], outputs=list(weights), output_weights=weights, n_initial=10, **QUICK)
        assert np.median(np.abs(study.run(simulate, 15, progress=False).x[10:] - edge)) < 0.05


def test_a_hundred_outputs():
    study = palc.Study([(0, 1)], outputs=[f"y{k}" for k in range(100)], seed=0, partition="none")
    study.run(lambda x: np.arange(1, 101) * x[0] ** 2, 11, progress=False)
    assert study.predict(0.5)[0] == pytest.approx(np.arange(1, 101) / 4, rel=0.01)


def test_steering():
    study = campaign(14, effort=0.05)
    assert study.suggest(3, fixed={"x2": 0.25})[:, 1].tolist() == [0.25] * 3
    before = study.predict(study.x)
    study.configure(bounds={"x1": (0.4, 0.5)})
    assert (study.predict(study.x) == before).all()
    assert np.abs(study.suggest(4)[:, 0] - 0.45).max() <= 0.05 + 1e-12
    study.configure(bounds=[(0, 3), (0, 1)])
    assert study.suggest(4)[:, 0].max() > 1


def test_a_pool_can_grow():
    pool = np.random.default_rng(0).random((9, 2))
    study = campaign(20, candidates=pool[:5], effort=0.05)
    study.configure(add_candidates=pool[5:])
    assert sorted(study.run(step, progress=False).x.tolist()) == sorted(pool.tolist())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda s: s.configure(inequalities=([[1, 0, 0]], [-1])), "no point"),
        (lambda s: s.configure(equalities=([[0, 2, 0]], [5])), "no point"),
        (lambda s: s.configure(feasible=lambda x: x[:, 0] > 2), "no point"),
        (lambda s: s.observe({"load": 0, "plies": 2, "alloy": "tin"}, [1, 1]), "unknown label 'tin'"),
        (lambda s: s.observe([0, 2, 0], {"weight": 1}), "unknown output"),
        (lambda s: s.observe([0, 2.5, 0], [1, 1]), "plies.*whole"),
        (lambda s: s.observe([0, 2, 0], [1, 1], noise_sd=-1), "noise_sd.*-1"),
        (lambda s: s.suggest(fixed={"load": 7}), "load.*7"),
        (lambda s: s.suggest(9, fixed={"load": 0.5, "alloy": "brass"}), "exhausted"),
        (lambda s: s.configure(limits={"weight": (0, 1)}), "unknown output"),
        (lambda s: s.configure(limits={"mass": (2, 1)}), "lower must be below upper"),
        (lambda s: s.configure(goal="minimize", objective="weight"), "unknown output"),
        (lambda s: s.configure(goal="minimize"), "needs an objective"),
        (lambda s: s.configure(goal="limit"), "needs limits"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(mistake, message):
    inputs = {"load": (0, 1), "plies": palc.Integer(1, 4), "alloy": palc.Choice(ALLOYS)}
    study = palc.Study(inputs, outputs=["stress", "mass"], **QUICK)
    before = state(study)
    with pytest.raises(palc.ArgumentError, match=message):
        mistake(study)
    assert state(study) == before
