"""Aerofoils by NeuralFoil, pipes by fluids and ht, and a wind farm by FLORIS."""

import functools
from typing import Any

import numpy as np

from .registry import solver


def aerofoil(
    camber: float, position: float, thickness: float, alpha: Any, re: float, n_crit: float = 9, size: str = "large"
) -> Any:
    """A four-digit NACA section."""
    import aerosandbox
    import neuralfoil

    x = (1 - np.cos(np.linspace(0, np.pi, 40))) / 2
    half = 5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    arc = 2 * position * x - x**2
    line = camber * np.where(x < position, arc / position**2, (1 - 2 * position + arc) / (1 - position) ** 2)
    points = np.vstack([np.c_[x, line + half][::-1], np.c_[x, line - half][1:]])
    shape = aerosandbox.geometry.airfoil.airfoil_families.get_kulfan_parameters(points, normalize_coordinates=False)
    return neuralfoil.get_aero_from_kulfan_parameters(shape, alpha=alpha, Re=re, n_crit=n_crit, model_size=size)


@solver("core", 12, 60, (-10, 25), (5e4, 5e6, "log"))
def stall_lift(alpha: float, re: float) -> float:
    return float(aerofoil(0.04, 0.4, 0.12, alpha, re)["CL"][0])


@solver("core", 20, 100, (0, 0.06), (0.25, 0.6), (0.08, 0.18), (-4, 16), (1e5, 5e6, "log"), (5, 12))
def lift_to_drag(*x: Any) -> float:
    forces = aerofoil(*x)
    return float(forces["CL"][0] / forces["CD"][0])


@solver("core", 12, 60, (300, 1e6, "log"), (1e-5, 0.05, "log"))
def pipe_friction(re: float, roughness: float) -> float:
    """A clean jump, where the flow turns turbulent."""
    import fluids

    return float(fluids.friction_factor(re, roughness))


@solver("core", 18, 90, (0.2, 20, "log"), (0.01, 0.9), (0.05, 0.2), (-30, 60), (2, 60, "log"))
def two_phase_drop(flow: float, quality: float, diameter: float, angle: float, gas_density: float) -> float:
    """asinh of the Beggs and Brill pressure drop in kPa per metre, through its flow regimes."""
    import fluids

    liquid_and_gas = (900, gas_density, 1e-3, 1.5e-5, 0.03, 1e7)
    drop = fluids.Beggs_Brill(flow, quality, *liquid_and_gas, diameter, angle, acceleration=False)
    return float(np.arcsinh(drop / 1000))


@solver("tuning", 16, 80, (500, 5e4, "log"), (0.7, 50, "log"), (1e-5, 0.02, "log"), (5, 200, "log"))
def pipe_nusselt(re: float, prandtl: float, roughness: float, length: float) -> float:
    """Heat transfer in a tube, laminar or turbulent: a range of three decades."""
    import ht

    return float(ht.Nu_conv_internal(re, prandtl, eD=roughness, Di=1.0, x=length))


@functools.cache
def _farm() -> Any:
    import floris

    model = floris.FlorisModel("defaults")
    model.set(layout_x=[0, 630, 1260], layout_y=[0, 0, 0])
    return model


@solver("tuning", 18, 90, (255, 285), (5, 15), (0.04, 0.14), (-25, 25), (-25, 25))
def wake_power(direction: float, speed: float, turbulence: float, first_yaw: float, second_yaw: float) -> float:
    """Megawatts from three turbines in a row: wakes, and a plateau at rated power."""
    farm, yaw = _farm(), np.array([[first_yaw, second_yaw, 0]])
    farm.set(wind_directions=[direction], wind_speeds=[speed], turbulence_intensities=[turbulence], yaw_angles=yaw)
    farm.run()
    return float(farm.get_farm_power()[0] / 1e6)
