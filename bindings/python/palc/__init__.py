"""Partitioned active learning: an accurate surrogate from as few simulation runs as possible.

Start with `Study`. The modules `palc.plot` and `palc.sklearn` need matplotlib and scikit-learn.
"""

from ._errors import ArgumentError, Error, FileError, NotSavedError, StoppedError
from ._library import library_path, version
from ._study import Region, Study

__all__ = [
    "ArgumentError",
    "Error",
    "FileError",
    "NotSavedError",
    "Region",
    "StoppedError",
    "Study",
    "library_path",
    "version",
]
