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
from procedures import capabilities
from procedures.engine import notation_changes, said_back
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.calculation.record import calculate
from procedures.engine.notation_changes import NotationChange
from procedures.engine.schema import Item
from procedures.metrology.statements.settling import GRADE
from procedures.metrology.statements.understanding import Understanding
from procedures.models import Capability, ProcedureVersion
from records.checking.to_document import Assembly
from records.models import Row, State

Certificates = QuerySet[Certificate]


def _frozen_records(certificates: Certificates) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its certificate's id."""
    for pk, text in certificates.values_list("pk", "record__frozen").iterator():
        yield pk, json.loads(text)


def _has_range(standard: dict[str, Any], part: StandardRange) -> bool:
    """A record document lists a standard's ranges, or gives its only one on the standard itself."""
    for stated in standard.get("ranges") or [standard]:
        if stated.get("accuracy") == part.accuracy and stated.get("range") == part.range:
            return True
    return False


def _roles_served(part: StandardRange, document: dict[str, Any], key: str) -> set[str]:
    """In one item of a frozen record document, whose rows may each choose standards of their own."""
    roles = set()
    for chooser in (document, *document["items"][key]["rows"]):
        for role, standard in chooser.get("standards", {}).items():
            if _has_range(standard, part):
                roles.add(role)
    return roles


def _units_served(part: StandardRange) -> set[str]:
    """Those of the columns in which certificates used a range."""
    certificates = Certificate.objects.filter(record__standard_uses__standard=part.standard_id)
    versions = ProcedureVersion.objects.in_bulk()
    units: set[str] = set()
    for version_id, text in certificates.values_list("record__procedure", "record__frozen").iterator():
        document = json.loads(text)["document"]
        for key in document["items"]:
            item = versions[version_id].definition.items[key]
            units |= notation_changes.served_units(item, _roles_served(part, document, key))
    return units


def _sheet_lists(sheet: dict[str, Any], part: StandardRange) -> bool:
    """A sheet lists only the ranges that served."""
    for standard in sheet["standards"]:
        for accuracy, extent in zip(standard["accuracy"], standard["range"], strict=True):
            if accuracy == part.accuracy and extent == part.range:
                return True
    return False


def _ready_choices(understanding: Understanding) -> tuple[str, ...]:
    """A grade's limit has to be typed. Its only ready reading is the percentage that it was mistaken for."""
    return () if understanding.why == GRADE else understanding.choices


class StatementSource:
    """One place where statements are stored. A subject is the range, CMC, row or procedure version that holds one."""

    subjects: QuerySet[Any]
    # What the upgrade noted. A change to any of these settles it.
    fields: tuple[str, ...] = ()

    def contents(self, subject: Any, /) -> dict[str, str]:
        return {name: getattr(subject, name) for name in self.fields}

    def title(self, subject: Any, /) -> Text:
        raise NotImplementedError

    def changes(self, subject: Any, /) -> list[NotationChange]:
        raise NotImplementedError

    def certificates_using(self, subject: Any, changes: list[NotationChange], issued: Certificates, /) -> list[int]:
        """Their ids, from among `issued`."""
        raise NotImplementedError

    def address(self, subject: Any, /) -> str:
        raise NotImplementedError

    def choices(self, subject: Any, /) -> tuple[str, ...]:
        """The readings that the manager can choose on the list itself."""
        return ()

    def rewrite(self, actor: User, subject: Any, choice: str, /) -> None:
        raise refuse("此项不能在这里改写。", "This one cannot be rewritten here.")


class RangeStatements(StatementSource):
    subjects = StandardRange.objects.select_related("standard")
    fields = ("range", "accuracy", "resolution", "class_of")

    def title(self, part: StandardRange) -> Text:
        return as_text(f"{part.standard} · {part.function} {part.range}")

    def changes(self, part: StandardRange) -> list[NotationChange]:
        procedures = [version.definition for version in ProcedureVersion.objects.all()]
        units = _units_served(part)
        return notation_changes.of_range(part.accuracy, part.range, part.resolution, part.class_of, procedures, units)

    def certificates_using(self, part: StandardRange, changes: list[NotationChange], issued: Certificates) -> list[int]:
        candidates = issued.filter(record__standard_uses__standard=part.standard_id)
        return [pk for pk, frozen in _frozen_records(candidates) if _sheet_lists(frozen["sheet"], part)]

    def address(self, part: StandardRange) -> str:
        return reverse("standard-range", args=[part.standard_id, part.pk])

    def choices(self, part: StandardRange) -> tuple[str, ...]:
        return _ready_choices(ranges.understanding_of(part))

    def rewrite(self, actor: User, part: StandardRange, choice: str) -> None:
        part.accuracy = choice
        ranges.save_range(actor, part)


