"""Finding the table of readings among a log's preambles, summaries and footers.

A row's *form* is its text with every digit as a zero, so a million rows have only a few forms. Its *shape* is the
kind of each of its cells. The rows of readings are those of the commonest shape. Others join them where they differ
only as readings do: a blank, an overload, a spoilt cell.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Literal

from common.errors import refuse
from common.files.tabular import FileTable
from records.files.logs.cell_kinds import EMPTY, NUMBER, PLAIN_NUMBER, STAMP, TEXT, kind_of, unit_named

MAX_ROWS = 5_000_000
# Between the cells of a form.
JOINT = "\0"

_ROWS_SAMPLED_FOR_SHAPE = 3000
_ROWS_SAMPLED_FOR_COUNTER = 100
# What looked like a table may be settings, which state the next table's units.
_ROWS_KEPT_AS_PREAMBLE = 100
_LINES_PER_PROGRESS_REPORT = 50_000
# A row that starts with a word is more often a setting than a reading.
_WEIGHT_OF_LABELLED_ROW = 0.25
_DIGITS_TO_ZEROS = str.maketrans("123456789", "000000000")
_SUMMARY_LABEL = re.compile(
    r"""
    \W*
    (?: mean | average | avg | max(?:imum)? | min(?:imum)? | total | sum | count | std\.?[ ]?dev\w* | peak
      | 平均值? | 均值 | 最大值? | 最小值? | 峰值 | 合计 | 总计 | 标准差 | 标准偏差
    )
    \W*
    """,
    re.IGNORECASE | re.VERBOSE,
)

Progress = Callable[[float], None]
# A stray holds numbers that do not fit the table.
_Role = Literal["reading", "header", "stray", "other"]


@dataclass
class LogTable:
    first_line: int = 0
    header: Sequence[str] = ()
    units: Sequence[str] = ()
    preamble: list[Sequence[str]] = field(default_factory=list)
    rows: list[Sequence[str]] = field(default_factory=list)
    # Each form of row once: enough to see what a column holds.
    forms: set[str] = field(default_factory=set)
    # Lines amid the readings that hold numbers but do not fit.
    skipped: list[int] = field(default_factory=list)
    cut_line: int = 0
    totals: list[str] = field(default_factory=list)

    def title_of(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def cells_of(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def forms_of(self, column: int) -> set[str]:
        rows = (form.split(JOINT) for form in self.forms)
        return {row[column] if column < len(row) else "" for row in rows}


def _form_of(row: Sequence[str]) -> str:
    return JOINT.join(row).translate(_DIGITS_TO_ZEROS)


def _shape_of(form: str) -> str:
    kinds = [kind_of(cell) for cell in form.split(JOINT)]
    return "".join(kinds).rstrip(EMPTY)


def _weight_of(shape: str) -> float:
    """More for rows that are mostly figures, so that a long list of settings does not outvote a short log."""
    figures = shape.count(NUMBER) + shape.count(STAMP)
    filled_cells = len(shape) - shape.count(EMPTY)
    weight = figures**2 / filled_cells
    return weight * _WEIGHT_OF_LABELLED_ROW if shape.startswith(TEXT) else weight


def _commonest_shape(sample: Sequence[Sequence[str]]) -> str:
    """Blank where no row holds a number. Of two that tie, the later wins."""
    votes: dict[str, float] = {}
    for form, count in Counter(map(_form_of, sample)).items():
        shape = _shape_of(form)
        if NUMBER in shape:
            votes[shape] = votes.get(shape, 0) + count * _weight_of(shape)
    return max(reversed(votes), key=lambda shape: votes[shape], default="")


class _TableFinder:
    """Sorts a sheet's lines into tables, given the usual shape of a row of readings."""

    def __init__(self, usual_shape: str) -> None:
        self.usual_shape = usual_shape
        self.is_one_column = len(usual_shape) == 1
        # The first column that is not blank.
        self.lead_column = len(usual_shape) - len(usual_shape.lstrip(EMPTY))
        self.tables = [LogTable()]
        # Since the last row of readings. They are amid the readings only if another follows.
        self.stray_lines: list[int] = []

    def read(self, rows: Iterable[list[str]], sheet: FileTable, progress: Progress | None) -> None:
        roles: dict[str, _Role] = {}
        line = 0
        last_reading_line = 0
        for line, row in enumerate(rows, 1):
            form = _form_of(row)
            role = roles.get(form)
            if role is None:
                role = self._role_of(form)
                roles[form] = role
            table = self.tables[-1]
            if role == "reading":
                if not table.rows:
                    table.first_line = line
                    self.stray_lines = []
                elif self.stray_lines:
                    table.skipped += self.stray_lines
                    self.stray_lines = []
                table.rows.append(tuple(row))  # The garbage collector leaves tuples of text alone.
                table.forms.add(form)
                last_reading_line = line
            elif role == "header":
                self._take_header(row, line)
            elif not table.rows:
                table.preamble.append(row)
            elif role == "stray":
                self.stray_lines.append(line)
            if line % _LINES_PER_PROGRESS_REPORT == 0:
                if line > MAX_ROWS:
                    raise refuse("日志超过 {n} 行。", "The log has over {n} rows.", n=f"{MAX_ROWS:,}")
                if progress:
                    progress(min(line / sheet.length, 1))

        last_table = self.tables[-1]
        is_one_stray_at_foot = self.stray_lines == [last_reading_line + 1]
        if self.is_one_column or is_one_stray_at_foot:
            last_table.skipped += self.stray_lines
        if sheet.ends_mid_line and last_reading_line == line:
            self._drop_cut_row(last_table, line)
        self._drop_totals(last_table)

    def _role_of(self, form: str) -> _Role:
        shape = _shape_of(form)
        padded_shape = shape.ljust(len(self.usual_shape), EMPTY)
        lead = padded_shape[self.lead_column]
        usual_lead = self.usual_shape[self.lead_column]
        # The kinds of cell that this row has where the usual row has its numbers.
        kinds = [padded_shape[column] for column, usual in enumerate(self.usual_shape) if usual == NUMBER]

        has_summary_label = any(_SUMMARY_LABEL.fullmatch(cell) for cell in form.split(JOINT))
        if has_summary_label and NUMBER in shape and (lead != usual_lead or usual_lead == TEXT):
            return "other"

        # The first column is a counter or a time, unless it is one reading among others and was left blank.
        lacks_only_first_reading = lead == EMPTY and STAMP not in self.usual_shape and set(kinds[1:]) == {NUMBER}
        starts_as_usual = lead == usual_lead or lacks_only_first_reading
        is_spoilt_reading = usual_lead == STAMP and TEXT in kinds
        if starts_as_usual and (NUMBER in kinds or is_spoilt_reading):
            return "reading"

        has_words_for_numbers = kinds.count(TEXT) * 2 >= len(kinds)
        needs_only_one_title = len(self.usual_shape) - self.lead_column == 1
        has_enough_titles = shape.count(TEXT) > 1 or needs_only_one_title
        if has_words_for_numbers and has_enough_titles and STAMP not in shape:
            return "header"

        if NUMBER in shape or (self.is_one_column and shape):
            return "stray"
        return "other"

    def _take_header(self, row: Sequence[str], line: int) -> None:
        table = self.tables[-1]
        cells = [cell.strip() for cell in row]
        if table.rows and cells == table.header:  # repeated on each printed page
            return
        if table.rows and self.is_one_column:
            self.stray_lines.append(line)
        elif table.rows:
            preamble = table.preamble + table.rows[:_ROWS_KEPT_AS_PREAMBLE]
            self.tables.append(LogTable(header=cells, preamble=preamble))
        elif table.header and self._is_row_of_units(cells):
            table.units = cells
        else:
            table.preamble.append(table.header)
            table.header = cells
            table.units = ()

    def _is_row_of_units(self, cells: Sequence[str]) -> bool:
        for cell, usual in zip(cells, self.usual_shape, strict=False):
            stands_for_no_unit = not cell.strip("-—/()[]")
            if usual == NUMBER and not stands_for_no_unit and not unit_named(cell):
                return False
        return True

    def _drop_cut_row(self, table: LogTable, line: int) -> None:
        """A logger that lost power leaves half a line, whose last number may have lost digits."""
        if len(table.rows) < 2:
            return
        previous_row, last_row = table.rows[-2:]
        if len(last_row) < min(len(previous_row), len(self.usual_shape)):
            table.rows.pop()
            table.cut_line = line

    def _drop_totals(self, table: LogTable) -> None:
        """Under a column that counts, a figure with no count beside it is someone's total."""
        leads = [row[self.lead_column] for row in table.rows[:_ROWS_SAMPLED_FOR_COUNTER]]
        counts = [float(cell) for cell in leads if PLAIN_NUMBER.fullmatch(cell)]
        always_rises = counts == sorted(set(counts))
        is_counter = len(counts) > 2 and always_rises
        while is_counter and not table.rows[-1][self.lead_column].strip():
            total = table.rows.pop()
            table.totals.append(" ".join(total).strip())


def find_tables(sheet: FileTable, progress: Progress | None = None) -> tuple[str, list[LogTable]]:
    """The shape of a row of readings, and each table of such rows."""
    rows = iter(sheet.rows)
    sample = list(islice(rows, _ROWS_SAMPLED_FOR_SHAPE))
    usual_shape = _commonest_shape(sample)
    if not usual_shape:
        return "", []
    finder = _TableFinder(usual_shape)
    finder.read(chain(sample, rows), sheet, progress)
    return usual_shape, [table for table in finder.tables if table.rows]
