"""The frozen Surrogate: against its study, its file and its exported C."""

import ctypes
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import minimize
from support import SQUARE, fitted, python, rmse, run, step

import palc

X, AT = np.random.default_rng(0).random((40, 2)), np.random.default_rng(1).random((300, 2))


def smooth(x):
    return (x[..., 0] - 0.3) ** 2 + np.cosh(x[..., 1] - 0.6)


def mixed():
    bounds = [(1, 100), palc.Integer(1, 6), palc.Levels([1, 2, 5]), palc.Choice("abc"[k] for k in range(3))]
    study = palc.Study(bounds, outputs=["u", "v"], log_inputs=[True, False, False, False], seed=0, effort=0.1)
    return study.run(lambda x: [np.log(x[0]) * x[1] + x[3], x[2] + (x[0] > 20)], 25, progress=False)


MODELS = {
    "jump": lambda: fitted(X, step(X), effort=0.2),
    "smooth": lambda: fitted(X, smooth(X), effort=0.2),
    "kink": lambda: fitted(X, np.maximum(X.sum(1) - 1, 0) + 0.2 * X[:, 0], effort=0),
    "ridge": lambda: fitted(X, np.sin(7 * X[:, 0] + 5 * X[:, 1]), effort=0),
    "spike": lambda: fitted(X, smooth(X) + 9 * (np.arange(40) == 7), effort=0.1),
    "sentinel": lambda: fitted(X, np.where(X.sum(1) > 1.5, 1e9, smooth(X)), effort=0.1),
    "log": lambda: fitted(X, np.exp(step(X)), log_output=True, effort=0.1),
    "one GP": lambda: fitted(X, step(X), partition="none", kernel="matern32"),
    "recipe": lambda: fitted(X, step(X), partition="cluster", n_regions=3),
    "labels": lambda: fitted(X, step(X), partition=(X, X.sum(1) > 1)),
    "fixed": lambda: fitted(X, step(X), hyperparameters={"variance": 2, "lengths": 0.3, "mean": 1}),
    "flat": lambda: fitted(X, np.full(40, 3.0)),
    "mixed": mixed,
}


def exported(surrogate, folder, x):
    surrogate.export(folder / "wing.c")
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    run("cc", *strict, "-shared", "-fPIC", "-Wl,--no-undefined", "wing.c", "-o", "wing.so", "-lm", cwd=folder)
    wing, y = ctypes.CDLL(str(folder / "wing.so")).wing, np.empty((len(x), len(surrogate.outputs)))
    for point, answer in zip(x, y, strict=True):
        wing(point.ctypes, answer.ctypes)
    return y


@pytest.mark.parametrize("kind", MODELS)
def test_the_study_the_file_and_the_export_agree(kind, tmp_path):
    study = MODELS[kind]()
    frozen, x = study.surrogate(), np.vstack([AT, X]) if len(study.names) == 2 else study.suggest(30)
    mean, sd = frozen.predict(x, return_std=True)
    own_mean, own_sd = study.predict(x, return_std=True)
    assert np.quantile(np.abs(mean - own_mean) - own_sd, 0.95) < 1e-6
    assert 0.5 < np.median(sd / own_sd) < 2
    assert np.mean(frozen.region(x) == study.region(x)) > 0.95

    frozen.save(tmp_path / "s")
    for copy in (palc.Surrogate.load(tmp_path / "s"), pickle.loads(pickle.dumps(frozen))):
        np.testing.assert_array_equal(copy.predict(x, return_std=True), [mean, sd])
        np.testing.assert_array_equal(copy.gradient(x), frozen.gradient(x))
    np.testing.assert_allclose(exported(frozen, tmp_path, x).reshape(mean.shape), mean, rtol=1e-6, atol=1e-6)


def test_thinning_costs_little_and_later_runs_change_nothing():
    study = MODELS["jump"]()
    frozen = study.surrogate()
    before = frozen(AT)
    assert rmse(frozen, AT, step(AT)) < 1.05 * rmse(study, AT, step(AT))
    study.observe(AT[:9], np.zeros(9))
    del study
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(frozen, AT)) == pytest.approx(before, abs=1e-9)


@pytest.mark.parametrize("kind", ["smooth", "kink", "log", "one GP"])
def test_the_gradient_matches_finite_differences(kind):
    frozen, x = MODELS[kind]().surrogate(), AT[np.abs(AT.sum(1) - 1) > 0.3]
    slopes = np.transpose([(frozen(x + h) - frozen(x - h)) / 2e-4 for h in 1e-4 * np.eye(2)])
    np.testing.assert_allclose(frozen.gradient(x), slopes, rtol=1e-3, atol=1e-3)


def test_draws_have_the_mean_the_covariance_and_the_intervals():
    noisy = step(X) + 0.1 * np.random.default_rng(2).standard_normal(40)
    frozen, x = fitted(X, noisy, effort=0.2).surrogate(), np.linspace([0.3, 0.3], [0.7, 0.7], 7)
    draws, (mean, sd) = frozen.sample(x, 20_000, seed=5), frozen.predict(x, return_std=True)
    assert (frozen.sample(x, 3, seed=1) == frozen.sample(x, 3, seed=1)).all()
    np.testing.assert_allclose(np.diag(frozen.covariance(x)), sd**2, rtol=1e-6)
    np.testing.assert_allclose((draws.mean(0) - mean) / sd, 0, atol=0.1)
    np.testing.assert_allclose((np.cov(draws.T) - frozen.covariance(x)) / np.outer(sd, sd), 0, atol=0.15)
    np.testing.assert_allclose([(draws < end).mean(0) for end in frozen.interval(x, 0.8)], [[0.1] * 7, [0.9] * 7], 0.1)


@pytest.mark.parametrize("method", ["SLSQP", "BFGS"])
def test_scipy_minimises_it(method):
    frozen = MODELS["smooth"]().surrogate()
    assert minimize(frozen, [0.5, 0.5], jac=frozen.gradient, method=method).x == pytest.approx([0.3, 0.6], abs=0.01)


def test_names_stay_text_in_the_export(tmp_path):
    study = fitted(X, step(X), {"a */ int x; /*": (0, 1), "b ??/": (0, 1)}, outputs=['y"\\'], partition="none")
    assert exported(study.surrogate(), tmp_path, AT[:3])[:, 0] == pytest.approx(study.predict(AT[:3]))


def test_a_partition_function_serves_but_cannot_be_saved(tmp_path):
    study = fitted(X, step(X), partition=lambda x: x.sum(1) > 1)
    frozen = study.surrogate()
    assert frozen(AT) == pytest.approx(study.predict(AT), abs=1e-6)
    for write in (frozen.save, frozen.export):
        with pytest.raises(palc.ArgumentError, match="labelled points"):
            write(tmp_path / "s.c")
    assert not list(tmp_path.iterdir())


def test_it_does_not_overwrite_a_study(tmp_path):
    study = fitted(X, step(X), SQUARE, partition="none", autosave=tmp_path / "s")
    with pytest.raises(palc.FileError, match="holds a study"):
        study.surrogate().save(tmp_path / "s")


def test_it_predicts_in_a_forked_child():
    python(
        """
import os
frozen = palc.Study([(0, 1)], partition="none").run(sum, 9).surrogate()
want = frozen(0.3)
if os.fork() == 0:
    os._exit(int(frozen(0.3) != want))
assert os.wait()[1] == 0
"""
    )
