"""A linear structure that rests on supports from which it can lift, and the exact best forces for it."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from problems import Floats
from scipy.optimize import minimize, nnls

ACTUATORS = 10
VON_MISES = np.block([[1.5 * np.eye(3) - 0.5, np.zeros((3, 3))], [np.zeros((3, 3)), 3 * np.eye(3)]])


@dataclasses.dataclass(frozen=True)
class Structure:
    """Each array has a row for each actuator at full force, and then one for a unit push of each support."""

    deflections: Floats
    stresses: Floats  # one component at each place, or six
    sinkings: Floats  # into each support
    limit: float
    clearance: float = 0.0

    def loads(self, u: Floats) -> tuple[Floats, Floats]:
        """The forces u, from -1 to 1, with the supports' pushes; and the slopes of both."""
        free, compliance = self.sinkings[:ACTUATORS].T, -self.sinkings[ACTUATORS:].T
        if not len(free):
            return u, np.eye(ACTUATORS)
        root = np.linalg.cholesky(compliance)
        pushes = nnls(root.T, np.linalg.solve(root, free @ u - self.clearance))[0]
        slopes, resting = np.zeros(free.shape), pushes > 0
        slopes[resting] = np.linalg.solve(compliance[resting][:, resting], free[resting])
        return np.concatenate([u, pushes]), np.vstack([np.eye(ACTUATORS), slopes])

    def shape(self, u: Floats) -> Floats:
        return self.loads(u)[0] @ self.deflections

    def stress(self, u: Floats) -> Floats:
        return np.tensordot(self.loads(u)[0], self.stresses, 1)

    def weighed(self, stress: Floats) -> Floats:
        """Its product with the stress is the square of the von Mises stress."""
        return stress @ VON_MISES if stress.shape[1] == 6 else stress

    def usage(self, u: Floats) -> Floats:
        """The stress at each place, over the limit."""
        stress = self.stress(u)
        return np.asarray(np.sqrt(np.sum(stress * self.weighed(stress), 1)) / self.limit)

    def best(self, part: Floats, free: list[int], start: Floats) -> tuple[float, Floats]:
        """The least RMS gap under the limit near a start, and its forces. Only the free actuators push."""
        scale, chosen = float(part @ part), np.eye(ACTUATORS)[:, free]

        def gap(v: Floats) -> tuple[Any, Floats]:
            loads, slopes = self.loads(chosen @ v)
            left = part + loads @ self.deflections
            return left @ left / scale, 2 * (self.deflections @ left) @ slopes @ chosen / scale

        def room(v: Floats) -> Floats:
            stress = np.tensordot(self.loads(chosen @ v)[0], watched, 1)
            return np.asarray(1 - np.sum(stress * self.weighed(stress), 1) / self.limit**2)

        def room_slopes(v: Floats) -> Floats:
            loads, slopes = self.loads(chosen @ v)
            weighed = self.weighed(np.tensordot(loads, watched, 1))
            return np.asarray(-2 * np.einsum("lpc,pc->pl", watched, weighed) @ slopes @ chosen / self.limit**2)

        v, places, rule = start[free], np.zeros(0, int), {"type": "ineq", "fun": room, "jac": room_slopes}
        for turn in range(20):  # each turn also watches the places that the last one loaded most
            usage = self.usage(chosen @ v)
            if turn and usage.max() < 1.0001:
                return float(np.sqrt(np.mean((part + self.shape(chosen @ v)) ** 2))), chosen @ v
            places = np.union1d(places, np.argsort(usage)[-12:])
            watched, options = self.stresses[:, places], {"ftol": 1e-10, "maxiter": 100}
            v = minimize(gap, v, jac=True, bounds=[(-1, 1)] * len(v), constraints=rule, options=options).x
        return np.inf, start

    def least_gap(self, part: Floats, at_most: int = ACTUATORS) -> float:
        """Contact makes local minima, so it tries several starts."""
        starts = [np.zeros(ACTUATORS), *np.random.default_rng(0).uniform(-0.5, 0.5, (4, ACTUATORS))]
        gap, u = min((self.best(part, list(range(ACTUATORS)), start) for start in starts), key=lambda found: found[0])
        return gap if at_most == ACTUATORS else sparsest(lambda free: self.best(part, free, u)[0], at_most)


def sparsest(cost: Callable[[list[int]], float], at_most: int) -> float:
    """The least cost of any set of so many actuators, by branch and bound. Taking one away never lowers the cost."""
    least = np.inf

    def visit(kept: list[int], open_: list[int]) -> None:
        nonlocal least
        costs = {k: cost([j for j in kept + open_ if j != k]) for k in open_}
        if len(kept) + len(open_) == at_most + 1:
            least = min(least, *costs.values())
            return
        order = sorted(open_, key=costs.__getitem__, reverse=True)
        for i in reversed(range(at_most - len(kept) + 1)):
            if costs[order[i]] >= least:
                continue
            if len(kept) + i == at_most:
                least = min(least, cost(kept + order[:i]))
            else:
                visit(kept + order[:i], order[i + 1 :])

    visit([], list(range(ACTUATORS)))
    return float(least)
