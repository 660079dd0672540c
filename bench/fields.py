"""Fields: accuracy beside the usual method, matching a shape, and the cost of size. Usage: fields.py [PART ...]"""

import functools
import resource
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from campaign import SEEDS, choose, geometric_mean, hypercube, in_parallel, kept, own_time, print_table, rmse
from problems import Floats
from scipy.optimize import lsq_linear, minimize
from scipy.stats import qmc
from solvers.fields import FIELDS, FieldSolver

import palc


def test_set(solver: FieldSolver) -> tuple[Floats, Floats]:
    x = qmc.Sobol(solver.d, seed=12345).random(512)
    return x, kept(solver.name, lambda: [solver(u) for u in x])


def rivals(solver: FieldSolver, seed: int) -> list[float]:
    """The errors of principal components with a Matérn GP for each, and of EZyRB's POD with its GPR."""
    import ezyrb
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    x, (test_x, test_y) = hypercube(solver.budget, solver.d, seed), test_set(solver)
    y = np.array([solver(u) for u in x])
    left, sizes, modes = np.linalg.svd(y - y.mean(0), full_matrices=False)
    rank = min(int(np.searchsorted(np.cumsum(sizes**2) / np.sum(sizes**2), 0.9999)) + 1, 30)
    kernel = kernels.ConstantKernel() * kernels.Matern(np.ones(solver.d), (1e-2, 1e3), nu=2.5)
    with warnings.catch_warnings(action="ignore"):
        each = [GaussianProcessRegressor(kernel, alpha=1e-8, normalize_y=True).fit(x, c) for c in left.T[:rank]]
        usual = y.mean(0) + (np.transpose([gp.predict(test_x) for gp in each]) * sizes[:rank]) @ modes[:rank]
        model = ezyrb.ReducedOrderModel(ezyrb.Database(x, y), ezyrb.POD(rank=rank), ezyrb.GPR(kern=kernel)).fit()
        theirs = model.predict(test_x)
    return [rmse(usual, test_y), rmse(np.asarray(getattr(theirs, "snapshots_matrix", theirs)), test_y)]


def learnt(solver: FieldSolver, seed: int, whole: bool = True) -> tuple[palc.Study, float]:
    """A campaign on the field with its number derived, or on that number alone."""
    options: dict[str, Any] = {}
    if whole:
        options = {"outputs": [palc.Field("field", solver.where)], "derived": {"y": (solver.summary, "field")}}
    study = palc.Study([(0, 1)] * solver.d, seed=seed, threads=1, n_initial=0, **options)

    def simulate(u: Floats) -> Any:
        return solver(u) if whole else solver.number(solver(u))

    start = hypercube(solver.start, solver.d, seed)
    study.observe(start, [simulate(u) for u in start])
    return study, own_time(study, simulate, solver.budget)


def compared(name: str, seed: int) -> list[float]:
    solver = FIELDS[name]
    x, y = test_set(solver)
    (study, seconds), (alone, baseline) = learnt(solver, seed), learnt(solver, seed, whole=False)
    usual, ezyrb = kept(f"{name}-rivals-{seed}", lambda: rivals(solver, seed))
    error, number = rmse(study.predict(x, output="field"), y), solver.number(y)
    ends = study.interval(x, output="field"), study.interval(x)
    slack = 1e-9 * y.std()  # for places that never vary
    covered = [np.mean((a - slack <= t) & (t <= b + slack)) for (a, b), t in zip(ends, (y, number), strict=True)]
    gain = rmse(study.predict(x), number) / rmse(alone.predict(x), number)
    return [error / np.sqrt(y.var(0).mean()), error / usual, error / ezyrb, gain, *covered, seconds / baseline]


def accuracy() -> None:
    header = ["error", "/ usual", "/ EZyRB", "number / alone", "places covered", "number covered", "time / alone"]
    for group in ("tuning", "held out"):
        names = [name for name, solver in FIELDS.items() if solver.group == group]
        found = in_parallel([functools.partial(compared, name, seed) for name in names for seed in range(SEEDS)])
        means = np.exp(np.log(found).reshape(len(names), SEEDS, -1).mean(1))
        rows = [[name, *row] for name, row in zip(names, means.tolist(), strict=True)]
        print_table([group, *header], [*rows, ["**all**", *map(geometric_mean, means.T)]])


def linear_match(x: Floats, y: Floats, target: Floats, bounds: Any) -> Floats:
    slopes = np.linalg.lstsq(np.c_[np.ones(len(x)), x], y, rcond=None)[0]
    return np.asarray(lsq_linear(slopes[1:].T, target - slopes[0], bounds).x)


def match() -> None:
    solver = FIELDS["barrel_shape"]
    model, x = learnt(solver, 0)[0].surrogate(), hypercube(solver.budget, solver.d, 0)
    y, gaps = np.array([solver(u) for u in x]), []
    for target in test_set(solver)[1][:20]:
        found = model.match({"field": target})
        gaps.append([rmse(solver(u), target) for u in (found.x, linear_match(x, y, target, (0, 1)))] + [found.misfit])
    ours, linear, expected = np.mean(gaps, 0).tolist()
    print_table(["barrel_shape: true gap", "expected", "/ a linear model's"], [[ours, expected, ours / linear]])


