"""A log's numeric columns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from common.errors import refuse
from common.files import tabular
from common.text import Text, join, quoted
from procedures.metrology.rounding import plain, to_place
from procedures.metrology.typed.overloads import OVERLOAD_FROM
from records.files.logs import commas, digits
from records.files.logs.cell_kinds import EMPTY, NUMBER, TEXT, kind_of
from records.files.logs.table import LogTable, Progress, find_tables

_READINGS_SAMPLED_FOR_PLACE = 1000
# Another table of up to this many rows is not worth a warning.
_MAX_ROWS_OF_SCRAP = 2
# Nor is one of up to this many that stands above the readings, where a logger lists its settings.
_MAX_ROWS_OF_SETTINGS = 50
_MAX_LINES_NAMED = 10
_MAX_CELLS_NAMED = 5

_TABLE_NOT_READ = Text(
    "{sheet}第 {line} 行起的另一张表（{n} 行）未读取。",
    "Another table of {n} rows, from line {line} {sheet}, was not read.",
)
_LINES_DO_NOT_FIT = Text(
    "{n} 行与数据行的格式不同，未计入：第 {lines} 行。",
    "{n} lines do not fit the table and are left out: {lines}.",
)
_TOTALS_LEFT_OUT = Text(
    "表尾的 {cells} 没有序号或时间，未计入。",
    "At the foot, {cells} has no count or time and is left out.",
)
_LINE_CUT_SHORT = Text("第 {n} 行不完整，未计入。", "Line {n} is cut short and is left out.")
_CELLS_NOT_READ = Text(
    "第 {n} 列中的 {cells} 不是读数，未计入。",
    "In column {n}, {cells} could not be read and is left out.",
)


@dataclass
class LogColumn:
    number: int
    name: str
    unit: str
    # One per row of the table: the digits as written, and the value, NaN for a blank and infinite for an overload.
    texts: Sequence[str]
    values: NDArray[np.float64]

    def window(self, first: int, last: int) -> LogColumn:
        rows = slice(first - 1, last)
        return LogColumn(self.number, self.name, self.unit, self.texts[rows], self.values[rows])

    @property
    def positions(self) -> NDArray[np.intp]:
        """Of the rows that hold a reading."""
        return np.flatnonzero(np.isfinite(self.values))

    @property
    def overloads(self) -> int:
        return int(np.isinf(self.values).sum())

    def _decimal(self, position: int) -> Decimal:
        return Decimal(self.texts[position].strip())

    def written(self, position: int) -> str:
        return plain(self._decimal(position))

    def peak(self) -> str:
        """The reading of the largest magnitude, with its sign."""
        positions = self.positions
        magnitudes = np.abs(self.values[positions])
        return self.written(positions[np.argmax(magnitudes)])

    def mean(self) -> str:
        """To the readings' own last place."""
        positions = self.positions
        sample = [self._decimal(position) for position in positions[:_READINGS_SAMPLED_FOR_PLACE]]
        last_place = min(int(reading.as_tuple().exponent) for reading in sample)
        mean = math.fsum(self.values[positions]) / len(positions)
        # Beyond 15 digits a float holds only binary noise, which could tip the rounding of a half.
        return plain(to_place(Fraction(f"{mean:.15g}"), last_place))

    def summary(self) -> dict[str, Any]:
        readings = self.values[self.positions]
        figures: dict[str, float | None] = dict.fromkeys(("peak", "min", "max", "mean"))
        if len(readings):
            figures = {
                "peak": float(self.peak()),
                "min": float(readings.min()),
                "max": float(readings.max()),
                "mean": math.fsum(readings) / len(readings),
            }
        return {
            "column": self.number,
            "name": self.name,
            "unit": self.unit,
            "count": len(readings),
            "overloads": self.overloads,
            **figures,
        }

    def trace(self, stretches: int = 280) -> list[tuple[int, float]]:
        """Each stretch's lowest and highest reading, so that a plot of a million rows keeps its peak."""
        extremes = set()
        for stretch in np.array_split(self.positions, stretches):
            if len(stretch):
                readings = self.values[stretch]
                extremes.add(int(stretch[np.argmin(readings)]))
                extremes.add(int(stretch[np.argmax(readings)]))
        return [(position + 1, float(self.values[position])) for position in sorted(extremes)]


