"""Ownership of a palc_study, and the calls on it."""

import ctypes
import weakref
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _options
from ._convert import Floats
from ._errors import Error
from ._interrupt import interruptible
from ._library import call, library


class Handle:
    def __init__(self, opener: str, *arguments: object, options: Mapping[str, Any], d: int, names: Sequence[str]):
        self.callbacks: list[_options.Callback] = []  # a replaced one may still be running on another thread
        pointer = ctypes.c_void_p()
        with _options.native(options, d, names, self.callbacks) as native:
            call(opener, *arguments, native, ctypes.byref(pointer))
        self.pointer = pointer.value or 0
        self.function = self.callbacks[-1].function if self.callbacks else None
        # The study stays usable by the host's own exit handlers, which may want to save it.
        weakref.finalize(self, library().palc_destroy, self.pointer).atexit = False
        self.d = len(self.get("lower"))
        self.names = tuple(filter(None, self.text("names").split("\n")))
        self.titles = self.names or tuple(f"x{j + 1}" for j in range(self.d))

    def configure(self, options: Mapping[str, Any]) -> None:
        with _options.native(options, self.d, self.names, self.callbacks) as native:
            self.call("configure", native)
        if "partition" in options:
            self.function = options["partition"] if callable(options["partition"]) else None

    def call(self, name: str, *arguments: object) -> None:
        call(name, self.pointer, *arguments)

    def compute(self, name: str, *arguments: object) -> None:
        """A call that may take long, or call the partition function."""
        with interruptible(self.pointer):
            try:
                self.call(name, *arguments)
            except Error:
                for callback in self.callbacks:
                    callback.reraise()
                raise

    def get(self, name: str) -> Floats:
        values, rows, cols = np.empty(1024), ctypes.c_size_t(), ctypes.c_size_t()
        while True:
            self.compute("get", name.encode(), values.ctypes.data, values.size, ctypes.byref(rows), ctypes.byref(cols))
            if (size := rows.value * cols.value) <= values.size:
                return values[:size].reshape(rows.value, cols.value)
            values = np.empty(size)

    def text(self, name: str) -> str:
        buffer, length = ctypes.create_string_buffer(1024), ctypes.c_size_t()
        while True:
            self.compute("get_text", name.encode(), buffer, len(buffer), ctypes.byref(length))
            if length.value < len(buffer):
                return buffer.value.decode(errors="surrogateescape")
            buffer = ctypes.create_string_buffer(length.value + 1)

    def bounds(self) -> Floats:
        return np.hstack([self.get("lower"), self.get("upper")])

    def suggest(self, n: int) -> Floats:
        x = np.empty((min(n, 100_000), self.d))  # the library refuses a larger batch unwritten
        self.compute("suggest", x.ctypes.data, n, self.d)
        return x

    def report(self, name: str, rows: Floats, *arguments: object) -> None:
        self.call(name, rows.ctypes.data, *rows.shape, *arguments)
