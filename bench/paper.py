"""Tables 1 and 2 of Lee, Wang, Wu, Cai and Yue, and their learning curves. Usage: paper.py PICTURE"""

import functools
import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from campaign import hypercube, in_parallel, print_table, sobol
from problems import PROBLEMS, Floats

import palc

SEEDS = 10
STRATEGIES = ["random", "lhd", "alm", "palm", "alc", "palc-nog", "palc"]
PUBLISHED = {
    "paper1d": [0.395, 0.332, 0.352, 0.072, 0.272, 0.051, 0.048],
    "paper2d": [0.044, 0.046, 0.060, 0.019, 0.039, 0.026, 0.016],
}
# The problem of each study, and the options of the paper's strategies in it.
STUDIES: dict[str, tuple[str, dict[str, Any]]] = {
    "paper1d": ("paper1d", {"partition": lambda x: x[:, 0] > 0.5}),
    "paper2d, region known": ("paper2d", {"partition": lambda x: (x < 2 / 3).all(1), "kernel": "rbf"}),
    "paper2d, region from slopes": ("paper2d", {"partition": "gradient", "kernel": "rbf"}),
}


def learning_curve(title: str, method: str, seed: int) -> Floats:
    """The test RMSE from the start to the budget."""
    name, given = STUDIES[title]
    problem, rng = PROBLEMS[name], np.random.default_rng(seed)
    test_x = sobol(problem.d)[:1000]
    options: dict[str, Any] = {"test_x": test_x, "test_y": problem.truth(test_x), "seed": seed, "threads": 1}
    if method != "default":
        options |= {"strategy": method, **given}

    def errors(start: int, budget: int) -> Floats:
        study, x = (
            palc.Study([(0, 1)] * problem.d, n_initial=0, budget=budget, **options),
            hypercube(start, problem.d, seed),
        )
        study.observe(x, problem.observe(x, rng))
        if budget > start:
            study.run(lambda x: problem.observe(x, rng), progress=False)
        return study.learning_curve()[1]

    if method == "lhd":  # a design of its own at each size
        return np.concatenate([errors(n, n) for n in range(problem.start, problem.budget + 1)])
    return errors(problem.start, problem.budget)


def main(picture: str) -> None:
    figure, axes = plt.subplots(1, len(STUDIES), figsize=(16, 4.5), layout="tight")
    for ax, (title, (name, _)) in zip(axes, STUDIES.items(), strict=True):
        rows, published = [], PUBLISHED[name]
        for method, theirs in zip([*STRATEGIES, "default"], [*published, ""], strict=True):
            curves = np.array(in_parallel([functools.partial(learning_curve, title, method, s) for s in range(SEEDS)]))
            rows.append([method, curves[:, -1].mean(), curves[:, -1].std(ddof=1), theirs])
            ax.semilogy(PROBLEMS[name].start + np.arange(curves.shape[1]), curves.mean(0), label=method)
        print_table([title, "mean RMSE", "sd", "published"], rows)
        ax.set(title=title, xlabel="runs", ylabel=f"mean RMSE over {SEEDS} seeds")
    axes[0].legend(ncols=2)
    figure.savefig(picture)
    print(f"\nSaved {picture}")


if __name__ == "__main__":
    main(sys.argv[1])
