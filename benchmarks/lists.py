"""Pages as the lab grows. The bulk is inserted directly: issuing 100,000 certificates properly takes a day."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from functools import cache, partial
from multiprocessing import get_context
from typing import Any

import django
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from benchmarks import Figure, p95, timings
from certificates.models import Certificate
from common.db import search
from common.models import Fragment
from equipment.models import Customer, Instrument
from records.models import Record
from tests.cast import Cast

OPEN = 60
LISTS = ["/", "/records/", "/records/?show=submitted", "/certificates/", "/certificates/?show=valid", "/instruments/"]
SEARCHES = [f"/search/?q={words}" for words in ("S000500", "N-000777", "0007号", "试验机", "nothing")]
PAGES = [
    *(("technician", page) for page in LISTS + SEARCHES),
    ("signatory", "/"),
    *(("owner", page) for page in ("/", "/certificates/", "/portal/instruments/", SEARCHES[1])),
]


def _indexed(things: list) -> list:
    type(things[0]).objects.bulk_create(things, batch_size=500)
    Fragment.objects.bulk_create((one for thing in things for one in search.fragments(thing)), batch_size=2000)
    return things


def grow(lab: Cast, model: Certificate, size: int) -> None:
    """Four records to an instrument, and 25 instruments to a customer; one customer has a tenth of everything."""
    for start in range(0, size, 1000):
        numbers = range(start, start + 1000)
        customers = _indexed([Customer(name=f"虚构{n // 100:04d}号公司", address="x") for n in numbers[::100]])
        instruments = _indexed([
            Instrument(customer=customers[i // 25] if i % 10 else lab.customer, name="试验机", model="DL", serial_number=f"S{n:06d}", due_on=lab.today + timedelta(i * 7 % 365))
            for i, n in enumerate(numbers[::4])
        ])  # fmt: skip
        same = {"procedure_id": model.record.procedure_id, "technician": lab.technician, "calibrated_on": lab.today}
        records = Record.objects.bulk_create(
            Record(
                instrument=instruments[i // 4],
                state="approved" if n >= 2 * OPEN else ("draft", "submitted")[n % 2],
                **same,
            )
            for i, n in enumerate(numbers)
        )
        through = Record.contributors.through
        through.objects.bulk_create(through(record=record, user=lab.technician) for record in records)
        copied = {
            name: getattr(model, name)
            for name in ("procedure", "calibrated_on", "issued_on", "due_on", "snapshot", "snapshot_digest")
        }
        _indexed([
            Certificate(record=r, instrument=r.instrument, customer=r.instrument.customer, number=f"N-{n:06d}", series="N", sequence=n, **copied)
            for n, r in zip(numbers, records, strict=True)
            if r.state == "approved"
        ])  # fmt: skip


@cache
def _client(username: str) -> Client:
    client = Client()
    client.force_login(User.objects.get(username=username))
    return client


def _fill(size: int) -> None:
    connection.creation.create_test_db(verbosity=0, serialize=False)
    lab = Cast()
    with transaction.atomic():
        grow(lab, lab.issue(), size)
    if connection.vendor == "postgresql":  # as autovacuum would
        connection.cursor().execute("VACUUM ANALYZE")


def _drop() -> None:
    connection.creation.destroy_test_db(verbosity=0)


def _get(who: str, page: str) -> None:
    assert _client(who).get(page).status_code == 200


def _queries(who: str, page: str) -> int:
    _get(who, page)
    with CaptureQueriesContext(connection) as queries:
        _get(who, page)
    return len(queries)


@contextmanager
def lab_of(size: int) -> Iterator[Callable[..., Any]]:
    """A process and a database of its own, so that two sizes can take turns."""
    with ProcessPoolExecutor(1, get_context("spawn"), django.setup) as pool:
        try:
            pool.submit(_fill, size).result()
            yield lambda *job: pool.submit(*job).result()
        finally:
            pool.submit(_drop).result()


def run() -> Iterator[Figure]:
    with lab_of(1000) as small, lab_of(100_000) as large:
        more = sum(large(_queries, *page) > small(_queries, *page) for page in PAGES)
        yield Figure("pages that make more queries", more, at_most=0)
        for page in PAGES:
            before, after = map(p95, timings(partial(small, _get, *page), partial(large, _get, *page), rounds=100))
            yield Figure(
                f"{' '.join(page)}, p95 at 100,000 / 1,000",
                after / before,
                f"{after * 1000:.0f} ms / {before * 1000:.0f} ms",
                at_most=2,
            )
