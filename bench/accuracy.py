"""Error for a fixed number of runs: the default against one GP, on functions and on real pools."""

import argparse
import functools
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from campaign import Outcome, geometric_mean, in_parallel, on_function, on_pool, print_table
from problems import POOLS, PROBLEMS

Method = Callable[[str, int], Outcome]


def compare(title: str, names: Iterable[str], methods: Mapping[str, Method], seeds: int) -> None:
    """Prints geometric mean RMSEs. The second method is the baseline, and the third is the default."""
    rows: list[list[Any]] = []
    for name in names:
        jobs = [functools.partial(method, name, seed) for method in methods.values() for seed in range(seeds)]
        outcomes = in_parallel(jobs)
        errors = [geometric_mean(o.rmse for o in outcomes[k * seeds : (k + 1) * seeds]) for k in range(len(methods))]
        coverage = float(np.mean([o.coverage for o in outcomes[2 * seeds : 3 * seeds]]))
        rows.append([name, *errors, errors[2] / errors[1], coverage])
    columns = list(zip(*rows, strict=True))
    overall = ["**all**", *map(geometric_mean, columns[1:-1]), float(np.mean(columns[-1]))]
    print_table([title, *methods, "default / ALC", "coverage"], [*rows, overall])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--data", type=Path, help="the folder of real pools")
    arguments = parser.parse_args()

    for group in dict.fromkeys(problem.group for problem in PROBLEMS.values()):
        methods: dict[str, Method] = {
            "Latin hypercube": functools.partial(on_function, options={"strategy": "lhd"}),
            "ALC": functools.partial(on_function, options={"strategy": "alc"}),
            "default": functools.partial(on_function, options={}),
        }
        if group == "heterogeneous":
            methods["default, batches of 4"] = functools.partial(on_function, options={}, batch=4)
        compare(group, [name for name, problem in PROBLEMS.items() if problem.group == group], methods, arguments.seeds)

    if arguments.data:
        settings = {"random": {"strategy": "random"}, "ALC": {"strategy": "alc"}, "default": {}}
        methods = {name: functools.partial(on_pool, options=o, folder=arguments.data) for name, o in settings.items()}
        compare("real pools", POOLS, methods, arguments.seeds)
    else:
        print("\nThe real pools were left out: give their folder with DATA=")


if __name__ == "__main__":
    main()
