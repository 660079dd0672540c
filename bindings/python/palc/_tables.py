"""A study's runs to and from a table."""

from __future__ import annotations

import contextlib
import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import ArgumentError
from ._handle import StudyHandle
from ._layout import Layout, data_frame

if TYPE_CHECKING:
    import pandas as pd


def observe(study: StudyHandle, x: Any, y: Any, noise_sd: Any, missing: str | None) -> None:
    if missing not in (None, "fail"):
        raise ArgumentError(f'missing is {missing!r}, but it must be "fail" or None')
    layout = study.layout
    if y is ... and noise_sd is None and (source := _untidy(layout, x)):
        study.ask("observe", source, stacklevel=4)
        return
    rows = layout.points("x", x)
    n = len(rows)
    results = layout.results_in("without y, x", x, n) if y is ... else layout.results("y", y, n)
    noise = np.full((n, layout.m), np.nan) if noise_sd is None else layout.noise(noise_sd, n)
    if y is ... and "status" in x and "status" not in (*layout.titles, *layout.outputs):
        done = (np.reshape(np.asarray(x["status"], object), -1) != "pending") | ~np.isnan(results).all(1)
        rows, results, noise = rows[done], results[done], noise[done]
    if y is not ... and missing is None and len(empty := np.flatnonzero(np.isnan(results).all(1))):
        raise ArgumentError(
            f"y: value {empty[0] * layout.size + 1} is NaN, so that run has no result; report it with fail, "
            'or pass missing="fail" to record every such row as a failed run'
        )
    study.report("observe_table", rows, results.ctypes.data, noise.ctypes.data)
    if (
        hasattr(x, "columns")
        and hasattr(x, "index")
        and hasattr(y, "iloc")
        and len(y) == n
        and not x.index.equals(y.index)
    ):
        warnings.warn(
            "x and y have different indexes, and their rows were paired by position; "
            "if that is wrong, remove these runs and observe y.loc[x.index]",
            stacklevel=3,
        )
    study.warn(stacklevel=3)


def _untidy(layout: Layout, table: Any) -> dict[str, Any] | None:
    """A file, or a DataFrame that does not match the study exactly, for the library's own reader of tables."""
    if isinstance(table, str | os.PathLike):
        return {"path": table}
    if layout.fields or not hasattr(table, "to_csv") or not hasattr(table, "columns"):
        return None
    with contextlib.suppress(ArgumentError):
        layout.results_in("x", table, len(layout.points("x", table)))
        if set(layout.outputs) <= set(table.columns) and "reason" not in table.columns:
            return None
    return {"text": table.to_csv(sep="\t", index=False)}


def runs(study: StudyHandle, status: bool, ids: bool) -> pd.DataFrame:
    layout, y = study.layout, study.get("y")
    points = {"observed": study.get("x")[: len(y)]}
    if status:
        points |= {name: study.get(name) for name in ("failed", "pending")}
    x = np.vstack(list(points.values()))
    columns = layout.columns(x)
    added = list(zip(layout.outputs, np.vstack([y, np.full((len(x) - len(y), layout.m), np.nan)]).T, strict=True))
    if status:
        added.append(("status", np.repeat(list(points), [len(rows) for rows in points.values()])))
    if ids:
        added.append(("id", study.get("ids").ravel()[: len(x)].astype(np.int64)))
    if ids and status:
        reasons = [""] * len(y) + study.text("reasons").split("\n") + [""] * len(x)
        added.append(("reason", np.array(reasons[: len(x)])))
    for name, values in added:
        while name in columns:
            name += "_"
        columns[name] = values
    return data_frame()(columns)
