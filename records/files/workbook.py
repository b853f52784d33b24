"""A record's grid as a workbook, for sites with no network.

A hidden sheet keeps each cell as it was at download, so an upload applies only what was changed, and cannot
undo what a colleague typed meanwhile.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from accounts.models import Lab, User
from common.errors import refuse
from common.files import spreadsheets, tabular
from common.files.storage import sha256
from common.text import Text, as_text, quoted
from records import history
from records.cells import HEADING, KINDS, SERIES_LENGTH, Cell, find_cell, list_in
from records.entry import editing, grid
from records.entry.editing import Edit, Saved
from records.models import Record, Row, RowKind

FORMAT = "calibration-lab workbook 1"
SPARE_ROWS = {RowKind.POINT: 100, RowKind.SERIES: 10}
_BASE = "_downloaded"


@dataclass(frozen=True)
class _Table:
    kind: str
    item: str
    title: Text
    cells: list[Cell]


def _tables(record: Record) -> dict[str, _Table]:
    """By the mark that each sheet carries in its hidden first cell."""
    page = grid.page(record.procedure.definition, record.calibrated_on or Lab.get().today())
    found = [
        _Table(
            RowKind.HEADING,
            "",
            Text("表头", "Heading"),
            [cell for cells in page["sections"].values() for cell in cells],
        )
    ]
    for grids in page["grids"]:
        found.append(_Table(RowKind.POINT, grids.key, grids.item.title, grids.points.cells))
        if grids.series:
            found.append(
                _Table(RowKind.SERIES, grids.key, KINDS[RowKind.SERIES] + " " + grids.item.title, grids.series.cells)
            )
    return {f"#{table.kind}:{table.item}": table for table in found}


def _spread(cells: list[Cell], rows: list[Row]) -> Iterator[Cell]:
    for cell in cells:
        length = max([SERIES_LENGTH, *(len(list_in(row.cells, cell.name)) for row in rows)]) if cell.open_ended else 0
        yield from [cell.nth(index) for index in range(length)] or [cell]


def _offer(sheet: Any, cell: Cell, where: str) -> None:
    titles = [str(title) for title in cell.options.values()]
    if titles and len(listed := ",".join(titles)) < 250 and not re.search(r'[,"]', "".join(titles)):
        sheet.data_validations.append(DataValidation("list", f'"{listed}"', sqref=where, allow_blank=True))


def build(record: Record) -> Workbook:
    book, rows = Workbook(write_only=True), [row for row in record.rows.order_by("number") if row.is_live]
    for mark, table in _tables(record).items():
        own = [row for row in rows if (row.kind, row.item) == (table.kind, table.item)]
        cells, is_heading = list(_spread(table.cells, own)), table.kind == RowKind.HEADING

        def shown(held: Mapping[str, str], cell: Cell) -> object:
            return cell.options.get(held.get(cell.name, ""), held.get(cell.name, ""))

        lines: list[list[object]]
        if is_heading:
            lines = [[mark], ["", table.title, record, record.instrument]]
            lines += [[cell.name, cell.heading, shown(own[0].cells if own else {}, cell), cell.hint] for cell in cells]
        else:
            lines = [
                [mark, "", *(cell.name for cell in cells)],
                ["", Text("行", "Row"), *(cell.heading for cell in cells)],
            ]
            lines += [[row.key, row.number, *(shown(row.cells, cell) for cell in cells)] for row in own]
            lines += [[""] * (len(cells) + 2)] * SPARE_ROWS[RowKind(table.kind)]
        sheet = spreadsheets.add_sheet(book, str(table.title), len(lines[1]), 42 if is_heading else 17)
        sheet.column_dimensions["A"].hidden = sheet.row_dimensions[1].hidden = True
        sheet.freeze_panes = "C3"
        for index, cell in enumerate(cells, 3):
            letter = get_column_letter(index)
            _offer(sheet, cell, f"C{index}" if is_heading else f"{letter}3:{letter}{len(lines)}")
        for number, line in enumerate(lines, 1):
            sheet.append([spreadsheets.cell(sheet, value, bold=number == 2) for value in line])
    base = spreadsheets.add_sheet(book, _BASE, 3)
    base.sheet_state = "veryHidden"
    stored = [[row.key, name, text] for row in rows for name, text in row.cells.items()]
    for held in [[FORMAT, str(record), editing.new_key()], *stored]:
        base.append([spreadsheets.cell(base, value) for value in held])
    return book


def _stored_form(cell: Cell, typed: str) -> str:
    """A choice comes back as its title, in either language."""
    titles = {words: key for key, title in cell.options.items() for words in (as_text(title).zh, as_text(title).en)}
    return titles.get(typed.strip(), typed.strip())


def _typed(table: _Table, rows: list[list[str]], download: str) -> Iterator[tuple[str, str, str]]:
    """Each cell's row key, name and text."""
    if table.kind == RowKind.HEADING:
        yield from ((HEADING, row[0], "".join(row[2:3])) for row in rows[2:] if row and row[0])
        return
    names, seen = rows[0], set[str]()
    for number, row in enumerate(rows[2:], 3):
        # A new or copied row gets a key from its place, so that a second upload does not add it again.
        key = row[0] if row and row[0] and row[0] not in seen else sha256(f"{download}{names[0]}{number}")[:16]
        seen.add(key)
        for index in range(2, max(len(names), len(row))):
            name, typed = "".join(names[index : index + 1]), "".join(row[index : index + 1])
            if typed.strip() and not name:
                where: dict[str, Any] = {
                    "sheet": table.title,
                    "cell": f"{get_column_letter(index + 1)}{number}",
                    "typed": quoted(typed),
                }
                raise refuse(
                    "“{sheet}”的 {cell}（{typed}）不在任何一列之下。",
                    '{cell} of "{sheet}", {typed}, is under no known column.',
                    **where,
                )
            if name:
                yield key, name, typed


def apply(actor: User, record: Record, content: bytes, reason: str = "") -> tuple[int, Saved]:
    """The number of changed cells, and what became of them."""
    sheets = {sheet.name: list(sheet.rows) for sheet in tabular.sheets(content, formatted=True)}
    base = [[*row, "", "", ""][:3] for row in sheets.pop(_BASE, [])]
    if not base or base[0][0] != FORMAT:
        raise refuse("这不是从记录下载的工作簿。", "This is not a workbook downloaded from a record.")
    if base[0][1] != str(record):
        raise refuse(
            "此工作簿属于记录 {other}。", "This workbook belongs to the record {other}.", other=quoted(base[0][1])
        )
    before, tables, edits = {(key, name): text for key, name, text in base[1:]}, _tables(record), []
    for name, rows in sheets.items():
        if not any(cell.strip() for row in rows for cell in row):
            continue
        if (table := tables.pop("".join(rows[0][:1]), None)) is None:
            raise refuse(
                "工作表 {name} 不是下载时的表，或其隐藏的首行首列已被改动。",
                "The sheet {name} was not in the download, or its hidden first row or column was changed.",
                name=quoted(name),
            )
        for key, cell, typed in _typed(table, rows, base[0][2]):
            old, new = before.get((key, cell), ""), _stored_form(find_cell(table.cells, table.kind, cell), typed)
            if new != old:
                edits.append(Edit(key, cell, new, table.kind, table.item, [old]))
    saved = editing.edit_cells(actor, record, edits, reason, history.UPLOADED)
    return len(edits) - len(saved.conflicts), saved
