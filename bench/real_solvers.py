"""The default on real solvers, against active learning with one GP."""

import argparse
import dataclasses
import functools
import json
import time
from typing import Any

import numpy as np
from campaign import SEEDS, geometric_mean, hypercube, in_parallel, print_table, rmse
from solvers import SOLVERS

import palc


@dataclasses.dataclass(frozen=True)
class Record:
    error: float  # the RMSE over the response's deviation
    coverage: float
    estimate: float  # the study's own, over the true RMSE
    relapse: float  # the largest rise of the error from a run to a later one, in the last third
    seconds: float  # in libpalc


Records = dict[str, list[Record]]


def campaign(name: str, seed: int, options: dict[str, Any]) -> Record:
    solver = SOLVERS[name]
    test_x, test_y = solver.test_set()
    study = palc.Study([(0, 1)] * solver.d, seed=seed, threads=1, n_initial=0, **options)
    start = hypercube(solver.start, solver.d, seed)
    study.observe(start, [solver(u) for u in start])
    seconds, late = 0.0, []
    for n in range(solver.start, solver.budget + 1):
        began = time.process_time()
        x = study.suggest()
        seconds += time.process_time() - began
        if 3 * n >= 2 * solver.budget:
            late.append(rmse(study.predict(test_x), test_y))
        if n < solver.budget:
            study.observe(x, solver(x))
    lower, upper = study.interval(test_x)
    return Record(
        error=late[-1] / float(test_y.std()),
        coverage=float(np.mean((lower <= test_y) & (test_y <= upper))),
        estimate=float(study.learning_curve()[1][-1]) / late[-1],
        relapse=float(np.max(late / np.minimum.accumulate(late))),
        seconds=seconds,
    )


def measure(names: list[str], seeds: int, options: dict[str, Any]) -> Records:
    records = in_parallel([functools.partial(campaign, name, seed, options) for name in names for seed in range(seeds)])
    return {name: records[k * seeds : (k + 1) * seeds] for k, name in enumerate(names)}


def error(records: Records, names: list[str]) -> float:
    return geometric_mean(record.error for name in names for record in records[name])


def report(default: Records, one_gp: Records) -> None:
    def row(title: str, names: list[str]) -> list[object]:
        theirs, ours = error(one_gp, names), error(default, names)
        coverage = np.mean([record.coverage for name in names for record in default[name]])
        return [title, theirs, ours, ours / theirs, float(coverage)]

    for title, unseen in (("held out", True), ("used in tuning", False)):
        names = [name for name in default if SOLVERS[name].group.endswith("held out") == unseen]
        names.sort(key=lambda name: SOLVERS[name].d)
        rows = [row(f"{name} ({SOLVERS[name].d}, {SOLVERS[name].budget})", [name]) for name in names]
        for span, fewest, most in (("up to 6 inputs", 1, 6), ("7 inputs or more", 7, 100), ("all", 1, 100)):
            if some := [name for name in names if fewest <= SOLVERS[name].d <= most]:
                rows.append(row(f"**{span}**", some))
        if rows:
            print_table([f"{title} (inputs, runs)", "one GP", "default", "ratio", "coverage"], rows)
    every = [record for rows in default.values() for record in rows]
    habits = [
        float(np.mean([0.5 <= record.estimate <= 2 for record in every])),
        f"{sum(record.relapse >= 3 for record in every)} of {len(every)}",
        float(np.median([record.seconds for record in every])),
    ]
    print_table(["estimate within 2 ×", "error tripled late", "median seconds a campaign"], [habits])


def named_by(given: str) -> list[str]:
    """The problems of a group, or else the one problem of that name."""
    return [name for name, solver in SOLVERS.items() if solver.group == given] or [given]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SOLVERS), help="of problems, or of their groups")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--options", type=json.loads, default={}, help="of the study, as JSON")
    parser.add_argument("--efforts", type=float, nargs="+", help="compare these efforts")
    arguments = parser.parse_args()
    names = [name for given in arguments.names for name in named_by(given)]
    seeds = arguments.seeds
    in_parallel([SOLVERS[name].test_set for name in names])
    if arguments.efforts:
        rows = []
        for effort in arguments.efforts:
            records = measure(names, seeds, {"effort": effort})
            seconds = float(np.mean([record.seconds for name in names for record in records[name]]))
            rows.append([effort, error(records, names), seconds])
        print_table(["effort", "error", "seconds a campaign"], rows)
    else:
        report(measure(names, seeds, arguments.options), measure(names, seeds, {"strategy": "alc"}))


if __name__ == "__main__":
    main()
