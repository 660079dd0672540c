"""The run loop, one run at a time or on an executor."""

import abc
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
from ._tables import Run, as_runs


@dataclasses.dataclass(frozen=True)
class Request:
    """What a run loop is asked for. patience is how many runs may fail before the first result."""

    budget: int | None
    cost: float | None
    executor: Any
    workers: int | None
    progress: bool
    patience: int | None = None


class Job(abc.ABC):
    """What a run loop does with each run."""

    @abc.abstractmethod
    def __call__(self, run: Run) -> Any: ...

    @abc.abstractmethod
    def record(self, study: StudyHandle, run: Run, value: Any) -> bool:
        """Reports what the call gave, and returns whether that was a result."""

    def submit(self, pool: Any, run: Run) -> Any:
        return pool.submit(self, run)


@dataclasses.dataclass
class Function(Job):
    """The job that calls a function of the user's."""

    simulate: Callable[[Floats], Any]

    def __call__(self, run: Run) -> Any:
        return self.simulate(run.x.copy())

    def submit(self, pool: Any, run: Run) -> Any:
        return pool.submit(self.simulate, run.x.copy())  # as it is, since a worker need not have palc

    def record(self, study: StudyHandle, run: Run, value: Any) -> bool:
        y = np.full((1, study.layout.size), np.nan)
        if value is not None and not (isinstance(value, float) and np.isnan(value)):
            y = study.layout.results(f"the result of simulate at {run.x.tolist()}", study.moved(value), 1)
        study.ask("record", {"x": run.x[None], "y": y, "chosen": True}, stacklevel=7)
        return bool(np.isfinite(y).any())


# Until some run has succeeded, these mean that the script is wrong, not that the solver diverged. So does a result that
# the study refuses.
_MISTAKES = (NameError, TypeError, AttributeError, ImportError, SyntaxError, LookupError, pickle.PickleError)
# These mean that the worker was lost, which says nothing about the point. Dask's are known by name.
_LOSSES = {"BrokenExecutor", "CancelledError", "KilledWorker", "CommClosedError"}


def _is_loss(error: Exception) -> bool:
    # If Dask has already tried the point on other workers, and it killed them all, the point is to blame.
    return bool(_LOSSES & {kind.__name__ for kind in type(error).__mro__}) and not getattr(error, "allowed_failures", 0)


def run(study: StudyHandle, job: Job, request: Request) -> tuple[str, BaseException | None]:
    """Returns why the loop gave up on its solver, if it did, and the last error that made a run fail."""
    budget, cost, executor, workers = request.budget, request.cost, request.executor, request.workers
    with warnings.catch_warnings(action="ignore"):  # in a notebook without widgets, importing it warns
        from tqdm.auto import tqdm

    if not hasattr(executor, "submit") and (executor, workers) != (None, None):
        raise ArgumentError(f"executor is {executor!r}, but it must be a concurrent.futures executor or a Dask client")
    fixed = None if workers is None else _convert.count("workers", workers, least=1)
    if cost is not None and not _convert.number("cost", cost) > 0:
        raise ArgumentError(f"cost is {cost!r}, but it must be positive")
    runs = None if budget is None else _convert.count("budget", budget, least=1)
    arguments = {"budget": runs, "cost": cost, "isolated": executor is not None, "patience": request.patience}
    study.ask("begin", arguments, stacklevel=4)

    def spent() -> float:
        return round(study.get("cost").item(), 6) if cost else int(study.get("ended").item())

    total = cost or budget or int(study.get("budget").sum()) or None
    try:
        with tqdm(total=total, initial=spent(), unit="cost" if cost else "run", disable=not request.progress) as bar:
            loop = _Loop(study, job, lambda: request.progress and bar.update(spent() - bar.n))
            if executor is None:
                loop.in_turn()
            else:
                loop.side_by_side(executor, lambda: fixed or _capacity(executor))
    except BaseException:
        with contextlib.suppress(Error):
            study.ask("end")
        raise
    return study.ask("end")["breakdown"], loop.last_error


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

    def next(self, q: int) -> list[Run]:
        _interrupt.check()
        return as_runs(self.study.ask("next", {"q": q}, stacklevel=6))

    def in_turn(self) -> None:
        while runs := self.next(1):
            self.record(runs[0], functools.partial(self.job, runs[0]))

    def side_by_side(self, executor: Any, capacity: Callable[[], int]) -> None:
        pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        running: dict[futures.Future[Any], Run] = {}
        try:
            while True:
                _interrupt.check()
                runs = self.next(q) if (q := min(capacity() - len(running), 256)) > 0 else []
                for run in runs:
                    running[self.job.submit(pool, run)] = run
                if not running:
                    return
                futures.wait(running, timeout=0 if runs else 1, return_when=futures.FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    self.record(running.pop(future), future.result)
        except futures.BrokenExecutor as error:
            raise Error("the executor broke; run again with a new one, and the lost points go first") from error
        finally:
            for future, run in running.items():  # these still report, even after Ctrl-C
                future.add_done_callback(functools.partial(self.record_late, run))

    def record_late(self, run: Run, future: futures.Future[Any]) -> None:
        if not future.cancelled() and future.exception() is None:
            self.record(run, future.result)

    def record(self, run: Run, result: Callable[[], Any]) -> None:
        x = run.x
        try:
            try:
                value = result()
            except Exception as error:
                self.record_error(x, error, isinstance(error, _MISTAKES))
                return
            try:
                self.succeeded |= self.job.record(self.study, run, value)
            except ArgumentError as error:
                self.record_error(x, error, mistake=True)
        except NotSavedError as error:
            warnings.warn(f"{error}; the next change tries again", RuntimeWarning, stacklevel=5)
        finally:
            self.advance()

    def record_error(self, x: Floats, error: Exception, mistake: bool) -> None:
        if _is_loss(error):
            self.study.report("retry", x[None])
            return
        if mistake and not self.succeeded and x.tolist() not in self.resumed:
            raise error
        self.last_error = error
        reason = _convert.plain(error if isinstance(error, Error) else repr(error))
        self.study.ask("fail", {"x": x[None], "reason": reason})
        warnings.warn(f"the run at {x.tolist()} failed: {reason}", RuntimeWarning, stacklevel=6)
