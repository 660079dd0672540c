"""A solver as a benchmark problem."""

import dataclasses
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from problems import Floats
from scipy.stats import qmc

CACHE = Path(__file__).parents[2] / "build/solver-cache"
TEST_POINTS, WIDE_TEST_POINTS = 2048, 1024  # the wide solvers are the slowest

Range = tuple[float, float] | tuple[float, float, str]  # the third entry is "log"
Solve = Callable[..., float]


@dataclasses.dataclass(frozen=True)
class Solver:
    name: str
    group: str
    start: int
    budget: int
    ranges: tuple[Range, ...]
    solve: Solve

    @property
    def d(self) -> int:
        return len(self.ranges)

    def __call__(self, u: Floats) -> float:
        with warnings.catch_warnings(action="ignore"):
            return float(self.solve(*map(along, self.ranges, u)))

    def test_set(self) -> tuple[Floats, Floats]:
        """Sobol points, solved once and kept."""
        points = WIDE_TEST_POINTS if self.group.startswith("wide") else TEST_POINTS
        x, path = qmc.Sobol(self.d, seed=12345).random(points), CACHE / f"{self.name}.npy"
        if not path.exists():
            y = [self(u) for u in x]
            CACHE.mkdir(parents=True, exist_ok=True)
            np.save(path, y)
        return x, np.load(path)


def along(span: Range, fraction: float) -> float:
    low, high = span[0], span[1]
    return float(low * (high / low) ** fraction if len(span) == 3 else low + (high - low) * fraction)


SOLVERS: dict[str, Solver] = {}


def solver(group: str, start: int, budget: int, *ranges: Range) -> Callable[[Solve], Solve]:
    def register(solve: Solve) -> Solve:
        SOLVERS[solve.__name__] = Solver(solve.__name__, group, start, budget, ranges, solve)
        return solve

    return register
