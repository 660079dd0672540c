"""Partitioned active learning: an accurate surrogate from as few simulation runs as possible.

Start with `Study`. The modules `palc.plot` and `palc.sklearn` need matplotlib and scikit-learn.
"""

from ._answers import Best, Exceedance, Region, Sensitivity
from ._errors import ArgumentError, Error, FileError, NotSavedError, StoppedError
from ._kinds import Choice, Integer, Levels
from ._library import library_path, version
from ._study import Study
from ._surrogate import Surrogate

__all__ = [
    "ArgumentError",
    "Best",
    "Choice",
    "Error",
    "Exceedance",
    "FileError",
    "Integer",
    "Levels",
    "NotSavedError",
    "Region",
    "Sensitivity",
    "StoppedError",
    "Study",
    "Surrogate",
    "library_path",
    "version",
]
