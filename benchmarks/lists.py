"""Pages as the lab grows. The bulk is inserted directly: issuing 100,000 certificates properly takes a day."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks import Figure, p95, timings
from certificates.models import Certificate
from common import search
from common.models import Fragment
from equipment.models import Customer, Instrument
from records.models import Record
from tests.cast import Cast

OPEN = 60


def _indexed(things: list) -> list:
    type(things[0]).objects.bulk_create(things, batch_size=500)
    Fragment.objects.bulk_create((one for thing in things for one in search.fragments(thing)), batch_size=2000)
    return things


def grow(lab: Cast, model: Certificate, first: int, last: int) -> None:
    """Four records to an instrument, and 25 instruments to a customer; one customer has a tenth of everything."""
    for start in range(first, last, 1000):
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
    if connection.vendor == "postgresql":  # as autovacuum would
        connection.cursor().execute("ANALYZE")


def run() -> Iterator[Figure]:
    lab = Cast()
    model, clients = lab.issue(), {}
    for who in ("technician", "signatory", "owner"):
        clients[who] = Client()
        clients[who].force_login(getattr(lab, who))
    lists = [
        "/",
        "/records/",
        "/records/?show=submitted",
        "/certificates/",
        "/certificates/?show=valid",
        "/instruments/",
    ]
    searches = [f"/search/?q={words}" for words in ("S000500", "N-000777", "0007号", "试验机", "nothing")]
    pages = [*(("technician", page) for page in lists + searches), ("signatory", "/")]
    pages += [("owner", page) for page in ("/", "/certificates/", "/portal/instruments/", searches[1])]

    def measure() -> list[tuple[float, int]]:
        gc.collect()
        gc.freeze()  # so that the collector does not charge the pages for the bulk above
        counts = []
        for who, page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert clients[who].get(page).status_code == 200
            counts.append(len(queries))
        return list(
            zip(
                map(p95, timings(*(partial(clients[who].get, page) for who, page in pages), rounds=60)),
                counts,
                strict=True,
            )
        )

    grow(lab, model, 0, 1000)
    small = measure()
    grow(lab, model, 1000, 100_000)
    large = measure()
    yield Figure("pages that make more queries", sum(b[1] > a[1] for a, b in zip(small, large, strict=True)), at_most=0)
    for (who, page), (before, few), (after, many) in zip(pages, small, large, strict=True):
        yield Figure(
            f"{who} {page}, p95 at 100,000 / 1,000",
            after / before,
            f"{after * 1000:.0f} ms / {before * 1000:.0f} ms; queries {many} / {few}",
            at_most=2,
        )
