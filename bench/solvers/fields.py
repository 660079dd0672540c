"""Problems whose answer is a whole field."""

import dataclasses
import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from problems import Floats
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import spsolve

from .fluid import aerofoil
from .mechanical import set_solver, shaken
from .registry import Range, along
from .thermal import ATMOSPHERE, gas, props


@dataclasses.dataclass(frozen=True)
class FieldSolver:
    name: str
    group: str
    start: int
    budget: int
    summary: str  # the number that an engineer would take from the field
    where: Floats
    ranges: tuple[Range, ...]
    solve: Callable[..., Any]

    @property
    def d(self) -> int:
        return len(self.ranges)

    def __call__(self, u: Floats) -> Floats:
        with warnings.catch_warnings(action="ignore"):
            return np.array(self.solve(*map(along, self.ranges, u)), float).ravel()

    def number(self, values: Floats) -> Any:
        if self.summary == "rms":
            return np.sqrt(np.mean(values**2, -1))
        return {"max": np.max(values, -1), "min": np.min(values, -1), "max_abs": np.abs(values).max(-1)}[self.summary]


FIELDS: dict[str, FieldSolver] = {}


def field(group: str, start: int, budget: int, summary: str, where: Floats, *ranges: Range) -> Callable[[Any], Any]:
    def register(solve: Any) -> Any:
        FIELDS[solve.__name__] = FieldSolver(solve.__name__, group, start, budget, summary, where, ranges, solve)
        return solve

    return register


def grid(*axes: tuple[float, float, int]) -> Floats:
    """The coordinates of a grid of (first, last, count) on each axis, the last axis varying fastest."""
    return np.stack(np.meshgrid(*[np.linspace(*axis) for axis in axes], indexing="ij"), -1).reshape(-1, len(axes))


@field("tuning", 22, 60, "rms", grid((0, 358, 180)), *[(-200, 200)] * 10)
def barrel_shape(*forces: float) -> Any:
    """Radial deviations in mm of an out-of-round barrel, which ten actuators bend far and lift off its cradle."""
    import openseespy.opensees as ops

    n, radius, wall = 90, 2.0, 0.008
    angle = 2 * np.pi * np.arange(n) / n  # from the keel
    outward = np.c_[np.sin(angle), -np.cos(angle)]
    built = 0.012 * (np.cos(2 * angle) - 1) + 0.010 * np.sin(2 * angle)
    built += -0.006 * np.sin(3 * angle) + 0.003 * (np.cos(4 * angle) - 1)
    points = (radius + built)[:, None] * outward
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Corotational", 1)
    for i in range(n):
        ops.node(i, *points[i].tolist())
    for i in range(n):
        ops.element("elasticBeamColumn", i, i, (i + 1) % n, wall, 70e9, wall**3 / 12, 1)
    ops.fix(0, 1, 1, 1)  # clamped at the keel
    ops.fix(n // 2, 1, 0, 0)  # guided at the crown
    ops.uniaxialMaterial("Elastic", 1, 20.0, 0.0, 2e4)  # a pad: stiff when pressed, slack when the barrel lifts
    for i in (4, 8, 12, 16, n - 16, n - 12, n - 8, n - 4):
        x, y = outward[i].tolist()
        ops.node(n + i, *points[i].tolist())
        ops.fix(n + i, 1, 1, 1)
        ops.element("zeroLength", n + i, i, n + i, "-mat", 1, "-dir", 1, "-orient", x, y, 0.0, -y, x, 0.0)
    loads = np.tile([0.0, -1.5], (n, 1))  # the weight that the slings leave to the cradle
    loads[18:73:6] += np.array(forces)[:, None] * outward[18:73:6]
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for i in range(n):
        ops.load(i, *loads[i].tolist(), 0.0)
    set_solver(ops)
    ops.numberer("RCM")
    ops.integrator("LoadControl", 0.25)
    ops.analysis("Static")
    if ops.analyze(4):
        raise RuntimeError("OpenSees did not converge")
    deviation = np.hypot(*(points + [ops.nodeDisp(i)[:2] for i in range(n)]).T) - radius
    return 1e3 * CubicSpline(np.arange(n + 1), np.r_[deviation, deviation[0]], bc_type="periodic")(np.arange(180) / 2)


@functools.cache
def board() -> Any:
    """A 160 by 100 mm board: its nodes, and its matrices of mass, conduction, fading cooling and the left edge."""
    import skfem
    from skfem.models.poisson import laplace, mass

    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 0.16, 41), np.linspace(0, 0.1, 26))
    basis = skfem.Basis(mesh, skfem.ElementQuad1())
    cooling = skfem.BilinearForm(lambda u, v, w: u * v / np.sqrt(0.5 + w.x[1] / 0.1)).assemble(basis)
    edge = mass.assemble(basis.boundary(lambda x: x[0] < 1e-9))
    return mesh.p, mass.assemble(basis), laplace.assemble(basis), cooling, edge


