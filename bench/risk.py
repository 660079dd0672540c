"""Rare events, the honesty of intervals, and calibration, against known truths. Usage: risk.py [PART ...]"""

import dataclasses
import functools
import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from campaign import choose, geometric_mean, hypercube, in_parallel, kept, print_table
from problems import Floats
from scipy.stats import norm, qmc
from solvers import SOLVERS
from solvers.fields import FIELDS
from solvers.registry import along
from solvers.thermal import heat_pump

import palc

PUBLISHED = ["Four-branch serial system", "RP8", "RP14", "RP22", "RP24", "RP33", "RP38", "RP53", "RP54", "RP107"]
MOST_RUNS, CASES = 160, 100
CHECKS = np.unique(np.geomspace(10, MOST_RUNS, 21).round().astype(int))


@dataclasses.dataclass
class Marginal:
    """One of OpenTURNS's distributions, with the face of SciPy's."""

    dist: Any
    pdf = None

    def ppf(self, shares: Floats, upper: bool = False) -> Floats:
        return np.array([self.dist.computeScalarQuantile(float(share), upper) for share in shares])

    def isf(self, shares: Floats) -> Floats:
        return self.ppf(shares, True)


def published(name: str) -> tuple[list[Marginal], Callable[[Floats], Floats], float]:
    """The inputs, a margin that is negative where the design fails, and the probability of that."""
    import openturns
    import otbenchmark

    openturns.ComposedDistribution = openturns.JointDistribution  # its old name, which otbenchmark uses
    problem = next(each for each in otbenchmark.ReliabilityBenchmarkProblemList() if each.getName() == name)
    event = problem.getEvent()
    inputs, sign = event.getAntecedent().getDistribution(), 1 if event.getOperator()(0.0, 1.0) else -1

    def margin(x: Floats) -> Floats:
        return sign * (np.ravel(event.getFunction()(np.atleast_2d(x))) - float(event.getThreshold()))

    return [Marginal(inputs.getMarginal(j)) for j in range(inputs.getDimension())], margin, problem.getProbability()


def settled(estimate: Callable[[int], float], truth: float) -> int:
    """The runs from which an estimate is within 10% at three checks in a row, or MOST_RUNS."""
    streak: list[int] = []
    for runs in CHECKS.tolist():
        if len(streak := [*streak, runs] if abs(estimate(runs) / truth - 1) <= 0.1 else []) == 3:
            break
    return streak[0] if streak else MOST_RUNS


def ak_mcs(name: str) -> int:
    """Echard, Gayton and Lemaire (2011), with one GP. It is judged against its own population, of up to 200,000.

    For a rare event that is drawn wide and weighted, since a plain one would hold no failure.
    """
    inputs, margin, truth = published(name)
    rng, size, width = np.random.default_rng(0), int(min(300 / truth, 200_000)), 1 if truth > 5e-4 else 1.8
    z = rng.normal(0, width, (size, len(inputs))).clip(-8, 8)
    weights = np.exp(-(z**2).sum(1) * (1 - width**-2) / 2)
    knots = norm.cdf(np.linspace(-8, 0, 400))
    tables = [np.r_[each.ppf(knots), each.isf(knots[-2::-1])] for each in inputs]
    x = np.transpose([np.interp(z[:, j], np.linspace(-8, 8, 799), table) for j, table in enumerate(tables)])
    study = palc.Study(np.c_[x.min(0), x.max(0)], partition="none", kernel="rbf", seed=0, threads=1)
    study.observe(x[:12], margin(x[:12]))

    def estimate(runs: int) -> float:
        while len(study.y) < runs:
            mean, sd = study.predict(x, return_std=True)
            point = x[np.argmin(np.abs(mean) / (sd + 1e-300))]
            study.observe(point, margin(point))
        return float(weights @ (study.predict(x) < 0)) if runs >= 12 else 0

    with warnings.catch_warnings(action="ignore"):
        return settled(estimate, weights @ (margin(x) < 0))


