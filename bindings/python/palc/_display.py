"""A study as text, as HTML and as a DataFrame. None of them fits a model."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import TYPE_CHECKING

from ._convert import Floats
from ._errors import Error

if TYPE_CHECKING:
    import pandas as pd

    from ._study import Study


def log_flags(study: Study) -> list[bool]:
    """Whether each input is log scaled."""
    return [bool(flag) for flag in study._handle.get("log_inputs").ravel()] or [False] * len(study.names)


def _summary(study: Study) -> str:
    settings = ", ".join(f"{name} {study._handle.text(name)}" for name in ("strategy", "partition", "kernel", "seed"))
    return f"{len(study.y)} observed, {len(study.pending)} pending, {len(study.failed)} failed; {settings}"


def _inputs(study: Study) -> list[tuple[str, str]]:
    return [
        (name, f"{lower:g} to {upper:g}" + ", log scale" * log)
        for name, (lower, upper), log in zip(study.names, study.bounds, log_flags(study), strict=True)
    ]


def as_text(study: Study) -> str:
    return "\n  ".join([f"palc.Study: {_summary(study)}", *(f"{name}: {span}" for name, span in _inputs(study))])


def as_html(study: Study) -> str:
    rows = "".join(f"<tr><td>{html.escape(name)}</td><td>{span}</td></tr>" for name, span in _inputs(study))
    table = f"<table><tr><th>input</th><th>bounds</th></tr>{rows}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>palc.Study</b>: {_summary(study)}{table}</div>'


def frame_maker(study: Study) -> Callable[[Floats], pd.DataFrame]:
    try:
        import pandas as pd
    except ImportError as error:
        raise Error("DataFrames need pandas: pip install pandas") from error
    return lambda x: pd.DataFrame(x, columns=list(study.names))


def observations(study: Study) -> pd.DataFrame:
    y, column = study.y, "y"
    while column in study.names:
        column += "_"
    frame = frame_maker(study)(study.x[: len(y)])
    frame[column] = y
    return frame
