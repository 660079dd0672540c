"""Python functions that the library calls: a partition, or a constraint."""

import threading
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert
from ._convert import Floats
from ._errors import ArgumentError, Error
from ._library import PointFn, call

PointFunction = Callable[[Floats], ArrayLike]


class Callback:
    """The function of an option, as C can call it. What it raises is kept for the calling thread."""

    def __init__(self, option: str, function: PointFunction) -> None:
        raised = self.raised = threading.local()
        evaluate = _rows_or_each(function) if option == "feasible" else function

        def answer(x: Any, n: int, d: int, values: Any, _user: object) -> int:
            try:
                result = evaluate(np.ctypeslib.as_array(x, (n, d)).copy())
                np.ctypeslib.as_array(values, (n,))[:] = _convert.vector("its result", result, n)
            except BaseException as error:
                raised.error = error
                return 1
            return 0

        self.option, self.pointer = option, PointFn(answer)

    def reraise(self) -> None:
        error = vars(self.raised).pop("error", None)
        if isinstance(error, Exception):
            raise ArgumentError(f"{self.option}: the function failed with {type(error).__name__}: {error}") from error
        if error is not None:
            raise error


def call_with(callbacks: Iterable[Callback], name: str, *arguments: object) -> None:
    """Calls palc_<name>, which may call back."""
    try:
        call(name, *arguments)
    except Error:
        for callback in callbacks:
            callback.reraise()
        raise


def _rows_or_each(function: PointFunction) -> PointFunction:
    """Lets a constraint take all rows at once, which is faster, or only one point."""

    def evaluate(x: Floats) -> ArrayLike:
        n, d = x.shape
        rows = np.vstack([x, x[:1], x[:1]] if n in (1, d) else [x])  # so that the result's length tells which it takes
        if len(rows) == d:
            rows = rows[:-1]
        try:
            return _convert.vector("its result", function(rows), len(rows))[:n]
        except Exception as for_rows:
            try:
                return [_convert.number("its result", function(point)) for point in x]
            except IndexError:
                raise for_rows from None

    return evaluate
