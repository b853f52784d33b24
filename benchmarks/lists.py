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

# In a lab of any size, this many records are drafts and as many are submitted. The rest are issued.
OPEN = 60
RECORDS_AT_A_TIME = 1000
RECORDS_PER_INSTRUMENT = 4
INSTRUMENTS_PER_CUSTOMER = 25
RECORDS_PER_CUSTOMER = RECORDS_PER_INSTRUMENT * INSTRUMENTS_PER_CUSTOMER

LISTS = ["/", "/records/", "/records/?show=submitted", "/certificates/", "/certificates/?show=valid", "/instruments/"]
SEARCHES = [f"/search/?q={words}" for words in ("S000500", "N-000777", "0007号", "试验机", "nothing")]
PAGES_BY_USERNAME = {
    "technician": LISTS + SEARCHES,
    "signatory": ["/"],
    "owner": ["/", "/certificates/", "/portal/instruments/", "/search/?q=N-000777"],
}


def _insert_and_index(entries: list) -> None:
    """They are all of one model."""
    type(entries[0]).objects.bulk_create(entries, batch_size=500)
    fragments = []
    for entry in entries:
        fragments += search.fragments(entry)
    Fragment.objects.bulk_create(fragments, batch_size=2000)


def _add_customers(numbers: range) -> list[Customer]:
    customers = []
    for number in numbers[::RECORDS_PER_CUSTOMER]:
        customers.append(Customer(name=f"虚构{number // RECORDS_PER_CUSTOMER:04d}号公司", address="x"))
    _insert_and_index(customers)
    return customers


def _add_instruments(lab: Cast, customers: list[Customer], numbers: range) -> list[Instrument]:
    """One customer, whose portal is timed, has a tenth of everything."""
    instruments = []
    for index, number in enumerate(numbers[::RECORDS_PER_INSTRUMENT]):
        customer = lab.customer if index % 10 == 0 else customers[index // INSTRUMENTS_PER_CUSTOMER]
        due_on = lab.today + timedelta(days=index * 7 % 365)
        instruments.append(
            Instrument(customer=customer, name="试验机", model="DL", serial_number=f"S{number:06d}", due_on=due_on)
        )
    _insert_and_index(instruments)
    return instruments


def _state_of(number: int) -> str:
    if number >= 2 * OPEN:
        return "approved"
    return "draft" if number % 2 == 0 else "submitted"


def _add_records(lab: Cast, model: Certificate, instruments: list[Instrument], numbers: range) -> list[Record]:
    records = [
        Record(
            instrument=instruments[index // RECORDS_PER_INSTRUMENT],
            state=_state_of(number),
            procedure_id=model.record.procedure_id,
            technician=lab.technician,
            calibrated_on=lab.today,
        )
        for index, number in enumerate(numbers)
    ]
    Record.objects.bulk_create(records)
    contribution = Record.contributors.through
    contribution.objects.bulk_create(contribution(record=record, user=lab.technician) for record in records)
    return records


def _add_certificates(model: Certificate, records: list[Record], numbers: range) -> None:
    certificates = []
    for number, record in zip(numbers, records, strict=True):
        if record.state != "approved":
            continue
        certificate = Certificate(
            record=record,
            instrument=record.instrument,
            customer=record.instrument.customer,
            number=f"N-{number:06d}",
            series="N",
            sequence=number,
            procedure=model.procedure,
            calibrated_on=model.calibrated_on,
            issued_on=model.issued_on,
            due_on=model.due_on,
            snapshot=model.snapshot,
            snapshot_digest=model.snapshot_digest,
        )
        certificates.append(certificate)
    _insert_and_index(certificates)


def grow(lab: Cast, model: Certificate, size: int) -> None:
    """Adds `size` records, with their customers and instruments, and certificates copied from `model`."""
    for start in range(0, size, RECORDS_AT_A_TIME):
        numbers = range(start, start + RECORDS_AT_A_TIME)
        customers = _add_customers(numbers)
        instruments = _add_instruments(lab, customers, numbers)
        records = _add_records(lab, model, instruments, numbers)
        _add_certificates(model, records, numbers)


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


def _get(username: str, page: str) -> None:
    assert _client(username).get(page).status_code == 200


def _count_queries(username: str, page: str) -> int:
    _get(username, page)  # Signs in and fills the caches.
    with CaptureQueriesContext(connection) as queries:
        _get(username, page)
    return len(queries)


@contextmanager
def lab_of(size: int) -> Iterator[Callable[..., Any]]:
    """A process and a database of its own, so that two sizes can take turns. Gives the way to call a function there."""
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn"), initializer=django.setup) as pool:

        def call_in_lab(function: Callable[..., Any], *arguments: object) -> Any:
            return pool.submit(function, *arguments).result()

        try:
            call_in_lab(_fill, size)
            yield call_in_lab
        finally:
            call_in_lab(_drop)


def run() -> Iterator[Figure]:
    visits = []
    for username, pages in PAGES_BY_USERNAME.items():
        visits += [(username, page) for page in pages]

    with lab_of(1000) as in_small_lab, lab_of(100_000) as in_large_lab:
        pages_with_more_queries = 0
        for username, page in visits:
            if in_large_lab(_count_queries, username, page) > in_small_lab(_count_queries, username, page):
                pages_with_more_queries += 1
        yield Figure("pages that make more queries", pages_with_more_queries, at_most=0)

        for username, page in visits:
            small_seconds, large_seconds = timings(
                partial(in_small_lab, _get, username, page), partial(in_large_lab, _get, username, page), rounds=100
            )
            small = p95(small_seconds)
            large = p95(large_seconds)
            detail = f"{large * 1000:.0f} ms / {small * 1000:.0f} ms"
            yield Figure(f"{username} {page}, p95 at 100,000 / 1,000", large / small, detail, at_most=2)
