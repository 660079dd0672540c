"""Learns two functions that change character, and compares the result with a Latin hypercube and one GP.

Usage: demo.py PICTURE
"""

import sys
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import palc
import palc.plot

Floats = NDArray[np.float64]
NOISE = 0.01


def chirp(x: Floats) -> Floats:
    """The paper's 1-D function."""
    return 2 * x[..., 0] * np.sin(8 * np.pi * x[..., 0] ** 3)


def jump(x: Floats) -> Floats:
    u, v = x[..., 0], x[..., 1]
    return np.where(v > 0.3 + 0.5 * u**2, 2 + np.sin(5 * u) * np.cos(3 * v), 0.5 * u - v)


def compare(truth: Callable[[Floats], Floats], d: int, budget: int, found: Axes, errors: Axes) -> None:
    rng = np.random.default_rng(1)
    test_x = rng.random((20_000, d))
    test_y = truth(test_x)

    def simulate(x: Floats) -> Floats:
        return truth(x) + NOISE * rng.standard_normal(x.shape[:-1])

    def hypercube_error(runs: int) -> float:
        passive = palc.Study([(0, 1)] * d, strategy="lhd", budget=runs, seed=1, test_x=test_x, test_y=test_y)
        return float(passive.run(simulate, progress=False).learning_curve()[1][-1])

    study = palc.Study([(0, 1)] * d, seed=1, test_x=test_x, test_y=test_y)
    study.run(simulate, budget=budget)

    counts, active = study.learning_curve()
    sizes = np.linspace(counts[0], budget, 6).astype(int)
    passive = [hypercube_error(runs) for runs in sizes]
    print(f"{truth.__name__}: RMSE after {budget} runs is {active[-1]:.3g}; a Latin hypercube's is {passive[-1]:.3g}")

    palc.plot.regions(study, ax=found)
    found.set_title(f"{d}-D {truth.__name__}: the regions found and the {budget} runs chosen")
    errors.semilogy(sizes, passive, "s--", color="0.45", label="Latin hypercube, one GP")
    errors.semilogy(counts, active, ".-", label="libpalc")
    errors.set(xlabel="runs", ylabel="test RMSE", title="Error (one seed)")
    errors.legend()


def main(picture: str) -> None:
    figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="tight")
    compare(chirp, 1, 30, *axes[0])
    compare(jump, 2, 60, *axes[1])
    figure.savefig(picture, dpi=85)
    print(f"Saved {picture}")


if __name__ == "__main__":
    main(sys.argv[1])
