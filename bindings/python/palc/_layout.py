"""The names of a study's inputs and outputs, by which tables become arrays and arrays become tables."""

from __future__ import annotations

import dataclasses
import math
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _convert, _fields
from ._convert import Floats
from ._errors import ArgumentError, Error
from ._fields import Shape

if TYPE_CHECKING:
    import pandas as pd


@dataclasses.dataclass(frozen=True)
class Layout:
    d: int = 1
    names: Sequence[str] = ()  # empty if the inputs have none
    kinds: Sequence[str] = ()  # empty if all are real
    outputs: Sequence[str] = ("y",)  # the numbers, with the derived ones
    fields: Mapping[str, Shape] = dataclasses.field(default_factory=dict)
    derived: int = 0  # how many

    @classmethod
    def read(cls, d: int, text: Callable[[str], str]) -> Layout:
        names, kinds, outputs, derived = (
            tuple(filter(None, text(name).split("\n"))) for name in ("names", "kinds", "outputs", "derived")
        )
        return cls(d, names, kinds, outputs, _fields.shapes(text("fields")), len(derived))

    @property
    def given(self) -> Sequence[str]:
        """The numbers that a run gives itself."""
        return self.outputs[: self.m - self.derived]

    @property
    def size(self) -> int:
        """The length of a run's row of results."""
        return self.m + sum(map(math.prod, self.fields.values()))

    def field(self, key: object) -> str | None:
        """The field that an argument output stands for, if any."""
        if key is None and not self.outputs:
            if len(self.fields) > 1:
                raise ArgumentError(f"this is for one output, so give output= one of {list(self.fields)}")
            return next(iter(self.fields))
        return key if isinstance(key, str) and key in self.fields else None

    @property
    def m(self) -> int:
        return len(self.outputs)

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(self.names) or tuple(f"x{j + 1}" for j in range(self.d))

    @property
    def taken(self) -> set[str]:
        return {*self.titles, *self.outputs, *self.fields}

    def free_title(self, title: str) -> str:
        """A title for a further column of a table."""
        while title in self.taken:
            title += "_"
        return title

    def kind(self, j: int) -> str:
        return self.kinds[j].split()[0] if self.kinds else "real"

    def labels(self, j: int) -> list[str]:
        return self.kinds[j].split("\t")[1:] if self.kinds else []

    def input(self, what: str, key: object) -> int:
        return _position(what, key, self.titles, "input")

    def output(self, what: str, key: object) -> int:
        if isinstance(key, str) and key in self.fields:
            raise ArgumentError(f"{what} is {key!r}, which is a field, but this needs a number: derive one from it")
        return _position(what, key, self.outputs, "output", self.fields)

    def one_output(self, key: object) -> int:
        if key is None and self.m != 1:
            raise ArgumentError(f"this is for one output, so give output= one of {list(self.outputs)}")
        return 0 if key is None else self.output("output", key)

    # From the user

    def points(self, name: str, value: Any) -> Floats:
        """One point or many, as rows. A DataFrame, a row of one or a dict is matched by name, if there are names."""
        if isinstance(value, Mapping) or (_is_table(value) and (self.names or set(self.titles) <= set(_keys(value)))):
            if not self.names and not set(self.titles) <= set(_keys(value)):
                raise ArgumentError(f"{name} is matched by name, but the study's inputs have none")
            value = _beside(
                name, [self._values(name, j, _column(name, value, key)) for j, key in enumerate(self.titles)]
            )
        return _convert.rows(name, value, self.d)

    def questioned(self, name: str, value: Any) -> Floats:
        """As points, but a fidelity that is left out is at its last level."""
        j = next((j for j in range(self.d) if self.kind(j) == "fidelity"), None)
        if j is None:
            return self.points(name, value)
        if (isinstance(value, Mapping) or _is_table(value)) and self.names:
            return self.points(name, {self.titles[j]: self.labels(j)[-1]} | {key: value[key] for key in _keys(value)})
        rows = _convert.rows(name, value, self.d - 1 if np.size(value) != self.d else self.d)
        return np.insert(rows, j, len(self.labels(j)) - 1, 1) if rows.shape[1] == self.d - 1 else rows

    def some_inputs(self, name: str, value: Any) -> Floats:
        """One point, with NaN for the inputs that a dict leaves out."""
        if not isinstance(value, Mapping):
            point = self.points(name, value)
            if point.shape != (1, self.d):
                raise ArgumentError(f"{name} has shape {point.shape}, but it must be one point, or a dict of inputs")
            return point.reshape(-1)
        point = np.full(self.d, np.nan)
        for key, given in value.items():
            j = self.input(f"a key of {name}", key)
            point[j] = _convert.number(f"{name}[{key!r}]", self._values(name, j, given))
            if math.isnan(point[j]):
                raise ArgumentError(f"{name}[{key!r}] is {given!r}, but it must be a number")
        return point

    def _values(self, name: str, j: int, column: Any) -> Floats:
        what, labels = f"{name}[{self.titles[j]!r}]", self.labels(j)
        if not labels:
            return _convert.floats(what, column).reshape(-1)
        # A file may give the label "2024" back as a number.
        texts = [
            str(int(v)) if isinstance(v, float) and v.is_integer() and str(v) not in labels else str(v)
            for v in np.asarray(column, object).ravel()
        ]
        texts = [text if text in labels else text.removeprefix("'") for text in texts]  # as a table protects them
        for row, text in enumerate(texts, 1):
            if text not in labels:
                raise ArgumentError(f"{what} has the unknown label {text!r} in row {row}; its labels are {labels}")
        return np.array([labels.index(text) for text in texts], float)

    def results(self, name: str, value: Any, n: int) -> Floats:
        """n rows with a value for each output, and then each field's. What a dict or a table leaves out is NaN."""
        if self.fields and not (isinstance(value, Mapping) or _is_table(value)):
            if len(self.fields) > 1 or self.m > self.derived:
                raise ArgumentError(f"{name} must be a dict, with the keys {[*self.given, *self.fields]}")
            value = {next(iter(self.fields)): value}
        if isinstance(value, Mapping) or (_is_table(value) and self.size > 1):
            for key in _keys(value):
                if isinstance(value, Mapping) or key not in self.titles:
                    _position(f"a column of {name}", key, [*self.outputs, *self.fields], "output")
            return self.results_in(name, value, n)
        if self.m == 1:
            return _convert.vector(name, value, n)[:, None]
        array = _convert.floats(name, value)
        if array.shape != (n, self.m) and (n, array.shape) != (1, (self.m,)):
            raise ArgumentError(f"{name} has shape {array.shape}, but it needs {self.m} outputs for each of {n} points")
        return array.reshape(n, self.m)

    def results_in(self, name: str, table: Any, n: int) -> Floats:
        """The same from a table that may have other columns."""
        names = [*self.outputs, *self.fields]
        if not (isinstance(table, Mapping) or _is_table(table)) or not set(names) & set(_keys(table)):
            raise ArgumentError(f"{name} must be a table with results, under the names {names}")
        y, start = np.full((n, self.size), np.nan), self.m
        for key, shape in self.fields.items():
            if key in _keys(table) and (column := _column(name, table, key)) is not None:
                column = column.tolist() if hasattr(table, "columns") else column
                y[:, start : start + math.prod(shape)] = _fields.values(f"{name}[{key!r}]", column, shape, n)
            start += math.prod(shape)
        for k, key in enumerate(self.outputs):
            if key in _keys(table) and (column := _column(name, table, key)) is not None:
                y[:, k] = _convert.vector(f"{name}[{key!r}]", column, n)
        return y

    def field_noise(self, value: Any, n: int) -> dict[str, Floats]:
        """The fields' part of noise_sd, as the library's arguments. One value alone is theirs if there is no number."""
        if not isinstance(value, Mapping):
            value = {} if self.given or value is None else dict.fromkeys(self.fields, value)
        found = {}
        for key in (key for key in value if key in self.fields):
            sd, shape = _convert.floats(f"noise_sd[{key!r}]", value[key]), self.fields[key]
            if n > 1 and sd.shape == shape == (n,) and np.ptp(sd) > 0:
                raise ArgumentError(
                    f"noise_sd[{key!r}] has {n} values, which could be one for each run or one for each place; "
                    f"give it the shape ({n}, 1) or ({n}, {n})"
                )
            for_all = sd.shape in (shape, shape[1:]) or sd.shape == shape[-1:] != (n,)
            found[f"noise_sd:{key}"] = np.tile(sd.ravel(), n if for_all else 1).reshape(-1, 1)
        return found

    def noise(self, value: Any, n: int) -> Floats:
        """The numbers' part of noise_sd. It is as results, but one value, or one for each output, serves every row."""
        if isinstance(value, Mapping) and self.fields.keys() & value.keys():
            value = {key: sd for key, sd in value.items() if key not in self.fields} or None
        if value is None or not self.m:
            return np.full((n, self.m), np.nan)
        if isinstance(value, Mapping):
            value = {key: np.full(n, sd) if np.ndim(sd) == 0 else sd for key, sd in value.items()}
        elif not _is_table(value) and (array := _convert.floats("noise_sd", value)).shape in ((), (self.m,)):
            value = np.broadcast_to(array, (n, self.m))
        return dataclasses.replace(self, fields={}).results("noise_sd", value, n)

    def targets(self, word: str, given: Any, places: str = "at") -> dict[str, Floats]:
        """Values by output, as the library's arguments: word:NAME, and places:NAME for those of an At."""
        if not isinstance(given, Mapping):
            raise ArgumentError(f"{word} is {reprlib.repr(given)}, but it must be a dict, by the names of outputs")
        targets = {}
        for key, value in given.items():
            name = f"{word}[{key!r}]"
            if isinstance(value, _fields.At):
                targets[f"{places}:{key}"], targets[f"{word}:{key}"] = _fields.placed(name, value)
                continue
            whole = key in self.fields and np.ndim(value) > 0
            values = _fields.values(name, value, self.fields[key], 1) if whole else _convert.floats(name, value)
            targets[f"{word}:{key}"] = values.reshape(-1, 1)
        return targets

    def per_output(self, name: str, value: Any, default: object) -> Any:
        """A dict by output as a list. Anything else stays as it is."""
        if not isinstance(value, Mapping):
            return value
        given = {self.output(f"a key of {name}", key): each for key, each in value.items()}
        return [given.get(k, default) for k in range(self.m)]

    # To the user

    def select(self, values: Floats, output: object) -> Floats:
        """Drops the outputs' axis, which is the second, if there is one output or one is named."""
        return values if output is None and self.m != 1 else values[:, self.one_output(output)]

    def columns(self, x: Floats) -> dict[str, Any]:
        return {title: self._present(j, x[:, j]) for j, title in enumerate(self.titles)}

    def _present(self, j: int, values: Floats) -> Any:
        if self.labels(j):
            return np.array(self.labels(j), object)[values.astype(int)]
        return values.astype(np.int64) if self.kind(j) == "integer" else values


