"""What a Study and a Surrogate both answer."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _fields, _inverse
from ._answers import Calibration, Match
from ._convert import Floats, Labels, Points
from ._errors import ArgumentError
from ._fields import ByOutput, Field
from ._handle import Handle
from ._options import Limit

Output = str | int | None
Places = ArrayLike | None
Spread = Mapping[str, ArrayLike | None] | ArrayLike | None  # weights or noise


class Predictor:
    """Answers have a row for each point, and then a column for each output, unless there is one or one is named.

    A field must be named, unless it is the only output. Its own axes follow that of the points.
    """

    _handle: Handle

    @overload
    def predict(
        self, x: Points, return_std: Literal[False] = False, *, output: Output = None, where: Places = None
    ) -> Floats: ...
    @overload
    def predict(
        self, x: Points, return_std: Literal[True], *, output: Output = None, where: Places = None
    ) -> tuple[Floats, Floats]: ...
    def predict(
        self, x: Points, return_std: bool = False, *, output: Output = None, where: Places = None
    ) -> Floats | tuple[Floats, Floats]:
        """The mean at each point, and if asked, the standard deviation of the response without its noise.

        With log_output, the mean is replaced by the median. An output without any result yet gives NaN and a warning.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            return_std: Whether to give the deviation too. The mean alone is faster.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.
            where: For a field with coordinates, a row for each place to answer at. The default is its own places.

        Returns:
            The mean, or the pair of the mean and the deviation. Each has shape (n,) for one output, (n, outputs) for
            several, or (n, *shape) for a field.

        Raises:
            ArgumentError: For points of the wrong size, or an unknown output.

        Example:
            mean, sd = model.predict([[2, 0.8], [3, 0.6]], return_std=True, output="stress")
        """
        if field := self._field(output, where):
            parts = self._of_field("predict" if return_std else "mean", x, field, where)
            return (parts["mean"], parts["sd"]) if return_std else parts["mean"]
        if return_std:
            return self._pair("predict", x, output)
        rows = self._points(x)
        mean = np.empty((len(rows), self._handle.layout.m))
        self._handle.query("predict", rows, mean.ctypes.data, None)
        return self._present(x, mean, output)

    def gradient(self, x: Points, *, output: Output = None, where: Places = None) -> Floats:
        """The gradient of the mean, along the last axis. Steps between regions do not count.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.
            where: For a field with coordinates, a row for each place to answer at. The default is its own places.

        Returns:
            An array shaped as `predict` gives its mean, with one more axis for the d inputs.

        Raises:
            ArgumentError: For points of the wrong size, or an unknown output.

        Example:
            print(model.gradient([[2, 0.8]], output="mass"))
        """
        rows, layout = self._points(x), self._handle.layout
        if field := self._field(output, where):
            return self._of_field("gradient", x, field, where, layout.d)["gradient"]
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
        """The label of each point's region, and if asked, the probability that it lies there.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            return_certainty: Whether to give the probabilities too.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.

        Returns:
            Whole numbers of shape (n,), or (n, outputs) for several; or the pair of those and the probabilities.

        Raises:
            ArgumentError: For points of the wrong size, or an unknown output.

        Example:
            labels, certainty = model.region([[2, 0.8]], return_certainty=True, output="stress")
        """
        if field := self._handle.layout.field(output):
            parts = self._handle.ask("region", {"output": field, "x": self._points(x)})
            labels, certainty = (self._shaped(x, parts[name].ravel()) for name in ("labels", "certainty"))
        else:
            labels, certainty = self._pair("region", x, output)
        return (labels.astype(np.int64), certainty) if return_certainty else labels.astype(np.int64)

    def match(
        self,
        target: ByOutput,
        *,
        fixed: Points | None = None,
        weights: Spread = None,
        norm: Literal["rms", "max"] | None = None,
        noise_sd: Spread = None,
        penalty: float | None = None,
        at_most: int | None = None,
        rest: Points | None = None,
        bounds: Mapping[str, Limit] | Sequence[Limit] | ArrayLike | None = None,
        limits: Mapping[str, Limit] | Limit | None = None,
        confidence: float | None = None,
        after: tuple[Points, ByOutput] | None = None,
    ) -> Match:
        """The design whose outputs come nearest to a target, within the bounds, constraints and limits.

        The options combine, and hold for this call alone.

        Args:
            target: A dict by output: a number, an array of a field's shape, or a `palc.At` for sensors that are not
                on its places. NaN marks a value that does not count.
            fixed: A dict of the inputs to hold, with their values; or a point, with NaN for those that are free.
            weights: Of each value's squared gap, as a dict by output. Each is one number, or has one for each
                component, for each place or for each value of its target. With one target, the dict may be left out.
            norm: "rms", the default, minimises the root mean square gap, and "max" the largest gap.
            noise_sd: The deviation of the noise in the target, given as weights are. Of the designs that this noise
                cannot tell from the best, the answer is the one nearest to rest.
            penalty: Minimises misfit² + penalty² · mean(((x − rest) / range)²).
            at_most: Only so many inputs leave rest.
            rest: A point, or a dict of some inputs. The default is the point of the bounds that is nearest to zero.
            bounds: Narrower bounds: a dict of (lower, upper) by input, or a row for each. None keeps the study's.
            limits: A dict of (lower, upper) by output, with None for no limit.
            confidence: The probability with which the limits must be met.
            after: (x, seen), an earlier step on the same part: its inputs, and a dict like target of the outputs that
                the real part then gave. It corrects the model for this part.

        Returns:
            A `Match`, with the design x, its predicted outputs and the misfit to expect. `palc.plot.match` draws it.
            If no design is likely to meet the limits, it warns, and gives the nearest.

        Raises:
            ArgumentError: For an unknown name, values of the wrong size, negative weights or noise, bounds outside
                the study's, or an at_most below the number of fixed inputs that are not at rest.

        Example:
            found = model.match({"stress": 3, "mass": 1.5}, bounds={"depth": (0.6, 0.9)})
            print(found.inputs, found.misfit)
        """
        arguments = _inverse.match(
            self._handle,
            target,
            fixed=fixed,
            weights=weights,
            norm=norm,
            noise_sd=noise_sd,
            penalty=penalty,
            at_most=at_most,
            rest=rest,
            bounds=bounds,
            limits=limits,
            confidence=confidence,
            after=after,
        )
        return self._matched(self._handle.ask("match", arguments))

    def calibrate(
        self,
        measured: ByOutput | Sequence[ByOutput],
        noise_sd: Spread | Sequence[Spread] = None,
        *,
        fixed: Points | Sequence[Points | None] | None = None,
        discrepancy: bool = False,
        seed: int | None = None,
    ) -> Calibration:
        """Draws of the inputs that explain some measurements, allowing for their noise and the model's own error.

        Args:
            measured: A dict by output, or a list with one for each experiment. A number has a value, or a list of
                replicates. A field has an array of its shape or a `palc.At`, and either may have a leading axis of
                replicates. NaN marks a value that is missing.
            noise_sd: The deviation of the noise, as a dict by output, or a list with one for each experiment. Each is
                one number, or has one for each component, for each place or for each value. With one output, the dict
                may be left out. A noise that is not given is inferred.
            fixed: A dict of the inputs that are known, or a point with NaN for the others; or a list with one for each
                experiment. The experiments share the inputs that none of them fixes.
            discrepancy: Allows for a solver that is itself a little wrong.
            seed: A whole number below 2⁵³. The same seed gives the same draws.

        Returns:
            A `Calibration`, with samples of shape (draws, inputs), noise_sd and effective_size.
            `palc.plot.calibration` draws it. It warns if no input explains the measurements, or if the draws have not
            converged.

        Raises:
            ArgumentError: For an unknown name, values of the wrong size, lists of experiments and of fixed inputs that
                differ in length, or an unknown noise with too few values to infer it.

        Example:
            fit = model.calibrate([{"stress": 2.4}, {"stress": 3.9}], 0.1, fixed=[{"load": 1.5}, {"load": 2.5}])
            print(fit.samples[:, 1].mean(), fit.effective_size)
        """
        arguments = _inverse.calibrate(self._handle, measured, noise_sd, fixed, discrepancy, seed)
        return self._calibrated(self._handle.ask("calibrate", arguments))

    @property
    def fields(self) -> dict[str, Field]:
        """The outputs that are fields, by name."""
        layout = self._handle.layout
        coordinates = {name: self._handle.get(f"where:{name}") for name in layout.fields}
        return {name: Field(name, at if at.size else None, layout.fields[name]) for name, at in coordinates.items()}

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
        """The names of the outputs that are numbers, with the derived ones last."""
        return tuple(self._handle.layout.outputs)

    def _points(self, x: Points) -> Floats:
        return self._handle.layout.questioned("x", x)

    def _pair(self, name: str, x: Points, output: Output, *arguments: object) -> tuple[Floats, Floats]:
        rows = self._points(x)
        first, second = np.empty((2, len(rows), self._handle.layout.m))
        self._handle.query(name, rows, *arguments, first.ctypes.data, second.ctypes.data)
        return self._present(x, first, output), self._present(x, second, output)

    def _field(self, output: Output, where: Places) -> str | None:
        field = self._handle.layout.field(output)
        if where is not None and not field:
            raise ArgumentError(f"where is for a field, so give output= one of {list(self._handle.layout.fields)}")
        return field

    def _field_interval(self, x: Points, field: str, where: Places, level: float, noise: bool) -> tuple[Floats, Floats]:
        parts = self._of_field("interval", x, field, where, level=_convert.number("level", level), noise=bool(noise))
        return parts["lower"], parts["upper"]

    def _about_field(self, field: str, where: Places) -> tuple[dict[str, Any], _fields.Shape]:
        """The library's arguments for a field at some places, and the shape of its values there."""
        shape = self._handle.layout.fields[field]
        if where is None:
            return {"output": field}, shape
        own, places = self._handle.get(f"where:{field}"), _fields.places("where", where)
        if np.ndim(where) == 1 and len(places) == own.shape[1]:  # one place
            places = places.T
        return {"output": field, "where": places}, (len(places), *shape[-1:] * (len(own) != math.prod(shape)))

    def _of_field(
        self, question: str, x: Points, field: str, where: Places, *axes: int, **arguments: object
    ) -> dict[str, Floats]:
        about, shape = self._about_field(field, where)
        parts = self._handle.ask(question, about | {"x": self._points(x), **arguments})
        shape = (*shape, *axes)
        del parts["warnings"]
        return {name: self._shaped(x, values.reshape(len(values), *shape)) for name, values in parts.items()}

    def _present(self, x: Any, values: Floats, output: Output) -> Floats:
        selected = self._handle.layout.select(values, output)
        if np.isnan(selected[:1]).any() and (unknown := self._handle.text("unknown")):
            warnings.warn(f"there is no result yet for {unknown.splitlines()}, so NaN is predicted", stacklevel=3)
        return self._shaped(x, selected)

    def _shaped(self, x: Any, values: Floats) -> Floats:
        return values

    def _fixed(self, fixed: Points | None) -> dict[str, Floats]:
        return {} if fixed is None else {"fixed": self._handle.layout.some_inputs("fixed", fixed)}

    def _design(self, found: Mapping[str, Floats]) -> tuple[Floats, dict[str, Any], Any, Any, float, bool]:
        inputs = {name: values.tolist()[0] for name, values in self._handle.layout.columns(found["x"].T).items()}
        y, sd = self._by_output(found["y"].ravel()), self._by_output(found["sd"].ravel())
        return found["x"].ravel(), inputs, y, sd, found["probability"].item(), bool(found["likely"].item())

    def _matched(self, found: Mapping[str, Any]) -> Match:
        design = Match(*self._design(found), found["misfit"].item())
        if "groups" in found:
            vars(design).update(rest=found["rest"].ravel(), _groups=_lines(found["groups"]), _values=found["values"])
        return design

    def _calibrated(self, found: Mapping[str, Any]) -> Calibration:
        noise = {}
        for k, name in enumerate(_lines(found["noise_outputs"])):
            deviations = found["noise_sd"][found["noise_sd"][:, 0] == k, 1]
            noise[name] = deviations.item() if deviations.size == 1 else deviations
        fit = Calibration(self.names, found["samples"])
        vars(fit).update(noise_sd=noise, effective_size=found["effective_size"].item())
        vars(fit).update(_groups=_lines(found["groups"]), _values=found["values"], _numbers=self.outputs)
        return fit

    def _by_output(self, values: Floats, output: Output = None) -> float | Floats:
        selected = self._handle.layout.select(values[None], output)[0]
        return selected if np.ndim(selected) else float(selected)


def _lines(text: str) -> list[str]:
    return [line for line in text.split("\n") if line]
