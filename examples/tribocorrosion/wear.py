"""A stand-in for the paper's tribocorrosion model, which is not public. SI units, except where named.

An alumina ball slides on an aluminium alloy in aerated salt water. Below first yield the passive film
survives. Above it, each pass wears metal away and bares part of the track, which then dissolves at the
mixed potential of the bare anode and the cathode around it.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BOUNDS = {
    "modulus_GPa": (55.0, 95.0),
    "yield_MPa": (100.0, 700.0),
    "anodic_slope_V": (0.20, 0.32),  # per decade
    "anodic_i0_A_m2": (1e-4, 1e-2),
    "cathodic_slope_V": (0.18, 0.30),
    "cathodic_i0_A_m2": (1e-6, 1e-4),
}
CURRENTS = ["anodic_i0_A_m2", "cathodic_i0_A_m2"]

LOAD, BALL_RADIUS, SPEED, STROKE, AREA = 2.0, 2e-3, 5e-3, 5e-3, 1e-4
BALL_COMPLIANCE, POISSON = (1 - 0.22**2) / 380e9, 0.33
WEAR_COEFFICIENT = 1e-4  # Archard's, for fully plastic contact
REPASSIVATION_TIME = 0.5
PASSIVE_CURRENT, OXYGEN_LIMIT = 1e-2, 0.5  # A/m2
ALUMINIUM_POTENTIAL, OXYGEN_POTENTIAL = -1.66, 0.82
VOLUME_PER_COULOMB = 26.98e-3 / (3 * 96485 * 2700)


def volume_loss_rate(x: Floats) -> Floats:
    """In m3/s, for one alloy in each row."""
    modulus, strength, anodic_slope, anodic_i0, cathodic_slope, cathodic_i0 = np.atleast_2d(x).T
    strength = strength * 1e6
    hardness = 2.8 * strength

    # Hertz's contact yields at a mean pressure of 1.1 times the strength, and is fully plastic at the hardness.
    elastic_radius = np.cbrt(0.75 * LOAD * BALL_RADIUS * ((1 - POISSON**2) / (modulus * 1e9) + BALL_COMPLIANCE))
    pressure = LOAD / (np.pi * elastic_radius**2)
    plastic = np.clip((pressure - 1.1 * strength) / (hardness - 1.1 * strength), 0, 1)
    radius = np.maximum(elastic_radius, np.sqrt(LOAD / (np.pi * hardness)))
    mechanical = plastic * WEAR_COEFFICIENT * LOAD * SPEED / hardness

    # The track is bared at a rate 2a·v, and heals exponentially.
    bare = plastic * 2 * radius * STROKE * -np.expm1(-SPEED * REPASSIVATION_TIME / STROKE)

    def anodic(potential: Floats) -> Floats:
        return np.asarray(bare * anodic_i0 * 10 ** ((potential - ALUMINIUM_POTENTIAL) / anodic_slope))

    def cathodic(potential: Floats) -> Floats:
        kinetic = cathodic_i0 * 10 ** ((OXYGEN_POTENTIAL - potential) / cathodic_slope)
        return np.asarray(AREA / (1 / kinetic + 1 / OXYGEN_LIMIT))

    low, high = np.full_like(bare, ALUMINIUM_POTENTIAL), np.full_like(bare, OXYGEN_POTENTIAL)
    for _ in range(60):  # bisect for the potential at which the currents balance
        middle = (low + high) / 2
        too_high = anodic(middle) + AREA * PASSIVE_CURRENT > cathodic(middle)
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return np.asarray(mechanical + VOLUME_PER_COULOMB * cathodic(low))
