"""The examples, and the snippets in the docs."""

import re

import pytest
from support import ROOT, compile_host, octave, python, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("target", "printed", "pictures"),
    [
        ("demo", "Latin hypercube", ["demo.png"]),
        ("example-c", "predicted 2.99", []),
        ("example-matlab", "48 observed", ["example-matlab.png"]),
        ("example-fuselage", "True solve", ["fuselage.png", "shape-control.png"]),
        ("example-tribocorrosion", "safest choice", ["tribocorrosion.png"]),
    ],
)
def test_example(target, printed, pictures):
    for name in pictures:
        (ROOT / "build" / name).unlink(missing_ok=True)
    assert printed in run("make", target, "SHORT=1")
    assert all((ROOT / "build" / name).read_bytes().startswith(b"\x89PNG") for name in pictures)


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
