"""A thin ring in slings, which ten actuators press against pads."""

import numpy as np
from problems import Floats
from scipy.linalg import circulant

from .contact import Structure

NODES = 120
ANGLES = 2 * np.pi * np.arange(NODES) / NODES  # from the bottom
ACTUATORS = [9, 20, 32, 43, 54, 66, 77, 88, 100, 111]
PADS = [-24, -15, -6, 6, 15, 24]
SLINGS = [0, 30, 60, 90]
RADIUS, WIDTH, WALL, MODULUS = 1500.0, 400.0, 6.0, 70e3  # mm and MPa
MAX_FORCE, SLING, PAD, CLEARANCE = 60.0, 4.0, 200.0, 0.3  # N, N/mm, N/mm and mm
STRESS_LIMIT = 2.5  # the best forces for most parts would pass it


def ring(pads: bool = True) -> Structure:
    """Radial deflections in mm, and bending stresses in MPa, by inextensible theory. Without pads it is linear."""
    waves = np.fft.fftfreq(NODES, 1 / NODES)
    curvature = circulant(np.fft.ifft((waves**2 - 1) / RADIUS**2).real)
    stiffness = MODULUS * WIDTH * WALL**3 / 12 * (2 * np.pi * RADIUS / NODES) * curvature @ curvature
    stiffness += MODULUS * WIDTH * WALL * 2 * np.pi / RADIUS / NODES**2  # against a change of girth
    stiffness[SLINGS, SLINGS] += SLING
    touching, compliance = PADS if pads else [], np.linalg.inv(stiffness)
    deflections = np.r_[MAX_FORCE * compliance[ACTUATORS], -compliance[touching]]
    sinkings = deflections[:, touching] - np.r_[np.zeros((10, len(touching))), np.eye(len(touching)) / PAD]
    stresses = MODULUS * WALL / 2 * deflections @ curvature
    return Structure(deflections, stresses[..., None], sinkings, STRESS_LIMIT, CLEARANCE)


def parts(count: int, seed: int) -> Floats:
    """The errors of incoming rings: oval, with three, four and five lobes on top."""
    waves = np.array([wave(n * ANGLES) for n in (2, 3, 4, 5) for wave in (np.cos, np.sin)])
    means, deviations = [-2.0, 1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.4, 0.4, 0.15, 0.15, 0.05, 0.05]
    return np.asarray(np.random.default_rng(seed).normal(means, deviations, (count, 8)) @ waves)
