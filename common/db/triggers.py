"""Database triggers that refuse changes to frozen rows, on SQLite and PostgreSQL."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import migrations


@dataclass(frozen=True)
class Guard:
    table: str
    events: tuple[str, ...] = ("UPDATE", "DELETE")
    # SQL that is true for a frozen row. {row} is the row before an update or delete, or the one inserted.
    frozen: str = "1 = 1"
    # SQL that is true where an update would make a row part of something frozen.
    moved: str = "1 = 0"

    def names(self, vendor: str) -> list[str]:
        events = (*self.events, "TRUNCATE") if vendor == "postgresql" else self.events
        return [f"{self.table}_no_{event.lower()}" for event in events]

    def _condition(self, event: str) -> str:
        frozen = self.frozen.format(row="NEW" if event == "INSERT" else "OLD")
        return f"({frozen}) OR ({self.moved})" if event == "UPDATE" else frozen

    def create(self, vendor: str) -> Iterator[str]:
        refusal = f"'{self.table} is frozen'"
        for name in self.names(vendor):
            event = name.rsplit("_", 1)[1].upper()
            if vendor == "sqlite":
                yield f"CREATE TRIGGER {name} BEFORE {event} ON {self.table} WHEN {self._condition(event)} BEGIN SELECT RAISE(ABORT, {refusal}); END"
                continue
            whole = event == "TRUNCATE"
            condition = f"EXISTS (SELECT 1 FROM {self.table})" if whole else self._condition(event)
            result = "NULL" if whole else "OLD" if event == "DELETE" else "NEW"
            yield (
                f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {condition} THEN "
                f"RAISE EXCEPTION {refusal} USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN {result}; END $$"
            )
            yield f"CREATE TRIGGER {name} BEFORE {event} ON {self.table} FOR EACH {'STATEMENT' if whole else 'ROW'} EXECUTE FUNCTION {name}()"

    def drop(self, vendor: str) -> Iterator[str]:
        for name in self.names(vendor):
            yield (
                f"DROP TRIGGER IF EXISTS {name}" if vendor == "sqlite" else f"DROP FUNCTION IF EXISTS {name}() CASCADE"
            )


def remove(connection: Any, guards: Sequence[Guard]) -> None:
    with connection.cursor() as cursor:
        for statement in (sql for guard in guards for sql in guard.drop(connection.vendor)):
            cursor.execute(statement)


def install(connection: Any, guards: Sequence[Guard]) -> None:
    remove(connection, guards)
    with connection.cursor() as cursor:
        for statement in (sql for guard in guards for sql in guard.create(connection.vendor)):
            cursor.execute(statement)


def missing(connection: Any, guards: Sequence[Guard]) -> list[str]:
    """SQLite drops a table's triggers when a migration rebuilds it, and an owner can disable them anywhere."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        present = {name for (name,) in cursor.fetchall()}
    return [name for guard in guards for name in guard.names(connection.vendor) if name not in present]


class InstallGuards(migrations.RunPython):
    def __init__(self, *guards: Guard) -> None:
        self.guards = guards
        super().__init__(
            lambda _, editor: install(editor.connection, guards), lambda _, editor: remove(editor.connection, guards)
        )


def declared(up_to: Mapping[str, str] | None = None) -> list[Guard]:
    """Every table's latest guard, as the migrations leave it, or as those `up_to` one for each app do."""
    from django.db.migrations.loader import MigrationLoader

    found: dict[str, Guard] = {}
    for (app, name), migration in sorted(MigrationLoader(None).disk_migrations.items()):
        for operation in migration.operations:
            if isinstance(operation, InstallGuards) and (up_to is None or name <= up_to[app]):
                found |= {guard.table: guard for guard in operation.guards}
    return list(found.values())
