"""Pictures of a study. Each draws on the given axes, or on new ones, and returns them. Needs matplotlib.

Past two inputs, a picture is a slice: by default along the inputs that matter most, through the best design if that is
the goal and otherwise through the centre. `at` moves it, and may name only some inputs. Runs far from it are faded.
`output` defaults to the first. `match` and `calibration` draw an answer instead of a study, and return a figure.
"""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ._convert import Floats, Points
from ._field_plot import field
from ._inverse_plot import calibration, match
from ._predictor import Output
from ._slices import Grid, Slicer, y_scale
from ._study import Study

__all__ = [
    "calibration",
    "field",
    "fit",
    "front",
    "learning_curve",
    "leave_one_out",
    "match",
    "regions",
    "sensitivity",
    "slices",
]

Inputs = Sequence[int | str] | None

_LINE_POINTS, _MAP_POINTS = 400, 120
_LEGEND: dict[str, Any] = {"ncols": 6, "frameon": False, "fontsize": "small"}
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # names stay text
_LIMIT: dict[str, Any] = {"color": "crimson", "linestyle": "--"}
_PENDING, _FAILED = "darkorange", "red"


def fit(
    study: Study, inputs: Inputs = None, at: Points | None = None, ax: Axes | None = None, *, output: Output = None
) -> Axes:
    """The mean, the limits and the runs: with a 95% band for one input, or as a map of two."""
    slicer = Slicer(study, at, output)
    if len(study.names) == 1:
        ax = ax or _new_axes()
        _draw_line(slicer, 0, ax)
        _legend(ax)
        return ax
    pair = slicer.pair(inputs)
    grid, ax = slicer.grid(pair, _MAP_POINTS), ax or _new_axes()
    mean = grid.shaped(study.predict(grid.x, output=slicer.k))
    mesh = ax.pcolormesh(*grid.values, mean, norm=slicer.y_scale, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax).set_label(slicer.name, **_PLAIN)
    crossed = [limit for limit in slicer.limits if np.nanmin(mean) < limit < np.nanmax(mean) and min(mean.shape) > 1]
    if crossed:
        ax.contour(*grid.values, mean, crossed, colors=_LIMIT["color"], linestyles=_LIMIT["linestyle"])
    _draw_map_runs(slicer, pair, ax)
    _legend(ax, [Line2D([], [], label="limit", **_LIMIT)] if crossed else [])
    return ax


def regions(
    study: Study, inputs: Inputs = None, at: Points | None = None, ax: Axes | None = None, *, output: Output = None
) -> Axes:
    """A colour for each region, fading to white where its boundary may lie, and the runs."""
    slicer = Slicer(study, at, output, any_output=True)
    if len(study.names) == 1:
        grid, ax = slicer.grid([0], _LINE_POINTS), ax or _new_axes()
        colours, keys = _region_colours(slicer, grid, 0.3)
        if slicer.is_field:
            _scatter(ax, study.x[:, 0], np.zeros(len(study.x)), np.ones(len(study.x)), "runs", c="black")
            _label(slicer, 0, ax, ax.xaxis)
            ax.set_yticks([])
        else:
            _draw_line(slicer, 0, ax)
        edges = np.r_[grid.x[0], (grid.x[1:, 0] + grid.x[:-1, 0]) / 2, grid.x[-1]]
        ax.pcolormesh(edges, [0, 1], colours[None], transform=ax.get_xaxis_transform(), zorder=0)
    else:
        pair = slicer.pair(inputs)
        grid, ax = slicer.grid(pair, _MAP_POINTS), ax or _new_axes()
        colours, keys = _region_colours(slicer, grid, 0.65)
        ax.pcolormesh(*grid.values, colours, rasterized=True)
        _draw_map_runs(slicer, pair, ax, f"regions of {slicer.name}")
    _legend(ax, keys)
    return ax


