"""The command that sums up each numeric column of an instrument's log."""

from __future__ import annotations

import sys
from argparse import Namespace

from calibration_lab.cli import Output
from common.text import Text
from records.files.logs.reader import read_log

_LINE = Text(
    "第 {column} 列 {name} [{unit}]：{count} 个读数，{overloads} 个过载；峰值 {peak}，最小 {min}，最大 {max}，平均 {mean}",
    "Column {column} {name} [{unit}]: {count} readings, {overloads} overloads; peak {peak}, min {min}, max {max}, mean {mean}",
)


def _show_progress(share: float) -> None:
    print(f"{share:4.0%}", end="\r", file=sys.stderr, flush=True)


def _for_print(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None or value == "":
        return "—"
    return value


def readings(arguments: Namespace) -> Output:
    progress = _show_progress if sys.stderr.isatty() else None
    log = read_log(arguments.file.read_bytes(), progress)
    summaries = [column.summary() for column in log.columns]
    lines = []
    for summary in summaries:
        values = {name: _for_print(value) for name, value in summary.items()}
        lines.append(_LINE.format(**values))
    lines += log.warnings
    return Output({"columns": summaries, "warnings": [str(warning) for warning in log.warnings]}, lines)
