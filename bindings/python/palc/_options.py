"""Keyword options, as a palc_options handle."""

import contextlib
import ctypes
import dataclasses
import math
import numbers
import os
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _fields
from ._callback import Callback, PointFunction
from ._convert import FilePath, Floats, Points
from ._errors import ArgumentError
from ._fields import ByOutput, Field
from ._layout import Layout
from ._library import call

Limit = tuple[float | None, float | None]


class Options(TypedDict, total=False):
    """The keyword options of a study. docs/options.md explains them."""

    outputs: Sequence[str | Field] | None
    derived: Mapping[str, tuple[str, str]] | None
    correlation: Mapping[tuple[str, str], float] | ArrayLike | None
    risk: float | None
    target: ByOutput | Sequence[ByOutput] | None
    output_weights: ArrayLike | Mapping[str, float] | None
    inequalities: tuple[ArrayLike, ArrayLike] | None
    equalities: tuple[ArrayLike, ArrayLike] | None
    feasible: PointFunction | None
    limits: Limit | Mapping[str, Limit] | None
    goal: str | None
    objective: str | Mapping[str, str] | None
    partition: str | PointFunction | tuple[Points, ArrayLike] | None
    n_regions: int | None
    strategy: str | None
    kernel: str | None
    hyperparameters: Mapping[str, ArrayLike] | None
    noise_variance: float | None
    n_initial: int | None
    n_candidates: int | None
    candidates: Points | None
    reference: Points | None
    weights: ArrayLike | None
    log_inputs: bool | Sequence[bool] | Sequence[str] | None
    log_output: bool | Sequence[bool] | Sequence[str] | None
    budget: int | None
    tolerance: ArrayLike | Mapping[str, float] | None
    metric: str | None
    test_x: Points | None
    test_y: Points | None
    effort: float | None
    seed: int | None
    threads: int | None
    autosave: FilePath | None


FUNCTIONS = ("partition", "feasible")
_HYPERPARAMETERS = ("variance", "lengths", "noise_variance", "mean")
_POINT_SETS = ("candidates", "add_candidates", "reference", "test_x", "partition_points")
_ANY_ERROR = 1e100  # the tolerance of an output that has none


@contextlib.contextmanager
def native(options: Mapping[str, Any], layout: Layout, callbacks: list[Callback]) -> Iterator[object]:
    """Yields the handle. Functions are appended to callbacks, which must outlive the study."""
    handle = ctypes.c_void_p()
    call("options_create", ctypes.byref(handle))
    try:
        for name, value in _flatten(options, layout).items():
            if name in FUNCTIONS and callable(value):
                callbacks.append(Callback(name, value))
                call(f"options_set_{name}", handle, callbacks[-1].pointer, None)
            elif value is None or isinstance(value, str | os.PathLike):
                encoded = None if value is None else _convert.text(name, value)
                call("options_set_text", handle, _convert.text("an option", name), encoded)
            else:
                array = layout.questioned(name, value) if name in _POINT_SETS else _convert.rows(name, value, 1)
                call("options_set_array", handle, _convert.text("an option", name), array.ctypes.data, *array.shape)
        yield handle
    finally:
        call("options_destroy", handle)


def outputs_layout(layout: Layout, options: Mapping[str, Any]) -> Layout:
    """Adds a new study's outputs, so that its other options can name them."""
    names, fields = (("y",), []) if options.get("outputs") is None else _fields.split(options["outputs"])
    derived = options["derived"] if isinstance(options.get("derived"), Mapping) else {}
    lines = _fields.options(fields)["fields"] if fields else ""
    return dataclasses.replace(layout, outputs=(*names, *derived), fields=_fields.shapes(lines))


