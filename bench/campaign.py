"""One benchmark campaign, and many at once."""

import dataclasses
import functools
import itertools
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from problems import POOLS, PROBLEMS, Floats
from scipy.stats import qmc
from tqdm import tqdm

import palc

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Outcome:
    rmse: float
    coverage: float  # of the 95% interval


def rmse(predicted: Floats, truth: Floats) -> float:
    return float(np.sqrt(np.mean((predicted - truth) ** 2)))


def assess(study: palc.Study, x: Floats, y: Floats, noisy: bool = False) -> Outcome:
    """If y is noisy, the interval takes in the noise."""
    lower, upper = study.interval(x, noise=noisy)
    return Outcome(rmse(study.predict(x), y), float(np.mean((lower <= y) & (y <= upper))))


def hypercube(n: int, d: int, seed: int) -> Floats:
    """An optimised Latin hypercube from SciPy, so that no method starts from a design of its own."""
    return np.asarray(qmc.LatinHypercube(d, optimization="random-cd", seed=seed).random(n))


def sobol(d: int) -> Floats:
    return np.asarray(qmc.Sobol(d, seed=0).random(2048))


def on_function(name: str, seed: int, options: dict[str, Any], batch: int = 1) -> Outcome:
    problem, rng = PROBLEMS[name], np.random.default_rng(seed)
    start = hypercube(problem.budget if options.get("strategy") == "lhd" else problem.start, problem.d, seed)
    study = palc.Study([(0, 1)] * problem.d, seed=seed, threads=1, n_initial=0, budget=problem.budget, **options)
    study.observe(start, problem.observe(start, rng))
    while left := problem.budget - len(study.y):
        x = study.suggest(min(batch, left))
        study.observe(x, problem.observe(x, rng))
    test = sobol(problem.d)
    return assess(study, test, problem.truth(test))


def on_pool(name: str, seed: int, options: dict[str, Any], folder: Path) -> Outcome:
    """A random quarter is held out for testing. The start is drawn at random from the rest."""
    pool = POOLS[name]
    x, y = pool.read(folder)
    test, rows = np.split(np.random.default_rng(seed).permutation(len(y)), [len(y) // 4])
    bounds = np.column_stack([x.min(0), x.max(0)])
    study = palc.Study(bounds, candidates=x[rows], seed=seed, threads=1, n_initial=0, **options)
    study.observe(x[rows[: pool.start]], y[rows[: pool.start]])
    unused = list(rows[pool.start :])
    for _ in range(pool.budget - pool.start):
        point = study.suggest()
        study.observe(point, y[unused.pop(int(np.argmax((x[unused] == point).all(1))))])
    return assess(study, x[test], y[test], noisy=True)


@functools.cache
def _workers() -> ProcessPoolExecutor:
    os.environ.update(OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    return ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))


def in_parallel(jobs: Sequence[Callable[[], T]]) -> list[T]:
    running = [_workers().submit(job) for job in jobs]
    return [future.result() for future in tqdm(running, unit="campaign", leave=False, disable=None)]


def kept(name: str, work: Callable[[], Any]) -> Floats:
    """Numbers that do not depend on libpalc, such as a test set or a rival's result. They are worked out once."""
    path = Path(__file__).parents[1] / f"build/solver-cache/{name}.npy"
    if not path.exists():
        values = np.asarray(work(), float)
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, values)
    return np.asarray(np.load(path))


def own_time(study: palc.Study, simulate: Callable[[Floats], Any], budget: int | None, cost: Any = None) -> float:
    """Runs a campaign and fits it, and returns the processor time that libpalc took."""
    solving, began = 0.0, time.process_time()

    def timed(x: Floats) -> Any:
        nonlocal solving
        before, result = time.process_time(), simulate(x)
        solving += time.process_time() - before
        return result

    study.run(timed, budget, cost=cost, progress=False).error()
    return time.process_time() - began - solving


def choose(parts: Sequence[Callable[[], None]]) -> None:
    """Runs the parts that the command line names, or all."""
    named = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or named:
        named[name]()


SEEDS = int(os.environ.get("SEEDS") or 3)


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown."""
    print()
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
