"""The default on real solvers, against the first release and against one GP."""

import argparse
import dataclasses
import functools
import json
import time
from pathlib import Path
from typing import Any

import numpy as np
from campaign import geometric_mean, hypercube, in_parallel, print_table, rmse
from solvers import SOLVERS

import palc


@dataclasses.dataclass(frozen=True)
class Record:
    error: float  # the RMSE over the response's deviation
    coverage: float
    estimate: float  # the study's own, over the true RMSE
    relapse: float  # the largest rise of the error from a run to a later one, in the last third
    regions: int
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
        regions=len(study.regions()),
        seconds=seconds,
    )


def measure(names: list[str], seeds: int, options: dict[str, Any]) -> Records:
    records = in_parallel([functools.partial(campaign, name, seed, options) for name in names for seed in range(seeds)])
    return {name: records[k * seeds : (k + 1) * seeds] for k, name in enumerate(names)}


def read(path: Path) -> Records:
    return {name: [Record(**fields) for fields in rows] for name, rows in json.loads(path.read_text()).items()}


def error(records: Records, names: list[str]) -> float:
    return geometric_mean(record.error for name in names for record in records[name])


def report(default: Records, first: Records, one_gp: Records) -> None:
    def row(title: str, names: list[str]) -> list[object]:
        errors = [error(records, names) for records in (one_gp, first, default)]
        own = [record for name in names for record in default[name]]
        coverage, regions = np.mean([(record.coverage, record.regions) for record in own], 0)
        return [title, *errors, errors[2] / errors[1], float(coverage), float(regions)]

    header = ["one GP", "1.0.0", "default", "default / 1.0.0", "coverage", "regions"]
    for group in sorted({SOLVERS[name].group for name in default}):
        names = [name for name in default if SOLVERS[name].group == group]
        rows = [row(f"{name} ({SOLVERS[name].d}, {SOLVERS[name].budget})", [name]) for name in names]
        if wide := [name for name in names if SOLVERS[name].d >= 5]:
            rows.append(row("**five inputs or more**", wide))
        print_table([f"{group} (inputs, runs)", *header], [*rows, row("**all**", names)])

    def habits(title: str, records: Records) -> list[object]:
        every = [record for rows in records.values() for record in rows]
        core = [record.seconds for name, rows in records.items() if SOLVERS[name].group == "core" for record in rows]
        return [
            title,
            min(float(np.mean([record.coverage for record in rows])) for rows in records.values()),
            float(np.mean([0.5 <= record.estimate <= 2 for record in every])),
            f"{sum(record.relapse >= 3 for record in every)} of {len(every)}",
            float(np.mean(core or [np.nan])),
        ]

    header = ["", "least coverage", "estimate within 2 ×", "error tripled late", "seconds a core campaign"]
    print_table(header, [habits("1.0.0", first), habits("default", default)])


def named_by(given: str) -> list[str]:
    """The problems of a group, or else the one problem of that name."""
    return [name for name, solver in SOLVERS.items() if solver.group == given] or [given]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SOLVERS), help="of problems, or of their groups")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--options", type=json.loads, default={}, help="of the study, as JSON")
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--first-release", type=Path, help="compare with these records of 1.0.0")
    task.add_argument("--efforts", type=float, nargs="+", help="compare these efforts")
    task.add_argument("--record", type=Path, help="write each campaign's figures to this file")
    arguments = parser.parse_args()
    names = [name for given in arguments.names for name in named_by(given)]
    seeds = arguments.seeds
    in_parallel([SOLVERS[name].test_set for name in names])
    if arguments.record:
        records = measure(names, seeds, arguments.options)
        arguments.record.write_text(json.dumps(records, default=dataclasses.asdict))
    elif arguments.efforts:
        rows = []
        for effort in arguments.efforts:
            records = measure(names, seeds, {"effort": effort})
            seconds = float(np.mean([record.seconds for name in names for record in records[name]]))
            rows.append([effort, error(records, names), seconds])
        print_table(["effort", "error", "seconds a campaign"], rows)
    else:
        first = read(arguments.first_release)
        report(measure(names, seeds, arguments.options), first, measure(names, seeds, {"strategy": "alc"}))


if __name__ == "__main__":
    main()
