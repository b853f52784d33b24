"""A record that exists only in memory, filled from a procedure's worked examples, for previewing a draft."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from common.errors import Refusal, Refusals
from equipment.models import Customer, Instrument
from procedures.calculation.document import ItemData, RecordDocument, Series
from procedures.models import ProcedureVersion
from procedures.schema import Procedure
from procedures.validation import document_of
from records.assessment import Assessment
from records.models import Kind, Record, Row

SAMPLE = "示例 Sample"


def flat(values: Mapping[str, Any]) -> dict[str, str]:
    """A row of a record document as cells."""
    cells = {}
    for name, value in values.items():
        cells |= (
            {f"{name}.{index}": one for index, one in enumerate(value)} if isinstance(value, list) else {name: value}
        )
    return {name: str(value) for name, value in cells.items() if value not in (None, "")}


def item_rows(data: ItemData, first_number: int = 1) -> Iterator[tuple[Kind, dict[str, str]]]:
    def series_cells(series: Series) -> dict[str, str]:
        return flat(series.model_dump())

    for number, row in enumerate(data.rows, first_number):
        yield Kind.POINT, flat({**(row.model_extra or {}), "stage": row.stage})
        yield from ((Kind.SERIES, series_cells(series) | {"row": str(number)}) for series in row.repeatability)
    yield from ((Kind.SERIES, series_cells(series)) for series in data.repeatability)
    yield from ((Kind.COMPONENT, flat(added.model_dump())) for added in data.components)


def _merged(procedure: Procedure) -> RecordDocument:
    """Each item's first example, with its standards moved onto its rows."""
    items: dict[str, ItemData] = {}
    for document in (document_of(procedure, example) for example in procedure.examples):
        for key, data in document.items.items():
            shared = {
                role: one
                for role, one in document.standards.items()
                if key in procedure.items and role in procedure.items[key].roles
            }
            rows = [row.model_copy(update={"standards": shared | row.standards}) for row in data.rows]
            items.setdefault(key, data.model_copy(update={"rows": rows}))
    return RecordDocument(procedure=procedure.key, items=items)


def assess(source: str) -> Assessment:
    version = ProcedureVersion(source=source)
    document, rows = _merged(version.definition), list[Row]()
    for key, data in document.items.items():
        for kind, cells in item_rows(data):
            number = 1 + sum((row.item, row.kind) == (key, kind) for row in rows)
            rows.append(Row(key=f"r{len(rows)}", kind=kind, item=key, number=number, cells=cells))
    customer = Customer(name=SAMPLE, address=SAMPLE)
    instrument = Instrument(
        customer=customer, name=version.definition.subject.zh, model=SAMPLE, maker=SAMPLE, serial_number=SAMPLE
    )
    assessment = Assessment(Record(pk=0, instrument=instrument, procedure=version), rows, document)
    if errors := assessment.calculation.errors:
        raise Refusals([Refusal(problem.message, ("examples", *problem.place)) for problem in errors])
    return assessment
