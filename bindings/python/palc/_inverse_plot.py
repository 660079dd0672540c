"""The pictures of a match and of a calibration."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ._answers import Calibration, Match
from ._convert import Floats
from ._errors import ArgumentError

_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # names stay text
_LEGEND: dict[str, Any] = {"loc": "outside upper center", "ncols": 3, "frameon": False, "fontsize": "small"}
_WIDTH, _ROW_HEIGHT = 9, 2.6  # in inches
_MOST_PAIRED = 5  # inputs
_MOST_DOTS = 1000  # draws in the picture of a pair
_MOST_MARKED = 60  # places on a curve


def match(found: Match) -> Figure:
    """What `match` found: the gap to each target at rest and at the design, and the inputs against rest.

    The gap is the prediction less the target. A field has a panel for each component, along its coordinate if it has
    just one, and otherwise along the index of its places. The band is the model's 95% interval.

        palc.plot.match(model.match({"shape": -measured})).savefig("match.png")
    """
    groups = _groups(found, "match")
    rows = _rows(len(groups), 3)
    figure, above, below = _two_parts(_ROW_HEIGHT * rows + 0.4, _ROW_HEIGHT)
    for ax, (title, values) in zip(_panels(above, len(groups), 3), groups, strict=True):
        _draw_gaps(ax, title, values)
    _legend(above)
    _draw_inputs(below.subplots(), found)
    return figure


def calibration(fit: Calibration) -> Figure:
    """What `calibrate` found: the draws, and the measurements against the calibrated prediction.

    Each input has a histogram, and with up to five inputs, each pair has its draws. Inputs that were fixed are left
    out. A measurement has a bar of two deviations of its noise, and the prediction has its 95% interval.

        palc.plot.calibration(model.calibrate({"T": readings})).savefig("calibration.png")
    """
    groups = _groups(fit, "calibrate")
    free = np.flatnonzero(np.ptp(fit.samples, axis=0) > 0).tolist()  # NaN is not above 0
    names = [fit.names[j] for j in free]
    paired = 0 < len(free) <= _MOST_PAIRED
    rows = len(free) if paired else _rows(len(free), 5)
    figure, above, below = _two_parts(1.4 * rows + 0.8, _ROW_HEIGHT * _rows(len(groups), 3) + 0.4)
    if paired:
        _draw_pairs(above, names, fit.samples[:, free])
    else:
        for ax, name, j in zip(_panels(above, len(free), 5), names, free, strict=True):
            _draw_histogram(ax, fit.samples[:, j])
            ax.set_xlabel(name, **_PLAIN)
    for ax, (title, values) in zip(_panels(below, len(groups), 3), groups, strict=True):
        _draw_measurements(ax, title, values)
        if title in vars(fit)["_numbers"] and np.ptp(values[:, 0]) > 0:  # a number's places are its setups
            ax.set_xlabel("setup")
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(below)
    return figure


def _groups(answer: object, question: str) -> list[tuple[str, Floats]]:
    """The title of each group, and its rows in the order of their places, without the group's own column."""
    parts = getattr(answer, "__dict__", {})
    if "_groups" not in parts or isinstance(answer, Match) != (question == "match"):
        raise ArgumentError(f"this picture is of what {question} returns, but this {type(answer).__name__} is not that")
    groups = []
    for k, title in enumerate(parts["_groups"]):
        rows = parts["_values"][parts["_values"][:, 0] == k, 1:]
        if len(rows):
            groups.append((title, rows[np.argsort(rows[:, 0], kind="stable")]))
    return groups


def _two_parts(upper_height: float, lower_height: float) -> tuple[Figure, SubFigure, SubFigure]:
    figure = plt.figure(figsize=(_WIDTH, upper_height + lower_height), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=[upper_height, lower_height])
    return figure, figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])


