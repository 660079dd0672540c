"""What a Study and a Surrogate both answer."""

from typing import Any, Literal, overload

import numpy as np

from ._convert import Floats, Labels, Points
from ._handle import Handle

Output = str | int | None


class Predictor:
    """Answers have a row for each point, and then a column for each output, unless there is one or one is named."""

    _handle: Handle

    @overload
    def predict(self, x: Points, return_std: Literal[False] = False, *, output: Output = None) -> Floats: ...
    @overload
    def predict(self, x: Points, return_std: Literal[True], *, output: Output = None) -> tuple[Floats, Floats]: ...
    def predict(self, x: Points, return_std: bool = False, *, output: Output = None) -> Floats | tuple[Floats, Floats]:
        """The mean at each point, and if asked, the standard deviation of the response without its noise.

        The mean alone is faster. With log_output it is the median.
        """
        if return_std:
            return self._pair("predict", x, output)
        rows = self._points(x)
        mean = np.empty((len(rows), self._handle.layout.m))
        self._handle.query("predict", rows, mean.ctypes.data, None)
        return self._present(x, mean, output)

    def gradient(self, x: Points, *, output: Output = None) -> Floats:
        """The gradient of the mean, along the last axis. Steps between regions do not count."""
        rows, layout = self._points(x), self._handle.layout
        gradient = np.empty((len(rows), layout.m, layout.d))
        self._handle.query("gradient", rows, gradient.ctypes.data)
        return self._present(x, gradient, output)

    @overload
    def region(self, x: Points, return_certainty: Literal[False] = False, *, output: Output = None) -> Labels: ...
    @overload
    def region(self, x: Points, return_certainty: Literal[True], *, output: Output = None) -> tuple[Labels, Floats]: ...
    def region(
        self, x: Points, return_certainty: bool = False, *, output: Output = None
    ) -> Labels | tuple[Labels, Floats]:
        """The label of each point's region, and if asked, the probability that it lies there."""
        labels, certainty = self._pair("region", x, output)
        return (labels.astype(np.int64), certainty) if return_certainty else labels.astype(np.int64)

    @property
    def bounds(self) -> Floats:
        """A (lower, upper) row for each input."""
        return self._handle.bounds()

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the inputs: x1, x2, … if none were given."""
        return self._handle.layout.titles

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the outputs."""
        return tuple(self._handle.layout.outputs)

    def _points(self, x: Points) -> Floats:
        return self._handle.layout.points("x", x)

    def _pair(self, name: str, x: Points, output: Output, *arguments: object) -> tuple[Floats, Floats]:
        rows = self._points(x)
        first, second = np.empty((2, len(rows), self._handle.layout.m))
        self._handle.query(name, rows, *arguments, first.ctypes.data, second.ctypes.data)
        return self._present(x, first, output), self._present(x, second, output)

    def _present(self, x: Any, values: Floats, output: Output) -> Floats:
        return self._handle.layout.select(values, output)
