"""Tags that every template has."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django import template
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from common.text import Text, say
from common.typography import alignment
from common.web.listing import shown

register = template.Library()

# A cell with more characters than this may wrap.
_SHORT = 14
# A text of no more characters fits any column of the standards' table.
_ALWAYS_FITS = 11
# The least space beside a figure in a document, in ems.
_GUTTER = 0.18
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


def _spacing(context: template.Context, column: Sequence[object]) -> list[str]:
    """An attribute for each cell, which puts its decimal point under the others."""
    figures = [alignment.figure_in(cell) for cell in column]
    if not context.get("bilingual"):  # A web page allows no inline style.
        return [f' data-pad="{escape(filler)}"' if filler else "" for filler in alignment.fillers(figures)]
    return [
        f' style="padding-left:{_GUTTER + left:.2f}em;padding-right:{_GUTTER + right:.2f}em"'
        if max(left, right) > 0.01
        else ""
        for left, right in alignment.margins(figures)
    ]


@register.simple_tag(takes_context=True)
def lined_up_cells(context: template.Context, column: Sequence[str | Text]) -> list[SafeString]:
    """One column's cells, with its figures lined up on the decimal point."""
    cells = []
    for value, spacing in zip(column, _spacing(context, column), strict=True):
        wraps = isinstance(value, Text) or (len(value) > _SHORT and not alignment.figure_in(value))
        kind = ' class="long"' if wraps else ""
        cells.append(mark_safe(f"<td{kind}{spacing}>{t(context, value)}</td>"))
    return cells


@register.simple_tag(takes_context=True)
def lined_up(context: template.Context, rows: Sequence[Sequence[str | Text]]) -> dict[int, SafeString]:
    """A whole table's cells: each row's, by its index."""
    columns = [lined_up_cells(context, column) for column in zip(*rows, strict=True)]
    return {index: mark_safe("".join(cells)) for index, cells in enumerate(zip(*columns, strict=True))}


@register.simple_tag(takes_context=True)
def spacing_of(
    context: template.Context, lines: Sequence[object], value: str, digits: int = 3, unit: str = ""
) -> dict[int, SafeString]:
    """For a budget's column of working figures: by line, the attribute that lines its cell up."""
    column = []
    for line in lines:
        shown_figure = figure(attrgetter(value)(line), digits)
        raised = re.sub(r"<sup>(.*)</sup>", lambda power: power[1].translate(_RAISED), shown_figure)
        column.append(f"{raised} {attrgetter(unit)(line)}".strip() if unit else raised)
    return dict(enumerate(map(mark_safe, _spacing(context, column))))


@register.filter
def with_italics(words: object, mathematics: str) -> SafeString:
    """Words in which the letters of one stretch of mathematics, such as "U (k=2)", are italic."""
    before, found, after = str(words).rpartition(mathematics) if mathematics else ("", "", str(words))
    letters = (format_html("<i>{}</i>", one) if one.isalpha() else escape(one) for one in found)
    return format_html("{}{}{}", before, mark_safe("".join(letters)), after)


@register.filter
def in_pieces(text: str) -> SafeString:
    """A certificate's number or a range, which may wrap after a hyphen or at a space, but not in a figure or a unit."""
    if len(text) <= _ALWAYS_FITS:
        return escape(text)
    words = (re.split(r"(?<=\w-)", word) for word in text.split(" "))
    spans = (format_html_join("", '<span class="piece">{}</span>', zip(word)) for word in words)
    return mark_safe(" ".join(spans))


@register.filter
def widest(things: Sequence[object], name: str) -> float:
    """Of this attribute's texts in a document, in ems."""
    return max((alignment.width(getattr(thing, name)) for thing in things), default=0)


@register.filter(expects_localtime=True)
def day(value: date | None) -> str:
    """ISO dates in both languages, as on the documents."""
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value or "")


@register.filter
def facts(thing: Any, names: str) -> list[tuple[Text, object]]:
    """These fields of a model, each with its label."""
    return [(thing.LABELS[name], shown(getattr(thing, name))) for name in names.split()]


@register.filter
def at(mapping: Mapping[Any, Any], key: Any) -> Any:
    return mapping.get(key, "")


@register.filter
def symbol(written: str) -> SafeString:
    """U_X as an italic U with its subscript."""
    letter, _, subscript = written.partition("_")
    if subscript and len(letter) <= 3:
        return format_html("<i>{}</i><sub>{}</sub>", letter, subscript)
    return format_html("<i>{}</i>", written)


@register.filter
def figure(value: float | None, digits: int = 3) -> SafeString:
    """A working figure of a budget, with a power of ten where zeros would crowd it."""
    if value is None:
        return mark_safe("—")
    if abs(value) == float("inf"):
        return mark_safe("∞")
    text = f"{value + 0.0:.{max(digits, len(str(int(abs(value)))) if abs(value) < 1e6 else 0)}g}"
    return mark_safe(re.sub(r"e\+?(-?)0*(\d+)", r"×10<sup>\1\2</sup>", text))
