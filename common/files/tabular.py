"""Any table file as rows of text. Its content decides how it is read, never its name."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from common.errors import Refusal, refuse
from common.files.text_encoding import (
    decode,
)
from common.text import Text, quoted

MAX_UNPACKED = 500 * 2**20
MAX_CELLS = 50_000_000
MAX_FORMATTED_CELLS = 2_000_000

_ZIP_SIGNATURE = b"PK\x03\x04"  # xlsx
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # xls, and any encrypted workbook
_MARKUP_OR_PDF = re.compile(r"\s*(<[!?a-zA-Z]|%PDF)")


@dataclass
class FileTable:
    name: str
    rows: Iterable[list[str]]
    length: int
    separator: str = ""  # none for a workbook
    ends_mid_line: bool = False


# In order of preference. The comma comes last, since it is also a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",", "，")
_SEPARATOR_SAMPLE = 300_000  # characters
_NEARLY_AS_COMMON = 0.8
_QUOTED_CELL = re.compile(r'"[^"]*"')
_SPACE_BETWEEN_NUMBERS = re.compile(r"[0-9] +[-+.]?[0-9]")
_DECIMAL_COMMA_WORD = re.compile(r"(?<!\S)[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?(?!\S)")


def _count_lines_with(separator: str, lines: list[str]) -> int:
    padding = " " if separator == "\t" else " \t"
    return sum(separator in line.strip(padding) for line in lines)


def _guess_separator(text: str) -> str:
    sample = text[:_SEPARATOR_SAMPLE].splitlines()
    # A mark inside quotation marks separates nothing.
    lines = [_QUOTED_CELL.sub("q", line) for line in sample if line.strip()]
    spaced_lines = [line for line in lines if _SPACE_BETWEEN_NUMBERS.search(line)]
    is_mostly_spaced = len(spaced_lines) > len(lines) / 2
    if is_mostly_spaced:  # Between spaces, a word such as 250,5 is one number.
        lines = [_DECIMAL_COMMA_WORD.sub("0", line) for line in lines]

    counts = {separator: _count_lines_with(separator, lines) for separator in _SEPARATORS}
    commonest = max(counts, key=lambda separator: counts[separator])
    most = counts[commonest]
    if most > 0 and most >= len(lines) / 2:
        for separator in _SEPARATORS:
            if counts[separator] >= _NEARLY_AS_COMMON * most:
                return separator
    if is_mostly_spaced:
        return " "
    return commonest if most > 0 else ","


_NUMBER_START = re.compile(r"[-+.0-9]")
_SPACE_BEFORE_READING = re.compile(r"\s+(?=[-+.0-9]|OL|OV)")  # OL and OV begin an overload.
_SPACE_BEFORE_TITLE = re.compile(r"\s+(?![(\[])")
_MOST_BREAKS_IN_A_CELL = 20
_UNREADABLE_LINE = Text("第 {n} 行附近无法读取，请检查引号是否成对。", "Cannot read near line {n}: {cause}.")


def _spaced_rows(text: str) -> Iterator[list[str]]:
    """A unit stays with its number, or with its title."""
    for padded_line in text.splitlines():
        line = padded_line.strip()
        if _NUMBER_START.match(line):
            yield _SPACE_BEFORE_READING.split(line)
        else:
            yield _SPACE_BEFORE_TITLE.split(line)


def _separated_rows(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for row in reader:
            if row and row[-1].count("\n") > _MOST_BREAKS_IN_A_CELL:
                raise csv.Error("a quotation mark is never closed")
            yield row
    except csv.Error as error:
        raise Refusal(_UNREADABLE_LINE.format(n=reader.line_num, cause=error)) from None


_NOT_A_TABLE = Text(
    "这是网页、XML 或 PDF，请另存为 xlsx 或 CSV。", "This is a web page, XML or a PDF. Save it as xlsx or CSV."
)


def _text_table(content: bytes) -> FileTable:
    text = decode(content)
    if not text.strip():
        raise refuse("文件是空的。", "The file is empty.")
    if _MARKUP_OR_PDF.match(text):
        raise Refusal(_NOT_A_TABLE)
    separator = _guess_separator(text)
    rows = _spaced_rows(text) if separator == " " else _separated_rows(text, separator)
    line_count = text.count("\n") or text.count("\r")
    ends_mid_line = not text.endswith(("\r", "\n"))
    return FileTable(name="", rows=rows, length=line_count, separator=separator, ends_mid_line=ends_mid_line)


# The two halves of an address such as r="AB12345". A row number of under five digits is not counted.
_COLUMN_LETTERS = re.compile(rb"""\br=["']([A-Z]{1,3})[0-9]""")
_HIGH_ROW_NUMBER = re.compile(rb"""\br=["'][A-Z]{0,3}([0-9]{5,9})""")