def _rows(count: int, most_columns: int) -> int:
    return -(-count // most_columns)


def _panels(figure: SubFigure, count: int, most_columns: int) -> list[Axes]:
    rows = _rows(count, most_columns)
    return [figure.add_subplot(rows, _rows(count, rows), k + 1) for k in range(count)]


def _legend(figure: SubFigure) -> None:
    keys: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        keys.update(zip(labels, handles, strict=True))
    figure.legend(keys.values(), keys.keys(), **_LEGEND)


def _draw_prediction(ax: Axes, places: Floats, mean: Floats, lower: Floats, upper: Floats, label: str) -> None:
    """A curve in its band, or for one place, a level in its band."""
    if np.ptp(places) == 0:
        ax.axhspan(lower[0], upper[0], color="C0", alpha=0.25, linewidth=0, label="95% interval")
        ax.axhline(mean[0], color="C0", label=label)
        ax.set_xticks([])
        return
    ax.fill_between(places, lower, upper, color="C0", alpha=0.25, linewidth=0, label="95% interval")
    ax.plot(places, mean, color="C0", label=label)
    ax.set_xlabel("place")


def _draw_gaps(ax: Axes, title: str, values: Floats) -> None:
    places, wanted, at_rest, predicted, sd = values.T
    gap = predicted - wanted
    marker = "." if len(places) <= _MOST_MARKED else ""
    ax.axhline(0, color="black", linewidth=0.6)
    ax.plot(places, at_rest - wanted, color="C1", linestyle="--", marker=marker, label="at rest")
    _draw_prediction(ax, places, gap, gap - 1.96 * sd, gap + 1.96 * sd, "at the design")
    ax.set_title(title, fontsize="medium", **_PLAIN)
    ax.set_ylabel("gap to the target")


def _draw_inputs(ax: Axes, found: Match) -> None:
    places = np.arange(len(found.x))
    ax.use_sticky_edges = False
    ax.bar(places, found.x - found.rest, 0.6, bottom=found.rest, label="design")
    ax.hlines(found.rest, places - 0.4, places + 0.4, color="C1", label="rest")
    ax.set_xticks(places, list(found.inputs), rotation=90 if len(places) > 12 else 0, **_PLAIN)
    ax.set_ylabel("input")
    ax.legend(fontsize="small")


def _draw_histogram(ax: Axes, draws: Floats) -> None:
    ax.hist(draws, 30)
    ax.set_yticks([])
    ax.xaxis.set_major_locator(MaxNLocator(3))


def _draw_pairs(figure: SubFigure, names: list[str], draws: Floats) -> None:
    axes = figure.subplots(len(names), len(names), sharex="col", squeeze=False)
    some = draws[:: _rows(len(draws), _MOST_DOTS)]
    for (i, j), ax in np.ndenumerate(axes):
        if j > i:
            ax.remove()
        elif j == i:
            _draw_histogram(ax, draws[:, j])
        else:
            ax.scatter(some[:, j], some[:, i], s=4, alpha=0.3, linewidths=0, rasterized=True)
            ax.tick_params(labelleft=j == 0)
    for j, name in enumerate(names):
        axes[-1, j].set_xlabel(name, **_PLAIN)
        axes[j, 0].set_ylabel(name if j else "draws", **_PLAIN)


def _draw_measurements(ax: Axes, title: str, values: Floats) -> None:
    places, measured, noise, predicted, lower, upper = values.T
    _draw_prediction(ax, places, predicted, lower, upper, "calibrated")
    if np.ptp(places) == 0:  # the replicates of a number stand side by side
        places = np.arange(len(places), dtype=float)
        ax.set_xlim(-1, len(places))
    style: dict[str, Any] = {"color": "black", "ecolor": "0.6", "markersize": 3, "linewidth": 0.8, "zorder": 1.5}
    ax.errorbar(places, measured, 2 * noise, fmt="o", label="measured, ± 2 sd", **style)
    ax.set_title(title, fontsize="medium", **_PLAIN)
