"""The examples, and the snippets in the docs."""

import re
import sys

import pytest
from support import ROOT, compile_host, octave, python, run

import palc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("target", "printed", "pictures"),
    [
        ("demo", "Latin hypercube", ["demo.png"]),
        ("example-c", "predicted 2.99", []),
        ("example-matlab", "48 observed", ["example-matlab.png"]),
        ("example-fuselage", "True stress", ["fuselage.png", "shape-control.png"]),
        ("example-tribocorrosion", "safest choice", ["tribocorrosion.png"]),
    ],
)
def test_example(target, printed, pictures):
    for name in pictures:
        (ROOT / "build" / name).unlink(missing_ok=True)
    assert printed in run("make", target, "SHORT=1")
    assert all((ROOT / "build" / name).read_bytes().startswith(b"\x89PNG") for name in pictures)


STAND_IN = """
import os, pathlib, sys
import numpy as np

calls = pathlib.Path("calls")
calls.write_text(count := (calls.read_text() if calls.exists() else "") + "x")
if len(count) == 3:
    sys.exit("diverged")
if len(count) == 6:
    os.kill(int(os.environ["HOST"]), 9)
    sys.exit()
forces = np.array(sys.argv[-10:], float)
print(*forces @ np.cos(np.outer(np.arange(1, 11), np.arange(96) / 15)) / 1e4, f"{forces[0]:.0f} " * 23040 * 6)
"""


def test_shape_control_survives_a_failed_solve_and_a_crash(tmp_path):
    (tmp_path / "solver").write_text(f"#!{sys.executable}\n{STAND_IN}")
    (tmp_path / "solver").chmod(0o755)
    code = f"addpath('{ROOT}/examples/fuselage'); setenv('HOST', num2str(getpid())); shape_control('.', 8, 1)"
    with pytest.raises(AssertionError, match="ended with -9"):
        octave(code, tmp_path, PYTHON="./solver")
    assert "True stress" in octave(code, tmp_path, PYTHON="./solver")
    study = palc.Study.load(tmp_path / "shape-control.palc")
    assert (len(study.y), len(study.failed), len((tmp_path / "calls").read_text())) == (7, 1, 11)


def snippets():
    """A page's blocks in one language make one program. A block marked `untested` needs a cluster."""
    for page in PAGES:
        for language in ("python", "matlab", "c", "cpp"):
            if blocks := re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
                yield pytest.param(language, "\n".join(blocks), id=f"{page.name}-{language}")


@pytest.mark.parametrize(("language", "code"), list(snippets()))
def test_snippet(language, code, tmp_path):
    if language == "python":
        python(code, cwd=tmp_path, MPLBACKEND="agg")
    elif language == "matlab":
        octave("set(0, 'DefaultFigureVisible', 'off');\n" + code, tmp_path)
    else:
        (tmp_path / f"snippet.{language}").write_text(code)
        run(compile_host(tmp_path / f"snippet.{language}", tmp_path / "snippet"), cwd=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\[[^\]]+\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
