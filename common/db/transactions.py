"""Every change runs in one of these, one at a time.

The audit chain makes writers take turns anyway. Taking the turn first gives PostgreSQL the behaviour of
SQLite's IMMEDIATE transactions: what a service read is still true when it writes, and nothing deadlocks.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

_LOCK = 17025  # Any number would do, so long as every process uses the same.


@contextmanager
def writing() -> Iterator[None]:
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        yield
