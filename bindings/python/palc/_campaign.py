"""A campaign file, such as wing.toml, and the study that it describes. docs/command.md explains the keys."""

import dataclasses
import shlex
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from . import _kinds
from ._errors import ArgumentError, FileError
from ._fields import Field
from ._study import Study

_KEYS: dict[str, Any] = {
    "inputs": dict,
    "outputs": list,
    "options": dict,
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
_PERMANENT = ("derived", "seed", "log_inputs", "log_output", "candidates")


@dataclasses.dataclass(frozen=True)
class Campaign:
    path: Path
    inputs: dict[str, Any]
    outputs: list[Any] = dataclasses.field(default_factory=lambda: ["y"])
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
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
            keys = tomllib.loads(path.read_text("utf-8-sig"))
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
        keys["command"] = shlex.split(command) if isinstance(command, str) else [str(word) for word in command]
        return cls(path.resolve(), **keys)

    def open(self) -> Study:
        """The study beside the file. It is made if need be, and otherwise takes the file's bounds and options."""
        path, options = self.path.with_suffix(".palc"), self._options()
        bounds = {name: _input(name, given) for name, given in self.inputs.items()}
        outputs = [self._field(each) if isinstance(each, dict) else each for each in self.outputs]
        described = Study(bounds, outputs=outputs, **options)
        if not path.exists():
            try:
                described.configure(autosave=path)
                return described
            except FileError:
                if not path.exists():  # or else another process was quicker
                    raise
        study = Study.load(path, autosave=path)
        if study._handle.layout != described._handle.layout:
            raise ArgumentError(f"{path} has other inputs or outputs than {self.path.name}; rename one of them")
        changes = {name: value for name, value in options.items() if name not in _PERMANENT}
        study.configure(bounds=described.bounds, **changes)
        return study

    def _options(self) -> dict[str, Any]:
        options = dict(self.options)
        if isinstance(triples := options.get("correlation"), list) and all(np.size(each) == 3 for each in triples):
            options["correlation"] = {(first, second): value for first, second, value in triples}
        if "autosave" in options or "outputs" in options or "bounds" in options:
            raise ArgumentError(f"{self.path.name}: autosave, outputs and bounds do not belong under [options]")
        return options

    def _field(self, given: dict[str, Any]) -> Field:
        if "name" not in given or set(given) - {"name", "shape", "where"}:
            raise ArgumentError(f"the output {given} must have a name, and a shape or where")
        if isinstance(where := given.get("where"), str):
            try:
                where = np.loadtxt((self.path.parent / where).read_text("utf-8-sig").replace(",", " ").splitlines())
            except (OSError, ValueError) as error:
                raise FileError(f"cannot read the coordinates of {given['name']!r}: {error}") from None
        return Field(given["name"], where, given.get("shape"))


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