def corrected(lift_off: bool, budget: int) -> list[object]:
    """The case study's twenty parts, on the superposed solver."""
    sys.path.append(str(Path(__file__).parents[1] / "examples"))
    from fuselage import solver

    limit, most, angles = 2500, solver.MAX_FORCE, solver.ANGLES
    truth = solver.Superposition(lift_off, Path(__file__).parents[1] / f"build/fuselage-{lift_off}.npz")
    outputs = [palc.Field("shape", shape=96), palc.Field("stress", shape=truth.stresses.shape[1:])]
    derived, limits = {"peak": ("max_von_mises", "stress")}, {"peak": (None, limit)}
    study = palc.Study([(-most, most)] * 10, outputs=outputs, derived=derived, limits=limits, seed=1, threads=1)
    study.run(lambda f: {"shape": (s := truth.solve(f)).deflections, "stress": s.stresses}, budget, progress=False)
    model, rng, rows = study.surrogate(), np.random.default_rng(1), []
    x, count = study.x, len(study.x)
    results = np.c_[study.results("shape"), study.results("stress").reshape(count, -1)]
    fitted = np.asarray(np.linalg.lstsq(x, results, rcond=None)[0], np.float64)
    loaded = np.argsort(solver.von_mises(truth.stresses).max(0))[-3000:]  # the rest never decide

    def least(deflections: Floats, stresses: Floats, part: Floats) -> Floats:
        def room(u: Floats) -> Any:
            return 1 - np.sort(solver.von_mises(np.tensordot(most * u, stresses, 1)))[-40:] / limit

        def gap(u: Floats) -> Any:
            return np.mean((part + most * u @ deflections) ** 2) / np.mean(part**2)

        rule, options = {"type": "ineq", "fun": room}, {"ftol": 1e-10, "maxiter": 200}
        return np.asarray(
            most * minimize(gap, np.zeros(10), bounds=[(-1, 1)] * 10, constraints=rule, options=options).x
        )

    for _ in range(20):
        waves = np.array([np.cos(2 * angles), np.sin(2 * angles), np.sin(3 * angles), np.cos(3 * angles)])
        part = (np.array([0.35, 0.1, 0.12, 0.05]) * rng.normal(1, 0.4, 4)) @ waves * np.sin(angles / 2)
        with warnings.catch_warnings(action="ignore"):
            found = truth.solve(model.match({"shape": -part}).x)
        rival = truth.solve(least(fitted[:, :96], fitted[:, 96:].reshape(10, -1, 6)[:, loaded], part))
        rows.append([rmse(found.deflections, -part) / rmse(rival.deflections, -part), found.peak / limit])
    ratios, stresses = np.transpose(rows)
    return ["lift-off" if lift_off else "linear", budget, geometric_mean(ratios), ratios.max(), stresses.max()]


def fuselage() -> None:
    """Without lift-off the fitted linear model is exact, so it gives the least gap that the solver allows."""
    rows = in_parallel([functools.partial(corrected, False, 25), functools.partial(corrected, True, 80)])
    print_table(["fuselage", "solves", "gap / a linear model's", "at worst", "largest stress / limit"], rows)


def step_cost(size: int) -> list[float]:
    """The seconds of a step at 60 runs, of a match, and the peak memory over the size of the results."""
    rng, along = np.random.default_rng(0), np.linspace(0, 1, max(size, 1))
    before, options = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, {}
    if size:
        outputs = [palc.Field("shape", shape=200), palc.Field("stress", shape=size)]
        options = {"outputs": outputs, "derived": {"y": ("max", "stress")}, "limits": (None, 2.5)}
    study = palc.Study([(0, 1)] * 10, seed=0, threads=1, **options)  # type: ignore[arg-type]

    def simulate(u: Floats) -> Any:
        stress = u[:4].sum() * np.sin(6 * along + 2 * u[4] + u[5])
        return {"shape": np.cos(np.outer(np.linspace(0, 4, 200), np.arange(10))) @ u**2, "stress": stress}

    def solve(u: Floats) -> Any:
        return simulate(u) if size else simulate(u)["stress"][0]

    for u in hypercube(55, 10, 0):
        study.observe(u, solve(u))
    study.error()
    step, matching = own_time(study, solve, 60) / 5, np.nan
    memory = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024 / (8 * 60 * max(size, 1))
    if size:
        model, began = study.surrogate(), time.process_time()
        with warnings.catch_warnings(action="ignore"):
            model.match({"shape": simulate(rng.random(10))["shape"]})
        matching = time.process_time() - began
    return [step, matching, memory]


def size() -> None:
    number, small, large = in_parallel([functools.partial(step_cost, size) for size in (0, 10**5, 10**6)])
    header = ["match / a step for one number", "step at 1e6 values / at 1e5", "memory / results, at 1e6"]
    print_table(header, [[small[1] / number[0], large[0] / small[0], large[2]]])


if __name__ == "__main__":
    choose([accuracy, match, fuselage, size])
