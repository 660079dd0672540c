"""What the command records, and how a user changes their mind."""

import csv
import os
import shutil
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import palc
from palc import _job, _placeholders


class Campaign:
    def __init__(self, folder):
        self.folder = folder

    def write(self, script, top="", inputs="a = [1, 2]", options="", budget=4):
        (self.folder / "s.sh").write_text(f'echo "$1" >>../../calls\n{script}\n')
        (self.folder / "c.toml").write_text(
            f'command = ["sh", "{{{{here}}}}/s.sh", "{{{{a}}}}"]\nbudget = {budget}\n{top}\n[inputs]\n{inputs}\n'
            f"[options]\nseed = 1\neffort = 0\n{options}\n"
        )

    def __call__(self, verb, *words, status=0, given=None, **environment):
        command = [sys.executable, "-m", "palc", verb, "c.toml", *words]
        done = subprocess.run(
            command,
            cwd=self.folder,
            input=given,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=90,
        )
        assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
        return done.stdout + done.stderr

    @property
    def study(self):
        return palc.Study.load(self.folder / "c.palc", autosave=None)

    @property
    def calls(self):
        return len((self.folder / "calls").read_text().split())


@pytest.fixture
def c(tmp_path):
    return Campaign(tmp_path)


def test_a_plain_or_a_bare_width_fits_and_has_a_point():
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=2000) * 10.0 ** rng.integers(-30, 30, 2000)).tolist():
        for style, width, error in ("", 16, 1e-9), ("8", 8, 0.05):
            run = _placeholders.rounded(value, [style])
            text = _placeholders.spell(run, style)
            assert (len(text) <= width, "." in text, float(text)) == (True, True, run)
            assert run == pytest.approx(value, rel=error, abs=0)
    assert [_placeholders.spell(value, "") for value in (1e-5, 3.0, 0.1, 7)] == ["1.0e-05", "3.0", "0.1", "7"]


def test_the_recorded_point_is_the_one_that_was_run(c):
    (c.folder / "deck").write_text("\ufeffy {{a:.3f}} at= {{a}}\r\n", "utf-16-le")
    c.write("cp deck results.txt", 'templates = ["deck"]', "a = [0.0004, 0.0046]", budget=6)
    assert "rounds a by up to" in c("run")
    assert c.study.x.ravel().tolist() == c.study.y.tolist()
    assert set(c.study.y) <= {0.001, 0.002, 0.003, 0.004}
    assert not len(c.study.pending)


def test_templates_keep_their_folders(c):
    for name in ("case/0/U", "case/system/U", "decks/wing"):
        (c.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (c.folder / name).write_text(f"{name} {{{{id}}}}")
    (c.folder / "case/mesh").write_bytes(b"\0\1{{\2}}")
    c.write("echo y 1 >results.txt", 'templates = ["case", "decks/wing"]', budget=1)
    c("run")
    made = {name: (c.folder / "c-runs/0001" / name).read_text() for name in ("case/0/U", "wing", "case/mesh")}
    assert made == {"case/0/U": "case/0/U 1", "wing": "decks/wing 1", "case/mesh": "\0\1{{\2}}"}


def test_edits_take_effect(c):
    script = 'printf "y $1\\nz $1\\nf 1 $1\\n" >results.txt'
    c.write(script, options='goal = "maximize"\nlimits = { y = [0, 9] }')
    c("run")
    outputs = 'outputs = ["z", "y", { name = "f", shape = 2 }]'
    c.write(script, outputs, "b = [0, 5]\na = [1, 2]", "log_output = true")
    assert "[earlier]" in c("run", status=1)
    c.write(script, outputs, "b = [0, 5]\na = [1, 2]\n[earlier]\nb = 3", "log_output = true", budget=5)
    assert "f[2]" in c("status", "--field", "f")
    assert c.study.names == ("a",)  # looking changes nothing
    said = c("run")
    assert ("maximize" in said, "log_output" in said, c.calls) == (False, True, 5)
    b, a = c.study.x.T
    assert (b[:4].tolist(), c.study.y.tolist()) == ([3] * 4, np.c_[a, a].tolist())
    assert c.study.results("f")[:, 1].tolist() == a.tolist()
    (row,) = csv.DictReader(c("predict", "-", "--field", "f", given=f"a,b\n{a[0]},3").splitlines())
    assert float(row["f[2]"]) == pytest.approx(a[0], abs=0.01)
    c.write(script, inputs="b = [0, 5]\na = [1, 2]")
    assert '"z" is gone' in c("run", status=1)


def test_starting_over_leaves_the_old_folders_alone(c):
    c.write("echo y 1000 >results.txt")
    c("run")
    (c.folder / "c.palc").unlink()
    c.write("echo y $1 >results.txt")
    assert "c-runs/earlier-1" in c("run")
    assert c.study.y.max() <= 2
    assert (c.folder / "c-runs/earlier-1/0004/results.txt").read_text() == "y 1000\n"


@pytest.mark.parametrize("accident", ["older", "deleted", "cut"])
def test_the_folders_give_back_what_the_file_has_lost(accident, c):
    c.write("echo y $1 >results.txt", budget=2)
    c("run")
    shutil.copy(path := c.folder / "c.palc", c.folder / "backup")
    c.write("echo y $1 >results.txt", budget=5)
    c("run")
    c("remove", "1")
    results = sorted(c.study.y) if accident == "cut" else None
    if accident == "older":
        shutil.copy(c.folder / "backup", path)
    elif accident == "deleted":
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:-900])
        assert "palc reread recovers" in c("run", status=1)
    c("run" if accident == "older" else "reread")
    assert (c.calls, c.study.x.ravel().tolist()) == (5, c.study.y.tolist())
    assert set(results or c.study.y) <= set(c.study.y)
    assert len(c.study.y) == 5


