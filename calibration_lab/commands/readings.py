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


def readings(arguments: Namespace) -> Output:
    log = read_log(arguments.file.read_bytes(), _show_progress if sys.stderr.isatty() else None)
    columns = [column.summary() for column in log.columns]
    shown = [
        {key: f"{v:.10g}" if isinstance(v, float) else "—" if v in (None, "") else v for key, v in one.items()}
        for one in columns
    ]
    return Output(
        {"columns": columns, "warnings": [str(text) for text in log.warnings]},
        [*(_LINE.format(**one) for one in shown), *log.warnings],
    )
