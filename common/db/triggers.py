"""Database triggers that refuse changes to frozen rows, on SQLite and PostgreSQL."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import migrations

# What a PostgreSQL trigger returns to let the change go ahead.
_RETURNED_TO_ALLOW = {"INSERT": "NEW", "UPDATE": "NEW", "DELETE": "OLD", "TRUNCATE": "NULL"}


@dataclass(frozen=True)
class Guard:
    table: str
    events: tuple[str, ...] = ("UPDATE", "DELETE")
    # SQL that is true for a frozen row. {row} is the row before an update or delete, or the one inserted.
    frozen: str = "1 = 1"
    # SQL that is true where an update would make a row part of something frozen.
    moved: str = "1 = 0"

    def _events_on(self, vendor: str) -> tuple[str, ...]:
        return (*self.events, "TRUNCATE") if vendor == "postgresql" else self.events

    def _name(self, event: str) -> str:
        return f"{self.table}_no_{event.lower()}"

    def names(self, vendor: str) -> list[str]:
        return [self._name(event) for event in self._events_on(vendor)]

    def _condition(self, event: str) -> str:
        if event == "TRUNCATE":
            return f"EXISTS (SELECT 1 FROM {self.table})"
        frozen = self.frozen.format(row="NEW" if event == "INSERT" else "OLD")
        if event == "UPDATE":
            return f"({frozen}) OR ({self.moved})"
        return frozen

    def create(self, vendor: str) -> Iterator[str]:
        refusal = f"'{self.table} is frozen'"
        for event in self._events_on(vendor):
            name = self._name(event)
            condition = self._condition(event)
            trigger = f"CREATE TRIGGER {name} BEFORE {event} ON {self.table}"
            if vendor == "sqlite":
                yield f"{trigger} WHEN {condition} BEGIN SELECT RAISE(ABORT, {refusal}); END"
            else:
                yield (
                    f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {condition} THEN "
                    f"RAISE EXCEPTION {refusal} USING ERRCODE = 'integrity_constraint_violation'; END IF; "
                    f"RETURN {_RETURNED_TO_ALLOW[event]}; END $$"
                )
                scope = "STATEMENT" if event == "TRUNCATE" else "ROW"
                yield f"{trigger} FOR EACH {scope} EXECUTE FUNCTION {name}()"

    def drop(self, vendor: str) -> Iterator[str]:
        for name in self.names(vendor):
            if vendor == "sqlite":
                yield f"DROP TRIGGER IF EXISTS {name}"
            else:
                yield f"DROP FUNCTION IF EXISTS {name}() CASCADE"


def remove(connection: Any, guards: Sequence[Guard]) -> None:
    with connection.cursor() as cursor:
        for guard in guards:
            for statement in guard.drop(connection.vendor):
                cursor.execute(statement)


def install(connection: Any, guards: Sequence[Guard]) -> None:
    remove(connection, guards)
    with connection.cursor() as cursor:
        for guard in guards:
            for statement in guard.create(connection.vendor):
                cursor.execute(statement)


def missing_triggers(connection: Any, guards: Sequence[Guard]) -> list[str]:
    """SQLite drops a table's triggers when a migration rebuilds it, and an owner can disable them anywhere."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:  # O and A are the two states in which a trigger fires.
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')")
        present = {name for (name,) in cursor.fetchall()}
    expected = []
    for guard in guards:
        expected += guard.names(connection.vendor)
    return [name for name in expected if name not in present]


class InstallGuards(migrations.RunPython):
    def __init__(self, *guards: Guard) -> None:
        self.guards = guards
        super().__init__(
            code=lambda _, editor: install(editor.connection, guards),
            reverse_code=lambda _, editor: remove(editor.connection, guards),
        )


def declared_guards(up_to: Mapping[str, str] | None = None) -> list[Guard]:
    """Every table's latest guard, as the migrations leave it, or as those `up_to` one for each app do."""
    from django.db.migrations.loader import MigrationLoader

    latest: dict[str, Guard] = {}
    for (app, name), migration in sorted(MigrationLoader(None).disk_migrations.items()):
        for operation in migration.operations:
            if not isinstance(operation, InstallGuards):
                continue
            if up_to is None or name <= up_to[app]:
                for guard in operation.guards:
                    latest[guard.table] = guard
    return list(latest.values())
