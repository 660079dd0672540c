"""Trade-offs on real solvers: the hypervolume that front() truly lacks, beside BoTorch's qLogNEHVI."""

import functools
import warnings

import numpy as np
from campaign import SEEDS, geometric_mean, hypercube, in_parallel, kept, print_table
from problems import Floats
from solvers import SOLVERS
from solvers.fluid import aerofoil
from solvers.mechanical import storey_drifts
from solvers.registry import along
from solvers.thermal import heat_pump, methane_flame

import palc

START, BUDGET = 12, 40
SPANS = {
    "lift and drag": ((0, 0.06), (0.25, 0.6), (0.08, 0.18), (0, 14)),
    "efficiency and heat": SOLVERS["heat_pump_cop"].ranges[:3],
    "heat and NO": SOLVERS["equilibrium_no"].ranges,
    "drift and steel": ((4, 12), (3, 10), (2, 8), (0.01, 0.1)),
}


def solve(name: str, u: Floats) -> list[float]:
    """Two objectives, of which less is better."""
    x = list(map(along, SPANS[name], u))
    if name == "lift and drag":
        forces = aerofoil(x[0], x[1], x[2], x[3], 5e5)
        return [-forces["CL"][0], np.log(forces["CD"][0])]
    if name == "efficiency and heat":
        efficiency, heat, _ = heat_pump(x[0], x[1], x[2], 0.7)
        return [-efficiency, -heat]
    if name == "heat and NO":
        flame = methane_flame(*x)
        return [-flame.T, flame["NO"].X[0] + 0.05 * flame["CO"].X[0]]
    return [max(storey_drifts(*x, 0.05, 4, 0.7)), sum(x[:3]) + 20 * x[3]]


def undominated(y: Floats) -> Floats:
    """The indices of such rows, by their first objective."""
    order = np.lexsort(y.T[::-1])
    return order[y[order, 1] < np.r_[np.inf, np.minimum.accumulate(y[order, 1])[:-1]]]  # type: ignore[no-any-return]


def hypervolume(y: Floats, corner: Floats) -> float:
    front = np.minimum(y[undominated(y).astype(int)], corner)
    return float(np.diff(np.r_[front[:, 0], corner[0]]) @ (corner[1] - front[:, 1]))


def true_front(name: str) -> Floats:
    """From 4,500 solves, by mutating the front so far."""
    rng, x = np.random.default_rng(0), hypercube(500, len(SPANS[name]), 0)
    y = np.array([solve(name, u) for u in x])
    for step in np.geomspace(0.25, 0.02, 20):
        children = (x[rng.choice(undominated(y).astype(int), 200)] + step * rng.normal(size=(200, x.shape[1]))).clip(
            0, 1
        )
        x, y = np.vstack([x, children]), np.vstack([y, [solve(name, u) for u in children]])
    return np.asarray(y[undominated(y).astype(int)])


def botorch(name: str, seed: int, corner: Floats) -> Floats:
    """The true results of its runs, and then of up to 200 points on the front of its model's mean."""
    import torch
    from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement as Acquisition
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.set_num_threads(1)
    torch.manual_seed(seed)
    d, rng = len(SPANS[name]), np.random.default_rng(seed)
    x = hypercube(START, d, seed)
    y, bounds = [solve(name, u) for u in x], torch.tensor([[0.0] * d, [1.0] * d], dtype=torch.float64)
    while True:
        model = SingleTaskGP(torch.tensor(x), -torch.tensor(np.array(y)))
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        if len(y) == BUDGET:
            break
        acquisition = Acquisition(model, (-corner).tolist(), torch.tensor(x), prune_baseline=True)
        point = optimize_acqf(acquisition, bounds, 1, 6, 256, options={"maxiter": 60})[0].numpy()
        x, y = np.vstack([x, point]), [*y, solve(name, point[0])]
    for step in np.geomspace(0.3, 0.01, 20):
        x = np.vstack([x, (x[rng.integers(len(x), size=500)] + step * rng.normal(size=(500, d))).clip(0, 1)])
        x = x[undominated(-model.posterior(torch.tensor(x)).mean.detach().numpy()).astype(int)]
        x = x[:: len(x) // 200 + 1]
    return np.array(y + [solve(name, u) for u in x])


def compared(name: str, seed: int) -> list[float]:
    best, d = kept(f"front {name}", lambda: true_front(name)), len(SPANS[name])
    corner = best.max(0) + 0.1 * np.ptp(best, axis=0)
    objective = {"first": "minimize", "second": "minimize"}
    study = palc.Study(
        [(0, 1)] * d, outputs=list(objective), goal="pareto", objective=objective, seed=seed, threads=1, n_initial=0
    )
    study.observe(start := hypercube(START, d, seed), [solve(name, u) for u in start])
    with warnings.catch_warnings(action="ignore"):
        ours = np.array(
            [solve(name, u) for u in study.run(functools.partial(solve, name), BUDGET, progress=False).front().x]
        )
        theirs = kept(f"botorch {name} {seed}", lambda: botorch(name, seed, corner))
    whole = hypervolume(np.vstack([best, ours, theirs]), corner)
    lack, runs, model = (1 - hypervolume(y, corner) / whole for y in (ours, theirs[:BUDGET], theirs[BUDGET:]))
    return [lack, lack / runs, lack / model]


def main() -> None:
    found = in_parallel([functools.partial(compared, name, seed) for seed in range(SEEDS) for name in SPANS])
    means = np.exp(np.log(found).reshape(SEEDS, len(SPANS), -1).mean(0))
    rows = [
        *([name, *row] for name, row in zip(SPANS, means.tolist(), strict=True)),
        ["**all**", *map(geometric_mean, means.T)],
    ]
    print_table(["trade-off", "share lacking", "/ BoTorch's runs", "/ the front of BoTorch's model"], rows)


if __name__ == "__main__":
    main()
