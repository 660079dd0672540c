"""Problems with a dear solver and cheaper ones. The costs are nominal, and a budget is in runs of the last level."""

import dataclasses
import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from problems import Floats

from .fields import FOOTINGS, settlements
from .fluid import aerofoil
from .mechanical import shaken
from .registry import Range, along
from .thermal import heat_pump, props


@dataclasses.dataclass(frozen=True)
class Ladder:
    name: str
    group: str
    costs: tuple[float, ...]
    budget: int
    ranges: tuple[Range, ...]
    solve: Callable[..., Any]

    @property
    def d(self) -> int:
        return len(self.ranges)

    def __call__(self, u: Floats, level: int = -1) -> float:
        with warnings.catch_warnings(action="ignore"):
            return float(self.solve(range(len(self.costs))[level], *map(along, self.ranges, u)))


LADDERS: dict[str, Ladder] = {}
WING: list[Range] = [(0, 0.06), (0.25, 0.6), (0.08, 0.18), (-4, 16), (1e5, 5e6, "log"), (5, 12)]
CHIPS: list[Range] = [(1, 4), (0.5, 3), (0.5, 3), *[(0.02, 0.14), (0.015, 0.085)] * 2, (8, 50, "log")]


def ladder(group: str, costs: tuple[float, ...], budget: int, *ranges: Range) -> Callable[[Any], Any]:
    def register(solve: Any) -> Any:
        LADDERS[solve.__name__] = Ladder(solve.__name__, group, costs, budget, ranges, solve)
        return solve

    return register


@ladder("tuning", (0.05, 1), 20, (290, 340), (7.8e6, 1.4e7))
def co2_equations(level: int, temperature: float, pressure: float) -> Any:
    """The density of CO2 by Peng and Robinson's equation, and by the reference one: a front, a little displaced."""
    return props("D", "T", temperature, "P", pressure, ["PR::CO2", "CO2"][level])


@ladder("tuning", (0.05, 1), 30, *WING)
def aerofoil_models(level: int, *x: Any) -> Any:
    """Lift over drag, from NeuralFoil's smallest model and its largest."""
    forces = aerofoil(x[0], x[1], x[2], x[3], x[4], x[5], ["xxsmall", "xxxlarge"][level])
    return forces["CL"][0] / forces["CD"][0]


@functools.cache
def board(fineness: int) -> Any:
    import skfem
    from skfem.models.poisson import laplace, mass

    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 0.16, 8 * fineness + 1), np.linspace(0, 0.1, 5 * fineness + 1))
    basis = skfem.Basis(mesh, skfem.ElementQuad1(), intorder=9)
    return basis, laplace.assemble(basis), mass.assemble(basis)


@ladder("tuning", (0.02, 0.15, 1), 30, *CHIPS)
def board_meshes(level: int, *x: float) -> Any:
    """The hottest rise of a board with two movable chips. The coarsest mesh is off by where its nodes fall."""
    import skfem

    basis, conduction, cooling = board([1, 2, 5][level])
    across, up = basis.global_coordinates().value
    flux = sum(
        watts * np.exp(-((across - a) ** 2 + (up - b) ** 2) / (2 * 0.007**2)) / (2 * np.pi * 0.007**2)
        for watts, a, b in [(x[0], 0.05, 0.06), (x[1], x[3], x[4]), (x[2], x[5], x[6])]
    )
    heat = skfem.LinearForm(lambda v, _: flux * v).assemble(basis)
    return skfem.solve(0.0016 * x[7] * conduction + 40 * cooling, heat).max()


@ladder("misleading", (0.05, 1), 30, *WING)
def misleading_model(level: int, *x: float) -> Any:
    """The same lift over drag, with a cheap model that has nothing to do with it."""
    return aerofoil_models(1, *x) if level else 40 + 30 * np.sin(9 * x[1] + x[5]) * np.cos(40 * x[2])


@ladder("tuning", (0.1, 1), 25, (4, 12), (3, 10), (0.02, 0.08), (0.5, 6), (0.4, 1.2))
def drift_steps(level: int, first: float, second: float, *rest: float) -> Any:
    """The largest drift of a yielding building, with long time steps and with short ones."""
    return np.abs(np.diff(shaken(first, second, 0.05, *rest, steps=[40, 400][level]))).max()


@ladder("tuning", (0.05, 1), 25, *FOOTINGS)
def soil_meshes(level: int, *x: float) -> Any:
    """The largest settlement under two footings, on 30 bricks and on 240."""
    return settlements(1 + level, *x).max()


@ladder("tuning", (0.05, 1), 25, (50, 75), (80, 110), (2.0, 2.4), (500, 700))
def mirror_pairs(level: int, high: float, low: float, index: float, colour: float) -> Any:
    """The reflectance of four pairs of layers, and of two: a curved relation."""
    import tmm

    pairs = [2, 4][level]
    return tmm.coh_tmm("s", [1, *[index, 1.46] * pairs, 1.52], [np.inf, *[high, low] * pairs, np.inf], 0.3, colour)["R"]


@ladder("tuning", (0.05, 1), 20, (800, 1e5, "log"), (0.7, 50, "log"), (1e-5, 0.02, "log"))
def tube_correlations(level: int, re: float, prandtl: float, roughness: float) -> Any:
    """The logarithm of a Nusselt number. The cheap correlation knows nothing of laminar flow or of roughness."""
    import ht

    return np.log(ht.Nu_conv_internal(re, prandtl, roughness) if level else ht.turbulent_Dittus_Boelter(re, prandtl))