class CapabilityStatements(StatementSource):
    subjects = Capability.objects.all()
    fields = ("range", "uncertainty")

    @staticmethod
    def _latest_item(cmc: Capability) -> Item | None:
        for version in ProcedureVersion.objects.filter(key=cmc.key).order_by("-version"):
            if cmc.item in version.definition.items:
                return version.definition.items[cmc.item]
        return None

    def title(self, cmc: Capability) -> Text:
        item = self._latest_item(cmc)
        item_title = item.title if item else cmc.item
        return as_text(f"CMC {cmc.key} · ") + item_title + f" {cmc.range}"

    def changes(self, cmc: Capability) -> list[NotationChange]:
        item = self._latest_item(cmc)
        return notation_changes.of_capability(item, cmc.range, cmc.uncertainty) if item else []

    def certificates_using(self, cmc: Capability, changes: list[NotationChange], issued: Certificates) -> list[int]:
        ids = []
        for pk, frozen in _frozen_records(issued.filter(procedure=cmc.key)):
            document = frozen["document"]
            if cmc.item in document["items"] and self.contents(cmc) in document["capabilities"].get(cmc.item, ()):
                ids.append(pk)
        return ids

    def address(self, cmc: Capability) -> str:
        return reverse("procedure", args=[cmc.key])

    def choices(self, cmc: Capability) -> tuple[str, ...]:
        item = self._latest_item(cmc)
        if item is None:
            return ()
        return _ready_choices(said_back.of_capability(item, cmc.range, cmc.uncertainty))

    def rewrite(self, actor: User, cmc: Capability, choice: str) -> None:
        cmc.uncertainty = choice
        capabilities.save_capability(actor, cmc)


class ComponentStatements(StatementSource):
    subjects = Row.objects.select_related("record__procedure").defer("record__frozen")
    fields = ("of", "accuracy", "deleted")

    def contents(self, row: Row) -> dict[str, str]:
        return {name: row.cells.get(name, "") for name in self.fields}

    def title(self, row: Row) -> Text:
        name = row.cells.get("name", "")
        return say("{record} 的附加分量 {name}", "{record}, added component {name}", record=row.record, name=name)

    def changes(self, row: Row) -> list[NotationChange]:
        record = row.record
        procedure = record.procedure.definition
        item = procedure.items[row.item]
        quantity = row.cells.get("of", "")
        if record.state == State.VOID or not row.is_live or quantity not in item.quantities:
            return []

        def calculate_rows() -> list[RowFigures]:
            document = Assembly(procedure, record.rows.filter(item=row.item)).document({})
            figures = calculate(procedure, document).items.get(row.item)
            return figures.rows if figures else []

        return notation_changes.of_limit(item, quantity, row.cells["accuracy"], calculate_rows)

    def certificates_using(self, row: Row, changes: list[NotationChange], issued: Certificates) -> list[int]:
        return list(issued.filter(record=row.record_id).values_list("pk", flat=True))

    def address(self, row: Row) -> str:
        if row.record.is_editable:
            grid = reverse("record-edit", args=[row.record_id])
            return f"{grid}#{row.key}:accuracy"
        return row.record.get_absolute_url()


class ProcedureStatements(StatementSource):
    subjects = ProcedureVersion.objects.all()

    def title(self, version: ProcedureVersion) -> Text:
        return version.definition.title + f" ({version})"

    def changes(self, version: ProcedureVersion) -> list[NotationChange]:
        return notation_changes.of_procedure(version.definition)

    def certificates_using(
        self, version: ProcedureVersion, changes: list[NotationChange], issued: Certificates
    ) -> list[int]:
        changed_items = {change.item for change in changes}
        concerns_every_record = "" in changed_items  # A change outside any item.
        ids = []
        for pk, frozen in _frozen_records(issued.filter(record__procedure=version)):
            if concerns_every_record or any(key in changed_items for key in frozen["document"]["items"]):
                ids.append(pk)
        return ids

    def address(self, version: ProcedureVersion) -> str:
        return version.get_absolute_url()


SOURCES: dict[str, StatementSource] = {
    Source.RANGE: RangeStatements(),
    Source.CAPABILITY: CapabilityStatements(),
    Source.COMPONENT: ComponentStatements(),
    Source.PROCEDURE: ProcedureStatements(),
}
