"""A log's numeric columns."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from common.errors import Refusal, refuse
from common.files import tabular
from common.text import Text, join, quoted, say
from procedures.metrology.rounding import plain, to_place
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.overloads import OVERLOAD_FROM, is_overload
from procedures.metrology.typed.readings import read
from records.files.logs.cells import EMPTY, NUMBER, PLAIN, TEXT, WRITTEN, kind_of, unit_named
from records.files.logs.table import JOINT, LogTable, Progress, find_tables

_GROUPED = {
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]*"),
}


@dataclass
class LogColumn:
    number: int
    name: str
    unit: str
    # One per row of the table: the digits as written, and the value, NaN for a blank and infinite for an overload.
    texts: Sequence[str]
    values: NDArray[np.float64]

    def window(self, first: int, last: int) -> LogColumn:
        return LogColumn(self.number, self.name, self.unit, self.texts[first - 1 : last], self.values[first - 1 : last])

    @property
    def positions(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.isfinite(self.values))

    @property
    def overloads(self) -> int:
        return int(np.isinf(self.values).sum())

    def written(self, position: int) -> str:
        return plain(Decimal(self.texts[position].strip()))

    def peak(self) -> str:
        positions = self.positions
        return self.written(positions[np.argmax(np.abs(self.values[positions]))])

    def mean(self) -> str:
        """To the readings' own last place."""
        positions = self.positions
        place = min(int(Decimal(self.texts[position].strip()).as_tuple().exponent) for position in positions[:1000])
        return plain(to_place(Fraction(f"{math.fsum(self.values[positions]) / len(positions):.15g}"), place))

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
        parts = [part for part in np.array_split(self.positions, stretches) if len(part)]
        ends = {int(part[pick(self.values[part])]) for part in parts for pick in (np.argmin, np.argmax)}
        return [(position + 1, float(self.values[position])) for position in sorted(ends)]


@dataclass
class Log:
    columns: list[LogColumn]
    warnings: list[Text]


def _cells(table: LogTable, index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in table.rows]


def _comma_is_decimal(table: LogTable, indexes: Sequence[int], separator: str) -> bool:
    """One answer for the file. Where every number could be read either way, it is refused, not guessed."""
    with_commas = [index for index in indexes if any("," in narrow(form) for form in table.forms_of(index))]
    cells = (narrow(cell) for index in with_commas for cell in _cells(table, index) if "," in cell or "，" in cell)
    example = ""
    for match in filter(None, map(WRITTEN.fullmatch, cells)):
        if not _GROUPED[","].fullmatch(example := match["digits"]):
            return True
    if not example:
        return True
    if any(
        "." in form or form.count(",") > 1
        for index in indexes
        for form in table.forms_of(index)
        if kind_of(form) == NUMBER
    ):
        return False
    if separator == ";":  # A spreadsheet writes semicolons exactly where the comma is the decimal mark.
        return True
    raise refuse(
        "{typed} 有歧义：逗号可能是小数点，也可能是千位分隔符。请以小数点格式重新导出。",
        "{typed} is ambiguous: its comma may be a decimal mark or a thousands separator. Export it with decimal points.",
        typed=quoted(example),
    )


def _unit_of(table: LogTable, index: int, name: str) -> str:
    """From a row of units, the title's brackets or slash, or a line of the preamble such as "Humidity = %rh"."""
    stated = [
        *table.units[index : index + 1],
        *re.findall(r"[(\[]([^)\]]+)[)\]]", narrow(name)),
        *narrow(name).split("/", 1)[1:],
    ]
    for row in table.preamble if name else ():
        key, _, value = row[0].partition("=") if row else ("", "", "")
        stated += [value] if key.strip() == name else []
    return next(filter(None, map(unit_named, stated)), "")


def _beside(table: LogTable, index: int) -> list[str] | None:
    """The next column, if it gives each reading's unit."""
    forms = table.forms_of(index + 1) - {""}
    title = "".join(table.header[index + 1 : index + 2]).lower()
    is_titled = bool(re.search(r"unit|单位", title))
    if forms and (
        is_titled or (not title and all(unit_named(form) and form.strip() not in ("F", "T") for form in forms))
    ):
        return [unit_named(cell) for cell in _cells(table, index + 1)]
    return None


def _number(cell: str, decimal_comma: bool) -> tuple[str, str] | None:
    """Its digits with a decimal point, and its unit."""
    if not (match := WRITTEN.fullmatch(cell)) or (match["unit"] and not unit_named(match["unit"])):
        return None
    digits = match["digits"].replace(" ", "")
    if "," in digits and decimal_comma:
        digits = (digits.replace(".", "") if _GROUPED["."].fullmatch(digits) else digits).replace(",", ".")
    elif _GROUPED[","].fullmatch(digits):
        digits = digits.replace(",", "")
    digits += match["exponent"] or ""
    return (digits, unit_named(match["unit"] or "")) if PLAIN.fullmatch(digits) else None


def _uniform(cells: list[str], forms: set[str], decimal_comma: bool) -> tuple[list[str], str] | None:
    """The quick way for a long log whose numbers are all written alike: plain digits, and their one unit."""
    marks = {form: "inf" if form.strip() else "nan" for form in forms if not form.strip() or is_overload(form.strip())}
    mark = "," if decimal_comma else "."
    matches = [PLAIN.match(form.replace(mark, ".")) for form in forms - marks.keys()]
    endings = {match.string[match.end() :] if match else "0" for match in matches} or {""}
    ending = endings.pop()
    if endings or "0" in "".join(marks) or re.search(r"[0.,]", ending) or (ending and not unit_named(ending)):
        return None
    return [marks.get(cell) or cell.removesuffix(ending).replace(mark, ".") for cell in cells], unit_named(ending)


