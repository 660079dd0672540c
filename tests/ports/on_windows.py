"""What test_ports.py runs in a Windows Python, with the wheel installed."""

import os
import signal
import stat
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from support import SQUARE, campaign, step

import palc


def test_a_campaign_autosaves_to_a_path_with_spaces_and_accents(tmp_path):
    path = tmp_path / "Études de José" / "aile Δp.palc"
    path.parent.mkdir()
    study = campaign(20, autosave=path)
    assert palc.library_path().endswith("libpalc.dll")
    assert sorted(os.listdir(path.parent)) == [f".{path.name}.lock", path.name]
    assert (palc.Study.load(path, autosave=None).suggest() == study.suggest()).all()
    assert abs(study.predict([0.3, 0.3]) - step(np.array([0.3, 0.3]))) < 0.1


WRITER = """
import sys, palc
study = palc.Study.load(sys.argv[1])
for k in range(15):
    study.observe(study.suggest(), 100 * int(sys.argv[2]) + k)
"""


def test_three_writers_lose_nothing(tmp_path):
    study = palc.Study(SQUARE, strategy="random", autosave=tmp_path / "s")
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, tmp_path / "s", str(w)]) for w in range(3)]
    assert [writer.wait(120) for writer in writers] == [0, 0, 0]
    assert sorted(study.y) == [100 * w + k for w in range(3) for k in range(15)]
    assert len(np.unique(study.x, axis=0)) == 45


def test_a_read_only_file_is_spared(tmp_path):
    (tmp_path / "s").write_text("mine")
    (tmp_path / "s").chmod(stat.S_IREAD)
    with pytest.raises(palc.FileError):
        palc.Study(SQUARE).save(tmp_path / "s")
    assert (tmp_path / "s").read_text() == "mine"


def test_ctrl_c_cancels():
    x = np.random.default_rng(0).random((3000, 12))
    study = palc.Study([(0, 1)] * 12, seed=0)
    study.observe(x, np.sin(9 * x).sum(1))
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        study.suggest()
    assert time.monotonic() - began < 5
    assert len(study.pending) == 0
