"""One real worker process over 500 certificates, with recycling off so that a leak cannot hide."""

from __future__ import annotations

import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Figure
from benchmarks.load import lab_in
from tests.running import wait_for

COUNT = 500


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, lab_in(folder) as site:
        site.command("migrate")
        site.redis()
        worker = site.celery("worker", "--pool", "solo")
        site.python(f"""
lab = Cast()
for n in range({COUNT}):  # Another name each time, so that no two use the same cut of the font.
    lab.instrument.name = "".join(chr(0x4E00 + 7 * n + k) for k in range(7))
    register.save_instrument(lab.technician, lab.instrument)
    lab.issue()
print(0)""")

        def megabytes(field: str, done: int) -> float:
            wait_for(lambda: len(list(site.data.glob("documents/*/*.xml"))) >= done or time.sleep(1), 3600)
            return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{worker.pid}/status").read_text())[1]) / 1024

        half_way = megabytes("VmHWM", COUNT // 2)
        yield Figure("peak resident MB", megabytes("VmHWM", COUNT), f"{half_way:.0f} MB half way", at_most=400)
