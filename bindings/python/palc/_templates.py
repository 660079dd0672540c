"""The files and the command of a run, with their placeholders filled in."""

import codecs
import collections
import dataclasses
import os
import re
import shutil
import sys
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _placeholders
from ._campaign import Campaign
from ._convert import Floats
from ._errors import ArgumentError, FileError
from ._study import Study


@dataclasses.dataclass(frozen=True)
class Template:
    source: Path
    text: str | None  # None if it has no placeholder, and is copied as it is
    encoding: str

    @classmethod
    def read(cls, source: Path) -> "Template":
        if source.is_dir():
            return cls(source, None, "")
        data = source.read_bytes()
        little, big = data.startswith(codecs.BOM_UTF16_LE), data.startswith(codecs.BOM_UTF16_BE)
        if b"\0" in data and not (little or big):
            little, big = b"{\0{\0" in data and not any(data[1:64:2]), b"\0{\0{" in data and not any(data[:64:2])
            if not (little or big):
                return cls(source, None, "")
        encoding = "utf-16-le" if little else "utf-16-be" if big else "utf-8"
        try:
            text = data.decode(encoding)
        except UnicodeError:
            encoding = "cp1252"
            text = data.decode(encoding, "surrogateescape")
        return cls(source, text if _placeholders.PLACEHOLDER.search(text) else None, encoding)

    def write(self, path: Path, values: Mapping[str, Any]) -> None:
        if self.source.is_dir():
            path.mkdir(parents=True, exist_ok=True)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        if self.text is None:
            shutil.copyfile(self.source, path)
        else:
            path.write_bytes(self.encode(_placeholders.fill(self.text, values, str(self.source))))
        path.chmod(path.stat().st_mode | self.source.stat().st_mode & 0o111)

    def encode(self, text: str) -> bytes:
        try:
            return text.encode(self.encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            raise ArgumentError(f"{self.source} cannot hold {text[error.start]!r}; save it as UTF-8") from None


def _sources(campaign: Campaign) -> Iterator[tuple[Path, Path]]:
    """Each template's place in a run's folder, and where it is."""
    here = campaign.path.parent
    own = {campaign.runs, campaign.study, campaign.path.with_suffix(".html")}
    names = collections.Counter(Path(name).name for name in campaign.templates)
    for name in campaign.templates:
        source = Path(os.path.normpath(here / name))
        place = source.relative_to(here) if source.is_relative_to(here) else Path(source.name)
        yield place, source
        for folder, folders, files in os.walk(source, followlinks=True):
            folders[:] = [each for each in folders if Path(folder, each) not in own]
            for path in (Path(folder, each) for each in (*folders, *files) if Path(folder, each) not in own):
                yield place / path.relative_to(source), path
        # A command may look for a file by its name alone.
        if source.is_file() and names[source.name] == 1 and not _is_taken(campaign, source.name):
            yield Path(source.name), source


def _is_taken(campaign: Campaign, name: str) -> bool:
    return name == campaign.results or any(Path(each).parts[:1] == (name,) for each in campaign.templates)


class Templates:
    def __init__(self, campaign: Campaign, study: Study) -> None:
        self.campaign, self.layout, self.bounds = campaign, study._handle.layout, study.bounds
        self.files: dict[Path, Template] = {}
        for place, source in _sources(campaign):
            if place in self.files and self.files[place].source != source:
                raise ArgumentError(f"the templates {self.files[place].source} and {source} would both be {place}")
            try:
                self.files[place] = Template.read(source)
            except OSError as error:
                raise FileError(f"cannot read the template {place}: {error.strerror}") from None
        self.styles: dict[str, list[str]] = {name: [] for name in self.layout.titles}
        for text in [*campaign.command, *(file.text or "" for file in self.files.values())]:
            for name, style in _placeholders.find(text, self.styles):
                if name in self.styles and style not in self.styles[name]:
                    self.styles[name].append(style)
        self.check()

    def check(self) -> None:
        """Finds a mistake in the command or the templates before it costs a run."""
        if not self.campaign.command:
            raise ArgumentError(f"{self.campaign.path.name} needs a command")
        texts = {title for j, title in enumerate(self.layout.titles) if self.layout.labels(j)} | {"here", "python"}
        for word in self.campaign.command:  # such as the script of sh -c
            named = {name for name, _ in _placeholders.find(word, texts)}
            if re.search(r"\s", _placeholders.PLACEHOLDER.sub("", word)) and texts & named:
                raise ArgumentError(f"a shell could interpret the text in {word!r}; pass it as an argument of its own")
        for corner in self.bounds.T:
            values = self.values(self.inputs(corner), 0)
            for place, file in self.files.items():
                _placeholders.fill(file.text or "", values, str(place))
            self.command(values)
        for j, name in enumerate(self.layout.titles):
            if self.styles[name] and not self.layout.labels(j):
                self.check_rounding(j, name)

    def check_rounding(self, j: int, name: str) -> None:
        noticeable, (lower, upper) = 0.005, self.bounds[j].tolist()
        if self.layout.kind(j) == "levels":
            for level in map(float, self.layout.kinds[j].split()[1:]):
                if not np.isclose(self.round(j, level), level, rtol=1e-6, atol=0):
                    raise ArgumentError(f"{self.formats(name)} cannot write the level {level}; give it more digits")
            return
        tried = lower + (upper - lower) * (np.arange(64) * (5**0.5 - 1) / 2 % 1)
        wanted = [round(value) if self.layout.kind(j) == "integer" else value for value in tried.tolist()]
        written = [self.round(j, value) for value in wanted]
        if len(set(written)) < 2:
            raise ArgumentError(f"{self.formats(name)} writes every value of {name} alike; give it more digits")
        if (share := np.abs(np.subtract(written, wanted)).max() / (upper - lower)) > noticeable:
            warnings.warn(
                f"{self.formats(name)} rounds {name} by up to {share:.0%} of its range; the study records the value "
                "that is run, but runs may repeat, so give it more digits, or give the input levels",
                stacklevel=1,
            )

    def formats(self, name: str) -> str:
        return " and ".join("{{" + name + f":{style}" * bool(style) + "}}" for style in self.styles[name])

    def round(self, j: int, value: float) -> float:
        """The nearest value that the formats write exactly, within the bounds if this one is."""
        name, (lower, upper) = self.layout.titles[j], self.bounds[j].tolist()
        try:
            for inward in [0, *2.0 ** np.arange(-52, 0.1, 0.5)]:
                moved = type(value)(value + inward * ((lower + upper) / 2 - value))
                found = _placeholders.rounded(moved, self.styles[name])
                if lower <= found <= upper or not lower <= value <= upper or self.layout.kind(j) == "levels":
                    return found
        except ValueError as error:
            raise ArgumentError(f"{self.formats(name)} cannot write {value}: {error}") from None
        raise ArgumentError(f"{self.formats(name)} can write no value within the bounds; give it more digits")

    def inputs(self, x: Floats) -> dict[str, Any]:
        """The inputs by name, as the solver will read them."""
        inputs = {name: values.tolist()[0] for name, values in self.layout.columns(x[None]).items()}
        for j, name in enumerate(self.layout.titles):
            if not self.layout.labels(j) and self.layout.kind(j) != "levels":
                inputs[name] = self.round(j, inputs[name])
        return inputs

    def values(self, inputs: Mapping[str, Any], run: int) -> dict[str, Any]:
        return {"id": run, "here": str(self.campaign.path.parent), "python": sys.executable, **inputs}

    def command(self, values: Mapping[str, Any]) -> list[str]:
        program, *rest = (_placeholders.fill(word, values, "command") for word in self.campaign.command)
        if Path(program) in self.files:
            return [program if os.sep in program or shutil.which(program) else os.path.join(".", program), *rest]
        if not (found := shutil.which(program)):
            raise ArgumentError(f"cannot find the program {program!r}; one beside the file is {{{{here}}}}/its name")
        if sys.platform == "win32" and found.lower().endswith((".bat", ".cmd")):
            if unsafe := next((word for word in rest if re.search(r'[&|<>^%"!]', word)), None):
                raise ArgumentError(f"{program} is a batch file, which would interpret the text in {unsafe!r}")
            return [found, *rest]  # Windows does not start one by its bare name
        return [os.path.abspath(program) if os.sep in program else program, *rest]

    def write(self, folder: Path, values: Mapping[str, Any]) -> None:
        for place, file in self.files.items():
            file.write(folder / place, values)
