"""Real server, workers and Redis on loopback."""

from __future__ import annotations

import itertools
import json
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

from benchmarks import Figure, p95
from tests.running import Running, running, wait_for

TECHNICIANS, SECONDS, BATCH = 20, 60, 20
SESSIONS = f"""
from django.test import Client
def session(n):
    user, client = Cast.person(cast, f"bench{{n}}", "某", is_technician=True), Client()
    client.force_login(user)
    return user.pk, client.cookies["sessionid"].value
cast = Cast.__new__(Cast)
cast.manager = User.objects.get(username="manager")
print(json.dumps([session(n) for n in range({TECHNICIANS})]))
"""


def lab_in(folder: str) -> AbstractContextManager[Running]:
    return running(Path(folder), os.environ.get("TEST_DATABASE_URL", ""))


def _type(site: Running, record: int, user: int, session: str, until: float) -> tuple[list[float], int, int]:
    """Saves cell after cell with no pause, through the grid's own endpoint: latencies, errors and lost cells."""
    headers = {"Cookie": f"sessionid={session}; csrftoken={'x' * 32}", "X-CSRFToken": "x" * 32}
    seconds, errors, acknowledged = [], 0, {}
    for n in itertools.takewhile(lambda _: time.monotonic() < until, itertools.count()):
        name, text = [
            ("range", "10"),
            ("resolution", "0.001"),
            ("standard", "5.000"),
            ("indicated", f"5.{n % 1000:03d}"),
        ][n % 4]
        edit = {"row": f"k{n // 4}", "cell": name, "text": text, "kind": "point", "item": "voltage"}
        start = time.perf_counter()
        status, _ = site.request(f"/records/{record}/cells/", {"user": user, "edits": [edit]}, headers)
        seconds.append(time.perf_counter() - start)
        errors += status != 200
        acknowledged[edit["row"], name] = text
    rows = json.loads(site.request(f"/records/{record}/cells/", headers=headers)[1])["rows"]
    return (
        seconds,
        errors,
        sum(rows.get(key, {}).get("cells", {}).get(name) != text for (key, name), text in acknowledged.items()),
    )


def _issue(site: Running, records: list[str], until: float = float("inf")) -> int:
    count = 0
    for record in itertools.takewhile(lambda _: time.monotonic() < until, records):
        certificate = site.approve(record)[1]["id"]
        wait_for(lambda pk=certificate: time.sleep(0.3) or site.rendered(pk))
        count += 1
    return count


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, lab_in(folder) as site:
        seeded = site.seed(submitted=40 + 2 * BATCH, drafts=TECHNICIANS, rows=10)
        waiting, sessions = list(seeded["submitted"]), site.python(SESSIONS)
        site.redis()
        site.serve()
        worker = site.celery("worker", "--concurrency", 1)
        _issue(site, waiting[:1])
        until = time.monotonic() + SECONDS
        with ThreadPoolExecutor(TECHNICIANS + 1) as pool:
            issued = pool.submit(_issue, site, waiting[1:40], until)
            typed = list(pool.map(lambda record, who: _type(site, record, *who, until), seeded["drafts"], sessions))
        seconds = [one for each, _, _ in typed for one in each]
        yield Figure(
            "cells saved a second",
            len(seconds) / SECONDS,
            f"p95 {p95(seconds) * 1000:.0f} ms, while {issued.result()} certificates rendered",
        )
        yield Figure("errors", sum(errors for _, errors, _ in typed), at_most=0)
        yield Figure("lost cells", sum(lost for _, _, lost in typed), at_most=0)

        rates = []
        for workers in (1, 2):
            site.kill(worker)
            batch = [site.approve(record)[1]["id"] for record in waiting[40 + BATCH * (workers - 1) :][:BATCH]]
            worker = site.celery("worker", "--concurrency", workers)
            wait_for(lambda pk=batch[1]: time.sleep(0.2) or site.rendered(pk))  # Each process has warmed up.
            start = time.monotonic()
            for pk in batch[:1:-1]:
                wait_for(lambda pk=pk: site.rendered(pk) or time.sleep(0.2))
            rates.append(60 * (BATCH - 2) / (time.monotonic() - start))
        yield Figure(
            "issuing, two workers / one", rates[1] / rates[0], f"{rates[1]:.0f} / {rates[0]:.0f} certificates a minute"
        )
        assert "intact" in site.command("verify")