def test_a_solver_that_never_works_is_stopped_and_mended(c):
    c.write("echo y $1 >out.txt", inputs="a = [1, 2]\nb = [1, 2]", budget=60)
    assert "left no results.txt in c-runs/check" in c("check", status=1)
    assert "c-runs/0005" in c("run", status=1)
    assert c.calls == 6
    c.write("echo y 1000 >out.txt", 'results = "out.txt"', "a = [1, 2]\nb = [1, 2]", budget=5)
    assert "y = 1000.0" in c("check")
    assert "5 runs changed" in c("reread")
    c("retry", "2")
    assert "no run with the id 9" in c("remove", "9", status=1)
    c("run")
    runs = c.study.to_frame(ids=True).set_index("id")
    assert (runs["y"] == runs["a"].where(runs.index != 2, 1000)).all()
    table = c("status", "--runs").replace(",1000,", ",1.5,")
    assert "recorded 0 runs, corrected 1, unchanged 4" in c("observe", "-", given=table)
    assert c.study.y.max() <= 2


def test_a_time_limit_ends_every_child_and_the_queued_job(c):
    (fakes := c.folder / "bin").mkdir()
    for name, script in (
        ("scancel", f'echo "$@" >{c.folder}/cancelled'),
        ("squeue", f"echo 8 {c.folder}/c-runs/0001; echo 9 /"),
    ):
        (fakes / name).write_text(f"#!/bin/sh\n{script}\n")
        (fakes / name).chmod(0o755)
    script = "echo Submitted batch job 7; (setsid sh -c 'trap \"\" TERM; echo $$ >pid; sleep 60' &); sleep 60"
    c.write(script, "time_limit = 1", budget=1)
    assert "time limit" in c("run", status=1, PATH=f"{fakes}:{os.environ['PATH']}")
    assert (c.folder / "cancelled").read_text() == "7 8\n"
    assert int((c.folder / "c-runs/0001/pid").read_text()) not in _job.processes()


def test_a_daemon_that_the_solver_leaves_holds_nothing_up(c):
    c.write("sleep 40 & echo $! >../../pid; sleep 1; echo y 1 >results.txt", budget=1)
    with subprocess.Popen([sys.executable, "-m", "palc", "run", "c.toml"], cwd=c.folder) as first:
        while not (c.folder / "pid").exists() and first.poll() is None:
            time.sleep(0.02)
        first.kill()
    c("run")
    assert int((c.folder / "pid").read_text()) in _job.processes()
    assert (c.calls, c.study.y.tolist()) == (1, [1])


def test_a_backup_does_not_undo_a_retry_and_reading_again_keeps_a_correction(c):
    c.write("echo y 1 >results.txt")
    c("run")
    shutil.copy(c.folder / "c.palc", c.folder / "backup")
    c.write("echo y 2 >results.txt")
    c("retry", "2")
    c("run")
    shutil.copy(c.folder / "backup", c.folder / "c.palc")
    assert "run 2 (y 1 → 2)" in c("run")
    palc.Study.load(c.folder / "c.palc").correct(0, 9.0)
    assert "run 1 keeps its correction" in c("reread")
    assert c.study.y.tolist() == [9, 2, 1, 1]
    c("reread", "1")
    assert (c.study.y.tolist(), c.calls) == ([1, 2, 1, 1], 5)


def test_a_run_that_cannot_be_made_again_keeps_its_result(c):
    c.write("echo y 1 >results.txt", budget=2)
    c("run")
    c.write("echo y 1 >results.txt", inputs="a = [1.999, 2]", budget=2)
    assert "now leave them out" in c("retry", "1", status=1)
    assert len(c.study.y) == 2


def test_a_larger_pool_repeats_no_rounded_run(c):
    (c.folder / "deck").write_text("y {{a:.1f}}\n")
    for pool in "[1.12], [1.46]", "[1.9], [1.12], [1.46]":
        c.write("cp deck results.txt", 'templates = ["deck"]', options=f"candidates = [{pool}]")
        c("run")
    assert sorted(c.study.y) == [1.1, 1.5, 1.9]


def test_simultaneous_saves_keep_both_results(tmp_path):
    for trial in range(10):
        palc.Study({"a": (0, 1)}).save(path := tmp_path / f"{trial}.palc")
        copies, barrier = [palc.Study.load(path) for _ in range(2)], threading.Barrier(2)
        for value, study in enumerate(copies):
            study.observe([[value]], [value])
        with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda study, path=path, barrier=barrier: (barrier.wait(), study.save(path)), copies))
        assert sorted(palc.Study.load(path).y) == [0, 1]


def test_each_run_may_bring_its_own_time_steps(c):
    squares = 'awk -v a="$1" \'BEGIN { print "t = 0 0.3 0.4 0.7 1"; print "T =", 0, .09*a, .16*a, .49*a, a }\''
    c.write(f"{squares} >results.txt", top='outputs = [{name = "T", where = [0, 0.5, 1], at = "t"}]', budget=2)
    c("run")
    np.testing.assert_allclose(c.study.results("T"), c.study.x * [0, 0.25, 1], atol=1e-4)
