"""Ownership of a palc_study or a palc_surrogate, and the calls on it."""

import ctypes
import functools
import warnings
import weakref
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _fields, _options
from ._callback import Callback, call_with
from ._convert import Floats
from ._interrupt import interruptible
from ._layout import Layout
from ._library import call, library

_LARGEST_BUFFERED_BATCH = 100_000  # the library refuses a larger one unwritten


class Handle:
    prefix = ""  # of its functions in the library

    def __init__(self, opener: str, *arguments: object, callbacks: list[Callback]) -> None:
        self.callbacks = callbacks  # a replaced one may still be running on another thread
        pointer = ctypes.c_void_p()
        call_with(callbacks, opener, *arguments, ctypes.byref(pointer))
        self.pointer = pointer.value or 0
        # It stays usable by the host's own exit handlers, which may want to save it.
        weakref.finalize(self, getattr(library(), f"palc_{self.prefix}destroy"), self.pointer).atexit = False
        self.layout = Layout.read(len(self.get("lower")), self.text)

    def call(self, name: str, *arguments: object) -> None:
        call_with(self.callbacks, self.prefix + name, self.pointer, *arguments)

    def compute(self, name: str, *arguments: object) -> None:
        """A call that may take long."""
        self.call(name, *arguments)

    def query(self, name: str, rows: Floats, *arguments: object) -> None:
        self.compute(name, rows.ctypes.data, *rows.shape, *arguments)

    def get(self, name: str) -> Floats:
        return _array(functools.partial(self.compute, "get"), name)

    def text(self, name: str) -> str:
        return _text(functools.partial(self.compute, "get_text"), name)

    def ask(self, question: str, arguments: Mapping[str, Any] | None = None, stacklevel: int = 3) -> dict[str, Any]:
        """The parts of an answer by name. Its warnings are passed on."""
        answer = ctypes.c_void_p()
        with _options.native(arguments or {}, self.layout, []) as native:
            self.compute("ask", question.encode(), native, ctypes.byref(answer))
        try:
            text = functools.partial(_text, functools.partial(call, "answer_get_text", answer))
            array = functools.partial(_array, functools.partial(call, "answer_get", answer))
            parts: dict[str, Any] = {name: array(name) for name in text("arrays").split()}
            parts |= {name: text(name) for name in text("texts").split()}
        finally:
            call("answer_destroy", answer)
        _warn(parts["warnings"], stacklevel)
        return parts

    def bounds(self) -> Floats:
        return np.hstack([self.get("lower"), self.get("upper")])


class SurrogateHandle(Handle):
    prefix = "surrogate_"


class StudyHandle(Handle):
    def __init__(self, opener: str, *arguments: object, options: Mapping[str, Any], layout: Layout) -> None:
        callbacks: list[Callback] = []
        with _options.native(options, layout, callbacks) as native:
            super().__init__(opener, *arguments, native, callbacks=callbacks)
        self.functions = _functions(options)

    def configure(self, options: Mapping[str, Any]) -> None:
        with _options.native(options, self.layout, self.callbacks) as native:
            self.call("configure", native)
        self.functions = _functions({**self.functions, **options})
        self.warn(stacklevel=3)

    def compute(self, name: str, *arguments: object) -> None:
        with interruptible(self.pointer):
            self.call(name, *arguments)

    def suggest(self, n: int, fixed: Floats | None = None) -> Floats:
        x = np.empty((min(n, _LARGEST_BUFFERED_BATCH), self.layout.d))
        self.compute("suggest_fixed", x.ctypes.data, n, self.layout.d, None if fixed is None else fixed.ctypes.data)
        self.warn(stacklevel=3)
        return x

    def moved(self, y: Any) -> Any:
        """Some results, with each field that is given as an At on the field's own places."""
        fields = self.layout.fields
        if not isinstance(y, Mapping):
            return self._moved(next(iter(fields), self.layout.outputs[:1] and self.layout.outputs[0]), y)
        return {key: self._moved(key, values) for key, values in y.items()}

    def _moved(self, name: Any, given: Any) -> Any:
        if isinstance(given, list | tuple) and any(isinstance(each, _fields.At) for each in given):
            return [self._moved(name, each) for each in given]
        if not isinstance(given, _fields.At):
            return given
        where, values = _fields.placed(repr(name), given)
        moved = self.ask("move", {"output": name, "where": where, "values": values})["values"]
        return moved.reshape(self.layout.fields[name])

    def freeze(self) -> SurrogateHandle:
        with interruptible(self.pointer):
            return SurrogateHandle("surrogate_create", self.pointer, callbacks=self.callbacks)

    def report(self, name: str, rows: Floats, *arguments: object) -> None:
        self.call(name, rows.ctypes.data, *rows.shape, *arguments)

    def warn(self, stacklevel: int) -> None:
        """Passes on the warnings of the latest change."""
        _warn(self.text("warnings"), stacklevel + 1)


def _warn(lines: str, stacklevel: int) -> None:
    for line in filter(None, lines.split("\n")):
        warnings.warn(line, stacklevel=stacklevel + 1)


def _array(get: Callable[..., None], name: str) -> Floats:
    values, rows, cols = np.empty(1024), ctypes.c_size_t(), ctypes.c_size_t()
    while True:
        get(name.encode(), values.ctypes.data, values.size, ctypes.byref(rows), ctypes.byref(cols))
        if (size := rows.value * cols.value) <= values.size:
            return values[:size].reshape(rows.value, cols.value)
        values = np.empty(size)


def _text(get: Callable[..., None], name: str) -> str:
    buffer, length = ctypes.create_string_buffer(4096), ctypes.c_size_t()
    while True:
        get(name.encode(), buffer, len(buffer), ctypes.byref(length))
        if length.value < len(buffer):
            return buffer.value.decode(errors="surrogateescape")
        buffer = ctypes.create_string_buffer(length.value + 1)


def _functions(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _options.FUNCTIONS if callable(options.get(name))}
