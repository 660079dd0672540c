"""The keywords of match and calibrate, as the library's arguments."""

import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _convert, _fields, _options
from ._convert import Floats
from ._errors import ArgumentError
from ._fields import At, Shape
from ._handle import Handle
from ._layout import Layout

Arguments = dict[str, Any]


def match(handle: Handle, target: Any, **keywords: Any) -> Arguments:
    """A keyword that is None is left to the library."""
    layout = handle.layout
    arguments: Arguments = layout.targets("target", target)
    shapes = _shapes(handle, target)
    for name, value in keywords.items():
        if value is None:
            continue
        match name:
            case "weights" | "noise_sd":
                arguments |= _spread(name, value, shapes)
            case "fixed" | "rest":
                arguments[name] = layout.some_inputs(name, value)
            case "norm":
                arguments[name] = _convert.line(name, value)
            case "bounds":
                arguments |= _bounds(layout, value)
            case "limits":
                arguments |= _limits(layout, value)
            case "after":
                arguments |= _after(layout, value)
            case _:
                arguments[name] = _convert.number(name, value)
    return arguments


def calibrate(handle: Handle, measured: Any, noise_sd: Any, fixed: Any, discrepancy: bool, seed: Any) -> Arguments:
    arguments: Arguments = {}
    experiments = _convert.numbered(measured)
    for tag, experiment in experiments.items():
        arguments |= _measured(handle, tag, experiment)
        if tag and not experiment:  # it would leave no trace in the arguments
            raise ArgumentError(f"calibrate needs a measurement in each experiment, but {tag} has none")
    arguments |= _noise(noise_sd, {tag: _shapes(handle, experiment) for tag, experiment in experiments.items()})
    arguments |= _fixed(handle.layout, fixed, several="" not in experiments)
    if discrepancy:
        arguments["discrepancy"] = _convert.number("discrepancy", discrepancy)
    if seed is not None:
        arguments["seed"] = _convert.number("seed", _convert.count("seed", seed))
    return arguments


def _shapes(handle: Handle, values: Mapping[str, Any]) -> dict[str, Shape]:
    """The shape of one target or one measurement, for each output among some values."""
    shapes = {}
    for key, value in values.items():
        shapes[key] = handle.layout.fields.get(key, ())
        if isinstance(value, At) and shapes[key]:
            own = handle.get(f"where:{key}")
            components = () if len(own) == math.prod(shapes[key]) else shapes[key][-1:]
            shapes[key] = (len(_fields.places("where", value.where)), *components) if own.size else ()
    return shapes


def _spread(word: str, given: Any, shapes: Mapping[str, Shape]) -> Arguments:
    """Weights or noise by output. If only one output is in question, they need no name."""
    if not isinstance(given, Mapping):
        if len(shapes) > 1:
            raise ArgumentError(f"{word} is {reprlib.repr(given)}, but it must be a dict, with keys in {list(shapes)}")
        given = dict.fromkeys(shapes, given)
    arguments = {}
    for key, value in given.items():
        name = f"{word}[{key!r}]"
        if isinstance(value, At):
            raise ArgumentError(f"{name} is a palc.At, but it takes the places of its output, so give only values")
        if value is not None:
            values = _convert.floats(name, value)
            _check_axes(name, values, shapes.get(key, ()))
            arguments[f"{word}:{key}"] = values.reshape(-1, 1)
    return arguments


def _check_axes(name: str, values: Floats, shape: Shape) -> None:
    """The library gets flat values, so it cannot see a transposed array."""
    have = np.squeeze(values).shape
    for axes in (shape, shape[:-1]):
        wanted = tuple(length for length in axes if length > 1)
        if have != wanted and sorted(have) == sorted(wanted):
            raise ArgumentError(f"{name} has shape {values.shape}, but it needs {axes}; are its axes swapped?")