@ladder("tuning", (0.05, 1), 20, (75e5, 130e5), (298, 323), (258, 288), (0.55, 0.85))
def cycle_models(level: int, high: float, cooled: float, evaporating: float, efficiency: float) -> Any:
    """A heat pump's COP, from its cycle and as a share of Carnot's, which knows nothing of the pressure."""
    if level:
        return heat_pump(high, cooled, evaporating, efficiency)[0]
    return 1 + 0.6 * efficiency * evaporating / (cooled + 10 - evaporating)


@ladder("tuning", (0.05, 1), 25, (0.05, 2, "log"), (0.02, 0.95), (0.02, 0.08), (2, 60, "log"), (0.005, 0.06))
def friction_correlations(level: int, flow: float, quality: float, diameter: float, gas: float, tension: float) -> Any:
    """The logarithm of a two-phase pressure drop, by Lockhart and Martinelli and by Friedel."""
    import fluids

    method = ["Lockhart_Martinelli", "Friedel"][level]
    return np.log(fluids.two_phase_dP(flow, quality, 900, diameter, 1, gas, 1e-3, 1.5e-5, tension, Method=method))


@ladder("tuning", (0.05, 1), 25, (0, 0.06), (0.25, 0.6), (0.08, 0.18), (-4, 20), (1e5, 5e6, "log"))
def lift_theories(level: int, camber: float, place: float, thickness: float, angle: float, re: float) -> Any:
    """An aerofoil's lift from NeuralFoil, and from thin-aerofoil theory, which never stalls."""
    if level:
        return aerofoil(camber, place, thickness, angle, re)["CL"][0]
    return 2 * np.pi * (np.radians(angle) + 2 * camber)


@ladder("tuning", (0.1, 1), 25, (0.5, 12), (0, 1.4), (0.3, 1), (0, 4))
def elastica_meshes(level: int, load: float, angle: float, taper: float, weight: float) -> Any:
    """How far the tip of a tapered cantilever moves sideways under large deflection, in 3 links and in 40."""
    from scipy.optimize import minimize

    links = [3, 40][level]
    along_it = np.arange(links) / links
    stiffness, carried = (1 + (taper - 1) * along_it) ** 3, load * np.cos(angle) + weight * (1 - along_it)

    def energy(slopes: Floats) -> Any:
        work = carried * np.sin(slopes) - load * np.sin(angle) * np.cos(slopes)
        return links / 2 * stiffness @ np.diff(slopes, prepend=0) ** 2 - work.mean()

    return np.sin(minimize(energy, np.full(links, 0.5), method="L-BFGS-B").x).mean()


@ladder("held out", (0.05, 1), 20, (100, 1000), (0, 70), (0.1, 1.5), (30, 1000, "log"))
def panel_models(level: int, light: float, temperature: float, series: float, shunt: float) -> Any:
    """A solar panel's greatest power, by a linear rule and from its diode equation."""
    import pvlib

    if not level:
        return pvlib.pvsystem.pvwatts_dc(light, temperature, 280, -0.004)
    cell = pvlib.pvsystem.calcparams_desoto(light, temperature, 0.004, 1.6, 9, 1e-10, shunt, series)
    return pvlib.pvsystem.singlediode(*cell)["p_mp"]


@ladder("held out", (0.05, 1), 25, (0.7, 1.7), (0.05, 0.3), (0, 0.6), (0.1, 0.6))
def duffing_tolerances(level: int, frequency: float, damping: float, stiffening: float, force: float) -> Any:
    """The largest swing of a driven spring that stiffens, integrated loosely and tightly."""
    from scipy.integrate import solve_ivp

    def rates(t: float, y: Floats) -> list[float]:
        return [y[1], force * np.cos(frequency * t) - damping * y[1] - y[0] - stiffening * y[0] ** 3]

    method, tolerance = [("RK23", 0.1), ("RK45", 1e-6)][level]
    swings = solve_ivp(rates, (0, 30), [0, 0], method, np.linspace(0, 30, 600), rtol=tolerance, atol=tolerance / 10).y
    return np.abs(swings[0]).max()


@ladder("held out", (0.05, 1), 30, (0.15, 0.45), (0.55, 0.85), (100, 600), (100, 600), (0.04, 0.12), (-200, 200))
def well_grids(level: int, first: float, second: float, *rest: float) -> Any:
    """The lowest energy of a particle in two wells and a slope, on 12 points and on 300. It changes wells."""
    from scipy.linalg import eigvalsh_tridiagonal

    count, (depth, other, width, slope) = [12, 300][level], rest
    at, stiffness = np.arange(1, count + 1) / (count + 1), (count + 1) ** 2
    wells = depth * np.exp(-(((at - first) / width) ** 2)) + other * np.exp(-(((at - second) / width) ** 2))
    return eigvalsh_tridiagonal(2 * stiffness + slope * (at - 0.5) - wells, np.full(count - 1, -stiffness))[0]


@ladder("held out", (0.05, 1), 20, (300, 500), (2e6, 3e7), (0, 1))
def gas_mixtures(level: int, temperature: float, pressure: float, methane: float) -> Any:
    """The compressibility of methane with nitrogen, by Soave's cubic equation and by the reference one."""
    share = 0.05 + 0.9 * methane
    mixture = f"{['SRK', 'HEOS'][level]}::Methane[{share}]&Nitrogen[{1 - share}]"
    return props("Z", "T", temperature, "P|gas", pressure, mixture)