def runs_needed(name: str) -> list[Any]:
    inputs, margin, truth = published(name)
    study = palc.Study(inputs, limits=(0, None), goal="limit", seed=0, threads=1)  # type: ignore[arg-type]
    with warnings.catch_warnings(action="ignore"):
        ours = settled(lambda runs: study.run(margin, runs, progress=False).exceedance().probability, truth)
    theirs = int(kept(f"ak-mcs-{name}", lambda: ak_mcs(name)))
    return [name, len(inputs), truth, ours, theirs, ours / theirs]


def rare() -> None:
    rows = in_parallel([functools.partial(runs_needed, name) for name in PUBLISHED])
    total = ["**all**", "", "", *(geometric_mean(row[k] for row in rows) for k in (3, 4, 5))]
    print_table(["problem", "inputs", "probability", "runs", "AK-MCS", "ratio"], [*rows, total])


def tabled(bounds: Any, x: Floats, y: Floats, seed: int, **options: Any) -> palc.Study:
    study = palc.Study(bounds, seed=seed, threads=1, **options)
    study.observe(x, y)
    return study


def wavy(rng: np.random.Generator, d: int) -> Callable[[Floats], Floats]:
    slopes, waves, phase = rng.normal(size=d), rng.normal(size=d) / 2, rng.uniform(0, 6)
    return lambda x: x @ slopes + np.sin(x @ waves + phase)


def jump_in_a_table(seed: int) -> list[float]:
    """A zone of 1% to 10% of a cube, in a corner or in a ball, which one of 40 old runs has touched."""
    rng, cloud = np.random.default_rng(seed), qmc.Sobol(3, seed=1).random(2**15)
    centre, share = rng.random(3) if seed % 2 else rng.integers(0, 2, 3), rng.uniform(0.01, 0.1)
    radius = np.quantile(np.linalg.norm(cloud - centre, axis=1), share)
    tables = (qmc.LatinHypercube(3, seed=rng).random(40) for _ in itertools.count())
    x = next(x for x in tables if np.linalg.norm(x - centre, axis=1).min() < radius)
    y = 40 * x[:, 0] + 20 * x[:, 1] * x[:, 2] + 120 * (np.linalg.norm(x - centre, axis=1) < radius)
    return [share, *dataclasses.astuple(tabled([(0, 1)] * 3, x, y, seed, limits=(None, 100)).exceedance())]


def tail(seed: int, own_runs: bool) -> list[float]:
    """A smooth response of three normals, and a limit that 0.1% to 3% pass."""
    rng = np.random.default_rng(seed)
    f, share, x = wavy(rng, 3), 10 ** rng.uniform(-3, -1.5), rng.normal(0, 1.5, (25, 3))
    limits = (None, np.quantile(f(norm.ppf(qmc.Sobol(3, seed=1).random(2**20))), 1 - share))
    study = palc.Study([palc.Normal(0, 1)] * 3, limits=limits, goal="limit", seed=seed, threads=1)
    study.run(f, 20, progress=False) if own_runs else study.observe(x, f(x))
    return [share, *dataclasses.astuple(study.exceedance())]


def correlated_index(seed: int) -> list[float]:
    """The total index of the first of three correlated normals in a sum, from 1,000 reference points."""
    rng = np.random.default_rng(seed)
    slopes, r, x = rng.uniform(0.5, 2, 3), rng.uniform(-0.8, 0.8), rng.uniform(-5, 5, (15, 3))
    covariance = np.array([[1, r, 0], [r, 1, 0], [0, 0, 1]])
    points = rng.multivariate_normal(np.zeros(3), covariance, 1000).clip(-5, 5)
    found = tabled([(-5, 5)] * 3, x, x @ slopes, seed, reference=points).sensitivity()
    total, sd = found.total[0], found.total_sd[0]
    return [slopes[0] ** 2 * (1 - r * r) / (slopes @ covariance @ slopes), total, total - 1.96 * sd, total + 1.96 * sd]


