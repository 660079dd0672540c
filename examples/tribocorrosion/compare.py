"""The paper's tribocorrosion protocol: a pool of 106 runs, five folds, 20 to 50 points. Then an alloy is chosen."""

import numpy as np
import report

import palc
from tribocorrosion import wear

PUBLISHED_MRE = [0.028, 0.028, 0.026, 0.023, 0.022, 0.022, 0.020]
LOG_SCALES: report.Settings = {"log_inputs": wear.CURRENTS, "log_output": True}
FOLDS = 5


def alloys(n: int, seed: int) -> report.Floats:
    return palc.Study(wear.BOUNDS, strategy="lhd", budget=n, seed=seed, log_inputs=wear.CURRENTS).suggest(n)


def campaign(settings: report.Settings, repeat: int) -> palc.Study:
    """Every five repeats are the folds of one pool. All but the Latin hypercube start from the same 20 runs."""
    x = alloys(106, seed=repeat // FOLDS)
    y = wear.volume_loss_rate(x)
    held_out = np.arange(len(x)) % FOLDS == repeat % FOLDS
    test: report.Settings = {"metric": "mre", "test_x": x[held_out], "test_y": y[held_out]}
    study = palc.Study(wear.BOUNDS, candidates=x[~held_out], budget=50, n_initial=20, seed=repeat, **test, **settings)
    return study.run(wear.volume_loss_rate, progress=False)


def choose_alloy(study: palc.Study) -> None:
    """Picks the least upper bound on the loss, among alloys soft enough to form."""
    catalogue = alloys(1000, seed=99)
    catalogue = catalogue[catalogue[:, 1] <= 400]
    lower, upper = study.interval(catalogue)
    best = int(np.argmin(upper))
    print(f"\nOf {len(catalogue)} alloys that yield below 400 MPa, the safest choice is")
    for name, value in zip(study.names, catalogue[best], strict=True):
        print(f"  {name} = {value:.3g}")
    truth = wear.volume_loss_rate(catalogue)
    print(f"Predicted loss {study.predict(catalogue[best])[0]:.3g} m3/s (95%: {lower[best]:.3g} to {upper[best]:.3g})")
    print(f"The model gives {truth[best]:.3g} m3/s, and {truth.min():.3g} for the best of them")


def main() -> None:
    arguments = report.arguments(__doc__)
    methods = report.papers_strategies(kernel="rbf", **LOG_SCALES) | {
        "default, no log scales": {},
        "default": LOG_SCALES,
    }
    picture = arguments.folder / "tribocorrosion.png"
    report.compare(campaign, methods, 2 if arguments.short else 4 * FOLDS, "MRE", PUBLISHED_MRE, picture)
    choose_alloy(campaign(LOG_SCALES, 0))


if __name__ == "__main__":
    main()
