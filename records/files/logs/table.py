"""Finding the table of readings among a log's preambles, summaries and footers.

The rows of readings are those of the commonest shape. Others join them where they differ only as readings
do: a blank, an overload, a spoilt cell.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from common.errors import refuse
from common.files.tabular import FileTable
from records.files.logs.cells import EMPTY, NUMBER, PLAIN, STAMP, TEXT, kind_of, unit_named

MAX_ROWS = 5_000_000
_SAMPLE = 3000
JOINT = "\0"
_MASK = str.maketrans("123456789", "000000000")
_SUMMARY = re.compile(
    r"\W*(mean|average|avg|max(imum)?|min(imum)?|total|sum|count|std\.? ?dev\w*|peak|平均值?|均值|最大值?|最小值?|峰值|合计|总计|标准差|标准偏差)\W*",
    re.IGNORECASE,
)

Progress = Callable[[float], None]


@dataclass
class LogTable:
    first_line: int = 0
    header: Sequence[str] = ()
    units: Sequence[str] = ()
    preamble: list[Sequence[str]] = field(default_factory=list)
    rows: list[Sequence[str]] = field(default_factory=list)
    # Each form of row once, with its digits as zeros: enough to see what a column holds.
    forms: set[str] = field(default_factory=set)
    # Lines amid the readings that hold numbers but do not fit.
    skipped: list[int] = field(default_factory=list)
    cut_line: int = 0
    totals: list[str] = field(default_factory=list)

    def forms_of(self, column: int) -> set[str]:
        return {cells[column] if column < len(cells) else "" for cells in (form.split(JOINT) for form in self.forms)}


def _form(row: Sequence[str]) -> str:
    return JOINT.join(row).translate(_MASK)


def _shape(form: str) -> str:
    return "".join(map(kind_of, form.split(JOINT))).rstrip(EMPTY)


def _commonest(sample: Sequence[Sequence[str]]) -> str:
    """Weighted toward rows that are mostly figures, so that a long list of settings does not outvote a short log."""
    weights: dict[str, float] = {}
    for form, count in Counter(map(_form, sample)).items():
        if NUMBER in (shape := _shape(form)):
            figures = shape.count(NUMBER) + shape.count(STAMP)
            weight = figures**2 / (len(shape) - shape.count(EMPTY)) * (0.25 if shape[0] == TEXT else 1)
            weights[shape] = weights.get(shape, 0) + count * weight
    return max(reversed(weights), key=lambda shape: weights[shape], default="")


def _role(form: str, model: str) -> str:
    """ "reading", "header", "stray" (numbers that do not fit) or "other"."""
    shape, cells = _shape(form), form.split(JOINT)
    lead = next(index for index, kind in enumerate(model) if kind != EMPTY)
    padded = shape.ljust(len(model), EMPTY)
    figures = [padded[index] for index, kind in enumerate(model) if kind == NUMBER]
    if (
        any(_SUMMARY.fullmatch(cell) for cell in cells)
        and NUMBER in shape
        and (padded[lead] != model[lead] or model[lead] == TEXT)
    ):
        return "other"
    # The first column is a counter or a time, unless it is one reading among others and was left blank.
    leads = padded[lead] == model[lead] or (
        padded[lead] == EMPTY and STAMP not in model and set(figures[1:]) == {NUMBER}
    )
    if leads and (NUMBER in figures or (model[lead] == STAMP and TEXT in figures)):
        return "reading"
    if (
        figures.count(TEXT) * 2 >= len(figures)
        and STAMP not in shape
        and (shape.count(TEXT) > 1 or len(model) - lead == 1)
    ):
        return "header"
    return "stray" if NUMBER in shape or (len(model) == 1 and shape) else "other"


class _Finder:
    def __init__(self, model: str) -> None:
        self.model, self.tables, self.strays = model, [LogTable()], list[int]()

    def header(self, row: Sequence[str], line: int) -> None:
        table, cells = self.tables[-1], [cell.strip() for cell in row]
        if table.rows and cells == table.header:  # repeated on each printed page
            return
        if table.rows and len(self.model) == 1:
            self.strays.append(line)
        elif table.rows:
            self.tables.append(LogTable(header=cells, preamble=[*table.preamble, *table.rows[:100]]))
        elif table.header and all(
            unit_named(c) for c, kind in zip(cells, self.model, strict=False) if c.strip("-—/()[]") and kind == NUMBER
        ):
            table.units = cells
        else:
            table.preamble.append(table.header)
            table.header, table.units = cells, ()

    def read(self, rows: chain[list[str]], sheet: FileTable, progress: Progress | None) -> None:
        roles: dict[str, str] = {}
        line = last_reading = 0
        for line, row in enumerate(rows, 1):
            form = _form(row)
            role, table = roles.get(form) or roles.setdefault(form, _role(form, self.model)), self.tables[-1]
            if role == "reading":
                if self.strays or not table.rows:
                    table.skipped += self.strays if table.rows else []
                    table.first_line, self.strays = table.first_line or line, []
                table.rows.append(tuple(row))  # The collector leaves tuples of text alone.
                table.forms.add(form)
                last_reading = line
            elif role == "header":
                self.header(row, line)
            elif not table.rows:
                table.preamble.append(row)
            elif role == "stray":
                self.strays.append(line)
            if not line % 50_000:
                if line > MAX_ROWS:
                    raise refuse("日志超过 {n} 行。", "The log has over {n} rows.", n=f"{MAX_ROWS:,}")
                if progress:
                    progress(min(line / sheet.length, 1))
        self._trim(self.tables[-1], last_reading, sheet.ends_mid_line and last_reading == line)

    def _trim(self, table: LogTable, last_line: int, ends_mid_line: bool) -> None:
        rows, lead = table.rows, len(self.model) - len(self.model.lstrip(EMPTY))
        table.skipped += self.strays if len(self.model) == 1 or self.strays == [last_line + 1] else []
        # A logger that lost power leaves half a line, whose last number may have lost digits.
        if ends_mid_line and len(rows) > 1 and len(rows[-1]) < min(len(rows[-2]), len(self.model)):
            rows.pop()
            table.cut_line = last_line
        # Under a column that counts, a figure with no count beside it is someone's total.
        counts = [float(row[lead]) for row in rows[:100] if PLAIN.fullmatch(row[lead])]
        while len(counts) > 2 and counts == sorted(set(counts)) and not rows[-1][lead].strip():
            table.totals.append(" ".join(rows.pop()).strip())


def find_tables(sheet: FileTable, progress: Progress | None = None) -> tuple[str, list[LogTable]]:
    """The shape of a row of readings, and each table of such rows."""
    rows = iter(sheet.rows)
    sample = list(islice(rows, _SAMPLE))
    if not (model := _commonest(sample)):
        return "", []
    finder = _Finder(model)
    finder.read(chain(sample, rows), sheet, progress)
    return model, [table for table in finder.tables if table.rows]
