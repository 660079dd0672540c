"""Several outputs against one at a time, and discrete inputs against SMT. Usage: spaces.py [PART ...]"""

import functools
import sys
import warnings
from typing import Any

import numpy as np
from campaign import geometric_mean, hypercube, in_parallel, print_table, rmse
from problems import Floats
from scipy.stats import qmc
from solvers.registry import along
from solvers.spaces import MIXED, TRIPLES, Input

import palc

SEEDS, START, BUDGET, TEST_POINTS = 2, 16, 60, 1024


def solve_triple(name: str, units: Floats) -> Floats:
    solve, ranges = TRIPLES[name]
    return np.array([solve(*map(along, ranges, u)) for u in units])


@functools.cache
def triple_test(name: str) -> tuple[Floats, Floats]:
    x = qmc.Sobol(len(TRIPLES[name][1]), seed=0).random(TEST_POINTS)
    return x, solve_triple(name, x)


def output_errors(name: str, outputs: list[int], seed: int) -> Floats:
    test_x, test_y = triple_test(name)
    d = test_x.shape[1]
    study = palc.Study([(0, 1)] * d, outputs=[f"y{k}" for k in outputs], seed=seed, threads=1, n_initial=0)
    start = hypercube(START, d, seed)
    study.observe(start, solve_triple(name, start)[:, outputs])
    study.run(lambda u: solve_triple(name, u[None])[0, outputs], BUDGET, progress=False)
    misses = study.predict(test_x).reshape(TEST_POINTS, -1) - test_y[:, outputs]
    return np.asarray(np.sqrt((misses**2).mean(0)))


def outputs() -> None:
    rows: list[list[Any]] = []
    for name in TRIPLES:
        sets = [[0, 1, 2], [0], [1], [2]]
        errors = in_parallel([functools.partial(output_errors, name, s, seed) for seed in range(SEEDS) for s in sets])
        together, alone = np.log(np.concatenate(errors)).reshape(SEEDS, 2, 3).mean(0)
        rows.append([name, *np.exp(together - alone).tolist(), float(np.exp(np.mean(together - alone)))])
    overall = ["**all**", "", "", "", geometric_mean(row[-1] for row in rows)]
    print_table(["error together / alone", "first", "second", "third", "mean"], [*rows, overall])


def spread(name: str, units: Floats) -> Floats:
    """Points of the unit cube as points of the space, with equal room for each value of a discrete input."""

    def column(kind: Input, u: Floats) -> Floats:
        if isinstance(kind, tuple):
            return kind[0] + u * (kind[1] - kind[0])
        values = np.arange(len(kind)) if isinstance(kind[0], str) else np.array(kind)
        return np.asarray(values[(u * len(kind)).astype(int)], float)

    return np.column_stack([column(kind, u) for kind, u in zip(MIXED[name].inputs, units.T, strict=True)])


def by_libpalc(name: str, seed: int, test: Floats) -> Floats:
    def declare(kind: Any) -> Any:
        if isinstance(kind, range):
            return palc.Integer(kind[0], kind[-1])
        if isinstance(kind, list):
            return palc.Choice(kind) if isinstance(kind[0], str) else palc.Levels(kind)
        return kind

    study = palc.Study([declare(kind) for kind in MIXED[name].inputs], seed=seed, threads=1)
    return study.run(MIXED[name], BUDGET, progress=False).predict(test)


def by_smt(name: str, seed: int, test: Floats, kernel: str) -> Floats:
    """Kriging on an optimised Latin hypercube of the whole budget. SMT takes a level as its position."""
    from smt import design_space as space
    from smt.applications.mixed_integer import MixedIntegerKrigingModel
    from smt.surrogate_models import KRG, MixIntKernelType

    def declare(kind: Any) -> Any:
        if isinstance(kind, range):
            return space.IntegerVariable(kind[0], kind[-1])
        if isinstance(kind, list):
            return space.CategoricalVariable(kind) if isinstance(kind[0], str) else space.OrdinalVariable(kind)
        return space.FloatVariable(*kind)

    def coded(x: Floats) -> Floats:
        x = x.copy()
        for j, kind in enumerate(problem.inputs):
            if isinstance(kind, list) and not isinstance(kind[0], str):
                x[:, j] = np.searchsorted(kind, x[:, j])
        return x

    problem = MIXED[name]
    x = spread(name, hypercube(BUDGET, len(problem.inputs), seed))
    options = {"corr": "matern52" if kernel == "GOWER" else "squar_exp", "hyper_opt": "Cobyla", "print_global": False}
    inputs = space.DesignSpace([declare(kind) for kind in problem.inputs])
    with warnings.catch_warnings(action="ignore"):
        model = MixedIntegerKrigingModel(
            KRG(design_space=inputs, categorical_kernel=MixIntKernelType[kernel], **options)
        )
        model.set_training_values(coded(x), np.array([problem(row) for row in x]))
        model.train()
        return np.asarray(model.predict_values(coded(test))).ravel()


def mixed() -> None:
    methods = {
        "SMT, Gower": functools.partial(by_smt, kernel="GOWER"),
        "SMT, relaxed": functools.partial(by_smt, kernel="CONT_RELAX"),
        "libpalc": functools.partial(by_libpalc),
    }
    rows = []
    for name, problem in MIXED.items():
        test = spread(name, qmc.Sobol(len(problem.inputs), seed=0).random(TEST_POINTS))
        truth = np.array([problem(row) for row in test])
        jobs = [functools.partial(method, name, seed, test) for method in methods.values() for seed in range(SEEDS)]
        errors = np.reshape([rmse(predicted, truth) / truth.std() for predicted in in_parallel(jobs)], (-1, SEEDS))
        *theirs, ours = map(geometric_mean, errors)
        rows.append([name, *theirs, ours, ours / min(theirs)])
    print_table(["mixed inputs", *methods, "libpalc / the better SMT"], rows)


PARTS = {part.__name__: part for part in (outputs, mixed)}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
