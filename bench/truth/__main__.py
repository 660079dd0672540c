"""Tries every answer against a known truth. The exit status is 1 if a bar is not cleared."""

import argparse
import functools
import multiprocessing
import pathlib
import sys
from collections.abc import Iterator
from concurrent import futures

from . import table
from .examine import examine
from .scores import Outcome

FULL, SHORT = 300, 24


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m truth", description=__doc__)
    parser.add_argument("--studies", type=int, help=f"how many; {FULL}, or {SHORT} with --short")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seed", type=int, nargs="+", help="only these studies")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes")
    parser.add_argument("--effort", type=float, default=0.25, help="the studies' option of that name")
    parser.add_argument("--short", action="store_true", help="few studies, and bars that catch only gross errors")
    parser.add_argument("--verbose", action="store_true", help="show each study's answers")
    parser.add_argument("--pairs", type=pathlib.Path, help="a file for the table of every pair of features")
    options = parser.parse_args()
    if options.studies is None:
        options.studies = SHORT if options.short else FULL
    if min(options.studies, options.jobs) < 1:
        parser.error("--studies and --jobs must be at least 1")
    if min(options.seed or [options.first_seed]) < 0:
        parser.error("a seed cannot be negative")
    return options


def examine_all(seeds: list[int], effort: float, jobs: int) -> Iterator[Outcome]:
    job = functools.partial(examine, effort=effort)
    if jobs == 1:
        yield from map(job, seeds)
        return
    context = multiprocessing.get_context("spawn")  # A forked process cannot use a study.
    with futures.ProcessPoolExecutor(jobs, context) as pool:
        yield from pool.map(job, seeds)


def main() -> int:
    options = arguments()
    seeds = options.seed or list(range(options.first_seed, options.first_seed + options.studies))
    outcomes = []
    for outcome in examine_all(seeds, options.effort, options.jobs):
        outcomes.append(outcome)
        if options.verbose:
            print(table.details(outcome), end="\n\n", flush=True)
    if not (options.seed and options.verbose):
        print(table.summary(outcomes, options.effort, options.short))
    if options.pairs:
        options.pairs.write_text(table.by_features(outcomes, 2) + "\n", encoding="utf-8")
    return 1 if table.shortfalls(outcomes, options.short) else 0


if __name__ == "__main__":
    sys.exit(main())
