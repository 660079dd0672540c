"""Saving, loading and autosave."""

import copy
import json
import os
import pickle
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import ROOT, SQUARE, campaign, python, state, step

import palc

FIXTURE = ROOT / "tests/fixtures/format-1.palc"


def halves(x):
    return x.sum(1) > 1


@pytest.mark.parametrize("options", [{}, {"partition": "gradient"}, {"strategy": "random"}, {"partition": halves}])
def test_a_resumed_study_equals_an_uninterrupted_one(options, tmp_path):
    study = campaign(37, **options)
    x = study.suggest(3)
    study.fail(x[0])
    study.retry(x[1])
    study.save(tmp_path / "s")
    copies = [palc.Study.load(tmp_path / "s", **options), pickle.loads(pickle.dumps(study)), copy.copy(study)]
    study.run(step, 43, progress=False)
    for other in copies:
        assert len(other.y) == 37
        assert state(other.run(step, 43, progress=False)) == state(study)


def test_a_partition_function_must_be_given_again(tmp_path):
    campaign(3, partition=halves).save(tmp_path / "s")
    with pytest.raises(palc.ArgumentError, match="give it again"):
        palc.Study.load(tmp_path / "s")
    assert palc.Study.load(tmp_path / "s", partition=halves, budget=9).region([[0, 0], [1, 1]]).tolist() == [0, 1]


def assert_holds_all_of(saved, earlier):
    """Later formats add the identities of the study and of its runs, and change nothing else."""
    saved, earlier = json.loads(saved.read_bytes()), json.loads(earlier.read_bytes())
    runs = [run for key in ("observed", "pending", "waiting", "failed") for run in saved[key]]
    assert sorted(run.pop("id") for run in runs) == list(range(1, saved.pop("last_id") + 1))
    assert len({run.pop(key) for run in runs for key in ("key", "stamp", "sum")}) == 3 * len(runs)
    assert {key: saved[key] for key in earlier} == earlier | {"version": 4}


def test_format_1_opens_whole(tmp_path):
    study = palc.Study.load(FIXTURE)
    assert (study.names, study.seed, study.y[0]) == (("mach", "Δp"), 2**63 + 5, 4.6895826357439425)
    study.save(tmp_path / "s")
    assert_holds_all_of(tmp_path / "s", FIXTURE)
    assert study.suggest().tolist() == [0.734, 17.01]


def test_format_2_opens_whole(tmp_path):
    path = FIXTURE.with_name("format-2.palc")
    study = palc.Study.load(path)
    study.save(tmp_path / "s")
    assert_holds_all_of(tmp_path / "s", path)
    assert (study.outputs, study.bounds[0].tolist(), np.isnan(study.y).sum()) == (("stress", "mass"), [1, 50], 1)
    assert study.best().inputs["alloy"] in ("steel", "brass", "titanium")


def test_format_3_opens_whole():
    study = palc.Study.load(FIXTURE.with_name("format-3.palc"), autosave=None)
    place, load, level = study.x.T[:, :, None]
    sag = load * np.exp(-((6 * (np.linspace(0, 1, 9) - place)) ** 2)) * (0.9 + 0.1 * level)
    np.testing.assert_allclose(study.results("sag"), sag, rtol=1e-14)
    runs = study.to_frame(status=True, ids=True)
    assert (len(sag), sorted(runs["id"]), runs["reason"].iloc[15]) == (15, list(range(1, 18)), "no licence")
    assert (study.results("peak") == study.results("sag").max(1)).all()


def test_format_4_opens_whole():
    study = palc.Study.load(FIXTURE.with_name("format-4.palc"), autosave=None)
    place, load = study.x.T[:, :, None]
    sag = load * np.exp(-((6 * (np.linspace(0, 1, 9) - place)) ** 2))
    np.testing.assert_allclose(study.results("sag"), sag, rtol=1e-14)
    runs = study.to_frame(status=True, ids=True)
    assert (runs["id"].tolist(), runs["reason"].iloc[11]) == ([1, 2, 3, *range(5, 15)], "no licence")
    assert study.results("mass").tolist() == [7, *(place + load).ravel()[1:]]


@pytest.mark.parametrize("damage", [lambda search: None, lambda search: [search[0][:-40]], lambda search: {"a": 1}])
def test_a_damaged_search_is_made_again(damage, tmp_path):
    study = campaign(20, effort=0.1)
    study.suggest()
    content = json.loads(state(study))
    (tmp_path / "s").write_text(json.dumps(content | {"search": damage(content["search"])}))
    assert (palc.Study.load(tmp_path / "s").suggest() == study.suggest()).all()