def data_frame() -> type[pd.DataFrame]:
    try:
        import pandas as pd
    except ImportError as error:
        raise Error("DataFrames need pandas: pip install pandas") from error
    return pd.DataFrame


def _position(what: str, key: Any, names: Sequence[str], noun: str, others: Iterable[str] = ()) -> int:
    if isinstance(key, str) and key in names:
        return names.index(key)
    if isinstance(key, int | np.integer) and 0 <= key < len(names):
        return int(key)
    known = [*names, *others]
    raise ArgumentError(f"{what} is {reprlib.repr(key)}, which is an unknown {noun}: the {noun}s are {known}")


def _keys(table: Any) -> list[Any]:
    return list(table.columns if hasattr(table, "columns") else table.keys())


def _is_table(value: Any) -> bool:
    if hasattr(value, "columns"):
        return True
    return hasattr(value, "keys") and all(isinstance(key, str) for key in _keys(value))


def _column(name: str, table: Any, key: str) -> Any:
    if _keys(table).count(key) != 1:
        raise ArgumentError(f"{name} needs one column named {key!r}, but it has {reprlib.repr(_keys(table))}")
    return table[key]


def _beside(name: str, columns: list[Floats]) -> Floats:
    try:
        return np.column_stack(np.broadcast_arrays(*columns))
    except ValueError:
        raise ArgumentError(f"{name} has columns of lengths {[len(column) for column in columns]}") from None
