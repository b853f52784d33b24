"""A log column's cells as plain digits in one unit."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from common.errors import Refusal
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.overloads import OVERLOAD_FROM, is_overload
from procedures.metrology.typed.readings import read
from records.files.logs import commas
from records.files.logs.cell_kinds import NUMBER_AS_WRITTEN, PLAIN_NUMBER, unit_named
from records.files.logs.table import LogTable

# In place of digits, words that float() takes too.
_OVERLOAD = "inf"
_NO_READING = "nan"

_IN_BRACKETS = re.compile(r"[(\[]([^)\]]+)[)\]]")
_TITLE_OF_UNITS = re.compile(r"unit|单位")
# In a column with no title these are false and true, not Fahrenheit and tesla.
_FLAGS = ("F", "T")


@dataclass
class ColumnDigits:
    texts: list[str]  # one for each row of the table
    unit: str
    spoilt_cells: list[str] = field(default_factory=list)


def _stated_unit(table: LogTable, index: int) -> str:
    """From a row of units, the title's brackets or slash, or a line of the preamble such as "Humidity = %rh"."""
    title = table.title_of(index)
    spellings = []
    if index < len(table.units):
        spellings.append(table.units[index])
    spellings += _IN_BRACKETS.findall(narrow(title))
    _, _, after_slash = narrow(title).partition("/")
    spellings.append(after_slash)
    for row in table.preamble:
        if title and row:
            name, _, value = row[0].partition("=")
            if name.strip() == title:
                spellings.append(value)

    for spelling in spellings:
        symbol = unit_named(spelling)
        if symbol:
            return symbol
    return ""


def _is_column_of_units(table: LogTable, index: int) -> bool:
    forms = table.forms_of(index) - {""}
    if not forms:
        return False
    title = table.title_of(index)
    if title:
        return bool(_TITLE_OF_UNITS.search(title.lower()))
    return all(unit_named(form) and form.strip() not in _FLAGS for form in forms)


def _read_alike(cells: list[str], forms: set[str], decimal_comma: bool) -> ColumnDigits | None:
    """The quick way for a long log whose numbers are all written alike. None where they are not."""
    decimal_mark = "," if decimal_comma else "."
    stand_ins = {}
    endings = set()
    for form in forms:
        if not form.strip():
            stand_ins[form] = _NO_READING
        elif is_overload(form.strip()):
            if "0" in form:  # Its cells have other digits than the form has, and would not be recognised below.
                return None
            stand_ins[form] = _OVERLOAD
        else:
            form_with_point = form.replace(decimal_mark, ".")
            number = PLAIN_NUMBER.match(form_with_point)
            if not number:
                return None
            endings.add(form_with_point[number.end() :])
    if len(endings) > 1:
        return None

    ending = endings.pop() if endings else ""
    symbol = unit_named(ending)
    holds_more_of_the_number = re.search(r"[0.,]", ending)
    if holds_more_of_the_number or (ending and not symbol):
        return None
    texts = [stand_ins.get(cell) or cell.removesuffix(ending).replace(decimal_mark, ".") for cell in cells]
    return ColumnDigits(texts, symbol)


def _digits_and_unit(cell: str, unit_beside: str, decimal_comma: bool) -> tuple[str, str]:
    """Both are blank where the cell holds no number."""
    number = NUMBER_AS_WRITTEN.fullmatch(cell)
    if not number:
        return "", ""
    symbol = unit_beside
    if number["unit"]:
        symbol = unit_named(number["unit"])
        if not symbol:
            return "", ""
    digits = commas.with_decimal_point(number["digits"].replace(" ", ""), decimal_comma)
    digits += number["exponent"] or ""
    if not PLAIN_NUMBER.fullmatch(digits):
        return "", ""
    return digits, symbol


def _convert(digits: str, own_symbol: str, column_symbol: str) -> str:
    """An auto-ranging meter changes its unit in mid-log."""
    if own_symbol in ("", column_symbol) or abs(float(digits)) >= OVERLOAD_FROM:
        return digits
    try:
        return read(f"{digits} {own_symbol}", column_symbol).printed
    except Refusal:
        return _NO_READING


def _read_one_by_one(cells: list[str], units_beside: list[str], symbol: str, decimal_comma: bool) -> ColumnDigits:
    """A column with no stated unit takes that of most of its readings."""
    # An entry is a cell and the unit beside it. Each different one is read only once.
    entries = list(zip(map(narrow, cells), units_beside, strict=True))
    numbers = {}
    unit_counts: dict[str, int] = {}
    for entry, count in Counter(entries).items():
        cell, unit_beside = entry
        digits, own_symbol = _digits_and_unit(cell, unit_beside, decimal_comma)
        numbers[entry] = (digits, own_symbol)
        if own_symbol:
            unit_counts[own_symbol] = unit_counts.get(own_symbol, 0) + count
    if not symbol:
        symbol = max(unit_counts, key=lambda name: unit_counts[name], default="")

    texts = {}
    spoilt_cells = []
    for entry, (digits, own_symbol) in numbers.items():
        cell, _ = entry
        if is_overload(cell):
            text = _OVERLOAD
        elif digits:
            text = _convert(digits, own_symbol, symbol)
        else:
            text = _NO_READING
        if cell and text == _NO_READING:
            spoilt_cells.append(cell)
        texts[entry] = text
    return ColumnDigits([texts[entry] for entry in entries], symbol, spoilt_cells)


def read_column(table: LogTable, index: int, decimal_comma: bool) -> ColumnDigits:
    cells = table.cells_of(index)
    symbol = _stated_unit(table, index)
    if _is_column_of_units(table, index + 1):
        units_beside = [unit_named(cell) for cell in table.cells_of(index + 1)]
        if len(set(units_beside)) > 1:
            return _read_one_by_one(cells, units_beside, symbol, decimal_comma)
        symbol = units_beside[0] or symbol

    alike = _read_alike(cells, table.forms_of(index), decimal_comma)
    if alike:
        if not symbol:
            return alike
        if alike.unit in ("", symbol):
            return ColumnDigits(alike.texts, symbol)
    no_units_beside = [""] * len(cells)
    return _read_one_by_one(cells, no_units_beside, symbol, decimal_comma)
