"""Each place where statements are stored: how it reads then and now, and which certificates used it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from accounts.models import User
from certificates.models import Certificate, Source
from common.errors import refuse
from common.text import Text, as_text, say
from equipment import ranges
from equipment.models import StandardRange
from procedures import publishing
from procedures.engine import rereading, said_back
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.calculation.record import calculate
from procedures.engine.rereading import NotationChange
from procedures.engine.schema import Item
from procedures.metrology.statements.settling import GRADE
from procedures.metrology.statements.understanding import Understanding
from procedures.models import Capability, ProcedureVersion
from records.checking.to_document import Assembly
from records.models import Row, State

Certificates = QuerySet[Certificate]


def _frozen(certificates: Certificates) -> Iterator[tuple[int, dict[str, Any]]]:
    for pk, text in certificates.values_list("pk", "record__frozen").iterator():
        yield pk, json.loads(text)


def _roles_served(part: StandardRange, document: dict[str, Any], key: str) -> set[str]:
    """In one item of a frozen record document."""
    chosen = [document.get("standards", {}), *(row.get("standards", {}) for row in document["items"][key]["rows"])]
    roles = set()
    for role, standard in (pair for each in chosen for pair in each.items()):
        listed = [(one.get("accuracy"), one.get("range")) for one in standard.get("ranges") or [standard]]
        if (part.accuracy, part.range) in listed:
            roles.add(role)
    return roles


def _units_served(part: StandardRange) -> set[str]:
    """Those of the columns in which certificates used a range."""
    certificates = Certificate.objects.filter(record__standard_uses__standard=part.standard_id)
    versions = ProcedureVersion.objects.in_bulk()
    found: set[str] = set()
    for version, text in certificates.values_list("record__procedure", "record__frozen").iterator():
        document = json.loads(text)["document"]
        for key in document["items"]:
            item = versions[version].definition.items[key]
            found |= rereading.served_units(item, _roles_served(part, document, key))
    return found


def _one_click(said: Understanding) -> tuple[str, ...]:
    """A grade's limit has to be typed. Its only ready reading is the percentage that it was mistaken for."""
    return () if said.why == GRADE else said.choices


class Stored:
    things: QuerySet[Any]
    # What the upgrade noted. A change to any of these settles it.
    fields: tuple[str, ...] = ()

    def held(self, thing: Any) -> dict[str, str]:
        return {name: getattr(thing, name) for name in self.fields}

    def title(self, thing: Any) -> Text:
        raise NotImplementedError

    def changes(self, thing: Any) -> list[NotationChange]:
        raise NotImplementedError

    def users(self, thing: Any, changes: list[NotationChange], issued: Certificates) -> list[int]:
        raise NotImplementedError

    def address(self, thing: Any) -> str:
        raise NotImplementedError

    def choices(self, thing: Any) -> tuple[str, ...]:
        """The readings that the manager can choose on the list itself."""
        return ()

    def rewrite(self, actor: User, thing: Any, choice: str) -> None:
        raise refuse("此项不能在这里改写。", "This one cannot be rewritten here.")


class RangeStatements(Stored):
    things = StandardRange.objects.select_related("standard")
    fields = ("range", "accuracy", "resolution", "class_of")

    def title(self, thing: StandardRange) -> Text:
        return as_text(f"{thing.standard} · {thing.function} {thing.range}")

    def changes(self, thing: StandardRange) -> list[NotationChange]:
        procedures = [version.definition for version in ProcedureVersion.objects.all()]
        used_in = _units_served(thing)
        return rereading.of_range(thing.accuracy, thing.range, thing.resolution, thing.class_of, procedures, used_in)

    def users(self, thing: StandardRange, changes: list[NotationChange], issued: Certificates) -> list[int]:
        """A sheet lists only the ranges that served."""
        found = []
        for pk, frozen in _frozen(issued.filter(record__standard_uses__standard=thing.standard_id)):
            served = [zip(one["accuracy"], one["range"], strict=True) for one in frozen["sheet"]["standards"]]
            if any((thing.accuracy, thing.range) in pairs for pairs in served):
                found.append(pk)
        return found

    def address(self, thing: StandardRange) -> str:
        return reverse("standard-range", args=[thing.standard_id, thing.pk])

    def choices(self, thing: StandardRange) -> tuple[str, ...]:
        return _one_click(ranges.said_back(thing))

    def rewrite(self, actor: User, thing: StandardRange, choice: str) -> None:
        thing.accuracy = choice
        ranges.save_range(actor, thing)


