"""Inputs that vary by chance, trade-offs and calibration, against known truths."""

import itertools

import numpy as np
import pytest
from scipy import stats
from support import SQUARE, fitted

import palc
import palc.plot

QUICK = {"seed": 1, "effort": 0.1}


@pytest.mark.parametrize(
    ("given", "known"),
    [
        (palc.Normal(3, 2), stats.norm(3, 2)),
        (palc.LogNormal(np.exp(0.125), np.sqrt(np.exp(0.5) - np.exp(0.25))), stats.lognorm(0.5)),
        (palc.Gumbel(np.euler_gamma, np.pi / 6**0.5), stats.gumbel_r()),
        (palc.Weibull(np.pi**0.5 / 2, np.sqrt(1 - np.pi / 4)), stats.weibull_min(2)),
        (palc.Uniform(1, 5), stats.uniform(1, 4)),
        (stats.gamma(3), stats.gamma(3)),
    ],
)
def test_a_distribution_has_scipys_tail(given, known):
    study = palc.Study([given], limits=(None, known.isf(0.002)), goal="limit", **QUICK)
    assert study.run(np.sum, 14, progress=False).exceedance().probability == pytest.approx(0.002, rel=0.1)


def test_a_rare_event_with_correlation():
    inputs, truth = {"a": palc.Normal(0, 1), "b": palc.Normal(0, 1)}, 1e-8
    limits = (None, stats.norm(0, 3**0.5).isf(truth))
    study = palc.Study(inputs, correlation={("a", "b"): 0.5}, limits=limits, goal="limit", **QUICK)
    risk = study.run(np.sum, 20, progress=False).exceedance()
    assert risk.lower <= truth <= risk.upper < 2 * risk.lower


def test_weighted_points_and_constraints_keep_the_interval_honest():
    points = np.random.default_rng(0).uniform(-6, 6, (20000, 2))
    options = {"reference": points, "weights": np.exp(-0.5 * (points**2).sum(1)), "limits": (None, 6)}
    risk = fitted(points[:25], points[:25].sum(1), [(-6, 6)] * 2, **options, **QUICK).exceedance()
    assert risk.lower <= 1.105e-5 <= risk.upper <= 5 * risk.lower
    x = np.random.default_rng(0).dirichlet([1] * 5, 25)
    risk = fitted(x, x[:, 0], equalities=([[1] * 5], [1]), limits=(None, 0.4), **QUICK).exceedance()
    assert risk.lower <= 0.6**4 <= risk.upper < 1.3 * risk.lower


def test_a_zone_that_one_old_run_touched_is_not_underrated():
    def stress(x):
        return 40 * x[:, 0] + 20 * x[:, 1] * x[:, 2] + 120 * (x[:, 0] + x[:, 1] > 2 - 0.064**0.5)

    tables = (stats.qmc.LatinHypercube(3, seed=seed).random(40) for seed in itertools.count())
    for x in itertools.islice((x for x in tables if stress(x).max() > 100), 4):
        assert fitted(x, stress(x), limits=(None, 100), **QUICK).exceedance().upper > 0.032


def test_the_answer_says_where_a_zone_could_hide():
    x = np.r_[np.linspace(0, 0.5, 8), 0.8, 0.9, 1][:, None]
    risk = fitted(x, x[:, 0], limits=(None, 2), **QUICK).exceedance()
    assert (risk.hidden, risk.next[0]) == pytest.approx((0.3, 0.65), abs=0.03)


def test_indices_with_correlation_are_kucherenkos():
    rng, covariance = np.random.default_rng(0), np.array([[1, 0.8, 0], [0.8, 1, 0], [0, 0, 1]])
    x, points = rng.uniform(-4, 4, (20, 3)), rng.multivariate_normal(np.zeros(3), covariance, 5000).clip(-5, 5)
    for bounds, options in (
        ([(-5, 5)] * 3, {"reference": points}),
        ([palc.Normal(0, 1)] * 3, {"correlation": covariance}),
    ):
        found = fitted(x, x.sum(1), bounds, **options, **QUICK).sensitivity()
        np.testing.assert_allclose(
            [found.first, found.total], [[0.704, 0.704, 0.217], [0.078, 0.078, 0.217]], atol=0.05
        )


def test_an_idle_input_gets_no_index_from_few_rows_or_a_grid():
    grid = np.array(list(itertools.product(np.linspace(0, 1, 4), repeat=3)))
    for pool in (np.random.default_rng(0).random((50, 3)), grid):
        study = palc.Study([(0, 1)] * 3, candidates=pool, **QUICK).run(lambda x: 3 * x[0] + x[1], 18, progress=False)
        np.testing.assert_allclose(study.sensitivity().first, [0.9, 0.1, 0], atol=0.06)