BOARD: list[Range] = [*[(0.3, 3)] * 4, (0.5, 2.5), (0.02, 0.14), (0.02, 0.08), (8, 50, "log"), (10, 60, "log")]


@field("tuning", 22, 70, "max", grid((0, 0.16, 41), (0, 0.1, 26)), *BOARD, (0.1, 20, "log"))
def board_temperature(*x: float) -> Any:
    """The rise in K of a circuit board with four fixed chips and a movable one. Any of them can be the hottest."""
    *powers, across, up, conductivity, film, rail = x
    nodes, mass, conduction, cooling, edge = board()
    chips = [(0.03, 0.07, 0.005), (0.06, 0.025, 0.005), (0.1, 0.075, 0.008), (0.135, 0.03, 0.007), (across, up, 0.005)]
    heat = 0
    for watts, (a, b, size) in zip(powers, chips, strict=True):
        footprint = mass @ np.exp(-((nodes[0] - a) ** 2 + (nodes[1] - b) ** 2) / (2 * size**2))
        heat = heat + watts * footprint / footprint.sum()
    return spsolve(1.6e-3 * conductivity * conduction + 2 * film * cooling + rail * edge, heat)


@field("tuning", 14, 60, "max", grid((-5, -1.523, 250)), (1000, 1300), (0.5, 3, "log"), (0.4, 2, "log"), (0, 0.15))
def ignition_history(temperature: float, atmospheres: float, phi: float, steam: float) -> Any:
    """The temperature of hydrogen, air and steam, evenly in log time: a front that moves."""
    import cantera

    mixture = gas("h2o2.yaml")
    mixture.set_equivalence_ratio(phi, "H2", "O2:1, N2:3.76", diluent="H2O", fraction={"diluent": steam})
    mixture.TP = temperature, atmospheres * ATMOSPHERE
    reactor = cantera.IdealGasConstPressureReactor(mixture, clone=False)
    net, history = cantera.ReactorNet([reactor]), []
    for time in np.geomspace(1e-5, 3e-2, 250):
        net.advance(time)
        history.append(reactor.T)
    return history


@field("tuning", 18, 80, "max", grid((420, 780, 121)), (45, 75), (75, 120), (300, 400), (75, 120), (45, 75), (0, 45))
def coating_reflectance(*x: float) -> Any:
    """The spectrum of five layers of titania and silica on glass: dips that move."""
    import tmm

    depths, spectrum = [np.inf, *x[:5], np.inf], []
    for colour in np.linspace(420, 780, 121):
        high = 2.2 + 5e4 / colour**2 + 0.002j
        spectrum.append(
            tmm.coh_tmm("s", [1, high, 1.46, high, 1.46, high, 1.52], depths, np.radians(x[5]), colour)["R"]
        )
    return spectrum


@field("tuning", 16, 60, "max", grid((-15, 25, 161)), (0, 0.06), (0.25, 0.6), (0.07, 0.18), (6e4, 3e6, "log"), (4, 12))
def lift_polar(camber: float, position: float, thickness: float, re: float, n_crit: float) -> Any:
    """The lift of an aerofoil against its angle, through both stalls."""
    return aerofoil(camber, position, thickness, np.linspace(-15, 25, 161), re, n_crit)["CL"]


