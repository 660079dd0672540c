"""The kinds of input other than a real number, and the line of text that the library takes for each."""

import dataclasses
import math
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert
from ._convert import Floats
from ._errors import ArgumentError


@dataclasses.dataclass(frozen=True)
class Integer:
    """A whole number from lower to upper, both included."""

    lower: int
    upper: int


@dataclasses.dataclass(frozen=True)
class Levels:
    """One of some numbers, such as the gauges in stock."""

    values: Iterable[float]

    def __post_init__(self) -> None:
        values = list(self.values) if isinstance(self.values, Iterable) else self.values
        object.__setattr__(self, "values", tuple(_convert.floats("Levels", values).ravel().tolist()))


@dataclasses.dataclass(frozen=True)
class Choice:
    """One of some labels, which have no order. In arrays it is the label's position from 0; in tables, the label."""

    labels: Iterable[object]

    def __post_init__(self) -> None:
        if isinstance(self.labels, str) or not isinstance(self.labels, Iterable):
            raise ArgumentError(f"Choice has {reprlib.repr(self.labels)}, but it needs a list of labels")
        object.__setattr__(self, "labels", tuple(map(str, self.labels)))


@dataclasses.dataclass(frozen=True)
class Fidelity:
    """The level of the solver, as a dict of two to five labels with the cost of a run. Answers are about the last.

    In arrays it is the label's position from 0, as a Choice is. A point to predict at may leave it out.
    """

    costs: Mapping[str, float]

    def __post_init__(self) -> None:
        if not isinstance(self.costs, Mapping):
            raise ArgumentError(f"Fidelity has {reprlib.repr(self.costs)}, but it needs a dict of labels with costs")


@dataclasses.dataclass(frozen=True)
class _Distribution:
    mean: float
    sd: float


class Normal(_Distribution):
    """An input that varies by chance. This and the next three take its own mean and standard deviation."""


class LogNormal(_Distribution):
    """A positive input whose logarithm is normal."""


class Gumbel(_Distribution):
    """An input that is the largest of many, such as a year's peak load."""


class Weibull(_Distribution):
    """A positive input that is the least of many, such as a strength."""


@dataclasses.dataclass(frozen=True)
class Uniform:
    """An input that varies by chance, evenly. A plain pair of bounds is one that the designer chooses."""

    low: float
    high: float


Input = ArrayLike | Integer | Levels | Choice | Fidelity | _Distribution | Uniform
Bounds = ArrayLike | Iterable[Input] | Mapping[str, Input]


def spell(bounds: Any) -> tuple[Floats, list[str]]:
    """A (lower, upper) row and a kind for each input."""
    inputs = list(bounds.values()) if isinstance(bounds, Mapping) else bounds
    kinds = []
    if isinstance(inputs, list | tuple):
        inputs, kinds = [span(each) for each in inputs], [_kind(each) for each in inputs]
    pairs = _convert.floats("bounds", inputs)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ArgumentError(f"bounds is {reprlib.repr(bounds)}, but it needs a (lower, upper) pair for each input")
    return pairs, kinds or ["real"] * len(pairs)


def span(given: Any) -> Any:
    match given:
        case Integer(lower, upper):
            return lower, upper
        case Levels(values):
            return min(values, default=np.nan), max(values, default=np.nan)
        case Choice(labels):
            return 0, len(list(labels)) - 1
        case Fidelity(costs):
            return 0, len(costs) - 1
    return (0, 1) if _varies(given) else given  # the library works out a distribution's own bounds


def _varies(given: object) -> bool:
    return isinstance(given, _Distribution | Uniform) or hasattr(given, "ppf") or hasattr(given, "icdf")


def _words(name: str, *numbers: object) -> str:
    return " ".join([name, *(repr(_convert.number(f"a parameter of {name}", each)) for each in numbers)])


def _quantiles(frozen: Any) -> str:
    """A distribution of SciPy's, by its values at even steps of a standard normal from -6 to 6."""
    tails = np.array([math.erfc(z / math.sqrt(2)) / 2 for z in np.linspace(6, 0, 301)])
    if hasattr(frozen, "icdf"):  # since SciPy 1.15
        below, above = frozen.icdf, frozen.iccdf
        continuous = not isinstance(frozen, type) and not (hasattr(frozen, "pmf") and frozen.pmf(below(0.5)) > 0)
    else:
        below, above, continuous = frozen.ppf, frozen.isf, hasattr(frozen, "pdf") and hasattr(frozen, "dist")
    if not continuous:
        raise ArgumentError(f"{reprlib.repr(frozen)} must be a continuous distribution that is given its parameters")
    return _words("quantiles", *np.maximum.accumulate(np.r_[below(tails), above(tails[-2::-1])]))


def _kind(given: object) -> str:
    match given:
        case Integer():
            return "integer"
        case Levels(values):
            return " ".join(["levels", *map(repr, values)])
        case Choice(labels):
            return "\t".join(["choice", *(_convert.line("a label", label) for label in labels)])
        case Fidelity(costs):
            labels = (_convert.line("a level", str(label)) for label in costs)
            return "\t".join([_words("fidelity", *costs.values()), *labels])
        case _Distribution(mean, sd):
            return _words(type(given).__name__.lower(), mean, sd)
        case Uniform(low, high):
            return _words("uniform", low, high)
    return _quantiles(given) if _varies(given) else "real"