def _bounds(layout: Layout, given: Any) -> Arguments:
    ends = np.full((layout.d, 2), np.nan)
    if isinstance(given, Mapping):
        for key, pair in given.items():
            j = layout.input("a key of bounds", key)
            values = _convert.floats(f"bounds[{key!r}]", pair)
            if values.shape != (2,):
                raise ArgumentError(f"bounds[{key!r}] is {reprlib.repr(pair)}, but it must be (lower, upper)")
            ends[j] = values
    else:
        ends = np.atleast_2d(_convert.floats("bounds", given))
        if ends.shape != (layout.d, 2):
            raise ArgumentError(f"bounds has shape {ends.shape}, but it needs {(layout.d, 2)}, or to be a dict")
    return {"lower": ends[:, 0], "upper": ends[:, 1]}


def _limits(layout: Layout, given: Any) -> Arguments:
    if isinstance(given, Mapping):
        names = [layout.outputs[layout.output("a key of limits", key)] for key in given]
        pairs = _options.limit_pairs(list(given.values())) if given else np.empty((0, 2))
    else:
        names = list(layout.outputs)
        pairs = _options.limit_pairs(given)
    if len(pairs) != len(names):
        raise ArgumentError(f"limits is {reprlib.repr(given)}, but it needs (lower, upper) for each of {names}")
    return {f"limits:{name}": pair for name, pair in zip(names, pairs, strict=True)}


def _after(layout: Layout, given: Any) -> Arguments:
    if not isinstance(given, tuple | list) or len(given) != 2 or not isinstance(given[1], Mapping):
        raise ArgumentError(f"after is {reprlib.repr(given)}, but it must be a pair: a point, and a dict of outputs")
    point, seen = given
    return {"after": layout.questioned("after", point).ravel()} | layout.targets("seen", seen, places="seen_at")


def _measured(handle: Handle, tag: str, given: Any) -> Arguments:
    if not isinstance(given, Mapping):
        raise ArgumentError(f"measured{tag} is {reprlib.repr(given)}, but it must be a dict, by the names of outputs")
    arguments = {}
    for key, shape in _shapes(handle, given).items():
        name = f"measured{tag}[{key!r}]"
        value = given[key]
        if isinstance(value, At):
            arguments[f"at{tag}:{key}"] = _fields.places(f"the places of {name}", value.where)
            value = value.values
        arguments[f"measured{tag}:{key}"] = _replicates(name, value, shape).reshape(-1, 1)
    return arguments


def _replicates(name: str, given: Any, shape: Shape) -> Floats:
    """One measurement of some shape, or several along a leading axis."""
    values = _convert.floats(name, given)
    if not shape or values.ndim == 0:
        return values
    size = math.prod(shape)
    several = values.size > size and values.size == len(values) * size
    return _fields.values(name, values, shape, len(values) if several else 1)


def _noise(given: Any, shapes: Mapping[str, Mapping[str, Shape]]) -> Arguments:
    """shapes has those of each experiment's measurements, by its tag."""
    together = {key: shape for each in shapes.values() for key, shape in each.items()}
    arguments: Arguments = {}
    for tag, noise in (_convert.numbered(given) if _has_dicts(given) else {"": given}).items():
        if noise is not None:
            arguments |= _spread(f"noise_sd{tag}", noise, shapes.get(tag, together))
    return arguments


def _fixed(layout: Layout, given: Any, several: bool) -> Arguments:
    if given is None:
        return {}
    # A flat list of numbers is one point.
    listed = isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)
    if not _has_dicts(given) and not (several and listed and any(map(np.iterable, given))):
        return {"fixed": layout.some_inputs("fixed", given)}
    arguments = {}
    for tag, point in _convert.numbered(list(given)).items():
        empty = point is None or (isinstance(point, list | tuple) and not point)
        arguments[f"fixed{tag}"] = layout.some_inputs(f"fixed{tag}", {} if empty else point)
    return arguments


def _has_dicts(given: Any) -> bool:
    return isinstance(given, list | tuple) and any(isinstance(each, Mapping) for each in given)
