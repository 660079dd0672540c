"""The picture of a field."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ._convert import Floats, Points
from ._errors import ArgumentError
from ._study import Study

_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # names stay text


def field(
    study: Study, at: Points | None = None, *, output: str | None = None, run: int | None = None, component: int = 0
) -> Figure:
    """One component of a field: a curve with its 95% band, or maps of the mean and the deviation at a point.

    With run, the index of an observation, it shows that run against the others' prediction of it.
    """
    fields = study.fields
    if (name := output or next(iter(fields), None)) not in fields or name is None:
        raise ArgumentError(f"output is {name!r}, but it must be one of the fields {list(fields)}")
    if run is None:
        point = np.full(len(study.names), np.nan) if at is None else study._handle.layout.some_inputs("at", at)
        point = np.where(np.isnan(point), study._handle.get("anchor").ravel(), point)
        shown = [each[0] for each in study.predict(point[None], True, output=name)]
    else:
        shown = [each[run] for each in (*study.leave_one_out(name), study.results(name))]
    where = np.arange(len(shown[0]), dtype=float)[:, None] if fields[name].where is None else fields[name].where
    where = np.asarray(where)
    mean, sd, *own = (values.reshape(len(where), -1)[:, component] for values in shown)
    if where.shape[1] == 1:
        return _curve(name, where[:, 0], mean, sd, own)
    maps = {"run": own[0], "predicted without it": mean} if own else {"mean": mean}
    return _maps(name, where, maps, {"error": own[0] - mean} if own else {"deviation": sd})


def _curve(name: str, where: Floats, mean: Floats, sd: Floats, own: list[Floats]) -> Figure:
    figure, ax = plt.subplots(layout="constrained")
    order = np.argsort(where)
    ax.fill_between(
        where[order], (mean - 1.96 * sd)[order], (mean + 1.96 * sd)[order], alpha=0.25, label="95% interval"
    )
    ax.plot(where[order], mean[order], label="predicted without it" if own else "surrogate")
    for values in own:
        ax.plot(where[order], values[order], "k--", label="run")
    ax.set_xlabel("place")
    ax.set_ylabel(name, **_PLAIN)
    ax.legend()
    return figure


def _maps(name: str, where: Floats, alike: dict[str, Floats], last: dict[str, Floats]) -> Figure:
    """Maps on one scale, and then one on its own. Places with three coordinates are drawn in space."""
    solid, count = where.shape[1] > 2, len(alike) + 1
    figure, axes = plt.subplots(
        1, count, figsize=(4.2 * count, 3.6), layout="constrained", subplot_kw={"projection": "3d"} if solid else {}
    )
    together = np.concatenate(list(alike.values()))
    for ax, (title, values) in zip(axes, (alike | last).items(), strict=True):
        scale = {"vmin": np.nanmin(together), "vmax": np.nanmax(together)} if title in alike else {"cmap": "magma"}
        size = np.clip(30000 / len(where), 1, 60) / (4 if solid else 1)
        dots = ax.scatter(*where[:, :3].T, c=values, s=size, marker="s", linewidths=0, rasterized=True, **scale)
        figure.colorbar(dots, ax=ax, shrink=0.8, pad=0.12 if solid else 0.03)
        ax.set_title(f"{name}: {title}", fontsize="medium", **_PLAIN)
    return figure