@dataclass
class Log:
    columns: list[LogColumn]
    warnings: list[Text]


@dataclass
class _TableInFile:
    sheet: tabular.FileTable
    usual_shape: str
    table: LogTable

    @property
    def number_count(self) -> int:
        return len(self.table.rows) * self.usual_shape.count(NUMBER)


def _tables_in(content: bytes, progress: Progress | None) -> list[_TableInFile]:
    candidates = []
    for sheet in tabular.read_sheets(content):
        usual_shape, tables = find_tables(sheet, progress)
        candidates += [_TableInFile(sheet, usual_shape, table) for table in tables]
    return candidates


def _may_hold_readings(other: _TableInFile, largest: _TableInFile) -> bool:
    stands_above = other.sheet is largest.sheet and other.table.first_line <= largest.table.first_line
    most_rows_ignored = _MAX_ROWS_OF_SETTINGS if stands_above else _MAX_ROWS_OF_SCRAP
    return len(other.table.rows) > most_rows_ignored


def _warnings_of_other_tables(candidates: Sequence[_TableInFile], largest: _TableInFile) -> list[Text]:
    warnings = []
    for other in candidates:
        if other is not largest and _may_hold_readings(other, largest):
            table = other.table
            warnings.append(_TABLE_NOT_READ.format(sheet=other.sheet.name, line=table.first_line, n=len(table.rows)))
    return warnings


def _warnings_of_lines_left_out(table: LogTable) -> list[Text]:
    warnings = []
    if table.skipped:
        lines = join(str(line) for line in table.skipped[:_MAX_LINES_NAMED])
        warnings.append(_LINES_DO_NOT_FIT.format(n=len(table.skipped), lines=lines))
    if table.totals:
        warnings.append(_TOTALS_LEFT_OUT.format(cells=_quote_first_few(table.totals)))
    if table.cut_line:
        warnings.append(_LINE_CUT_SHORT.format(n=table.cut_line))
    return warnings


def _quote_first_few(cells: Sequence[str]) -> Text:
    return join(quoted(cell) for cell in cells[:_MAX_CELLS_NAMED])


def _is_numeric(table: LogTable, index: int, usual_shape: str) -> bool:
    usual_kind = usual_shape[index] if index < len(usual_shape) else EMPTY
    if usual_kind == EMPTY and table.title_of(index):  # a channel that is logged less often
        kinds = {kind_of(form) for form in table.forms_of(index)}
        return NUMBER in kinds and TEXT not in kinds
    return usual_kind == NUMBER


def _values_of(texts: Sequence[str]) -> NDArray[np.float64]:
    values = np.fromiter(map(float, texts), np.float64, len(texts))
    values[np.abs(values) >= OVERLOAD_FROM] = np.inf
    return values


def read_log(content: bytes, progress: Progress | None = None) -> Log:
    """Reads the table that holds the most numbers; of two that tie, the later."""
    candidates = _tables_in(content, progress)
    if not candidates:
        raise refuse("文件中没有找到数字读数。", "No numeric readings were found in the file.")
    largest = max(reversed(candidates), key=lambda candidate: candidate.number_count)
    table = largest.table
    usual_shape = largest.usual_shape
    separator = largest.sheet.separator
    warnings = _warnings_of_other_tables(candidates, largest) + _warnings_of_lines_left_out(table)

    if separator == ",":
        commas.require_no_number_cut_in_two(table, usual_shape)
    width = max(len(usual_shape), len(table.header))
    numeric_indexes = [index for index in range(width) if _is_numeric(table, index, usual_shape)]
    decimal_comma = commas.is_decimal_mark(table, numeric_indexes, separator)

    columns = []
    for index in numeric_indexes:
        number = index + 1
        column = digits.read_column(table, index, decimal_comma)
        if column.spoilt_cells:
            warnings.append(_CELLS_NOT_READ.format(n=number, cells=_quote_first_few(column.spoilt_cells)))
        columns.append(LogColumn(number, table.title_of(index), column.unit, column.texts, _values_of(column.texts)))
    return Log(columns, warnings)
