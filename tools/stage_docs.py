"""Gathers the manual, the files that it links to and the reference pages into one folder, for MkDocs."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES, FOLDERS = ["README.md", "LICENSE"], ["docs", "include", "examples", "tests/fixtures"]
# The comment lines that follow the line which defines a class or a function.
HELP = re.compile(r"^ *(?:classdef|function) (?:.*\.\.\.\n)*.*\n((?: *%.*\n)+)", re.MULTILINE)


def python_reference() -> str:
    return "# Python reference\n\n" + "".join(f"::: {module}\n\n" for module in ("palc", "palc.plot", "palc.sklearn"))


def help_texts(source: Path) -> Iterator[str]:
    """Those of a MATLAB file. By MATLAB's custom, each begins with its name in capitals."""
    for comment in HELP.findall(source.read_text(encoding="utf-8")):
        text = textwrap.dedent(re.sub(r"(?m)^ *%", "", comment))
        if re.match(r"[A-Z]+  ", text):
            yield text


def matlab_reference() -> str:
    package = ROOT / "bindings/matlab/+palc"
    titles = {source: f"palc.{source.stem}" for source in sorted(package.glob("*.m")) if source.stem != "Contents"}
    titles[package / "+internal/Predictor.m"] = "The methods that a Study and a Surrogate share"
    page = "# MATLAB reference\n\nThese are the texts that `help` shows.\n"
    for source, title in titles.items():
        page += f"\n## {title}\n" + "".join(f"\n```text\n{text}```\n" for text in help_texts(source))
    return page


def stage(folder: Path) -> None:
    folder.mkdir(parents=True)
    for name in FILES:
        shutil.copy(ROOT / name, folder)
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "docs/python-reference.md").write_text(python_reference(), encoding="utf-8")
    (folder / "docs/matlab-reference.md").write_text(matlab_reference(), encoding="utf-8")


if __name__ == "__main__":
    stage(Path(sys.argv[1]))
