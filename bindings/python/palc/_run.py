"""The run loop, one run at a time or on an executor."""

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
from ._errors import ArgumentError, Error
from ._handle import StudyHandle

Simulate = Callable[[Floats], Any]

# Until some run has succeeded, these mean that the script is wrong, not that the solver diverged.
_MISTAKES = (NameError, TypeError, AttributeError, ImportError, SyntaxError, LookupError, pickle.PickleError)
# These mean that the worker was lost, which says nothing about the point. Dask's are known by name.
_LOSSES = {"BrokenExecutor", "CancelledError", "KilledWorker", "CommClosedError"}


def _is_loss(error: Exception) -> bool:
    # If Dask has already tried the point on other workers, and it killed them all, the point is to blame.
    return bool(_LOSSES & {kind.__name__ for kind in type(error).__mro__}) and not getattr(error, "allowed_failures", 0)


def run(
    study: StudyHandle, simulate: Simulate, budget: int | None, executor: Any, workers: int | None, progress: bool
) -> None:
    with warnings.catch_warnings(action="ignore"):  # in a notebook without widgets, importing it warns
        from tqdm.auto import tqdm

    if not callable(simulate):
        raise ArgumentError(f"simulate is {simulate!r}, but it must be a function of one point")
    if not hasattr(executor, "submit") and (executor, workers) != (None, None):
        raise ArgumentError(f"executor is {executor!r}, but it must be a concurrent.futures executor or a Dask client")
    fixed = None if workers is None else _convert.count("workers", workers, least=1)
    study.call("begin_run", 0 if budget is None else _convert.count("budget", budget, least=1))
    study.warn(stacklevel=3)
    total = budget or int(study.get("budget").sum()) or None
    with tqdm(
        total=total, initial=len(study.get("y")) + len(study.get("failed")), unit="run", disable=not progress
    ) as bar:
        loop = _Loop(study, simulate, bar.update)
        if executor is None:
            loop.in_turn()
        else:
            loop.side_by_side(executor, lambda: fixed or _capacity(executor))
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
    def __init__(self, study: StudyHandle, simulate: Simulate, advance: Callable[[], object]) -> None:
        self.study, self.simulate, self.advance = study, simulate, advance
        self.succeeded = False
        self.last_error: BaseException | None = None

    def remaining(self) -> int:
        _interrupt.check()
        return int(self.study.get("remaining").item())

    def in_turn(self) -> None:
        while self.remaining():
            x = self.study.suggest(1)[0]
            self.record(x, functools.partial(self.simulate, x.copy()))

    def side_by_side(self, executor: Any, capacity: Callable[[], int]) -> None:
        pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        running: dict[futures.Future[Any], Floats] = {}
        try:
            while (remaining := self.remaining()) or running:
                if (q := min(remaining, capacity() - len(running), 256)) > 0:
                    for x in self.study.suggest(q):
                        running[pool.submit(self.simulate, x.copy())] = x
                futures.wait(running, timeout=0 if q > 0 else 1, return_when=futures.FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    self.record(running.pop(future), future.result)
        except futures.BrokenExecutor as error:
            raise Error("the executor broke; run again with a new one, and the lost points go first") from error
        finally:
            for future, x in running.items():  # these still report, even after Ctrl-C
                future.add_done_callback(functools.partial(self.record_late, x))

    def record_late(self, x: Floats, future: futures.Future[Any]) -> None:
        if not future.cancelled() and future.exception() is None:
            self.record(x, future.result)

    def record(self, x: Floats, result: Callable[[], Any]) -> None:
        try:
            value = result()
        except Exception as error:
            self.record_error(x, error)
            return
        layout = self.study.layout
        y = np.full((1, layout.m), np.nan)
        if value is not None and not (isinstance(value, float) and np.isnan(value)):
            y = layout.results(f"the result of simulate at {x.tolist()}", value, 1)
        y = np.where(np.isfinite(y), y, np.nan)
        self.study.report("observe_table", x[None], y.ctypes.data, None)
        self.succeeded |= not np.isnan(y).all()
        self.advance()

    def record_error(self, x: Floats, error: Exception) -> None:
        if _is_loss(error):
            self.study.report("retry", x[None])
            return
        if isinstance(error, _MISTAKES) and not self.succeeded:
            raise error
        self.study.report("fail", x[None])
        self.last_error = error
        self.advance()
        warnings.warn(f"the run at {x.tolist()} failed: {error!r}", RuntimeWarning, stacklevel=6)
