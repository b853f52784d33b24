"""Citing the repeatability series of an earlier checked record."""

from __future__ import annotations

import re

from django.db.models import QuerySet

from accounts.models import User
from common.db.transactions import writing
from common.errors import Refusal, require_known
from common.text import Text, quoted
from procedures.metrology.spellings import narrow
from records.entry.editing import edit_cells, row_edits, taken_from
from records.models import Record, RowKind, State

_MOST_OFFERED = 10

NOT_A_CHECKED_RECORD = Text(
    "{typed} 不是按此程序核验过的记录。", "{typed} is not a checked record under this procedure."
)
NO_SERIES_TO_CITE = Text("{earlier} 没有该项目的重复性数据。", "{earlier} has no series for this item.")
SERIES_IN_OTHER_UNITS = Text(
    "{earlier} 所用的程序版本以其他量或单位记录重复性。",
    "{earlier} used a version whose series are in other quantities or units.",
)


def _checked_records_like(record: Record) -> QuerySet[Record]:
    return Record.objects.filter(state__in=(State.CHECKED, State.APPROVED), procedure__key=record.procedure.key)


def citable_records(record: Record) -> QuerySet[Record]:
    """The likeliest records to cite: this instrument's own."""
    own_records = _checked_records_like(record).filter(instrument=record.instrument)
    return own_records.select_related("instrument").defer("frozen").order_by("-pk")[:_MOST_OFFERED]


def _cited_record(record: Record, typed_number: str) -> Record:
    first_word = narrow(typed_number).split(" ")[0]
    record_number = re.fullmatch(r"R?(?P<id>[0-9]{1,9})", first_word.upper())
    if record_number:
        earlier = _checked_records_like(record).filter(pk=int(record_number["id"])).first()
        if earlier:
            return earlier
    raise Refusal(NOT_A_CHECKED_RECORD.format(typed=quoted(typed_number)))


def _series_units(record: Record, item_key: str) -> dict[str, str]:
    item = record.procedure.definition.items[item_key]
    return {quantity: item.unit_of(quantity) for quantity in item.series_terms}


@writing()
def cite_series(actor: User, record: Record, item_key: str, typed_number: str) -> None:
    """Copies the series of an earlier checked record, with its number as their reference."""
    require_known(item_key, record.procedure.definition.items)
    earlier = _cited_record(record, typed_number)
    series_rows = earlier.rows.filter(kind=RowKind.SERIES, item=item_key).order_by("number")
    live_rows = [row for row in series_rows if row.is_live]
    if not live_rows:
        raise Refusal(NO_SERIES_TO_CITE.format(earlier=str(earlier)))
    if _series_units(earlier, item_key) != _series_units(record, item_key):
        raise Refusal(SERIES_IN_OTHER_UNITS.format(earlier=str(earlier)))
    edits = []
    for row in live_rows:
        reference = row.cells.get("reference") or f"{earlier} ({earlier.calibrated_on})"
        # The point that it was taken at is a row of the earlier record, not of this one.
        cells = {**row.cells, "row": "", "reference": reference}
        edits += row_edits(RowKind.SERIES, item_key, cells)
    edit_cells(actor, record, edits, action=taken_from(str(earlier)))
