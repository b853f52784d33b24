from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial

from django.test import Client

from benchmarks import Figure, medians
from certificates import issuing
from certificates.models import DocumentKind
from certificates.rendering import documents
from records.checking.findings import Assessment
from records.models import Record
from tests.cast import SERIES, Cast, voltage_rows


def run() -> Iterator[Figure]:
    lab, client, counter = Cast(), Client(), itertools.count()
    client.force_login(lab.technician)

    def record_of(count: int) -> Record:
        rows = [row for channel in range(count // 10) for row in voltage_rows(10, str(channel))]
        return lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}})

    def saving(record: Record) -> Callable[[], None]:
        key = record.rows.get(kind="point", number=25).key

        def save() -> None:
            body = {
                "user": lab.technician.pk,
                "edits": [{"row": key, "cell": "indicated", "text": f"5.{next(counter) % 997:03d}"}],
            }
            assert client.post(f"/records/{record.pk}/cells/", body, "application/json").json()["rows"][key]["figures"]

        return save

    def render(record: Record) -> None:
        documents.unsigned_pdf(issuing.draft_snapshot(record), DocumentKind.CERTIFICATE)

    records = [record_of(50), record_of(500)]
    for what, jobs, rounds, most in (
        ("saving a cell", map(saving, records), 100, 2),
        ("calculating", (partial(Assessment, record) for record in records), 15, 12),
        ("calculating and rendering", (partial(render, record) for record in records), 3, 12),
    ):
        small, large = medians(*jobs, rounds=rounds)
        yield Figure(
            f"{what}, 500 rows / 50", large / small, f"{large * 1000:.0f} ms / {small * 1000:.0f} ms", at_most=most
        )
