"""A smooth field from a solver that makes a new mesh in each run."""

import numpy as np
from campaign import rmse
from field_scores import Scores, inside
from problems import Floats
from scipy.stats import qmc
from solvers.fields import grid

import palc

NODES, RUNS = 800, 40
PLACES = grid((0, 1, 28), (0, 1, 28))


def plate(u: Floats, places: Floats) -> Floats:
    """A wave and a broad hill that moves, on the unit square."""
    a, b = places.T
    hill = np.exp(-((a - 0.3 - 0.4 * u[1]) ** 2 + (b - 0.5) ** 2) / 0.18)
    return np.asarray((0.5 + u[0]) * np.sin(np.pi * a) * np.cos((1 + u[2]) * b) + hill)


def on_meshes(moving: bool, seed: int) -> Scores:
    """The nodes are drawn at random in each run, or are the field's own places. The tests are at other places."""
    rng = np.random.default_rng(seed)

    def simulate(u: Floats) -> dict[str, palc.At]:
        nodes = rng.random((NODES, 2)) if moving else PLACES
        return {"field": palc.At(nodes, plate(u, nodes))}

    study = palc.Study([(0, 1)] * 3, outputs=[palc.Field("field", PLACES)], seed=seed, threads=1)
    study.run(simulate, RUNS, progress=False)
    x, where = qmc.Sobol(3, seed=12345).random(512), np.random.default_rng(12345).random((NODES, 2))
    y = np.array([plate(u, where) for u in x])
    error = rmse(study.predict(x, output="field", where=where), y)
    return {
        "error / size": error / np.sqrt(np.mean(y**2)),
        "error / spread": error / np.sqrt(y.var(0).mean()),
        "places covered": inside(study.interval(x, output="field", where=where), y).mean(),
        "error() / truth": float(study.error("field")) / error,
    }
