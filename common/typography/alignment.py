"""Lining a column's figures up on the decimal point.

A figure stays one run of text, so it is copied and searched as it reads. Only the space around it changes.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import uharfbuzz

from common.typography import fonts

# Anything longer has to wrap.
MAX_LENGTH = 24

_FIGURE = re.compile(
    r"""
    (?P<whole>
        (?:[^～]+～)?       # the lower end of a range
        (?:[≤≥<>±][ ]?)?
        [-+−－＋]?
        (?=[.．]?\d) \d*    # There is a digit, though perhaps only after the point.
        (?: ,\d{3}(?=[,.]) | [ ]\d{3}(?=\.) )*  # thousands
    )
    (?P<point>[.,．。]?)
    (?P<places>\d*)
    (?P<mark>(?:[ ]?[^\d\s]\S*)?)
    """,
    re.VERBOSE,
)


@dataclass(frozen=True, slots=True)
class FigureParts:
    """Of a range, `whole` runs up to the point of its upper end. `mark` is a star, an exponent or a typed unit."""

    whole: str
    point: str
    places: str
    mark: str

    @property
    def rest(self) -> str:
        return self.point + self.places + self.mark


Column = Sequence[FigureParts | None]


def figure_in(cell: object) -> FigureParts | None:
    """None for words, a dash or a list of readings."""
    if not isinstance(cell, str) or len(cell) > MAX_LENGTH:
        return None
    match = _FIGURE.fullmatch(cell)
    return FigureParts(**match.groupdict()) if match else None


@cache
def _font() -> uharfbuzz.Font:
    return uharfbuzz.Font(fonts.face(fonts.SERIF))


@lru_cache(maxsize=1024)
def _advance(character: str) -> float:
    font = _font()
    glyph = font.get_nominal_glyph(ord(character)) or 0  # Glyph 0 stands for what the font lacks.
    return font.get_glyph_h_advance(glyph) / font.face.upem


def width(text: str) -> float:
    """In ems of the documents' font, whose digits differ in width."""
    return sum(map(_advance, text))


def _widest(column: Column) -> tuple[float, float]:
    """The ems needed before the decimal point, and from it on."""
    before = max((width(figure.whole) for figure in column if figure), default=0)
    after = max((width(figure.rest) for figure in column if figure), default=0)
    return before, after


def column_width(cells: Sequence[str]) -> float:
    """In ems, once lined up."""
    before, after = _widest([figure_in(cell) for cell in cells])
    widest_cell = max(map(width, cells), default=0)
    return max(before + after, widest_cell)


def margins(column: Column) -> list[tuple[float, float]]:
    """For a document: the ems to leave left and right of each centred cell."""
    before, after = _widest(column)

    def margin(figure: FigureParts) -> tuple[float, float]:
        left = before - width(figure.whole)
        right = after - width(figure.rest)
        return left, right

    return [margin(figure) if figure else (0, 0) for figure in column]


def fillers(column: Column) -> list[str]:
    """For a web page, whose font is unknown but has even digits: unseen text to follow each right-aligned cell."""
    figures = [figure for figure in column if figure]
    point = "." if any(figure.point for figure in figures) else ""
    places = max((len(figure.places) for figure in figures), default=0)
    mark = max((figure.mark for figure in figures), key=len, default="")

    def filler(figure: FigureParts) -> str:
        missing_point = "" if figure.point else point
        missing_places = "0" * (places - len(figure.places))
        missing_mark = mark[len(figure.mark) :]
        return missing_point + missing_places + missing_mark

    return [filler(figure) if figure else "" for figure in column]
