"""A record that exists only in memory, filled from a procedure's worked examples, for previewing a draft."""

from __future__ import annotations

from common.errors import Refusal, Refusals
from equipment.models import Customer, Instrument
from procedures.engine.calculation.document import ItemData, RecordDocument
from procedures.engine.schema import Procedure
from procedures.engine.worked_examples import document_of
from procedures.models import ProcedureVersion
from records.checking.findings import Assessment
from records.checking.to_document import item_rows
from records.models import Record, Row

SAMPLE = "示例 Sample"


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
