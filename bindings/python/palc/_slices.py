"""Where a picture cuts through a study: which output, along which inputs, and through which point."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._convert import Floats, Points
from ._errors import ArgumentError
from ._predictor import Output
from ._study import Study


class Slicer:
    def __init__(self, study: Study, at: Points | None, output: Output, any_output: bool = False) -> None:
        self.study, self.layout, handle = study, study._handle.layout, study._handle
        if not any_output and not study.outputs:
            raise ArgumentError("this picture is of a number, but the study has only fields; derive one, or use field")
        field = self.layout.field(output) if any_output else None
        self.k = 0 if output is None or field else self.layout.one_output(output)
        self.name, self.is_field = field or study.outputs[self.k], bool(field)
        self.limits = np.array([]) if field else handle.get("limits")[self.k]
        self.y_scale = "linear" if field else y_scale(study, self.k)
        self.logs = np.resize(handle.get("log_inputs"), self.layout.d) == 1
        self.anchor = np.full(self.layout.d, np.nan) if at is None else self.layout.some_inputs("at", at)
        self.held = np.flatnonzero(~np.isnan(self.anchor)) if isinstance(at, dict) else np.array([], int)
        if np.isnan(self.anchor).any():
            self.anchor = np.where(np.isnan(self.anchor), handle.get("anchor").ravel(), self.anchor)

    def ranked(self) -> list[int]:
        """The inputs, those that matter most first."""
        if self.layout.d <= 2 or not len(self.study.x):
            return list(range(self.layout.d))
        return [int(j) for j in self.study._handle.get(f"importance:{self.name}").ravel()]

    def pair(self, inputs: Sequence[int | str] | None) -> list[int]:
        if inputs is None:
            return sorted(sorted(self.ranked(), key=lambda j: j in self.held)[:2])
        pair = [j for key in inputs for j, name in enumerate(self.study.names) if key in (j, name)]
        if len(inputs) != 2 or len(set(pair)) != 2:
            raise ArgumentError(f"inputs is {inputs!r}, but it must be two of {self.study.names}, or their indices")
        return pair

    def sweep(self, j: int, count: int) -> Floats:
        """Up to count valid values of an input, across its bounds."""
        lower, upper = self.study.bounds[j]
        if self.layout.kind(j) == "levels":
            levels = np.sort(np.array(self.layout.kinds[j].split()[1:], float))
            return np.asarray(levels[(lower <= levels) & (levels <= upper)])
        values = np.geomspace(lower, upper, count) if self.logs[j] else np.linspace(lower, upper, count)
        return np.asarray(values if self.layout.kind(j) == "real" else np.unique(values.round()))

    def grid(self, inputs: Sequence[int], count: int) -> "Grid":
        values = np.meshgrid(*(self.sweep(j, count) for j in inputs))
        x = np.tile(self.anchor, (values[0].size, 1))
        x[:, inputs] = np.column_stack([each.ravel() for each in values])
        allowed = self.study._each("allowed", x) == 1
        if len(self.study._handle.get("equalities")):  # nearly all of a slice leaves them
            allowed[:] = True
        return Grid(values, x, allowed | ~allowed.any())

    def nearness(self, x: Floats, inputs: Sequence[int]) -> Floats:
        """1 for a point on the slice, and less the further it lies from it."""
        faintest, reach = 0.12, 0.25

        def warped(values: Floats) -> Floats:
            return np.where(self.logs, np.log(np.where(self.logs, values, 1)), values)

        gaps = (warped(x) - warped(self.anchor)) / np.ptp(warped(self.study.bounds.T), axis=0)
        choices = [self.layout.kind(j) == "choice" for j in range(self.layout.d)]
        gaps = np.delete(np.where(choices, gaps != 0, gaps), inputs, axis=1)
        squared = (gaps**2).sum(1) / max(gaps.shape[1], 1)
        return np.asarray(np.maximum(np.exp(-squared / reach**2), faintest))

    def caption(self, inputs: Sequence[int]) -> str:
        """Says where the slice is."""
        values = self.layout.columns(self.anchor[None])
        held = [
            f"{name} = {value[0]:.4g}" if value.dtype == float else f"{name} = {value[0]}"
            for j, (name, value) in enumerate(values.items())
            if j not in inputs
        ]
        return "at " + ", ".join(held) if held else ""


@dataclasses.dataclass(frozen=True)
class Grid:
    values: Sequence[Floats]  # of each input that varies
    x: Floats
    allowed: NDArray[np.bool_]

    def shaped(self, answers: Floats) -> Floats:
        """In the grid's shape, with NaN where the constraints rule a point out."""
        return np.where(self.allowed, answers, np.nan).reshape(self.values[0].shape)


def y_scale(study: Study, k: int) -> str:
    return "log" if np.resize(study._handle.get("log_output"), len(study.outputs))[k] else "linear"