def _cells_spanned(xml: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    column_names = set(_COLUMN_LETTERS.findall(xml))
    last_column = max((column_index_from_string(name.decode()) for name in column_names), default=1)
    last_row = max(map(int, _HIGH_ROW_NUMBER.findall(xml)), default=1)
    return last_row * last_column


def _check_size(content: bytes, most_cells: int) -> None:
    """A small file can unpack to gigabytes, or claim a cell in the far corner of a sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked_size = sum(part.file_size for part in archive.infolist())
        if unpacked_size > MAX_UNPACKED:
            raise refuse("工作簿解压后超过 {n} MB。", "The workbook unpacks to over {n} MB.", n=MAX_UNPACKED // 2**20)
        for name in archive.namelist():
            if name.endswith(".xml") and _cells_spanned(archive.read(name)) > most_cells:
                raise refuse("工作表超过 {n} 个单元格。", "A sheet spans over {n} cells.", n=f"{most_cells:,}")


# Excel keeps 15 significant digits.
_TOO_LARGE_TO_BE_EXACT = 1e15
_MOST_PADDED_PLACES = 12
_FORMAT_OF_ZEROS = re.compile(
    r"""
    (?P<whole>0+)
    (?:\.(?P<places>0+))?
    (?P<percent>%?)
    (?:_.)?  # a blank as wide as the character after it
    """,
    re.VERBOSE,
)


def _as_plain_text(value: Any) -> str:
    if type(value) is float:
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _as_displayed(value: Any, number_format: str | None) -> str:
    """A number with the zeros its format shows, as in 10.000 and 000123. Hidden digits are never dropped."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not is_number:
        return _as_plain_text(value)
    if abs(value) >= _TOO_LARGE_TO_BE_EXACT:
        return _as_plain_text(float(value))
    format_if_positive, _, _ = (number_format or "").partition(";")
    zeros = _FORMAT_OF_ZEROS.fullmatch(format_if_positive)
    if not zeros:
        return _as_plain_text(value)

    scale = 100 if zeros["percent"] else 1
    number = (Decimal(_as_plain_text(value)) * scale).normalize()
    places_held = -int(number.as_tuple().exponent)
    places_in_format = len(zeros["places"] or "")
    places = max(places_in_format, places_held)
    if places <= _MOST_PADDED_PLACES:
        number = number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    width = len(zeros["whole"])
    if places:
        width += len(".") + places
    return format(number, "f").zfill(width) + zeros["percent"]


_NEVER_CALCULATED = Text(
    "{sheet} 的 {cell} 是尚未计算的公式，请用 Excel 或 WPS 打开并保存。",
    "{cell} of {sheet} is a formula never calculated; open and save it in Excel or WPS.",
)


def _formatted_table(sheet: Any, formula_sheet: Any) -> FileTable:
    """From two views of one sheet: its values, and the formulas behind them."""
    # The size that a sheet states for itself may be wrong.
    sheet.reset_dimensions()
    formula_sheet.reset_dimensions()
    rows = []
    for row, sources in zip(sheet.iter_rows(), formula_sheet.iter_rows(), strict=True):
        for cell, source in zip(row, sources, strict=True):
            is_formula = source.data_type == "f"
            has_no_result = cell.value is None and cell.data_type == "n"
            if is_formula and has_no_result:
                raise Refusal(_NEVER_CALCULATED.format(sheet=quoted(sheet.title), cell=source.coordinate))
        rows.append([_as_displayed(cell.value, cell.number_format) for cell in row])
    return FileTable(sheet.title, rows, len(rows))


def _formatted_tables(content: bytes) -> list[FileTable]:
    from openpyxl import load_workbook

    tables = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(content), read_only=True, data_only=False)
        for sheet, formula_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
            tables.append(_formatted_table(sheet, formula_sheet))
    return tables


def _plain_rows(rows: Iterable[Iterable[Any]]) -> Iterator[list[str]]:
    for row in rows:
        yield [_as_plain_text(value) for value in row]


def _plain_tables(content: bytes) -> list[FileTable]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = {}  # By name, which a damaged workbook may repeat.
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        tables[name] = FileTable(name, _plain_rows(rows), len(rows))
    return list(tables.values())


def _workbook_tables(content: bytes, formatted: bool) -> list[FileTable]:
    if content.startswith(_OLE_SIGNATURE):
        return _plain_tables(content)
    if formatted:
        _check_size(content, MAX_FORMATTED_CELLS)
        return _formatted_tables(content)
    _check_size(content, MAX_CELLS)
    return _plain_tables(content)


_DAMAGED_WORKBOOK = Text(
    "工作簿已损坏、已加密，或不是 xls、xlsx 文件（{cause}）。",
    "The workbook is damaged, encrypted, or not xls or xlsx ({cause}).",
)


def read_sheets(content: bytes, *, formatted: bool = False) -> list[FileTable]:
    """`formatted` keeps the zeros of number formats, and is slow: it is for what people type, not for logs."""
    is_workbook = content.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))
    if not is_workbook:
        return [_text_table(content)]
    try:
        return _workbook_tables(content, formatted)
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # The readers raise many kinds, a Rust panic among them.
        raise Refusal(_DAMAGED_WORKBOOK.format(cause=quoted(error))) from None
