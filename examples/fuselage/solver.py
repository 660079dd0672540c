"""A stand-in for the paper's fuselage section, whose model is not public. Units: inches, pounds-force, psi.

A carbon-epoxy barrel rests in two cradles. Ten actuators push radially on the lower half of one edge.
CalculiX solves it as a linear, layered shell.

Usage: solver.py [--lift-off CACHE] F1 ... F10. Prints the radial deflections around that edge, and then the six
components of stress at each point. With --lift-off the barrel is strapped down only at the bottom, and can lift off the
rest of its cradles; the file CACHE keeps the solves that this is built from.
"""

import dataclasses
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RADIUS, LENGTH = 108.0, 288.0
THICKNESS = 0.6  # the skin, with its frames and stringers smeared into it
PLIES = (90, 45, 0, -45, 90)  # degrees from the barrel's axis
CARBON_EPOXY = "20.0e6, 1.4e6, 1.4e6, 0.3, 0.3, 0.45, 0.8e6, 0.8e6,\n0.5e6"  # E, Poisson's ratios and G
AROUND, ALONG = 96, 25  # the grid of nodes, for 48 by 12 quadratic elements
ACTUATORS = range(-18, 19, 4)  # nodes of the edge, counted from the bottom: every 15 degrees
CRADLE_ROWS, CRADLE_HALF_WIDTH = (6, 18), 6  # at the quarter points, over 45 degrees
STRAP_HALF_WIDTH = 2
CONTACTS = [(i, j) for j in CRADLE_ROWS for i in (-6, -4, 4, 6)]
MAX_FORCE = 450.0
ANGLES = 2 * np.pi * np.arange(AROUND) / AROUND  # from the bottom
PRINTED = [(i, 0) for i in range(AROUND)] + CONTACTS


@dataclasses.dataclass(frozen=True)
class Solution:
    stresses: Floats  # six components at every integration point of every ply
    deflections: Floats  # outward, at each node of the edge
    sinkings: Floats  # the same at each contact

    @property
    def peak(self) -> float:
        return float(von_mises(self.stresses).max())


def von_mises(stresses: Floats) -> Floats:
    normal, shear = stresses[..., :3], stresses[..., 3:]
    return np.asarray(np.sqrt(((normal - np.roll(normal, 1, -1)) ** 2).sum(-1) / 2 + 3 * (shear**2).sum(-1)))


def node(around: int, along: int) -> int:
    return 1 + along * AROUND + around % AROUND


def outward(angle: float) -> tuple[float, float]:
    return np.sin(angle), -np.cos(angle)


def mesh() -> Iterator[str]:
    yield "*NODE"
    for j in range(ALONG):
        for i in range(0, AROUND, 1 + j % 2):
            x, y = outward(ANGLES[i])
            yield f"{node(i, j)}, {RADIUS * x:.9f}, {RADIUS * y:.9f}, {LENGTH * j / (ALONG - 1):.9f}"
    corners_then_sides = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))
    for i in range(0, AROUND, 2):  # each strip has its own ply directions
        yield f"*ELEMENT, TYPE=S8R, ELSET=STRIP{i}"
        for j in range(0, ALONG - 1, 2):
            yield ", ".join(map(str, [node(i, j), *(node(i + a, j + b) for a, b in corners_then_sides)]))
    yield "*ELSET, ELSET=SKIN"
    yield from (f"STRIP{i}" for i in range(0, AROUND, 2))
    yield "*NSET, NSET=EDGE"
    yield from (str(node(i, j)) for i, j in PRINTED)


def laminate() -> Iterator[str]:
    yield f"*MATERIAL, NAME=PLY\n*ELASTIC, TYPE=ENGINEERING CONSTANTS\n{CARBON_EPOXY}"
    for i in range(0, AROUND, 2):
        hoop, axis = np.array([np.cos(ANGLES[i + 1]), np.sin(ANGLES[i + 1]), 0]), np.array([0, 0, 1])
        for k, angle in enumerate(np.radians(PLIES)):
            fibre, across = np.cos(angle) * axis + np.sin(angle) * hoop, np.cos(angle) * hoop - np.sin(angle) * axis
            yield f"*ORIENTATION, NAME=O{i}_{k}\n" + ", ".join(f"{value:.9f}" for value in (*fibre, *across))
        yield f"*SHELL SECTION, ELSET=STRIP{i}, COMPOSITE"
        yield from (f"{THICKNESS / len(PLIES)},, PLY, O{i}_{k}" for k in range(len(PLIES)))


