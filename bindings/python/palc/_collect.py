"""Reads what runs have left in their folders into the study."""

import dataclasses
import secrets
import warnings
from collections.abc import Collection, Sequence

import numpy as np

from . import _job
from ._campaign import Campaign
from ._convert import Floats, plain
from ._errors import ArgumentError, Error
from ._folders import Folder, Folders
from ._handle import StudyHandle
from ._tables import Run, list_runs


@dataclasses.dataclass(frozen=True)
class Reading:
    """What a folder says of its run."""

    run: Run
    folder: Folder
    x: Floats
    y: Floats  # all NaN if it failed
    reason: str = ""


class Collector:
    def __init__(self, campaign: Campaign, study: StudyHandle) -> None:
        self.campaign, self.study, self.layout = campaign, study, study.layout
        self.folders = Folders(campaign.runs, study)

    def results(self, folder: Folder) -> Floats:
        """A row of results. It raises the reason why there is none."""
        path = folder.path / self.campaign.results
        if not path.exists():
            raise Error(f"the command left no {self.campaign.results} in {folder}")
        try:
            found = self.study.ask("read_results", {"path": path} | self.campaign.own_places)
        except Error as error:
            raise Error(f"cannot read {folder}/{self.campaign.results}: {error}") from None
        for doubt in found["doubts"].splitlines():
            warnings.warn(f"{folder}/{self.campaign.results}: {doubt}", stacklevel=1)
        y: Floats = np.where(np.isfinite(found["y"]), found["y"], np.nan).ravel()
        if np.isnan(y).all():
            raise Error(f"{folder}/{self.campaign.results} has no finite result")
        return y

    def point(self, folder: Folder, run: Run) -> Floats:
        """The point that was run, which a format may have rounded."""
        inputs = {name: value for name, value in folder.inputs.items() if name in self.layout.titles}
        x = self.layout.some_inputs("inputs", inputs)
        return np.where(np.isnan(x), run.x, x)

    def read(self, run: Run, folder: Folder, failure: str | None) -> Reading:
        x = self.point(folder, run)
        try:
            if failure:
                raise Error(f"{failure}; see {folder}/{_job.LOG}")
            return Reading(run, folder, x, self.results(folder))
        except Error as error:
            return Reading(run, folder, x, np.full(self.layout.size, np.nan), str(error))

    def record(self, readings: Sequence[Reading]) -> int:
        """Returns how many runs changed. Results that the study refuses fail their run, unless it had some."""
        if not readings:
            return 0
        arguments = {
            "x": np.array([each.x for each in readings]),
            "y": np.array([each.y for each in readings]),
            "keys": "\n".join(each.run.key for each in readings),
            "reasons": "\n".join(plain(each.reason) for each in readings),
        }
        try:
            done = self.study.ask("record", arguments)
        except ArgumentError as error:
            if len(readings) > 1:
                return sum(self.record([each]) for each in readings)
            (refused,) = readings
            if refused.reason:
                raise
            reason = f"the study cannot take {refused.folder}/{self.campaign.results}: {error}"
            if refused.run.status == "observed":
                warnings.warn(reason, stacklevel=1)
                return 0
            return self.record([dataclasses.replace(refused, y=refused.y * np.nan, reason=reason)])
        for failed in (each for each in readings if each.reason):
            failed.folder.close_failed()
            warnings.warn(f"run {failed.run.id} failed: {failed.reason}", RuntimeWarning, stacklevel=1)
        return int(done["recorded"].item() + done["corrected"].item())

    def collect(self) -> int:
        """Records the runs that ended while no command was waiting for them, and any that an older study file lacks."""
        self.restore()
        readings = []
        for run in list_runs(self.study)[1]:
            folder = self.folders.find(run) if run.status in ("pending", "waiting") else None
            if folder and (failure := folder.outcome()) is not None:
                readings.append(self.read(run, folder, failure))
        return self.record(readings + self.later_attempts())

    def later_attempts(self) -> list[Reading]:
        """What the runs gave that were retried after the study's file was copied, if that copy has been put back."""
        ended = {}
        for run in list_runs(self.study)[1]:
            folder = self.folders.find(run)
            if folder and (attempt := folder.identity.get("attempt")) and folder.outcome() is not None:
                ended[attempt] = run, folder
        news = self.study.ask("attempts", {"stamps": "\n".join(ended)})["news"].split() if ended else []
        return [
            self.read(run, folder, folder.outcome())
            for run, folder in map(ended.__getitem__, news)
            if run.status in ("observed", "failed") and not run.corrections
        ]

    def await_left_out(self) -> None:
        """Collects the runs that are still under way, and that the study no longer allows to be handed out."""
        for run in list_runs(self.study)[1]:
            if run.status == "waiting" and (folder := self.folders.find(run)):
                folder.wait(self.campaign.time_limit)
        self.collect()

    def restore(self) -> None:
        before = {run.key for run in list_runs(self.study)[1]}
        points = {}
        for key, folder in self.folders.by_key.items():
            if key not in before:
                try:
                    points[key] = self.layout.points("inputs", self.campaign.earlier | folder.inputs)[0]
                except ArgumentError as error:
                    warnings.warn(f"{folder} is left out, since its {error}", stacklevel=1)
        if not points:
            return
        ids = [self.folders.by_key[key].number for key in points]
        self.study.ask("restore", {"x": list(points.values()), "ids": ids, "keys": "\n".join(points)})
        if restored := len(points.keys() & {run.key for run in list_runs(self.study)[1]}):
            warnings.warn(
                f"the study lacked {restored} runs that {self.campaign.runs.name} has; it gets them back",
                stacklevel=1,
            )

    def adopt_foreign(self) -> None:
        """Makes the folders of a study that is gone this one's."""
        for folder in self.folders.foreign:
            if inputs := folder.inputs:
                folder.mark(self.folders.study_id, folder.identity.get("key") or secrets.token_hex(8), inputs)
        self.folders = Folders(self.campaign.runs, self.study)

    def fill_in(self, outputs: Collection[str]) -> None:
        """Gives the observed runs their results for some outputs that are new, and leaves the others as they are."""
        names = [*self.layout.outputs, *self.layout.fields]
        sizes = [np.prod(self.layout.fields.get(name, ()), dtype=int) for name in names]
        wanted = np.repeat(
            [name in outputs and name in (*self.layout.given, *self.layout.fields) for name in names], sizes
        )
        runs = [run for run in list_runs(self.study)[1] if run.status == "observed"]
        if not wanted.any() or not runs:
            return
        readings, reasons = [], []
        for run in runs:
            if folder := self.folders.find(run):
                with warnings.catch_warnings(action="ignore"):  # one is given below, for all
                    reading = self.read(run, folder, None)
                if not np.isnan(reading.y[wanted]).all():
                    readings.append(dataclasses.replace(reading, y=np.where(wanted, reading.y, np.nan)))
                reasons += [f"; {reading.reason}"] * bool(reading.reason)
        if (filled := self.record(readings)) < len(runs):
            warnings.warn(
                f"{len(runs) - filled} of the {len(runs)} runs so far have no result for {', '.join(outputs)} in their "
                f"folders{''.join(reasons[:1])}; once they have, palc reread takes it",
                stacklevel=1,
            )
