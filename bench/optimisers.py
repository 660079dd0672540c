"""Other Bayesian optimisers, with their usual settings and libpalc's start. Each returns its least result."""

import warnings

import numpy as np
from campaign import hypercube
from problems import Floats
from solvers.optima import OPTIMA


def botorch(name: str, seed: int) -> float:
    import torch
    from botorch.acquisition import LogExpectedImprovement
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.set_num_threads(1)
    torch.manual_seed(seed)
    solver = OPTIMA[name]
    x = list(hypercube(solver.start, solver.d, seed))
    y = [solver(u) for u in x]
    bounds = torch.tensor([[0.0] * solver.d, [1.0] * solver.d], dtype=torch.float64)
    with warnings.catch_warnings(action="ignore"):
        while len(y) < solver.budget:
            model = SingleTaskGP(torch.tensor(np.array(x)), -torch.tensor(np.array(y))[:, None])
            fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
            point, _ = optimize_acqf(
                LogExpectedImprovement(model, -min(y)), bounds, 1, num_restarts=10, raw_samples=512
            )
            x.append(point.numpy()[0])
            y.append(solver(x[-1]))
    return min(y)


def egobox(name: str, seed: int) -> float:
    import egobox

    solver = OPTIMA[name]
    seen: list[float] = []

    def solve(x: Floats) -> Floats:
        seen.extend(solver(u) for u in x)
        return np.array(seen[-len(x) :])[:, None]

    optimiser = egobox.Egor([[0.0, 1.0]] * solver.d, x_doe=hypercube(solver.start, solver.d, seed))
    optimiser.minimize(solve, max_iters=solver.budget - solver.start, seed=seed)
    return min(seen[: solver.budget])
