"""Problems with three outputs, and with discrete inputs."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from . import fluid, mechanical, thermal
from .registry import SOLVERS, Range


def flame(*x: float) -> Sequence[float]:
    burnt = thermal.methane_flame(*x)
    return burnt.T, burnt["NO"].X[0], burnt["CO"].X[0]


def section(alpha: float, re: float, camber: float) -> Sequence[float]:
    forces = fluid.aerofoil(camber, 0.4, 0.12, alpha, re)
    return forces["CL"][0], forces["CD"][0], forces["CM"][0]


def building(*x: float) -> Sequence[float]:
    return mechanical.storey_drifts(*x[:3], 0.03, 0.05, *x[3:])


TRIPLES: dict[str, tuple[Callable[..., Sequence[float]], Sequence[Range]]] = {
    "heat pump: COP, heat, discharge": (thermal.heat_pump, SOLVERS["heat_pump_cop"].ranges),
    "flame: temperature, NO, CO": (flame, SOLVERS["equilibrium_no"].ranges),
    "aerofoil: lift, drag, moment": (section, ((-10, 25), (5e4, 5e6, "log"), (0, 0.06))),
    "building: three drifts": (building, ((4, 12), (3, 10), (2, 8), (0.5, 6), (0.3, 1.2))),
}

# A pair is a real input, a range an integer, a list of numbers levels, and a list of names a choice.
Input = tuple[float, float] | range | list[float] | list[str]


@dataclasses.dataclass(frozen=True)
class Mixed:
    solve: Callable[..., float]
    inputs: Sequence[Input]

    def __call__(self, x: Iterable[Any]) -> float:
        """x has a choice as its position."""
        return self.solve(
            *(kind[int(v)] if isinstance(kind[0], str) else v for kind, v in zip(self.inputs, x, strict=True))
        )


def chiller(refrigerant: str, evaporating: float, condensing: float, superheat: float) -> float:
    """The cooling capacity in MJ per cubic metre of suction gas."""
    low = thermal.props("P", "T", evaporating, "Q", 1, refrigerant)
    enthalpy, density = (thermal.props(key, "T", evaporating + superheat, "P", low, refrigerant) for key in "HD")
    return density * (enthalpy - thermal.props("H", "T", condensing, "Q", 0, refrigerant)) / 1e6


def fuel_flame(fuel: str, phi: float, temperature: float, atmospheres: float) -> float:
    """The adiabatic flame temperature."""
    mixture = thermal.gas("gri30.yaml")
    mixture.TP = temperature, atmospheres * thermal.ATMOSPHERE
    mixture.set_equivalence_ratio(phi, fuel, "O2:1, N2:3.76")
    mixture.equilibrate("HP")
    return float(mixture.T)


COATINGS = {"titania": 2.35, "tantala": 2.1, "hafnia": 1.95}


def coating(material: str, pairs: float, depth: float, colour: float) -> float:
    """The reflectance of a stack on glass."""
    import tmm

    indices, depths = [COATINGS[material], 1.46] * int(pairs), [depth, 95] * int(pairs)
    return float(tmm.coh_tmm("s", [1, *indices, 1.52], [np.inf, *depths, np.inf], 0, colour)["R"])


ROUGHNESS = {"drawn": 1.5e-6, "steel": 4.5e-5, "cast": 2.6e-4, "concrete": 1e-3}


def pipeline(material: str, diameter: float, bends: float, flow: float) -> float:
    """The logarithm of the pressure drop of an oil in 20 m of pipe, laminar or turbulent."""
    import fluids

    speed = flow / (np.pi * diameter**2 / 4)
    friction = fluids.friction_factor(speed * diameter / 2e-5, ROUGHNESS[material] / diameter)
    return float(np.log((20 * friction / diameter + 0.3 * bends) * 450 * speed**2))


MIXED = {
    "chiller": Mixed(chiller, (["R134a", "R32", "Propane", "Ammonia", "R1234yf"], (250, 285), (300, 335), (2, 15))),
    "fuel_flame": Mixed(fuel_flame, (["CH4", "H2", "C3H8", "CH3OH"], (0.5, 1.8), (300, 800), [1.0, 2.0, 5.0, 10.0])),
    "coating": Mixed(coating, (list(COATINGS), range(1, 6), (50, 80), (500, 700))),
    "pipeline": Mixed(pipeline, (list(ROUGHNESS), [0.04, 0.05, 0.065, 0.08, 0.1], range(13), (1e-3, 8e-3))),
}
