"""The folders of a campaign's runs. Each knows its study and its run, so none is ever taken for another's."""

import contextlib
import dataclasses
import itertools
import json
import os
import re
import secrets
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from . import _job
from ._handle import StudyHandle
from ._tables import Run, list_runs

INPUTS, IDENTITY, FAILED = "inputs.json", ".run", "failed"


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


@dataclasses.dataclass(frozen=True)
class Folder:
    path: Path

    def __str__(self) -> str:
        return f"{self.path.parent.name}/{self.path.name}"

    @property
    def number(self) -> int:
        return int(self.path.name.partition("-")[0])

    @property
    def identity(self) -> dict[str, Any]:
        """Its study, its run's key and attempt, and a copy of the inputs that a solver is not likely to touch."""
        return _read_json(self.path / IDENTITY)

    @property
    def inputs(self) -> dict[str, Any]:
        return self.identity.get("inputs") or _read_json(self.path / INPUTS)

    def mark(self, study: str, key: str, inputs: dict[str, Any], attempt: str = "") -> None:
        identity = {"study": study, "key": key, "attempt": attempt, "inputs": inputs}
        (self.path / IDENTITY).write_text(json.dumps(identity))

    def outcome(self, name: str = _job.OUTCOME) -> str | None:
        """Why the command failed, which is empty if it did not; or None if it has not ended."""
        try:
            return (self.path / name).read_text()
        except FileNotFoundError:
            return None

    def close_failed(self) -> None:
        """Keeps a failure that has been recorded from being collected again, should the run be retried."""
        with contextlib.suppress(OSError):
            os.replace(self.path / _job.OUTCOME, self.path / FAILED)

    def is_watched(self) -> bool:
        """Whether a job is at work in it."""
        lock = self.path / _job.LOCK
        if not lock.exists() or self.outcome() is not None or self.outcome(FAILED) is not None:
            return False
        with open(lock, "ab") as file:
            free = _job.try_lock(file)
        if free is None:
            touched, deadline = lock.stat().st_mtime_ns, time.monotonic() + 5 * _job.HEARTBEAT
            while lock.stat().st_mtime_ns == touched and time.monotonic() < deadline:
                time.sleep(0.1)
            free = lock.stat().st_mtime_ns == touched
        return not free

    def orphan(self) -> int | None:
        """The solver, if it is at work on this machine."""
        solver = _read_json(self.path / _job.SOLVER)
        return solver["pid"] if solver.get("started") and solver == _job.describe(solver["pid"]) else None

    def wait(self, time_limit: float | None) -> None:
        """Waits for a run that an earlier command started."""
        while self.is_watched():
            time.sleep(0.1)
        while self.outcome() is None and (solver := self.orphan()):  # its job was killed
            if time_limit and time.time() - (self.path / _job.SOLVER).stat().st_mtime > time_limit:
                _job.stop(solver, set(), self.path)
                return
            time.sleep(0.5)


class Folders:
    def __init__(self, root: Path, study: StudyHandle) -> None:
        self.root, self.study = root, study
        self.study_id, runs = list_runs(study)
        self.by_key: dict[str, Folder] = {}
        self.foreign: list[Folder] = []
        by_id = {run.id: run for run in runs}
        names = sorted(os.listdir(root)) if root.is_dir() else []
        for folder in (Folder(root / name) for name in names if re.fullmatch(r"\d+(-\d+)?", name)):
            identity, run = folder.identity, by_id.get(folder.number)
            if identity.get("study") == self.study_id:
                self.by_key[identity["key"]] = folder
            elif not identity and run and self.is_at(folder, run):  # release 1.2 left no mark
                self.by_key[run.key] = folder
            else:
                self.foreign.append(folder)

    def is_at(self, folder: Folder, run: Run) -> bool:
        own = {name: values[0] for name, values in self.study.layout.columns(run.x[None]).items()}
        shared = [name for name in folder.inputs if name in own]
        return bool(shared) and all(np.all(own[name] == folder.inputs[name]) for name in shared)

    def find(self, run: Run) -> Folder | None:
        """The folder of a run, which another process may have made since."""
        for folder in filter(None, [self.by_key.get(run.key), Folder(self.root / f"{run.id:04d}")]):
            identity = folder.identity
            unmarked = not identity and folder is self.by_key.get(run.key) and folder.path.is_dir()
            if unmarked or (identity.get("study"), identity.get("key")) == (self.study_id, run.key):
                return folder
        return None

    def make(self, run: Run, inputs: dict[str, Any]) -> Folder:
        self.root.mkdir(exist_ok=True)
        draft = Folder(self.root / f".{secrets.token_hex(8)}")  # so that no other process sees it without its mark
        draft.path.mkdir()
        draft.mark(self.study_id, run.key, inputs, run.stamp)
        for copy in itertools.count(1):
            folder = Folder(self.root / (f"{run.id:04d}" + f"-{copy}" * (copy > 1)))
            if not os.path.lexists(folder.path):
                draft.path.rename(folder.path)
                break
        self.by_key[run.key] = folder
        return folder

    def set_aside(self, *folders: Folder) -> Path:
        """Moves folders into one such as earlier-1, and returns that."""
        shelves = (self.root / f"earlier-{n}" for n in itertools.count(1))
        shelf = next(each for each in shelves if not any((each / folder.path.name).exists() for folder in folders))
        shelf.mkdir(exist_ok=True)
        for folder in folders:
            with contextlib.suppress(FileNotFoundError):  # another process was quicker
                folder.path.rename(shelf / folder.path.name)
        return shelf

    def set_aside_foreign(self) -> None:
        self.foreign = [  # another process may have done so, and made new ones
            each for each in self.foreign if each.path.exists() and each.identity.get("study") != self.study_id
        ]
        if self.foreign:
            shelf = self.set_aside(*self.foreign)
            warnings.warn(
                f"{self.root.name} held {len(self.foreign)} runs that are not this study's; they are not used, and are "
                f"now in {self.root.name}/{shelf.name}",
                stacklevel=1,
            )
            self.foreign = []
