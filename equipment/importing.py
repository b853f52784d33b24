"""Importing the lab's own spreadsheets, through the same services as the pages: all rows or none."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from django.db import transaction

from accounts.access import require
from accounts.models import STAFF, AuditHead, User
from common.db.transactions import writing
from common.db.validation import Labelled, check_text
from common.errors import Refusal, located
from common.files import tabular
from common.text import Text, join, quoted
from equipment import ranges
from equipment.import_kinds import (
    ImportKind,
)
from equipment.models import StandardRange
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.understanding import Understanding

MAX_ROWS = 10_000
# A ledger may have a title and notes above its header, and blank rows anywhere.
_MAX_ROWS_TO_HEADER = 50
_SPARE_ROWS = 100


@dataclass
class ImportLine:
    number: int
    cells: dict[str, str]
    outcome: str = "unchanged"  # or "new", "updated", "bad"
    faults: list[Text] = field(default_factory=list)
    # How its accuracy statement was understood, or the readings to choose from.
    understood: Understanding | None = None
    choices: tuple[str, ...] = ()


@dataclass
class Report:
    columns: list[str]
    ignored: list[str]
    lines: list[ImportLine]

    @property
    def counts(self) -> dict[str, int]:
        outcomes = [line.outcome for line in self.lines]
        return {outcome: outcomes.count(outcome) for outcome in ("new", "updated", "unchanged", "bad")}


_TOO_MANY_CELLS = Text(
    "此行的列数多于表头，请检查未加引号的分隔符。",
    "It has more cells than the header; look for an unquoted separator.",
)


def _lines_under(
    header_number: int, rows: list[list[str]], columns: list[str | None], *, is_text_file: bool
) -> list[ImportLine]:
    """Rows are numbered from 1, as in a spreadsheet. Blank rows and repeats of the header are passed over."""
    header = rows[header_number - 1]
    lines = []
    for row_number, row in enumerate(rows[header_number:], header_number + 1):
        cells = {name: text.strip() for name, text in zip(columns, row, strict=False) if name}
        if row == header or not any(cells.values()):
            continue
        line = ImportLine(row_number, cells)
        past_the_header = row[len(header) :]
        if is_text_file and any(text.strip() for text in past_the_header):
            line.faults.append(_TOO_MANY_CELLS)
        lines.append(line)
    return lines


_SAME_COLUMN = Text("表头 {names} 指的是同一列。", "The headings {names} name the same column.")


def _require_each_column_once(header: list[str], columns: list[str | None]) -> None:
    repeats = []
    for heading, name in zip(header, columns, strict=True):
        if name and columns.count(name) > 1:
            repeats.append(quoted(heading))
    if repeats:
        raise Refusal(_SAME_COLUMN.format(names=join(repeats)))


def _ignored_headings(header: list[str], columns: list[str | None]) -> list[str]:
    unknown = [heading.strip() for heading, name in zip(header, columns, strict=True) if name is None]
    return [heading for heading in unknown if heading]


_WRONG_ROW_COUNT = Text("表头之下应有 1 至 {n} 行数据。", "There must be from 1 to {n} rows under the header.")
_NO_HEADER = Text("没有找到表头：至少需要 {names} 这几列。", "No header row was found: it needs at least {names}.")


def read_table(kind: ImportKind, content: bytes) -> Report:
    """The header is the first row, of any sheet, that names the columns a row cannot do without."""
    most_rows = MAX_ROWS + _SPARE_ROWS
    for sheet in tabular.read_sheets(content, formatted=True):
        rows = list(islice(sheet.rows, most_rows))
        may_have_more_rows = len(rows) == most_rows
        for row_number, row in enumerate(rows[:_MAX_ROWS_TO_HEADER], 1):
            columns = [kind.column_named(heading) for heading in row]
            is_header = all(name in columns for name in kind.required)
            if not is_header:
                continue
            _require_each_column_once(row, columns)
            lines = _lines_under(row_number, rows, columns, is_text_file=bool(sheet.separator))
            if not lines or len(lines) > MAX_ROWS or may_have_more_rows:
                raise Refusal(_WRONG_ROW_COUNT.format(n=MAX_ROWS))
            known_columns = [name for name in columns if name]
            return Report(columns=known_columns, ignored=_ignored_headings(row, columns), lines=lines)
    required_labels = join(kind.labels[name] for name in kind.required)
    raise Refusal(_NO_HEADER.format(names=required_labels))


def _audit_position() -> int | None:
    return AuditHead.objects.values_list("number", flat=True).first()


_CONTRADICTS_EARLIER_ROW = Text(
    "与第 {n} 行是同一项，但内容不同。",
    "It is the same entry as row {n}, with other values.",
)


def _save_line(actor: User, kind: ImportKind, line: ImportLine, first_row_of: dict[Labelled, int]) -> None:
    """The audit trail moves exactly when something was stored, so it tells an update from a repeat."""
    position_before = _audit_position()
    with transaction.atomic():
        for name, text in line.cells.items():
            with located(name):
                check_text(text)
        entry, is_new = kind.save(actor, line.cells)
        has_changed = _audit_position() != position_before
        if has_changed and entry in first_row_of:
            raise Refusal(_CONTRADICTS_EARLIER_ROW.format(n=first_row_of[entry]))
    first_row_of.setdefault(entry, line.number)
    if isinstance(entry, StandardRange):
        line.understood = ranges.understanding_of(entry)
    if is_new:
        line.outcome = "new"
    elif has_changed:
        line.outcome = "updated"
    else:
        line.outcome = "unchanged"


def _note_faults(kind: ImportKind, line: ImportLine, refusal: Refusal) -> None:
    for fault in refusal.each():
        if isinstance(fault, Ambiguous) and fault.place == ("accuracy",):
            line.choices = fault.choices
        column = ".".join(str(step) for step in fault.place)
        if column in kind.labels:
            line.faults.append(kind.labels[column] + Text("：", ": ") + fault.message)
        else:
            line.faults.append(fault.message)


@writing()
def run(
    actor: User, kind: ImportKind, content: bytes, *, keep: bool, chosen: Mapping[int, str] | None = None
) -> Report:
    """A preview does all the same work and then undoes it, so it cannot disagree with the import.

    `chosen` holds, by row, the reading that was chosen for an ambiguous accuracy statement.
    """
    require(actor, *STAFF)
    report = read_table(kind, content)
    first_row_of: dict[Labelled, int] = {}
    for line in report.lines:
        if chosen and line.number in chosen and "accuracy" in line.cells:
            line.cells["accuracy"] = chosen[line.number]
        try:
            _save_line(actor, kind, line, first_row_of)
        except Refusal as refusal:
            _note_faults(kind, line, refusal)
        if line.faults:
            line.outcome = "bad"
    if not keep or report.counts["bad"]:
        transaction.set_rollback(True)
    return report
