"""Shape control and calibration, each against an exact answer.

Usage: [DATA=folder] inverse.py [PART ...]
"""

import dataclasses
import functools
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from campaign import SEEDS, choose, geometric_mean, in_parallel, kept, print_table, rmse
from inverse_calibration import balls, flyer, front, posterior, rough, wrong
from inverse_options import options
from problems import Floats
from solvers import ring as rings
from solvers.contact import ACTUATORS, Structure

import palc

ROOT = Path(__file__).parents[1]
PARTS, TYPICAL = 12, 8


@functools.cache
def barrel() -> Structure:
    """The case study's barrel, which lifts off its cradles."""
    sys.path.append(str(ROOT / "examples"))
    from fuselage import solver

    solved = solver.Superposition(lift_off=True, cache=ROOT / "build/barrel.npz")
    unit = np.where(np.arange(len(solved.sinkings)) < ACTUATORS, solver.MAX_FORCE, 1)[:, None]
    return Structure(unit * solved.deflections, unit[..., None] * solved.stresses, unit * solved.sinkings, 2500)


def barrel_parts(count: int, seed: int) -> Floats:
    angles = 2 * np.pi * np.arange(96) / 96
    waves = np.array([np.cos(2 * angles), np.sin(2 * angles), np.sin(3 * angles), np.cos(3 * angles)])
    sizes = np.array([0.35, 0.1, 0.12, 0.05]) * np.random.default_rng(seed).normal(1, 0.4, (count, 4))
    return np.asarray(sizes @ waves * np.sin(angles / 2))


LINES: dict[str, tuple[Callable[[], Structure], Callable[[int, int], Floats]]] = {
    "ring": (rings.ring, rings.parts),
    "fuselage": (barrel, barrel_parts),
}


def learnt(structure: Structure, typical: Floats, seed: int) -> palc.Surrogate:
    """The Surrogate after 70 solves. Without typical parts, they are spent on accuracy."""
    shape = structure.stresses.shape[1:]
    study = palc.Study(
        [(-1, 1)] * ACTUATORS,
        outputs=[palc.Field("shape", shape=structure.deflections.shape[1]), palc.Field("stress", shape=shape)],
        derived={"peak": ("max_von_mises" if shape[1] == 6 else "max_abs", "stress")},
        limits={"peak": (None, structure.limit)},
        seed=seed,
        threads=1,
    )
    if len(typical):
        study.configure(goal="match", target=[{"shape": -part} for part in typical])
    study.run(lambda u: {"shape": structure.shape(u), "stress": structure.stress(u)}, 70, progress=False)
    return study.surrogate()


def timed(model: palc.Surrogate, parts: Floats, **chosen: Any) -> tuple[list[Floats], float]:
    began = time.process_time()
    return [model.match({"shape": -part}, **chosen).x for part in parts], time.process_time() - began


def corrected(name: str, typical: int, seed: int) -> Floats:
    """For each new part: the true gap over the least, the true stress over the limit, and the cost of at_most."""
    build, draw = LINES[name]
    structure, parts = build(), draw(PARTS, 1000)
    least = kept(f"{name}-least-gaps", lambda: [structure.least_gap(part) for part in parts])
    model = learnt(structure, draw(typical, seed), seed)
    forces = timed(model, parts)[0]
    gaps = [rmse(structure.shape(u), -part) for u, part in zip(forces, parts, strict=True)]
    slower = timed(model, parts[:2], at_most=4)[1] / timed(model, parts[:2])[1]
    return np.column_stack([gaps / least, [structure.usage(u).max() for u in forces], np.full(PARTS, slower)])


def with_contact(name: str) -> None:
    rows = []
    for typical in TYPICAL, 0:
        found = in_parallel([functools.partial(corrected, name, typical, seed) for seed in range(SEEDS)])
        gaps, stresses, slower = np.concatenate(found).T
        seeds = ", ".join(f"{geometric_mean(each[:, 0]):.2f}" for each in found)
        stress = [np.median(stresses), stresses.max()]
        rows.append([typical, geometric_mean(gaps), seeds, gaps.max(), *stress, geometric_mean(slower)])
    header = ["gap / least", "by seed", "at worst", "median stress / limit", "largest", "time of at_most=4 / plain"]
    print_table([f"{name}: typical parts", *header], rows)


def ring() -> None:
    with_contact("ring")


def fuselage() -> None:
    with_contact("fuselage")


def line() -> None:
    """Judges the forces that examples/fuselage/shape_control.m chose, on its true barrel."""
    record, softer, most = ROOT / "build/shape-control.csv", 1.1, 450
    if not record.exists():
        print("\nThe line was left out: run make example-fuselage first")
        return
    truth, rows = dataclasses.replace(barrel(), deflections=softer * barrel().deflections), []
    for number, row in enumerate(np.loadtxt(record, delimiter=",", ndmin=2), 1):
        part, steps = row[:96], row[96:].reshape(2, ACTUATORS) / most
        least, gaps = truth.least_gap(part, at_most=6), [rmse(truth.shape(u), -part) for u in steps]
        stresses = [truth.usage(u).max() for u in steps]
        rows.append([number, rmse(part, 0 * part), least, *gaps, *np.divide(gaps, least), *stresses])
    header = ["part", "gap before", "least", "step 1", "step 2", "step 1 / least", "step 2 / least"]
    means = map(geometric_mean, np.transpose(rows)[1:])
    print_table([*header, "stress 1 / limit", "stress 2 / limit"], [*rows, ["**all**", *means]])


if __name__ == "__main__":
    choose([ring, fuselage, line, options, rough, wrong, posterior, front, balls, flyer])
