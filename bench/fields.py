"""Fields: accuracy beside the usual method, honest bands, and the cost of size.

Usage: [DATA=folder] fields.py [PART ...]
"""

import functools
import os
import resource
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from campaign import SEEDS, choose, geometric_mean, hypercube, in_parallel, kept, own_time, print_table, rmse
from field_data import PUBLIC
from field_meshes import on_meshes
from field_scores import Scores, as_field, of_field, of_number
from problems import Floats
from scipy.stats import qmc
from solvers.fields import FIELDS, FieldSolver
from solvers.switching import HELD_OUT, TUNING

import palc

TRUST = ["places covered", "steepest covered", "error() / truth", "Surrogate / study"]
NUMBER = ["number / better", "number covered", "number's Surrogate / study"]


def test_set(solver: FieldSolver) -> tuple[Floats, Floats]:
    x = qmc.Sobol(solver.d, seed=12345).random(512)
    return x, kept(solver.name, lambda: [solver(u) for u in x])


def rivals(x: Floats, y: Floats, test_x: Floats, test_y: Floats) -> list[float]:
    """The errors of principal components with a Matérn GP for each, and of EZyRB's POD with its GPR."""
    import ezyrb
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    left, sizes, modes = np.linalg.svd(y - y.mean(0), full_matrices=False)
    rank = min(int(np.searchsorted(np.cumsum(sizes**2) / np.sum(sizes**2), 0.9999)) + 1, 30)
    kernel = kernels.ConstantKernel() * kernels.Matern(np.ones(x.shape[1]), (1e-2, 1e3), nu=2.5)
    with warnings.catch_warnings(action="ignore"):
        each = [GaussianProcessRegressor(kernel, alpha=1e-8, normalize_y=True).fit(x, c) for c in left.T[:rank]]
        usual = y.mean(0) + (np.transpose([gp.predict(test_x) for gp in each]) * sizes[:rank]) @ modes[:rank]
        model = ezyrb.ReducedOrderModel(ezyrb.Database(x, y), ezyrb.POD(rank=rank), ezyrb.GPR(kern=kernel)).fit()
        theirs = model.predict(test_x)
    return [rmse(usual, test_y), rmse(np.asarray(getattr(theirs, "snapshots_matrix", theirs)), test_y)]


def beside_rivals(study: palc.Study, solver: FieldSolver, seed: int) -> Scores:
    """The field's scores. The rivals get a Latin hypercube of as many runs."""
    (x, y), design = test_set(solver), hypercube(solver.budget, solver.d, seed)
    usual, ezyrb = kept(f"{solver.name}-rivals-{seed}", lambda: rivals(design, np.array([*map(solver, design)]), x, y))
    scores = of_field(study, x, y, tuple(len(np.unique(axis)) for axis in solver.where.T) or (-1,))
    error = scores["error"] * np.sqrt(y.var(0).mean())
    return scores | {"/ usual": error / usual, "/ EZyRB": error / ezyrb}


def empty_study(solver: FieldSolver, seed: int, field: bool, number: bool) -> palc.Study:
    """A study of the field, of its number, or of the field with that number derived."""
    options: dict[str, Any] = {"outputs": [as_field(solver.where)]} if field else {}
    if field and number:
        options["derived"] = {"y": (solver.summary, "field")}
    return palc.Study([(0, 1)] * solver.d, seed=seed, threads=1, n_initial=0, **options)


def learnt(solver: FieldSolver, seed: int, field: bool = True, number: bool = True) -> tuple[palc.Study, float]:
    """A campaign, and the seconds that libpalc took."""
    study = empty_study(solver, seed, field, number)

    def simulate(u: Floats) -> Any:
        return solver(u) if field else solver.number(solver(u))

    start = hypercube(solver.start, solver.d, seed)
    study.observe(start, [simulate(u) for u in start])
    return study, own_time(study, simulate, solver.budget)


def report(title: str, names: Sequence[str], measure: Callable[[str, int], Scores], *tables: Sequence[str]) -> None:
    """Measures each problem with each seed, and prints a table for each list of columns."""
    found = in_parallel([functools.partial(measure, name, seed) for name in names for seed in range(SEEDS)])
    for columns in tables:
        logs = np.log([[scores[column] for column in columns] for scores in found])
        means = np.exp(logs.reshape(len(names), SEEDS, -1).mean(1))
        rows = [[name, *row] for name, row in zip(names, means.tolist(), strict=True)]
        print_table([title, *columns], [*rows, ["**all**", *map(geometric_mean, means.T)]])


def members(group: str) -> list[str]:
    return [name for name, solver in FIELDS.items() if solver.group == group]


def compared(name: str, seed: int) -> Scores:
    solver = FIELDS[name]
    x, y = test_set(solver)
    (study, seconds), (alone, baseline) = learnt(solver, seed), learnt(solver, seed, field=False)
    gain = rmse(study.predict(x), solver.number(y)) / rmse(alone.predict(x), solver.number(y))
    scores = beside_rivals(study, solver, seed) | of_number(study, solver, seed, x, y)
    return scores | {"number / alone": gain, "time / alone": seconds / baseline}


def accuracy() -> None:
    numbers = ["number / alone", *NUMBER, "time / alone"]
    for group in ("tuning", "held out"):
        report(group, members(group), compared, ["error", "/ usual", "/ EZyRB", *TRUST], numbers)


def switched(name: str, seed: int) -> Scores:
    """The campaign is for the field only. A second study derives the number from the same runs."""
    solver = FIELDS[name]
    (study, seconds), both = learnt(solver, seed, number=False), empty_study(solver, seed, field=True, number=True)
    both.observe(study.x, study.results("field"))
    return beside_rivals(study, solver, seed) | of_number(both, solver, seed, *test_set(solver)) | {"seconds": seconds}


def switching() -> None:
    for group in (TUNING, HELD_OUT):
        report(group, members(group), switched, ["error", "median", "/ usual", *TRUST, "seconds"], NUMBER)


def fitted_to(folder: Path, name: str, seed: int) -> Scores:
    runs = PUBLIC[name](folder)
    (seen, unseen), low, high = runs.split(seed), runs.x.min(0), runs.x.max(0)
    study = palc.Study(np.c_[low, high], outputs=[as_field(runs.where)], seed=seed, threads=1)
    study.observe(runs.x[seen], runs.y[seen])
    unit, truth = (runs.x - low) / (high - low), runs.y[unseen]
    usual = rivals(unit[seen], runs.y[seen], unit[unseen], truth)[0] / np.sqrt(truth.var(0).mean())
    scores = of_field(study, runs.x[unseen], truth)
    return scores | {"/ usual": scores["error"] / usual}


def public() -> None:
    if folder := os.environ.get("DATA"):
        measure = functools.partial(fitted_to, Path(folder))
        report("public data", list(PUBLIC), measure, ["error", "median", "/ usual", *TRUST])
    else:
        print("\nThe public fields were left out: give their folder with DATA=")


def remeshed() -> None:
    rows: list[list[object]] = []
    for name, moving in ("new in each run", True), ("the field's own", False):
        found = in_parallel([functools.partial(on_meshes, moving, seed) for seed in range(SEEDS)])
        rows.append([name, *(geometric_mean(scores[column] for scores in found) for column in found[0])])
    print_table(["mesh", *found[0]], rows)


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
    choose([accuracy, switching, public, remeshed, size])
