"""A campaign file, such as wing.toml, and the study that it describes. docs/command.md explains the keys."""

import dataclasses
import shlex
import sys
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from . import _kinds
from ._convert import Floats
from ._errors import ArgumentError, Error, FileError
from ._fields import Field
from ._study import Study

_KEYS: dict[str, Any] = {
    "inputs": dict,
    "outputs": list,
    "options": dict,
    "earlier": dict,
    "command": list | str,
    "templates": list,
    "results": str,
    "time_limit": int | float,
    "workers": int,
    "budget": int,
    "cost": int | float,
}
_OF_ONE = {"levels": _kinds.Levels, "choice": _kinds.Choice, "fidelity": _kinds.Fidelity}
_OF_TWO = {
    kind.__name__.lower(): kind
    for kind in (_kinds.Integer, _kinds.Normal, _kinds.LogNormal, _kinds.Gumbel, _kinds.Weibull, _kinds.Uniform)
}


def runs_folder(path: Path) -> Path:
    """The folder of the runs that belong to a campaign's file, or to its study."""
    return path.with_name(f"{path.stem}-runs")


@dataclasses.dataclass(frozen=True)
class Campaign:
    path: Path
    inputs: dict[str, Any]
    outputs: list[Any] = dataclasses.field(default_factory=lambda: ["y"])
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    earlier: dict[str, Any] = dataclasses.field(default_factory=dict)
    command: list[str] = dataclasses.field(default_factory=list)
    templates: list[str] = dataclasses.field(default_factory=list)
    results: str = "results.txt"
    time_limit: float | None = None
    workers: int = 1
    budget: int | None = None
    cost: float | None = None

    @classmethod
    def read(cls, path: Path) -> "Campaign":
        try:
            data = path.read_bytes()
            keys = tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
        except (OSError, ValueError) as error:
            raise FileError(f"cannot read {path}: {error}") from None
        for key, value in keys.items():
            if key not in _KEYS:
                raise ArgumentError(f"{path} has the unknown key {key!r}; the keys are {list(_KEYS)}")
            number = isinstance(value, int | float)
            if not isinstance(value, _KEYS[key]) or isinstance(value, bool) or (number and not 0 < value < np.inf):
                raise ArgumentError(f"{path}: {key} is {value!r}, which is of the wrong type, or not positive")
        if not keys.get("inputs"):
            raise ArgumentError(f"{path} needs a table [inputs]")
        command = keys.get("command", [])
        keys["command"] = _words(path, command) if isinstance(command, str) else [str(word) for word in command]
        keys["templates"] = [str(name) for name in keys.get("templates", [])]
        return cls(path.resolve(), **keys)

    @property
    def study(self) -> Path:
        return self.path.with_suffix(".palc")

    @property
    def runs(self) -> Path:
        return runs_folder(self.path)

    @property
    def own_places(self) -> dict[str, str]:
        """For each field whose runs bring their own places, the names of those among the results."""
        fields = (each for each in self.outputs if isinstance(each, dict) and "at" in each)
        return {f"at:{each['name']}": "\n".join(map(str, np.atleast_1d(each["at"]))) for each in fields}

    def describe(self) -> Study:
        """A study of what the file says, without runs."""
        try:
            bounds = {name: _input(name, given) for name, given in self.inputs.items()}
            outputs = [self._field(each) if isinstance(each, dict) else each for each in self.outputs]
            return Study(bounds, outputs=outputs, **self._options())
        except ArgumentError as error:
            raise ArgumentError(f"{self.path.name}: {error}") from None

    def open(self, writing: bool, recover: bool = False) -> tuple[Study, list[str]]:
        """The study beside the file, as the file now describes it; and its new outputs. It is made if need be."""
        study = self.describe()
        earlier = study._handle.layout.some_inputs("[earlier]", self.earlier)
        emptied = self.study.exists() and not self.study.stat().st_size
        if emptied and not recover and self.runs.exists():
            raise FileError(f"{self.study.name} is empty; palc reread rebuilds it, or delete it to start over")
        if emptied or not self.study.exists():
            try:
                study.configure(autosave=self.study)
                return study, []
            except FileError:
                if not self.study.exists():  # or else another process was quicker
                    raise
        arguments = {
            "path": self.study,
            "keep_seed": "seed" not in self.options,
            "autosave": writing,
            "recover": recover,
        }
        arguments |= {
            f"earlier:{name}": value for name, value in zip(study.names, earlier, strict=True) if value == value
        }
        try:
            found = study._handle.ask("resume", arguments)
        except ArgumentError as error:
            raise ArgumentError(f"{self.path.name} does not fit {self.study.name}: {error}") from None
        if writing and (changed := found["changed"].splitlines()):
            print(f"palc: {self.path.name} changes these in the study: {', '.join(changed)}", file=sys.stderr)
        self._check_earlier(study, earlier)
        return study, found["added"].splitlines()

    def _check_earlier(self, study: Study, earlier: Floats) -> None:
        """A value that has been given to the runs cannot be taken back, since later runs were chosen by it."""
        x = np.vstack([study.x, study.failed, study.pending])
        for name, value, column in zip(study.names, earlier, x.T, strict=True):
            if name in self.earlier and len(x) and value not in column:
                raise ArgumentError(
                    f"{self.path.name}: [earlier] says that {name} was {self.earlier[name]}, but the study already has "
                    "that input, and no run with that value; delete the line"
                )

    def _options(self) -> dict[str, Any]:
        options = dict(self.options)
        if isinstance(triples := options.get("correlation"), list) and all(np.size(each) == 3 for each in triples):
            options["correlation"] = {(first, second): value for first, second, value in triples}
        if "autosave" in options or "outputs" in options or "bounds" in options:
            raise ArgumentError("autosave, outputs and bounds do not belong under [options]")
        return options

    def _field(self, given: dict[str, Any]) -> Field:
        if "name" not in given or set(given) - {"name", "shape", "where", "at"}:
            raise ArgumentError(f"the output {given} must have a name, and a shape or where")
        if "at" in given and "where" not in given:
            raise ArgumentError(f"the output {given['name']!r} has at, so it needs where: the places to move it to")
        if isinstance(where := given.get("where"), str):
            try:
                where = Study([(0, 1)])._handle.ask("read_coordinates", {"path": self.path.parent / where})["where"]
            except Error as error:
                raise FileError(f"cannot read the coordinates of {given['name']!r} in {where}: {error}") from None
        return Field(given["name"], where, given.get("shape"))


def _words(path: Path, command: str) -> list[str]:
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":
        words.escape = ""  # a backslash is part of a path
    try:
        return list(words)
    except ValueError as error:
        raise ArgumentError(f"{path}: command cannot be split into words: {error}") from None


def _input(name: str, given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    match list(given.items()):
        case [(kind, value)] if kind in _OF_ONE:
            return _OF_ONE[kind](value)
        case [(kind, [first, second])] if kind in _OF_TWO:
            return _OF_TWO[kind](first, second)
    raise ArgumentError(
        f"the input {name!r} is {given}, but it must be [lower, upper] or one of {[*_OF_ONE, *_OF_TWO]}"
    )
