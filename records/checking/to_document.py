"""Stored rows as a record document, and the way back from a place in that document to its cell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from common.errors import Place, refuse
from common.text import Text, quoted, say
from procedures.engine.calculation.document import ItemData, RecordDocument, StandardData
from procedures.engine.calculation.figures import Problems
from procedures.engine.schema import Item, Procedure
from procedures.metrology.budget import DIVISORS
from procedures.metrology.conformity import RULES
from procedures.metrology.spellings import narrow
from records.cells import HEADING, USE, list_in
from records.models import Row, RowKind


def prefixed(cells: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): text for name, text in cells.items() if name.startswith(prefix)}


class Assembly:
    def __init__(self, procedure: Procedure, rows: Iterable[Row]) -> None:
        self.procedure, self.problems = procedure, Problems()
        self.rows = sorted((row for row in rows if row.is_live), key=lambda row: row.number)
        self.heading: dict[str, str] = next((row.cells for row in self.rows if row.kind == RowKind.HEADING), {})
        self.row_at: dict[Place, Row] = {}
        self.items = {
            key: self._item(key, item) for key, item in procedure.items.items() if self._rows(key, RowKind.POINT)
        }

    def _rows(self, key: str, kind: RowKind) -> list[Row]:
        return [row for row in self.rows if row.item == key and row.kind == kind]

    def _add(self, into: list[Any], place: Place, row: Row, data: dict[str, Any]) -> Place:
        self.row_at[(*place, len(into))] = row
        into.append(data)
        return (*place, len(into) - 1)

    def _item(self, key: str, item: Item) -> dict[str, Any]:
        data: dict[str, list[Any]] = {"rows": [], "repeatability": [], "components": []}
        by_number = {}
        for row in self._rows(key, RowKind.POINT):
            cells = {
                name: list_in(row.cells, name) if c.is_list else row.cells.get(name, "")
                for name, c in item.cells.items()
            }
            point = {**cells, "stage": row.cells.get("stage"), "repeatability": []}
            by_number[str(row.number)] = (point, self._add(data["rows"], ("items", key, "rows"), row, point))
        for row in self._rows(key, RowKind.SERIES):
            varying = {name for term in item.series_terms.values() for name in term.varies_with}
            series: dict[str, Any] = {name: row.cells.get(name, "") for name in ("of", "s", "n", "reference")}
            series |= {name: typed for name in ("readings", *varying) if (typed := list_in(row.cells, name))}
            number = narrow(row.cells.get("row", ""))
            owner, place = by_number.get(number, (data, ("items", key)))
            place = self._add(owner["repeatability"], (*place, "repeatability"), row, series)
            if number and number not in by_number:
                self.problems.add(
                    "blank", (*place, "row"), say("没有第 {n} 行。", "There is no row {n}.", n=quoted(number))
                )
        for row in self._rows(key, RowKind.COMPONENT):
            component = {name: row.cells.get(name, "") for name in ("name", "of", "accuracy", "reason")}
            shape = row.cells.get("distribution") or "rectangular"
            component["distribution"] = shape if shape in DIVISORS else "normal"  # which the calculation refuses for ±a
            place = self._add(data["components"], ("items", key, "components"), row, component)
            for name in ("name", "reason"):
                if not component[name]:
                    message = Text("附加分量须写明来源和理由。", "An added component needs its source and a reason.")
                    self.problems.add("blank", (*place, name), message, unfilled=True)
        return data

    def choice(self, row: Row, role: str) -> str:
        return row.cells.get(USE + role) or self.heading.get(USE + role, "")

    def choices(self) -> dict[Place, str]:
        """Every standard that some row relies on, by the place where it was chosen."""
        found: dict[Place, str] = {}
        for place, row in self.row_at.items():
            for role in self.procedure.items[row.item].roles if row.kind == RowKind.POINT else ():
                if choice := self.choice(row, role):
                    found[(*(place if USE + role in row.cells else ()), "standards", role)] = choice
        return found

    def document(self, standards: Mapping[str, StandardData], **lab_rules: Any) -> RecordDocument:
        shared = {}
        for place, choice in self.choices().items():
            standard = standards.get(choice, StandardData())
            if len(place) == 2:
                shared[place[1]] = standard
            else:
                self.items[str(place[1])]["rows"][place[3]].setdefault("standards", {})[place[-1]] = standard
        rule = self.heading.get("conformity")
        return RecordDocument.model_validate(
            {
                "procedure": self.procedure.key,
                "standards": shared,
                "items": self.items,
                "fields": prefixed(self.heading, "field."),
                "conformity": {"rule": rule, "limits": prefixed(self.heading, "limit.")} if rule in RULES else None,
                **lab_rules,
            }
        )

    def locate(self, place: Place) -> tuple[Row | None, str]:
        """The row and cell. No row means the heading, or, with no cell either, a whole item."""
        length = next((n for n in (6, 4) if place[:n] in self.row_at), 0)
        row, rest = self.row_at.get(place[:length]), [str(step) for step in place[length:]]
        if row is None and rest[:1] == ["items"]:
            return None, ""
        prefixes = {"standards": "use", "fields": "field", "conformity": "limit"}
        if rest[:1] == [HEADING] and row is None:
            return None, ".".join(rest[1:])
        if len(rest) > 1 and rest[0] in prefixes:
            return row, f"{prefixes[rest[0]]}.{rest[-1]}"
        return row, ".".join(rest)


def _flat(values: Mapping[str, Any]) -> dict[str, str]:
    cells: dict[str, Any] = {}
    for name, value in values.items():
        cells |= (
            {f"{name}.{index}": one for index, one in enumerate(value)} if isinstance(value, list) else {name: value}
        )
    for name, value in cells.items():
        if isinstance(value, dict | list | bool | float):
            raise refuse(
                "{name} 应为文本，而不是 {value}。", "{name} must be text, not {value}.", name=name, value=quoted(value)
            )
    return {name: str(value) for name, value in cells.items() if value not in (None, "")}


def item_rows(data: ItemData, first_number: int = 1) -> Iterator[tuple[RowKind, dict[str, str]]]:
    """The other way: an item of a record document as rows of cells."""
    for number, row in enumerate(data.rows, first_number):
        if not (cells := _flat({**(row.model_extra or {}), "stage": row.stage})):
            raise refuse("此行是空的。", "This row is empty.", at=("rows", number - first_number))
        yield RowKind.POINT, cells
        yield from ((RowKind.SERIES, _flat(series.model_dump()) | {"row": str(number)}) for series in row.repeatability)
    yield from ((RowKind.SERIES, _flat(series.model_dump())) for series in data.repeatability)
    yield from ((RowKind.COMPONENT, _flat(added.model_dump())) for added in data.components)
