"""From what users have to the arrays and text that C takes."""

import operator
import os
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Floats = NDArray[np.float64]
Points = ArrayLike | Mapping[str, ArrayLike]
FilePath = str | os.PathLike[str]


def floats(name: str, value: object) -> Floats:
    """Real numbers of any type and layout, as contiguous doubles. A masked value becomes NaN."""
    try:
        array = np.asanyarray(value)
        if array.dtype.kind in "biufO" and value is not None:
            return np.require(np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan)), float, ["C", "A"])
    except (TypeError, ValueError, OverflowError):
        pass
    raise ArgumentError(f"{name} is {reprlib.repr(value)}, but it must be real numbers, in rows of equal length")


def number(name: str, value: object) -> float:
    array = floats(name, value)
    if array.size != 1:
        raise ArgumentError(f"{name} has shape {array.shape}, but it must be one number")
    return float(array.item())


def count(name: str, value: Any, least: int = 0) -> int:
    try:
        if least <= operator.index(value) < 2**63:
            return operator.index(value)
    except TypeError:
        pass
    raise ArgumentError(f"{name} is {reprlib.repr(value)}, but it must be a whole number, {least} or more")


def vector(name: str, value: object, length: int) -> Floats:
    array = floats(name, value)
    if array.size != length or np.squeeze(array).ndim > 1:
        raise ArgumentError(f"{name} has shape {array.shape}, but it needs one value for each of {length} points")
    return array.reshape(length)


def points(name: str, value: Any, d: int, names: Sequence[str]) -> Floats:
    """One point or many, as rows. With named inputs, a DataFrame, a row of one or a dict is matched by name."""
    if isinstance(value, Mapping) or (names and _has_named_inputs(value)):
        value = _by_name(name, value, names)
    array = floats(name, value)
    if array.ndim > 2:
        raise ArgumentError(f"{name} has shape {array.shape}, but it must have one point in each row")
    if array.ndim == 2:
        return array
    return array.reshape((-1, d) if d == 1 or array.size == 0 else (1, -1))


def _has_named_inputs(value: Any) -> bool:
    if hasattr(value, "columns"):
        return True
    return hasattr(value, "keys") and all(isinstance(key, str) for key in value.keys())  # noqa: SIM118


def _by_name(name: str, table: Any, names: Sequence[str]) -> Floats:
    present = list(table.columns if hasattr(table, "columns") else table.keys())
    if not names:
        raise ArgumentError(f"{name} is matched by name, but the study's inputs have none")
    for key in names:
        if present.count(key) != 1:
            raise ArgumentError(f"{name} needs one column named {key!r}, but it has {reprlib.repr(present)}")
    columns = [floats(f"{name}[{key!r}]", table[key]).reshape(-1) for key in names]
    try:
        return np.column_stack(np.broadcast_arrays(*columns))
    except ValueError:
        raise ArgumentError(f"{name} has columns of lengths {[len(column) for column in columns]}") from None


def text(name: str, value: object) -> bytes:
    """Text or a path."""
    try:
        if isinstance(value, str | os.PathLike) and b"\0" not in (encoded := os.fsencode(value)):
            return encoded
    except UnicodeError:
        pass
    raise ArgumentError(f"{name} is {reprlib.repr(value)}, but it must be text without null characters")
