"""Outputs that are whole fields, and the options that describe them to the library."""

import dataclasses
import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert
from ._convert import Floats
from ._errors import ArgumentError

Shape = tuple[int, ...]


@dataclasses.dataclass(frozen=True, eq=False)
class Field:
    """An output with a value at each of many places, such as a shape, a map of stress or a history.

    where has a row of 1 to 4 coordinates for each place, and lets the model follow a front that moves.
    shape is that of one run's values. Its last axis holds the components, if a place has several.
    """

    name: str
    where: ArrayLike | None = None
    shape: int | Sequence[int] | None = None


@dataclasses.dataclass(frozen=True, eq=False)
class At:
    """A field's values at places of their own: a run's mesh or time steps, or sensors that are not on nodes.

    where has a row of coordinates for each place, as the field's has. values has a value, or a row of components, for
    each. It can stand for a field's values in `observe`, in the result of a solver, and in a target or a measurement.
    In a measurement, values may have a leading axis of replicates.

        study.observe(x, {"temperature": palc.At(times, temperatures)})
    """

    where: ArrayLike
    values: ArrayLike


ByOutput = Mapping[str, ArrayLike | At]


def places(name: str, where: object) -> Floats:
    """A row for each place. A flat list has one coordinate for each."""
    array = _convert.floats(name, where)
    if array.ndim > 2:
        raise ArgumentError(f"{name} has shape {array.shape}, but it needs a row of coordinates for each place")
    return array if array.ndim == 2 else array.reshape(-1, 1)


def placed(name: str, given: At) -> tuple[Floats, Floats]:
    """The places, and a column with their values."""
    where, own = places(f"the places of {name}", given.where), _convert.floats(name, given.values)
    if own.shape[:1] != where.shape[:1] and own.size != len(where):
        raise ArgumentError(
            f"{name} has values of shape {own.shape}, but it needs a row for each of {len(where)} places"
        )
    return where, own.reshape(-1, 1)


def split(outputs: Any) -> tuple[tuple[str, ...], list[Field]]:
    """The names of the numbers among some outputs, and the fields."""
    listed = [outputs] if isinstance(outputs, str | Field) else outputs
    if isinstance(listed, Mapping) or not np.iterable(listed) or not len(listed := list(listed)):
        raise ArgumentError(f"outputs is {reprlib.repr(outputs)}, but it must be a list of names")
    names = tuple(_convert.line("one of outputs", each) for each in listed if not isinstance(each, Field))
    return names, [each for each in listed if isinstance(each, Field)]


def options(outputs: Any) -> dict[str, Any]:
    """The option outputs, as the library's simple ones."""
    names, fields = split(outputs)
    lines, coordinates = [], {}
    for field in fields:
        name, shape = _convert.line("a field's name", field.name), field.shape
        if field.where is not None:
            where = coordinates[f"where:{name}"] = _convert.rows(f"where, of the field {name!r},", field.where, 1)
            shape = len(where) if shape is None else shape
        lengths = [] if shape is None else np.atleast_1d(np.array(shape, object)).tolist()
        lines.append("\t".join([name, *(str(_convert.count(f"the shape of {name!r}", n, least=1)) for n in lengths)]))
    return {"outputs": "\n".join(names) or None} | ({"fields": "\n".join(lines)} if lines else {}) | coordinates


def shapes(lines: str) -> dict[str, Shape]:
    """Reads the library's option fields."""
    return {name: tuple(map(int, rest)) for name, *rest in (line.split("\t") for line in lines.split("\n") if line)}


def derived(given: Any) -> str | None:
    """The option derived, as lines."""
    if not isinstance(given, Mapping) or any(isinstance(rule, str) or np.size(rule) != 2 for rule in given.values()):
        raise ArgumentError(f'derived is {reprlib.repr(given)}, but it must be like {{"peak": ("max", "stress")}}')
    rules = ([_convert.line("a part of derived", part) for part in (name, *rule)] for name, rule in given.items())
    return "\n".join(map("\t".join, rules)) or None


def values(name: str, given: object, shape: Shape, n: int) -> Floats:
    """n rows with the values of a field."""
    array, size = _convert.floats(name, given), math.prod(shape)
    whole = np.squeeze(array).shape if n == 1 else array.shape[1:] if array.shape[:1] == (n,) else None
    if array.size == n * size and (size == 1 or whole in (shape, (size,), tuple(k for k in shape if k > 1))):
        return array.reshape(n, size)
    wanted = shape if n == 1 else (n, *shape)
    hint = "; are its axes swapped?" if sorted(array.shape) == sorted(wanted) else ""
    raise ArgumentError(f"{name} has shape {array.shape}, but it needs {wanted}{hint}")
