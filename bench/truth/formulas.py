"""Cheap functions with random coefficients. Each takes rows of points in or near the unit box."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Formula = Callable[[Floats], Floats]

PLACES = np.linspace(0, 1, 16)


def direction(rng: np.random.Generator, d: int) -> Floats:
    vector = rng.normal(size=d)
    return vector / float(np.linalg.norm(vector))


def smooth(rng: np.random.Generator, d: int) -> Formula:
    """A slope, a bowl and a wave."""
    slope = 1.5 * direction(rng, d)
    centre = rng.uniform(0.2, 0.8, d)
    curvature = rng.uniform(-1, 2, d)
    wave = rng.uniform(2, 6) * direction(rng, d)
    phase = rng.uniform(0, 2 * np.pi)
    height = rng.uniform(0.1, 0.5)

    def formula(u: Floats) -> Floats:
        bowl = (u - centre) ** 2 @ curvature
        ripple = height * np.sin(u @ wave + phase)
        return np.asarray((u - 0.5) @ slope + bowl + ripple)

    return formula


def plane(rng: np.random.Generator, d: int) -> Formula:
    """The signed distance from a plane that passes near the middle."""
    normal = direction(rng, d)
    offset = rng.uniform(-0.2, 0.2)
    return lambda u: (u - 0.5) @ normal - offset


def response(rng: np.random.Generator, d: int, shape: str) -> Formula:
    """A smooth formula, or one with a kink or a jump along a plane."""
    base = smooth(rng, d)
    distance = plane(rng, d)
    size = rng.uniform(0.8, 2) * rng.choice([-1, 1])
    if shape == "kink":
        return lambda u: base(u) + 1.5 * size * np.abs(distance(u))
    if shape == "jump":
        return lambda u: base(u) + size * (distance(u) > 0)
    return base


def through_grid(rng: np.random.Generator, d: int) -> Formula:
    """A formula that is exactly 0 on a diagonal of a factorial table in the first two inputs."""
    factor = smooth(rng, d)
    return lambda u: np.round(u[:, 0] + u[:, 1] - 1, 12) * np.exp(0.5 * factor(u))


def by_label(rng: np.random.Generator, column: int, count: int) -> Formula:
    """A formula of one discrete input alone."""
    values = rng.permutation(count) / count
    return lambda u: values[np.rint(u[:, column] * (count - 1)).astype(int)]


def history(rng: np.random.Generator, d: int, shape: str) -> Formula:
    """A pulse on a ramp, with a value at each of PLACES. Its height and its time depend on the inputs."""
    height = response(rng, d, shape)
    delay = smooth(rng, d)
    ramp = smooth(rng, d)
    width = rng.uniform(0.2, 0.4)

    def formula(u: Floats) -> Floats:
        time = 0.5 + 0.2 * np.tanh(delay(u))
        pulse = np.exp(-(((PLACES - time[:, None]) / width) ** 2))
        amplitude = np.logaddexp(0, 2 + height(u))
        return np.asarray(amplitude[:, None] * pulse + 0.3 * ramp(u)[:, None] * PLACES)

    return formula
