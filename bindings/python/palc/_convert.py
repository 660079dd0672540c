"""From what users have to the arrays and text that C takes."""

import operator
import os
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Floats = NDArray[np.float64]
Labels = NDArray[np.int64]
Points = ArrayLike | Mapping[str, Any]
FilePath = str | os.PathLike[str]


def floats(name: str, value: object) -> Floats:
    """Real numbers of any type and layout, as contiguous doubles. A masked value becomes NaN."""
    try:
        if isinstance(value, list | tuple) and any(map(_is_missing, value)):
            value = [np.nan if _is_missing(each) else each for each in value]
        elif _is_missing(value):
            value = np.nan
        if hasattr(value, "isna") and np.asarray(value).dtype == object:  # pandas has its own missing value
            value = np.where(value.isna(), np.nan, np.asarray(value))
        array = np.asanyarray(value)
        if array.dtype.kind in "biufO" and value is not None:
            return np.require(np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan)), float, ["C", "A"])
    except (TypeError, ValueError, OverflowError):
        pass
    raise ArgumentError(f"{name} {_culprit(value)}, but it must be real numbers, in rows of equal length")


def _is_missing(value: object) -> bool:
    return type(value).__name__ == "NAType"  # pandas.NA


def is_blank(value: object) -> bool:
    return value is None or _is_missing(value) or (isinstance(value, float) and np.isnan(value))


def plain(value: object) -> str:
    """Anything, as one line of text that the library takes."""
    return " ".join(str(value).replace("\0", " ").encode(errors="replace").decode().split())


def _culprit(value: Any) -> str:
    """Names the first word in a column, or else the whole value."""
    if getattr(value, "ndim", 0) == 1 or isinstance(value, list):
        for row, cell in enumerate(value, 1):
            if isinstance(cell, str):
                return f"has {reprlib.repr(cell)} in row {row}"
    return f"is {reprlib.repr(value)}"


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


def rows(name: str, value: object, d: int) -> Floats:
    """One point or many, as rows."""
    array = floats(name, value)
    if array.ndim > 2:
        raise ArgumentError(f"{name} has shape {array.shape}, but it must have one point in each row")
    if array.ndim == 2:
        return array
    return array.reshape((-1, d) if d == 1 or array.size == 0 else (1, -1))


def numbered(given: object) -> dict[str, Any]:
    """The items of a list by the tags of the library's arguments: #1, #2, … Anything else has an empty tag."""
    if isinstance(given, list | tuple):
        return {f"#{k}": each for k, each in enumerate(given, 1)}
    return {"": given}


def line(name: str, value: object) -> str:
    if isinstance(value, str) and value and "\n" not in value and "\t" not in value:
        return value
    raise ArgumentError(f"{name} is {reprlib.repr(value)}, but each must be one line of printable text")


def text(name: str, value: object) -> bytes:
    """Text or a path."""
    try:
        if isinstance(value, str | os.PathLike) and b"\0" not in (encoded := os.fsencode(value)):
            return encoded
    except UnicodeError:
        pass
    raise ArgumentError(f"{name} is {reprlib.repr(value)}, but it must be text without null characters")
