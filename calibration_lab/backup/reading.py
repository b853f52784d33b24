"""Restoring a backup archive into an empty lab."""

from __future__ import annotations

import base64
import hashlib
import json
import zipfile
import zlib
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, models

from calibration_lab import database
from calibration_lab.backup import FOLDERS, MANIFEST, TABLES_FOLDER, Manifest, table_file, tables
from common.db import triggers
from common.db.transactions import writing
from common.errors import Refusal, located, refuse
from common.files import storage
from common.files.json_toml import read_json, read_model
from common.text import Text, quoted

_ROWS_PER_INSERT = 500
# What zipfile raises for an archive that is damaged, encrypted or lacks its manifest.
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    KeyError,
    EOFError,
    NotImplementedError,
    RuntimeError,
    UnicodeDecodeError,
)

_NOT_AN_ARCHIVE = Text("这不是完整的备份（{cause}）。", "This is not a whole backup archive: it is damaged ({cause}).")
_MISSING_OR_STRAY = Text(
    "备份中的 {name} 缺失或多余。",
    "{name} is missing from the archive, or does not belong in it.",
)
_BAD_PATH = Text("备份中的 {name} 不是合法的路径。", "{name} is not a path that a backup holds.")
_BAD_CHECKSUM = Text("{name} 的校验和不符，备份已损坏。", "The checksum of {name} is wrong: the archive is damaged.")
_FROM_A_NEWER_RELEASE = Text(
    "备份来自更新的版本 {release}，请先升级本软件。",
    "The archive is from the newer release {release}; upgrade first.",
)


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    with located(MANIFEST):
        data = read_json(archive.read(MANIFEST))
        if isinstance(data, dict) and data.get("format") == "1":  # read_json leaves numbers as they are written.
            data["format"] = 1
        return read_model(Manifest, data)


def _require_listed_members(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """The archive holds just the files that the manifest lists, and among them one for each table."""
    members = {name for name in archive.namelist() if name != MANIFEST and not name.endswith("/")}
    table_files = [table_file(table) for table in manifest.rows]
    for name in [*sorted(members), *manifest.checksums, *table_files]:
        if name not in members or name not in manifest.checksums:
            raise Refusal(_MISSING_OR_STRAY.format(name=quoted(name)))


def _is_backup_path(name: str) -> bool:
    """It lies in one of the archive's folders, and cannot lead out of it on any system."""
    parts = PurePosixPath(name).parts
    is_in_a_folder = len(parts) >= 2 and parts[0] in (*FOLDERS, TABLES_FOLDER)
    could_lead_out = ".." in parts or "\\" in name or ":" in name
    return is_in_a_folder and not could_lead_out


def _checksum(archive: zipfile.ZipFile, name: str) -> str:
    with archive.open(name) as member:
        return hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]


def _verify(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    _require_listed_members(archive, manifest)
    for name, checksum in manifest.checksums.items():
        if not _is_backup_path(name):
            raise Refusal(_BAD_PATH.format(name=quoted(name)))
        if _checksum(archive, name) != checksum:
            raise Refusal(_BAD_CHECKSUM.format(name=quoted(name)))


def _has_data() -> bool:
    if "accounts_user" not in connection.introspection.table_names():
        return any(path.is_file() for path in storage.folder("documents").rglob("*"))
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM accounts_user UNION ALL SELECT 1 FROM accounts_auditentry LIMIT 1")
        return cursor.fetchone() is not None


def _database_value(field: models.Field[Any, Any], json_value: Any) -> Any:
    is_binary = isinstance(field, models.BinaryField)
    value = base64.b64decode(json_value) if is_binary else field.to_python(json_value)
    return field.get_db_prep_save(value, connection)


def _database_row(fields: list[models.Field[Any, Any]], line: bytes) -> list[Any]:
    return [_database_value(field, value) for field, value in zip(fields, json.loads(line), strict=True)]


def _load_table(archive: zipfile.ZipFile, table: str, model: Any, cursor: Any) -> None:
    """Plain inserts, so that no default or timestamp of a model touches what was stored."""
    quote = connection.ops.quote_name
    cursor.execute(f"DELETE FROM {quote(table)}")  # the built-in procedures of an empty lab
    fields_by_name = {field.attname: field for field in model._meta.concrete_fields}
    with archive.open(table_file(table)) as lines:
        header = json.loads(next(lines))
        fields = [fields_by_name[name] for name in header]
        columns = ", ".join(quote(field.column) for field in fields)
        placeholders = ", ".join("%s" for _ in fields)
        insert = f"INSERT INTO {quote(table)} ({columns}) VALUES ({placeholders})"
        while True:
            rows = [_database_row(fields, line) for line in islice(lines, _ROWS_PER_INSERT)]
            if not rows:
                return
            cursor.executemany(insert, rows)


def _load_tables(archive: zipfile.ZipFile, manifest: Manifest, registry: Any) -> None:
    models_by_table = tables(registry)
    if models_by_table.keys() != manifest.rows.keys():
        raise refuse("备份中的数据表不完整。", "The archive does not hold every table.")
    with connection.cursor() as cursor:
        for table, model in models_by_table.items():
            _load_table(archive, table, model, cursor)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models_by_table.values())):
            cursor.execute(statement)
    connection.check_constraints()  # PostgreSQL adds no trigger to a table with checks outstanding.


def _restore(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """The rows go into the tables of the release that wrote them; this release's migrations then run as usual."""
    executor = database.executor()
    targets = list(manifest.migrations.items())
    if any(target not in executor.loader.disk_migrations for target in targets):
        raise Refusal(_FROM_A_NEWER_RELEASE.format(release=manifest.release))
    if _has_data():
        raise refuse("只能恢复到空的实验室，而这里已有数据。", "Restore wants an empty lab, and this one has data.")
    executor.migrate(targets)
    guards = triggers.declared_guards(manifest.migrations)
    with writing():
        triggers.remove(connection, guards)
        _load_tables(archive, manifest, executor.loader.project_state(targets).apps)
        triggers.install(connection, guards)
        for name in manifest.checksums:
            if not name.startswith(f"{TABLES_FOLDER}/"):
                storage.write(Path(settings.DATA_DIR) / name, archive.read(name))
    (storage.folder("keys") / "setup-code").unlink(missing_ok=True)
    database.migrate()


def restore(source: Path) -> Manifest:
    try:
        archive = zipfile.ZipFile(source)
        manifest = _read_manifest(archive)
        _verify(archive, manifest)
    except _ZIP_ERRORS as error:
        raise Refusal(_NOT_AN_ARCHIVE.format(cause=error)) from None
    with archive:
        _restore(archive, manifest)
    return manifest
