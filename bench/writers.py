"""Many processes on one autosaved study. Usage: writers.py [PART ...]"""

import multiprocessing
import random
import tempfile
import time
import uuid
from pathlib import Path
from typing import Any

import numpy as np
from campaign import choose, print_table

import palc

SPAWN = multiprocessing.get_context("spawn")


def work(path: Path, budget: int, seconds: float) -> None:
    """Runs the study. Each result is unique, and is noted once the study has taken it, before the next solve."""
    study, taken = palc.Study.load(path, threads=1), list[float]()

    def note() -> None:
        if taken:
            path.with_name(f"{taken.pop()!r}.reported").touch()

    def simulate(x: Any) -> list[float]:
        note()
        time.sleep(seconds)
        taken.append(float(uuid.uuid4().int % 2**50))
        return [x.sum(), taken[-1]]

    study.run(simulate, budget, progress=False)
    note()


def massacre(folder: Path, processes: int, budget: int, period: float, seconds: float) -> dict[str, int]:
    """Kills a random process in each period, and starts another, until the budget is spent."""
    path, rng, kills = folder / "shared.palc", random.Random(0), 0
    study = palc.Study([(0, 1)] * 3, outputs=["y", "mark"], output_weights=[1, 0], effort=0, seed=0, autosave=path)
    workers: list[Any] = []
    while len(study.y) < budget:
        workers = [worker for worker in workers if worker.is_alive()]
        while len(workers) < processes:
            workers.append(SPAWN.Process(target=work, args=(path, budget, seconds)))
            workers[-1].start()
        time.sleep(period)
        rng.choice(workers).kill()
        kills += 1
    for worker in workers:
        worker.join()
    saved = palc.Study.load(path)
    marks, reported = saved.y[:, 1].tolist(), [float(file.stem) for file in folder.glob("*.reported")]
    return {
        "kills": kills,
        "results": len(marks),
        "different points": len(np.unique(saved.x, axis=0)),
        "reported": len(reported),
        "not there once": sum(marks.count(mark) != 1 for mark in reported),
    }


def kills() -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = massacre(Path(folder), processes=16, budget=200, period=1, seconds=2)
    print_table(list(found), [list(found.values())])


def report(path: Path, seed: int, start: Any, times: Any) -> None:
    study, rng = palc.Study.load(path), np.random.default_rng(seed)
    start.wait()
    for _ in range(25):
        time.sleep(rng.uniform(0, 0.05))
        began = time.perf_counter()
        study.observe(rng.random(10), rng.random())
        times.put(time.perf_counter() - began)


def cost() -> None:
    """Against writing the whole file, which is what release 1.1 does at each result."""
    with tempfile.TemporaryDirectory(dir=Path(__file__).parents[1] / "build") as folder:
        path, rng = Path(folder, "shared.palc"), np.random.default_rng(99)
        study = palc.Study([(0, 1)] * 10, autosave=path)
        study.observe(rng.random((1000, 10)), rng.random(1000))
        began = time.perf_counter()
        for _ in range(25):
            study.save(path)
        whole, start, times = (time.perf_counter() - began) / 25, SPAWN.Barrier(8), SPAWN.Queue()
        for seed in range(8):
            SPAWN.Process(target=report, args=(path, seed, start, times)).start()
        mean = float(np.mean([times.get() for _ in range(200)]))
        print_table(["results kept", "a result, with eight writers / a whole file"], [[len(study.y), mean / whole]])


def growth() -> None:
    """The mean time of the last hundred reports of ten thousand, over that of those around the hundredth."""
    rows = []
    for place, parent in ("on disk", Path(__file__).parents[1] / "build"), ("in memory", Path("/dev/shm")):
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            study, times = palc.Study([(0, 1)] * 10, autosave=Path(folder, "s.palc")), []
            for x in np.random.default_rng(0).random((10_000, 10)):
                began = time.perf_counter()
                study.observe(x, x.sum())
                times.append(time.perf_counter() - began)
        early = np.mean(times[50:150])
        rows.append([place, 1000 * early, np.mean(times[-100:]) / early, sum(times) / sum(times[:1000])])
    print_table(["file", "100th result, ms", "10,000th / 100th", "10,000 results / 1,000"], rows)


if __name__ == "__main__":
    choose([kills, cost, growth])
