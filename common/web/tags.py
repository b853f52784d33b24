"""Tags that every template has."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django import template
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import SafeString, mark_safe

from common.text import Text, say
from common.typography import alignment
from common.web.listing import display_value

register = template.Library()

# A cell with more characters than this may wrap.
_SHORT = 14
# A text of no more characters fits any column of the standards' table.
_ALWAYS_FITS = 11
# The least space beside a figure in a document, in ems.
_GUTTER = 0.18
# A margin of no more ems is not worth a style.
_NEGLIGIBLE_MARGIN = 0.01
# Before a subscript, anything longer is a word and not a symbol.
_LONGEST_SYMBOL = 3
# A working figure below this keeps every digit before its point.
_WRITTEN_IN_FULL_BELOW = 1e6
_EXPONENT = re.compile(r"e\+?(?P<sign>-?)0*(?P<power>\d+)")
_SUPERSCRIPT = re.compile(r"<sup>(?P<power>.*)</sup>")
_AFTER_A_HYPHEN = re.compile(r"(?<=\w-)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@register.simple_tag(takes_context=True)
def t(context: template.Context, zh: object, en: str | None = None, **values: object) -> SafeString:
    """Words in the reader's language. A document is `bilingual`: Chinese, with English in small type."""
    words = zh if en is None else say(str(zh), str(en), **values)
    if not isinstance(words, Text) or not context.get("bilingual"):
        return escape(words)
    if words.en in ("", words.zh):
        return escape(words.zh)
    return format_html('{}<span class="en" lang="en">{}</span>', words.zh, words.en)


def _filler_attribute(filler: str) -> str:
    return f' data-pad="{escape(filler)}"' if filler else ""


def _padding_attribute(left: float, right: float) -> str:
    if max(left, right) <= _NEGLIGIBLE_MARGIN:
        return ""
    return f' style="padding-left:{_GUTTER + left:.2f}em;padding-right:{_GUTTER + right:.2f}em"'


def _spacing(context: template.Context, column: Sequence[object]) -> list[str]:
    """An attribute for each cell, which puts its decimal point under the others."""
    figures = [alignment.figure_in(cell) for cell in column]
    if not context.get("bilingual"):  # A web page allows no inline style.
        return [_filler_attribute(filler) for filler in alignment.fillers(figures)]
    return [_padding_attribute(left, right) for left, right in alignment.margins(figures)]


def _may_wrap(value: str | Text) -> bool:
    if isinstance(value, Text):
        return True
    return len(value) > _SHORT and not alignment.figure_in(value)


@register.simple_tag(takes_context=True)
def lined_up_cells(context: template.Context, column: Sequence[str | Text]) -> list[SafeString]:
    """One column's cells, with its figures lined up on the decimal point."""
    cells = []
    for value, spacing in zip(column, _spacing(context, column), strict=True):
        kind = ' class="long"' if _may_wrap(value) else ""
        cells.append(mark_safe(f"<td{kind}{spacing}>{t(context, value)}</td>"))
    return cells


@register.simple_tag(takes_context=True)
def lined_up(context: template.Context, rows: Sequence[Sequence[str | Text]]) -> dict[int, SafeString]:
    """A whole table's cells: each row's, by its index."""
    columns = [lined_up_cells(context, column) for column in zip(*rows, strict=True)]
    cells_by_row = zip(*columns, strict=True)
    return {index: mark_safe("".join(cells)) for index, cells in enumerate(cells_by_row)}


def _with_raised_digits(html: str) -> str:
    """As plain text, whose width can be measured."""
    return _SUPERSCRIPT.sub(lambda superscript: superscript["power"].translate(_RAISED), html)


@register.simple_tag(takes_context=True)
def spacing_of(
    context: template.Context, lines: Sequence[object], value: str, digits: int = 3, unit: str = ""
) -> dict[int, SafeString]:
    """For a budget's column of working figures: by line, the attribute that lines its cell up."""
    column = []
    for line in lines:
        number = attrgetter(value)(line)
        text = _with_raised_digits(figure(number, digits))
        if unit:
            text = f"{text} {attrgetter(unit)(line)}".strip()
        column.append(text)
    return {index: mark_safe(spacing) for index, spacing in enumerate(_spacing(context, column))}


@register.filter
def with_italics(words: object, mathematics: str) -> SafeString:
    """Words in which the letters of one stretch of mathematics, such as "U (k=2)", are italic."""
    if not mathematics:
        return conditional_escape(str(words))
    before, stretch, after = str(words).rpartition(mathematics)
    characters = []
    for character in stretch:
        if character.isalpha():
            characters.append(format_html("<i>{}</i>", character))
        else:
            characters.append(escape(character))
    return format_html("{}{}{}", before, mark_safe("".join(characters)), after)


@register.filter
def in_pieces(text: str) -> SafeString:
    """A certificate's number or a range, which may wrap after a hyphen or at a space, but not in a figure or a unit."""
    if len(text) <= _ALWAYS_FITS:
        return escape(text)
    words = []
    for word in text.split(" "):
        spans = [format_html('<span class="piece">{}</span>', piece) for piece in _AFTER_A_HYPHEN.split(word)]
        words.append("".join(spans))
    return mark_safe(" ".join(words))


@register.filter
def widest(things: Sequence[object], name: str) -> float:
    """Of this attribute's texts in a document, in ems."""
    return max((alignment.width(getattr(thing, name)) for thing in things), default=0)


@register.filter(expects_localtime=True)
def day(value: date | None) -> str:
    """ISO dates in both languages, as on the documents."""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return str(value) if value else ""


@register.filter
def facts(thing: Any, names: str) -> list[tuple[Text, object]]:
    """These fields of a model, each with its label."""
    return [(thing.LABELS[name], display_value(getattr(thing, name))) for name in names.split()]


@register.filter
def at(mapping: Mapping[Any, Any], key: Any) -> Any:
    return mapping.get(key, "")


@register.filter
def symbol(written: str) -> SafeString:
    """U_X as an italic U with its subscript."""
    letter, _, subscript = written.partition("_")
    if subscript and len(letter) <= _LONGEST_SYMBOL:
        return format_html("<i>{}</i><sub>{}</sub>", letter, subscript)
    return format_html("<i>{}</i>", written)


@register.filter
def figure(value: float | None, digits: int = 3) -> SafeString:
    """A working figure of a budget, with a power of ten where zeros would crowd it."""
    if value is None:
        return mark_safe("—")
    if math.isinf(value):
        return mark_safe("∞")
    if abs(value) < _WRITTEN_IN_FULL_BELOW:
        whole_part = int(abs(value))
        digits = max(digits, len(str(whole_part)))
    text = f"{value + 0.0:.{digits}g}"  # Adding zero takes the sign off -0.0.
    return mark_safe(_EXPONENT.sub(r"×10<sup>\g<sign>\g<power></sup>", text))
