"""The records that a study answers with."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._convert import Floats


@dataclasses.dataclass(frozen=True)
class Region:
    """One region, in the user's units; in natural logarithms for what is log scaled."""

    label: int
    n_observed: int
    variance_share: float
    """Its share of the surrogate's remaining variance."""
    variance: float
    noise_variance: float
    lengths: tuple[float, ...]


@dataclasses.dataclass(frozen=True)
class Best:
    """A recommended design. Its outputs are predictions, so confirm it with a run."""

    x: Floats
    inputs: dict[str, Any]
    """The same by name, with a choice as its label."""
    y: float | Floats
    sd: float | Floats
    probability: float
    """The chance that it meets every limit."""
    likely: bool
    """False if no design is likely to meet the limits. This one is then the nearest."""


@dataclasses.dataclass(frozen=True)
class Match(Best):
    """The design whose outputs come nearest to a target."""

    misfit: float
    """The distance from the target to expect, in the norm that was asked for, with the model's own error."""

    # This is not a field, so that the record is built and unpacked as it always was.
    @property
    def rest(self) -> Floats:
        """The point from which the inputs moved. Only an answer of `match` has it."""
        return np.array(_extra(self, "rest"))


@dataclasses.dataclass(frozen=True)
class Front:
    """The designs that no other beats in every objective: a row for each, with all its predicted outputs."""

    x: Floats
    y: Floats
    sd: Floats
    probability: Floats
    """The chance that each meets every limit."""


@dataclasses.dataclass(frozen=True)
class Calibration:
    """Draws of the inputs, given measured outputs."""

    names: Sequence[str]
    samples: Floats
    """A row for each draw. An input that differs between the experiments is NaN."""

    # These are not fields, so that the record is built and unpacked as it always was.
    @property
    def noise_sd(self) -> dict[str, float | Floats]:
        """The deviation of each measured output's noise, given or inferred: a number, or one for each component."""
        return dict(_extra(self, "noise_sd"))

    @property
    def effective_size(self) -> float:
        """How many independent draws the samples are worth."""
        return float(_extra(self, "effective_size"))

    def __repr__(self) -> str:
        parts = []
        for name, mean, sd in zip(self.names, self.samples.mean(0), self.samples.std(0), strict=True):
            parts.append(f"{name} differs" if np.isnan(mean) else f"{name} = {mean:.4g} +- {sd:.2g}")
        return "palc.Calibration: " + ", ".join(parts)


@dataclasses.dataclass(frozen=True)
class Exceedance:
    """The probability that some limit is exceeded, and its 95% interval."""

    probability: float
    lower: float
    upper: float

    # These are not fields, so that the record still unpacks into three.
    @property
    def failing(self) -> float:
        """The share of the inputs where runs give no result. It is in probability and upper, but not in lower."""
        return float(vars(self).get("failing", 0))

    @property
    def hidden(self) -> float:
        """The share of the inputs in the largest gap between the runs. No model can know of a zone within it."""
        return float(vars(self)["hidden"])

    @property
    def next(self) -> Floats:
        """The middle of that gap: the point to run next."""
        return np.array(vars(self)["next"])


@dataclasses.dataclass(frozen=True)
class Sensitivity:
    """Sobol indices and their deviations: one for each input, in a row for each output if there are several.

    `sensitivity["load"]` is that of one input.
    """

    names: Sequence[str]
    outputs: Sequence[str]
    first: Floats
    """The share of the variance that the input explains alone."""
    total: Floats
    """The share that it has any part in."""
    first_sd: Floats
    total_sd: Floats

    def __getitem__(self, name: str) -> "Sensitivity":
        j = {title: j for j, title in enumerate(self.names)}[name]
        return Sensitivity((name,), self.outputs, *(np.take(values, j, -1) for values in self._fields()))

    def _fields(self) -> tuple[Floats, ...]:
        return self.first, self.total, self.first_sd, self.total_sd

    def __repr__(self) -> str:
        width, lines = max(map(len, [*self.names, *self.outputs])) + 2, []
        table = np.reshape(self._fields(), (4, len(self.outputs), -1)).transpose(1, 2, 0)
        for output, rows in zip(self.outputs, table, strict=True):
            lines.append(f"{output:{width}}  {'first':15} total")
            for name, (first, total, first_sd, total_sd) in zip(self.names, rows, strict=True):
                lines.append(f"  {name:{width}}{first:.3f} +- {first_sd:.3f}  {total:.3f} +- {total_sd:.3f}")
        return "\n".join(lines)


def _extra(record: object, name: str) -> Any:
    """A part of an answer that is kept beside the fields of its record."""
    if name not in vars(record):
        raise AttributeError(f"this {type(record).__name__} has no {name}")
    return vars(record)[name]
