"""The command `palc`. docs/command.md describes it."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import __version__, _outside
from ._campaign import Campaign
from ._errors import ArgumentError, Error, StoppedError
from ._study import Study

FAILED, STOPPED, INTERRUPTED = 1, 3, 130
_STATUSES = "Exit status: 0 done, 1 an error, 2 wrong usage, 3 no more runs are due, 130 interrupted."


def _open(path: Path, writing: bool = False) -> Study:
    if path.suffix == ".toml":
        if writing or not path.with_suffix(".palc").exists():
            return Campaign.read(path).open()
        path = path.with_suffix(".palc")
    return Study.load(path, autosave=path if writing else None)


def _table(source: str) -> dict[str, Any]:
    if source != "-":
        return {"path": source}
    data = sys.stdin.buffer.read()
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return {"text": data.decode("utf-16", "replace") if wide else os.fsdecode(data)}


def _print(text: str) -> None:
    sys.stdout.buffer.write(text.encode(errors="surrogateescape"))
    sys.stdout.flush()


def suggest(given: argparse.Namespace) -> None:
    study = _open(given.study, writing=True)
    _print(study._handle.ask("table", {"x": study.suggest(given.count)})["text"])


def observe(given: argparse.Namespace) -> None:
    rows = len(_open(given.study, writing=True)._handle.ask("observe", _table(given.table))["x"])
    print(f"recorded {rows} run{'s' * (rows != 1)}", file=sys.stderr)


def status(given: argparse.Namespace) -> None:
    study = _open(given.study)
    _print(study._handle.ask("table")["text"] if given.runs else f"{study!r}\n")


def predict(given: argparse.Namespace) -> None:
    handle = _open(given.study)._handle
    if not handle.layout.outputs:
        raise ArgumentError("a table holds numbers, but the study has only fields: derive a number, or use a binding")
    if unknown := handle.text("unknown"):
        warnings.warn(f"there is no result yet for {unknown.splitlines()}, so those cells are empty", stacklevel=1)
    _print(handle.ask("table", {"x": handle.ask("read", _table(given.table))["x"], "predict": True})["text"])


def report(given: argparse.Namespace) -> None:
    _open(given.study).report(page := given.page or given.study.with_suffix(".html"))
    _print(f"{page}\n")


def run(given: argparse.Namespace) -> None:
    study = _outside.run(Campaign.read(given.study), progress=sys.stderr.isatty())
    study.report(page := given.study.with_suffix(".html"))
    _print(f"{study!r}\n{page}\n")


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

    table = "a CSV file with a header, or - for standard input"
    add(suggest, "print the next points as CSV").add_argument("-n", "--count", type=int, default=1, help="how many")
    add(observe, "record a table of inputs and results").add_argument("table", help=table)
    add(status, "describe the study").add_argument("--runs", action="store_true", help="print every run as CSV")
    add(predict, "print predictions at a table of points").add_argument("table", help=table)
    add(report, "write the study's HTML report").add_argument("page", type=Path, nargs="?", help="where to write it")
    add(run, "drive an outside solver, and write the report", "a campaign's .toml file")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parser().parse_args(arguments)
    warnings.showwarning = lambda message, *_, **__: print(f"palc: warning: {message}", file=sys.stderr)
    try:
        given.action(given)
    except (Error, BrokenPipeError) as error:
        print(f"palc: {error}", file=sys.stderr)
        return STOPPED if isinstance(error, StoppedError) else FAILED
    except KeyboardInterrupt:
        going_on = "; runs under way go on, and the same command collects them" * (given.action is run)
        print(f"palc: interrupted{going_on}", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED)  # without waiting for them
    return 0
