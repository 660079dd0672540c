"""Data that has broken other GP libraries. Each kind gives a function, its runs, and the error to beat."""

import itertools

import numpy as np
import pytest
from support import fitted, python, rmse


def smooth(x):
    return np.sin(3 * x[:, 0]) + x[:, -1] ** 2


def duplicates(rng):
    x = np.tile(rng.random((20, 2)), (3, 1))
    return smooth, x, smooth(x), 0.05


def near_duplicates_that_differ(rng):
    x = np.tile(rng.random((20, 2)), (3, 1)) + 1e-12 * rng.random((60, 2)) * (rng.random((60, 1)) > 0.5)
    return smooth, x, smooth(x) + 0.02 * rng.standard_normal(60), 0.08


def one_point_many_times(rng):
    return lambda x: np.full(len(x), 3.0), np.full((30, 2), 0.5), 3 + 0.1 * rng.standard_normal(30), 0.1


def constant_output(rng):
    return lambda x: np.full(len(x), -7.0), rng.random((25, 3)), np.full(25, -7.0), 1e-9


def zero_output(rng):
    return lambda x: np.zeros(len(x)), rng.random((25, 2)), np.zeros(25), 1e-9


def constant_column(rng):
    x = np.insert(rng.random((30, 2)), 1, 0.5, axis=1)
    return smooth, x, smooth(x), 0.3


def flat_zone(rng):
    def ramp(x):
        return np.maximum(x[:, 0] - 0.6, 0) * (1 + x[:, 1])

    x = rng.random((50, 2))
    return ramp, x, ramp(x), 0.02


def polynomial(rng):
    def cubic(x):
        return 1 + x[:, 0] - 2 * x[:, 1] * x[:, 2] + x[:, 0] ** 3

    x = rng.random((60, 3))
    return cubic, x, cubic(x), 1e-3


def factorial_grid(rng):
    x = rng.permutation(list(itertools.product(np.linspace(0, 1, 5), [0, 1], [0, 0.5, 1])))
    return smooth, x, smooth(x), 0.08


def one_factor_at_a_time(rng):
    x = np.full((21, 3), 0.5)
    for j in range(3):
        x[7 * j : 7 * j + 7, j] = np.linspace(0, 1, 7)
    x = rng.permutation(x)
    return smooth, x, smooth(x), 0.1


def wild_outlier(rng):
    x = rng.random((40, 2))
    return smooth, x, smooth(x) + 10.0 ** rng.integers(3, 12) * (np.arange(40) == 17), 0.05


def heavy_noise(rng):
    x = rng.random((120, 2))
    return smooth, x, smooth(x) + 0.5 * rng.standard_normal(120), 0.25


def fewer_points_than_inputs(rng):
    x = rng.random((6, 15))
    return smooth, x, smooth(x), 0.6


def one_point(rng):
    """One result can only be taken for a constant."""
    return lambda x: np.ones(len(x)), rng.random((1, 2)), np.ones(1), 1e-9


KINDS = [
    *(duplicates, near_duplicates_that_differ, one_point_many_times, constant_output, zero_output, constant_column),
    *(flat_zone, polynomial, factorial_grid, one_factor_at_a_time, wild_outlier, heavy_noise),
    *(fewer_points_than_inputs, one_point),
]


def assert_sane(study, at):
    mean, sd = study.predict(at, return_std=True)
    assert np.isfinite([mean, sd, study.score(at)]).all()
    assert (sd >= 0).all()
    assert np.isfinite(study.gradient(at[:3])).all()
    assert np.isfinite(study.leave_one_out()).all()
    assert sum(region.n_observed for region in study.regions()) == len(study.y)
    new = study.suggest(2)
    assert ((study.bounds[:, 0] <= new) & (new <= study.bounds[:, 1])).all()
    assert len(np.unique(np.vstack([study.x, new]), axis=0)) == len(np.unique(study.x, axis=0)) + 2


def test_no_points_predict_nothing():
    study = fitted(np.empty((0, 2)), np.empty(0), n_initial=0)
    with pytest.warns(UserWarning, match="no result yet"):
        assert np.isnan(study.predict([0.5, 0.5], return_std=True)).all()
    assert len(np.unique(study.suggest(2), axis=0)) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_sane_fit(kind, seed):
    rng = np.random.default_rng(seed)
    truth, x, y, bar = kind(rng)
    study, at = fitted(x, y, seed=seed, n_initial=0), rng.random((300, x.shape[1]))
    assert np.quantile(np.abs(study.predict(at) - truth(at)), 0.7) <= bar
    assert_sane(study, at)


@pytest.mark.parametrize(
    ("width", "start", "height", "level"),
    [(1e-12, 0, 1e-12, 0), (1e12, -1e12, 1e12, 0), (1, 1e9, 1e-3, 1e6), (1e-100, 0, 1e-140, 0), (1e100, 0, 1e140, 0)],
)
def test_extreme_scales(width, start, height, level):
    rng = np.random.default_rng(0)
    u, at = rng.random((30, 2)), rng.random((200, 2))
    study = fitted(start + width * u, level + height * smooth(u), [(start, start + width)] * 2)
    mean, sd = study.predict(start + width * at, return_std=True)
    assert np.abs((mean - level) / height - smooth(at)).max() < 0.02
    assert 1e-8 < sd.min() / height < sd.max() / height < 0.05
    assert (study.score(start + width * at) > 0).all()
    assert_sane(study, start + width * at)


@pytest.mark.parametrize("truth", [smooth, lambda x: x[:, 0] * x[:, 1] - x[:, 1] ** 2])
def test_error_does_not_rise_as_data_is_added(truth):
    rng = np.random.default_rng(0)
    x, at = rng.random((700, 2)), rng.random((500, 2))
    errors = np.array([rmse(fitted(x[:n], truth(x[:n])), at, truth(at)) for n in (20, 50, 130, 300, 700)])
    assert (errors[1:] < np.maximum(errors[:-1], 2e-5)).all(), errors


def test_repeating_a_deterministic_run_changes_nothing():
    rng = np.random.default_rng(0)
    x, at = rng.random((20, 2)), rng.random((50, 2))
    repeated = np.vstack([x, x, x + 1e-13])
    once, thrice = fitted(x, smooth(x)), fitted(repeated, smooth(repeated))
    assert np.array_equal(thrice.predict(at, return_std=True), once.predict(at, return_std=True))
    assert np.array_equal(thrice.leave_one_out(), np.tile(once.leave_one_out(), 3))


def test_memory_grows_only_with_the_data_over_1000_runs():
    resident = python("""
study = palc.Study([(0, 1)] * 2, seed=0, effort=0.01, n_candidates=50)
for run in range(10, 1001, 10):
    x = study.suggest(10)
    study.observe(x, np.sin(3 * x[:, 0]) + x[:, 1] ** 2 + 0.01 * np.sin(1e4 * x[:, 0]))
    if run % 250 == 0:
        print(int(open("/proc/self/statm").read().split()[1]) * 4096 / 1e6)
""")
    megabytes = np.array(resident.split(), float)
    assert megabytes[-1] - megabytes[0] < 250  # about 30 matrices of order 1,000
