"""Circuits by ngspice, solar strings by pvlib, and a grid by pandapower."""

import functools
import re
import subprocess
from typing import Any

import numpy as np

from .registry import solver


def spice(circuit: str, analysis: str, expression: str) -> float:
    deck = f"circuit\n{circuit}\n.control\n{analysis}\nlet answer = {expression}\nprint answer\n.endc\n.end\n"
    printed = subprocess.run(["ngspice", "-b", "-n"], input=deck, capture_output=True, text=True).stdout
    return float(re.findall(r"answer = (\S+)", printed)[0])


@solver("tuning", 20, 100, (20e3, 100e3), (5e3, 25e3), (1e3, 8e3), (200, 1500), (6, 15), (60, 300))
def amplifier_gain(upper: float, lower: float, load: float, emitter: float, supply: float, beta: float) -> float:
    """The gain of a common-emitter stage, between cut-off and saturation."""
    circuit = f"""vcc p 0 {supply}\nvin i 0 0 ac 1\nc1 i b 1m\nr1 p b {upper}\nr2 b 0 {lower}
rc p c {load}\nre e 0 {emitter}\nq1 c b e npn\n.model npn npn(is=1e-14 bf={beta} vaf=80)"""
    return spice(circuit, "ac lin 1 1k 1k", "-real(v(c))")


@solver("held out", 14, 70, (0.3, 1.5), (0.5, 4, "log"), (0.3, 0.6))
def inverter_output(level: float, ratio: float, threshold: float) -> float:
    """The output of a CMOS inverter, through its switching point."""
    circuit = f"""vdd p 0 1.8\nvin i 0 {level}\nm1 o i 0 0 n w=1u l=1u\nm2 o i p p q w={2.5 * ratio}u l=1u
.model n nmos(vto={threshold} kp=200u lambda=0.1)\n.model q pmos(vto=-0.45 kp=80u lambda=0.1)"""
    return spice(circuit, "op", "v(o)")


@solver("tuning", 18, 90, (100, 1000), (100, 1000), (100, 1000), (0, 70), (0.05, 0.5))
def shaded_string(first: float, second: float, third: float, temperature: float, resistance: float) -> float:
    """The peak power of three unevenly lit substrings with bypass diodes: the best of three peaks."""
    from pvlib import pvsystem

    current, voltage = np.linspace(0, 10, 1000), np.zeros(1000)
    for light in (first, second, third):
        cell = pvsystem.calcparams_desoto(light, temperature, 0.004, 0.52, 9.0, 1e-10, 120, resistance)
        voltage += np.fmax(pvsystem.v_from_i(current, *cell), -0.5)
    return float(np.max(current * voltage))


@functools.cache
def _grid() -> Any:
    import pandapower.networks

    return pandapower.networks.case9()


@solver("held out", 24, 100, (40, 140), (50, 150), (60, 180), (60, 220), (30, 160), (0.98, 1.04), (0.98, 1.04), (0, 1))
def line_loading(*x: float) -> float:
    """The loading of the busiest line of a nine-bus grid, in percent."""
    import pandapower

    grid = _grid()
    grid.load["p_mw"], grid.gen["p_mw"], grid.gen["vm_pu"] = x[:3], x[3:5], x[5:7]
    grid.load["q_mvar"] = (0.1 + 0.4 * x[7]) * grid.load["p_mw"]
    pandapower.runpp(grid, numba=False)
    return float(grid.res_line["loading_percent"].max())
