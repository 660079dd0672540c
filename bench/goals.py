"""Finding a limit, finding the best design, and Sobol indices, beside their rivals. Usage: goals.py [PART ...]"""

import functools
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import optimisers
from campaign import geometric_mean, hypercube, in_parallel, print_table
from problems import Floats
from scipy.optimize import differential_evolution
from solvers import SOLVERS, Solver
from solvers.optima import OPTIMA, SMOOTH
from solvers.registry import CACHE

import palc

SEEDS = 3
LIMITED = [
    *("stall_lift", "hydrogen_ignition", "plasmon_dip", "heat_pump_cop", "two_phase_drop", "amplifier_gain"),
    *(name for name, solver in SOLVERS.items() if solver.group == "held out"),
]
SAFE_SHARE, BUDGET_SHARE = 0.8, 2 / 3
LEAST_REGRET = 1e-4  # of the response's deviation

Method = Callable[[str, int], float]


def started(solver: Solver, seed: int, **options: Any) -> palc.Study:
    study = palc.Study([(0, 1)] * solver.d, seed=seed, threads=1, n_initial=0, **options)
    start = hypercube(solver.start, solver.d, seed)
    study.observe(start, [solver(u) for u in start])
    return study


def wrong_side(name: str, seed: int, goal: str) -> float:
    """How many test points are misjudged, and at least 1. The goal "U" runs the point of least |mean − limit| / sd."""
    solver = SOLVERS[name]
    test_x, test_y = solver.test_set()
    limit, budget = float(np.quantile(test_y, SAFE_SHARE)), int(BUDGET_SHARE * solver.budget)
    if goal == "U":
        study, rng = started(solver, seed, limits=(None, limit), partition="none"), np.random.default_rng(seed)
        while len(study.y) < budget:
            cloud = rng.random((10_000, solver.d))
            mean, sd = study.predict(cloud, return_std=True)
            x = cloud[np.argmin(np.abs(mean - limit) / (sd + 1e-300))]
            study.observe(x, solver(x))
    else:
        study = started(solver, seed, limits=(None, limit), goal=goal).run(solver, budget, progress=False)
    return max(1.0, float(np.sum((study.probability(test_x) > 0.5) != (test_y <= limit))))


def measure(names: list[str], methods: Mapping[str, Method]) -> Floats:
    """An entry for each problem, method and seed."""
    jobs = [functools.partial(m, name, seed) for name in names for m in methods.values() for seed in range(SEEDS)]
    return np.reshape(in_parallel(jobs), (len(names), len(methods), SEEDS))


def report(title: str, problems: list[Solver], methods: list[str], figures: Floats) -> None:
    """The last method is compared with each of the others."""

    def row(label: str, chosen: list[bool]) -> list[object]:
        *theirs, ours = (geometric_mean(figures[chosen, k].ravel()) for k in range(len(methods)))
        return [label, *theirs, ours, *(ours / each for each in theirs)]

    groups = {f"{p.name} ({p.d})": [q is p for q in problems] for p in problems}
    groups["**used in tuning**"] = [p.group != "held out" for p in problems]
    groups["**held out**"] = [p.group == "held out" for p in problems]
    groups["**smooth**"] = [p.name in SMOOTH for p in problems]
    groups["**all**"] = [True] * len(problems)
    header = [title, *methods, *(f"over {name}" for name in methods[:-1])]
    print_table(header, [row(label, chosen) for label, chosen in groups.items() if any(chosen)])


def limit() -> None:
    in_parallel([SOLVERS[name].test_set for name in LIMITED])
    goals = {"one GP, U": "U", '"accuracy"': "accuracy", '"limit"': "limit"}
    figures = measure(LIMITED, {title: functools.partial(wrong_side, goal=goal) for title, goal in goals.items()})
    report("points on the wrong side (inputs)", [SOLVERS[name] for name in LIMITED], list(goals), figures)


def by_libpalc(name: str, seed: int) -> float:
    solver = OPTIMA[name]
    return float(started(solver, seed, goal="minimize").run(solver, solver.budget, progress=False).y.min())


def least_and_spread(name: str) -> Floats:
    """The optimum by differential evolution, and the response's deviation. They are found once and kept."""
    solver, path = OPTIMA[name], CACHE / f"{name}-optimum.npy"
    if not path.exists():
        found = differential_evolution(solver, [(0, 1)] * solver.d, popsize=8, maxiter=60, tol=1e-7, rng=0)
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, [found.fun, np.std([solver(u) for u in hypercube(128, solver.d, 0)])])
    return np.asarray(np.load(path))


def optimum() -> None:
    methods: dict[str, Method] = {"BoTorch": optimisers.botorch, "egobox": optimisers.egobox, "libpalc": by_libpalc}
    least, spread = np.transpose(in_parallel([functools.partial(least_and_spread, name) for name in OPTIMA]))
    found = measure(list(OPTIMA), methods)
    regrets = (found - np.fmin(least, found.min((1, 2)))[:, None, None]) / spread[:, None, None]
    report("regret (inputs)", list(OPTIMA.values()), list(methods), np.fmax(regrets, LEAST_REGRET))


def ishigami_miss(seed: int) -> float:
    a, b = 7, 0.1
    first, second, joint = (1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * np.pi**8 / 225
    exact = np.array([[first, second, 0], [first + joint, second, joint]]) / (first + second + joint)
    study = palc.Study([(-np.pi, np.pi)] * 3, seed=seed, threads=1)
    study.run(lambda x: np.sin(x[0]) * (1 + b * x[2] ** 4) + a * np.sin(x[1]) ** 2, 90, progress=False)
    indices = study.sensitivity()
    return float(np.abs([indices.first, indices.total] - exact).max())


def sensitivity() -> None:
    misses = in_parallel([functools.partial(ishigami_miss, seed) for seed in range(SEEDS)])
    print_table(["Ishigami, 90 runs: seed", "largest miss of the six indices"], enumerate(misses))


PARTS = {part.__name__: part for part in (limit, optimum, sensitivity)}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
