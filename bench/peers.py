"""The same work, done by other libraries. Each takes an RBF kernel with one length per input."""

import subprocess
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pylibkriging
import scipy.linalg
import torch
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from gpytorch.kernels import RBFKernel
from gpytorch.mlls import ExactMarginalLogLikelihood
from problems import Floats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
from smt.surrogate_models import KRG

warnings.simplefilter("ignore")
torch.set_num_threads(1)

LENGTH, NOISE = 0.6, 1e-3
Scorer = Callable[[Floats], Floats]
Predictor = Callable[[Floats], Floats]


def numpy_scorer(x: Floats, y: Floats, reference: Floats) -> Scorer:
    def kernel(a: Floats, b: Floats) -> Floats:
        a, b = a / LENGTH, b / LENGTH
        k = a @ b.T
        k -= (a**2).sum(1)[:, None] / 2
        k -= (b**2).sum(1) / 2
        return np.asarray(np.exp(k, out=k))

    factor = np.linalg.cholesky(kernel(x, x) + NOISE * np.eye(len(x)))

    def score(candidates: Floats) -> Floats:
        own, targets = (
            scipy.linalg.solve_triangular(factor, kernel(points, x).T, lower=True, check_finite=False)
            for points in (candidates, reference)
        )
        covariance = kernel(candidates, reference)
        covariance -= own.T @ targets
        return np.asarray(
            np.einsum("ij,ij->i", covariance, covariance) / len(reference) / (1 + NOISE - (own**2).sum(0))
        )

    return score


def sklearn_scorer(x: Floats, y: Floats, reference: Floats) -> Scorer:
    model = GaussianProcessRegressor(RBF(LENGTH), alpha=NOISE, optimizer=None).fit(x, y)

    def score(candidates: Floats) -> Floats:
        n, (_, joint) = len(candidates), model.predict(np.vstack([candidates, reference]), return_cov=True)
        return np.asarray((joint[:n, n:] ** 2).mean(1) / (joint.diagonal()[:n] + NOISE))

    return score


def botorch_scorer(x: Floats, y: Floats, reference: Floats) -> Scorer:
    """Through its joint posterior."""
    kernel = RBFKernel().double()
    kernel.lengthscale = torch.tensor(LENGTH, dtype=torch.float64)
    outputs = torch.tensor(y)[:, None]
    model = SingleTaskGP(
        torch.tensor(x), outputs, torch.full_like(outputs, NOISE), covar_module=kernel, outcome_transform=None
    )

    def score(candidates: Floats) -> Floats:
        with torch.no_grad():
            n, posterior = len(candidates), model.posterior(torch.tensor(np.vstack([candidates, reference])))
            joint = posterior.distribution.covariance_matrix
            return np.asarray(((joint[:n, n:] ** 2).mean(1) / (joint.diagonal()[:n] + NOISE)).numpy())

    return score


def sklearn_fit(x: Floats, y: Floats) -> Predictor:
    kernel = ConstantKernel() * RBF(np.ones(x.shape[1])) + WhiteKernel(1e-2, (1e-10, 1))
    predict: Predictor = GaussianProcessRegressor(kernel, normalize_y=True).fit(x, y).predict
    return predict


def botorch_fit(x: Floats, y: Floats) -> Predictor:
    model = SingleTaskGP(torch.tensor(x), torch.tensor(y)[:, None])
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    return lambda at: model.posterior(torch.tensor(at)).mean.detach().numpy().ravel()


def smt_fit(x: Floats, y: Floats) -> Predictor:
    model = KRG(theta0=[1e-2] * x.shape[1], eval_noise=True, n_start=1, hyper_opt="Cobyla", print_global=False)
    model.set_training_values(x, y)
    model.train()
    return lambda at: model.predict_values(at).ravel()


def libkriging_fit(x: Floats, y: Floats) -> Predictor:
    model = pylibkriging.Kriging(y, x, "gauss", noise="nugget")
    return lambda at: model.predict(at, False, False, False)[0].ravel()


def tgp_campaign(start: Floats, budget: int, test: Floats, seed: int) -> tuple[float, Floats]:
    """Runs tgp.R on onset4d. Returns the seconds that it took, and its predictions."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "start.txt"), start)
        np.savetxt(Path(folder, "test.txt"), test)
        command = ["Rscript", str(Path(__file__).with_name("tgp.R")), str(budget), str(seed)]
        seconds, *predictions = map(float, subprocess.check_output(command, cwd=folder).split())
    return seconds, np.array(predictions)


SCORERS = {"NumPy": numpy_scorer, "scikit-learn": sklearn_scorer, "BoTorch": botorch_scorer}
FITTERS = {"scikit-learn": sklearn_fit, "BoTorch": botorch_fit, "SMT": smt_fit, "libKriging": libkriging_fit}
