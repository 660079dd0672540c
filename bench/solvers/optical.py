"""Thin films, by tmm."""

import numpy as np

from .registry import solver


@solver("core", 14, 80, (38, 55), (25, 70), (1.0, 1.08))
def plasmon_dip(angle: float, gold: float, index: float) -> float:
    """Reflectance of a gold film on a prism at 633 nm: a kink at the critical angle, then a narrow valley."""
    import tmm

    return float(tmm.coh_tmm("p", [1.515, 0.183 + 3.43j, index], [np.inf, gold, np.inf], np.radians(angle), 633)["R"])


@solver("held out", 20, 100, (50, 75), (80, 110), (2.0, 2.4), (1.38, 1.5), (0, 40), (500, 700))
def mirror_edge(high: float, low: float, high_index: float, low_index: float, angle: float, colour: float) -> float:
    """Reflectance of a mirror of four pairs of layers, across the edge of its stop band."""
    import tmm

    indices, depths = [1, *[high_index, low_index] * 4, 1.52], [np.inf, *[high, low] * 4, np.inf]
    return float(tmm.coh_tmm("s", indices, depths, np.radians(angle), colour)["R"])