def slices(study: Study, at: Points | None = None, *, output: Output = None) -> Figure:
    """The mean and its 95% band along each input, on one scale, with the inputs that matter most first."""
    slicer, d = Slicer(study, at, output), len(study.names)
    cols, rows = min(d, 4), (d + 3) // 4
    size = (max(3 * cols, 6), 2.6 * rows + 0.8)
    figure, axes = plt.subplots(rows, cols, sharey=True, squeeze=False, figsize=size, layout="constrained")
    for ax, j in zip(axes.flat, slicer.ranked(), strict=False):
        _draw_line(slicer, j, ax)
        ax.axvline(slicer.anchor[j], color="0.6", linestyle=":")
    for ax in axes[:, 1:].flat:
        ax.set_ylabel("")
    for ax in axes.flat[d:]:
        ax.remove()
    figure.suptitle(textwrap.fill(slicer.caption([]), 30 * max(cols, 2)), fontsize="medium", **_PLAIN)
    _unfade(figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", **_LEGEND))
    return figure


def front(study: Study, ax: Axes | None = None) -> Axes:
    """The front of two objectives, with two standard deviations, and the runs. A third objective is a colour."""
    found, ax = study.front(), ax or _new_axes()
    names = [line.split("\t")[0] for line in study._handle.text("objective").split("\n")]
    columns = [study.outputs.index(name) for name in names]
    y, sd, runs = found.y[:, columns].T, found.sd[:, columns].T, study.y[:, columns].T
    ax.scatter(runs[0], runs[1], s=16, c="white", edgecolors="0.5", label="runs")
    ax.errorbar(y[0], y[1], 2 * sd[1], 2 * sd[0], fmt="none", alpha=0.2)
    dots = ax.scatter(y[0], y[1], s=12, c=y[2] if len(y) > 2 else "C0", zorder=3, label="front, ± 2 sd")
    if len(y) > 2:
        ax.figure.colorbar(dots, ax=ax).set_label(names[2], **_PLAIN)
    ax.set_xlabel(names[0], **_PLAIN)
    ax.set_ylabel(names[1], **_PLAIN)
    _legend(ax)
    return ax


def sensitivity(study: Study, ax: Axes | None = None, *, output: Output = None) -> Axes:
    """The first-order and total Sobol indices, with two standard deviations."""
    found, ax = study.sensitivity(output or 0), ax or _new_axes()
    order, places = np.argsort(found.total), np.arange(len(study.names))
    ax.barh(places + 0.2, found.first[order], 0.4, xerr=2 * found.first_sd[order], label="alone")
    ax.barh(places - 0.2, found.total[order], 0.4, xerr=2 * found.total_sd[order], label="with the others")
    ax.set_yticks(places, [study.names[j] for j in order], **_PLAIN)
    ax.set_xlabel(f"share of the variance of {found.outputs[0]}", **_PLAIN)
    ax.set_xlim(left=0)
    ax.legend(loc="lower right")
    return ax


def learning_curve(study: Study, ax: Axes | None = None, *, output: Output = None) -> Axes:
    """The error against the number of observations, of every output unless one is named."""
    counts, errors = study.learning_curve(output)
    names, ax = study.outputs if output is None else [study._output_name(output)], ax or _new_axes()
    lines = ax.plot(counts, errors, marker=".")
    ax.set(xlabel="observations", ylabel=study._handle.text("curve_title"), yscale="log" if errors.any() else "linear")
    for text in ax.legend(lines, names).get_texts():
        text.set(**_PLAIN)
    return ax


def leave_one_out(study: Study, ax: Axes | None = None, *, output: Output = None) -> Axes:
    """Each observation against the others' prediction of it, with two standard deviations."""
    k = study._handle.layout.one_output(output or 0)
    y, (mean, sd), ax = study._handle.get("y")[:, k], study.leave_one_out(k), ax or _new_axes()
    ax.plot(np.sort(y), np.sort(y), color="0.6", linestyle=":", label="perfect")
    ax.errorbar(y, mean, 2 * sd, fmt="o", markersize=3, linewidth=0.8, label="runs, ± 2 sd")
    ax.set(ylabel="predicted without it", xscale=y_scale(study, k), yscale=y_scale(study, k))
    ax.set_xlabel(f"observed {study.outputs[k]}", **_PLAIN)
    ax.legend()
    return ax


def _new_axes() -> Axes:
    return plt.subplots(layout="constrained")[1]


def _legend(ax: Axes, extra: Sequence[Any] = ()) -> None:
    handles = [*ax.get_legend_handles_labels()[0], *extra]
    _unfade(ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), **_LEGEND))


