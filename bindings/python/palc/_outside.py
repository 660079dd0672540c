"""Drives an outside solver: a numbered folder for each run, filled from templates, and a file of results."""

import json
import subprocess
import sys
from concurrent import futures
from typing import Any

from . import _job, _run
from ._campaign import Campaign
from ._collect import Collector, Reading
from ._errors import Error
from ._folders import INPUTS, Folder
from ._study import Study
from ._tables import Run, list_runs
from ._templates import Templates

_PATIENCE = 5  # how many runs may fail before the first result


class SetUpError(BaseException):
    """No run can work, so none counts as failed. The run loop lets it through."""


def solve(campaign: Campaign, templates: Templates, folder: Folder, inputs: dict[str, Any], run: int) -> str | None:
    """Fills a new folder and runs the command there. It returns the folder's outcome, or None if the job was killed."""
    values = templates.values(inputs, run)
    templates.write(folder.path, values)
    (folder.path / campaign.results).unlink(missing_ok=True)
    (folder.path / INPUTS).write_text(json.dumps(inputs))
    orders = json.dumps({"command": templates.command(values), "time_limit": campaign.time_limit}).encode()
    with open(folder.path / _job.LOG, "ab") as log:
        script = [sys.executable, "-I", _job.__file__]
        job = subprocess.run(script, input=orders, cwd=folder.path, stdout=log, stderr=log, **_job.detached())
    if job.returncode > 0:
        said = (folder.path / _job.LOG).read_text(errors="replace").strip().rpartition("\n")[2]
        raise Error(f"cannot start the command: {said}")
    return folder.outcome()


class Solver(_run.Job):
    """The job of a campaign's run loop."""

    def __init__(self, campaign: Campaign, templates: Templates, collector: Collector) -> None:
        self.campaign, self.templates, self.collector = campaign, templates, collector

    def __call__(self, run: Run) -> Reading:
        folders = self.collector.folders
        folder = folders.find(run)
        try:
            if folder:
                folder.wait(self.campaign.time_limit)
                if (failure := folder.outcome()) is not None:
                    return self.collector.read(run, folder, failure)
                folders.set_aside(folder)  # what it holds could mislead the solver
            inputs = self.templates.inputs(run.x)
            folder = folders.make(run, inputs)
            failure = solve(self.campaign, self.templates, folder, inputs, run.id)
        except (OSError, Error) as error:
            raise SetUpError(f"cannot make run {run.id} in {folder or folders.root.name}: {error}") from None
        if failure is None:
            raise futures.CancelledError  # it was killed, which says nothing about the point
        return self.collector.read(run, folder, failure)

    def record(self, study: object, run: Run, value: Reading) -> bool:
        self.collector.record([value])
        return not value.reason


def run(campaign: Campaign, study: Study, progress: bool) -> None:
    templates, collector = Templates(campaign, study), Collector(campaign, study._handle)
    collector.folders.set_aside_foreign()
    collector.collect()
    pool = futures.ThreadPoolExecutor(campaign.workers)
    loop = _run.Request(campaign.budget, campaign.cost, pool, campaign.workers, progress, _PATIENCE)
    try:
        _run.run(study._handle, Solver(campaign, templates, collector), loop)
        collector.await_left_out()
    except SetUpError as error:
        raise Error(str(error)) from None
    finally:
        pool.shutdown(wait=False)
    runs = list_runs(study._handle)[1]
    failed, worked = [run for run in runs if run.status == "failed"], any(run.status == "observed" for run in runs)
    if failed and (not worked or study.stop_reason == "failures"):
        which, name = "the latest runs have all" if worked else "every run has", campaign.path.name
        raise Error(
            f"{which} failed; for run {failed[-1].id}, {failed[-1].reason}\n"
            f"Once that is mended, `palc check {name}` makes a trial run, `palc reread {name}` reads the results "
            f"again, and `palc retry {name}` has the failed runs made again."
        )
