"""Tables of earlier runs, and solvers that break."""

import numpy as np
import pandas as pd
import pytest
from support import SQUARE, campaign, step

import palc

BOUNDS = {"modulus": (60e9, 80e9), "load": (0, 1)}


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    return pd.DataFrame({"modulus": rng.uniform(60e9, 80e9, 12), "load": rng.random(12), "y": rng.random(12)})


def test_empty_results_become_failed_runs_and_come_back(table):
    table.loc[[2, 7], "y"] = np.nan
    study, again = palc.Study(BOUNDS, effort=0), palc.Study(BOUNDS)
    with pytest.raises(palc.ArgumentError, match='missing="fail"'):
        study.observe(table, table["y"])
    study.observe(table)
    study.suggest()
    runs = study.to_frame(status=True)
    assert runs["status"].value_counts().to_dict() == {"observed": 10, "failed": 2, "pending": 1}
    again.observe(runs)
    assert (again.y.tolist(), again.failed.tolist()) == (study.y.tolist(), study.failed.tolist())


@pytest.mark.parametrize(
    ("mistake", "message", "kept"),
    [
        (lambda study, table: study.observe(table.assign(modulus=table["modulus"] / 1e9)), "modulus.*units", 12),
        (lambda study, table: study.observe(table, table["y"][::-1]), "different indexes", 12),
        (lambda study, table: [study.observe(table), study.observe(table)], "given twice", 24),
        (lambda study, table: [study.observe(table), study.run(sum, 10, progress=False)], "budget of 22", 12),
    ],
)
def test_a_likely_mistake_warns_and_loses_nothing(mistake, message, kept, table):
    study = palc.Study(BOUNDS)
    with pytest.warns(UserWarning, match=message):
        mistake(study, table)
    assert len(study.y) == kept


@pytest.mark.filterwarnings("ignore:the run at")
def test_a_broken_solver_ends_the_run_and_closes_no_zone(tmp_path):
    study = campaign(14, effort=0.05)
    with pytest.raises(palc.Error, match="seems to be broken"):
        study.run(lambda x: (tmp_path / "missing").read_text(), 60, progress=False)
    assert len(study.failed) < 10
    assert study.failure_probability(study.failed).max() == 0
    study.retry(study.failed)
    assert len(study.run(step, 24, progress=False).y) == 24


def test_known_noise_tells_precise_runs_from_noisy_ones():
    rng = np.random.default_rng(0)
    x, at, sd = rng.random((60, 2)), rng.random((500, 2)), np.resize([0, 0.5], 60)
    y, errors = np.sin(3 * x.sum(1)) + sd * rng.standard_normal(60), []
    for noise in (None, sd):
        study = palc.Study(SQUARE, seed=0, effort=0.2)
        study.observe(x, y, noise_sd=noise)
        errors.append(np.std(study.predict(at) - np.sin(3 * at.sum(1))))
    assert errors[1] < errors[0] / 10
