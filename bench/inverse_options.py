"""Each option of match on a linear ring, against SciPy's optimum for the solver itself."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from campaign import SEEDS, geometric_mean, in_parallel, print_table
from problems import Floats
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize
from scipy.stats import chi2
from solvers import ring
from solvers.contact import ACTUATORS, sparsest

import palc

EVERY = list(range(ACTUATORS))
RING = ring.ring(pads=False)
STRESSES = RING.stresses[..., 0]
SENSORS = np.linspace(0.1, 6.1, 31)
WEIGHTS = np.where(np.cos(ring.ANGLES) > 0.5, 25.0, 1.0)
SOFTER, NOISE = 1.15, 0.05


def at_sensors(values: Floats) -> Floats:
    return np.asarray(CubicSpline(ring.ANGLES, values, axis=-1)(SENSORS))


@dataclasses.dataclass(frozen=True)
class Exact:
    """A convex problem, or a choice among such problems."""

    part: Floats
    slopes: Floats = dataclasses.field(default_factory=lambda: RING.deflections)
    weights: Floats | float = 1.0
    largest: bool = False
    penalty: float = 0.0
    rest: float = 0.0
    first: tuple[float, float] = (-1, 1)  # the bounds of the first input
    limit: float = RING.limit
    at_most: int = ACTUATORS

    def cost(self, u: Floats) -> float:
        gaps = self.gaps(u)
        misfit = np.max(gaps**2) if self.largest else np.mean(self.weights * gaps**2) / np.mean(self.weights)
        return float(np.sqrt(misfit + self.penalty**2 * np.mean(((u - self.rest) / 2) ** 2)))

    def solve(self, cost: Callable[[Floats], Any], free: list[int], room: Callable[[Floats], Any]) -> float:
        """The least cost within the stress limit, where room is not negative. A last unknown is for the caller."""

        def rooms(v: Floats) -> Any:
            usage = v[:-1] @ STRESSES / self.limit
            return np.r_[1 - usage, 1 + usage, room(v)]

        ends = [self.first, *[(-1, 1)] * (ACTUATORS - 1)]
        bounds = [*(ends[k] if k in free else (self.rest, self.rest) for k in EVERY), (0, None)]
        rule, settings = {"type": "ineq", "fun": rooms}, {"ftol": 1e-12, "maxiter": 500}
        return float(minimize(cost, np.zeros(ACTUATORS + 1), bounds=bounds, constraints=rule, options=settings).fun)

    def among(self, free: list[int]) -> float:
        if self.largest:
            return self.solve(lambda v: v[-1], free, lambda v: v[-1] + np.kron([1, -1], self.gaps(v[:-1])))
        return float(np.sqrt(self.solve(lambda v: self.cost(v[:-1]) ** 2, free, lambda v: 1)))

    def gaps(self, u: Floats) -> Floats:
        return self.part + u @ self.slopes

    def least(self) -> float:
        return self.among(EVERY) if self.at_most == ACTUATORS else sparsest(self.among, self.at_most)


def cases(part: Floats, first: Floats) -> dict[str, tuple[dict[str, Any], Exact]]:
    """The options of each case, and the same problem for SciPy."""
    seen, exact = {"shape": SOFTER * RING.shape(first)}, functools.partial(Exact, part)
    sensed = {"target": {"shape": palc.At(SENSORS, -at_sensors(part))}}
    together = {"weights": WEIGHTS, "penalty": 0.5, "at_most": 6, "limits": {"peak": (None, 1.5)}}
    return {
        "none": ({}, exact()),
        "`palc.At`": (sensed, Exact(at_sensors(part), at_sensors(RING.deflections))),
        "`weights`": ({"weights": WEIGHTS}, exact(weights=WEIGHTS)),
        '`norm="max"`': ({"norm": "max"}, exact(largest=True)),
        "`penalty`": ({"penalty": 0.5}, exact(penalty=0.5)),
        "`penalty` and `rest`": ({"penalty": 0.5, "rest": np.full(ACTUATORS, 0.2)}, exact(penalty=0.5, rest=0.2)),
        "`at_most=4`": ({"at_most": 4}, exact(at_most=4)),
        "`fixed`": ({"fixed": {"x1": 0.3}}, exact(first=(0.3, 0.3))),
        "`bounds`": ({"bounds": {"x1": (-0.05, 0.05)}}, exact(first=(-0.05, 0.05))),
        "`limits`": ({"limits": {"peak": (None, 1.5)}}, exact(limit=1.5)),
        "`confidence`": ({"limits": {"peak": (None, 1.5)}, "confidence": 0.99}, exact(limit=1.5)),
        "`after`": ({"after": (first, seen)}, exact(slopes=SOFTER * RING.deflections)),
        "four together": (together, exact(weights=WEIGHTS, penalty=0.5, at_most=6, limit=1.5)),
    }


def quietest(model: palc.Surrogate, part: Floats) -> list[float]:
    """With noise_sd, the cost is the distance from rest, among the designs within a 99% region of the best."""
    exact, u = Exact(part), model.match({"shape": -part}, noise_sd=NOISE).x
    allowed = exact.least() ** 2 + NOISE**2 * chi2(ACTUATORS).ppf(0.99) / len(part)
    nearest = exact.solve(lambda v: v[:-1] @ v[:-1], EVERY, lambda v: 1 - exact.cost(v[:-1]) ** 2 / allowed)
    return [float(np.sqrt(u @ u / nearest)), float(RING.usage(u).max())]


def against_scipy(seed: int) -> dict[str, list[list[float]]]:
    """For each case and part, the true cost over the least, and the true stress over its limit."""
    study = palc.Study(
        [(-1, 1)] * ACTUATORS,
        outputs=[palc.Field("shape", where=ring.ANGLES), palc.Field("stress", shape=ring.NODES)],
        derived={"peak": ("max_abs", "stress")},
        limits={"peak": (None, RING.limit)},
        seed=seed,
        threads=1,
    )
    study.run(lambda u: {"shape": RING.shape(u), "stress": u @ STRESSES}, 30, progress=False)
    model = study.surrogate()
    found: dict[str, list[list[float]]] = {}
    for part in ring.parts(3, 1000 + seed):
        for name, (chosen, exact) in cases(part, model.match({"shape": -part}).x).items():
            u = model.match(chosen.pop("target", {"shape": -part}), **chosen).x
            assert np.count_nonzero(u != exact.rest) <= exact.at_most
            assert exact.first[0] <= u[0] <= exact.first[1]
            found.setdefault(name, []).append([exact.cost(u) / exact.least(), abs(u @ STRESSES).max() / exact.limit])
        found.setdefault("`noise_sd`", []).append(quietest(model, part))
    return found


def options() -> None:
    found, rows = in_parallel([functools.partial(against_scipy, seed) for seed in range(SEEDS)]), []
    for name in found[0]:
        costs, stresses = np.concatenate([each[name] for each in found]).T
        rows.append([name, *(f"{value:.3f}" for value in (geometric_mean(costs), costs.max(), stresses.max()))])
    print_table(["option", "cost / least", "at worst", "largest stress / limit"], rows)