def _tidied(
    cells: list[str], units: list[str] | None, symbol: str, decimal_comma: bool
) -> tuple[list[str], str, list[str]]:
    """Plain digits in one unit ("inf" for an overload, "nan" for none), that unit, and what could not be read."""
    pairs = list(zip(map(narrow, cells), units or [""] * len(cells), strict=True))
    numbers = {cell: _number(cell, decimal_comma) for cell, _ in pairs}
    written = Counter(own for cell, beside in pairs if (number := numbers[cell]) and (own := number[1] or beside))
    symbol, spoilt, tidy = (
        symbol or next(iter(dict(written.most_common(1))), ""),
        list[str](),
        dict[tuple[str, str], str](),
    )
    for cell, beside in dict.fromkeys(pairs):
        number = numbers[cell]
        text = "inf" if is_overload(cell) else number[0] if number else "nan"
        if number and (own := number[1] or beside) not in ("", symbol) and abs(float(text)) < OVERLOAD_FROM:
            try:  # An auto-ranging meter changes its unit in mid-log.
                text = read(f"{text} {own}", symbol).printed
            except Refusal:
                text = "nan"
        spoilt += [cell] if cell and text == "nan" else []
        tidy[cell, beside] = text
    return [tidy[pair] for pair in pairs], symbol, spoilt


def _column(table: LogTable, index: int, decimal_comma: bool, warnings: list[Text]) -> LogColumn:
    name, texts, units = "".join(table.header[index : index + 1]), _cells(table, index), _beside(table, index)
    symbol = _unit_of(table, index, name)
    if units and len(set(units)) == 1:
        symbol, units = units[0] or symbol, None
    uniform = None if units else _uniform(texts, table.forms_of(index), decimal_comma)
    if uniform and (not symbol or uniform[1] in ("", symbol)):
        texts, symbol = uniform[0], symbol or uniform[1]
    else:
        texts, symbol, spoilt = _tidied(texts, units, symbol, decimal_comma)
        if spoilt:
            message = Text(
                "第 {n} 列中的 {cells} 不是读数，未计入。", "In column {n}, {cells} could not be read and is left out."
            )
            warnings.append(message.format(n=index + 1, cells=join(map(quoted, spoilt[:5]))))
    values = np.fromiter(map(float, texts), np.float64, len(texts))
    values[np.abs(values) >= OVERLOAD_FROM] = np.inf
    return LogColumn(index + 1, name, symbol, texts, values)


def _is_numeric(table: LogTable, index: int, model: str) -> bool:
    usual = model[index : index + 1] or EMPTY
    if usual == EMPTY and any(table.header[index : index + 1]):  # a channel that is logged less often
        kinds = set(map(kind_of, table.forms_of(index)))
        return NUMBER in kinds and TEXT not in kinds
    return usual == NUMBER


def _check_alignment(table: LogTable, model: str, separator: str) -> None:
    """Decimal commas in a file of commas cut each number in two, and both halves look like readings."""
    if separator != ",":
        return
    titles = max((index + 1 for index, title in enumerate(table.header) if title), default=0)
    whole = all(
        re.fullmatch(r" *[+-]?0*", form) for index in (len(model) - 2, len(model) - 1) for form in table.forms_of(index)
    )
    widest = max(len(form.rstrip(JOINT + " ").split(JOINT)) for form in table.forms)
    beyond = any(kind_of(form) == NUMBER for index in range(titles, widest) for form in table.forms_of(index))
    if (titles and beyond and (whole or widest > len(model))) or (not titles and whole and model == NUMBER * 2):
        row = max(table.rows, key=len)
        raise refuse(
            "{row} 有歧义：列数多于表头，逗号可能既是分隔符又是小数点。请以小数点格式重新导出。",
            "{row} is ambiguous: it has more columns than a header names, so its commas may be decimal marks too. Export it with decimal points.",
            row=quoted(",".join(row)),
        )


def read_log(content: bytes, progress: Progress | None = None) -> Log:
    found = [
        (sheet, model, table)
        for sheet in tabular.sheets(content)
        for model, tables in [find_tables(sheet, progress)]
        for table in tables
    ]
    if not found:
        raise refuse("文件中没有找到数字读数。", "No numeric readings were found in the file.")
    sheet, model, table = max(reversed(found), key=lambda one: len(one[2].rows) * one[1].count(NUMBER))
    warnings = [
        say("{sheet}第 {line} 行起的另一张表（{n} 行）未读取。", "Another table of {n} rows, from line {line} {sheet}, was not read.", sheet=other_sheet.name, line=other.first_line, n=len(other.rows))
        for other_sheet, _, other in found
        if other is not table and len(other.rows) > 2 and (other_sheet is not sheet or other.first_line > table.first_line or len(other.rows) > 50)
    ]  # fmt: skip
    if table.skipped:
        message = Text(
            "{n} 行与数据行的格式不同，未计入：第 {lines} 行。",
            "{n} lines do not fit the table and are left out: {lines}.",
        )
        warnings.append(message.format(n=len(table.skipped), lines=join(map(str, table.skipped[:10]))))
    if table.totals:
        warnings.append(
            say(
                "表尾的 {cells} 没有序号或时间，未计入。",
                "At the foot, {cells} has no count or time and is left out.",
                cells=join(map(quoted, table.totals[:5])),
            )
        )
    if table.cut_line:
        warnings.append(say("第 {n} 行不完整，未计入。", "Line {n} is cut short and is left out.", n=table.cut_line))
    _check_alignment(table, model, sheet.separator)
    indexes = [index for index in range(max(len(model), len(table.header))) if _is_numeric(table, index, model)]
    decimal_comma = _comma_is_decimal(table, indexes, sheet.separator)
    return Log([_column(table, index, decimal_comma, warnings) for index in indexes], warnings)
