"""Many writers on one file, and run loops that others disturb."""

import sys
import warnings

import numpy as np
import pytest
from support import ROOT, SQUARE, campaign, python

import palc


def test_killed_writers_lose_nothing(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    from writers import massacre

    found = massacre(tmp_path, processes=4, budget=24, period=1.5, seconds=0.5)
    assert found["results"] == found["different points"] == 24
    assert found["not there once"] == 0
    assert found["reported"] >= 24 - found["kills"]


def test_two_writers_share_runs_and_options(tmp_path):
    first = palc.Study(SQUARE, seed=1, autosave=tmp_path / "s")
    second = palc.Study.load(tmp_path / "s")
    x, other = first.suggest(), second.suggest()
    assert not np.array_equal(x, other)
    second.observe(x, 1)
    first.configure(budget=2)
    first.fail(other, "no mesh")
    for study in (first, second, palc.Study.load(tmp_path / "s")):
        table = study.to_frame(True, ids=True)
        assert table[["status", "id", "reason"]].values.tolist() == [["observed", 1, ""], ["failed", 2, "no mesh"]]
        assert study.stop_reason == "budget"


def test_a_save_keeps_results_that_it_has_not_seen(tmp_path):
    campaign(4).save(tmp_path / "s")
    first, second = palc.Study.load(tmp_path / "s"), palc.Study.load(tmp_path / "s")
    first.observe([0.1, 0.1], 101)
    first.save(tmp_path / "s")
    second.remove(0)
    second.observe([0.2, 0.2], 102)
    with pytest.warns(UserWarning, match="1 result"):
        second.save(tmp_path / "s")
    assert sorted(palc.Study.load(tmp_path / "s").y) == sorted([*campaign(4).y[1:], 101, 102])


def test_a_run_outlasts_a_drive_that_blinks(tmp_path):
    (folder := tmp_path / "drive").mkdir()
    study = palc.Study(SQUARE, seed=1, autosave=folder / "s")

    def simulate(x):
        if len(study.y) == 2:
            folder.rename(tmp_path / "away")
        if len(study.y) == 5:
            (tmp_path / "away").rename(folder)
        return x.sum()

    with warnings.catch_warnings(record=True, action="always") as told:
        study.run(simulate, 8, progress=False)
    assert any("tries again" in str(each.message) for each in told)
    assert len(palc.Study.load(folder / "s").y) == 8


def test_a_suggestion_from_elsewhere_leaves_the_budget():
    study, calls = palc.Study(SQUARE, seed=1, effort=0), []

    def simulate(x):
        calls.append(x)
        if len(calls) == 6:
            study.suggest()
        return x.sum() if len(calls) < 9 else sys.exit("past the budget")

    assert len(study.run(simulate, 6, progress=False).y) == 6


def test_a_bad_pending_point_does_not_block_a_resumed_campaign():
    study = campaign(5)
    stuck = study.suggest()
    with pytest.warns(RuntimeWarning, match="KeyError"):
        study.run(lambda x: {}["stress"] if (x == stuck).all() else 1, 9, progress=False)
    assert (len(study.y), study.failed.tolist()) == (8, [stuck.tolist()])


def test_answers_follow_a_change_that_keeps_the_counts():
    study = palc.Study([(0, 1)], seed=0, partition="none", goal="minimize")
    study.observe(x := np.linspace(0, 1, 9), (x - 0.25) ** 2)
    assert study.best().x[0] == pytest.approx(0.25, abs=0.02)
    study.correct(7, -5)
    assert study.best().x[0] == pytest.approx(0.875, abs=0.05)


@pytest.mark.parametrize("variable", ["OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"])
def test_a_job_keeps_to_the_cores_that_it_was_granted(variable):
    script = """
import time
study, x = palc.Study([(0, 1)] * 4, effort=0.1), np.random.default_rng(0).random((40, 4))
study.observe(x, np.sin(5 * x).sum(1))
wall, busy = time.perf_counter(), time.process_time()
study.suggest()
print((time.process_time() - busy) / (time.perf_counter() - wall))
"""
    assert float(python(script, **{variable: "1"}, OPENBLAS_NUM_THREADS="1")) < 1.15