def test_a_result_on_its_limit_meets_it():
    options = {"outputs": ["cost", "violated"], "limits": {"violated": (None, 0)}, "objective": "cost"}
    study = palc.Study(SQUARE, goal="minimize", **options, **QUICK)
    study.run(lambda x: [((x - 0.8) ** 2).sum(), x.sum() > 1.2], 32, progress=False)
    assert study.probability(study.x[study.y[:, 1] == 0]).min() > 0.9
    assert 1.12 < study.best().x.sum() <= 1.2


def test_a_noisy_batch_spreads_out():
    rng, study = np.random.default_rng(0), palc.Study(SQUARE, goal="minimize", **QUICK)
    for _ in range(6):
        x = study.suggest(8)
        study.observe(x, ((x - 0.4) ** 2).sum(1) + 0.1 * rng.normal(size=8))
        assert np.ptp(x, axis=0).max() > 0.1


def test_the_best_design_has_the_risk_that_is_allowed():
    """The stress load / area passes 1 with the chance 1e-3 where the area is the load's quantile."""
    inputs = {"area": (1, 3), "load": palc.Normal(1.2, 0.2)}
    options = {"outputs": ["mass", "stress"], "limits": {"stress": (None, 1)}, "objective": "mass", "risk": 1e-3}
    study = palc.Study(inputs, goal="minimize", **options, **QUICK).run(
        lambda x: [x[0], x[1] / x[0]], 20, progress=False
    )
    area, least = study.best().inputs["area"], stats.norm(1.2, 0.2).isf(1e-3)
    assert least <= area < 1.02 * least
    assert study.exceedance(fixed={"area": 1.6}).probability == pytest.approx(stats.norm.sf(2), rel=0.1)
    study.configure(bounds={"area": (1, 1.5)})
    with pytest.warns(UserWarning, match="risk"):
        assert not study.best().likely


def test_a_front_is_the_true_one_under_its_limit():
    objective = {"cost": "minimize", "gain": "maximize"}
    study = palc.Study(
        SQUARE, outputs=list(objective), goal="pareto", objective=objective, limits={"cost": (None, 0.8)}, **QUICK
    )
    front = study.run(lambda x: [x[0], np.sqrt(x[0] + 0.1) - (x[1] - 0.3) ** 2], 22, progress=False).front()
    shortfall = (front.x[:, 1] - 0.3) ** 2  # of the gain, whose range is 1.1
    assert np.quantile(shortfall, 0.9) < 0.003
    assert shortfall.max() < 0.02
    assert np.diff(np.r_[0, front.x[:, 0], 0.8]).max() < 0.06
    assert front.x[:, 0].max() <= 0.8
    assert palc.plot.front(study).get_xlabel() == "cost"


def test_calibration_gives_the_exact_posterior_of_a_linear_model():
    slopes, x = np.array([[1, 1], [1, -0.5]]), np.random.default_rng(0).uniform(-3, 3, (15, 2))
    study = fitted(x, x @ slopes.T, [palc.Normal(0, 1)] * 2, outputs=["a", "b"], **QUICK)
    covariance = np.linalg.inv(np.eye(2) + slopes.T @ slopes / 0.3**2)
    for model in (study, study.surrogate()):
        draws = model.calibrate({"a": 1, "b": 0.2}, {"a": 0.3, "b": 0.3}).samples
        np.testing.assert_allclose(draws.mean(0), covariance @ slopes.T @ [1, 0.2] / 0.3**2, atol=0.04)
        np.testing.assert_allclose(np.cov(draws.T), covariance, atol=0.01)
    with pytest.warns(UserWarning, match="explain"):
        study.calibrate({"a": 100, "b": 0}, {"a": 0.3, "b": 0.3})
    with pytest.raises(palc.ArgumentError, match=r"\bc\b"):
        study.calibrate({"c": 1}, {"c": 1})


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([palc.Normal(0, 0)], {}, "deviation"),
        ([palc.LogNormal(-1, 1)], {}, "positive"),
        ([palc.Normal(0, 1)] * 3, {"correlation": [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}, "correlation"),
        (SQUARE, {"risk": 0.01, "limits": (0, 1)}, "varies"),
        (SQUARE, {"goal": "pareto"}, "objective"),
    ],
)
def test_bad_input_names_its_cause(inputs, options, message):
    with pytest.raises(palc.ArgumentError, match=message):
        palc.Study(inputs, **options)


def test_a_total_index_allows_for_the_number_of_reference_points():
    held = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        points, x = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 500), rng.uniform(-5, 5, (8, 2))
        study = palc.Study([(-5, 5)] * 2, reference=points, partition="none", seed=seed)
        study.observe(x, x.sum(1))
        found = study.sensitivity()
        held += abs(found.total[0] - 0.64 / 3.2) < 2 * found.total_sd[0] < 0.05
    assert held >= 10
