"""A drawn problem: its inputs, its solver, its limits, and its truth by brute force.

The outputs are `cost`, the objective; `mass`, a second one; `stress`, which is limited; the field `curve`, whose
`peak` is limited; and `leak`, which never varies. Points here have no column for the fidelity.
"""

from collections.abc import Iterable

import numpy as np
from scipy.stats import qmc

from . import formulas
from .features import DISCRETE, GOALS, draw_features
from .formulas import Flags, Floats, Formula
from .inputs import Input, draw_input

Results = dict[str, Floats]

POPULATION = 2**15
POOL = 1024
RISK = 0.05
TIES = ("clipped violation", "flag", "on the limit")


class Case:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        rng = self.random("case")
        self.features = draw_features(rng)
        self.goal = next(goal for goal in GOALS if self.has(f"goal {goal}"))
        self.runs = int(rng.integers(20, 31 if self.has("own runs") else 41))
        self.inputs = self._draw_inputs(rng)
        self.d = len(self.inputs)

        self.constraint: tuple[Floats, float] | None = None
        if self.has("constraint"):
            self.constraint = self._draw_constraint(rng)
        self.population = self.spread(rng, POOL if self.has("pool") else POPULATION)

        self.formulas = self._draw_formulas(rng)
        self.bias = formulas.smooth(rng, self.d)
        u = self.to_unit(self.population)
        plain = {name: formula(u) for name, formula in self.formulas.items()}
        self.units = {name: 10 ** rng.uniform(-2, 3) for name in plain}
        self.threshold = float(np.quantile(plain.get("stress", 0.0), self._safe_share(rng)))
        self.leak = float(rng.choice([0, 10 ** rng.uniform(-3, 3)]))

        truth = self.truth(self.population)
        self.numbers = [name for name in truth if name not in ("curve", "peak")]
        self.scales = {name: float(np.std(values, axis=0).mean()) for name, values in truth.items()}
        self.limits = self._draw_limits(rng, truth)
        self.noise = self._draw_noise(rng)
        self.stop_level = self.limits.get("peak", 0) + rng.uniform(0.05, 0.4) * self.scales.get("peak", 0)

        self.failing_zone = self._draw_zone(rng, self.has("failing zone"))
        self.partial_zone = self._draw_zone(rng, self.has("NaN zone", "Inf zone"))
        self.partial_output = str(rng.choice([name for name in self.formulas if name != "curve"]))
        self.target = self._draw_target(rng)

    def has(self, *features: str) -> bool:
        """Whether it has any of them."""
        return not self.features.isdisjoint(features)

    def random(self, purpose: str) -> np.random.Generator:
        """A stream for each purpose, so that a new check changes no other."""
        return np.random.default_rng([self.seed, *purpose.encode()])

    @property
    def has_zone(self) -> bool:
        return self.has("failing zone", "NaN zone", "Inf zone")

    @property
    def objectives(self) -> list[str]:
        """The two of the front."""
        return ["cost", "mass" if "mass" in self.formulas else next(iter(self.limits))]

    # Points

    def to_unit(self, x: Floats) -> Floats:
        return np.column_stack([each.to_unit(x[:, j]) for j, each in enumerate(self.inputs)])

    def quantiles(self, shares: Floats) -> Floats:
        inside = np.clip(shares, 1e-9, 1 - 1e-9)
        return np.column_stack([each.quantile(inside[:, j]) for j, each in enumerate(self.inputs)])

    def allows(self, x: Floats) -> Flags:
        if self.constraint is None:
            return np.ones(len(x), bool)
        row, bound = self.constraint
        return np.asarray(x @ row <= bound + 1e-6)

    def spread(self, rng: np.random.Generator, count: int) -> Floats:
        """Quasi-random points, as the inputs are spread, less those outside the constraint."""
        x = self.quantiles(qmc.Sobol(self.d, seed=rng).random(count))
        return x[self.allows(x)]

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return self.population[rng.choice(len(self.population), count, replace=False)]

    # The truth

    def truth(self, x: Floats, coarse: bool = False) -> Results:
        """Each output without noise, even where the solver would not give it."""
        u = self.to_unit(x)
        results = {}
        for name, formula in self.formulas.items():
            values = formula(u)
            if coarse:
                values = (0.9 * values.T + 0.15 * self.bias(u)).T
            if name == "stress" and self.has("clipped violation"):
                values = np.maximum(0, values - self.threshold)
            results[name] = self.units[name] * values
            if name == "stress" and self.has("flag"):
                results[name] = (values > self.threshold).astype(float)
        if self.has("constant output"):
            results["leak"] = np.full(len(x), self.leak)
        if self.has("field"):
            results["peak"] = results["curve"].max(axis=1)
        return results

    def fails(self, x: Floats, needed: Iterable[str]) -> Flags:
        """Where a run fails, or lacks a needed output. A history that stops has exceeded, not failed."""
        u = self.to_unit(x)
        failed = self.failing_zone(u) > 0
        if self.partial_output in needed:
            failed |= self.partial_zone(u) > 0
        return failed

    def is_safe(self, x: Floats, needed: Iterable[str] = ()) -> Flags:
        """Where a run meets every limit, and gives the limited outputs and the needed ones."""
        truth = self.truth(x)
        safe = ~self.fails(x, [*self.limits, *needed])
        for name, limit in self.limits.items():
            safe &= truth[name] <= limit
        return safe

    def given(self, x: Floats, results: Results | None = None) -> Results:
        """The results, or else the truth, with NaN wherever the solver never gives them."""
        given = dict(self.truth(x) if results is None else results)
        if self.has("stopped histories"):
            passed = given["curve"] > self.stop_level
            stopped = np.cumsum(passed, axis=1) - passed > 0
            given["curve"] = np.where(stopped, np.nan, given["curve"])
            given["peak"] = given["curve"].max(axis=1)
        for name, values in given.items():
            given[name] = np.where(self.fails(x, [name]), np.nan, values.T).T
        return given

    def solve(self, rng: np.random.Generator, point: Floats, coarse: bool) -> Results:
        """One run, with its noise and its accidents."""
        x = point[None]
        results = self.truth(x, coarse)
        for name, sd in self.noise.items():
            results[name] = results[name] + sd * rng.normal(size=results[name].shape)
        results = self.given(x, results)
        results.pop("peak", None)
        if self.has("Inf zone") and self.fails(x, [self.partial_output])[0] and not self.fails(x, [])[0]:
            results[self.partial_output][:] = np.inf
        if self.has("cut histories") and rng.random() < 0.2:
            results["curve"][:, rng.integers(3, len(formulas.PLACES)) :] = np.nan
        if self.has("random failures") and rng.random() < 0.1:
            results = {name: np.full_like(values, np.nan) for name, values in results.items()}
        return results

    # Drawing

    def _draw_inputs(self, rng: np.random.Generator) -> list[Input]:
        kinds = ["log" if self.has("log input") else "real"]
        if self.has("constraint", "on the limit"):
            kinds.append("real")
        kinds += [kind for kind in (*DISCRETE, "distribution") if self.has(kind)]
        count = int(rng.choice([2, 3, 4], p=[0.45, 0.35, 0.2]))
        while len(kinds) < count:
            varies = self.has("distribution") and rng.random() < 0.5
            kinds.append("distribution" if varies else "real")
        return [draw_input(rng, f"x{j + 1}", kind) for j, kind in enumerate(kinds)]

    def _draw_constraint(self, rng: np.random.Generator) -> tuple[Floats, float]:
        row = np.zeros(self.d)
        for j, each in enumerate(self.inputs[:2]):
            row[j] = rng.choice([-1, 1]) * rng.uniform(0.5, 1) / (each.high - each.low)
        sums = self.spread(rng, POOL) @ row
        return row, float(np.quantile(sums, rng.uniform(0.6, 0.9)))

    def _draw_formulas(self, rng: np.random.Generator) -> dict[str, Formula]:
        shape = next(name for name in ("smooth", "kink", "jump") if self.has(name))
        drawn = {"cost": formulas.response(rng, self.d, shape)}
        if self.has("discrete objective"):
            column = next(j for j, each in enumerate(self.inputs) if each.values)
            drawn["cost"] = formulas.by_label(rng, column, len(self.inputs[column].values))
        if self.goal == "pareto":
            drawn["mass"] = formulas.smooth(rng, self.d)
        if self.has("on the limit"):
            drawn["stress"] = formulas.through_grid(rng, self.d)
        elif self.has(*TIES) or not self.has("field"):
            drawn["stress"] = formulas.response(rng, self.d, shape)
        if self.has("field"):
            drawn["curve"] = formulas.history(rng, self.d, shape)
        return drawn

    def _safe_share(self, rng: np.random.Generator) -> float:
        return rng.uniform(0.75, 0.98) if self.has("distribution") else rng.uniform(0.45, 0.9)

    def _draw_limits(self, rng: np.random.Generator, truth: Results) -> dict[str, float]:
        limits: dict[str, float] = {}
        for name in ("stress", "peak"):
            if name in truth:
                limits[name] = float(np.quantile(truth[name], self._safe_share(rng)))
        if self.has(*TIES):
            limits["stress"] = 0.0
        if self.has("constant output"):
            limits["leak"] = 2 * self.leak if self.leak else float(rng.choice([0, 0.01]))
        return limits

    def _draw_noise(self, rng: np.random.Generator) -> dict[str, float]:
        """The deviation of each noisy output. A stress with ties stays exact, or it would have none."""
        if not self.has("known noise", "unknown noise"):
            return {}
        share = rng.uniform(0.03, 0.15)
        noise = {name: share * self.scales[name] for name in self.formulas}
        if self.has(*TIES):
            del noise["stress"]
        if self.has("field"):
            noise["curve"] /= 4  # The peak of a noisy curve is biased upwards.
        return noise

    def _draw_zone(self, rng: np.random.Generator, present: bool) -> Formula:
        """A formula that is positive in the zone, which is a ball or one side of a plane."""
        if not present:
            return lambda u: np.zeros(len(u))
        centre = rng.random(self.d)

        def nearness(u: Floats) -> Floats:
            return np.asarray(-np.linalg.norm(u - centre, axis=1))

        depth = nearness if rng.random() < 0.4 else formulas.plane(rng, self.d)
        edge = float(np.quantile(depth(self.to_unit(self.population)), rng.uniform(0.7, 0.9)))
        return lambda u: depth(u) - edge

    def _draw_target(self, rng: np.random.Generator) -> Results:
        """The outputs of a point that is safe, if there is one."""
        x = self.sample(rng, 200)
        name = "curve" if self.has("field") else "cost"
        first = int(np.argmax(self.is_safe(x, [name])))
        return {name: self.truth(x)[name][first]}
