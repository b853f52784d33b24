"""What the audit trail says of a record: when it was opened, who entered its data, and what was corrected."""

from __future__ import annotations

from datetime import datetime

from django.utils import timezone

from accounts import audit
from common.text import Text
from records.models import Record

ENTERED = Text("录入", "Entered")
CORRECTED = Text("更正", "Corrected")
TAKEN_FROM = Text("取自 {name}", "Taken from {name}")
UPLOADED = Text("上传工作簿", "Uploaded a workbook")
SEPARATOR = " · "


def lineage(record: Record) -> list[Record]:
    """The record and those that it corrects, the first original first."""
    records = [record]
    while record.replaces:
        record = record.replaces
        records.insert(0, record)
    return records


def opened_at(record: Record) -> datetime:
    original = lineage(record)[0]
    oldest_entry = audit.history(original).last()
    return oldest_entry.at if oldest_entry else timezone.now()
