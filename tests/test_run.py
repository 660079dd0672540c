"""The Python run loop."""

import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import SQUARE, campaign, step

import palc


def test_run_equals_the_loop_and_shows_progress(capsys):
    study = palc.Study(SQUARE, seed=7, n_initial=8)
    for _ in range(14):
        x = study.suggest()
        study.observe(x, step(x))
    looped = palc.Study(SQUARE, seed=7, n_initial=8).run(step, 14)
    assert (looped.x == study.x).all()
    assert "14/14" in capsys.readouterr().err
    assert looped.stop_reason == "budget"
    assert (looped.suggest() == study.suggest()).all()


def test_a_slow_run_does_not_idle_the_other_workers():
    started, rest_done = [], threading.Event()

    def simulate(x):
        started.append(x)
        if len(started) == 10:
            rest_done.set()
        if x is started[0]:
            assert rest_done.wait(60)
        return step(x)

    with ThreadPoolExecutor(3) as pool:
        study = palc.Study(SQUARE, seed=0).run(simulate, 10, executor=pool, progress=False)
    assert (len(study.y), len(study.pending)) == (10, 0)


def test_a_solver_that_raises_is_a_failed_run():
    def simulate(x):
        if x[0] > 0.8:
            raise RuntimeError("diverged")
        return step(x)

    with pytest.warns(RuntimeWarning, match="diverged"):
        study = palc.Study(SQUARE, seed=0).run(simulate, 14, progress=False)
    assert len(study.failed) + len(study.y) == 14
    assert (study.failed[:, 0] > 0.8).all()


def test_a_mistake_in_the_script_spends_no_budget():
    study = palc.Study(SQUARE, seed=7, n_initial=12)
    with pytest.raises(TypeError):
        study.run(lambda a, b: a + b, 5, progress=False)
    assert (study.run(step, 5, progress=False).x == campaign(5).x).all()


def test_a_solver_that_never_works_ends_the_run():
    study = palc.Study(SQUARE)
    with pytest.raises(palc.Error, match="every run has failed"):
        study.run(lambda x: None, 500, progress=False)
    assert len(study.failed) == 12
    study.retry(study.failed)
    assert len(study.run(step, 13, progress=False).y) == 13


def test_runs_under_way_still_report_after_an_interrupt():
    calls, release = [], threading.Event()

    def simulate(x):
        calls.append(x)
        if x is calls[0]:
            raise KeyboardInterrupt
        release.wait(60)
        return 1

    study = palc.Study(SQUARE)
    with ThreadPoolExecutor(3) as pool:
        with pytest.raises(KeyboardInterrupt):
            study.run(simulate, 9, executor=pool, progress=False)
        release.set()
    assert (len(study.y), len(study.pending)) == (2, 1)


def test_a_broken_process_pool_fails_no_point():
    study = palc.Study(SQUARE)
    dying = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os._exit, (1,))
    with dying, pytest.raises(palc.Error, match="executor broke"):
        study.run(np.sum, 6, executor=dying, progress=False)
    assert len(study.failed) == 0
    assert len(study.run(step, 6, progress=False).y) == 6


@pytest.mark.filterwarnings("ignore:the run at")
def test_dask_finishes_despite_a_killed_worker_and_a_diverging_zone(tmp_path):
    import dask

    def simulate(x):
        if x[1] > 0.8 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").write_text(repr(x.tolist()))
            os.kill(os.getpid(), 9)
        time.sleep(0.02)
        if x[0] - x[1] > 0.4:
            raise RuntimeError("diverged")
        return np.sin(5 * x[0]) + x[1]

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),  # so that the loss reaches libpalc
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster,
        Client(cluster) as client,
    ):
        study = palc.Study(SQUARE, seed=0).run(simulate, 30, executor=client, progress=False)
    assert (len(study.y) + len(study.failed), len(study.pending), study.stop_reason) == (30, 0, "budget")
    assert (tmp_path / "killed").read_text() in map(repr, study.x.tolist())
    assert 0 < len(study.failed) < 10
    assert (study.failed[:, 0] - study.failed[:, 1] > 0.4).all()


def test_a_point_that_kills_every_worker_that_dask_tries_is_a_failed_run(tmp_path):
    import dask

    study, deaths = palc.Study(SQUARE, seed=0), tmp_path / "deaths"
    deadly = study.suggest()

    def simulate(x):
        if (x == deadly).all():
            with deaths.open("a") as file:
                file.write("x")
            os.kill(os.getpid(), 9)
        return x.sum()

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster,
        Client(cluster) as client,
        pytest.warns(RuntimeWarning, match="KilledWorker"),
    ):
        study.run(simulate, 4, executor=client, progress=False)
    assert (study.failed.tolist(), len(study.y), deaths.read_text()) == ([deadly.tolist()], 3, "xx")
