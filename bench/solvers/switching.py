"""Problems whose whole field changes character across a boundary in the inputs."""

from typing import Any

import numpy as np
from problems import Floats
from scipy.optimize import brentq, nnls

from .fields import field, grid
from .thermal import ATMOSPHERE, gas

TUNING, HELD_OUT = "switching, tuning", "switching, held out"


@field(TUNING, 16, 70, "max_abs", grid((0, 1, 48)), (1.1, 1.9), (0.2, 0.9), (0.1, 0.2), (0.3, 0.8))
def duffing_orbit(frequency: float, force: float, damping: float, hardening: float) -> Any:
    """One period of a hardening oscillator that has settled from rest, on its upper branch or its lower one."""
    steps, periods = 48, 40
    dt, x, v, orbit = 2 * np.pi / frequency / steps, 0.0, 0.0, []
    drive = (force * np.cos(2 * np.pi * np.arange(steps) / steps)).tolist()
    for step in range(steps * periods):
        v += dt * (drive[step % steps] - damping * v - x - hardening * x**3)
        x += dt * v
        orbit.append(x)
    return orbit[-steps:]


@field(TUNING, 18, 70, "max", grid((0, 1, 61)), (2.5, 5), (2, 25), (0.3, 0.7), (0, 0.3), (0.6, 1.4))
def arch_load(rise: float, load: float, place: float, tilt: float, abutment: float) -> Any:
    """The sag of a shallow pinned arch under a dead load, which snaps through. Four modes, relaxed to rest."""
    k, free = np.arange(1, 5), np.array([rise, tilt, 0, 0])
    push, a = load * np.sin(k * np.pi * place), free.copy()
    for _ in range(4000):
        thrust = abutment * (k**2 @ (free**2 - a**2)) / 4
        a -= 0.02 * (k**4 * (a - free) - thrust * k**2 * a + push) / k**4
    return (free - a) @ np.sin(np.pi * np.outer(k, np.linspace(0, 1, 61)))


SPECIES = np.empty((10, 0))  # ten places without coordinates


@field(TUNING, 16, 70, "max", SPECIES, (4e-6, 3e-4, "log"), (0.4, 1.6), (300, 700), (0.7, 4, "log"))
def reactor_species(residence: float, phi: float, inlet: float, atmospheres: float) -> Any:
    """Mass fractions that leave a stirred hydrogen reactor, which blows out when the flow is too fast."""
    import cantera

    mixture = gas("h2o2.yaml")
    mixture.TP = inlet, atmospheres * ATMOSPHERE
    mixture.set_equivalence_ratio(phi, "H2", "O2:1,N2:3.76")
    feed = cantera.Reservoir(mixture, clone=True)
    mixture.equilibrate("HP")
    reactor, exhaust = cantera.IdealGasReactor(mixture, clone=True), cantera.Reservoir(mixture, clone=True)
    flow = cantera.MassFlowController(feed, reactor, mdot=lambda _: reactor.mass / residence)
    cantera.PressureController(reactor, exhaust, primary=flow, K=1e-3)
    cantera.ReactorNet([reactor]).advance(300 * residence)
    return reactor.phase.Y


@field(HELD_OUT, 14, 60, "max", grid((0, 1, 120)), (0.6, 0.995), (1.15, 1.8), (0.3, 0.5), (1.2, 1.67))
def nozzle_mach(back: float, outlet: float, throat: float, gamma: float) -> Any:
    """The Mach number along a Laval nozzle. It is subsonic until the throat chokes, and then a shock moves down it."""
    x, half = np.linspace(0, 1, 120), (gamma - 1) / 2
    area = 1 + np.where(x < throat, 1.5 * (1 - x / throat) ** 2, (outlet - 1) * ((x - throat) / (1 - throat)) ** 2)
    slow, fast = np.linspace(1, 1e-3, 4000), np.linspace(1, 4, 4000)

    def widening(mach: Any) -> Any:
        """The area over the sonic area."""
        return ((1 + half * mach**2) / (1 + half)) ** ((gamma + 1) / (4 * half)) / mach

    def on(branch: Floats, ratio: Any) -> Any:
        return np.interp(ratio, widening(branch), branch)

    def recovery(mach: float) -> Any:
        """The share of the total pressure that outlives a normal shock."""
        return widening(np.sqrt((1 + half * mach**2) / (gamma * mach**2 - half))) / widening(mach)

    def excess(shock: float) -> Any:
        """The pressure at the outlet less the back pressure, for a shock at this Mach number."""
        kept = recovery(shock)
        return kept * (1 + half * on(slow, outlet * kept) ** 2) ** (-gamma / (2 * half)) - back

    if excess(1) <= 0:
        leaving = np.sqrt((back ** (-2 * half / gamma) - 1) / half)
        return on(slow, area / outlet * widening(leaving))
    mach, strongest = np.where(x < throat, on(slow, area), on(fast, area)), on(fast, outlet)
    if excess(strongest) >= 0:
        return mach
    shock = brentq(excess, 1, strongest)
    return np.where(mach > shock, on(slow, area * recovery(shock)), mach)


def stretching(n: int) -> Floats:
    """Minus the second derivative at n inner nodes of a unit length whose ends are held at zero."""
    return np.asarray((2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)) * (n + 1) ** 2)


STRIP = np.linspace(0, 1, 102)[1:-1]


@field(HELD_OUT, 18, 70, "max", STRIP[:, None], (0.01, 0.1, "log"), (8, 14), (0, 1.5), (0.2, 0.8), (20, 200, "log"))
def catalyst_ignition(activity: float, heat: float, heater: float, place: float, cooling: float) -> Any:
    """The warming of a catalytic strip with cold ends and a small heater. It stays lukewarm or it runs away."""
    response = cooling * np.linalg.inv(stretching(len(STRIP)) + cooling * np.eye(len(STRIP)))
    given, rise = heater * np.exp(-(((STRIP - place) / 0.08) ** 2)), np.zeros(len(STRIP))
    for _ in range(500):  # from cold, this climbs to the coolest steady state
        rate = activity * np.exp(rise / (1 + 0.05 * rise))
        rise = response @ (given + heat * rate / (1 + rate))  # diffusion limits the rate
    return rise


BRIDGE = np.linspace(0, 1, 62)[1:-1]


@field(HELD_OUT, 16, 60, "rms", BRIDGE[:, None], (5, 20), (0, 60), (0.3, 0.7), (0.1, 0.3))
def bridge_pull_in(volts: float, tension: float, centre: float, reach: float) -> Any:
    """The sag, over the gap, of a clamped microbridge above an electrode. It bends a little, or it pulls in."""
    n = len(BRIDGE)
    bending = stretching(n) @ stretching(n)
    bending[[0, -1], [0, -1]] += 2 * (n + 1) ** 4  # clamped ends
    compliance = np.linalg.inv(bending + tension * stretching(n))
    root = np.linalg.cholesky(compliance)
    electrode, sag = 1 / (1 + np.exp((np.abs(BRIDGE - centre) - reach) / 0.02)), np.zeros(n)
    for _ in range(300):
        before, load = sag, volts**2 * electrode / (1.2 - sag) ** 2  # an insulator adds 0.2 to the gap
        sag = compliance @ load
        if sag.max() > 1:
            sag = sag - compliance @ nnls(root.T, np.linalg.solve(root, sag - 1), maxiter=100 * n)[0]
        if np.abs(sag - before).max() < 1e-9:
            break
    return sag
