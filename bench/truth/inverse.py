"""The checks of `match` and `calibrate`. Each study asks once, with options that are drawn for it."""

import contextlib
from typing import Any

import numpy as np

import palc

from .case import TIES, Case, Results
from .formulas import PLACES, Flags, Floats
from .scores import Kind
from .trial import Trial, brief, described, misses

Options = dict[str, Any]

PLAIN_MATCHES = 0.3  # of the studies
OPTION_CHANCE = 0.35  # of each option, in the others
NARROWING = {"at_most", "bounds", "fixed", "limits"}  # These may put the target out of reach, and so earn a warning.
CALIBRATIONS = ("plain", "experiments", "replicates", "unknown noise", "discrepancy")


def match(trial: Trial) -> None:
    case = trial.case
    rng = case.random("match")
    options = {} if rng.random() < PLAIN_MATCHES else match_options(trial, rng)
    with trial.asking() if NARROWING.isdisjoint(options) else contextlib.nullcontext():
        if case.goal == "match" and not options:
            design = trial.study.best()
        else:
            design = trial.study.match(case.target, **options)
    x = design.x[None, : case.d]
    limits = case.limits | {name: upper for name, (_, upper) in options.get("limits", {}).items()}
    note = f"{', '.join(options) or 'plain'}: {described(case, design, limits)}"
    if design.likely:
        trial.record(Kind.MATCH, meets(case, x, limits) & case.allows(x), note)
    if isinstance(design, palc.Match) and options:
        broken = broken_promises(trial, design, options)
        trial.record(Kind.MATCH_OPTIONS, not broken, ", ".join(broken))


def meets(case: Case, x: Floats, limits: dict[str, float]) -> Flags:
    """Where a run meets some limits, and gives their outputs and the target's."""
    truth = case.truth(x)
    met = ~case.fails(x, [*limits, *case.target])
    for name, limit in limits.items():
        met &= truth[name] <= limit
    return met


def broken_promises(trial: Trial, design: palc.Match, options: Options) -> list[str]:
    """What a design must keep to, however poor the model is."""
    case = trial.case
    x = design.x[: case.d]
    kept = {"constraint": bool(case.allows(x[None])[0])}
    if case.has("pool"):
        listed = np.vstack([case.population, trial.study.x])  # An old table's runs may lie outside the pool.
        kept["pool"] = bool((listed == x).all(axis=1).any())
    if "at_most" in options:
        kept["at_most"] = bool(np.count_nonzero(x != design.rest[: case.d]) <= options["at_most"])
    if "rest" in options:
        kept["rest"] = np.array_equal(design.rest[: case.d], options["rest"][: case.d])
    if "fixed" in options:
        fixed = options["fixed"][: case.d]
        kept["fixed"] = bool(np.all((x == fixed) | np.isnan(fixed)))
    for name, (lower, upper) in options.get("bounds", {}).items():
        kept[f"bounds of {name}"] = bool(lower <= design.inputs[name] <= upper)
    return [name for name, held in kept.items() if not held]


def match_options(trial: Trial, rng: np.random.Generator) -> Options:
    """A random mix. All of them allow one point, which is safe if any is, so the library has no cause to refuse."""
    case = trial.case
    ((name, target),) = case.target.items()
    points = inside(trial, case.sample(rng, 200))
    limits = draw_limits(case, rng, points) if rng.random() < OPTION_CHANCE else {}
    anchor, earlier = points[np.argsort(~meets(case, points, case.limits | limits), kind="stable")[:2]]
    each: Options = {
        "weights": {name: rng.uniform(0.2, 2, target.shape)},
        "norm": "max",
        "noise_sd": {name: 0.05 * case.scales[name]},
        "penalty": rng.uniform(0.1, 1) * case.scales[name],
        "at_most": int(rng.integers(1, case.d)),
        "bounds": draw_bounds(trial, rng, anchor),
        "fixed": holding(trial, anchor, int(rng.integers(case.d))),
        "confidence": rng.uniform(0.95, 0.995),
        "after": (
            np.append(earlier, [1] if case.has("fidelity") else []),
            {name: case.truth(earlier[None])[name][0]},
        ),
    }
    options = {key: value for key, value in each.items() if rng.random() < OPTION_CHANCE}
    if "at_most" in options or rng.random() < OPTION_CHANCE:
        options["rest"] = np.append(anchor, [np.nan] if case.has("fidelity") else [])
    if limits:
        options["limits"] = {key: (None, upper) for key, upper in limits.items()}
    return options


