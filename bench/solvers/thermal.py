"""Combustion by Cantera, and cycles by CoolProp."""

import functools
from typing import Any

import numpy as np

from .registry import solver

ATMOSPHERE = 101325


@functools.cache
def gas(name: str) -> Any:
    import cantera

    return cantera.Solution(name)


def props(*arguments: object) -> float:
    from CoolProp.CoolProp import PropsSI

    return float(PropsSI(*arguments))


@solver("core", 12, 60, (260, 340), (2e6, 1.2e7))
def co2_density(temperature: float, pressure: float) -> float:
    """A jump that fades out at the critical point."""
    return props("D", "T", temperature, "P", pressure, "CO2")


@solver("core", 14, 70, (800, 1400), (0.3, 30, "log"), (0.3, 3, "log"))
def hydrogen_ignition(temperature: float, atmospheres: float, phi: float) -> float:
    """log10 of the delay, across the second explosion limit."""
    import cantera

    mixture, longest = gas("h2o2.yaml"), 10.0
    mixture.TP = temperature, atmospheres * ATMOSPHERE
    mixture.set_equivalence_ratio(phi, "H2", "O2:1, N2:3.76")
    reactor = cantera.IdealGasConstPressureReactor(mixture, clone=False)
    net, hot, before = cantera.ReactorNet([reactor]), temperature + 400, (0.0, temperature)
    while net.time < longest and hot > reactor.T:
        before = (net.time, reactor.T)
        net.step()
    delay = np.interp(hot, [before[1], reactor.T], [before[0], net.time]) if hot <= reactor.T else longest
    return float(np.log10(min(delay, longest)))


def methane_flame(phi: float, temperature: float, atmospheres: float, dilution: float) -> Any:
    mixture = gas("gri30.yaml")
    mixture.TP = temperature, atmospheres * ATMOSPHERE
    mixture.set_equivalence_ratio(phi, "CH4", "O2:1, N2:3.76", diluent="CO2", fraction={"diluent": dilution})
    mixture.equilibrate("HP")
    return mixture


@solver("core", 16, 80, (0.5, 1.8), (300, 800), (1, 40, "log"), (0, 0.3))
def equilibrium_no(*x: float) -> float:
    """Mole fraction of NO behind a methane flame: a lean ridge, and nothing when rich."""
    return float(methane_flame(*x)["NO"].X[0])


def heat_pump(high: float, cooled: float, evaporating: float, efficiency: float) -> tuple[float, float, float]:
    """A transcritical CO2 cycle: its COP, the heat given in kJ/kg, and the discharge temperature."""
    low = props("P", "T", evaporating, "Q", 1, "CO2")
    enthalpy, entropy = (props(key, "T", evaporating + 5, "P", low, "CO2") for key in "HS")
    work = (props("H", "P", high, "S", entropy, "CO2") - enthalpy) / efficiency
    heat = enthalpy + work - props("H", "P", high, "T", cooled, "CO2")
    return heat / work, heat / 1000, props("T", "P", high, "H", enthalpy + work, "CO2")


@solver("core", 16, 80, (75e5, 130e5), (298, 323), (258, 288), (0.55, 0.85))
def heat_pump_cop(*x: float) -> float:
    """A steep front along the pseudo-critical line."""
    return heat_pump(*x)[0]


@solver("tuning", 14, 70, (1e-5, 1e-2, "log"), (0.25, 1.2), (300, 700))
def stirred_reactor(residence: float, phi: float, temperature: float) -> float:
    """The temperature of a stirred hydrogen burner, which blows out when the gas passes too quickly."""
    import cantera

    mixture = gas("h2o2.yaml")
    mixture.TP = temperature, ATMOSPHERE
    mixture.set_equivalence_ratio(phi, "H2", "O2:1, N2:3.76")
    inlet = cantera.Reservoir(mixture, clone=True)
    mixture.equilibrate("HP")
    burner, exhaust = cantera.IdealGasReactor(mixture, clone=True), cantera.Reservoir(mixture, clone=True)
    feed = cantera.MassFlowController(inlet, burner, mdot=burner.mass / residence)
    cantera.PressureController(burner, exhaust, primary=feed, K=0.01)
    cantera.ReactorNet([burner]).advance(100 * residence)
    return float(burner.T)


@solver("held out", 16, 80, (20e5, 180e5), (650, 850), (0.05e5, 5e5, "log"), (0.6, 0.92))
def turbine_wetness(boiler: float, temperature: float, exhaust: float, efficiency: float) -> float:
    """The share of liquid in a steam turbine's exhaust, which is nothing until the saturation line."""
    enthalpy, entropy = (props(key, "T", temperature, "P", boiler, "Water") for key in "HS")
    leaving = enthalpy - efficiency * (enthalpy - props("H", "P", exhaust, "S", entropy, "Water"))
    liquid, vapour = (props("H", "P", exhaust, "Q", quality, "Water") for quality in (0, 1))
    return max(0.0, (vapour - leaving) / (vapour - liquid))
