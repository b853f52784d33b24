"""Writing the whole lab to one archive, while it goes on working."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from calibration_lab import database
from calibration_lab.backup import APPS, FOLDERS, MANIFEST, Manifest, table_file, tables
from certificates.models import Document
from common.errors import refuse
from common.files import storage

_ROWS_PER_FETCH = 500


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every table as of one instant, without holding up a single writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # Django's own would take the write lock.
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _json_text(value: date | bytes) -> str:
    """For the two kinds of value that JSON lacks."""
    if isinstance(value, date):
        return value.isoformat()
    return base64.b64encode(value).decode()


def _table_lines(model: Any, row_counts: dict[str, int]) -> Iterator[bytes]:
    """The column names, then each row. The rows are counted into `row_counts` as they pass."""
    table = model._meta.db_table
    columns = [field.attname for field in model._meta.concrete_fields]
    rows = model._base_manager.order_by("pk").values_list(*columns)
    row_counts[table] = 0
    yield json.dumps(columns).encode() + b"\n"
    for row in rows.iterator(chunk_size=_ROWS_PER_FETCH):
        row_counts[table] += 1
        yield json.dumps(row, ensure_ascii=False, default=_json_text).encode() + b"\n"


def _add_member(archive: zipfile.ZipFile, name: str, parts: Iterable[bytes]) -> str:
    """Returns its checksum."""
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        for part in parts:
            digest.update(part)
            member.write(part)
    return digest.hexdigest()


def _fill(archive: zipfile.ZipFile) -> Manifest:
    last_migrations = database.executor().loader.graph.leaf_nodes()
    migrations = {app: name for app, name in last_migrations if app in APPS}
    row_counts: dict[str, int] = {}
    checksums = {}
    with _one_moment():
        for table, model in tables(apps).items():
            name = table_file(table)
            checksums[name] = _add_member(archive, name, _table_lines(model, row_counts))
        # Only documents finished by that instant: a later one would be a stray in the restored lab.
        paths = [document.path for document in Document.objects.exclude(digest="").iterator()]
    # Other files are written before the rows that name them, and never change, so listing them now misses none.
    for folder in FOLDERS:
        if folder != "documents":
            paths += sorted(storage.folder(folder).rglob("*"))
    for path in paths:
        if path.is_file():
            name = path.relative_to(settings.DATA_DIR).as_posix()
            checksums[name] = _add_member(archive, name, [path.read_bytes()])
    created = timezone.now().isoformat(timespec="seconds")
    manifest = Manifest(
        format=1,
        release=version("calibration-lab"),
        created=created,
        migrations=migrations,
        rows=row_counts,
        checksums=checksums,
    )
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def back_up(target: Path) -> Manifest:
    """Written under a temporary name, so that a failure never leaves half an archive in place of a good one."""
    if target.is_dir() or not target.resolve().parent.is_dir():
        raise refuse("请给出一个已有文件夹中的文件名。", "Name a file in a folder that exists.")
    handle, name = tempfile.mkstemp(dir=target.resolve().parent, prefix=f".{target.name}.")
    partial = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                manifest = _fill(archive)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    return manifest
