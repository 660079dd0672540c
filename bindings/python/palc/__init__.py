"""Partitioned active learning: an accurate surrogate from as few simulation runs as possible.

Start with `Study`. The modules `palc.plot` and `palc.sklearn` need matplotlib and scikit-learn.
"""

from ._answers import Best, Calibration, Exceedance, Front, Match, Region, Sensitivity
from ._errors import ArgumentError, Error, FileError, NotSavedError, StoppedError
from ._fields import At, Field
from ._kinds import Choice, Fidelity, Gumbel, Integer, Levels, LogNormal, Normal, Uniform, Weibull
from ._library import library_path, version
from ._study import Study
from ._surrogate import Surrogate

__version__ = "1.2.0"

__all__ = [
    "ArgumentError",
    "At",
    "Best",
    "Calibration",
    "Choice",
    "Error",
    "Exceedance",
    "Fidelity",
    "Field",
    "FileError",
    "Front",
    "Gumbel",
    "Integer",
    "Levels",
    "LogNormal",
    "Match",
    "Normal",
    "NotSavedError",
    "Region",
    "Sensitivity",
    "StoppedError",
    "Study",
    "Surrogate",
    "Uniform",
    "Weibull",
    "library_path",
    "version",
]
