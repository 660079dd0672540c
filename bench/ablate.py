"""What each part of the default model buys: the error without it, over the error with it, on paired seeds.

It needs a library built with the tag "ablate", which reads changes to the model's Tuning from PALC_TUNING.
The group "unseen" is held out: it is for the final check alone.
Every campaign is kept in build/ablation, so a stopped run goes on.
"""

import argparse
import functools
import json
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from campaign import hypercube, in_parallel, print_table, rmse, sobol
from problems import POOLS, PROBLEMS, Floats
from solvers import SOLVERS

import palc

FOLDER = Path(__file__).parents[1] / "build/ablation"
# Each part, with the change that switches it off.
PARTS: dict[str, dict[str, Any]] = json.loads(Path(__file__).with_suffix(".json").read_text())
Record = dict[str, Any]


def problems(data: Path | None) -> dict[str, list[str]]:
    return {
        "solvers": [name for name, solver in SOLVERS.items() if solver.group in ("core", "tuning")],
        "wide": [name for name, solver in SOLVERS.items() if solver.group == "wide, tuning"],
        "unseen": [name for name, solver in SOLVERS.items() if solver.group == "wide, held out"],
        "formulas": [name for name, problem in PROBLEMS.items() if problem.group != "held out"],
        "pools": list(POOLS) if data else [],
    }


def pose(name: str, seed: int, data: Path) -> tuple[Any, Floats, int, tuple[Floats, Floats], dict[str, Any]]:
    """A problem's response at some points, its start, its budget, its test set and its options."""
    rng = np.random.default_rng(seed)
    if name in SOLVERS:
        solver = SOLVERS[name]
        start = hypercube(solver.start, solver.d, seed)
        return lambda x: [solver(u) for u in x], start, solver.budget, solver.test_set(), {}
    if name in PROBLEMS:
        problem, test = PROBLEMS[name], sobol(PROBLEMS[name].d)
        start = hypercube(problem.start, problem.d, seed)
        return functools.partial(problem.observe, rng=rng), start, problem.budget, (test, problem.truth(test)), {}
    pool = POOLS[name]
    x, y = pool.read(data)
    x = (x - x.min(0)) / np.ptp(x, axis=0)
    held, rows = np.split(rng.permutation(len(y)), [len(y) // 4])
    unused = list(rows)

    def look_up(points: Floats) -> list[float]:
        return [y[unused.pop(int(np.argmax((x[unused] == point).all(1))))] for point in points]

    return look_up, x[rows[: pool.start]], pool.budget, (x[held], y[held]), {"candidates": x[rows]}


def campaign(name: str, seed: int, data: Path, runs: str | None, options: dict[str, Any]) -> Record:
    """Runs a campaign, or refits the saved one in `runs`: run by run, or at once with the option "as_table"."""
    respond, start, budget, (test_x, test_y), own = pose(name, seed, data)
    options = dict(options)
    if options.pop("hypercube", False):
        start = hypercube(budget, start.shape[1], seed)
    began, solving = time.process_time(), 0.0
    if runs:
        saved = json.loads(runs)
        saved.pop("search", None)
        for run in saved["observed"] if options.get("as_table") else []:
            run.pop("learnt", None)
        study = palc.Study.__new__(palc.Study)
        study.__setstate__({"_handle": (json.dumps(saved), {})})
    else:
        study = palc.Study([(0, 1)] * start.shape[1], seed=seed, n_initial=0, **own, **options)
    study.configure(threads=1)
    while len(study.y) < budget:
        x = study.suggest(1) if len(study.y) else start
        before = time.process_time()
        y = respond(x)
        solving += time.process_time() - before
        study.observe(x, y)
    estimate, seconds = study.error(), time.process_time() - began - solving
    lower, upper = study.interval(test_x, noise=name in POOLS)
    error = rmse(study.predict(test_x), test_y)
    return {
        "error": error / float(test_y.std()),
        "coverage": float(np.mean((lower <= test_y) & (test_y <= upper))),
        "estimate": estimate / error,
        "seconds": seconds,
        "runs": study.__getstate__()["_handle"][0],
    }


def cached(path: Path, name: str, seed: int, data: Path, refit: Path | None, options: dict[str, Any]) -> Record:
    if not path.exists():
        runs = json.loads((refit / path.name).read_text())["runs"] if refit else None
        path.write_text(json.dumps(campaign(name, seed, data, runs, options)))
    return dict(json.loads(path.read_text()), runs=None)


def measure(title: str, part: dict[str, Any], cases: list[tuple[str, int]], data: Path) -> list[Record]:
    folder = FOLDER / title
    folder.mkdir(parents=True, exist_ok=True)
    refit = FOLDER / part["refit"] if "refit" in part else None
    os.environ.update(PALC_TUNING=json.dumps(part.get("tuning", {})), OPENBLAS_NUM_THREADS="1")
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as workers:
        jobs = [
            workers.submit(cached, folder / f"{name}-{seed}.json", name, seed, data, refit, part.get("options", {}))
            for name, seed in cases
        ]
        return [job.result() for job in jobs]


def compare(without: list[Record], default: list[Record], groups: list[str]) -> list[object]:
    """Geometric means of the ratio of errors, with their standard errors; then coverage, error() and time."""

    def column(records: list[Record], key: str) -> Floats:
        return np.array([record[key] for record in records])

    logs = np.log(column(without, "error") / column(default, "error"))
    parts = [logs[np.array(groups) == group] for group in dict.fromkeys(groups)] + [logs]
    return [
        *(f"{np.exp(part.mean()):.3f} ± {part.std() / np.sqrt(len(part)):.3f}" for part in parts),
        float(column(without, "coverage").mean()),
        float(np.mean(np.abs(np.log2(column(without, "estimate"))) <= 1)),
        float(column(without, "seconds").sum() / column(default, "seconds").sum()),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help="titles in ablate.json, or title=JSON")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--groups", nargs="+", default=["solvers", "wide", "formulas", "pools"])
    parser.add_argument("--data", type=Path, help="the folder of real pools")
    parser.add_argument("--against", default="default", help="the folder of the campaigns to compare with")
    arguments = parser.parse_args()
    names = problems(arguments.data)
    in_parallel([SOLVERS[name].test_set for name in SOLVERS if any(name in names[group] for group in arguments.groups)])
    groups = [group for group in arguments.groups for _ in names[group] for _ in range(arguments.seeds)]
    cases = [(name, seed) for group in arguments.groups for name in names[group] for seed in range(arguments.seeds)]
    measure("default", {}, cases, arguments.data)

    def records(title: str) -> list[Record]:
        return measure(title, PARTS.get(title, {}), cases, arguments.data)

    header = ["without", *dict.fromkeys(groups), "all", "coverage", "error() within 2 ×", "time"]

    def row(given: str) -> list[object]:
        title, _, change = given.partition("=")
        part = json.loads(change) if change else PARTS[title]
        default = records("default, refitted" if "refit" in part else arguments.against)
        return [title, *compare(measure(title, part, cases, arguments.data), default, groups)]

    print_table(header, map(row, arguments.parts))


if __name__ == "__main__":
    main()
