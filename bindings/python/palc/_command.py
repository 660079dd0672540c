"""The command `palc`. docs/command.md describes it."""

import argparse
import contextlib
import os
import re
import stat
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from . import __version__, _mend, _outside
from ._campaign import Campaign
from ._collect import Collector
from ._errors import Error, FileError, NotSavedError, StoppedError
from ._study import Study

FAILED, STOPPED, INTERRUPTED = 1, 3, 130
_STATUSES = "Exit status: 0 done, 1 an error, 2 wrong usage, 3 no more runs are due, 130 interrupted."
# The library's words for its own arguments, and the command's.
_WORDS = {
    r"^q is ": "the count is ",
    r"the option recover opens": "palc reread recovers",
    r"^the study has taken this, so do not repeat it, but the autosave failed": (
        "this is not recorded, so give the command again once the study can be saved"
    ),
    r"; remove deletes one": "; palc remove deletes one",
    r"; the next change tries again": "",
}


def _say(text: object, prefix: str = "") -> None:
    for pattern, words in _WORDS.items():
        text = re.sub(pattern, words, str(text))
    sys.stderr.write(f"{prefix}{text}\n")
    sys.stderr.flush()


def _print(text: str) -> None:
    sys.stdout.buffer.write(text.encode(errors="surrogateescape"))
    sys.stdout.flush()


def _runs(count: float) -> str:
    return f"{count:.0f} run{'s' * (count != 1)}"


