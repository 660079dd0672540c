"""A study as text, as HTML and as a DataFrame. None of them fits a model."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import TYPE_CHECKING

from ._convert import Floats
from ._errors import Error
from ._handle import Handle

if TYPE_CHECKING:
    import pandas as pd


def log_flags(study: Handle) -> list[bool]:
    """Whether each input is log scaled."""
    return [bool(flag) for flag in study.get("log_inputs").ravel()] or [False] * len(study.titles)


def _summary(study: Handle) -> str:
    settings = ", ".join(f"{name} {study.text(name)}" for name in ("strategy", "partition", "kernel", "seed"))
    observed, pending, failed = (len(study.get(name)) for name in ("y", "pending", "failed"))
    return f"{observed} observed, {pending} pending, {failed} failed; {settings}"


def _inputs(study: Handle) -> list[tuple[str, str]]:
    return [
        (name, f"{lower:g} to {upper:g}" + ", log scale" * log)
        for name, (lower, upper), log in zip(study.titles, study.bounds(), log_flags(study), strict=True)
    ]


def as_text(study: Handle) -> str:
    return "\n  ".join([f"palc.Study: {_summary(study)}", *(f"{name}: {span}" for name, span in _inputs(study))])


def as_html(study: Handle) -> str:
    rows = "".join(f"<tr><td>{html.escape(name)}</td><td>{span}</td></tr>" for name, span in _inputs(study))
    table = f"<table><tr><th>input</th><th>bounds</th></tr>{rows}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>palc.Study</b>: {_summary(study)}{table}</div>'


def frame_maker(study: Handle) -> Callable[[Floats], pd.DataFrame]:
    try:
        import pandas as pd
    except ImportError as error:
        raise Error("DataFrames need pandas: pip install pandas") from error
    return lambda x: pd.DataFrame(x, columns=list(study.titles))


def observations(study: Handle) -> pd.DataFrame:
    y, column = study.get("y").reshape(-1), "y"
    while column in study.titles:
        column += "_"
    frame = frame_maker(study)(study.get("x")[: len(y)])
    frame[column] = y
    return frame
