"""Design problems on the solvers. Each is to be minimised."""

from collections.abc import Callable

import numpy as np

from . import electrical, fluid, mechanical, optical, thermal
from .registry import SOLVERS, Range, Solve, Solver

OPTIMA: dict[str, Solver] = {}
SMOOTH = ("most_no", "wake_steering")


def design(group: str, *ranges: Range) -> Callable[[Solve], Solve]:
    def register(solve: Solve) -> Solve:
        d = len(ranges)
        OPTIMA[solve.__name__] = Solver(solve.__name__, group, 2 * d + 4, 5 * d + 20, ranges, solve)
        return solve

    return register


@design("tuning", *SOLVERS["plasmon_dip"].ranges)
def deepest_dip(*x: float) -> float:
    return optical.plasmon_dip(*x)


@design("tuning", (-10, 25), (0, 0.06), (0.08, 0.18))
def most_lift(alpha: float, camber: float, thickness: float) -> float:
    """Just before the stall."""
    return -float(fluid.aerofoil(camber, 0.4, thickness, alpha, 1e5)["CL"][0])


@design("tuning", *SOLVERS["amplifier_gain"].ranges)
def most_gain(*x: float) -> float:
    """Just before saturation."""
    return -electrical.amplifier_gain(*x)


@design("tuning", *SOLVERS["equilibrium_no"].ranges)
def most_no(*x: float) -> float:
    return -thermal.equilibrium_no(*x)


@design("tuning", *SOLVERS["lift_to_drag"].ranges)
def best_glide(*x: float) -> float:
    return -fluid.lift_to_drag(*x)


@design("held out", (3e-6, 1e-3, "log"), (0.4, 2.5), (300, 500))
def fiercest_burner(residence: float, phi: float, temperature: float) -> float:
    """The rate of heating, which is highest just before the flame blows out."""
    return -float(
        np.log1p(max(thermal.stirred_reactor(residence, phi, temperature) - temperature, 0) / residence / 1e6)
    )


@design("held out", (-30, 30), (-30, 30), (0.04, 0.08))
def wake_steering(first_yaw: float, second_yaw: float, turbulence: float) -> float:
    return -fluid.wake_power(271, 8, turbulence, first_yaw, second_yaw)


@design("held out", *SOLVERS["line_loading"].ranges[3:])
def easiest_dispatch(*x: float) -> float:
    return electrical.line_loading(90, 100, 125, *x)


@design("held out", *SOLVERS["mirror_edge"].ranges[:4])
def clearest_filter(*x: float) -> float:
    """The mean reflectance of a stack at two colours that it should pass."""
    return float(np.mean([optical.mirror_edge(*x, 0, colour) for colour in (420, 700)]))


@design("held out", (4, 16), (3, 14), (2, 10))
def lightest_frame(*strengths: float) -> float:
    """The worst drift times the steel that it takes."""
    return max(mechanical.storey_drifts(*strengths, 0.03, 0.05, 4, 0.6)) * sum(strengths)