def draw_limits(case: Case, rng: np.random.Generator, points: Floats) -> dict[str, float]:
    """Other limits than the study's, tighter or looser. One that results tie with stays as it is."""
    truth = case.truth(points)
    names = [name for name in case.limits if name == "peak" or (name == "stress" and not case.has(*TIES))]
    if not names and not case.has("discrete objective"):
        names = ["cost"]
    return {name: float(np.quantile(truth[name], rng.uniform(0.35, 0.95))) for name in names}


def draw_bounds(trial: Trial, rng: np.random.Generator, anchor: Floats) -> dict[str, tuple[float, float]]:
    """Narrower bounds about a point, for every input but a choice."""
    bounds = {}
    for j, each in enumerate(trial.case.inputs):
        if each.kind != "choice":
            lower, upper = anchor[j] + rng.uniform(0.2, 0.9, 2) * (trial.study.bounds[j] - anchor[j])
            bounds[each.name] = (float(lower), float(upper))
    return bounds


def inside(trial: Trial, x: Floats) -> Floats:
    """The points within the study's bounds, which the tail of a distribution may pass."""
    lower, upper = trial.study.bounds[: trial.case.d].T
    return np.asarray(x[((lower <= x) & (x <= upper)).all(axis=1)])


def holding(trial: Trial, point: Floats, column: int) -> Floats:
    """The argument `fixed` that holds one input of a point."""
    fixed = np.full(len(trial.study.names), np.nan)
    fixed[column] = point[column]
    return fixed


def calibrate(trial: Trial) -> None:
    """Measures a point that is drawn as the inputs are spread, so that exact 95% intervals would hold 95%."""
    case = trial.case
    rng = case.random("calibrate")
    variant = str(rng.choice(CALIBRATIONS))
    names = [name for name in case.formulas if name != "stress" or case.limits["stress"] != 0]
    x, fixed = draw_experiments(trial, rng, names, several=variant == "experiments")
    noise = {name: (0.05 if variant == "discrepancy" else 0.15) * case.scales[name] for name in names}
    given = case.given(x)
    if variant == "discrepancy":
        given = {name: given[name] + solver_error(case, rng, name) for name in names}
    replicates = 4 if variant in ("replicates", "unknown noise") else 1
    measured = [measure(rng, given, row, noise, replicates) for row in range(len(x))]
    with trial.asking():
        fit = trial.study.calibrate(
            measured if fixed else measured[0],
            None if variant == "unknown noise" else noise,
            fixed=fixed or None,
            discrepancy=variant == "discrepancy",
        )
    columns = [j for j, each in enumerate(case.inputs) if not each.values and not (fixed and np.isfinite(fixed[0][j]))]
    lower, upper = np.quantile(fit.samples[:, columns], [0.025, 0.975], axis=0)
    truth = x[0, columns]
    note = f"{variant}: {brief(lower)} to {brief(upper)}, truly {brief(truth)}"
    trial.record_intervals(Kind.CALIBRATE, misses(lower, upper, truth, 0), note)
    if variant == "unknown noise":
        ratios = np.array([fit.noise_sd[name] / sd for name, sd in noise.items()])
        trial.record(Kind.INFERRED_NOISE, (ratios >= 1 / 3) & (ratios <= 3), f"{brief(ratios)} of the truth")


def draw_experiments(
    trial: Trial, rng: np.random.Generator, names: list[str], several: bool
) -> tuple[Floats, list[Floats]]:
    """The true point of each experiment, and what each fixes. Several differ in one input, and share the others."""
    case = trial.case
    points = case.sample(rng, 200)
    points = points[~case.fails(points, names)]
    if several:
        column = int(rng.integers(1, case.d))  # The first input is real, so it is left to be judged.
        setups = inside(trial, points)[-2:]
        for point in points:
            x = np.array([point, point])
            x[:, column] = setups[:, column]
            if case.allows(x).all() and not case.fails(x, names).any():
                return x, [holding(trial, row, column) for row in x]
    return points[:1], []


def solver_error(case: Case, rng: np.random.Generator, name: str) -> Floats:
    """By how much reality differs from the solver: about a tenth of the output's spread, and smooth along a curve."""
    offset, wave = 0.1 * case.scales[name] * rng.normal(size=2)
    if name != "curve":
        return np.asarray(offset)
    return np.asarray(offset / 2 + wave * np.sin(2 * np.pi * (PLACES + rng.random())))


def measure(rng: np.random.Generator, given: Results, row: int, noise: dict[str, float], replicates: int) -> Results:
    """One row of some results, with noise. Replicates lie along a leading axis."""
    leading = (replicates,) if replicates > 1 else ()
    return {
        name: given[name][row] + sd * rng.normal(size=leading + given[name][row].shape) for name, sd in noise.items()
    }
