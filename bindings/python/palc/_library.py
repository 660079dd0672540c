"""The library, loaded at first use, so that a process that has only imported palc can still fork."""

import ctypes
import functools
import os
import sys
from ctypes import c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._errors import ArgumentError, Error, FileError, NotSavedError, StoppedError

Doubles = ctypes.POINTER(c_double)
PointFn = ctypes.CFUNCTYPE(c_int, Doubles, c_size_t, c_size_t, Doubles, c_void_p)

_POINTS = [c_void_p, c_void_p, c_size_t, c_size_t]  # study, x, n, d
_SIGNATURES: dict[str, list[Any]] = {
    "options_create": [c_void_p],
    "options_destroy": [c_void_p],
    "options_set_number": [c_void_p, c_char_p, c_double],
    "options_set_text": [c_void_p, c_char_p, c_char_p],
    "options_set_array": [c_void_p, c_char_p, c_void_p, c_size_t, c_size_t],
    "options_set_partition": [c_void_p, PointFn, c_void_p],
    "options_set_feasible": [c_void_p, PointFn, c_void_p],
    "create": [c_void_p, c_void_p, c_size_t, c_void_p, c_void_p],
    "destroy": [c_void_p],
    "configure": [c_void_p, c_void_p],
    "save": [c_void_p, c_char_p],
    "load": [c_char_p, c_void_p, c_void_p],
    "from_json": [c_char_p, c_void_p, c_void_p],
    "cancel": [c_void_p],
    "suggest_fixed": [*_POINTS, c_void_p],
    "observe_table": [*_POINTS, c_void_p, c_void_p],
    "retry": _POINTS,
    "withdraw": _POINTS,
    "correct_outputs": [c_void_p, c_size_t, c_void_p],
    "remove": [c_void_p, c_size_t],
    "ask": [c_void_p, c_char_p, c_void_p, c_void_p],
    "predict": [*_POINTS, c_void_p, c_void_p],
    "interval": [*_POINTS, c_double, c_void_p, c_void_p],
    "result_interval": [*_POINTS, c_double, c_void_p, c_void_p],
    "gradient": [*_POINTS, c_void_p],
    "score": [*_POINTS, c_void_p],
    "region": [*_POINTS, c_void_p, c_void_p],
    "probability": [*_POINTS, c_void_p],
    "failure_probability": [*_POINTS, c_void_p],
    "allowed": [*_POINTS, c_void_p],
    "report": [c_void_p, c_char_p],
    "get": [c_void_p, c_char_p, c_void_p, c_size_t, c_void_p, c_void_p],
    "get_text": [c_void_p, c_char_p, c_void_p, c_size_t, c_void_p],
    "surrogate_create": [c_void_p, c_void_p],
    "surrogate_load": [c_char_p, c_void_p],
    "surrogate_from_json": [c_char_p, c_void_p],
    "surrogate_export": [c_void_p, c_char_p],
    "surrogate_interval": [*_POINTS, c_double, c_int, c_void_p, c_void_p],
    "surrogate_covariance": [*_POINTS, c_size_t, c_void_p],
    "surrogate_sample": [*_POINTS, c_size_t, c_size_t, c_uint64, c_void_p],
}
_SIGNATURES |= {
    f"surrogate_{name}": _SIGNATURES[name]
    for name in ("destroy", "save", "predict", "gradient", "region", "get", "get_text", "ask")
} | {f"answer_{name}": _SIGNATURES[name] for name in ("destroy", "get", "get_text")}
_FILE = {"win32": "libpalc.dll", "darwin": "libpalc.dylib"}.get(sys.platform, "libpalc.so")

# By palc_status. The others are a plain Error.
_ERRORS: dict[int, type[Error]] = {1: ArgumentError, 3: StoppedError, 4: ArgumentError, 7: FileError, 8: NotSavedError}


@functools.cache
def library_path() -> str:
    """The library in use: the package's own, unless the environment variable PALC_LIBRARY names another."""
    return str(Path(os.environ.get("PALC_LIBRARY") or Path(__file__).with_name(_FILE)).resolve())


def version() -> str:
    """The version of the library in use."""
    return str(library().palc_version().decode())


@functools.cache
def library() -> ctypes.CDLL:
    try:
        loaded = ctypes.CDLL(library_path())
    except OSError as error:
        raise Error(f"cannot load libpalc: {error}") from error
    for name, arguments in _SIGNATURES.items():
        getattr(loaded, f"palc_{name}").argtypes = arguments
    loaded.palc_version.restype = loaded.palc_last_error.restype = c_char_p
    return loaded


def call(name: str, *arguments: object) -> None:
    """Calls palc_<name>, and raises its error."""
    status = getattr(library(), f"palc_{name}")(*arguments)
    if status:
        raise _ERRORS.get(status, Error)(library().palc_last_error().decode(errors="replace"))
