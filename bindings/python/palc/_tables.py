"""A study's runs to and from a table."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _convert
from ._convert import Floats
from ._errors import ArgumentError
from ._handle import StudyHandle
from ._layout import Layout, data_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclasses.dataclass(frozen=True)
class Run:
    x: Floats
    id: int
    key: str  # names it in every copy of the study
    stamp: str  # names its present state
    status: str = "pending"
    reason: str = ""
    corrections: float = 0


def list_runs(study: StudyHandle) -> tuple[str, list[Run]]:
    """The study's ID, and its observed, failed, pending and waiting runs."""
    found = study.ask("runs")
    return found["study"], as_runs(found)


def as_runs(found: dict[str, Any]) -> list[Run]:
    texts = [found[name].split("\n") for name in ("keys", "stamps", "statuses", "reasons") if name in found]
    counts = [found["corrections"].ravel()] if "corrections" in found else []
    return [Run(*parts) for parts in zip(found["x"], map(int, found["ids"].ravel()), *texts, *counts, strict=False)]


def observe(study: StudyHandle, x: Any, y: Any, noise_sd: Any, missing: str | None) -> None:
    if missing not in (None, "fail"):
        raise ArgumentError(f'missing is {missing!r}, but it must be "fail" or None')
    layout = study.layout
    if y is ... and noise_sd is None and (source := _untidy(layout, x)):
        study.ask("observe", source, stacklevel=4)
        return
    rows = layout.points("x", x)
    n = len(rows)
    if y is ... and (shared := set(layout.outputs) & set(layout.titles)):
        raise ArgumentError(f"{shared.pop()!r} is both an input and an output, so give the results apart, as y")
    if y is ...:
        results = layout.results_in("without y, x", study.moved(x), n)
    else:
        results = layout.results("y", study.moved(y), n)
    noise = layout.noise(noise_sd, n)
    if y is not ... and missing is None and len(empty := np.flatnonzero(np.isnan(results).all(1))):
        raise ArgumentError(
            f"y: value {empty[0] * layout.size + 1} is NaN, so that run has no result; report it with fail, "
            'or pass missing="fail" to record every such row as a failed run'
        )
    if remarks := layout.field_noise(noise_sd, n) | (_remarks(layout, x, n) if y is ... else {}):
        study.ask("record", {"x": rows, "y": results, "noise_sd": noise if layout.m else None} | remarks, stacklevel=4)
        return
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


def _remarks(layout: Layout, table: Any, n: int) -> dict[str, Any]:
    """The columns id, status and reason, as the library's arguments."""
    remarks: dict[str, Any] = {}
    for name, argument in ("id", "ids"), ("status", "statuses"), ("reason", "reasons"):
        title = layout.free_title(name)
        for key in (key for key in table if n and str(key).strip().lower() == title and key not in layout.taken):
            cells = np.broadcast_to(np.asarray(table[key], object).ravel(), n)
            if name == "id":
                remarks[argument] = [cell if isinstance(cell, int | float) else np.nan for cell in cells]
            else:
                remarks[argument] = "\n".join("" if _convert.is_blank(cell) else _convert.plain(cell) for cell in cells)
    return remarks


def _untidy(layout: Layout, table: Any) -> dict[str, Any] | None:
    """A file, or a DataFrame that does not match the study exactly, for the library's own reader of tables."""
    if isinstance(table, str | os.PathLike):
        return {"path": table}
    if layout.fields or not hasattr(table, "to_csv") or not hasattr(table, "columns"):
        return None
    with contextlib.suppress(ArgumentError):
        layout.results_in("x", table, len(layout.points("x", table)))
        if set(layout.outputs) <= set(table.columns) and not set(layout.outputs) & set(layout.titles):
            return None
    return {"text": table.to_csv(sep="\t", index=False)}


def runs(study: StudyHandle, status: bool, ids: bool) -> pd.DataFrame:
    layout, found = study.layout, study.ask("runs")
    listed = as_runs(found)[: None if status else len(found["y"])]
    columns = layout.columns(found["x"][: len(listed)])
    y = np.vstack([found["y"], np.full((len(listed) - len(found["y"]), layout.m), np.nan)])
    added: list[tuple[str, Any]] = list(zip(layout.outputs, y.T, strict=True))
    if status:
        added.append(("status", np.array([run.status.replace("waiting", "pending") for run in listed], str)))
    if ids:
        added.append(("id", np.array([run.id for run in listed], np.int64)))
    if ids and status:
        added.append(("reason", np.array([run.reason for run in listed], str)))
    for name, values in added:
        while name in columns:
            name += "_"
        columns[name] = values
    return data_frame()(columns)
