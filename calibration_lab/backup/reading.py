from __future__ import annotations

import base64
import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, models

from calibration_lab import database
from calibration_lab.backup import FOLDERS, MANIFEST, Manifest, tables
from common.db import triggers
from common.db.transactions import writing
from common.errors import located, refuse
from common.files import storage
from common.files.json_toml import read_json, read_model
from common.text import quoted


def _verified(archive: zipfile.ZipFile) -> Manifest:
    with located(MANIFEST):
        data = read_json(archive.read(MANIFEST))
        if isinstance(data, dict) and data.get("format") == "1":
            data["format"] = 1
        manifest = read_model(Manifest, data)
    members = [name for name in archive.namelist() if name != MANIFEST and not name.endswith("/")]
    for name in [*(set(members) ^ manifest.checksums.keys()), *(f"tables/{table}.jsonl" for table in manifest.rows)]:
        if name not in members or name not in manifest.checksums:
            raise refuse(
                "备份中的 {name} 缺失或多余。",
                "{name} is missing from the archive, or does not belong in it.",
                name=quoted(name),
            )
    for name, expected in manifest.checksums.items():
        parts = PurePosixPath(name).parts
        if len(parts) < 2 or parts[0] not in (*FOLDERS, "tables") or ".." in parts or "\\" in name or ":" in name:
            raise refuse(
                "备份中的 {name} 不是合法的路径。", "{name} is not a path that a backup holds.", name=quoted(name)
            )
        with archive.open(name) as member:
            if hashlib.file_digest(member, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                raise refuse(
                    "{name} 的校验和不符，备份已损坏。",
                    "The checksum of {name} is wrong: the archive is damaged.",
                    name=quoted(name),
                )
    return manifest


def _require_empty() -> None:
    used = any(path.is_file() for path in storage.folder("documents").rglob("*"))
    if "accounts_user" in connection.introspection.table_names():
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM accounts_user UNION ALL SELECT 1 FROM accounts_auditentry LIMIT 1")
            used = cursor.fetchone() is not None
    if used:
        raise refuse("只能恢复到空的实验室，而这里已有数据。", "Restore wants an empty lab, and this one has data.")


def _rows(archive: zipfile.ZipFile, table: str, model: Any) -> Iterator[list[Any]]:
    """First the column names, then each row's values as the database takes them."""
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    with archive.open(f"tables/{table}.jsonl") as member:
        fields = [by_name[name] for name in json.loads(next(member))]
        yield [field.column for field in fields]
        for line in member:
            values = zip(fields, json.loads(line), strict=True)
            typed = (
                (f, base64.b64decode(v) if isinstance(f, models.BinaryField) else f.to_python(v)) for f, v in values
            )
            yield [field.get_db_prep_save(value, connection) for field, value in typed]


def _load(archive: zipfile.ZipFile, manifest: Manifest, registry: Any) -> None:
    """Plain inserts, so that no default or timestamp of a model touches what was stored."""
    by_table, quote = tables(registry), connection.ops.quote_name
    if by_table.keys() != manifest.rows.keys():
        raise refuse("备份中的数据表不完整。", "The archive does not hold every table.")
    with connection.cursor() as cursor:
        for table, model in by_table.items():
            cursor.execute(f"DELETE FROM {quote(table)}")  # the built-in procedures of an empty lab
            rows = _rows(archive, table, model)
            columns = next(rows)
            insert = f"INSERT INTO {quote(table)} ({', '.join(map(quote, columns))}) VALUES ({', '.join(['%s'] * len(columns))})"
            while batch := list(islice(rows, 500)):
                cursor.executemany(insert, batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(by_table.values())):
            cursor.execute(statement)
    connection.check_constraints()  # PostgreSQL adds no trigger to a table with checks outstanding.


def _restore(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """The rows go into the tables of the release that wrote them; this release's migrations then run as usual."""
    executor, targets = database.executor(), list(manifest.migrations.items())
    if any(target not in executor.loader.disk_migrations for target in targets):
        raise refuse(
            "备份来自更新的版本 {release}，请先升级本软件。",
            "The archive is from the newer release {release}; upgrade first.",
            release=manifest.release,
        )
    _require_empty()
    executor.migrate(targets)
    guards = triggers.declared(manifest.migrations)
    with writing():
        triggers.remove(connection, guards)
        _load(archive, manifest, executor.loader.project_state(targets).apps)
        triggers.install(connection, guards)
        for name in manifest.checksums:
            if not name.startswith("tables/"):
                storage.write(Path(settings.DATA_DIR) / name, archive.read(name))
    (storage.folder("keys") / "setup-code").unlink(missing_ok=True)
    database.migrate()


def restore(source: Path) -> Manifest:
    try:
        archive = zipfile.ZipFile(source)
        manifest = _verified(archive)
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        EOFError,
        NotImplementedError,
        RuntimeError,
        UnicodeDecodeError,
    ) as error:
        raise refuse(
            "这不是完整的备份（{cause}）。", "This is not a whole backup archive: it is damaged ({cause}).", cause=error
        ) from None
    with archive:
        _restore(archive, manifest)
    return manifest
