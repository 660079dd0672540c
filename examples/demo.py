"""Learns a real solver and a formula, and compares the result with a Latin hypercube and one GP.

Usage: demo.py PICTURE
"""

import sys
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import tmm
from matplotlib.axes import Axes
from numpy.typing import NDArray

import palc
import palc.plot

Floats = NDArray[np.float64]
Bounds = dict[str, tuple[float, float]]


def plasmon(x: Floats) -> Floats:
    """The reflectance of a gold film on a prism, from the thin-film solver tmm: a kink, and then a narrow valley."""
    indices = [1.515, 0.183 + 3.43j, 1]
    rows = [tmm.coh_tmm("p", indices, [np.inf, gold, np.inf], np.radians(angle), 633)["R"] for angle, gold in x]
    return np.array(rows)


def jump(x: Floats) -> Floats:
    u, v = x.T
    return np.asarray(np.where(v > 0.3 + 0.5 * u**2, 2 + np.sin(5 * u) * np.cos(3 * v), 0.5 * u - v))


def compare(truth: Callable[[Floats], Floats], bounds: Bounds, budget: int, errors: Axes) -> palc.Study:
    lower, upper = np.transpose(list(bounds.values()))
    test_x = np.random.default_rng(1).uniform(lower, upper, (3000, len(bounds)))
    test_y = truth(test_x)

    def simulate(x: Floats) -> Floats:
        return truth(x[None])

    def hypercube_error(runs: int) -> float:
        passive = palc.Study(bounds, strategy="lhd", budget=runs, seed=1, test_x=test_x, test_y=test_y)
        return float(passive.run(simulate, progress=False).learning_curve()[1][-1])

    study = palc.Study(bounds, outputs=[truth.__name__], seed=1, test_x=test_x, test_y=test_y)
    study.run(simulate, budget=budget)

    counts, active = study.learning_curve()
    sizes = np.linspace(counts[0], budget, 6).astype(int)
    passive = [hypercube_error(runs) for runs in sizes]
    print(f"{truth.__name__}: RMSE after {budget} runs is {active[-1]:.3g}; a Latin hypercube's is {passive[-1]:.3g}")

    errors.semilogy(sizes, passive, "s--", color="0.45", label="Latin hypercube, one GP")
    errors.semilogy(counts, active, ".-", label="libpalc")
    errors.set(xlabel="runs", ylabel="test RMSE", title="Error (one seed)")
    errors.legend()
    return study


def main(picture: str) -> None:
    figure, axes = plt.subplots(2, 2, figsize=(11, 7.5), layout="constrained")
    film = compare(plasmon, {"angle (degrees)": (38, 55), "gold (nm)": (25, 70)}, 50, axes[0, 1])
    palc.plot.fit(film, ax=axes[0, 0]).set_title("A thin-film solver: the surrogate and the runs chosen")
    formula = compare(jump, {"u": (0, 1), "v": (0, 1)}, 50, axes[1, 1])
    palc.plot.regions(formula, ax=axes[1, 0]).set_title("A formula with a jump: the regions found")
    figure.savefig(picture, dpi=85)
    print(f"Saved {picture}")


if __name__ == "__main__":
    main(sys.argv[1])
