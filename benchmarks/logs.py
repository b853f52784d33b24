"""Reading an instrument's log of a million rows, against the least that any reader must do."""

from __future__ import annotations

import csv
import io
import random
from collections.abc import Iterator

from benchmarks import Figure, medians
from records.files.logs.reader import read_log

ROWS = 1_000_000


def _log_text() -> str:
    rng = random.Random(1)
    lines = ["Time,U (V),T (C)\n"]
    for n in range(ROWS):
        volts = rng.gauss(0, 1)
        celsius = rng.gauss(20, 1)
        lines.append(f"{n / 1000:.3f},{volts:.6f},{celsius:.2f}\n")
    return "".join(lines)


def run() -> Iterator[Figure]:
    text = _log_text()
    content = text.encode()

    def read_ours() -> object:
        return [column.summary() for column in read_log(content).columns]

    def read_bare() -> object:
        """A reader that is told the layout and checks nothing."""
        rows = csv.reader(io.StringIO(text))
        next(rows)
        return [tuple(map(float, row)) for row in rows]

    ours, bare = medians(read_ours, read_bare, rounds=3)
    yield Figure("a million rows, ours / bare csv and float", ours / bare, f"{ours:.1f} s / {bare:.1f} s")
