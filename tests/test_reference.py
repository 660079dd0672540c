"""The numerics, against scikit-learn."""

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern
from sklearn.svm import SVC
from support import fitted

import palc

BOUNDS = np.array([(-2, 4), (100, 300)])
FIXED = {"variance": 2.5, "lengths": [1.3, 70], "noise_variance": 1e-3, "mean": 0.7}
KERNELS = {"rbf": RBF([1.3, 70]), "matern32": Matern([1.3, 70], nu=1.5), "matern52": Matern([1.3, 70], nu=2.5)}


def draw(rng, n):
    return rng.uniform(*BOUNDS.T, (n, 2))


def regions(x):
    return np.digitize(x[:, 0], [0.5, 3, 3.5])


def reference_prediction(kernel, x, y, at, partition=regions):
    mean, variance = np.empty((2, len(at)))
    for label in np.unique(partition(at)):
        model = GaussianProcessRegressor(ConstantKernel(2.5) * KERNELS[kernel], alpha=1e-3, optimizer=None)
        if (own := partition(x) == label).any():
            model.fit(x[own], y[own] - 0.7)
        here = partition(at) == label
        centred, sd = model.predict(at[here], return_std=True)
        mean[here], variance[here] = centred + 0.7, sd**2
    return mean, variance


@pytest.fixture
def data():
    """The last two regions have one point and none."""
    rng = np.random.default_rng(0)
    x = draw(rng, 30)
    x = np.vstack([x[x[:, 0] < 3], [3.2, 150]])
    return x, np.sin(x[:, 0]) + x[:, 1] / 100, draw(rng, 40), draw(rng, 80), rng.random(80)


def refitted_scores(kernel, x, candidates, reference, weights, partition=regions):
    def mean_variance(points):
        variance = reference_prediction(kernel, points, np.zeros(len(points)), reference, partition)[1]
        return np.average(variance, weights=weights)

    return mean_variance(x) - np.array([mean_variance(np.vstack([x, c])) for c in candidates])


@pytest.mark.parametrize("kernel", KERNELS)
def test_predictions_and_scores_match_a_refit_for_each_candidate(kernel, data):
    x, y, candidates, reference, weights = data
    study = fitted(x, y, BOUNDS, kernel=kernel, hyperparameters=FIXED, partition=regions)
    study.configure(reference=reference, weights=weights)
    mean, variance = reference_prediction(kernel, x, y, reference)
    np.testing.assert_allclose(study.predict(reference, return_std=True), [mean, np.sqrt(variance)], rtol=1e-7)
    np.testing.assert_allclose(study.predict(reference), mean, rtol=1e-7)
    want = refitted_scores(kernel, x, candidates, reference, weights)
    np.testing.assert_allclose(study.score(candidates), want, rtol=1e-7)


@pytest.mark.parametrize("strategy", ["palc", "palc-nog", "palm", "alc", "alm"])
@pytest.mark.parametrize("q", [1, 3])
def test_each_strategy_chooses_by_the_papers_rule(strategy, q, data):
    x, y, pool, reference, weights = data
    options = {"kernel": "rbf", "hyperparameters": FIXED, "partition": regions, "strategy": strategy}
    study = fitted(x, y, BOUNDS, candidates=pool, reference=reference, weights=weights, **options)
    partition = regions if strategy.startswith("p") else lambda x: np.zeros(len(x))
    for chosen in np.vstack([study.suggest(q), study.suggest(q)]):
        if strategy.endswith("m"):
            merit = reference_prediction("rbf", x, np.zeros(len(x)), pool, partition)[1]
        else:
            merit = refitted_scores("rbf", x, pool, reference, weights, partition)
        if strategy in ("palc", "palm"):
            variance = reference_prediction("rbf", x, np.zeros(len(x)), reference)[1]
            need = np.bincount(regions(reference), weights * variance)[regions(pool)]
            merit[need < need.max()] = 0
        (row,) = np.flatnonzero((pool == chosen).all(1))
        assert merit[row] == pytest.approx(merit.max(), rel=1e-7)
        x, pool = np.vstack([x, chosen]), np.delete(pool, row, 0)


def test_an_estimated_mean_is_the_limit_of_a_wide_prior(data):
    x, y, at, *_ = data
    study = fitted(x, y, BOUNDS, kernel="rbf", hyperparameters={**FIXED, "mean": None})
    wide = ConstantKernel(2.5) * KERNELS["rbf"] + ConstantKernel(1e6)
    model = GaussianProcessRegressor(wide, alpha=1e-3, optimizer=None).fit(x, y)
    np.testing.assert_allclose(study.predict(at, return_std=True), model.predict(at, return_std=True), atol=1e-5)


@pytest.mark.parametrize("kernel", KERNELS)
def test_known_noise_is_scikit_learns_alpha(kernel, data):
    x, y, at, *_ = data
    sd = np.resize([0, 0.3, 0.01], len(y))
    study = palc.Study(BOUNDS, kernel=kernel, hyperparameters=FIXED)
    study.observe(x, y, noise_sd=sd)
    model = GaussianProcessRegressor(ConstantKernel(2.5) * KERNELS[kernel], alpha=sd**2, optimizer=None)
    mean, deviation = model.fit(x, y - 0.7).predict(at, return_std=True)
    np.testing.assert_allclose(study.predict(at, return_std=True), [mean + 0.7, deviation], rtol=0, atol=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_labelled_points_give_scikit_learns_svc(seed):
    rng = np.random.default_rng(seed)
    x, at = rng.random((90, 2)), rng.random((3000, 2))
    labels = np.array([7, -1, 3, 12])[(np.hypot(*(x - 0.4).T) > 0.3) + 2 * (x[:, 1] + 0.1 * rng.random(90) > 0.6)]
    study = fitted(x, x[:, 0], partition=(x, labels))
    assert np.mean(study.region(at) == SVC(C=100, gamma="scale").fit(x, labels).predict(at)) > 0.998


@pytest.mark.parametrize("logs", [{}, {"log_inputs": [False, True], "log_output": True}])
def test_gradient_matches_finite_differences(logs, data):
    x, y, at, *_ = data
    study = fitted(x, np.exp(y), BOUNDS, **logs)
    for j, h in enumerate(np.diag([1e-4, 1e-2])):
        slope = (study.predict(at + h) - study.predict(at - h)) / (2 * h[j])
        np.testing.assert_allclose(study.gradient(at)[:, j], slope, rtol=1e-3, atol=1e-5)


def test_log_scales_equal_a_study_of_the_logarithms(data):
    x, y, at, *_ = data
    scaled = fitted(np.exp(x / 10), np.exp(y), np.exp(BOUNDS / 10), log_inputs=True, log_output=True, partition="none")
    mean, sd = fitted(x, y, BOUNDS, partition="none").predict(at, return_std=True)
    lognormal = np.exp(mean + sd**2 / 2) * np.sqrt(np.expm1(sd**2))
    np.testing.assert_allclose(scaled.predict(np.exp(at / 10), return_std=True), [np.exp(mean), lognormal], rtol=2e-3)
    np.testing.assert_allclose(scaled.interval(np.exp(at / 10)), np.exp([mean - 1.96 * sd, mean + 1.96 * sd]), 1e-4)
