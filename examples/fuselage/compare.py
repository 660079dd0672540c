"""The paper's fuselage protocol: 20 Latin hypercube points, then 20 chosen from 1,000 candidates each."""

import numpy as np
import report
from tqdm import tqdm

import palc
from fuselage import solver

BOUNDS = {f"actuator {k + 1}": (-solver.MAX_FORCE, solver.MAX_FORCE) for k in range(len(solver.ACTUATORS))}
PUBLISHED_MAE = [3.858, 3.319, 4.545, 11.555, 4.693, 3.691, 3.207]


def hypercube(n: int, seed: int) -> report.Floats:
    return palc.Study(BOUNDS, strategy="lhd", budget=n, seed=seed).suggest(n)


def main() -> None:
    arguments = report.arguments(__doc__)
    print("Solving one load case for each actuator")
    model = solver.Superposition()
    test_x = hypercube(100, seed=1000)
    test_y = model.peak(test_x)

    checked = 1 if arguments.short else 5
    solved = [solver.solve(forces).peak for forces in tqdm(test_x[:checked], unit="solve")]
    mismatch = np.abs(test_y[:checked] / solved - 1).max()
    print(f"Superposition matches {checked} full solves to {mismatch:.1e}")
    if mismatch > 1e-4:
        raise SystemExit("Superposition does not hold")

    def campaign(settings: report.Settings, seed: int) -> palc.Study:
        study = palc.Study(
            BOUNDS, budget=40, n_initial=20, metric="mae", test_x=test_x, test_y=test_y, seed=seed, **settings
        )
        return study.run(model.peak, progress=False)

    methods = report.papers_strategies(kernel="matern52", n_candidates=1000)
    methods["default"] = {}
    picture = arguments.folder / "fuselage.png"
    report.compare(campaign, methods, 2 if arguments.short else 10, "MAE (psi)", PUBLISHED_MAE, picture)


if __name__ == "__main__":
    main()