class CapabilityStatements(Stored):
    things = Capability.objects.all()
    fields = ("range", "uncertainty")

    @staticmethod
    def _item(thing: Capability) -> Item | None:
        versions = ProcedureVersion.objects.filter(key=thing.key).order_by("-version")
        return next((one.definition.items[thing.item] for one in versions if thing.item in one.definition.items), None)

    def title(self, thing: Capability) -> Text:
        item = self._item(thing)
        return as_text(f"CMC {thing.key} · ") + (item.title if item else thing.item) + f" {thing.range}"

    def changes(self, thing: Capability) -> list[NotationChange]:
        item = self._item(thing)
        return rereading.of_capability(item, thing.range, thing.uncertainty) if item else []

    def users(self, thing: Capability, changes: list[NotationChange], issued: Certificates) -> list[int]:
        found = []
        for pk, frozen in _frozen(issued.filter(procedure=thing.key)):
            document = frozen["document"]
            if thing.item in document["items"] and self.held(thing) in document["capabilities"].get(thing.item, ()):
                found.append(pk)
        return found

    def address(self, thing: Capability) -> str:
        return reverse("procedure", args=[thing.key])

    def choices(self, thing: Capability) -> tuple[str, ...]:
        item = self._item(thing)
        return _one_click(said_back.capability(item, thing.range, thing.uncertainty)) if item else ()

    def rewrite(self, actor: User, thing: Capability, choice: str) -> None:
        thing.uncertainty = choice
        publishing.save_capability(actor, thing)


class ComponentStatements(Stored):
    things = Row.objects.select_related("record__procedure").defer("record__frozen")
    fields = ("of", "accuracy", "deleted")

    def held(self, thing: Row) -> dict[str, str]:
        return {name: thing.cells.get(name, "") for name in self.fields}

    def title(self, thing: Row) -> Text:
        name = thing.cells.get("name", "")
        return say("{record} 的附加分量 {name}", "{record}, added component {name}", record=thing.record, name=name)

    def changes(self, thing: Row) -> list[NotationChange]:
        record = thing.record
        procedure = record.procedure.definition
        item = procedure.items[thing.item]
        name = thing.cells.get("of", "")
        if record.state == State.VOID or not thing.is_live or name not in item.quantities:
            return []

        def rows() -> list[RowFigures]:
            document = Assembly(procedure, record.rows.filter(item=thing.item)).document({})
            figures = calculate(procedure, document).items.get(thing.item)
            return figures.rows if figures else []

        return rereading.of_limit(item, name, thing.cells["accuracy"], rows)

    def users(self, thing: Row, changes: list[NotationChange], issued: Certificates) -> list[int]:
        return list(issued.filter(record=thing.record_id).values_list("pk", flat=True))

    def address(self, thing: Row) -> str:
        if thing.record.is_editable:
            return f"{reverse('record-edit', args=[thing.record_id])}#{thing.key}:accuracy"
        return thing.record.get_absolute_url()


class ProcedureStatements(Stored):
    things = ProcedureVersion.objects.all()

    def title(self, thing: ProcedureVersion) -> Text:
        return thing.definition.title + f" ({thing})"

    def changes(self, thing: ProcedureVersion) -> list[NotationChange]:
        return rereading.of_procedure(thing.definition)

    def users(self, thing: ProcedureVersion, changes: list[NotationChange], issued: Certificates) -> list[int]:
        items = {change.item for change in changes}
        every = _frozen(issued.filter(record__procedure=thing))
        return [pk for pk, frozen in every if "" in items or items & frozen["document"]["items"].keys()]

    def address(self, thing: ProcedureVersion) -> str:
        return thing.get_absolute_url()


SOURCES: dict[str, Stored] = {
    Source.RANGE: RangeStatements(),
    Source.CAPABILITY: CapabilityStatements(),
    Source.COMPONENT: ComponentStatements(),
    Source.PROCEDURE: ProcedureStatements(),
}