def calibrated_input(seed: int) -> list[float]:
    """The first of two inputs, from three noisy outputs of which only 12 runs are known."""
    rng = np.random.default_rng(seed)
    each, x, truth = [wavy(rng, 2) for _ in range(3)], 4 * qmc.LatinHypercube(2, seed=rng).random(12), 4 * rng.random(2)
    study = tabled([(0, 4)] * 2, x, np.transpose([f(x) for f in each]), seed, outputs=list("abc"))
    measured = {name: f(truth) + 0.05 * rng.normal() for name, f in zip("abc", each, strict=True)}
    draws = study.surrogate().calibrate(measured, dict.fromkeys("abc", 0.05)).samples[:, 0]
    return [truth[0], *np.quantile(draws, [0.5, 0.025, 0.975])]


def quietly(case: Callable[[int], list[float]], seed: int) -> list[float]:
    with warnings.catch_warnings(action="ignore"):
        return case(seed)


def intervals() -> None:
    """The first hundred seeds are left for tuning."""

    def row(title: str, case: Callable[[int], list[float]]) -> list[object]:
        truth, middle, lower, upper = np.transpose(
            in_parallel([functools.partial(quietly, case, k) for k in range(CASES, 2 * CASES)])
        )
        reach = np.abs(truth - middle) / (np.where(truth > middle, upper - middle, middle - lower) + 1e-300)
        return [title, float(np.mean(reach <= 1)), float(np.mean(truth > upper)), 1 / float(np.quantile(reach, 0.9))]

    cases = {
        "exceedance, a jump in an old table": jump_in_a_table,
        "exceedance, a tail from an old table": functools.partial(tail, own_runs=False),
        "exceedance, a tail from 20 own runs": functools.partial(tail, own_runs=True),
        "a total index, with correlation": correlated_index,
        "a calibrated input": calibrated_input,
    }
    print_table(["95% interval", "holds", "too low", "width / needed for 90%"], itertools.starmap(row, cases.items()))


def cycle(u: Floats) -> Floats:
    return np.array(heat_pump(*map(along, SOLVERS["heat_pump_cop"].ranges, u)))


def against_a_chain(name: str) -> list[object]:
    """The largest miss of a posterior mean and of a posterior deviation, in deviations of a Metropolis chain."""
    solve, d = (FIELDS[name], FIELDS[name].d) if name in FIELDS else (cycle, 4)
    rng, names = np.random.default_rng(0), ["field"] if name in FIELDS else ["cop", "heat", "discharge"]
    outputs: list[Any] = [palc.Field("field", FIELDS[name].where)] if name in FIELDS else names
    study = palc.Study([(0, 1)] * d, outputs=outputs, seed=0, threads=1).run(solve, 60, progress=False)
    spread = np.std([solve(u) for u in hypercube(50, d, 0)], 0)
    noise = np.full_like(spread, 0.3 * np.sqrt(np.mean(spread**2))) if name in FIELDS else 0.1 * spread
    truth = rng.uniform(0.3, 0.7, d)
    measured = solve(truth) + noise * rng.normal(size=len(noise))
    given = [dict(zip(names, values.reshape(len(names), -1), strict=True)) for values in (measured, noise)]
    study.configure(goal="match", target=given[0])
    draws = study.run(solve, 90, progress=False).calibrate(given[0], given[1]).samples

    def chain() -> Floats:
        points, misfit, step = [truth], np.inf, 0.02 * np.eye(d)
        for k in range(1, 40_000):
            if k % 1000 == 0 and k < 6000:
                step = np.linalg.cholesky(np.cov(np.transpose(points))) * 2.4 / d**0.5
            point = points[-1] + step @ rng.normal(size=d)
            new = np.sum(((solve(point) - measured) / noise) ** 2) / 2 if (abs(point - 0.5) < 0.5).all() else np.inf
            point, misfit = (point, new) if new < misfit + rng.exponential() else (points[-1], misfit)
            points.append(point)
        return np.array(points[6000:])

    exact = kept(f"chain-{name}", chain)
    misses = np.abs([draws.mean(0) - exact.mean(0), draws.std(0) - exact.std(0)]) / exact.std(0)
    return [name, *misses.max(1).tolist()]


def calibration() -> None:
    rows = in_parallel([functools.partial(against_a_chain, name) for name in ("roof_history", "panel_power", "cycle")])
    print_table(["problem", "miss of a mean", "miss of a deviation"], rows)


if __name__ == "__main__":
    choose([rare, intervals, calibration])
