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
# Both are a little under Excel's limits.
_LONGEST_TEXT = 32000
_LONGEST_TITLE = 28
_FORBIDDEN_IN_A_TITLE = re.compile(r"[\\/*?:\[\]']")


def cell(sheet: Any, value: object, *, bold: bool = False) -> Any:
    if isinstance(value, date):
        date_cell = WriteOnlyCell(sheet, value)
        date_cell.number_format = "yyyy-mm-dd"
        return date_cell
    text = without_controls(str(value))[:_LONGEST_TEXT]
    text_cell = WriteOnlyCell(sheet, text or None)
    text_cell.data_type = "s"  # a string, even if it starts with "="
    text_cell.number_format = "@"  # Excel's "Text" format
    if bold:
        text_cell.font = _BOLD
    return text_cell


def add_sheet(book: Workbook, title: str, columns: int, width: int = 22) -> Any:
    safe_title = _FORBIDDEN_IN_A_TITLE.sub(" ", without_controls(title))
    sheet = book.create_sheet(safe_title[:_LONGEST_TITLE])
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
