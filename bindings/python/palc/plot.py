"""Pictures of a study. Each draws on the given axes, or on new ones, and returns them. Needs matplotlib."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._convert import Floats, Points
from ._display import log_flags
from ._errors import ArgumentError
from ._study import Study

__all__ = ["fit", "learning_curve", "leave_one_out", "regions", "slices"]


def fit(study: Study, inputs: Sequence[int | str] = (0, 1), at: Points | None = None, ax: Axes | None = None) -> Axes:
    """The mean and the runs: with a 95% band for one input, or as a map of two inputs through the point `at`."""
    ax = ax or _new_axes()
    if len(study.names) == 1:
        _draw_slice(study, 0, _anchor(study, at), ax)
        _draw_runs(study, [0], ax)
        return ax
    pair, (across, up), x = _plane(study, inputs, at)
    ax.figure.colorbar(ax.pcolormesh(across, up, study.predict(x).reshape(across.shape)), ax=ax, label="y")
    _draw_runs(study, pair, ax)
    return ax


def regions(
    study: Study, inputs: Sequence[int | str] = (0, 1), at: Points | None = None, ax: Axes | None = None
) -> Axes:
    """A colour for each region, paler where it is less certain, and the runs."""
    ax = ax or _new_axes()
    if len(study.names) == 1:
        fit(study, ax=ax)
        edges = _sweep(study, 0, 401)
        colours = _colours(study, (edges[1:] + edges[:-1]) / 2, 0.3)[None]
        ax.pcolormesh(edges, [0, 1], colours, transform=ax.get_xaxis_transform(), zorder=0)
        return ax
    pair, (across, up), x = _plane(study, inputs, at)
    ax.pcolormesh(across, up, _colours(study, x, 0.65).reshape(*across.shape, 3))
    _draw_runs(study, pair, ax)
    return ax


def slices(study: Study, at: Points | None = None) -> Figure:
    """The mean and its 95% band along each input, through the point `at` or the centre of the bounds."""
    d, anchor = len(study.names), _anchor(study, at)
    cols, rows = min(d, 4), (d + 3) // 4
    figure, axes = plt.subplots(rows, cols, sharey=True, squeeze=False, figsize=(3 * cols, 2.6 * rows), layout="tight")
    for j, ax in enumerate(axes.flat):
        if j < d:
            _draw_slice(study, j, anchor, ax)
            ax.axvline(anchor[j], color="0.6", linestyle=":")
            ax.set_ylabel("" if j % cols else "y")
        else:
            ax.remove()
    return figure


def learning_curve(study: Study, ax: Axes | None = None) -> Axes:
    """The error against the number of observations."""
    ax = ax or _new_axes()
    counts, errors = study.learning_curve()
    ax.plot(counts, errors, marker=".")
    source = "test" if len(study._handle.get("test_y")) else "leave-one-out"
    scale = "log" if errors.any() else "linear"
    ax.set(xlabel="observations", ylabel=f"{source} {study._handle.text('metric').upper()}", yscale=scale)
    return ax


def leave_one_out(study: Study, ax: Axes | None = None) -> Axes:
    """Each observation against the others' prediction of it, with two standard deviations."""
    ax = ax or _new_axes()
    y, (mean, sd) = study.y, study.leave_one_out()
    ax.plot(np.sort(y), np.sort(y), color="0.6", linestyle=":")
    ax.errorbar(y, mean, 2 * sd, fmt="o", markersize=3, linewidth=0.8)
    ax.set(xlabel="observed", ylabel="predicted without it", xscale=_y_scale(study), yscale=_y_scale(study))
    return ax


def _new_axes() -> Axes:
    return plt.subplots(layout="tight")[1]


def _y_scale(study: Study) -> str:
    return "log" if study._handle.get("log_output").any() else "linear"


def _sweep(study: Study, j: int, count: int) -> Floats:
    lower, upper = study.bounds[j]
    return np.asarray(np.geomspace(lower, upper, count) if log_flags(study._handle)[j] else np.linspace(lower, upper, count))


def _anchor(study: Study, at: Points | None) -> Floats:
    if at is None:
        return np.array([_sweep(study, j, 3)[1] for j in range(len(study.names))])
    point = study._points(at)
    if point.shape != (1, len(study.names)):
        raise ArgumentError(f"at has shape {point.shape}, but it must be one point")
    return point.reshape(-1)


def _plane(study: Study, inputs: Sequence[int | str], at: Points | None) -> tuple[list[int], Sequence[Floats], Floats]:
    pair = [j for key in inputs for j, name in enumerate(study.names) if key in (j, name)]
    if len(inputs) != 2 or len(set(pair)) != 2:
        raise ArgumentError(f"inputs is {inputs!r}, but it must be two of {study.names}, or their indices")
    grid = np.meshgrid(*(_sweep(study, j, 160) for j in pair))
    x = np.tile(_anchor(study, at), (grid[0].size, 1))
    x[:, pair] = np.column_stack([values.ravel() for values in grid])
    return pair, grid, x


def _colours(study: Study, x: Floats, strength: float) -> Floats:
    labels, certainty = study.region(x, return_certainty=True)
    full = plt.get_cmap("tab10")(labels % 10)[:, :3]
    return np.asarray(1 - (1 - full) * strength * np.clip(2 * certainty - 0.8, 0.1, 1)[:, None])


def _label(study: Study, inputs: Sequence[int], ax: Axes) -> None:
    for j, axis, scale in zip(inputs, (ax.xaxis, ax.yaxis), ("xscale", "yscale"), strict=False):
        axis.set_label_text(study.names[j], parse_math=False, usetex=False)
        ax.update({scale: "log" if log_flags(study._handle)[j] else "linear"})


def _draw_slice(study: Study, j: int, anchor: Floats, ax: Axes) -> None:
    x = np.tile(anchor, (400, 1))
    x[:, j] = _sweep(study, j, len(x))
    ax.fill_between(x[:, j], *study.interval(x), alpha=0.25, linewidth=0, label="95% interval")
    ax.plot(x[:, j], study.predict(x), label="surrogate")
    ax.set(ylabel="y", yscale=_y_scale(study))
    _label(study, [j], ax)


def _draw_runs(study: Study, inputs: Sequence[int], ax: Axes) -> None:
    x, failed = study.x[:, inputs].T, study.failed[:, inputs].T
    ax.scatter(x[0], study.y if len(x) == 1 else x[1], s=16, c="white", edgecolors="black", zorder=3, label="runs")
    if failed.size and len(x) == 1:
        ax.plot(failed[0], 0 * failed[0] + 0.03, "rx", transform=ax.get_xaxis_transform(), label="failed")
    elif failed.size:
        ax.plot(failed[0], failed[1], "rx", label="failed")
    _label(study, inputs, ax)
