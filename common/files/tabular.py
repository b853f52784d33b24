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
from common.text import quoted

MAX_UNPACKED = 500 * 2**20
MAX_CELLS = 50_000_000
MAX_FORMATTED_CELLS = 2_000_000
_SEPARATORS = ("\t", ";", "|", ",", "，")


@dataclass
class FileTable:
    name: str
    rows: Iterable[list[str]]
    length: int
    separator: str = ""  # none for a workbook
    ends_mid_line: bool = False


def _is_everyday_chinese(text: str) -> bool:
    """Western "°C" is also a valid pair in GB18030, but for a character that nobody uses."""
    wide = re.sub(r"[\x00-\x7f]", "", text)[:2000]
    return len(wide.encode("gb2312", errors="ignore")) >= len(wide) * 1.2


def decode(content: bytes) -> str:
    head = content[:4000]
    if head[:4] in (b"\xff\xfe\0\0", b"\0\0\xfe\xff"):
        encodings = ["utf-32"]
    elif head[:2] in (b"\xff\xfe", b"\xfe\xff"):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) // 8:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig"] if head.startswith(b"\xef\xbb\xbf") else ["utf-8", "gb18030", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08\x0e-\x19]", text) and (encoding != "gb18030" or _is_everyday_chinese(text)):
            return text
    raise refuse(
        "文件不是 UTF-8、UTF-16 或 GB18030 编码的文本，或已损坏。",
        "The file is damaged, or is not text in UTF-8, UTF-16 or GB18030.",
    )


def _separator(text: str) -> str:
    """The comma comes last, since it is also a decimal mark."""
    lines = [re.sub(r'"[^"]*"', "q", line) for line in text[:300_000].splitlines() if line.strip()]
    spaced = sum(bool(re.search(r"[0-9] +[-+.]?[0-9]", line)) for line in lines)
    if spaced * 2 > len(lines):  # Between spaces, a word such as 250,5 is one number.
        lines = [re.sub(r"(?<!\S)[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?(?!\S)", "0", line) for line in lines]
    counts = {mark: sum(mark in line.strip(" \t" if mark != "\t" else " ") for line in lines) for mark in _SEPARATORS}
    most = max(counts.values())
    if most * 2 >= len(lines) and most:
        return next(mark for mark, count in counts.items() if count >= 0.8 * most)
    return " " if spaced * 2 > len(lines) else max(counts, key=lambda mark: counts[mark]) if most else ","


def _text_rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        for line in map(str.strip, text.splitlines()):
            # A unit stays with its number, or with its title.
            yield re.split(r"\s+(?=[-+.0-9]|OL|OV)" if re.match(r"[-+.0-9]", line) else r"\s+(?![(\[])", line)
        return
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for row in reader:
            if row and row[-1].count("\n") > 20:
                raise csv.Error("a quotation mark is never closed")
            yield row
    except csv.Error as error:
        raise refuse(
            "第 {n} 行附近无法读取，请检查引号是否成对。",
            "Cannot read near line {n}: {cause}.",
            n=reader.line_num,
            cause=error,
        ) from None


def _damaged(cause: object) -> Refusal:
    return refuse(
        "工作簿已损坏、已加密，或不是 xls、xlsx 文件（{cause}）。",
        "The workbook is damaged, encrypted, or not xls or xlsx ({cause}).",
        cause=quoted(cause),
    )


def _check_size(content: bytes, most_cells: int) -> None:
    """A small file can unpack to gigabytes, or claim a cell in the far corner of a sheet."""
    from openpyxl.utils import column_index_from_string

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise refuse("工作簿解压后超过 {n} MB。", "The workbook unpacks to over {n} MB.", n=MAX_UNPACKED // 2**20)
        for part in archive.namelist():
            if part.endswith(".xml"):
                xml = archive.read(part)
                letters = set(re.findall(rb"""\br=["']([A-Z]{1,3})[0-9]""", xml))
                rows = max(map(int, re.findall(rb"""\br=["'][A-Z]{0,3}([0-9]{5,9})""", xml)), default=1)
                if rows * max((column_index_from_string(one.decode()) for one in letters), default=1) > most_cells:
                    raise refuse("工作表超过 {n} 个单元格。", "A sheet spans over {n} cells.", n=f"{most_cells:,}")


def _plain(value: Any) -> str:
    if type(value) is float:
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _as_displayed(value: Any, pattern: str) -> str:
    """A number with the zeros its format shows, as in 10.000 and 000123. Hidden digits are never dropped."""
    match = re.fullmatch(r"(0+)(?:\.(0+))?(%?)(?:_.)?", (pattern or "").split(";")[0])
    if not match or isinstance(value, bool) or not isinstance(value, int | float) or abs(value) >= 1e15:
        return _plain(float(value) if type(value) is int and abs(value) >= 1e15 else value)
    exact = (Decimal(_plain(value)) * (100 if match[3] else 1)).normalize()
    places = max(len(match[2] or ""), -int(exact.as_tuple().exponent))
    shown = format(exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) if places < 13 else exact, "f")
    return shown.zfill(len(match[1]) + (places and places + 1)) + match[3]


def _formatted_sheets(content: bytes) -> list[FileTable]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values, formulas = (
            load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
        )
        found = []
        for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()
            written.reset_dimensions()
            rows = []
            for row, sources in zip(sheet.iter_rows(), written.iter_rows(), strict=True):
                for cell, source in zip(row, sources, strict=True):
                    if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                        message = (
                            "{sheet} 的 {cell} 是尚未计算的公式，请用 Excel 或 WPS 打开并保存。",
                            "{cell} of {sheet} is a formula never calculated; open and save it in Excel or WPS.",
                        )
                        raise refuse(*message, sheet=quoted(sheet.title), cell=source.coordinate)
                rows.append([_as_displayed(cell.value, cell.number_format) for cell in row])
            found.append(FileTable(sheet.title, rows, len(rows)))
    return found


def _plain_sheets(content: bytes) -> list[FileTable]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return [
        FileTable(name, ([_plain(value) for value in row] for row in rows), len(rows)) for name, rows in tables.items()
    ]


def sheets(content: bytes, *, formatted: bool = False) -> list[FileTable]:
    """`formatted` keeps the zeros of number formats, and is slow: it is for what people type, not for logs."""
    zipped = content.startswith(b"PK\x03\x04")
    if zipped or content.startswith(b"\xd0\xcf\x11\xe0"):
        try:
            if zipped:
                _check_size(content, MAX_FORMATTED_CELLS if formatted else MAX_CELLS)
            return _formatted_sheets(content) if zipped and formatted else _plain_sheets(content)
        except (Refusal, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # The readers raise many kinds, a Rust panic among them.
            raise _damaged(error) from None
    text = decode(content)
    if not text.strip():
        raise refuse("文件是空的。", "The file is empty.")
    if re.match(r"\s*(<[!?a-zA-Z]|%PDF)", text):
        raise refuse(
            "这是网页、XML 或 PDF，请另存为 xlsx 或 CSV。", "This is a web page, XML or a PDF. Save it as xlsx or CSV."
        )
    separator = _separator(text)
    return [
        FileTable(
            "", _text_rows(text, separator), text.count("\n") or text.count("\r"), separator, text[-1] not in "\r\n"
        )
    ]
