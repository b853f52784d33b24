"""Bringing the database up to date before a command uses it."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from common.errors import Refusal, refuse
from common.files import storage
from common.text import Text

_FROM_A_NEWER_RELEASE = Text(
    "数据库来自更新的版本（{name}），请先升级本软件。",
    "The database is from a newer release ({name}); upgrade first.",
)
_NO_LAB = Text(
    "{folder} 中没有实验室；请检查 CALIBRATION_LAB_DATA。",
    "There is no lab in {folder}; check CALIBRATION_LAB_DATA.",
)
_NOT_UPGRADED = Text(
    "数据库尚未升级，请先运行 serve 或 migrate。",
    "The database is not upgraded yet; run serve or migrate first.",
)


class _DatabaseState(NamedTuple):
    has_lab: bool
    is_behind: bool  # It lacks some of this release's migrations.


def executor() -> MigrationExecutor:
    try:
        migrator = MigrationExecutor(connection)
    except DatabaseError as error:
        raise refuse("无法打开数据库：{cause}", "Cannot open the database: {cause}", cause=str(error).strip()) from None
    loader = migrator.loader
    unknown_migrations = [key for key in loader.applied_migrations if key not in loader.disk_migrations]
    if unknown_migrations:
        app, name = min(unknown_migrations)
        raise Refusal(_FROM_A_NEWER_RELEASE.format(name=f"{app}.{name}"))
    return migrator


def _state() -> _DatabaseState:
    migrator = executor()
    still_to_apply = migrator.migration_plan(migrator.loader.graph.leaf_nodes())
    return _DatabaseState(has_lab=bool(migrator.loader.applied_migrations), is_behind=bool(still_to_apply))


def require_current() -> None:
    state = _state()
    if not state.has_lab:
        raise Refusal(_NO_LAB.format(folder=settings.DATA_DIR))
    if state.is_behind:
        raise Refusal(_NOT_UPGRADED)


def copy_sqlite(target: Path) -> None:
    """One consistent copy, while others go on writing."""
    target.parent.mkdir(parents=True, exist_ok=True)
    connection.ensure_connection()
    partial = target.with_suffix(".partial")
    with closing(sqlite3.connect(partial)) as copy:
        connection.connection.backup(copy)
    partial.replace(target)


def is_current() -> bool:
    state = _state()
    return state.has_lab and not state.is_behind


def migrate() -> None:
    """Migrations change no file, so a copy of the database is the whole way back."""
    state = _state()
    if state.has_lab and state.is_behind and connection.vendor == "sqlite":
        copy_sqlite(storage.folder("backups") / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3")
    call_command("migrate", verbosity=0, interactive=False)
