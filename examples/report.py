"""Compares strategies on a case study, as a table and a picture."""

import argparse
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import palc
import palc.plot

Floats = NDArray[np.float64]
Settings = dict[str, Any]


def arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--short", action="store_true", help="two repeats only")
    parsed = parser.parse_args()
    parsed.folder.mkdir(parents=True, exist_ok=True)
    return parsed


def papers_strategies(**shared: Any) -> dict[str, Settings]:
    """The paper's seven, with three regions from clustered (x, y) pairs where they use any."""
    names = ("random", "lhd", "alm", "palm", "alc", "palc-nog", "palc")
    return {name: {"strategy": name, "partition": "cluster", "n_regions": 3, **shared} for name in names}


def compare(
    campaign: Callable[[Settings, int], palc.Study],
    methods: Mapping[str, Settings],
    repeats: int,
    metric: str,
    published: list[float],
    picture: Path,
) -> None:
    """Prints each method's final error and its ratio to the Latin hypercube's, repeat by repeat."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(campaign, settings, repeat) for settings in methods.values() for repeat in range(repeats)]
        studies = [job.result() for job in tqdm(jobs, unit="campaign")]
    errors = np.reshape([study.learning_curve()[1][-1] for study in studies], (len(methods), repeats))
    log_ratios = np.log(errors / errors[list(methods).index("lhd")])
    print(f"\n| strategy | mean {metric} | ratio to lhd | spread (×/÷) | paper's ratio |\n" + "| --- " * 5 + "|")
    for k, name in enumerate(methods):
        theirs = f"{published[k] / published[1]:.2f}" if k < len(published) else ""
        ratio, spread = np.exp([log_ratios[k].mean(), log_ratios[k].std(ddof=1)])
        print(f"| {name} | {errors[k].mean():.3g} | {ratio:.2f} | {spread:.2f} | {theirs} |")

    figure, (boxes, parity) = plt.subplots(1, 2, figsize=(11, 4), layout="tight")
    boxes.boxplot(errors.T)
    boxes.set_xticklabels(methods, rotation=30, ha="right")
    boxes.set(yscale="log", ylabel=f"test {metric}")
    palc.plot.leave_one_out(studies[-1], parity).set_title(f"{list(methods)[-1]}, last repeat")
    figure.savefig(picture)
    print(f"\nSaved {picture}")
