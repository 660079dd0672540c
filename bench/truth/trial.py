"""One study as a check sees it: what to ask, and where to record how the answers did."""

import contextlib
import dataclasses
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

import palc

from .campaign import Run
from .case import Case
from .formulas import Floats
from .scores import Kind, Score

TINY = 1e-300


@dataclasses.dataclass
class Trial:
    case: Case
    study: palc.Study
    runs: list[Run]
    effort: float
    x: Floats
    """Test points, spread as the inputs are."""
    scores: list[Score]

    @contextlib.contextmanager
    def asking(self) -> Iterator[None]:
        """Records whether the answer that is asked for within carries a warning."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
        if not self.case.has_zone:
            self.record(Kind.QUIET, not caught, "; ".join(str(each.message) for each in caught))

    def record(self, kind: Kind, held: ArrayLike, note: str = "") -> None:
        if np.size(held):
            self.scores.append(Score(kind, int(np.count_nonzero(held)), np.size(held), note))

    def record_band(self, kind: Kind, ends: tuple[Floats, Floats], truth: Floats, name: str) -> None:
        """Records an output's interval at many points. It is not judged where the truth is NaN."""
        given = np.isfinite(truth)
        if not given.any():
            return
        rounding = 1e-9 * np.abs(truth[given]).max()
        distances = misses(ends[0][given], ends[1][given], truth[given], rounding)
        width = None if kind is Kind.CONSTANT else spare_width(distances)
        self.scores.append(Score(kind, int(np.sum(distances <= 1)), len(distances), name, width))

    def record_intervals(self, kind: Kind, distances: Floats, note: str, judge_width: bool = True) -> None:
        """Records single intervals by their `misses`."""
        pooled = tuple(distances.tolist()) if judge_width else ()
        self.scores.append(Score(kind, int(np.sum(distances <= 1)), len(distances), note, misses=pooled))


def misses(lower: ArrayLike, upper: ArrayLike, truth: ArrayLike, slack: float) -> Floats:
    """The truth's distance from each interval's centre, in half widths. slack is the truth's own error."""
    centre = np.add(lower, upper) / 2
    half = np.subtract(upper, lower) / 2 + slack
    distances = np.abs(np.subtract(truth, centre)) / np.maximum(half, TINY)
    return np.ravel(np.where(np.isnan(distances), np.inf, distances))


def spare_width(distances: ArrayLike) -> float:
    """The factor by which intervals could be narrowed about their centres and still hold 95%."""
    needed = np.quantile(np.asarray(distances, float), 0.95, method="higher")
    return 1 / max(float(needed), TINY)


def described(case: Case, design: palc.Best, limits: dict[str, float]) -> str:
    x = design.x[None, : case.d]
    given = case.given(x)
    values = ", ".join(f"{name} {given[name][0]:.4g} (limit {limit:.4g})" for name, limit in limits.items())
    return f"at {brief(x)}, probability {design.probability:.3f}; truly cost {given['cost'][0]:.4g}, {values}"


def brief(values: Floats) -> str:
    return "[" + " ".join(f"{value:.3g}" for value in values.ravel()) + "]"
