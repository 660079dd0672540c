"""A case's Study and its runs."""

import dataclasses
import itertools
from typing import Any

import numpy as np

import palc

from .case import RISK, Case, Results
from .formulas import PLACES, Floats

BATCH = 4

Run = tuple[Floats, Results]  # The point ends with its fidelity, if there is one.


@dataclasses.dataclass(frozen=True)
class Spelling:
    """One way to put a case to the library: the order of its inputs, and the factors of all units."""

    order: list[int]
    input_scales: Floats
    output_scale: float

    @classmethod
    def plain(cls, case: Case) -> "Spelling":
        return cls(list(range(case.d)), np.ones(case.d), 1.0)

    def points(self, x: Floats) -> Floats:
        d = len(self.order)
        scaled = x[:, :d] * self.input_scales
        return np.hstack([scaled[:, self.order], x[:, d:]])


def goal_options(case: Case, goal: str, output_scale: float = 1.0) -> dict[str, Any]:
    options: dict[str, Any] = {"goal": goal}
    if goal == "minimize":
        options["objective"] = "cost"
    if goal == "pareto":
        options["objective"] = dict.fromkeys(case.objectives, "minimize")
    if goal == "match":
        options["target"] = {name: output_scale * values for name, values in case.target.items()}
    return options


def new_study(case: Case, spelling: Spelling, effort: float) -> palc.Study:
    bounds = {case.inputs[j].name: case.inputs[j].declared(spelling.input_scales[j]) for j in spelling.order}
    options = goal_options(case, case.goal, spelling.output_scale)
    options["outputs"] = list(case.numbers)
    options["limits"] = {name: (None, spelling.output_scale * limit) for name, limit in case.limits.items()}
    if case.has("fidelity"):
        bounds["mesh"] = palc.Fidelity({"coarse": 0.25, "fine": 1})
    if case.has("field"):
        options["outputs"].append(palc.Field("curve", where=PLACES))
        options["derived"] = {"peak": ("max", "curve")}
    if case.has("log input"):
        options["log_inputs"] = [each.name for each in case.inputs if each.kind == "log"]
    if case.has("distribution"):
        options["risk"] = RISK
    if case.has("pool"):
        options["candidates"] = spelling.points(case.population)
    if case.constraint is not None:
        row, bound = case.constraint
        matrix = np.zeros((1, len(bounds)))
        matrix[0, : case.d] = (row / spelling.input_scales)[spelling.order]
        options["inequalities"] = (matrix, [bound])
    return palc.Study(bounds, seed=case.seed, threads=1, effort=effort, **options)


def report(case: Case, study: palc.Study, runs: list[Run], spelling: Spelling) -> None:
    """Gives the study some runs as one table."""
    x = spelling.points(np.array([point for point, _ in runs]))
    y = {}
    for name in runs[0][1]:
        values = spelling.output_scale * np.concatenate([results[name] for _, results in runs])
        y[name] = np.where(np.isfinite(values), values, np.nan)  # Only the run loop takes Inf.
    noise = None
    if case.has("known noise"):
        noise = {name: spelling.output_scale * case.noise.get(name, 0.0) for name in y}
    study.observe(x, y, noise, missing="fail")


def old_table(case: Case, rng: np.random.Generator) -> Floats:
    x = factorial(case, rng) if case.has("factorial table") else case.sample(rng, case.runs)
    if not case.has("fidelity"):
        return x
    levels = rng.permutation(len(x)) % 3 > 0
    return np.column_stack([x, levels])


def factorial(case: Case, rng: np.random.Generator) -> Floats:
    """A full grid, or 40 of its points if it has more."""
    counts = {2: [5, 5], 3: [3, 3, 3], 4: [3, 3, 2, 2]}.get(case.d, [2] * case.d)
    axes = []
    for each, count in zip(case.inputs, counts, strict=True):
        axes.append(each.grid(len(each.values) if each.kind == "choice" else count))
    grid = np.array(list(itertools.product(*axes)))
    return grid[np.sort(rng.permutation(len(grid))[:40])]


def conduct(case: Case, effort: float) -> tuple[palc.Study, list[Run]]:
    """The study after its runs, and those runs in order."""
    rng = case.random("runs")
    spelling = Spelling.plain(case)
    study = new_study(case, spelling, effort)
    runs: list[Run] = []

    def simulate(point: Floats) -> Results:
        coarse = case.has("fidelity") and point[-1] == 0
        results = case.solve(rng, point[: case.d], coarse)
        runs.append((point, results))
        return {name: values[0] for name, values in results.items()}

    if not case.has("own runs"):
        for point in old_table(case, rng):
            simulate(point)
        report(case, study, runs, spelling)
    elif case.has("known noise", "field"):  # The run loop cannot be told the noise, and a field's fits are slow.
        study.configure(budget=case.runs)
        while not study.stop_reason:
            batch = study.suggest(min(BATCH, case.runs - len(runs)))
            for point in batch:
                simulate(point)
            report(case, study, runs[-len(batch) :], spelling)
    else:
        study.run(simulate, case.runs, progress=False)
    return study, runs