def load_case(forces: Floats, pushes: Floats | None) -> Iterator[str]:
    """With pushes, the barrel is only strapped down, and the cradles push it inward by so much at each contact."""
    held = CRADLE_HALF_WIDTH if pushes is None else STRAP_HALF_WIDTH
    yield "*BOUNDARY"
    for j in CRADLE_ROWS:
        yield from (f"{node(i, j)}, 1, 3" for i in range(-held, held + 1))
    yield "*STEP\n*STATIC\n*CLOAD"
    for centre, force in zip(ACTUATORS, forces, strict=True):
        for offset, share in enumerate(np.array([1, 4, 2, 4, 1]) / 12, -2):  # a pad two elements wide
            for direction, component in enumerate(outward(ANGLES[centre]), 1):
                yield f"{node(centre + offset, 0)}, {direction}, {force * share * component:.9e}"
    for (i, j), push in zip(CONTACTS, [] if pushes is None else pushes, strict=False):
        yield from (f"{node(i, j)}, {k}, {-push * part:.9e}" for k, part in enumerate(outward(ANGLES[i]), 1))
    yield "*NODE PRINT, NSET=EDGE\nU\n*EL PRINT, ELSET=SKIN\nS\n*END STEP"


def solve(forces: Floats, pushes: Floats | None = None) -> Solution:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join([*mesh(), *laminate(), *load_case(forces, pushes), ""]))
        run = subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, text=True, check=False)
        if run.returncode or "*ERROR" in run.stdout:
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-2000:]}")
        displacements, _, stresses = Path(folder, "job.dat").read_text().partition(" stresses")
    moved = {int(row[0]): row[1:3] for row in np.loadtxt(displacements.strip().splitlines()[1:])}
    radial = np.array([moved[node(i, j)] @ outward(ANGLES[i]) for i, j in PRINTED])
    return Solution(np.loadtxt(stresses.splitlines()[1:], usecols=range(2, 8)), radial[:AROUND], radial[AROUND:])


class Superposition:
    """The shell is linear, so one solve for each actuator, and for each contact, gives it under any forces."""

    def __init__(self, lift_off: bool = False, cache: Path | None = None) -> None:
        def unit(loads: Floats) -> Solution:
            return solve(loads[: len(ACTUATORS)], loads[len(ACTUATORS) :] if lift_off else None)

        if cache and cache.exists():
            self.stresses, self.deflections, self.sinkings = np.load(cache).values()
            return
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            solutions = list(pool.map(unit, MAX_FORCE * np.eye(len(ACTUATORS) + lift_off * len(CONTACTS))))
        parts = [np.stack(part) / MAX_FORCE for part in zip(*map(dataclasses.astuple, solutions), strict=True)]
        self.stresses, self.deflections, self.sinkings = parts
        if cache:
            np.savez(cache, *parts)

    def loads(self, forces: Floats) -> Floats:
        """The forces, and then any pushes: at each contact the barrel either rests on the cradle, or has lifted off."""
        free, compliance = forces @ self.sinkings[: len(forces)], -self.sinkings[len(forces) :].T
        pushes, resting = np.zeros(compliance.shape[1]), np.zeros(compliance.shape[1], bool)
        while len(pushes):  # Murty's least-index rule
            pushes[:] = 0
            pushes[resting] = np.linalg.solve(compliance[np.ix_(resting, resting)], free[resting])
            if not (wrong := np.where(resting, pushes < 0, free - compliance @ pushes > 1e-12)).any():
                break
            resting[wrong.argmax()] ^= True
        return np.concatenate([forces, pushes])

    def solve(self, forces: Floats) -> Solution:
        loads = self.loads(forces)
        return Solution(np.tensordot(loads, self.stresses, 1), loads @ self.deflections, loads @ self.sinkings)

    def peak(self, forces: Floats) -> Floats:
        return np.array([self.solve(each).peak for each in np.atleast_2d(forces)])


if __name__ == "__main__":
    solver = Superposition(lift_off=True, cache=Path(sys.argv[2])).solve if sys.argv[1] == "--lift-off" else solve
    solution = solver(np.array(sys.argv[-len(ACTUATORS) :], dtype=float))
    print(*solution.deflections, *(f"{value:.7g}" for value in solution.stresses.ravel()))
