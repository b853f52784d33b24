"""Bringing the database up to date before a command uses it."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from common.errors import refuse
from common.files import storage


def executor() -> MigrationExecutor:
    try:
        found = MigrationExecutor(connection)
    except DatabaseError as error:
        raise refuse("无法打开数据库：{cause}", "Cannot open the database: {cause}", cause=str(error).strip()) from None
    if newer := found.loader.applied_migrations.keys() - found.loader.disk_migrations.keys():
        raise refuse(
            "数据库来自更新的版本（{name}），请先升级本软件。",
            "The database is from a newer release ({name}); upgrade first.",
            name=".".join(min(newer)),
        )
    return found


def _state() -> tuple[bool, bool]:
    """Whether there is a lab, and whether it is behind this release."""
    found = executor()
    return bool(found.loader.applied_migrations), bool(found.migration_plan(found.loader.graph.leaf_nodes()))


def require_current() -> None:
    exists, behind = _state()
    if not exists:
        raise refuse(
            "{folder} 中没有实验室；请检查 CALIBRATION_LAB_DATA。",
            "There is no lab in {folder}; check CALIBRATION_LAB_DATA.",
            folder=settings.DATA_DIR,
        )
    if behind:
        raise refuse(
            "数据库尚未升级，请先运行 serve 或 migrate。",
            "The database is not upgraded yet; run serve or migrate first.",
        )


def copy_sqlite(target: Path) -> None:
    """One consistent copy, while others go on writing."""
    target.parent.mkdir(parents=True, exist_ok=True)
    connection.ensure_connection()
    with closing(sqlite3.connect(partial := target.with_suffix(".partial"))) as copy:
        connection.connection.backup(copy)
    partial.replace(target)


def is_current() -> bool:
    exists, behind = _state()
    return exists and not behind


def migrate() -> None:
    """Migrations change no file, so a copy of the database is the whole way back."""
    if all(_state()) and connection.vendor == "sqlite":
        copy_sqlite(storage.folder("backups") / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3")
    call_command("migrate", verbosity=0, interactive=False)
