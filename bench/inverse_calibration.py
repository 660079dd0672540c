"""Calibration: whether its intervals hold, whether its draws converge, its time, and real measurements."""

import functools
import os
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from campaign import SEEDS, geometric_mean, hypercube, in_parallel, print_table, rmse
from field_data import ball_drop, flyer_plate
from problems import Floats

import palc

T = np.linspace(0, 1, 150)


# Three held-out histories of three inputs. A flaw of 1 adds the physics that the solver leaves out.
def resonance(u: Floats, flaw: float = 0) -> Floats:
    """The amplitude of an oscillator over frequency. The flaw is a second mode, above the range."""
    ratio = (0.2 + 1.8 * T) / (0.8 + 0.5 * u[0])
    response = 1 / (1 - ratio**2 + 2j * (0.1 + 0.2 * u[1]) * ratio) + 0.04 * flaw / (1 - (ratio / 4) ** 2)
    return np.asarray((0.7 + 0.6 * u[2]) * np.abs(response))


def tracer(u: Floats, flaw: float = 0) -> Floats:
    """A pulse that is carried past a probe as it spreads. The flaw is a share of it that lags."""
    times, spreading = 0.1 + 2.4 * T, 0.02 + 0.06 * u[1]
    speeds = np.array([[1], [0.6]]) * (0.7 + 0.6 * u[0])
    pulses = np.exp(-((1 - speeds * times) ** 2) / (4 * spreading * times)) / np.sqrt(spreading * times)
    return np.asarray((0.7 + 0.6 * u[2]) * np.array([1 - 0.05 * flaw, 0.05 * flaw]) @ pulses)


def dose(u: Floats, flaw: float = 0) -> Floats:
    """A drug that is absorbed and cleared. The flaw is a slow return from the tissues."""
    times, absorbing, clearing = 10 * T, 1 + 3 * u[0], 0.15 + 0.6 * u[1]
    level = np.exp(-clearing * times) - np.exp(-absorbing * times) + 0.03 * flaw * (1 - np.exp(-times / 3))
    return np.asarray((0.7 + 0.6 * u[2]) * level)


def fitted(x: Floats, y: Floats, seed: int, where: Floats | None = None) -> palc.Study:
    field = palc.Field("f", where=where, shape=y.shape[1])
    study = palc.Study([(0, 1)] * x.shape[1], outputs=[field], seed=seed, threads=1)
    study.observe(x, {"f": y})
    return study


def intervals(solver: Callable[..., Floats], runs: int, flaw: float, discrepancy: bool, seed: int) -> Floats:
    """For four truths: the surrogate's error, and the coverage, half-width and squared miss of 95% intervals."""
    x, rng, rows = hypercube(runs, 3, seed), np.random.default_rng(seed), []
    y = np.array([solver(u) for u in x])
    model, noise = fitted(x, y, seed, T).surrogate(), 0.005 * y.std()
    for u in rng.uniform(0.05, 0.95, (4, 3)):
        truth = solver(u, flaw)
        draws = model.calibrate({"f": rng.normal(truth, noise)}, noise, discrepancy=discrepancy, seed=seed).samples
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
        error, squares = rmse(model.predict(u, output="f"), truth) / noise, (draws.mean(0) - u) ** 2 / draws.var(0)
        rows.append([error, np.mean((lower <= u) & (u <= upper)), geometric_mean((upper - lower) / 2), squares.mean()])
    return np.array(rows)


def coverage(title: str, runs: int, flaw: float, discrepancy: bool, seeds: int = SEEDS) -> None:
    found, rows = {}, []
    for solver in resonance, tracer, dose:
        jobs = [functools.partial(intervals, solver, runs, flaw, discrepancy, seed) for seed in range(seeds)]
        found[solver.__name__] = np.concatenate(in_parallel(jobs))
    for name, each in (found | {"**all**": np.concatenate(list(found.values()))}).items():
        errors, held, widths, squares = each.T
        rows.append([name, geometric_mean(errors), held.mean(), geometric_mean(widths), np.sqrt(squares.mean())])
    print_table([title, "error / noise", "holds", "half-width", "miss"], rows)


def rough() -> None:
    coverage("rough surrogate", 14, flaw=0, discrepancy=False)


def wrong() -> None:
    coverage("wrong solver, with `discrepancy`", 40, flaw=1, discrepancy=True)
    coverage("wrong solver, without", 40, flaw=1, discrepancy=False, seeds=1)


def centred(measurements: int, seed: int) -> list[float]:
    """A linear solver is measured at the centre of its box, so by symmetry every mean is exactly 0.5."""
    slopes, x = np.random.default_rng(100 + seed).normal(size=(20, measurements)), hypercube(50, 20, seed)
    model, began = fitted(x, x @ slopes, seed).surrogate(), time.process_time()
    fit = model.calibrate({"f": np.full(20, 0.5) @ slopes}, 0.01, seed=seed)
    miss = np.max(np.abs(fit.samples.mean(0) - 0.5) / fit.samples.std(0))
    return [miss, fit.effective_size, time.process_time() - began]


