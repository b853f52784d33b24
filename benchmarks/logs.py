from __future__ import annotations

import csv
import io
import random
from collections.abc import Iterator

from benchmarks import Figure, medians
from records.files.logs.reader import read_log


def run() -> Iterator[Figure]:
    rng = random.Random(1)
    text = "Time,U (V),T (C)\n" + "".join(
        f"{n / 1000:.3f},{rng.gauss(0, 1):.6f},{rng.gauss(20, 1):.2f}\n" for n in range(10**6)
    )
    content = text.encode()

    def bare() -> None:
        """A reader that is told the layout and checks nothing."""
        rows = csv.reader(io.StringIO(text))
        next(rows)
        [tuple(map(float, row)) for row in rows]

    ours, plain = medians(lambda: [column.summary() for column in read_log(content).columns], bare, rounds=3)
    yield Figure("a million rows, ours / bare csv and float", ours / plain, f"{ours:.1f} s / {plain:.1f} s")
