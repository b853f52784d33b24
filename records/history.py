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
    found = [record]
    while found[0].replaces:
        found.insert(0, found[0].replaces)
    return found


def opened_at(record: Record) -> datetime:
    first = audit.history(lineage(record)[0]).last()
    return first.at if first else timezone.now()
