"""Time and memory, beside other libraries, on one thread unless stated. Usage: speed.py [PART ...]"""

import blas  # before any BLAS loads

# isort: split
import functools
import multiprocessing
import re
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from campaign import geometric_mean, hypercube, on_function, print_table, rmse, sobol
from problems import PROBLEMS, Floats

import palc

T = TypeVar("T")
BUILD = Path(__file__).parents[1] / "build"
FIXED: dict[str, Any] = {
    "kernel": "rbf",
    "hyperparameters": {"variance": 1, "lengths": 0.6, "noise_variance": 1e-3, "mean": 0},
}


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def fastest(*works: Callable[[], object], rounds: int = 9) -> Floats:
    """The least milliseconds that each takes. They take turns, so that a busy spell slows all alike."""
    return np.asarray(1e3 * np.min([[timed(work)[0] for work in works] for _ in range(rounds)], axis=0))


def points(n: int, d: int, seed: int) -> Floats:
    return np.random.default_rng(seed).random((n, d))


def smooth(x: Floats) -> Floats:
    return np.asarray(np.sin(4 * x[:, 0] + 2 * x[:, 1]) * np.cos(3 * x[:, -1]) + (x**2).mean(1))


def stepped(x: Floats) -> Floats:
    return np.asarray(smooth(x) + 2 * (x[:, 0] + x[:, 1] > 1.1))


def data(n: int, d: int, truth: Callable[[Floats], Floats] = smooth) -> tuple[Floats, Floats]:
    x = points(n, d, 0)
    return x, truth(x) + 0.01 * np.random.default_rng(1).standard_normal(n)


def study_of(x: Floats, y: Floats, **options: Any) -> palc.Study:
    options = {"seed": 0, "threads": 1} | options
    study = palc.Study([(0, 1)] * x.shape[1], **options)
    study.observe(x, y)
    study.predict(x[:1])
    return study


def scoring() -> None:
    import peers

    square, threads, rows = points(1000, 1000, 0), ThreadPoolExecutor(2), []

    def two_products() -> object:
        """What a second thread gains on this machine, at best."""
        return list(threads.map(np.matmul, [square] * 2, [square] * 2))

    for n, d in [(40, 10), (200, 6), (1000, 6)]:
        (x, y), candidates, reference = data(n, d), points(1000, d, 2), points(1000, d, 3)
        scorers: list[peers.Scorer] = [study_of(x, y, reference=reference, threads=t, **FIXED).score for t in (1, 2)]
        scorers += [make(x, y, reference) for make in peers.SCORERS.values()]
        mismatch = max(float(np.abs(score(candidates) / scorers[0](candidates) - 1).max()) for score in scorers)
        works = [functools.partial(score, candidates) for score in scorers]
        product, pair, one, two, *others = fastest(lambda: square @ square, two_products, *works, rounds=40)
        floor = product * (2e6 * (n + d) + 2000 * n * (n + 2 * d)) / 2e9  # the work's flops, over the product's
        rows.append([f"{n}, {d}", floor, one, *others, one / floor, one / two, 2 * product / pair, f"{mismatch:.0e}"])
    ratios = ["libpalc / floor", "gain on 2 threads", "the machine's gain"]
    print_table(["scoring (ms): n, d", "floor", "libpalc", *peers.SCORERS, *ratios, "mismatch"], rows)
    print(f"\nNumPy's matrix product runs at {2e3 / product:.0f} GFLOP/s, on OpenBLAS's {blas.kernels()} kernels.")


def fitting() -> None:
    import peers

    (x, y), test = data(1000, 6), points(2000, 6, 2)
    fitters: dict[str, Callable[[Floats, Floats], peers.Predictor]] = {
        "libpalc, one GP": lambda x, y: study_of(x, y, partition="none", kernel="rbf").predict,
        "libpalc, default": lambda x, y: study_of(x, y).predict,
        **peers.FITTERS,
    }
    rows = []
    for name, fit in fitters.items():
        seconds, predict = timed(functools.partial(fit, x, y))
        rows.append([name, seconds, rmse(predict(test), smooth(test))])
    print_table(["fit, n = 1,000, d = 6", "seconds", "test RMSE"], rows)


def campaign() -> None:
    import peers

    problem, test = PROBLEMS["onset4d"], sobol(4)
    ours, theirs = [], []
    for seed in range(3):
        seconds, outcome = timed(functools.partial(on_function, problem.name, seed, {}))
        ours.append((seconds, outcome.rmse))
        seconds, predicted = peers.tgp_campaign(hypercube(problem.start, 4, seed), problem.budget, test, seed)
        theirs.append((seconds, rmse(predicted, problem.truth(test))))
    rows = [
        [name, *map(geometric_mean, zip(*runs, strict=True))] for name, runs in (("libpalc", ours), ("tgp", theirs))
    ]
    print_table(["campaign on onset4d", "seconds", "test RMSE"], rows)


def step(study: palc.Study, truth: Callable[[Floats], Floats]) -> None:
    x = study.suggest(1)
    study.observe(x, truth(x) + 0.01 * np.random.default_rng(len(study.y)).standard_normal())


def large_steps() -> None:
    """Estimates are renewed every 128 runs at this size, so a mean step is an ordinary one and 1/128 of a renewal."""
    rows = []
    for d in (6, 20):
        x, y = data(2000, d, stepped)
        single = timed(functools.partial(study_of, x, y, partition="none"))[0]
        renewal, study = timed(functools.partial(study_of, x, y))
        ordinary = float(np.mean([timed(functools.partial(step, study, stepped))[0] for _ in range(6)]))
        rows.append([d, single, renewal, ordinary, (ordinary + renewal / 128) / single])
    print_table(
        ["n = 2,000 (s): d", "fit of one GP", "default fit", "ordinary step", "mean step / fit of one GP"], rows
    )


