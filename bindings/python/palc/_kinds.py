"""The kinds of input other than a real number, and the line of text that the library takes for each."""

import dataclasses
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


Input = ArrayLike | Integer | Levels | Choice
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
    return given


def _kind(given: object) -> str:
    match given:
        case Integer():
            return "integer"
        case Levels(values):
            return " ".join(["levels", *map(repr, values)])
        case Choice(labels):
            return "\t".join(["choice", *(_convert.line("a label", label) for label in labels)])
    return "real"