def _unfade(legend: Legend) -> None:
    for key in legend.legend_handles:
        if isinstance(key, PathCollection):
            key.set_alpha(1)


def _region_colours(slicer: Slicer, grid: Grid, strength: float) -> tuple[Floats, list[Patch]]:
    labels = slicer.study.region(grid.x, output=slicer.name)
    clarity = slicer.study._handle.ask("clarity", {"x": grid.x, "output": slicer.name})["clarity"].ravel()
    palette = 1 - (1 - plt.get_cmap("tab10")(np.arange(10))[:, :3]) * strength
    colours = 1 - (1 - palette[labels % 10]) * (grid.allowed * clarity)[:, None]
    keys = [Patch(color=tuple(palette[label % 10]), label=f"region {label}") for label in np.unique(labels)]
    return colours.reshape(*grid.values[0].shape, 3), keys


def _label(slicer: Slicer, j: int, ax: Axes, axis: Axis) -> None:
    axis.set_label_text(slicer.study.names[j], **_PLAIN)
    ax.update({"xscale" if axis is ax.xaxis else "yscale": "log" if slicer.logs[j] else "linear"})
    if labels := slicer.layout.labels(j):
        axis.set_ticks(range(len(labels)), labels, **_PLAIN)


def _draw_line(slicer: Slicer, j: int, ax: Axes) -> None:
    study, grid = slicer.study, slicer.grid([j], _LINE_POINTS)
    along, mean = grid.x[:, j], grid.shaped(study.predict(grid.x, output=slicer.k))
    lower, upper = map(grid.shaped, study.interval(grid.x, output=slicer.k))
    if slicer.layout.kind(j) == "real":
        ax.fill_between(along, lower, upper, alpha=0.25, linewidth=0, label="95% interval")
        ax.plot(along, mean, label="surrogate")
    else:
        ax.vlines(along, lower, upper, alpha=0.25, linewidth=6, label="95% interval")
        ax.plot(along, mean, "_", markersize=10, label="surrogate")
    ax.set_yscale(slicer.y_scale)
    ax.set_ylabel(slicer.name, **_PLAIN)
    _label(slicer, j, ax, ax.xaxis)
    for i, limit in enumerate(slicer.limits[np.isfinite(slicer.limits)]):
        ax.axhline(limit, label=None if i else "limit", **_LIMIT)
    x, y = study.x, study._handle.get("y")[:, slicer.k]
    _scatter(ax, x[: len(y), j], y, slicer.nearness(x[: len(y)], [j]), "runs", c="white", edgecolors="black")
    foot = ax.get_xaxis_transform()
    for name, points, style in _without_results(study):
        _scatter(
            ax, points[:, j], np.full(len(points), 0.03), slicer.nearness(points, [j]), name, transform=foot, **style
        )


def _draw_map_runs(slicer: Slicer, pair: Sequence[int], ax: Axes, title: str = "") -> None:
    study = slicer.study
    for name, x, style in [("runs", study.x, {"c": "white", "edgecolors": "black"}), *_without_results(study)]:
        _scatter(ax, x[:, pair[0]], x[:, pair[1]], slicer.nearness(x, pair), name, **style)
    _label(slicer, pair[0], ax, ax.xaxis)
    _label(slicer, pair[1], ax, ax.yaxis)
    ax.set_title(textwrap.fill(f"{title} {slicer.caption(pair)}".strip(), 60), fontsize="medium", **_PLAIN)


def _without_results(study: Study) -> list[tuple[str, Floats, dict[str, Any]]]:
    return [
        ("pending", study.pending, {"marker": "D", "c": _PENDING}),
        ("failed", study.failed, {"marker": "x", "c": _FAILED}),
    ]


def _scatter(ax: Axes, across: Floats, up: Floats, nearness: Floats, label: str, **style: Any) -> None:
    for key in style.keys() & {"c", "edgecolors"}:
        style[key] = np.column_stack([np.tile(to_rgb(style[key]), (len(up), 1)), nearness]) if len(up) else style[key]
    if len(up) or label == "runs":
        ax.scatter(across, up, s=16, zorder=3, label=label, **style)
