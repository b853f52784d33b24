"""A record that exists only in memory, filled from a procedure's worked examples, for previewing a draft."""

from __future__ import annotations

from collections import Counter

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


def _first_examples(procedure: Procedure) -> RecordDocument:
    """Each item's first example, with its standards moved onto its rows."""
    items: dict[str, ItemData] = {}
    for example in procedure.examples:
        document = document_of(procedure, example)
        for key, data in document.items.items():
            if key in items:
                continue
            roles = procedure.items[key].roles if key in procedure.items else ()
            standards = {role: standard for role, standard in document.standards.items() if role in roles}
            rows = [row.model_copy(update={"standards": standards | row.standards}) for row in data.rows]
            items[key] = data.model_copy(update={"rows": rows})
    return RecordDocument(procedure=procedure.key, items=items)


def _unsaved_rows(document: RecordDocument) -> list[Row]:
    rows: list[Row] = []
    for item_key, data in document.items.items():
        last_numbers: Counter[str] = Counter()
        for kind, cells in item_rows(data):
            last_numbers[kind] += 1
            rows.append(Row(key=f"r{len(rows)}", kind=kind, item=item_key, number=last_numbers[kind], cells=cells))
    return rows


def assess(source: str) -> Assessment:
    version = ProcedureVersion(source=source)
    document = _first_examples(version.definition)
    rows = _unsaved_rows(document)
    customer = Customer(name=SAMPLE, address=SAMPLE)
    instrument = Instrument(
        customer=customer, name=version.definition.subject.zh, model=SAMPLE, maker=SAMPLE, serial_number=SAMPLE
    )
    record = Record(pk=0, instrument=instrument, procedure=version)
    assessment = Assessment(record, rows, document)
    errors = assessment.calculation.errors
    if errors:
        raise Refusals([Refusal(problem.message, ("examples", *problem.place)) for problem in errors])
    return assessment
