"""Answers that must not be wrong on the unsafe side: ties, missing results, rough solvers and small budgets."""

import itertools
import json

import numpy as np
import pytest
from support import SQUARE, fitted, rmse

import palc

TABLE = np.array(list(itertools.product(np.linspace(0, 1, 5), repeat=2)))
QUICK = {"seed": 1, "effort": 0.1}


@pytest.mark.parametrize("result", [lambda g: g, lambda g: np.maximum(g, 0), lambda g: 1.0 * (g > 0)])
def test_the_best_design_meets_a_limit_that_results_sit_on(result):
    study = palc.Study(
        SQUARE, outputs=["g", "gain"], limits={"g": (None, 0)}, goal="maximize", objective="gain", **QUICK
    )
    study.observe(TABLE, {"g": result(TABLE @ [1, -1]), "gain": TABLE @ [1, -1]})
    best = study.best()
    assert best.likely
    assert -0.01 < best.x @ [1, -1] <= 0


@pytest.mark.parametrize("missing", [np.inf, np.nan])
def test_nothing_is_safe_where_an_output_is_not_there(missing):
    study = palc.Study(SQUARE, outputs=["stress", "mass"], limits={"stress": (None, 3)}, **QUICK)
    study.configure(goal="minimize", objective="mass")
    study.run(lambda x: [missing if x[0] > 0.7 else 1 + x[1], x[1] - x[0]], 30, progress=False)
    with pytest.warns(UserWarning, match="nothing is known to be safe"):
        risk = study.exceedance()
    assert risk.failing == pytest.approx(0.3, abs=0.1)
    assert risk.lower < 0.01 < risk.failing <= risk.probability <= risk.upper
    assert 0.6 < study.best().x[0] < 0.705
    assert study.probability([0.9, 0.5]) < 0.2 < 0.8 < study.failure_probability([0.9, 0.5])
    assert study.surrogate().match({"mass": -1}).x[0] < 0.705


def test_a_history_that_stopped_past_its_limit_exceeds_it():
    times, x = np.linspace(0, 1, 40), np.random.default_rng(0).random((50, 2))
    whole = (1 + x[:, :1] + x[:, 1:] ** 2) * times + 3 * times**4 * (x.sum(1, keepdims=True) > 1.3)
    seen = np.where(whole > 3.5, np.nan, whole)
    options = {"derived": {"peak": ("max", "T")}, "limits": {"peak": (None, 3)}}
    study = fitted(x, {"T": seen}, outputs=[palc.Field("T", shape=40)], effort=0.1, **options)
    stopped = np.isnan(seen).any(1)
    assert study.probability(x[stopped]).max() < 0.1
    assert study.exceedance().failing == 0


def test_a_front_holds_no_design_that_only_ties():
    def excess(x):
        return ((x[..., 1:] - [0.4, 0.7]) ** 2).sum(-1)

    objective = {"mass": "minimize", "sag": "minimize"}
    study = palc.Study(
        [palc.Integer(2, 7), *SQUARE], outputs=["mass", "sag"], goal="pareto", objective=objective, **QUICK
    )
    front = study.run(lambda x: [x[0], 10 / x[0] * (1 + excess(x))], 30, progress=False).front()
    assert set(front.x[:, 0]) == set(range(2, 8))
    assert excess(front.x).max() < 0.05


def test_a_rough_solver_is_named_and_can_be_declared_exact():
    def rough(x):
        return np.sin(3 * x[:, 0]) + x[:, 1] + 0.1 * np.sin(400 * x @ [1, 1.7])

    x, test = np.split(np.random.default_rng(0).random((400, 2)), [80])
    study = fitted(x, rough(x), effort=0.1)
    study.error()
    assert "for noise" in repr(study)
    study.configure(noise_variance=0)
    lower, upper = study.interval(test)
    assert np.mean((lower <= rough(test)) & (rough(test) <= upper)) > 0.85
    assert "for noise" not in repr(study)
    assert "for noise" not in repr(fitted(x, np.sin(3 * x[:, 0]), effort=0.1))


def test_an_output_that_has_never_varied_grows_surer():
    x = np.random.default_rng(0).random((60, 2))
    few, many = (fitted(x[:n], np.full(n, 2e8)).predict([0.5, 0.5], True)[1] for n in (6, 60))
    assert 0 < many < min(few / 10, 2e6)


@pytest.mark.parametrize(("options", "chosen"), [({}, 10), ({"n_initial": 20}, 0)])
def test_a_small_budget_leaves_runs_for_the_model(options, chosen, tmp_path):
    study = palc.Study([(0, 1)] * 6, goal="minimize", seed=1, effort=0, **options)
    study.run(lambda x: ((x - 0.3) ** 2).sum(), 20, progress=False).save(tmp_path / "s")
    assert sum("learnt" in run for run in json.loads((tmp_path / "s").read_bytes())["observed"]) == chosen


def test_a_budget_in_cost_is_saved(tmp_path):
    study = palc.Study([(0, 1), palc.Fidelity({"coarse": 0.1, "fine": 1})], **QUICK)
    study.run(lambda x: np.sin(8 * x[0]) * (0.8 + 0.2 * x[1]), cost=7, progress=False).save(tmp_path / "s")
    assert (study.suggest() == palc.Study.load(tmp_path / "s").suggest()).all()


def test_the_bounds_of_a_distribution_cannot_change():
    study = palc.Study({"load": palc.Normal(2, 0.2), "depth": (0, 1)})
    study.configure(bounds={"depth": (0, 2)})
    with pytest.raises(palc.ArgumentError, match="distribution"):
        study.configure(bounds={"load": (1.9, 2.1)})


def test_two_corrupt_results_in_a_campaign_are_named():
    def truth(x):
        return np.sin(4 * x[..., 0]) + x[..., 1] ** 2

    def named(seed):
        runs = itertools.count()
        study = palc.Study(SQUARE, seed=seed, effort=0.1)
        study.run(lambda x: truth(x) + {4: 10, 15: -30}.get(next(runs), 0), 32, progress=False)
        return study.suspects().tolist() == [4, 15]

    assert sum(map(named, range(4))) >= 3


def test_a_campaign_is_not_swallowed_by_a_pole():
    def truth(x):
        return np.sin(3 * x[..., 1]) + 0.05 / (((x - [0.3, 0.6]) ** 2).sum(-1) + 1e-6)

    far = np.random.default_rng(0).random((1000, 2))
    far = far[np.linalg.norm(far - [0.3, 0.6], axis=1) > 0.4]
    studies = [palc.Study(SQUARE, seed=seed, effort=0.2).run(truth, 40, progress=False) for seed in range(3)]
    assert np.median([rmse(study, far, truth(far)) for study in studies]) < 0.3 * truth(far).std()


def test_a_wide_zone_that_passes_for_a_broken_solver_is_not_safe():
    x = np.random.default_rng(0).random((16, 2)) * [0.3, 1]
    study = fitted(x, x[:, 1], limits=(None, 2), effort=0.1)
    study.configure(bounds=[(0.4, 1), (0, 1)])
    with pytest.raises(palc.Error, match="broken"):
        study.run(lambda x: np.nan, 40, progress=False)
    with pytest.warns(UserWarning, match="nothing is known to be safe"):
        assert study.exceedance().failing > 0.6