def devices() -> None:
    rows = []
    for n in (256, 512, 1024, 2048, 4096):
        x, y = data(n + 9, 6)
        refit, study = timed(functools.partial(study_of, x[:n], y[:n], **FIXED))

        def update(study: palc.Study = study, x: Floats = x, y: Floats = y) -> None:
            study.observe(x[len(study.y)], y[len(study.y)])
            study.predict(x[0])

        rows.append([n, *fastest(update), 1e3 * refit])
    print_table(["one more observation (ms): n", "Cholesky update", "refit"], rows)

    def thirds(x: Floats) -> Floats:
        return np.floor(2.999 * x[:, 0])

    rows = []
    for n in (60, 600):
        studies = [study_of(*data(n, 6), partition=thirds, strategy=name, **FIXED) for name in ("palc", "palc-nog")]
        rows.append([n, *fastest(*(functools.partial(suggest_and_withdraw, study) for study in studies))])
    print_table(["suggest, three regions (ms): n", "with global search", "without"], rows)


def suggest_and_withdraw(study: palc.Study) -> None:
    study.withdraw(study.suggest())


def megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def footprint(task: str, n: int, d: int, size: int) -> tuple[float, int]:
    """Seconds, and the peak of memory beyond what was held before and the outputs. Run it in a new process."""
    (x, y), many = data(n, d, stepped), points(size, d, 2)
    study = study_of(x[:4], y[:4]) if task == "fit" else study_of(x, y, candidates=many if task == "suggest" else None)
    work: dict[str, Callable[[], object]] = {
        "fit": lambda: study_of(x, y),
        "suggest": study.suggest,
        "score": lambda: study.score(many),
        "predict": lambda: study.predict(many, return_std=True),
    }
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = megabytes("VmRSS")
    seconds = timed(work[task])[0]
    return seconds, round(megabytes("VmHWM") - before - {"score": 8, "predict": 16}.get(task, 0) * size / 2**20)


def growth() -> None:
    cases = [("fit", n, d, 0) for n, d in [(50, 6), (200, 6), (500, 6), (2000, 6), (200, 2), (200, 20), (200, 60)]]
    cases += [("suggest", 200, 6, 10**k) for k in (3, 4, 5)] + [("score", 200, 6, 10**5), ("predict", 200, 6, 10**6)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        rows = [[*case[:3], case[3] or "", *fresh.submit(footprint, *case).result()] for case in cases]
    print_table(["default model", "n", "d", "pool or points", "seconds", "extra MB"], rows)


def stepped_campaign(runs: int) -> palc.Study:
    study = palc.Study([(0, 1)] * 4, seed=0, threads=1)
    return study.run(lambda x: stepped(x[None]), runs, progress=False)


def loading() -> None:
    runs, steps, path = 130, 16, BUILD / "bench.palc"
    study, loads, strides = stepped_campaign(runs - steps // 2), [], []
    for _ in range(steps):
        x = study.suggest(1)
        study.observe(x, stepped(x))
        study.save(path)
        loads.append(timed(lambda: palc.Study.load(path, threads=1).suggest())[0])
        strides.append(timed(functools.partial(suggest_and_withdraw, study))[0])
    load, stride = float(np.mean(loads)), float(np.mean(strides))
    print_table(
        ["about 130 runs (s)", "a step", "load and suggest", "in steps"], [["mean", stride, load, load / stride]]
    )


def surrogate() -> None:
    import peers

    study, many, path = stepped_campaign(100), points(10_000, 4, 2), BUILD / "bench.surrogate"
    frozen, single = study.surrogate(), peers.sklearn_fit(study.x, study.y)
    frozen.save(path)
    batch, alone, paired = map(float, subprocess.check_output([BUILD / "bench-frozen", path, "4"]).split())
    ours, theirs = fastest(lambda: frozen(many), lambda: single(many)) * 1e3 / len(many)
    rows = [
        ["from C, in a batch (µs a point)", batch],
        ["from C, one point a call (µs)", alone],
        ["gain on two threads", alone / paired],
        ["from Python, in a batch (µs a point)", ours],
        ["scikit-learn's one GP, in a batch (µs a point)", theirs],
        ["error over the study's", rmse(frozen(many), stepped(many)) / rmse(study.predict(many), stepped(many))],
    ]
    study.save(BUILD / "bench.palc")
    for kind, file in (("Surrogate", path), ("Study", BUILD / "bench.palc")):
        code = f"""s = palc.{kind}.load('{file}'); x = rand(1, 4); least = Inf;
            for turn = 1:20, tic; for i = 1:50, s.predict(x); end; least = min(least, toc / 50); end
            disp(1e3 * least)"""
        octave = ["octave", "--no-gui", "--norc", "--no-history", "--quiet", "--path", str(BUILD / "matlab")]
        rows.append(
            [f"one `predict` of a {kind} in Octave (ms)", float(subprocess.check_output([*octave, "--eval", code]))]
        )
    print_table(["the mean, 100 runs of 4 inputs", ""], rows)


PARTS = {part.__name__: part for part in (scoring, fitting, campaign, large_steps, devices, growth, loading, surrogate)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