def posterior() -> None:
    rows = []
    for measurements in 10, 30:
        misses, sizes, seconds = np.transpose(
            in_parallel([functools.partial(centred, measurements, seed) for seed in range(SEEDS)])
        )
        rows.append([measurements, misses.max(), round(sizes.min()), geometric_mean(seconds)])
    print_table(["measurements of 20 inputs", "largest miss of a mean", "least effective size", "seconds"], rows)


def front_times(seed: int) -> list[float]:
    places, x = np.linspace(0, 1, 2000), hypercube(30, 4, seed)

    def solve(u: Floats) -> Floats:
        return np.asarray((0.5 + u[1]) * np.tanh((places - 0.2 - 0.6 * u[0]) / (0.04 + 0.04 * u[2])) + u[3] * places**2)

    study, rng = fitted(x, np.array([solve(u) for u in x]), seed, places), np.random.default_rng(seed)
    measured = {"f": solve(rng.uniform(0.2, 0.8, 4)) + 0.05 * rng.standard_normal(len(places))}
    study.match(measured)  # so that neither time includes the fit
    began = time.process_time()
    study.match(measured)
    matched = time.process_time()
    study.calibrate(measured, 0.05, seed=seed)
    return [matched - began, time.process_time() - matched]


def front() -> None:
    matching, calibrating = np.transpose(in_parallel([functools.partial(front_times, seed) for seed in range(SEEDS)]))
    row = [*map(geometric_mean, (matching, calibrating, calibrating / matching)), np.max(calibrating / matching)]
    print_table(["moving front: seconds of match", "of calibrate", "ratio", "at worst"], [row])


def data_folder(what: str) -> Path | None:
    if folder := os.environ.get("DATA"):
        return Path(folder)
    print(f"\nThe {what} were left out: give their folder with DATA=")
    return None


def interval(draws: Floats) -> str:
    return "{:.3g} ({:.3g} to {:.3g})".format(*np.quantile(draws, [0.5, 0.025, 0.975]))


def balls() -> None:
    """Drag and gravity, from the times that four balls took to fall. Gravity is 9.8."""
    if not (folder := data_folder("dropped balls")):
        return
    runs, drops = ball_drop(folder), np.loadtxt(folder / "sepia/fieldDat15x6gparam.txt")
    x = np.delete(runs.x, 1, axis=1)  # the air's density never varies
    bounds = dict(zip(["radius", "density", "drag", "gravity"], zip(x.min(0), x.max(0), strict=True), strict=True))
    study = palc.Study(bounds, outputs=[palc.Field("time", where=runs.where)], seed=0, threads=1)
    study.observe(x, {"time": runs.y})
    model, each = study.surrogate(), [drops[drops[:, 0] == radius] for radius in np.unique(drops[:, 0])]
    measured = [{"time": palc.At(ball[:, 3], ball[:, 4])} for ball in each]
    fixed = [{"radius": ball[0, 0], "density": ball[0, 2]} for ball in each]
    fits = {
        f"radius {known['radius']:g} m": model.calibrate(times, 0.1, fixed=known, seed=0)
        for times, known in zip(measured, fixed, strict=True)
    }
    fits["all"] = model.calibrate(measured, 0.1, fixed=fixed, seed=0)
    fits["all, noise inferred"] = model.calibrate(measured, fixed=fixed, seed=0)
    fits["all, with `discrepancy`"] = model.calibrate(measured, 0.1, fixed=fixed, discrepancy=True, seed=0)
    rows = [
        [name, *map(interval, fit.samples.T[:1:-1]), fit.noise_sd["time"], round(fit.effective_size)]
        for name, fit in fits.items()
    ]
    print_table(["balls", "gravity", "drag", "noise", "effective size"], rows)


def flyer() -> None:
    """Eleven inputs from twelve measured velocities. Other runs stand in for measurements whose inputs are known."""
    if not (folder := data_folder("flyer plates")):
        return
    runs, shots = flyer_plate(folder), [folder / f"sepia/features_cdf_obs{shot}S.csv" for shot in (104, 105, 106)]
    measured = np.hstack([np.loadtxt(shot, delimiter=",", skiprows=1)[[3, 5, 7, 9]] for shot in shots])
    x, (seen, unseen) = (runs.x - runs.x.min(0)) / np.ptp(runs.x, axis=0), runs.split(0)
    model, rng, noise = fitted(x[seen], runs.y[seen], 0).surrogate(), np.random.default_rng(0), 0.01 * measured
    rows: list[list[object]] = []
    for discrepancy in False, True:
        fit = model.calibrate({"f": measured}, noise, discrepancy=discrepancy, seed=0)
        gap = rmse(model.predict(fit.samples, output="f").mean(0), measured)
        narrowing = np.sort(fit.samples.std(0) * np.sqrt(12))
        rows.append([discrepancy, gap, narrowing[0], np.median(narrowing), round(fit.effective_size)])
    header = ["flyer plates: `discrepancy`", "gap", "least deviation / prior's", "median", "effective size"]
    print_table(header, rows)
    held = []
    for row in unseen[:8]:
        draws = model.calibrate({"f": rng.normal(runs.y[row], noise)}, noise, seed=0).samples
        held.append((np.quantile(draws, 0.025, axis=0) <= x[row]) & (x[row] <= np.quantile(draws, 0.975, axis=0)))
    print_table(["gap of the runs' mean", "holds, on other runs"], [[rmse(runs.y.mean(0), measured), np.mean(held)]])
