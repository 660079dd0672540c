"""The kinds of input: how each is declared, how it is spread, and where it lies for a formula."""

import dataclasses
from typing import Any

import numpy as np
from scipy import stats

import palc

from .formulas import Floats

DISTRIBUTIONS = ("normal", "lognormal", "gumbel", "uniform")


@dataclasses.dataclass(frozen=True)
class Input:
    """For a distribution, low and high are 2.5 deviations from the mean; for a uniform one, its ends."""

    name: str
    kind: str
    low: float
    high: float
    values: tuple[float, ...] = ()

    @property
    def varies(self) -> bool:
        return self.kind in DISTRIBUTIONS

    @property
    def has_units(self) -> bool:
        return self.kind not in ("integer", "choice")

    @property
    def moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) / 5

    def declared(self, scale: float) -> Any:
        """As a Study takes it, in units that are 1 / scale of its own."""
        mean, sd = self.moments
        match self.kind:
            case "integer":
                return palc.Integer(int(self.low), int(self.high))
            case "levels":
                return palc.Levels([scale * value for value in self.values])
            case "choice":
                return palc.Choice([f"alloy{k}" for k in range(len(self.values))])
            case "normal":
                return palc.Normal(scale * mean, scale * sd)
            case "lognormal":
                return palc.LogNormal(scale * mean, scale * sd)
            case "gumbel":
                return palc.Gumbel(scale * mean, scale * sd)
            case "uniform":
                return palc.Uniform(scale * self.low, scale * self.high)
        return scale * self.low, scale * self.high

    def quantile(self, share: Floats) -> Floats:
        """The value below which this share of the input lies."""
        mean, sd = self.moments
        if self.values:
            positions = (share * len(self.values)).astype(int)
            return np.take(self.values, positions, mode="clip")
        if self.kind == "normal":
            return np.asarray(stats.norm.ppf(share, mean, sd))
        if self.kind == "lognormal":
            variance = np.log1p((sd / mean) ** 2)
            return np.asarray(stats.lognorm.ppf(share, np.sqrt(variance), scale=mean * np.exp(-variance / 2)))
        if self.kind == "gumbel":
            spread = sd * np.sqrt(6) / np.pi
            return np.asarray(stats.gumbel_r.ppf(share, mean - np.euler_gamma * spread, spread))
        return self.from_unit(share)

    def grid(self, count: int) -> Floats:
        """The input's values in a factorial table."""
        steps = np.linspace(0, 1, count)
        return np.unique(self.quantile(steps)) if self.values else self.from_unit(steps)

    def from_unit(self, u: Floats) -> Floats:
        even = self.low + u * (self.high - self.low)
        x = self.low * (self.high / self.low) ** u if self.kind == "log" else even
        return np.clip(x, self.low, self.high)

    def to_unit(self, x: Floats) -> Floats:
        if self.kind == "log":
            return np.asarray(np.log(x / self.low) / np.log(self.high / self.low))
        if self.values:
            return np.asarray(np.interp(x, self.values, np.linspace(0, 1, len(self.values))))
        return (x - self.low) / (self.high - self.low)


def draw_input(rng: np.random.Generator, name: str, kind: str) -> Input:
    size = 10 ** rng.uniform(-1, 2)
    if kind == "distribution":
        return Input(name, str(rng.choice(DISTRIBUTIONS)), size, size * rng.uniform(1.5, 3))
    if kind == "log":
        return Input(name, kind, size, size * 10 ** rng.uniform(1, 3))
    if kind == "real":
        low = size * rng.uniform(-1, 1)
        return Input(name, kind, low, low + size)
    if kind == "integer":
        values = 1.0 + np.arange(rng.integers(3, 9))
    elif kind == "levels":
        values = size * np.cumsum(rng.uniform(0.7, 1.3, rng.integers(3, 6)))
    else:
        values = 0.0 + np.arange(rng.integers(2, 4))
    return Input(name, kind, float(values[0]), float(values[-1]), tuple(values.tolist()))
