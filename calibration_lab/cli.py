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

from common import text
from common.errors import Refusal


@dataclass(frozen=True)
class Output:
    data: object
    lines: Sequence[object]
    failed: bool = False


# Each command's module, its file argument, and its help.
COMMANDS = {
    "serve": ("serving", "", "migrate and serve the lab"),
    "demo": ("lab", "", "fill an empty lab with demonstration data"),
    "calculate": ("computing", "RECORD.json", "results of a record document"),
    "budget": ("computing", "BUDGET.json", "a free-standing uncertainty budget"),
    "readings": ("readings", "FILE", "the numeric columns of an instrument log or spreadsheet"),
    "validate": ("computing", "", "run every procedure's worked examples"),
    "verify": ("lab", "", "check stored documents and the audit trail"),
    "backup": ("lab", "FILE", "write the whole lab to one archive"),
    "restore": ("lab", "FILE", "load an archive into an empty lab"),
}
NEED_THE_LAB = ("serving", "lab")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "calibration-lab", epilog="Django's own commands, such as check and migrate, work too."
    )
    parser.add_argument("--version", action="version", version=version("calibration-lab"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (_, file, about) in COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about)
        command.add_argument("--json", action="store_true", help="print JSON")
        if file:
            command.add_argument("file", type=Path, metavar=file)
    commands.choices["serve"].add_argument("--host", default="127.0.0.1")
    commands.choices["serve"].add_argument("--port", type=int, default=8000)
    commands.choices["calculate"].add_argument(
        "--procedure", type=Path, metavar="FILE.toml", help="use this procedure file"
    )
    commands.choices["validate"].add_argument(
        "files", type=Path, nargs="*", metavar="FILE.toml", help="instead of the built-in ones"
    )
    return parser


def _run(arguments: argparse.Namespace) -> int:
    module = COMMANDS[arguments.command][0]
    if module in NEED_THE_LAB:
        import django
        from django.utils import translation

        language = "zh-hans" if text.in_chinese() else "en"  # the terminal's, until Django takes over
        django.setup()
        translation.activate(language)
    output: Output = getattr(import_module(f"calibration_lab.commands.{module}"), arguments.command)(arguments)
    print(
        json.dumps(output.data, ensure_ascii=False, indent=2) if arguments.json else "\n".join(map(str, output.lines))
    )
    return int(output.failed)


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "calibration_lab.settings")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if argv and argv[0] not in COMMANDS and not argv[0].startswith("-"):
        from django.core.management import execute_from_command_line

        execute_from_command_line(["calibration-lab", *argv])
        return 0
    arguments = _parser().parse_args(argv)
    try:
        return _run(arguments)
    except Refusal as refusal:
        source = f"{arguments.file}: " if hasattr(arguments, "file") else ""
        print("\n".join(f"{source}{one}" for one in refusal.each()), file=sys.stderr)
    except BrokenPipeError:
        pass
    except OSError as error:
        print(f"{error.filename or arguments.command}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
