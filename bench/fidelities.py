"""Cheap and dear solvers in one study, beside the dear solver alone and SMT's MFK, at equal cost."""

import functools
import time
import warnings

import numpy as np
from campaign import SEEDS, geometric_mean, hypercube, in_parallel, kept, own_time, print_table, rmse
from problems import Floats
from scipy.stats import qmc
from solvers.ladders import LADDERS, Ladder

import palc


def mfk(ladder: Ladder, seed: int, test_x: Floats) -> Floats:
    """Half of the budget goes to dear runs, and half to the cheapest, up to 300 of them."""
    from smt.applications.mfk import MFK

    dear = hypercube(ladder.budget // 2, ladder.d, seed)
    count = min(int(ladder.budget / 2 / ladder.costs[0]), 300)
    cheap = np.vstack([dear, hypercube(count - len(dear), ladder.d, seed + 100)])
    model = MFK(print_global=False, corr="matern52", hyper_opt="Cobyla", n_start=2)
    model.set_training_values(cheap, np.array([ladder(u, 0) for u in cheap]), name=0)
    model.set_training_values(dear, np.array([ladder(u) for u in dear]))
    with warnings.catch_warnings(action="ignore"):
        model.train()
    return np.asarray(model.predict_values(test_x)).ravel()


def step_time(study: palc.Study) -> float:
    """That of three more steps, with the predictions as results."""
    study.error()
    began = time.process_time()
    for _ in range(3):
        x = study.suggest()
        study.observe(x, study.predict(x))
    return time.process_time() - began


def compared(name: str, seed: int) -> list[float]:
    ladder = LADDERS[name]
    x = qmc.Sobol(ladder.d, seed=12345).random(512)
    y, box = kept(name, lambda: [ladder(u) for u in x]), [(0, 1)] * ladder.d
    levels = palc.Fidelity({str(level): cost for level, cost in enumerate(ladder.costs)})
    study = palc.Study([*box, levels], seed=seed, threads=1)
    own_time(study, lambda u: ladder(u[:-1], int(u[-1])), None, ladder.budget)
    alone = palc.Study(box, seed=seed, threads=1, budget=ladder.budget).run(ladder, progress=False)
    rival = kept(f"{name}-mfk-{seed}", lambda: mfk(ladder, seed, x))
    error, (lower, upper) = rmse(study.predict(x), y), study.interval(x)
    plain = palc.Study(box, seed=seed, threads=1)
    plain.observe(x[: len(study.y)], y[: len(study.y)])
    cheap = 1 - np.sum(study.x[:, -1] == len(ladder.costs) - 1) / study.cost
    ratios = error / rmse(alone.predict(x), y), error / rmse(rival, y)
    return [
        error / y.std(),
        *ratios,
        float(np.mean((lower <= y) & (y <= upper))),
        cheap,
        step_time(study) / step_time(plain),
    ]


def main() -> None:
    header = ["error", "/ dear alone", "/ MFK", "covered", "share spent on cheap runs", "step / one level's"]
    found = in_parallel([functools.partial(compared, name, seed) for name in LADDERS for seed in range(SEEDS)])
    means = dict(zip(LADDERS, np.exp(np.log(found).reshape(len(LADDERS), SEEDS, -1).mean(1)).tolist(), strict=True))
    for group in ("tuning", "held out", "misleading"):
        own = {name: row for name, row in means.items() if LADDERS[name].group == group}
        total = ["**all**", *map(geometric_mean, zip(*own.values(), strict=True))]
        print_table([group, *header], [*([name, *row] for name, row in own.items()), total])


if __name__ == "__main__":
    main()
