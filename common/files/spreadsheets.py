"""Writing workbooks in which text stays text: no lost zeros, and no formula from a user's "="."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.http import HttpResponse
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from common.db.validation import without_controls
from common.files import downloads

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_BOLD = Font(bold=True)


def cell(sheet: Any, value: object, *, bold: bool = False) -> Any:
    if isinstance(value, date):
        written = WriteOnlyCell(sheet, value)
        written.number_format = "yyyy-mm-dd"
        return written
    written = WriteOnlyCell(sheet, without_controls(str(value))[:32000] or None)
    written.data_type, written.number_format = "s", "@"
    if bold:
        written.font = _BOLD
    return written


def add_sheet(book: Workbook, title: str, columns: int, width: int = 22) -> Any:
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", without_controls(title))[:28])
    for index in range(columns):
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
    return sheet


def send(book: Workbook, name: str) -> HttpResponse:
    output = io.BytesIO()
    book.save(output)
    return downloads.download(output.getvalue(), f"{name}.xlsx", XLSX)


def download(title: str, headings: Sequence[object], rows: Iterable[Sequence[object]]) -> HttpResponse:
    book = Workbook(write_only=True)
    sheet = add_sheet(book, title, len(headings))
    sheet.freeze_panes = "A2"
    sheet.append([cell(sheet, heading, bold=True) for heading in headings])
    for row in rows:
        sheet.append([cell(sheet, value) for value in row])
    return send(book, title)
