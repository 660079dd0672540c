"""Drives an outside solver: a numbered folder for each run, filled from templates, and a file of results."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from concurrent import futures
from pathlib import Path
from typing import Any

from . import _job, _run
from ._campaign import Campaign
from ._convert import Floats
from ._errors import ArgumentError, Error, FileError
from ._layout import Layout
from ._study import Study

_PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
_INPUTS = "inputs.json"


class SetUpError(BaseException):
    """No run can work, so none counts as failed. The run loop lets it through."""


def fill(text: str, values: dict[str, Any], source: str) -> str:
    """Replaces each {{name}}, or {{name:.6e}}, in one pass."""

    def value(found: re.Match[str]) -> str:
        name, _, style = (found[1], "", "") if found[1] in values else found[1].rpartition(":")
        try:
            return format(values[name], style)
        except KeyError:
            raise ArgumentError(f"{source} has {found[0]}, but the names are {list(values)}") from None
        except ValueError as error:
            raise ArgumentError(f"{source} has {found[0]}: {error}") from None

    return _PLACEHOLDER.sub(value, text)


def read_results(text: str, layout: Layout) -> dict[str, Any]:
    """Reads JSON, or each output's name followed by its numbers. Other names are ignored."""
    results: dict[str, Any] = {}
    names = sorted([*layout.outputs, *layout.fields], key=len, reverse=True)
    if text.lstrip().startswith("{"):
        results = {name: value for name, value in json.loads(text).items() if name in names}
        text = ""
    values: list[float] | None = None
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].strip()
        if name := next((name for name in names if re.match(rf"{re.escape(name)}(?![^\s=:,;])", line, re.I)), None):
            values, line = [], line[len(name) :].lstrip(" \t=:")
            results[name] = values
        elif line[:1].isalpha() and not re.match(r"(nan|inf|infinity)\b", line, re.I):
            values = None
        for word in re.findall(r"[^\s,;]+", line) if values is not None else []:
            try:
                values.append(float(re.sub(r"(?<=[\d.])[dD]", "e", word)))  # type: ignore[union-attr]
            except ValueError:
                raise ValueError(f"line {number} has {word[:40]!r}, which is not a number") from None
    if not results:
        raise ValueError(f"it names none of the outputs {names}")
    for name, found in results.items():
        size = math.prod(layout.fields.get(name, ()))
        if text and len(found) != size:
            raise ValueError(f"{name} has {len(found)} values, but it needs {size}")
    return results


class Solver:
    """The job of a campaign's run loop."""

    def __init__(self, campaign: Campaign, study: Study) -> None:
        self.campaign, self.study, self.layout = campaign, study, study._handle.layout
        self.runs = campaign.path.with_name(f"{campaign.path.stem}-runs")
        self.templates = {}
        for name in campaign.templates:
            path = campaign.path.parent / str(name)
            try:
                self.templates[path.name] = path.read_bytes().decode(errors="surrogateescape"), path.stat().st_mode
            except OSError as error:
                raise FileError(f"cannot read the template {name}: {error}") from None
        self.check()

    def check(self) -> None:
        """Finds a mistake in the command or the templates before it costs a run."""
        if not self.campaign.command:
            raise ArgumentError(f"{self.campaign.path.name} needs a command")
        texts = {title for j, title in enumerate(self.layout.titles) if self.layout.labels(j)} | {"here", "python"}
        for word in self.campaign.command:  # such as the script of sh -c
            if re.search(r"\s", _PLACEHOLDER.sub("", word)) and texts & set(_PLACEHOLDER.findall(word)):
                raise ArgumentError(f"a shell could interpret the text in {word!r}; pass it as an argument of its own")
        program = self.orders(self.study.bounds[:, 0], 0)["command"][0]
        if not shutil.which(program) and Path(program).name not in self.templates:
            raise ArgumentError(f"cannot find the program {program!r}; one beside the file is {{{{here}}}}/its name")

    def orders(self, x: Floats, run: int) -> dict[str, Any]:
        inputs = {name: values.tolist()[0] for name, values in self.layout.columns(x[None]).items()}
        values = {"id": run, "here": str(self.campaign.path.parent), "python": sys.executable} | inputs
        files = {name: (fill(text, values, name), mode | 0o200) for name, (text, mode) in self.templates.items()}
        return {
            "files": files | {_INPUTS: (json.dumps(inputs), 0o644)},
            "command": [fill(word, values, "command") for word in self.campaign.command],
            "results": self.campaign.results,
            "time_limit": self.campaign.time_limit,
        }

    def folder(self, run: int) -> Path:
        return self.runs / f"{run:04d}"

    def __call__(self, x: Floats, run: int) -> dict[str, Any]:
        folder, orders = self.folder(run), self.orders(x, run)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if (folder / _INPUTS).exists() and (folder / _INPUTS).read_text() not in ("", orders["files"][_INPUTS][0]):
                raise SetUpError(f"{folder} holds a run of another study; move {self.runs.name} away")
            with open(folder / _job.LOG, "ab") as log:
                script, text = [sys.executable, "-I", _job.__file__], json.dumps(orders).encode()
                job = subprocess.run(script, input=text, cwd=folder, stdout=log, stderr=log, start_new_session=True)
        except OSError as error:
            raise SetUpError(f"cannot start a run in {folder}: {error}") from None
        if job.returncode < 0:
            raise futures.CancelledError  # it was killed, which says nothing about the point
        if job.returncode:
            raise SetUpError(f"cannot start the command: see {folder / _job.LOG}")
        if reason := (folder / _job.OUTCOME).read_text():
            raise Error(f"{reason}; see {os.path.relpath(folder / _job.LOG, self.runs.parent)}")
        try:
            return read_results((folder / self.campaign.results).read_text("utf-8-sig"), self.layout)
        except FileNotFoundError:
            raise Error(f"the command left no {self.campaign.results}") from None
        except (OSError, ValueError) as error:
            raise Error(f"cannot read {self.campaign.results}: {error}") from None

    def reopen_failed(self) -> None:
        """Lets the failed runs be made again, should the user retry them."""
        observed, handle = len(self.study.x), self.study._handle
        for run in handle.get("ids").ravel()[observed : observed + len(self.study.failed)]:
            (self.folder(int(run)) / _job.OUTCOME).unlink(missing_ok=True)


def run(campaign: Campaign, progress: bool) -> Study:
    study = campaign.open()
    solver, pool = Solver(campaign, study), futures.ThreadPoolExecutor(campaign.workers)
    try:
        _run.run(study._handle, solver, campaign.budget, campaign.cost, pool, campaign.workers, progress)
    except SetUpError as error:
        raise Error(str(error)) from None
    finally:
        pool.shutdown(wait=False)
        solver.reopen_failed()
    return study
