"""Batches, pending points, failures and stop rules."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import SQUARE, campaign, fitted, step

import palc

STRATEGIES = ["palc", "palc-nog", "palm", "alc", "alm", "lhd", "random"]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_running_points_are_kept_apart(strategy):
    nearest = []
    for seed in range(3):  # a plane would be known everywhere, and leave no variance to keep points apart
        study = palc.Study(SQUARE, seed=seed, strategy=strategy, budget=40, effort=0.2)
        study.run(lambda x: np.sin(5 * x).sum(), 14, progress=False)
        batch = np.vstack([study.suggest(4), study.suggest(), study.suggest(3)])
        assert (study.pending == batch).all()
        nearest.append(pdist(batch).min())
    assert min(nearest) > 0
    assert np.median(nearest) > 0.02


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_pool_rows_come_back_exactly_and_once(strategy):
    pool = np.random.default_rng(0).uniform(0.1, 0.7, (17, 2))[[*range(17), 0]]
    study = palc.Study([(0.1, 0.7)] * 2, seed=0, candidates=pool, strategy=strategy, budget=20, n_initial=6)
    study.observe(pool[5], 0)
    study.run(step, progress=False)
    assert sorted(study.x.tolist()) == sorted(pool.tolist())
    assert study.stop_reason == "pool"
    with pytest.raises(palc.StoppedError, match="of its 18 candidates, 0 are left"):
        study.suggest()


@pytest.mark.parametrize("form", ["%.17g", "%g", "%.4g", "%.3f", "%.2e"])
def test_rounded_results_match_in_any_order(form):
    study = palc.Study([(0, 1), (2e5, 9e5)], seed=0)
    written = np.char.mod(form, study.suggest(9)).astype(float)
    study.observe(written[:3:-1], np.arange(5))
    assert len(study.pending) == 4
    study.observe([0.987654, 345678.9], 0)
    assert len(study.pending) == 4
    study.observe(written[:4], np.arange(4))
    assert len(study.pending) == 0


def test_a_withdrawn_point_is_forgotten():
    study = campaign()
    x = study.suggest()
    study.withdraw(x)
    assert len(study.pending) == 0
    assert (study.suggest() == x).all()


def test_a_lost_run_is_retried_and_then_given_up():
    study = campaign()
    x = study.suggest()
    for _ in range(2):
        study.retry(x)
        assert (study.suggest() == x).all()
    study.retry(x)
    assert (study.failed == x).all()
    assert (study.suggest() != x).any()


def test_a_late_result_overrides_a_failure():
    study = campaign()
    x = study.suggest()
    study.fail(x)
    study.observe(x, 1)
    assert (len(study.failed), len(study.y)) == (0, 17)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("zone", [lambda x: x[0] - x[1] > 0.3, lambda x: np.hypot(*(x - 0.55)) < 0.28])
def test_a_diverging_zone_takes_less_than_its_share(zone, seed):
    study = palc.Study(SQUARE, seed=seed)
    study.run(lambda x: np.nan if zone(x) else np.sin(7 * x[0]) * np.cos(5 * x[1]), 50, progress=False)
    assert len(study.y) + len(study.failed) == 50
    assert 0 < len(study.failed) <= 12  # each zone is a quarter of the square


def test_scattered_failures_close_no_part_of_the_space():
    rng = np.random.default_rng(0)
    study = palc.Study(SQUARE, seed=0)
    study.run(lambda x: np.nan if rng.random() < 0.15 else np.sin(7 * x[0]) * np.cos(5 * x[1]), 60, progress=False)
    assert np.histogram2d(*study.x.T, 3, SQUARE)[0].min() >= 2


def test_the_budget_binds_until_it_is_raised():
    study = campaign(None, budget=6)
    assert (study.stop_reason, len(study.y)) == ("budget", 6)
    with pytest.raises(palc.StoppedError, match="budget of 6"):
        study.suggest()
    study.configure(budget=7)
    assert study.stop_reason is None
    assert study.suggest().shape == (2,)


@pytest.mark.parametrize("metric", ["rmse", "mae", "mre"])
@pytest.mark.parametrize("test_set", [True, False])
def test_a_tolerance_stops_the_run(metric, test_set):
    def truth(x):
        return 3 + np.sin(5 * x[..., 0]) * np.cos(4 * x[..., 1])

    at = np.random.default_rng(0).random((100, 2))
    options = {"test_x": at, "test_y": truth(at)} if test_set else {"partition": "none"}
    study = palc.Study(SQUARE, seed=0, tolerance=2e-3, metric=metric, **options).run(truth, 100, progress=False)
    counts, errors = study.learning_curve()
    true, predicted = (truth(at), study.predict(at)) if test_set else (study.y, study.leave_one_out()[0])
    miss = np.abs(predicted - true)
    assert errors[-1] == pytest.approx(
        {"rmse": np.sqrt(np.mean(miss**2)), "mae": miss.mean(), "mre": np.mean(miss / true)}[metric]
    )
    assert errors[-1] <= 2e-3 < errors[:-1].min()
    assert (study.stop_reason, counts.tolist()) == ("tolerance", list(range(12, len(study.y) + 1)))
    with pytest.raises(palc.StoppedError, match="tolerance"):
        study.suggest()


NEAR, FAR = np.linspace(0, 1, 50)[:, None], np.linspace(0, 10, 50)[:, None]


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ({"bounds": [(0, 1)]}, {"bounds": [(0, 10)]}),
        ({"inequalities": ([[1]], [1])}, {"inequalities": None}),
        ({"feasible": lambda x: x[:, 0] < 1}, {"feasible": lambda x: x[:, 0] < 9}),
        ({"reference": NEAR}, {"reference": FAR}),
        ({"candidates": NEAR}, {"add_candidates": FAR[5:]}),
    ],
)
def test_a_tolerance_that_was_met_is_judged_again_on_a_wider_question(narrow, wide):
    study = palc.Study(**{"bounds": [(0, 10)]} | narrow, seed=0, tolerance=0.01, n_initial=0, effort=0.1)
    study.observe(NEAR[::4], np.sin(3 * NEAR[::4, 0]))
    assert study.stop_reason == "tolerance"
    study.configure(**wide)
    assert not study.stop_reason
    assert study.learning_curve()[1][-1] == study.error() > 0.1


def test_giving_a_function_again_keeps_the_learning_curve(tmp_path):
    options = {"feasible": lambda x: x[:, 0] < 0.9, "effort": 0.1}
    study = campaign(14, **options)
    study.learning_curve()
    study.save(tmp_path / "a.palc")
    palc.Study.load(tmp_path / "a.palc", **options).save(tmp_path / "b.palc")
    assert (tmp_path / "a.palc").read_text() == (tmp_path / "b.palc").read_text()


def test_leave_one_out_does_not_stop_while_a_jump_is_unplaced():
    assert campaign(24, tolerance=0.005).stop_reason == "budget"


def test_corrections_equal_having_been_right():
    x = np.random.default_rng(0).random((20, 2))
    study = fitted(np.vstack([[0.5, 0.5], x]), np.r_[9, step(x)[:-1], 9])
    study.predict(x)
    study.correct(-1, step(x)[-1])
    study.remove(0)
    assert np.array_equal(np.c_[study.x, study.y], np.c_[x, step(x)])
    assert (study.predict(x) == fitted(x, step(x)).predict(x)).all()


@pytest.mark.parametrize("partition", ["auto", "none", "cluster"])
def test_answers_do_not_depend_on_earlier_calls_or_on_threads(partition):
    x = np.random.default_rng(0).random((300, 2))
    stepwise = palc.Study(SQUARE, seed=0, partition=partition, threads=1)
    for lo, hi in [(0, 41), (41, 43), (43, 290), (290, 295), (295, 300)]:
        stepwise.observe(x[lo:hi], step(x[lo:hi]))
        at_once = fitted(x[:hi], step(x[:hi]), partition=partition, threads=3)
        assert (stepwise.score(x) == at_once.score(x)).all()


def test_the_seed_can_be_read_back():
    study = palc.Study(SQUARE)
    assert (palc.Study(SQUARE, seed=study.seed).suggest(3) == study.suggest(3)).all()
    assert palc.Study(SQUARE).seed != study.seed
