"""Technicians typing while certificates are issued, with a real server, workers and Redis on loopback."""

from __future__ import annotations

import json
import math
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks import Figure, p95
from tests.running import Running, running, wait_for

TECHNICIANS = 20
SECONDS = 60
# Submitted records: those to issue while the technicians type, and a batch for each number of workers.
ISSUED_MEANWHILE = 40
BATCH = 20
WARM_UP = 2  # of a batch: one for each worker process

# Run in the lab's own process: prints each new technician's id and session.
SIGN_IN_TECHNICIANS = f"""
from django.test import Client
cast = Cast.__new__(Cast)  # The lab is already set up, and adding a person needs only its manager.
cast.manager = User.objects.get(username="manager")
sessions = []
for n in range({TECHNICIANS}):
    user = cast.person(f"bench{{n}}", "某", is_technician=True)
    client = Client()
    client.force_login(user)
    sessions.append([user.pk, client.cookies["sessionid"].value])
print(json.dumps(sessions))
"""


@dataclass(frozen=True)
class TypingOutcome:
    seconds: list[float]  # of each save
    errors: int
    lost_cells: int


def lab_in(folder: str) -> AbstractContextManager[Running]:
    return running(Path(folder), os.environ.get("TEST_DATABASE_URL", ""))


def _nth_edit(n: int) -> dict[str, str]:
    """Row after row, each from left to right."""
    cells = [("range", "10"), ("resolution", "0.001"), ("standard", "5.000"), ("indicated", f"5.{n % 1000:03d}")]
    row, column = divmod(n, len(cells))
    name, text = cells[column]
    return {"row": f"k{row}", "cell": name, "text": text, "kind": "point", "item": "voltage"}


def _type_cells(site: Running, record: int, user: int, session: str, until: float) -> TypingOutcome:
    """Saves cell after cell with no pause, through the grid's own endpoint, and then reads them all back."""
    address = f"/records/{record}/cells/"
    csrf_token = "x" * 32
    headers = {"Cookie": f"sessionid={session}; csrftoken={csrf_token}", "X-CSRFToken": csrf_token}
    edits: list[dict[str, str]] = []
    seconds = []
    errors = 0
    while time.monotonic() < until:
        edit = _nth_edit(len(edits))
        start = time.perf_counter()
        status, _ = site.request(address, {"user": user, "edits": [edit]}, headers)
        seconds.append(time.perf_counter() - start)
        edits.append(edit)
        if status != 200:
            errors += 1

    _, answer = site.request(address, headers=headers)
    stored_rows = json.loads(answer)["rows"]
    lost_cells = 0
    for edit in edits:
        stored_cells = stored_rows.get(edit["row"], {}).get("cells", {})
        if stored_cells.get(edit["cell"]) != edit["text"]:
            lost_cells += 1
    return TypingOutcome(seconds, errors, lost_cells)


def _approve(site: Running, record: str) -> int:
    _, certificate = site.approve(record)
    return certificate["id"]


# The pauses keep the asking from loading the server.
def _pause_then_ask(site: Running, certificate: int, seconds: float) -> bool:
    time.sleep(seconds)
    return site.rendered(certificate)


def _ask_then_pause(site: Running, certificate: int, seconds: float) -> bool:
    if site.rendered(certificate):
        return True
    time.sleep(seconds)
    return False


def _issue_in_turn(site: Running, records: list[str], until: float = math.inf) -> int:
    """Returns how many it got through."""
    count = 0
    for record in records:
        if time.monotonic() >= until:
            break
        certificate = _approve(site, record)
        wait_for(partial(_pause_then_ask, site, certificate, 0.3))
        count += 1
    return count


def _typing_figures(site: Running, drafts: list[int], sessions: list[list], submitted: list[str]) -> Iterator[Figure]:
    until = time.monotonic() + SECONDS
    with ThreadPoolExecutor(TECHNICIANS + 1) as pool:
        issuing = pool.submit(_issue_in_turn, site, submitted, until)
        typists = []
        for record, (user, session) in zip(drafts, sessions, strict=True):
            typists.append(pool.submit(_type_cells, site, record, user, session, until))
        outcomes = [typist.result() for typist in typists]
    seconds = []
    for outcome in outcomes:
        seconds += outcome.seconds
    detail = f"p95 {p95(seconds) * 1000:.0f} ms, while {issuing.result()} certificates rendered"
    yield Figure("cells saved a second", len(seconds) / SECONDS, detail)
    yield Figure("errors", sum(outcome.errors for outcome in outcomes), at_most=0)
    yield Figure("lost cells", sum(outcome.lost_cells for outcome in outcomes), at_most=0)


def _certificates_a_minute(site: Running, certificates: list[int]) -> float:
    """The clock starts once each worker process has warmed up."""
    wait_for(partial(_pause_then_ask, site, certificates[WARM_UP - 1], 0.2))
    timed_certificates = certificates[WARM_UP:]
    start = time.monotonic()
    for certificate in reversed(timed_certificates):
        wait_for(partial(_ask_then_pause, site, certificate, 0.2))
    return 60 * len(timed_certificates) / (time.monotonic() - start)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, lab_in(folder) as site:
        seeded = site.seed(submitted=ISSUED_MEANWHILE + 2 * BATCH, drafts=TECHNICIANS, rows=10)
        submitted = list(seeded["submitted"])
        sessions = site.python(SIGN_IN_TECHNICIANS)
        site.redis()
        site.serve()
        worker = site.celery("worker", "--concurrency", 1)
        _issue_in_turn(site, submitted[:1])  # to warm the worker up
        yield from _typing_figures(site, seeded["drafts"], sessions, submitted[1:ISSUED_MEANWHILE])

        rates = []
        for workers in (1, 2):
            site.kill(worker)  # The whole batch is waiting before any of it is rendered.
            first = ISSUED_MEANWHILE + BATCH * (workers - 1)
            certificates = [_approve(site, record) for record in submitted[first : first + BATCH]]
            worker = site.celery("worker", "--concurrency", workers)
            rates.append(_certificates_a_minute(site, certificates))
        with_one, with_two = rates
        detail = f"{with_two:.0f} / {with_one:.0f} certificates a minute"
        yield Figure("issuing, two workers / one", with_two / with_one, detail)
        assert "intact" in site.command("verify")