def _flatten(options: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    """Spells Python's compound options as the library's simple ones."""
    flat = dict(options)
    if flat.get("outputs") is not None:
        flat |= _fields.options(flat["outputs"])
    if "target" in flat:
        flat |= _targets(flat.pop("target"), layout)
    if "hyperparameters" in flat:
        fixed = flat.pop("hyperparameters")
        if fixed is not None and not (isinstance(fixed, Mapping) and set(fixed) <= set(_HYPERPARAMETERS)):
            raise ArgumentError(f"hyperparameters is {fixed!r}, but it must be a dict with keys in {_HYPERPARAMETERS}")
        for name in set(fixed or {}) & set(flat):
            raise ArgumentError(f"{name} is given twice: by itself and in hyperparameters")
        flat = dict.fromkeys(_HYPERPARAMETERS) | flat | dict(fixed or {})
    if isinstance(flat.get("partition"), tuple | list) and len(flat["partition"]) == 2:
        flat["partition_points"], flat["partition_labels"] = flat["partition"]
        flat["partition"] = "labels"
    elif "partition" in flat:
        flat = {"partition_points": None, "partition_labels": None} | flat
    return {name: None if value is None else _simple(name, value, layout) for name, value in flat.items()}


def _targets(given: Any, layout: Layout) -> dict[str, Any]:
    """The option target, which is one target or a list of typical ones."""
    targets = _convert.numbered(given)
    if given is None or not targets:
        return {"target:": None}
    flat: dict[str, Any] = {}
    for tag, target in targets.items():
        flat |= layout.targets(f"target{tag}", target, places=f"at{tag}")
    return flat


def _switched_on(option: str, flags: Mapping[Any, Any], names: list[str]) -> list[str]:
    """The names that a dict sets. Its keys are names or positions."""
    known: dict[Any, str] = {name: name for name in names}
    known |= dict(enumerate(names)) | dict(enumerate(names, -len(names)))
    if unknown := [key for key in flags if key not in known]:
        raise ArgumentError(f"{option} has {unknown[0]!r}, which is an unknown output: the outputs are {names}")
    return [known[key] for key in flags if flags[key]]


def _simple(name: str, value: Any, layout: Layout) -> Any:
    match name:
        case "seed" if isinstance(value, numbers.Integral):
            return str(value)
        case "derived":
            return _fields.derived(value)
        case "objective" if isinstance(value, Mapping):
            return "\n".join("\t".join(_convert.line(name, part) for part in pair) for pair in value.items())
        case "correlation" if isinstance(value, Mapping):
            return _correlation(value, layout)
        case "log_inputs":
            return _flags(name, value, layout.names, layout.d, "input")
        case "log_output" if not isinstance(value, numbers.Real | np.bool_ | str):
            names = [*layout.outputs, *layout.fields]
            chosen = _switched_on(name, value, names) if isinstance(value, Mapping) else value
            return _flags(name, chosen, names, len(names), "output")
        case "log_output" if isinstance(value, str):
            return _simple(name, [value], layout)
        case "tolerance":
            return layout.per_output(name, value, _ANY_ERROR)
        case "output_weights":
            return layout.per_output(name, value, 1)
        case "limits":
            return limit_pairs(layout.per_output(name, value, (None, None)))
        case "inequalities" | "equalities":
            return _constraints(name, value, layout.d)
        case "test_y" if layout.m > 1 and hasattr(value, "keys"):
            return layout.results_in(name, value, max((np.size(value[key]) for key in value), default=0))[:, : layout.m]
    return value


def _flags(name: str, chosen: Any, names: Sequence[str], count: int, noun: str) -> list[bool]:
    if isinstance(chosen, bool | np.bool_):
        return [bool(chosen)] * count
    items = np.atleast_1d(np.asarray(chosen, dtype=object)).ravel().tolist()
    if all(item in names for item in items):
        return [each in items for each in names] or [False] * count
    if all(isinstance(item, bool | np.bool_) for item in items):  # [0, 1] could be flags or indices
        return [bool(item) for item in items]
    raise ArgumentError(
        f"{name} is {reprlib.repr(chosen)}, but it must be True, names of {noun}s, or True or False for each {noun}"
    )


def _correlation(given: Mapping[Any, Any], layout: Layout) -> Floats:
    matrix = np.eye(layout.d)
    for pair, value in given.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise ArgumentError(f"a key of correlation is {reprlib.repr(pair)}, but it must be a pair of inputs")
        i, j = (layout.input("a key of correlation", key) for key in pair)
        matrix[i, j] = matrix[j, i] = _convert.number(f"correlation[{pair!r}]", value)
    return matrix


def limit_pairs(given: Any) -> Floats:
    """A (lower, upper) row for each limit, with infinities for None."""
    pairs = np.atleast_2d(np.array(given, object))
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ArgumentError(f"limits is {reprlib.repr(given)}, but each must be (lower, upper), with None for no limit")
    ends = [[-math.inf if low is None else low, math.inf if high is None else high] for low, high in pairs]
    return _convert.floats("limits", ends)


def _constraints(name: str, given: Any, d: int) -> Floats:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise ArgumentError(f"{name} is {reprlib.repr(given)}, but it must be a pair: a matrix A and a vector b")
    matrix, bounds = _convert.rows(f"{name}: A", given[0], d), _convert.floats(f"{name}: b", given[1]).reshape(-1)
    if matrix.shape != (len(bounds), d):
        raise ArgumentError(f"{name}: A has shape {matrix.shape}, but it needs {len(bounds)} rows, as b has, of {d}")
    return np.column_stack([matrix, bounds])
