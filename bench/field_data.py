"""Fields from other people's solvers. The files are not part of this project, and keep their own licences.

smithers/  A transonic aerofoil, by SISSA mathLab: github.com/mathLab/Smithers (MIT).
sepia/     Flyer plates (Walters et al., 2018) and dropped balls, by Los Alamos National Laboratory:
           github.com/lanl/SEPIA (BSD-3-Clause).
"""

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from problems import Floats


@dataclasses.dataclass(frozen=True)
class Runs:
    x: Floats
    y: Floats
    where: Floats
    budget: int

    def split(self, seed: int) -> list[NDArray[np.intp]]:
        """The rows to learn from and the rows to test on. The former include both ends of the first input."""
        order = np.random.default_rng(seed).permutation(len(self.x))
        ends = [self.x[:, 0].argmin(), self.x[:, 0].argmax()]
        return np.split(np.r_[ends, order[~np.isin(order, ends)]], [self.budget])


def aerofoil(quantity: str, folder: Path) -> Runs:
    names = "params", f"snapshots_{quantity}_airfoil", "coords_airfoil"
    x, y, where = (np.load(folder / f"smithers/{name}.npy") for name in names)
    return Runs(x, y, where.T, 15)


def flyer_plate(folder: Path) -> Runs:
    """Four velocities from each of three impacts on aluminium. They have no coordinates."""
    shots = [folder / f"sepia/features_cdf{shot}S.csv" for shot in (104, 105, 106)]
    y = 1e4 * np.hstack([np.loadtxt(shot, delimiter=",", skiprows=1)[:, [3, 5, 7, 9]] for shot in shots])
    return Runs(np.loadtxt(folder / "sepia/Al.trial5.design.txt", skiprows=1), y, np.empty((12, 0)), 60)


def ball_drop(folder: Path) -> Runs:
    """The time that a ball takes to fall each height."""
    names = "desNative140x5gCparam.txt", "sims101x140gCparam.out", "simHeights101x1"
    x, y, heights = (np.loadtxt(folder / "sepia" / name, comments=("#", "%")) for name in names)
    return Runs(x, y if len(y) == len(x) else y.T, heights, 50)


PUBLIC: dict[str, Callable[[Path], Runs]] = {
    "aerofoil_pressure": functools.partial(aerofoil, "p"),
    "aerofoil_shear": functools.partial(aerofoil, "wn"),
    "flyer_plate": flyer_plate,
    "ball_drop": ball_drop,
}