def test_doubles_are_exact(tmp_path):
    y = np.array([5e-324, -0.0, 0.1 + 0.2, 1e150, np.pi * 1e-200])
    study = palc.Study([(0, 1)])
    study.observe(np.random.default_rng(0).random(5), y)
    study.save(tmp_path / "s")
    loaded = palc.Study.load(tmp_path / "s")
    assert (loaded.x.tobytes(), loaded.y.tobytes()) == (study.x.tobytes(), y.tobytes())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_from_an_editor_loads(encoding, tmp_path):
    text = json.dumps(
        json.loads(FIXTURE.read_bytes(), parse_int=float), indent="\t", sort_keys=True, ensure_ascii=False
    )
    (tmp_path / "s").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert state(palc.Study.load(tmp_path / "s")) == state(palc.Study.load(FIXTURE))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:700], "cut short, after 700 bytes"),
        (lambda text: b"", "empty"),
        (lambda text: b"x,y\n1,2\n", "not a study"),
        (lambda text: b'{"cells": []}', "not a study"),
        (lambda text: text.replace("Δ".encode(), b"\xc4"), "not UTF-8"),
        (lambda text: text.replace(b'"version": 1', b'"version": 99, "novel": 0'), "version 99, newer"),
        (lambda text: text.replace(b'"observed"', b'"obsreved"'), "obsreved"),
        (lambda text: text.replace(b'[0.842,19.7],"y', b'[null,19.7],"y'), r'line \d+, at the key "x": null'),
        (lambda text: text.replace(b"4.6895826357439425", b'"n/a"'), r'line \d+, at the key "y": "n/a"'),
        (lambda text: text.replace(b'"pool_row":10', b'"pool_row":99'), "observed run 1: pool_row 99"),
        (lambda text: text.replace(b'"budget"', b'"autosave": "other", "budget"'), "autosave cannot"),
    ],
)
def test_a_damaged_file_names_its_fault(damage, message, tmp_path):
    (tmp_path / "s").write_bytes(damage(FIXTURE.read_bytes()))
    with pytest.raises(palc.FileError, match=message):
        palc.Study.load(tmp_path / "s")


def test_paths_that_cannot_serve(tmp_path):
    with pytest.raises(palc.FileError, match="no such file"):
        palc.Study.load(tmp_path / "missing")
    with pytest.raises(palc.FileError, match="not a regular file"):
        campaign(1).save(tmp_path)
    with pytest.raises(palc.FileError, match="no such file"):
        palc.Study(SQUARE, autosave=tmp_path / "missing/s")
    with open(tmp_path / "huge", "wb") as sparse:
        sparse.truncate(3 << 30)
    with pytest.raises(palc.FileError, match="not a study"):
        palc.Study.load(tmp_path / "huge")


def test_saving_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    campaign(2).save(tmp_path / "link")
    assert (len(palc.Study.load(tmp_path / "real").y), (tmp_path / "real").stat().st_mode & 0o777) == (2, 0o600)


def test_saving_follows_links_as_the_system_does(tmp_path):
    (tmp_path / "deep/er").mkdir(parents=True)
    (tmp_path / "folder").symlink_to("deep/er")
    (tmp_path / "dangling").symlink_to("later")
    for path in ("folder/../z", "dangling"):
        campaign(1).save(f"{tmp_path}/{path}")
    assert (tmp_path / "dangling").is_symlink()
    assert len(palc.Study.load(tmp_path / "later").y) == len(palc.Study.load(tmp_path / "deep/z").y) == 1


def test_saving_spares_a_read_only_file_and_keeps_the_group(tmp_path):
    path, group = tmp_path / "s", max(os.getgroups()) if os.getuid() else 12345
    path.write_text("mine")
    os.chown(path, -1, group)
    path.chmod(0o444)
    with pytest.raises(palc.FileError, match="read-only"):
        campaign(1).save(path)
    assert path.read_text() == "mine"
    path.chmod(0o644)
    campaign(1).save(path)
    assert path.stat().st_gid == group


def test_autosave_follows_its_own_file_and_spares_others(tmp_path):
    path = tmp_path / "s"
    study = campaign(3, autosave=path)
    with pytest.raises(palc.FileError, match="exists; load it"):
        palc.Study(SQUARE, autosave=path)
    study.save(tmp_path / "backup")
    for other in (copy.deepcopy(study), palc.Study.load(path, autosave=None), palc.Study.load(tmp_path / "backup")):
        other.observe([0, 0], 0)
    assert len(palc.Study.load(path).y) == len(palc.Study.load(tmp_path / "backup").y) == 3
    palc.Study.load(path).observe([0, 0], 0)
    assert len(palc.Study.load(path).y) == 4


def test_a_full_disk_loses_nothing(tmp_path):
    """A limit on file size makes writes fail part-way, as a full disk does."""
    python(
        """
import os, resource, pytest
path = sys.argv[1] + "/s"
study = palc.Study([(0, 1)], autosave=path)
study.observe(0.1, 1)
study.save(path)
earlier = open(path, "rb").read()
resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier), -1))
with pytest.raises(palc.NotSavedError, match="has taken this"):
    study.observe(0.2, 2)
with pytest.raises(palc.FileError, match="too large"):
    study.suggest()
assert (open(path, "rb").read(), sorted(os.listdir(sys.argv[1])), len(study.pending)) == (earlier, [".s.lock", "s"], 0)
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
study.observe(0.3, 3)
assert palc.Study.load(path).y.tolist() == [1, 2, 3]
""",
        tmp_path,
    )


OBSERVER = """
import sys, palc
study = palc.Study.load(sys.argv[1])
for n in range(len(study.y), 10_000):
    study.observe(n / 10_000, n)
    print(n, flush=True)
"""


def test_fifty_kills_lose_no_acknowledged_result(tmp_path):
    def kill_repeatedly(seed):
        path, rng = tmp_path / str(seed), random.Random(seed)
        palc.Study([(0, 1)], autosave=path)
        for _ in range(25):
            with subprocess.Popen([sys.executable, "-c", OBSERVER, path], stdout=subprocess.PIPE) as child:
                first = child.stdout.readline()
                time.sleep(0.03 * rng.random())
                child.kill()
                acknowledged = int((first + child.stdout.read()).split()[-1])
            y = palc.Study.load(path).y
            assert len(y) > acknowledged
            assert (y == np.arange(len(y))).all()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(kill_repeatedly, range(2)))
