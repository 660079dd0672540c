"""The checks of what must not matter. Each study makes one of them."""

import dataclasses
import pathlib
import tempfile
from collections.abc import Callable

import numpy as np

import palc

from .campaign import Spelling, new_study, report
from .formulas import Floats
from .scores import Kind
from .trial import Trial

Prediction = tuple[Floats, Floats]


def units(trial: Trial) -> None:
    """Powers of two change no digit, except of a logarithm."""
    case = trial.case
    rng = case.random("units")
    factors = 2.0 ** rng.integers(-12, 13, case.d)
    scales = np.where([each.has_units for each in case.inputs], factors, 1)
    output_scale = 2.0 ** int(rng.choice([-20, -10, 10, 20]))
    compare_twin(trial, Kind.UNITS, Spelling(list(range(case.d)), scales, output_scale))


def order(trial: Trial) -> None:
    plain = Spelling.plain(trial.case)
    compare_twin(trial, Kind.ORDER, dataclasses.replace(plain, order=plain.order[::-1]))


def compare_twin(trial: Trial, kind: Kind, spelling: Spelling) -> None:
    """The same runs, spelled otherwise, must give the same answers to within their own uncertainty."""
    twin = new_study(trial.case, spelling, trial.effort)
    report(trial.case, twin, trial.runs, spelling)
    x = spelling.points(trial.x)
    for name in (*twin.outputs, *twin.fields):
        mean, sd = twin.predict(x, True, output=name)
        other = (mean / spelling.output_scale, sd / spelling.output_scale)
        compare(trial, kind, name, other, shift=1, factor=4)
    gaps = np.abs(twin.probability(x) - trial.study.probability(trial.x))
    trial.record(kind, gaps <= 0.3, "probability")


def compare(trial: Trial, kind: Kind, name: str, other: Prediction, shift: float, factor: float) -> None:
    """Means may differ by shift deviations, and the deviations by a factor."""
    mean, sd = trial.study.predict(trial.x, True, output=name)
    given = np.isfinite(trial.case.given(trial.x)[name])
    negligible = 1e-3 * trial.case.scales[name] + 1e-9 * np.abs(mean)
    larger = np.maximum(sd, other[1])
    smaller = np.minimum(sd, other[1])
    near = np.abs(other[0] - mean) <= shift * larger + negligible
    alike = larger <= factor * smaller + negligible
    note = f"{name}: {near[given].mean():.0%} of the means, {alike[given].mean():.0%} of the deviations"
    agreed = (near & alike) | ~given
    by_point = agreed.reshape(len(mean), -1).mean(axis=1) >= 0.9  # A field counts once at each point.
    judged = given.reshape(len(mean), -1).any(axis=1)
    trial.record(kind, by_point[judged], note)


def reload(trial: Trial) -> None:
    study = trial.study
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder) / "study.json"
        study.save(path)
        loaded = palc.Study.load(path, threads=1)
    for name in (*study.outputs, *study.fields):
        before = study.predict(trial.x, True, output=name)
        after = loaded.predict(trial.x, True, output=name)
        trial.record(Kind.RELOAD, np.array_equal(before, after, equal_nan=True), name)
    trial.record(Kind.RELOAD, np.array_equal(study.probability(trial.x), loaded.probability(trial.x)), "probability")


def surrogate(trial: Trial) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder) / "surrogate.json"
        trial.study.surrogate().save(path)
        frozen = palc.Surrogate.load(path)
    for name in (*frozen.outputs, *frozen.fields):
        compare(trial, Kind.SURROGATE, name, frozen.predict(trial.x, True, output=name), shift=0.5, factor=1.5)


CHECKS: list[Callable[[Trial], None]] = [units, order, reload, surrogate]
