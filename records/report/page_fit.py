"""Fitting a table to the printed page: the size of its type, its columns' widths, and where its headings break.

Left to itself the renderer breaks Chinese anywhere, even inside a term, and lets a wide table run off the page.
Widths are in ems of the table's type.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from common.text import Text
from common.typography.alignment import column_width, figure_in, width

if TYPE_CHECKING:
    from records.report.sheet import Header, PrintedTable, Value

# These follow certificates/styles/document.css.
_PAGE_POINTS = 492
_PADDING = 0.55
_AIR = 0.8
_HEADING_SCALE = 0.94
_ENGLISH_SCALE = 0.76

# From best to worst: the type's size in points, and the longest line of a heading.
_SETTINGS = ((9, 8), (9, 6), (8.5, 6), (8, 6), (8, 4), (7.5, 4), (7.5, 3), (7, 3))
# Once a table must be parted, its parts may as well be easy to read.
_FOR_PARTS = (8, 4)
# A column of long text may be squeezed to the first width, and has no use for more than the second.
_PROSE = (7, 22)
_TERMS = re.compile(r"(不确定度|显示值|测量值|平均值|标准值|示值|误差|扩展|范围|通道|因子| ?判定|电[压流阻]| ?[!-~]+)")


@dataclass(frozen=True)
class FittedHeader:
    header: Header
    lines: list[str]
    percent: str

    @property
    def chinese(self) -> str:
        return "\n".join([*self.lines, self.header.symbol]).strip()

    @property
    def english(self) -> str:
        words = self.header.words
        return "" if words.en in (words.zh, self.header.symbol) else words.en


@dataclass(frozen=True)
class Block:
    """As many of a table's columns as fit across the page."""

    table: PrintedTable
    # In tenths of a point. It names a class, as the renderer is slower under an inline style.
    size: int
    headings: list[FittedHeader]

    @property
    def is_even(self) -> bool:
        return len({heading.percent for heading in self.headings}) == 1


def _pieces(words: str) -> list[str]:
    """Runs that stay on one line: the trade's terms, and two or three characters of anything else."""
    pieces: list[str] = []
    for part in filter(None, _TERMS.split(words)):
        for piece in [part] if _TERMS.fullmatch(part) else re.findall(r".{2,3}$|.{1,2}", part):
            if len(piece) == 1 and pieces:
                pieces[-1] += piece
            else:
                pieces.append(piece)
    return pieces


def _lines(words: str, room: float) -> list[str]:
    if width(words) <= room:
        return [words]
    subject, joint, term = words.rpartition("的")
    if subject and term:
        return _lines(subject + joint, room) + _lines(term, room)
    lines = [""]
    for piece in _pieces(words):
        if lines[-1] and width(lines[-1] + piece) > room:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _longest_word(english: str) -> float:
    return _ENGLISH_SCALE * max(map(width, english.split()), default=0)


def _heading_width(header: Header, longest_line: float) -> float:
    words = header.words
    lines = [*_lines(words.zh, longest_line), header.symbol, f"({header.unit})"]
    needed = max(_HEADING_SCALE * max(map(width, lines)), _longest_word(words.en))
    return min(needed, _PROSE[1])


def _cell_widths(cells: Sequence[Value]) -> tuple[float, float]:
    """The least that the cells need, and what they could use."""
    figures = [cell for cell in cells if isinstance(cell, str) and figure_in(cell)]
    least = most = column_width(figures)
    for cell in set(cells).difference(figures):
        whole = width(cell.zh if isinstance(cell, Text) else cell)
        least = max(least, min(whole, _PROSE[0]), _longest_word(cell.en) if isinstance(cell, Text) else 0)
        most = max(most, least, min(whole, _PROSE[1]))
    return least, most


def _spread(least: list[float], wanted: list[float], room: float) -> list[float]:
    """Spare room goes first to long text and a little air, and then to the narrowest columns, so that a roomy table is even."""
    if sum(wanted) > room:
        share = (room - sum(least)) / (sum(wanted) - sum(least) or 1)
        return [low + max(share, 0) * (high - low) for low, high in zip(least, wanted, strict=True)]
    narrow = sorted(wanted)
    while len(narrow) > 1 and narrow[-1] > room / len(narrow):
        room -= narrow.pop()
    return [max(one, room / len(narrow)) for one in wanted]


class _Fitter:
    def __init__(self, table: PrintedTable) -> None:
        self.table = table
        self.cells = [_cell_widths([row[column] for row in table.rows]) for column in range(len(table.headers))]

    def least(self, columns: Sequence[int], longest_line: float) -> list[float]:
        headers = self.table.headers
        return [max(self.cells[n][0], _heading_width(headers[n], longest_line)) + _PADDING for n in columns]

    def fits(self, columns: Sequence[int], setting: tuple[float, float] = _SETTINGS[-1]) -> bool:
        points, longest_line = setting
        return sum(self.least(columns, longest_line)) * points <= _PAGE_POINTS

    def block(self, columns: Sequence[int]) -> Block:
        points, longest_line = next((one for one in _SETTINGS if self.fits(columns, one)), _SETTINGS[-1])
        least = self.least(columns, longest_line)
        wanted = [max(low, self.cells[n][1] + _PADDING) + _AIR for low, n in zip(least, columns, strict=True)]
        widths = _spread(least, wanted, _PAGE_POINTS / points)
        headers = [self.table.headers[n] for n in columns]
        headings = []
        for header, own in zip(headers, widths, strict=True):
            lines = _lines(header.words.zh, (own - _PADDING) / _HEADING_SCALE + 0.01)
            headings.append(FittedHeader(header, lines, percent=f"{100 * own / sum(widths):.2f}"))
        rows = [[row[n] for n in columns] for row in self.table.rows]
        return Block(self.table.model_copy(update={"headers": headers, "rows": rows}), round(10 * points), headings)

    def parts(self) -> list[list[int]]:
        """Too wide a table goes on below, under its leading columns again. A result keeps its U beside it."""
        headers = self.table.headers
        every = list(range(len(headers)))
        if self.fits(every):
            return [every]
        leading = [n for n in every if not headers[n].stage] if self.table.stages else []
        leading = leading or [0]
        groups: list[list[int]] = []
        for n in every[len(leading) :]:
            if headers[n].shows in ("U", "k") and groups:
                groups[-1].append(n)
            else:
                groups.append([n])
        parts: list[list[int]] = []
        for group in groups:
            is_same_stage = parts and headers[parts[-1][-1]].stage == headers[group[0]].stage
            if is_same_stage and self.fits(parts[-1] + group, _FOR_PARTS):
                parts[-1] += group
            else:
                parts.append(leading + group)
        return parts or [every]


def blocks(table: PrintedTable) -> list[Block]:
    fitter = _Fitter(table)
    return [fitter.block(columns) for columns in fitter.parts()]
