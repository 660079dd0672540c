"""How well a study predicts a field, and a number derived from it."""

import numpy as np
from campaign import rmse
from numpy.typing import NDArray
from problems import Floats
from solvers.fields import FieldSolver

import palc

Scores = dict[str, float]  # by the heading of their column


def as_field(where: Floats) -> palc.Field:
    """An output with a place for each row. Rows without columns mean that the places have no coordinates."""
    return palc.Field("field", where) if where.size else palc.Field("field", shape=len(where))


def steepest(fields: Floats) -> NDArray[np.bool_]:
    """Marks the 3% of places where each field changes most between neighbours. The first axis counts the fields."""
    slopes = [np.gradient(fields, axis=axis) for axis in range(1, fields.ndim)]
    change = np.linalg.norm(slopes, axis=0).reshape(len(fields), -1)
    return np.asarray(change >= np.quantile(change, 0.97, axis=1, keepdims=True))


def inside(ends: tuple[Floats, Floats], truth: Floats) -> NDArray[np.bool_]:
    slack = 1e-9 * truth.std()  # for places that never vary
    return np.asarray((ends[0] - slack <= truth) & (truth <= ends[1] + slack))


def of_field(study: palc.Study, x: Floats, y: Floats, shape: tuple[int, ...] = (-1,)) -> Scores:
    """shape is that of the grid on which the places lie."""
    mean, spread = study.predict(x, output="field"), np.sqrt(y.var(0).mean())
    error, covered = rmse(mean, y), inside(study.interval(x, output="field"), y)
    return {
        "error": error / spread,
        "median": np.median(np.sqrt(np.mean((mean - y) ** 2, 1))) / spread,
        "places covered": covered.mean(),
        "steepest covered": covered[steepest(y.reshape(len(y), *shape))].mean(),
        "error() / truth": float(study.error("field")) / error,
        "Surrogate / study": rmse(study.surrogate().predict(x, output="field"), y) / error,
    }


def of_number(study: palc.Study, solver: FieldSolver, seed: int, x: Floats, y: Floats) -> Scores:
    """The better rival is the summary of the predicted field, or a model of the number alone on the same runs."""
    alone, truth = palc.Study([(0, 1)] * solver.d, seed=seed, threads=1), solver.number(y)
    alone.observe(study.x, solver.number(study.results("field")))
    error, summary = rmse(study.predict(x), truth), solver.number(study.predict(x, output="field"))
    return {
        "number / better": error / min(rmse(summary, truth), rmse(alone.predict(x), truth)),
        "number covered": inside(study.interval(x), truth).mean(),
        "number's Surrogate / study": rmse(study.surrogate().predict(x), truth) / error,
    }
