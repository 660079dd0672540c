"""Studies with random sets of features. Each works throughout, or is refused with a reason when it is made."""

import os

import numpy as np
import pytest

import palc

pytestmark = pytest.mark.filterwarnings("ignore")
ALONG = np.linspace(0, 1, 9)
EXTRA_INPUTS = {
    "plies": palc.Integer(1, 4),
    "alloy": palc.Choice(["a", "b"]),
    "load": palc.LogNormal(1, 0.1),
    "mesh": palc.Fidelity({"coarse": 0.3, "fine": 1}),
}


def solve(x):
    curve = np.sin(3 * ALONG * x[0]) + x[1] * ALONG + 0.05 * x[2:].sum()
    return {"mass": 1 + x[0] + 0.1 * x[2:].sum(), "cost": 1 + (x[0] - 1) ** 2 + (x[1] - 0.5) ** 2, "curve": curve}


def draw(rng):
    def some(choices, chance):
        return {name: value for name, value in choices.items() if rng.random() < chance}

    inputs = {"a": (0.1, 1), "b": (0, 1)} | some(EXTRA_INPUTS, 0.35)
    options = {"outputs": ["mass", "cost"], "limits": {"cost": (None, 1.5)}}
    if field := rng.random() < 0.5:
        options["outputs"].append(palc.Field("curve", ALONG if rng.random() < 0.5 else None, 9))
        options |= {"derived": {"peak": ("max", "curve")}, "limits": {rng.choice(["peak", "cost"]): (None, 1.7)}}
    target = {"curve": solve(np.array([0.5, 0.5]))["curve"]} if field else {"mass": 1.6}
    goals = {
        "accuracy": {},
        "limit": {},
        "minimize": {"objective": "mass"},
        "pareto": {"objective": {"mass": "minimize", "cost": "minimize"}},
        "match": {"target": target},
    }
    others = {
        "inequalities": ([[1, 1] + [0] * (len(inputs) - 2)], [1.7]),
        "log_inputs": ["a"],
        "log_output": ["mass"],
        "partition": str(rng.choice(["none", "cluster"])),
        "risk": 0.01,
    }
    goal = str(rng.choice(list(goals)))
    return inputs, options | {"goal": goal} | goals[goal] | some(others, 0.2), target


def brief_campaign(study, rng):
    while len(study.y) < 14 or not (study.x[:, -1] > 0).any():
        for x in study.suggest(int(rng.integers(2, 6))):
            if rng.random() < 0.1:
                study.fail(x, "diverged")
            else:
                study.observe(x, {name: y for name, y in solve(x).items() if name in (*study.outputs, *study.fields)})


@pytest.mark.parametrize("seed", range(int(os.environ.get("COMBINATIONS", "10"))))
def test_features_combine(seed, tmp_path):
    rng = np.random.default_rng(seed)
    inputs, options, target = draw(rng)
    if "risk" in options and "load" not in inputs:
        with pytest.raises(palc.ArgumentError, match="varies"):
            palc.Study(inputs, **options)
        del options["risk"]
    if options["goal"] in ("match", "pareto") and "load" in inputs:
        with pytest.raises(palc.ArgumentError, match="give them bounds"):
            palc.Study(inputs, **options)
        inputs["load"] = (0.5, 1.5)
        options.pop("risk", None)
    if options["goal"] == "minimize" and "load" in inputs and "risk" not in options:
        with pytest.raises(palc.ArgumentError, match="needs a risk"):
            palc.Study(inputs, **options)
        options["risk"] = 0.01
    study = palc.Study(inputs, seed=seed, effort=0.02, n_initial=9, autosave=tmp_path / "s", **options)
    brief_campaign(study, rng)
    study.surrogate().save(tmp_path / "frozen")
    loaded, frozen = palc.Study.load(tmp_path / "s", autosave=None), palc.Surrogate.load(tmp_path / "frozen")
    x = study.suggest(2)
    np.testing.assert_array_equal(loaded.suggest(2), x)
    for output in (*study.outputs, *study.fields):
        mean, sd = study.predict(x, True, output=output)
        np.testing.assert_array_equal(loaded.predict(x, True, output=output), (mean, sd))
        assert (np.abs(frozen.predict(x, output=output) - mean) <= 3 * sd + 1e-3).all()
        answers = [*frozen.interval(x, output=output), frozen.gradient(x, output=output), study.error(output)]
        assert all(np.isfinite(each).all() for each in [*answers, np.nanmax(study.leave_one_out(output), 1)])
    risk, draws = study.exceedance(), frozen.calibrate(target, dict.fromkeys(target, 0.3)).samples
    assert 0 <= risk.lower <= risk.probability <= risk.upper <= 1
    designs = [
        *(study.front().x if options["goal"] == "pareto" else [study.best().x]),
        frozen.match(target).x,
        *draws[:50],
    ]
    assert all(x[0] + x[1] <= (1.7 if "inequalities" in options else 2) + 1e-6 for x in designs)
    assert np.isfinite(study.sensitivity("mass").total).all()
    assert np.isfinite([study.score(x), study.probability(x), study.failure_probability(x)]).all()
    study.report(tmp_path / "report.html")
    frozen.export(tmp_path / "model.c")
