"""Test functions on the unit cube, and real pools."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy import cos, exp, pi, sin, tanh, where
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Response = Callable[..., Floats]


@dataclasses.dataclass(frozen=True)
class Problem:
    name: str
    group: str
    d: int
    start: int
    budget: int
    noise: float | Response
    formula: Response  # of the columns

    def truth(self, u: Floats) -> Floats:
        return self.formula(*np.atleast_2d(u).T)

    def observe(self, u: Floats, rng: np.random.Generator) -> Floats:
        y = self.truth(u)
        sd = self.noise(*np.atleast_2d(u).T) if callable(self.noise) else self.noise
        return y + sd * rng.standard_normal(len(y))


PROBLEMS: dict[str, Problem] = {}


def problem(group: str, d: int, start: int, budget: int, noise: float | Response) -> Callable[[Response], Response]:
    def register(formula: Response) -> Response:
        PROBLEMS[formula.__name__] = Problem(formula.__name__, group, d, start, budget, noise, formula)
        return formula

    return register


def _floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)


@problem("heterogeneous", 1, 10, 30, 0.01)
def paper1d(u: Floats) -> Floats:
    return _floats(2 * u * sin(8 * pi * u**3))


@problem("heterogeneous", 2, 15, 30, 0.001)
def paper2d(u: Floats, v: Floats) -> Floats:
    a, b = 6 * u - 2, 6 * v - 2
    return _floats(a * exp(-(a**2) - b**2))


@problem("heterogeneous", 1, 10, 25, 0.01)
def higdon(u: Floats) -> Floats:
    x = 20 * u
    return where(x <= 9.6, sin(pi * x / 5) + 0.2 * cos(4 * pi * x / 5), x / 10 - 1)


@problem("heterogeneous", 2, 20, 60, 0.01)
def jump2d(u: Floats, v: Floats) -> Floats:
    return where(v > 0.3 + 0.5 * u**2, 2 + sin(5 * u) * cos(3 * v), 0.5 * u - v)


@problem("heterogeneous", 4, 30, 80, 0.01)
def onset4d(*u: Floats) -> Floats:
    t = np.maximum(0, u[0] + 0.6 * u[1] - 1)
    return _floats(u[0] + 0.5 * u[2] + 0.2 * u[3] + 4 * t * sin(12 * t + 3 * u[2]))


@problem("smooth", 2, 10, 30, 0.01)
def branin(u: Floats, v: Floats) -> Floats:
    a, b = 15 * u - 5, 15 * v
    return _floats((b - 5.1 * a**2 / (4 * pi**2) + 5 * a / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(a) + 10)


@problem("smooth", 8, 20, 50, 0.01)
def borehole(*u: Floats) -> Floats:
    lower = np.array([0.05, 100, 63070, 990, 63.1, 700, 1120, 9855])
    upper = np.array([0.15, 50000, 115600, 1110, 116, 820, 1680, 12045])
    rw, r, tu, hu, tl, hl, length, kw = (lower + np.column_stack(u) * (upper - lower)).T
    log = np.log(r / rw)
    return _floats(2 * pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl)))


# Our own problems, used in choosing the constants.


@problem("tuning", 2, 20, 70, 0.01)
def three_regimes(u: Floats, v: Floats) -> Floats:
    return where(u + 0.3 * v < 0.45, sin(4 * v), where(v > 0.55, 2.5 - u * v, 0.6 * cos(9 * u) - 1.2))


@problem("tuning", 2, 20, 60, 0.01)
def island(u: Floats, v: Floats) -> Floats:
    inside = ((u - 0.55) / 0.32) ** 2 + ((v - 0.45 - 0.3 * (u - 0.55)) / 0.24) ** 2 < 1
    return where(inside, 1.5 + 0.5 * sin(6 * u + 2 * v), 0.4 * u - 0.6 * v**2)


@problem("tuning", 3, 20, 60, 0.005)
def kinks(u: Floats, v: Floats, w: Floats) -> Floats:
    return _floats(np.maximum(np.maximum(2 * u - v, 1.4 * v + 0.5 * w - 0.4), 0.3 + 0.3 * sin(3 * w)))


@problem("tuning", 2, 20, 60, 0.01)
def chirp2d(u: Floats, v: Floats) -> Floats:
    return _floats(sin(14 * (0.6 * u + 0.4 * v) ** 3 + v))


@problem("tuning", 1, 12, 50, lambda u: where(u > 0.6, 0.2, 0.005))
def noisy_side(u: Floats) -> Floats:
    return _floats(sin(11 * u) * (1 - 0.6 * u))


@problem("tuning", 8, 30, 80, 0.01)
def idle_inputs(*u: Floats) -> Floats:
    return where(u[2] + 0.7 * u[5] > 0.9, 1.5 + sin(4 * u[0]), u[0] * u[2])


@problem("tuning", 2, 15, 50, 0.005)
def shock(u: Floats, v: Floats) -> Floats:
    return _floats(tanh(30 * (u - 0.35 - 0.3 * v**2)) * (1 - 0.4 * v) + 0.3 * sin(3 * v + u))


@problem("tuning", 3, 15, 50, 0.001)
def hartmann3(*u: Floats) -> Floats:
    rates = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    centres = np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]) / 1e4
    return _floats(-exp(-(rates * (np.column_stack(u)[:, None] - centres) ** 2).sum(2)) @ [1, 1.2, 3, 3.2])


@problem("tuning", 5, 25, 70, 0.05)
def friedman(*u: Floats) -> Floats:
    return _floats(10 * sin(pi * u[0] * u[1]) + 20 * (u[2] - 0.5) ** 2 + 10 * u[3] + 5 * u[4])


@problem("tuning", 2, 20, 60, 0.01)
def corner(u: Floats, v: Floats) -> Floats:
    return _floats(sin(3 * u + v) + where((u > 0.42) & (v > 0.37), 1.5 * v + 0.5, 0))


@problem("tuning", 2, 15, 50, 0.002)
def bumps(u: Floats, v: Floats) -> Floats:
    return _floats(
        1 / (1 + 90 * ((u - 0.3) ** 2 + (v - 0.7) ** 2)) - 0.7 / (1 + 40 * (u - 0.75) ** 2 + 90 * (v - 0.3) ** 2)
    )


@problem("tuning", 3, 20, 70, 0.01)
def ishigami(*u: Floats) -> Floats:
    a, b, c = (2 * pi * np.column_stack(u) - pi).T
    return _floats(sin(a) + 7 * sin(b) ** 2 + 0.1 * c**4 * sin(a))


@problem("tuning", 1, 8, 25, 0.0)
def cusp(u: Floats) -> Floats:
    return _floats(np.abs(u - 0.37) ** 0.6 + 0.2 * sin(9 * u))


@problem("tuning", 5, 20, 60, 0.01)
def oblique_wave(*u: Floats) -> Floats:
    return _floats(cos(1 + np.column_stack(u) @ [4, -2.5, 3, 1, 2]) + 0.3 * u[1] ** 2)


@problem("tuning", 7, 22, 60, 0.005)
def two_vees(*u: Floats) -> Floats:
    c = np.column_stack(u) - 0.5
    return _floats(np.maximum(np.abs(c @ [3, 2, 1, 0.3, 0, 0, -0.2]), np.abs(c @ [0, 0.1, 0, 0.4, 1, 2, 2.5])))


@problem("tuning", 2, 12, 60, 0.001)
def second_peak(u: Floats, v: Floats) -> Floats:
    return _floats(exp(-25 * ((u - 0.3) ** 2 + (v - 0.35) ** 2)) + 0.7 * exp(-150 * ((u - 0.78) ** 2 + (v - 0.7) ** 2)))


@problem("tuning", 2, 12, 60, 0.005)
def far_patch(u: Floats, v: Floats) -> Floats:
    return _floats(0.5 * v + (u < 0.3 + 0.1 * v) + (np.hypot(u - 0.72, v - 0.35) < 0.13))


# Our own problems, kept out of all tuning.


@problem("held out", 1, 12, 40, 0.01)
def four_steps(u: Floats) -> Floats:
    return _floats(np.select([u < 0.23, u < 0.52, u < 0.8], [u, 1 + 0.3 * sin(40 * u), -0.5 + 0 * u], 2 - 2 * u**2))


@problem("held out", 2, 20, 70, 0.01)
def wavy_edge(u: Floats, v: Floats) -> Floats:
    return where(v > 0.5 + 0.18 * sin(7 * u), exp(u) * cos(2 * v) + 2, u * v)


@problem("held out", 3, 25, 80, 0.01)
def bubble(u: Floats, v: Floats, w: Floats) -> Floats:
    return where((u - 0.6) ** 2 + (v - 0.5) ** 2 + (w - 0.4) ** 2 < 0.16, 2 - w, 0.5 * sin(3 * u) + 0.3 * v)


@problem("held out", 3, 20, 60, 0.005)
def buckling(u: Floats, v: Floats, w: Floats) -> Floats:
    return _floats(0.2 * u + (1 + w) * np.sqrt(np.maximum(0, u - 0.35 - 0.4 * v**2)))


@problem("held out", 1, 12, 45, 0.01)
def doppler(u: Floats) -> Floats:
    return _floats(np.sqrt(u * (1 - u)) * sin(2.4 * pi / (u + 0.2)))


@problem("held out", 2, 20, 70, lambda u, v: where(u + v > 1.2, 0.25, 0.01))
def noisy_corner(u: Floats, v: Floats) -> Floats:
    return _floats(sin(5 * u) * cos(4 * v))


@problem("held out", 10, 30, 90, 0.01)
def idle_kink(*u: Floats) -> Floats:
    return _floats(3 * np.abs(u[3] - 0.6 * u[7] - 0.2) + sin(3 * u[1]))


@problem("held out", 2, 15, 50, 0.01)
def resonance(u: Floats, v: Floats) -> Floats:
    ratio, damping = 0.2 + 1.8 * u, 0.06 + 0.3 * v
    return _floats(1 / np.hypot(1 - ratio**2, 2 * damping * ratio))


@problem("held out", 6, 20, 60, 0.001)
def circuit(*u: Floats) -> Floats:
    lower, upper = np.array([50, 25, 0.5, 1.2, 0.25, 50]), np.array([150, 70, 3, 2.5, 1.2, 300])
    b1, b2, rf, c1, c2, gain = (lower + np.column_stack(u) * (upper - lower)).T
    load = gain * (c2 + 9)
    return _floats(((12 * b2 / (b1 + b2) + 0.74) * load + 11.35 * rf + 0.74 * rf * load / c1) / (load + rf))


@problem("held out", 2, 20, 70, 0.01)
def ring(u: Floats, v: Floats) -> Floats:
    radius = np.hypot(u - 0.45, v - 0.55)
    return where((radius > 0.2) & (radius < 0.4), 1 + 0.5 * u, 0.3 * sin(4 * v))


@problem("held out", 2, 20, 70, 0.01)
def quadrants(u: Floats, v: Floats) -> Floats:
    right, top = u > 0.4 + 0.2 * v, v > 0.6 - 0.25 * u
    return _floats(np.select([right & top, right, top], [2 + sin(5 * u), u - v - 1, 1 - u**2], 0.4 * cos(6 * v)))


@problem("held out", 2, 15, 50, 0.005)
def passive_film(u: Floats, v: Floats) -> Floats:
    active, broken = u < 0.25 + 0.1 * v, np.maximum(0, u - 0.85 + 0.35 * v)
    return where(active, 5 * u - 1, -1.5 + 0.4 * v + 4 * np.sqrt(broken))


@problem("held out", 3, 20, 60, 0.005)
def yielding(u: Floats, v: Floats, w: Floats) -> Floats:
    elastic, limit = 3 * u * (1 + v), 0.8 + 1.2 * w
    return _floats(np.minimum(elastic, limit + 0.1 * (elastic - limit)))


@problem("held out", 2, 20, 70, 0.01)
def ripples(u: Floats, v: Floats) -> Floats:
    radius = np.hypot(u - 0.15, v - 0.2)
    return _floats(exp(-2.5 * radius) * cos(22 * radius**0.7))


@problem("held out", 1, 12, 50, lambda u: 0.005 + 0.15 * (u < 0.3))
def noisy_step(u: Floats) -> Floats:
    return _floats(cos(7 * u) + 0.8 * (u > 0.65))


@problem("held out", 6, 30, 90, 0.01)
def curved_sheet(*u: Floats) -> Floats:
    return _floats(u[0] * u[1] + 0.5 * sin(3 * u[4]) + (1 + u[1]) * (u[2] * (0.5 + u[3]) > 0.45))


@problem("held out", 4, 20, 60, 0.005)
def corner_peak(*u: Floats) -> Floats:
    return _floats(10 / (1 + np.column_stack(u) @ [0.9, 0.6, 0.4, 0.2]) ** 5)


@dataclasses.dataclass(frozen=True)
class Pool:
    """A CSV file with a header, whose first columns are the inputs."""

    name: str
    d: int
    response: str
    start: int
    budget: int

    def read(self, folder: Path) -> tuple[Floats, Floats]:
        path = folder / f"{self.name}.csv"
        header = path.read_text().partition("\n")[0].strip().split(",")
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        return table[:, : self.d], table[:, header.index(self.response)]


POOLS = {
    pool.name: pool
    for pool in (
        Pool("b777_engine", 3, "sfc", 15, 60),
        Pool("yacht", 6, "resistance", 20, 60),
        Pool("energy", 8, "heating_load", 25, 70),
        Pool("airfoil", 5, "spl_db", 30, 90),
        Pool("mcycle", 1, "accel", 12, 40),
    )
}
