"""Records in lists."""

from __future__ import annotations

import re

from django.db.models import Q, QuerySet

from common.text import Text
from common.web.listing import ListColumn, page_address
from equipment import search
from equipment.models import Instrument
from procedures.models import PROCEDURE
from records.models import Record

_RECORD_NUMBER = re.compile(r"[Rr](?P<pk>[0-9]{6,9})")

COLUMNS = [
    ListColumn(Text("记录编号", "Record"), str, page_address),
    ListColumn(Instrument.LABELS["name"], lambda record: record.instrument.name),
    ListColumn(Instrument.LABELS["serial_number"], lambda record: record.instrument.serial_number),
    ListColumn(Instrument.LABELS["customer"], lambda record: record.instrument.customer),
    ListColumn(PROCEDURE, lambda record: record.procedure.definition.subject),
    ListColumn(Text("校准日期", "Calibrated"), lambda record: record.calibrated_on),
    ListColumn(Text("校准员", "Technician"), lambda record: record.technician),
    ListColumn(Text("状态", "State"), lambda record: record.badge),
]


def records() -> QuerySet[Record]:
    """Related rows are fetched after paging: a join would tempt the planner away from the order's index."""
    return (
        Record.objects.defer("frozen")
        .prefetch_related("instrument__customer", "procedure", "technician")
        .order_by("-pk")
    )


def search_condition(words: str) -> Q:
    by_instrument = search.instruments(words, "instrument__")
    record_number = _RECORD_NUMBER.fullmatch(words)
    if record_number:
        return Q(pk=int(record_number["pk"])) | by_instrument
    return by_instrument
