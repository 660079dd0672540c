"""Responses that mislead a model: sentinels, plateaus, many jumps, and questions far from the data."""

import itertools

import numpy as np
import pytest
from support import ROOT, SQUARE, fitted, rmse

import palc

TEST = np.random.default_rng(0).random((2000, 2))


def waves(x):
    return np.sin(5 * x[..., 0]) + np.cos(3 * x[..., 1])


def typical_error(study, x):
    return np.median(np.abs(study.predict(x) - waves(x))) / waves(x).std()


@pytest.mark.parametrize("sentinel", [-999, 1e30])
def test_a_sentinel_spoils_only_its_own_zone(sentinel):
    study = palc.Study(SQUARE, seed=1, effort=0.25)
    study.run(lambda x: sentinel if x.sum() > 1.5 else waves(x), 45, progress=False)
    assert typical_error(study, TEST[TEST.sum(1) < 1.3]) < 0.05
    assert study.suspects().tolist() == np.flatnonzero(study.y == sentinel).tolist()


@pytest.mark.parametrize("corrupt", [8, -300, 1e12])
def test_a_corrupt_result_is_named_and_stays_local(corrupt):
    x = np.random.default_rng(1).random((50, 2))
    y = waves(x)
    y[17] = corrupt
    study = fitted(x, y, effort=0.25)
    assert study.suspects().tolist() == [17]
    assert typical_error(study, TEST) < 0.01


def test_a_pole_stays_local():
    def truth(x):
        return waves(x) + 1e-4 / ((x - 0.8) ** 2).sum(-1)

    x = np.vstack([np.random.default_rng(2).random((49, 2)), [0.8001, 0.8]])
    assert typical_error(fitted(x, truth(x), effort=0.25), TEST[TEST.sum(1) < 1.2]) < 0.02


def test_a_jump_makes_no_suspects():
    x = np.random.default_rng(3).random((50, 2))
    assert len(fitted(x, waves(x) + 5 * (x[:, 0] > 0.6), effort=0.25).suspects()) == 0


@pytest.mark.parametrize("level", [0, 3e7])
def test_a_plateau_meets_no_tolerance(level):
    for seed in range(8):
        study = palc.Study(SQUARE, seed=seed, tolerance=0.01, effort=0.1)
        study.run(lambda x: level + 20 * max(x.sum() - 1.68, 0), 13, progress=False)
        assert study.stop_reason == "budget"


def test_identical_results_do_not_mislead_the_later_search():
    def bowl(x):
        return (x**2).sum(-1)

    corners, test = np.array(list(itertools.product((-10.0, 10), repeat=5))), np.random.default_rng(0).random((999, 5))
    errors = []
    for seed in range(3):  # at 56 runs, a plateau through the corners spoilt two thirds of all campaigns
        study = fitted(corners, bowl(corners), [(-10, 10)] * 5, seed=seed, effort=0.3)
        assert study.predict(np.zeros(5), return_std=True)[1] > 10
        study.run(bowl, 56, progress=False)
        errors.append(rmse(study, 20 * test - 10, bowl(20 * test - 10)) / bowl(20 * test - 10).std())
    assert max(errors) < 0.01


@pytest.mark.parametrize("truth", [np.log, np.sqrt, np.reciprocal])
def test_intervals_hold_far_from_the_data(truth):
    far, held = np.linspace(2, 5, 100), []
    for seed in range(3):
        x = 1 + np.random.default_rng(seed).random((30, 1))
        lower, upper = fitted(x, truth(x[:, 0]), [(1, 5)], seed=seed, effort=0.25).interval(far)
        held.append((lower < truth(far)) & (truth(far) < upper))
    assert np.mean(held) > 0.8


@pytest.mark.parametrize(
    "truth", [lambda x: x**2 % 1.5, lambda x: np.exp(-((np.sin(2 * x) / 0.15) ** 2))], ids=["jumps", "peaks"]
)
def test_many_features_are_fitted_no_worse_than_by_one_gp(truth):
    x = np.linspace(-3, 3, 3001)
    default, one_gp = (
        rmse(palc.Study([(-3, 3)], seed=1, partition=name).run(lambda x: truth(x[0]), 100, progress=False), x, truth(x))
        for name in ("auto", "none")
    )
    assert default < one_gp


def test_one_more_run_does_not_send_the_fit_wild():
    """The results lie between 0.1 and 7.6, and so does the truth."""
    study = palc.Study.load(ROOT / "tests/fixtures/heat-pump.palc")
    x = np.random.default_rng(0).uniform(*study.bounds.T, (4000, 4))
    mean, sd = study.predict(x, return_std=True)
    assert np.mean((mean > -0.5) & (mean < 9)) > 0.999  # a trend may go on into a corner
    assert np.abs(mean).max() < 2 * 7.6
    assert sd.max() < 3


def test_intervals_can_take_in_the_noise():
    rng = np.random.default_rng(4)
    x = rng.random((120, 2))
    study, results = fitted(x, waves(x) + rng.normal(0, 0.2, 120), effort=0.25), waves(TEST) + rng.normal(0, 0.2, 2000)
    covered = [
        np.mean(np.logical_xor(*(end < results for end in study.interval(TEST, noise=n)))) for n in (False, True)
    ]
    assert covered[0] < 0.8 < 0.9 < covered[1] < 0.99


def test_the_estimated_error_is_near_the_true_one():
    """A sharp front can explain this jump too, but would be sure of its place."""

    def truth(x):
        return waves(x) + 2 * (x[..., 1] > 0.3 + x[..., 0] ** 2)

    study = palc.Study(SQUARE, seed=0, effort=0.25).run(truth, 40, progress=False)
    assert 1 / 3 < study.error() / rmse(study, TEST, truth(TEST)) < 3