@functools.cache
def ground(fineness: int) -> Any:
    """A block of soil 10 by 6 by 4 m, of bricks: its basis, the stiffness of each of two layers, and what is held."""
    import skfem
    from skfem.helpers import ddot, sym_grad, trace

    mesh = skfem.MeshHex.init_tensor(*(np.linspace(0, 2 * k, k * fineness + 1) for k in (5, 3, 2)))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHex1()), intorder=2)

    def layer(sign: int) -> Any:
        def energy(u: Any, v: Any, w: Any) -> Any:
            strain, test = sym_grad(u), sym_grad(v)
            return (sign * (w.x[2] - 2) > 0) * (0.77 * ddot(strain, test) + 0.58 * trace(strain) * trace(test))

        return skfem.BilinearForm(energy).assemble(basis)

    return basis, layer(1), layer(-1), basis.get_dofs(lambda x: x[2] < 1e-9)


def settlements(fineness: int, *x: float) -> Floats:
    import skfem

    basis, crust, base, held = ground(fineness)
    nodes, loads = basis.mesh.p, basis.zeros()
    for weight, across, along_ in (1, x[0], x[1]), (x[4], x[2], x[3]):
        footprint = (nodes[2] > 3.99) * np.exp(-((nodes[0] - across) ** 2 + (nodes[1] - along_) ** 2) / 2)
        loads[basis.nodal_dofs[2]] += weight * footprint / footprint.sum()
    moved = skfem.solve(*skfem.condense(x[5] * crust + base, loads, D=held))
    return np.asarray(moved[basis.nodal_dofs[2]][np.lexsort(nodes.round(6)[::-1])])


FOOTINGS: list[Range] = [(1.5, 6), (1.5, 4.5), (4, 8.5), (1.5, 4.5), (0.3, 1.5), (0.5, 5, "log")]


@field("held out", 20, 70, "max", grid((0, 10, 11), (0, 6, 7), (0, 4, 5)), *FOOTINGS)
def soil_settlement(*x: float) -> Any:
    """How far each node of a mesh in three dimensions sinks, under two movable footings."""
    return settlements(2, *x)


@field("held out", 18, 70, "max_abs", grid((0, 2, 200)), (4, 12), (3, 10), (0.02, 0.08), (0.5, 6), (0.4, 1.2))
def roof_history(first: float, second: float, damping: float, peak: float, period: float) -> Any:
    """The sway of a yielding building of two storeys."""
    return shaken(first, second, 0.05, damping, peak, period, steps=200)[:, -1]


@field("held out", 16, 50, "max", grid((0, 45, 150)), (200, 1000), (0, 70), (0.1, 1), (50, 1000, "log"))
def panel_power(light: float, temperature: float, series: float, shunt: float) -> Any:
    """The power of a solar panel against its voltage, which ends at a knee."""
    import pvlib

    volts = np.linspace(0, 45, 150)
    cell = pvlib.pvsystem.calcparams_desoto(light, temperature, 0.004, 1.6, 9, 1e-10, shunt, series)
    return volts * np.maximum(pvlib.pvsystem.i_from_v(volts, *cell), 0)


@field("held out", 14, 50, "min", grid((0, 1, 60)), (7.8e6, 1.2e7), (330, 380), (290, 305), (1, 4))
def cooler_density(pressure: float, inlet: float, wall: float, length: float) -> Any:
    """The density of supercritical CO2 along a cooled tube: a front that moves."""
    return [
        props("D", "T", t, "P", pressure, "CO2")
        for t in wall + (inlet - wall) * np.exp(-length * np.linspace(0, 1, 60))
    ]


@field("held out", 16, 60, "min", grid((38, 55, 100)), (25, 70), (1.0, 1.08), (0, 8), (0.1, 0.3))
def plasmon_scan(gold: float, index: float, film: float, loss: float) -> Any:
    """The reflectance of a coated gold film against the angle: a narrow valley that moves."""
    import tmm

    indices, depths = [1.515, loss + 3.43j, 1.45, index], [np.inf, gold, film, np.inf]
    return [tmm.coh_tmm("p", indices, depths, angle, 633)["R"] for angle in np.radians(np.linspace(38, 55, 100))]
