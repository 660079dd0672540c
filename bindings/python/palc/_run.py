"""The run loop, one run at a time or on an executor."""

import contextlib
import dataclasses
import functools
import os
import pickle
import warnings
from collections.abc import Callable
from concurrent import futures
from typing import Any

import numpy as np

from . import _convert, _interrupt
from ._convert import Floats
from ._errors import ArgumentError, Error, NotSavedError
from ._handle import StudyHandle

Job = Callable[[Floats, int], Any]  # of a point and its run's id


@dataclasses.dataclass
class Solver:
    """The job that calls a function of the user's."""

    simulate: Callable[[Floats], Any]

    def __call__(self, x: Floats, run: int) -> Any:
        return self.simulate(x)


def plain(reason: object) -> str:
    """Any reason for a failure, as text that the library takes."""
    return str(reason).replace("\0", " ").encode(errors="replace").decode()


# Until some run has succeeded, these mean that the script is wrong, not that the solver diverged. So does a result that
# the study refuses.
_MISTAKES = (NameError, TypeError, AttributeError, ImportError, SyntaxError, LookupError, pickle.PickleError)
# These mean that the worker was lost, which says nothing about the point. Dask's are known by name.
_LOSSES = {"BrokenExecutor", "CancelledError", "KilledWorker", "CommClosedError"}


def _is_loss(error: Exception) -> bool:
    # If Dask has already tried the point on other workers, and it killed them all, the point is to blame.
    return bool(_LOSSES & {kind.__name__ for kind in type(error).__mro__}) and not getattr(error, "allowed_failures", 0)


def run(
    study: StudyHandle,
    job: Job,
    budget: int | None,
    cost: float | None,
    executor: Any,
    workers: int | None,
    progress: bool,
) -> None:
    with warnings.catch_warnings(action="ignore"):  # in a notebook without widgets, importing it warns
        from tqdm.auto import tqdm

    if not hasattr(executor, "submit") and (executor, workers) != (None, None):
        raise ArgumentError(f"executor is {executor!r}, but it must be a concurrent.futures executor or a Dask client")
    fixed = None if workers is None else _convert.count("workers", workers, least=1)
    if cost is not None and not _convert.number("cost", cost) > 0:
        raise ArgumentError(f"cost is {cost!r}, but it must be positive")
    runs = None if budget is None else _convert.count("budget", budget, least=1)
    study.ask("begin", {"budget": runs, "cost": cost, "isolated": executor is not None}, stacklevel=4)

    def spent() -> float:
        return round(study.get("cost").item(), 6) if cost else len(study.get("y")) + len(study.get("failed"))

    total = cost or budget or int(study.get("budget").sum()) or None
    try:
        with tqdm(total=total, initial=spent(), unit="cost" if cost else "run", disable=not progress) as bar:
            loop = _Loop(study, job, lambda: progress and bar.update(spent() - bar.n))
            if executor is None:
                loop.in_turn()
            else:
                loop.side_by_side(executor, lambda: fixed or _capacity(executor))
    except BaseException:
        with contextlib.suppress(Error):
            study.ask("end")
        raise
    study.ask("end")
    if study.text("stop_reason") == "failures":
        cause = "the solver seems to be broken: the latest runs have all" if len(study.get("y")) else "every run has"
        raise Error(f"{cause} failed; `study.retry(study.failed)` will offer them again") from loop.last_error


def _capacity(executor: Any) -> int:
    """Asked at every step, because a cluster's workers come and go."""
    client = getattr(executor, "_client", executor)
    if hasattr(client, "nthreads"):
        return max(1, int(sum(client.nthreads().values())))
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


class _Loop:
    def __init__(self, study: StudyHandle, job: Job, advance: Callable[[], object]) -> None:
        self.study, self.job, self.advance = study, job, advance
        self.succeeded = False
        self.last_error: BaseException | None = None
        # A point that stopped an earlier loop must not stop this one too.
        self.resumed = study.get("pending").tolist() if len(study.get("y")) else []

    def next(self, q: int) -> list[tuple[Floats, int]]:
        _interrupt.check()
        found = self.study.ask("next", {"q": q}, stacklevel=6)
        return [(x, int(run)) for x, run in zip(found["x"], found["ids"].ravel(), strict=True)]

    def in_turn(self) -> None:
        while runs := self.next(1):
            x, run = runs[0]
            self.record(x, functools.partial(self.job, x.copy(), run))

    def side_by_side(self, executor: Any, capacity: Callable[[], int]) -> None:
        pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        running: dict[futures.Future[Any], Floats] = {}
        try:
            while True:
                _interrupt.check()
                runs = self.next(q) if (q := min(capacity() - len(running), 256)) > 0 else []
                for x, run in runs:
                    running[self.submit(pool, x.copy(), run)] = x
                if not running:
                    return
                futures.wait(running, timeout=0 if runs else 1, return_when=futures.FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    self.record(running.pop(future), future.result)
        except futures.BrokenExecutor as error:
            raise Error("the executor broke; run again with a new one, and the lost points go first") from error
        finally:
            for future, x in running.items():  # these still report, even after Ctrl-C
                future.add_done_callback(functools.partial(self.record_late, x))

    def submit(self, pool: Any, x: Floats, run: int) -> Any:
        # The user's function goes as it is, since a worker need not have palc.
        return pool.submit(self.job.simulate, x) if isinstance(self.job, Solver) else pool.submit(self.job, x, run)

    def record_late(self, x: Floats, future: futures.Future[Any]) -> None:
        if not future.cancelled() and future.exception() is None:
            self.record(x, future.result)

    def record(self, x: Floats, result: Callable[[], Any]) -> None:
        try:
            try:
                value = result()
            except Exception as error:
                self.record_error(x, error, isinstance(error, _MISTAKES))
                return
            try:
                self.record_value(x, value)
            except ArgumentError as error:
                self.record_error(x, error, mistake=True)
        except NotSavedError as error:
            warnings.warn(f"{error}; the next change tries again", RuntimeWarning, stacklevel=5)
        finally:
            self.advance()

    def record_value(self, x: Floats, value: Any) -> None:
        layout = self.study.layout
        y = np.full((1, layout.size), np.nan)
        if value is not None and not (isinstance(value, float) and np.isnan(value)):
            y = layout.results(f"the result of simulate at {x.tolist()}", value, 1)
        y = np.where(np.isfinite(y), y, np.nan)
        if np.isnan(y).all():
            self.study.ask("fail", {"x": x[None], "reason": "it gave no finite result"})
            return
        self.study.report("observe_table", x[None], y.ctypes.data, None)
        self.succeeded = True

    def record_error(self, x: Floats, error: Exception, mistake: bool) -> None:
        if _is_loss(error):
            self.study.report("retry", x[None])
            return
        if mistake and not self.succeeded and x.tolist() not in self.resumed:
            raise error
        self.last_error = error
        reason = plain(error if isinstance(error, Error) else repr(error))
        self.study.ask("fail", {"x": x[None], "reason": reason})
        warnings.warn(f"the run at {x.tolist()} failed: {reason}", RuntimeWarning, stacklevel=6)
