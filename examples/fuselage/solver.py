"""A stand-in for the paper's fuselage section, whose model is not public. Units: inches, pounds-force, psi.

A carbon-epoxy barrel rests in two cradles. Ten actuators push radially on the lower half of one edge.
CalculiX solves it as a linear, layered shell.

Usage: solver.py F1 ... F10. Prints the largest von Mises stress, then the radial deflections around that edge.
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
MAX_FORCE = 450.0
ANGLES = 2 * np.pi * np.arange(AROUND) / AROUND  # from the bottom


@dataclasses.dataclass(frozen=True)
class Solution:
    stresses: Floats  # six components at every integration point of every ply
    deflections: Floats  # outward, at each node of the edge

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
    yield from (str(node(i, 0)) for i in range(AROUND))


def laminate() -> Iterator[str]:
    yield f"*MATERIAL, NAME=PLY\n*ELASTIC, TYPE=ENGINEERING CONSTANTS\n{CARBON_EPOXY}"
    for i in range(0, AROUND, 2):
        hoop, axis = np.array([np.cos(ANGLES[i + 1]), np.sin(ANGLES[i + 1]), 0]), np.array([0, 0, 1])
        for k, angle in enumerate(np.radians(PLIES)):
            fibre, across = np.cos(angle) * axis + np.sin(angle) * hoop, np.cos(angle) * hoop - np.sin(angle) * axis
            yield f"*ORIENTATION, NAME=O{i}_{k}\n" + ", ".join(f"{value:.9f}" for value in (*fibre, *across))
        yield f"*SHELL SECTION, ELSET=STRIP{i}, COMPOSITE"
        yield from (f"{THICKNESS / len(PLIES)},, PLY, O{i}_{k}" for k in range(len(PLIES)))


def load_case(forces: Floats) -> Iterator[str]:
    yield "*BOUNDARY"
    for j in CRADLE_ROWS:
        yield from (f"{node(i, j)}, 1, 3" for i in range(-CRADLE_HALF_WIDTH, CRADLE_HALF_WIDTH + 1))
    yield "*STEP\n*STATIC\n*CLOAD"
    for centre, force in zip(ACTUATORS, forces, strict=True):
        for offset, share in enumerate(np.array([1, 4, 2, 4, 1]) / 12, -2):  # a pad two elements wide
            for direction, component in enumerate(outward(ANGLES[centre]), 1):
                yield f"{node(centre + offset, 0)}, {direction}, {force * share * component:.9e}"
    yield "*NODE PRINT, NSET=EDGE\nU\n*EL PRINT, ELSET=SKIN\nS\n*END STEP"


def solve(forces: Floats) -> Solution:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join([*mesh(), *laminate(), *load_case(forces), ""]))
        run = subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, text=True, check=False)
        if run.returncode or "*ERROR" in run.stdout:
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-2000:]}")
        displacements, _, stresses = Path(folder, "job.dat").read_text().partition(" stresses")
    u = np.loadtxt(displacements.strip().splitlines()[1:], usecols=(1, 2))
    radial = u[:, 0] * np.sin(ANGLES) - u[:, 1] * np.cos(ANGLES)
    return Solution(np.loadtxt(stresses.splitlines()[1:], usecols=range(2, 8)), radial)


class Superposition:
    """The model is linear, so one solve for each actuator gives the stress under any forces."""

    def __init__(self) -> None:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            solutions = list(pool.map(solve, MAX_FORCE * np.eye(len(ACTUATORS))))
        self.stresses = np.stack([solution.stresses for solution in solutions]) / MAX_FORCE

    def peak(self, forces: Floats) -> Floats:
        return np.array([von_mises(np.tensordot(f, self.stresses, 1)).max() for f in np.atleast_2d(forces)])


if __name__ == "__main__":
    solution = solve(np.array(sys.argv[1:], dtype=float))
    print(solution.peak, *solution.deflections)