def _is_campaign(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _open(path: Path, writing: bool = False, recover: bool = False) -> Study:
    if _is_campaign(path):
        return _resume(Campaign.read(path), writing, recover)
    return Study.load(path, autosave=path if writing else None, recover=recover)


def _resume(campaign: Campaign, writing: bool, recover: bool = False) -> Study:
    study, added = campaign.open(writing, recover)
    if added:
        Collector(campaign, study._handle).fill_in(added)
    return study


def _share_like(study: Path) -> None:
    """Lets the study's group write to the folders of its runs, if it may write to the study."""
    usual = os.umask(0o077)
    shared = study.exists() and study.stat().st_mode & stat.S_IWGRP
    os.umask(usual & ~stat.S_IRWXG if shared else usual)


@contextlib.contextmanager
def _table(source: str) -> Iterator[dict[str, Any]]:
    if source != "-":
        yield {"path": source}
        return
    with tempfile.TemporaryDirectory() as folder:  # its encoding is for the library to find
        (path := Path(folder, "table")).write_bytes(sys.stdin.buffer.read())
        yield {"path": path}


def _fields(study: Study, given: argparse.Namespace) -> dict[str, str | None]:
    layout = study._handle.layout
    return {"fields": "\n".join(given.field or (layout.fields if not layout.outputs else [])) or None}


def suggest(given: argparse.Namespace) -> None:
    study = _open(given.study, writing=True)
    _print(study._handle.ask("table", {"x": study.suggest(given.count)})["text"])


def observe(given: argparse.Namespace) -> None:
    with _table(given.table) as table:
        done = _open(given.study, writing=True)._handle.ask("observe", table)
    others = [f"{word} {done[word].item():.0f}" for word in ("corrected", "unchanged") if done[word].item()]
    _say(", ".join([f"recorded {_runs(done['recorded'].item())}", *others]))


def status(given: argparse.Namespace) -> None:
    study = _open(given.study)
    _print(study._handle.ask("table", _fields(study, given))["text"] if given.runs or given.field else f"{study!r}\n")


def predict(given: argparse.Namespace) -> None:
    study = _open(given.study)
    with _table(given.table) as table:
        x = study._handle.ask("read", table)["x"]
    _print(study._handle.ask("table", {"x": x, "predict": True} | _fields(study, given))["text"])


def report(given: argparse.Namespace) -> None:
    _open(given.study).report(page := given.page or given.study.with_suffix(".html"))
    _print(f"{page}\n")


def run(given: argparse.Namespace) -> None:
    campaign = Campaign.read(given.study)
    study = _resume(campaign, writing=True)
    _share_like(campaign.study)
    _outside.run(campaign, study, progress=sys.stderr.isatty())
    study.report(page := given.study.with_suffix(".html"))
    _print(f"{study!r}\n{page}\n")


def check(given: argparse.Namespace) -> None:
    campaign = Campaign.read(given.study)
    if campaign.study.exists():
        campaign.open(writing=False)
    _share_like(campaign.study)
    for line in _mend.check(campaign):
        _print(f"{line}\n")


def retry(given: argparse.Namespace) -> None:
    study = _open(given.study, writing=True)
    _share_like(given.study.with_suffix(".palc"))
    count = _mend.retry(given.study, study._handle, given.ids)
    _say(f"{_runs(count)} will be made again, by palc run or palc suggest" if count else "no run has failed")


def reread(given: argparse.Namespace) -> None:
    study = _open(given.study, writing=True, recover=True)
    if not _is_campaign(given.study):
        if given.ids:
            raise FileError("reading results again needs the campaign's .toml file")
        study.save(given.study)
        return
    changed, problems = _mend.reread(Campaign.read(given.study), study._handle, given.ids)
    _say(f"{_runs(changed)} changed")
    if problems:
        raise Error("\npalc: ".join(problems))


def remove(given: argparse.Namespace) -> None:
    _say(f"removed {_runs(_mend.remove(_open(given.study, writing=True)._handle, given.ids))}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "palc", description="Plans simulation runs, and learns from them.", epilog=_STATUSES
    )
    parser.add_argument("--version", action="version", version=f"palc {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    def add(action: Any, purpose: str, study: str = "a saved study, or a campaign's .toml file") -> Any:
        command = commands.add_parser(action.__name__, help=purpose, description=purpose, epilog=_STATUSES)
        command.add_argument("study", type=Path, help=study)
        command.set_defaults(action=action)
        return command

    table, campaign = "a CSV file with a header, or - for standard input", "a campaign's .toml file"
    field: dict[str, Any] = {"action": "append", "metavar": "NAME", "help": "add a column for each value of a field"}
    ids: dict[str, Any] = {"type": int, "metavar": "id"}
    add(suggest, "print the next points as CSV").add_argument("-n", "--count", type=int, default=1, help="how many")
    add(observe, "record a table of runs; a row with a run's id corrects it").add_argument("table", help=table)
    described = add(status, "describe the study")
    described.add_argument("--runs", action="store_true", help="print every run as CSV")
    described.add_argument("--field", **field)
    predicted = add(predict, "print predictions at a table of points")
    predicted.add_argument("table", help=table)
    predicted.add_argument("--field", **field)
    add(report, "write the study's HTML report").add_argument("page", type=Path, nargs="?", help="where to write it")
    add(check, "make one trial run, and show what was written and read", campaign)
    add(run, "drive an outside solver, and write the report", campaign)
    add(retry, "have runs made again").add_argument("ids", nargs="*", help="default: those that failed", **ids)
    read = add(reread, "read the runs' results again, and mend a damaged study")
    read.add_argument("ids", nargs="*", help="default: all whose commands succeeded", **ids)
    add(remove, "remove runs from the study").add_argument("ids", nargs="+", **ids)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parser().parse_args(arguments)
    warnings.showwarning = lambda message, *_, **__: _say(message, "palc: warning: ")
    try:
        given.action(given)
    except (Error, OSError) as error:
        kept = "; the results are in the runs' folders" * (isinstance(error, NotSavedError) and given.action is run)
        _say(f"{error}{kept}", "palc: ")
        return STOPPED if isinstance(error, StoppedError) else FAILED
    except KeyboardInterrupt:
        going_on = "; runs under way go on, and the same command collects them" * (given.action is run)
        _say(f"palc: interrupted{going_on}")
        os._exit(INTERRUPTED)  # without waiting for them
    return 0
