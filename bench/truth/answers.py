"""The checks of answers. Each asks the study, and records how the answer did against the truth."""

from collections.abc import Callable

import numpy as np

import palc

from . import inverse, sobol
from .campaign import goal_options
from .case import RISK
from .formulas import Flags, Floats
from .scores import Kind
from .trial import Trial, brief, described, misses

LIKELY = 0.5  # as the library's `likely` is
OTHER_FRONTS = 0.25  # A front is slow, so under other goals only this share of the studies ask for it.
SOBOL_ERROR = 0.002  # of the brute force
CLEARLY = 0.25  # of an objective's deviation over the inputs


def intervals(trial: Trial) -> None:
    kinds = {"curve": Kind.FIELD, "peak": Kind.DERIVED, "leak": Kind.CONSTANT}
    for name, truth in trial.case.given(trial.x).items():
        with trial.asking():
            ends = trial.study.interval(trial.x, output=name)
        trial.record_band(kinds.get(name, Kind.NUMBER), ends, truth, name)


def noisy_intervals(trial: Trial) -> None:
    rng = trial.case.random("noise")
    given = trial.case.given(trial.x)
    for name, sd in trial.case.noise.items():
        with trial.asking():
            ends = trial.study.interval(trial.x, noise=True, output=name)
        results = given[name] + sd * rng.normal(size=given[name].shape)
        trial.record_band(Kind.NOISY, ends, results, name)


def error(trial: Trial) -> None:
    for name, truth in trial.case.given(trial.x).items():
        if name == "leak":
            continue
        with trial.asking():
            claimed = float(trial.study.error(name))
        gaps = trial.study.predict(trial.x, output=name) - truth
        actual = float(np.sqrt(np.mean(gaps[np.isfinite(truth)] ** 2)))
        negligible = max(claimed, actual) < 1e-3 * trial.case.scales[name]
        close = actual / 2 <= claimed <= 2 * actual
        trial.record(Kind.ERROR, close or negligible, f"{name}: {claimed:.3g}, truly {actual:.3g}")


def probability(trial: Trial) -> None:
    with trial.asking():
        chances = trial.study.probability(trial.x)
    safe = trial.case.is_safe(trial.x)
    trial.record(Kind.PROBABILITY, safe[chances >= 0.95], f"{safe.sum()} of {len(safe)} points are safe")


def exceedance(trial: Trial) -> None:
    case = trial.case
    with trial.asking():
        answer = trial.study.exceedance()
    truth = float(np.mean(~case.is_safe(case.population)))
    zone = float(np.mean(case.fails(case.population, case.limits)))
    slack = 1e-12 if case.has("pool") else float(np.sqrt(truth * (1 - truth) / len(case.population))) / 2
    note = f"{answer.probability:.4f} in [{answer.lower:.4f}, {answer.upper:.4f}], truly {truth:.4f}"
    distances = misses(answer.lower, answer.upper, truth, slack)
    trial.record_intervals(Kind.EXCEEDANCE, distances, note, judge_width=zone == 0)
    failing = getattr(answer, "failing", None)
    if failing is not None:
        trial.record(Kind.FAILING, abs(failing - zone) <= 0.1, f"{failing:.3f}, truly {zone:.3f}")


def sensitivity(trial: Trial) -> None:
    case = trial.case
    try:
        with trial.asking():
            answer = trial.study.sensitivity("cost")
    except palc.ArgumentError as refusal:
        if case.has("pool") and "reference points" in str(refusal):  # A pool may be too small to tell.
            return
        raise
    if case.fails(case.population, ["cost"]).any():  # The indices then have no true value.
        return
    truth = sobol.indices(case, "cost")
    claimed = np.array([answer.first, answer.total])[:, : case.d]
    reach = 1.96 * np.array([answer.first_sd, answer.total_sd])[:, : case.d]
    distances = misses(claimed - reach, claimed + reach, truth, SOBOL_ERROR)
    note = f"{brief(claimed)} +- {brief(reach)}, truly {brief(truth)}"
    trial.record_intervals(Kind.SENSITIVITY, distances, note)


def best(trial: Trial) -> None:
    """Half of the studies with no objective ask for the design deepest inside the limits; the rest, the least cost."""
    case = trial.case
    needed = []
    if case.goal not in ("accuracy", "limit") or case.random("best").random() < 0.5:
        trial.study.configure(**goal_options(case, "minimize"))
        needed.append("cost")
    with trial.asking():
        design = trial.study.best()
    if not design.likely:
        return
    x = design.x[None, : case.d]
    note = described(case, design, case.limits)
    safe = case.is_safe(x, needed)
    if case.has("distribution"):
        varies = [each.varies for each in case.inputs]
        risk = np.mean(~case.is_safe(np.where(varies, case.population, x), needed))
        safe = np.array([risk <= 1.02 * RISK])  # with the brute force's own error
        note += f", with a risk of {risk:.4f}"
    trial.record(Kind.BEST, safe & case.allows(x), note)


def front(trial: Trial) -> None:
    case = trial.case
    if case.has("distribution"):
        return
    if case.goal != "pareto" and case.random("front").random() > OTHER_FRONTS:
        return
    trial.study.configure(**goal_options(case, "pareto"))
    with trial.asking():
        answer = trial.study.front()
    if not len(answer.x):
        return
    x = answer.x[:, : case.d]
    safe = case.is_safe(x, case.objectives) & case.allows(x)
    note = f"{case.fails(x, [*case.objectives, *case.limits]).sum()} of {len(x)} designs give no result"
    trial.record(Kind.FRONT, safe[answer.probability >= LIKELY], note)

    columns = [trial.study.outputs.index(name) for name in case.objectives]
    trial.record(Kind.UNBEATEN, ~beaten(answer.y[:, columns], np.zeros(2)))
    truth = case.truth(x)
    values = np.column_stack([truth[name] for name in case.objectives])
    margins = CLEARLY * np.array([case.scales[name] for name in case.objectives])
    trial.record(Kind.TRULY_UNBEATEN, ~beaten(values[safe], margins))


def beaten(values: Floats, margins: Floats) -> Flags:
    """Whether another row is less by more than the margin in some objective, and that or tied in each."""
    gaps = values[:, None] - values[None]
    better = gaps > margins
    beats = (better | (gaps == 0)).all(axis=2) & better.any(axis=2)
    return np.asarray(beats.any(axis=1))


# The last two change the study's goal.
CHECKS: list[Callable[[Trial], None]] = [
    intervals,
    noisy_intervals,
    error,
    probability,
    exceedance,
    sensitivity,
    inverse.calibrate,
    inverse.match,
    best,
    front,
]
