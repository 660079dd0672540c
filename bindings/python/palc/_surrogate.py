"""The frozen Surrogate."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _convert
from ._convert import FilePath, Floats, Points
from ._errors import ArgumentError, Error
from ._handle import SurrogateHandle
from ._predictor import Output, Places, Predictor


class Surrogate(Predictor):
    """A study's model, frozen: from `study.surrogate()` or `Surrogate.load`. Any number of threads may use it at once.

    One point, given flat, gets answers without the points' axis: a number, and a flat gradient. So
    `scipy.optimize.minimize(surrogate.predict, x0, jac=surrogate.gradient)` works.
    """

    def __init__(self, handle: SurrogateHandle) -> None:
        if not isinstance(handle, SurrogateHandle):
            raise ArgumentError("a Surrogate comes from study.surrogate() or from Surrogate.load(path)")
        self._handle = handle

    def __call__(self, x: Points, output: Output = None) -> Floats:
        """The mean, as `predict` gives it."""
        return self.predict(x, output=output)

    def interval(
        self, x: Points, level: float = 0.95, *, noise: bool = False, output: Output = None, where: Places = None
    ) -> tuple[Floats, Floats]:
        """The ends of the central interval that holds the response, or with noise a result, with this probability.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            level: The probability, above 0 and below 1.
            noise: Whether to bound a new run's result, with its noise, and not the response.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.
            where: For a field with coordinates, a row for each place to answer at. The default is its own places.

        Returns:
            The lower and the upper ends, each shaped as `predict` gives its mean.

        Raises:
            ArgumentError: For points of the wrong size, an unknown output or a level out of range.

        Example:
            lower, upper = model.interval([2, 0.8], 0.9, output="stress")
        """
        if field := self._field(output, where):
            return self._field_interval(x, field, where, level, noise)
        return self._pair("interval", x, output, _convert.number("level", level), bool(noise))

    def covariance(self, x: Points, *, output: Output = None) -> Floats:
        """The covariance of one output between the points, of shape (n, n).

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            output: The name or the position of one output. It may be left out if there is only one.

        Returns:
            The matrix. Its diagonal holds the squares of the deviations that `predict` gives.

        Raises:
            ArgumentError: For points of the wrong size, or an unknown output.

        Example:
            print(model.covariance([[2, 0.8], [2.1, 0.8]], output="stress"))
        """
        rows = self._points(x)
        covariance = _buffer(len(rows), len(rows))
        self._handle.query("covariance", rows, self._handle.layout.one_output(output), covariance.ctypes.data)
        return covariance

    def sample(
        self, x: Points, draws: int = 1, seed: int | None = None, *, output: Output = None, where: Places = None
    ) -> Floats:
        """Joint draws of the response, of shape (draws, n), or (draws, n, outputs). A seed repeats them.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            draws: How many to make.
            seed: A whole number from 0. The default is a random one.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.
            where: For a field with coordinates, a row for each place to answer at. The default is its own places.

        Returns:
            The draws. Those of a field have shape (draws, n, *shape).

        Raises:
            ArgumentError: For points of the wrong size, or an unknown output.

        Example:
            draws = model.sample([[2, 0.8], [2.1, 0.8]], 100, seed=1, output="stress")
        """
        rows, layout, draws = self._points(x), self._handle.layout, _convert.count("draws", draws, least=1)
        seed = secrets.randbits(63) if seed is None else _convert.count("seed", seed)
        if field := self._field(output, where):
            arguments, shape = self._about_field(field, where)
            arguments |= {"x": rows, "draws": draws, "seed": float(seed % 2**31)}
            samples: Floats = self._handle.ask("sample", arguments)["samples"]
            return samples.reshape(draws, len(rows), *shape)
        outputs = range(layout.m) if output is None else [layout.one_output(output)]
        y = _buffer(len(outputs), draws, len(rows))
        for k, block in zip(outputs, y, strict=True):
            self._handle.query("sample", rows, k, draws, seed, block.ctypes.data)
        return y.reshape(draws, len(rows)) if len(y) == 1 else np.moveaxis(y, 0, -1)

    def save(self, path: FilePath) -> None:
        """Writes the surrogate as JSON, from which every later release gives the same numbers.

        Args:
            path: The file to write.

        Raises:
            FileError: If the file cannot be written.
            ArgumentError: If the partition is your own function, which no file can hold.

        Example:
            model.save("strut.json")
        """
        self._handle.call("save", _convert.text("path", path))

    @classmethod
    def load(cls, path: FilePath) -> Surrogate:
        """Opens a saved surrogate. It fits nothing.

        Args:
            path: The file to read.

        Returns:
            The surrogate.

        Raises:
            FileError: If the file cannot be read, is not a surrogate or is damaged.

        Example:
            model.save("strut.json")
            again = palc.Surrogate.load("strut.json")
        """
        return cls(SurrogateHandle("surrogate_load", _convert.text("path", path), callbacks=[]))

    def export(self, path: FilePath) -> None:
        """Writes the mean as C99 that needs only libm. wing.c defines `void wing(const double *x, double *y)`.

        Args:
            path: The file to write. Its stem names the function.

        Raises:
            FileError: If the file cannot be written.
            ArgumentError: For a model that plain C cannot hold, such as one whose partition is your own function.

        Example:
            model.export("strut.c")
        """
        self._handle.call("export", _convert.text("path", path))

    def __repr__(self) -> str:
        return f"palc.Surrogate: {', '.join([*self.outputs, *self._handle.layout.fields])} of {', '.join(self.names)}"

    def __getstate__(self) -> str:
        return self._handle.text("json")

    def __setstate__(self, text: str) -> None:
        self._handle = SurrogateHandle("surrogate_from_json", text.encode(), callbacks=[])

    def _shaped(self, x: Any, values: Floats) -> Floats:
        single = len(values) == 1 and (not any(map(np.ndim, x.values())) if isinstance(x, Mapping) else np.ndim(x) < 2)
        return values[0] if single else values


def _buffer(*shape: int) -> Floats:
    try:
        return np.empty(shape)
    except (MemoryError, ValueError):
        raise Error(f"there is not enough memory for an answer of shape {shape}") from None
