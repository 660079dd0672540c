"""Keyword options, as a palc_options handle."""

import contextlib
import ctypes
import numbers
import os
import reprlib
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _convert
from ._convert import FilePath, Floats, Points
from ._errors import ArgumentError
from ._library import PartitionFn, call

PartitionFunction = Callable[[Floats], ArrayLike]


class Options(TypedDict, total=False):
    """The keyword options of a study. docs/options.md explains them."""

    partition: str | PartitionFunction | tuple[Points, ArrayLike] | None
    n_regions: int | None
    strategy: str | None
    kernel: str | None
    hyperparameters: Mapping[str, ArrayLike] | None
    n_initial: int | None
    n_candidates: int | None
    candidates: Points | None
    reference: Points | None
    weights: ArrayLike | None
    log_inputs: bool | Sequence[bool] | Sequence[str] | None
    log_output: bool | None
    budget: int | None
    tolerance: float | None
    metric: str | None
    test_x: Points | None
    test_y: ArrayLike | None
    effort: float | None
    seed: int | None
    threads: int | None
    autosave: FilePath | None


_HYPERPARAMETERS = ("variance", "lengths", "noise_variance", "mean")
_POINT_SETS = ("candidates", "reference", "test_x", "partition_points")


class Callback:
    """A partition function that C can call. What it raises is kept for the calling thread."""

    def __init__(self, function: PartitionFunction) -> None:
        raised = self.raised = threading.local()

        def label(x: Any, n: int, d: int, labels: Any, _user: object) -> int:
            try:
                result = function(np.ctypeslib.as_array(x, (n, d)).copy())
                np.ctypeslib.as_array(labels, (n,))[:] = _convert.vector("its result", result, n)
            except BaseException as error:
                raised.error = error
                return 1
            return 0

        self.function, self.pointer = function, PartitionFn(label)

    def reraise(self) -> None:
        error = vars(self.raised).pop("error", None)
        if isinstance(error, Exception):
            raise ArgumentError(f"partition: the function failed with {type(error).__name__}: {error}") from error
        if error is not None:
            raise error


@contextlib.contextmanager
def native(options: Mapping[str, Any], d: int, names: Sequence[str], callbacks: list[Callback]) -> Iterator[object]:
    """Yields the handle. A partition function is appended to callbacks, which must outlive the study."""
    handle = ctypes.c_void_p()
    call("options_create", ctypes.byref(handle))
    try:
        for name, value in _flatten(options, d, names).items():
            if name == "partition" and callable(value):
                callbacks.append(Callback(value))
                call("options_set_partition", handle, callbacks[-1].pointer, None)
            elif value is None or isinstance(value, str | os.PathLike):
                encoded = None if value is None else _convert.text(name, value)
                call("options_set_text", handle, _convert.text("an option", name), encoded)
            else:
                array = _convert.points(name, value, d, names) if name in _POINT_SETS else _matrix(name, value)
                call("options_set_array", handle, _convert.text("an option", name), array.ctypes.data, *array.shape)
        yield handle
    finally:
        call("options_destroy", handle)


def _matrix(name: str, value: object) -> Floats:
    return _convert.points(name, _convert.floats(name, value), 1, ())


def _flatten(options: Mapping[str, Any], d: int, names: Sequence[str]) -> dict[str, Any]:
    """Spells Python's compound options as the library's simple ones."""
    flat = dict(options)
    if "hyperparameters" in flat:
        fixed = flat.pop("hyperparameters")
        if fixed is not None and not (isinstance(fixed, Mapping) and set(fixed) <= set(_HYPERPARAMETERS)):
            raise ArgumentError(f"hyperparameters is {fixed!r}, but it must be a dict with keys in {_HYPERPARAMETERS}")
        flat |= dict.fromkeys(_HYPERPARAMETERS) | dict(fixed or {})
    if isinstance(flat.get("partition"), tuple | list) and len(flat["partition"]) == 2:
        flat["partition_points"], flat["partition_labels"] = flat["partition"]
        flat["partition"] = "labels"
    elif "partition" in flat:
        flat = {"partition_points": None, "partition_labels": None} | flat
    if isinstance(flat.get("seed"), numbers.Integral):
        flat["seed"] = str(flat["seed"])
    if flat.get("log_inputs") is not None:
        flat["log_inputs"] = _log_flags(flat["log_inputs"], d, names)
    return flat


def _log_flags(chosen: Any, d: int, names: Sequence[str]) -> list[bool]:
    if isinstance(chosen, bool | np.bool_):
        return [bool(chosen)] * d
    items = np.atleast_1d(np.asarray(chosen, dtype=object)).ravel().tolist()
    if all(item in names for item in items):
        return [name in items for name in names] or [False] * d
    if all(isinstance(item, bool | np.bool_) for item in items):  # [0, 1] could be flags or indices
        return [bool(item) for item in items]
    raise ArgumentError(
        f"log_inputs is {reprlib.repr(chosen)}, but it must be True, names of inputs, or True or False for each input"
    )
