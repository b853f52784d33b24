"""One real worker process over 500 certificates, with recycling off so that a leak cannot hide."""

from __future__ import annotations

import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Figure
from benchmarks.load import lab_in
from tests.running import Running, wait_for

COUNT = 500
LONGEST_WAIT_SECONDS = 3600

# Run in the lab's own process, which must print some JSON.
ISSUE_CERTIFICATES = f"""
lab = Cast()
first_chinese_character = 0x4E00
for n in range({COUNT}):  # Another name each time, so that no two use the same cut of the font.
    lab.instrument.name = "".join(chr(first_chinese_character + 7 * n + k) for k in range(7))
    register.save_instrument(lab.technician, lab.instrument)
    lab.issue()
print(0)"""


def _wait_until_rendered(site: Running, count: int) -> None:
    def has_rendered_enough() -> bool:
        dcc_files = list(site.data.glob("documents/*/*.xml"))  # the last of a certificate's three documents
        if len(dcc_files) >= count:
            return True
        time.sleep(1)
        return False

    wait_for(has_rendered_enough, LONGEST_WAIT_SECONDS)


def _peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    peak = re.search(r"VmHWM:\s+(?P<kilobytes>\d+)", status)
    return int(peak["kilobytes"]) / 1024


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, lab_in(folder) as site:
        site.command("migrate")
        site.redis()
        worker = site.celery("worker", "--pool", "solo")
        site.python(ISSUE_CERTIFICATES)
        _wait_until_rendered(site, COUNT // 2)
        half_way = _peak_megabytes(worker.pid)
        _wait_until_rendered(site, COUNT)
        yield Figure("peak resident MB", _peak_megabytes(worker.pid), f"{half_way:.0f} MB half way", at_most=400)
