"""One seed, from its draw to its scores."""

import contextlib
import time
import traceback
import warnings
from collections.abc import Iterator

from . import answers, invariances
from .campaign import conduct
from .case import Case
from .scores import Kind, Outcome, Score
from .trial import Trial

TEST_POINTS = 300


def examine(seed: int, effort: float) -> Outcome:
    case = Case(seed)
    outcome = Outcome(seed, case.features)
    trial = None
    with step(outcome, "runs"):
        study, runs = conduct(case, effort)
        x = case.sample(case.random("test"), TEST_POINTS)
        trial = Trial(case, study, runs, effort, x, outcome.scores)
    if trial is not None:
        invariance = invariances.CHECKS[seed % len(invariances.CHECKS)]
        for check in (invariance, *answers.CHECKS):
            with step(outcome, check.__name__):
                check(trial)
    outcome.scores.append(Score(Kind.FINISHED, int(not outcome.exceptions), 1))
    return outcome


@contextlib.contextmanager
def step(outcome: Outcome, name: str) -> Iterator[None]:
    """Records the step's time, and its exception if it raises one."""
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        outcome.exceptions.append(f"{name}: {error!r}, from {frame.name}")
    outcome.seconds[name] = time.process_time() - start
