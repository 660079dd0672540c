"""The commands that try a campaign out, and mend its runs."""

import shutil
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from . import _outside, _placeholders
from ._campaign import Campaign, runs_folder
from ._collect import Collector
from ._errors import ArgumentError, Error
from ._folders import FAILED, Folder, Folders
from ._handle import StudyHandle
from ._tables import Run, list_runs
from ._templates import Templates


def check(campaign: Campaign) -> Iterator[str]:
    """Makes one run that the study does not record, and yields what there is to show as it goes."""
    study = campaign.describe()
    templates, folder = Templates(campaign, study), Folder(campaign.runs / "check")
    inputs = templates.inputs(study.suggest())
    values = templates.values(inputs, 0)
    shutil.rmtree(folder.path, ignore_errors=True)
    folder.path.mkdir(parents=True)
    yield f"A trial run in {folder}, at"
    for name, value in inputs.items():
        unused = "" if templates.styles[name] else "  (no placeholder has it; the solver must read inputs.json)"
        yield f"  {name} = {value}{unused}"
    shown = set()
    for place, file in templates.files.items():
        if file.text and file.source not in shown:
            shown.add(file.source)
            yield f"{place}, where it was filled in:"
            for number, line in enumerate(file.text.lstrip("\ufeff").splitlines(), 1):
                if _placeholders.PLACEHOLDER.search(line):
                    yield f"  {number:4d}: {_placeholders.fill(line, values, str(place))}"
    yield "Command: " + " ".join(templates.command(values))
    failure = _outside.solve(campaign, templates, folder, inputs, 0)
    if failure != "":
        raise Error(f"{failure or 'the run was killed'}; see {folder}/log.txt")
    layout, y = study._handle.layout, Collector(campaign, study._handle).results(folder)
    study._handle.ask("record", {"x": layout.points("inputs", inputs), "y": y[None]})
    yield f"Read from {folder}/{campaign.results}:"
    for name in (*layout.outputs, *layout.fields):
        yield f"  {name} = {_brief(study.results(name).ravel().tolist())}"


def _brief(values: Sequence[float]) -> str:
    most = 12
    words = ["no result" if np.isnan(value) else repr(value) for value in values[:most]]
    return " ".join(words) + f" ... ({len(values)} values)" * (len(values) > most)


def _chosen(study: StudyHandle, ids: Sequence[int]) -> list[Run]:
    runs = {run.id: run for run in list_runs(study)[1]}
    if unknown := [each for each in ids if each not in runs]:
        raise ArgumentError(f"the study has no run with the id {unknown[0]}; palc status --runs lists them")
    return [runs[each] for each in dict.fromkeys(ids)]


def retry(path: Path, study: StudyHandle, ids: Sequence[int]) -> int:
    """Has runs made again: the failed ones, if no ids are given. Their folders are kept."""
    runs = _chosen(study, ids) if ids else [run for run in list_runs(study)[1] if run.status == "failed"]
    allowed = np.empty(len(runs))
    if runs:
        study.query("allowed", np.array([run.x for run in runs]), allowed.ctypes.data)
    if outside := [run.id for run, inside in zip(runs, allowed, strict=True) if not inside]:
        why = f"the runs {outside} cannot be made again, since the bounds or the constraints now leave them out"
        if ids:
            raise ArgumentError(why)
        warnings.warn(why, stacklevel=1)
        runs = [run for run in runs if run.id not in outside]
    if not runs:
        return 0
    folders = Folders(runs_folder(path), study)
    made = list(filter(None, map(folders.find, runs)))
    if busy := next((folder for folder in made if folder.is_watched()), None):
        raise Error(f"the run in {busy} is still under way")
    shelf = folders.set_aside(*made) if made else folders.root
    try:
        study.ask("retry", {"ids": [run.id for run in runs]})
    except Error:
        for folder in made:
            (shelf / folder.path.name).rename(folder.path)
        raise
    return len(runs)


def remove(study: StudyHandle, ids: Sequence[int]) -> int:
    runs = _chosen(study, ids)
    study.ask("remove", {"ids": [run.id for run in runs]})
    return len(runs)


def _only_unread(run: Run, folder: Folder) -> bool:
    """Whether a run failed though its command succeeded. Release 1.2 says so only in the reason."""
    if folder.identity:
        return folder.outcome(FAILED) == ""
    return run.status == "failed" and "log.txt" not in run.reason


def reread(campaign: Campaign, study: StudyHandle, ids: Sequence[int]) -> tuple[int, list[str]]:
    """Reads the results of some runs again, or of all whose commands succeeded.

    It returns how many changed, and why any could not be read. Those stay as they were, and so does a run that a user
    has corrected, unless its id is given.
    """
    collector = Collector(campaign, study)
    if not collector.folders.by_key:
        collector.adopt_foreign()
    if foreign := collector.folders.foreign:
        warnings.warn(f"{len(foreign)} folders, such as {foreign[0]}, are not this study's, and are left", stacklevel=1)
    changed, readings, problems = collector.collect(), [], []
    for run in _chosen(study, ids) if ids else list_runs(study)[1]:
        folder = collector.folders.find(run)
        if ids and not folder:
            problems.append(f"run {run.id} has no folder in {campaign.runs.name}")
        elif ids and folder and folder.is_watched():
            problems.append(f"the run in {folder} is still under way")
        elif folder and run.corrections and not ids:
            warnings.warn(f"run {run.id} keeps its correction; give its id to take what {folder} has", stacklevel=1)
        elif folder and (ids or run.status == "observed" or _only_unread(run, folder)):
            reading = collector.read(run, folder, None)
            problems += [reading.reason] * bool(reading.reason)
            readings += [reading] * (not reading.reason)
    return changed + collector.record(readings), problems
