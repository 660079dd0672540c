"""Many writers on one file, and run loops that others disturb."""

import subprocess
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


def test_an_index_keeps_its_run_when_another_writer_removes_one(tmp_path):
    first = palc.Study([(0, 1)], autosave=tmp_path / "s")
    first.observe(np.arange(5) / 5, [0, 1, 2, 999, 4])
    index, second = int(np.argmax(first.y)), palc.Study.load(tmp_path / "s")
    second.remove(1)
    first.correct(index, 3)
    with pytest.raises(palc.ArgumentError, match="run 2, which another writer has since removed"):
        first.remove(1)
    first.remove(-1)
    assert second.y.tolist() == [0, 2, 3]


def test_a_damaged_file_is_refused_recovered_and_kept(tmp_path):
    study = palc.Study([(0, 1)], autosave=(path := tmp_path / "s"))
    for k in range(10):
        study.observe(k / 10, k)
    path.write_bytes(damaged := path.read_bytes().replace(b'"y":4', b'"y":7'))
    with pytest.raises(palc.FileError, match="recover opens what is whole, which has 9 results"):
        palc.Study.load(path)
    with pytest.warns(UserWarning, match="runs may be missing"):
        assert 7 not in np.delete(palc.Study.load(path, recover=True, autosave=None).y, 6)
    with pytest.warns(UserWarning, match="kept as .*s.damaged-1"):
        study.observe(1, 10)
    assert (sorted(palc.Study.load(path).y), (tmp_path / "s.damaged-1").read_bytes()) == (list(range(11)), damaged)


def test_a_backup_that_is_put_back_goes_on_autosaving(tmp_path):
    campaign(2, autosave=tmp_path / "s").save(tmp_path / "backup")
    (tmp_path / "backup").replace(tmp_path / "s")
    palc.Study.load(tmp_path / "s").observe([0, 0], 0)
    assert len(palc.Study.load(tmp_path / "s").y) == 3


def test_a_save_keeps_another_studys_autosave(tmp_path):
    campaign(3, autosave=tmp_path / "s")
    with pytest.warns(UserWarning, match="another study"):
        campaign(1).save(tmp_path / "s")
    assert len(palc.Study.load(tmp_path / "s.replaced-1").y) == 3


def test_a_process_lives_through_a_backup_and_dies_despite_its_forks(tmp_path):
    script = """
import os, shutil, time
def simulate(x):
    shutil.copytree(sys.argv[1], sys.argv[1] + "-copy")
    if not os.fork():
        os.closerange(0, 3), time.sleep(30), os._exit(0)
    print(x[0], flush=True), time.sleep(60)
palc.Study([(0, 1)], autosave=sys.argv[1] + "/s").run(simulate, 1, progress=False)
"""
    (folder := tmp_path / "study").mkdir()
    with subprocess.Popen([sys.executable, "-c", "import sys, palc" + script, folder], stdout=subprocess.PIPE) as owner:
        point = float(owner.stdout.readline())
        study = palc.Study.load(folder / "s").run(sum, 2, progress=False)
        owner.kill()
    assert (len(study.y), study.pending.tolist()) == (1, [[point]])
    assert point in study.run(sum, 2, progress=False).y
