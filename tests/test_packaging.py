"""What users install, used outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import time
import tomllib
import zipfile

import pytest
from support import ROOT, campaign, octave, printed_points, run

import palc

LICENCES = {"libpalc.txt", "openblas.txt", "go.txt", "go-text.txt", "gonum.txt", "gonum-netlib.txt"}
CAMPAIGN = "import palc; print(len(palc.Study([(0, 1)]).run(sum, 12).y), palc.library_path())"


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run("make", "dist", f"DIST={folder}")
    return folder


def path_without(prefixes, folder):
    """A PATH with the system's other tools."""
    (folder / "bin").mkdir()
    for tool in os.scandir("/usr/bin"):
        if not tool.name.startswith(prefixes):
            (folder / "bin" / tool.name).symlink_to(tool.path)
    return str(folder / "bin")


@pytest.fixture
def no_go(tmp_path):
    return path_without("go", tmp_path)


def pip_campaign(source, folder, **environment):
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder / "site", source, **environment)
    printed = run(sys.executable, "-c", CAMPAIGN, cwd=folder, PYTHONPATH=str(folder / "site"), **environment)
    assert printed.split() == ["12", str(folder / "site/palc/libpalc.so")]


def test_the_versions_agree():
    assert palc.version() == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_the_c_archive_with_pkg_config(dist, tmp_path, no_go):
    with tarfile.open(next(dist.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path)
    (prefix,) = tmp_path.glob("libpalc-*")
    assert set(os.listdir(prefix / "share/doc/palc")) == LICENCES
    flags = run("pkg-config", "--cflags", "--libs", "palc", PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig")).split()
    run("cc", ROOT / "tests/c/safety.c", *flags, "-lm", "-pthread", cwd=tmp_path, PATH=no_go)
    printed = run("./a.out", "points", cwd=tmp_path, PATH=no_go, LD_LIBRARY_PATH=str(prefix / "lib"))
    assert (printed_points(printed) == campaign().x).all()


def test_the_wheel_runs_calculix_and_survives_a_kill(dist, tmp_path, no_go):
    (wheel,) = dist.glob("*.whl")
    assert {f"palc/licences/{name}" for name in LICENCES} <= set(zipfile.ZipFile(wheel).namelist())
    pip_campaign(wheel, tmp_path, PATH=no_go)
    example = shutil.copytree(ROOT / "examples/calculix", tmp_path / "example")
    command, site = [tmp_path / "site/bin/palc", "run", example / "column.toml"], str(tmp_path / "site")
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": site}) as killed:
        while not (example / "column-runs/0005").exists() and killed.poll() is None:
            time.sleep(0.02)
        killed.kill()
    assert "24 observed" in run(*command, cwd=tmp_path, PYTHONPATH=site)
    assert [log.read_text().count("Job finished") for log in example.glob("column-runs/*/log.txt")] == [1] * 24
    assert "sway" in (example / "column.html").read_text()


def test_the_matlab_folder(dist, tmp_path, no_go):
    toolbox = shutil.copytree(dist / "palc-matlab", tmp_path / "a toolbox")
    assert set(os.listdir(toolbox / "licences")) == LICENCES
    code = "study = palc.Study(0, 1); study.run(@sin, 12); disp(study)"
    assert "12 observed" in octave(code, tmp_path, toolbox, PATH=no_go)


def test_cmake_finds_the_installed_package(tmp_path):
    run("make", "install", f"DESTDIR={tmp_path}/stage", "PREFIX=/opt/palc")
    shutil.copytree(ROOT / "examples/cpp", tmp_path / "project")
    run("cmake", "-S", "project", "-B", "built", f"-DCMAKE_PREFIX_PATH={tmp_path}/stage/opt/palc", cwd=tmp_path)
    run("cmake", "--build", "built", cwd=tmp_path)
    printed = run(tmp_path / "built/snap_through")
    active, passive = re.search(r"runs: ([\d.]+), against ([\d.]+)", printed).groups()
    assert float(active) < float(passive) / 2
    sags = re.findall(r"sag ([\d.]+) with the surrogate, ([\d.]+)", printed)
    assert len(sags) == 4
    assert all(abs(float(quick) - float(exact)) < 0.01 for quick, exact in sags)


def test_pip_builds_from_git_without_apt_or_make(tmp_path):
    """The working tree is committed to a repository of its own, so nothing already built can help."""
    unbuilt = shutil.ignore_patterns(".git", "build", "*.so", "__pycache__", ".*_cache")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=unbuilt)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        run("git", *command, cwd=source)
    tools = path_without(("apt", "dpkg", "make", "sudo"), tmp_path)
    pip_campaign(f"git+file://{source}", tmp_path, PATH=f"{ROOT}/build/bin:{tools}")
    assert set(os.listdir(tmp_path / "site/palc/licences")) == LICENCES - {"openblas.txt"}
