"""The true Sobol indices, by brute force. Under a constraint they mean what docs/questions.md says."""

import numpy as np

from .case import POPULATION, Case
from .formulas import Floats

BINS = 64


def indices(case: Case, name: str) -> Floats:
    """A row of first-order indices, and one of total indices."""
    rng = case.random("Sobol")
    x = case.spread(rng, 2 * POPULATION)
    y = case.truth(x)[name]
    table = np.empty((2, case.d))
    for j, each in enumerate(case.inputs):
        table[0, j] = explained(x[:, j], y, bool(each.values))
        other = case.truth(redrawn(case, rng, x, j))[name]
        table[1, j] = np.mean((y - other) ** 2) / 2
    return table / float(np.var(y))


def explained(column: Floats, y: Floats, discrete: bool) -> float:
    """The variance of the mean of y, given one input."""
    ranks = np.argsort(np.argsort(column))
    bins = np.unique(column, return_inverse=True)[1] if discrete else ranks * BINS // len(y)
    means = np.bincount(bins, y) / np.bincount(bins)
    return float(np.var(means[bins]))


def redrawn(case: Case, rng: np.random.Generator, x: Floats, j: int) -> Floats:
    """The points with one input drawn again, as far as the constraint allows."""
    result = x.copy()
    waiting = np.arange(len(x))
    for _ in range(100):
        proposal = x[waiting]
        proposal[:, j] = case.inputs[j].quantile(rng.random(len(waiting)))
        allowed = case.allows(proposal)
        result[waiting[allowed]] = proposal[allowed]
        waiting = waiting[~allowed]
    return result
