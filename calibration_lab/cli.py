"""The `calibration-lab` command. Any other subcommand goes to Django, so this is manage.py too."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from common import text
from common.errors import Refusal


@dataclass(frozen=True)
class Output:
    """What a command has to say: `data` is printed with --json, and `lines` without."""

    data: object
    lines: Sequence[object]
    failed: bool = False


class Subcommand(NamedTuple):
    module: str  # in commands/, with a function of the subcommand's name
    file_argument: str  # as the help shows it; empty where there is none
    about: str


COMMANDS = {
    "serve": Subcommand("serving", "", "migrate and serve the lab"),
    "demo": Subcommand("lab", "", "fill an empty lab with demonstration data"),
    "calculate": Subcommand("computing", "RECORD.json", "results of a record document"),
    "budget": Subcommand("computing", "BUDGET.json", "a free-standing uncertainty budget"),
    "readings": Subcommand("readings", "FILE", "the numeric columns of an instrument log or spreadsheet"),
    "validate": Subcommand("computing", "", "run every procedure's worked examples"),
    "verify": Subcommand("lab", "", "check stored documents and the audit trail"),
    "backup": Subcommand("lab", "FILE", "write the whole lab to one archive"),
    "restore": Subcommand("lab", "FILE", "load an archive into an empty lab"),
}
NEED_THE_LAB = ("serving", "lab")
_INTERRUPTED = 130  # the shell's exit status for Ctrl-C


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "calibration-lab", epilog="Django's own commands, such as check and migrate, work too."
    )
    parser.add_argument("--version", action="version", version=version("calibration-lab"))
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, subcommand in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=subcommand.about, description=subcommand.about)
        subparser.add_argument("--json", action="store_true", help="print JSON")
        if subcommand.file_argument:
            subparser.add_argument("file", type=Path, metavar=subcommand.file_argument)

    serve = subparsers.choices["serve"]
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=int, default=8000)
    calculate = subparsers.choices["calculate"]
    calculate.add_argument("--procedure", type=Path, metavar="FILE.toml", help="use this procedure file")
    validate = subparsers.choices["validate"]
    validate.add_argument("files", type=Path, nargs="*", metavar="FILE.toml", help="instead of the built-in ones")
    return parser


def _start_django() -> None:
    import django
    from django.utils import translation

    language = "zh-hans" if text.in_chinese() else "en"  # the terminal's, until Django takes over
    django.setup()
    translation.activate(language)


def _run(arguments: argparse.Namespace) -> int:
    subcommand = COMMANDS[arguments.command]
    if subcommand.module in NEED_THE_LAB:
        _start_django()
    module = import_module(f"calibration_lab.commands.{subcommand.module}")
    command = getattr(module, arguments.command)
    output: Output = command(arguments)
    if arguments.json:
        print(json.dumps(output.data, ensure_ascii=False, indent=2))
    else:
        print("\n".join(str(line) for line in output.lines))
    return 1 if output.failed else 0


def _is_for_django(argv: Sequence[str]) -> bool:
    if not argv:
        return False
    first_word = argv[0]
    return first_word not in COMMANDS and not first_word.startswith("-")


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        argv = sys.argv[1:]
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "calibration_lab.settings")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if _is_for_django(argv):
        from django.core.management import execute_from_command_line

        execute_from_command_line(["calibration-lab", *argv])
        return 0
    arguments = _parser().parse_args(argv)
    try:
        return _run(arguments)
    except Refusal as refusal:
        source = f"{arguments.file}: " if hasattr(arguments, "file") else ""
        for fault in refusal.each():
            print(f"{source}{fault}", file=sys.stderr)
    except BrokenPipeError:
        pass
    except OSError as error:
        print(f"{error.filename or arguments.command}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 1
