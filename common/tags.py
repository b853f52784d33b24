"""Tags that every template has."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from common.listing import shown
from common.text import Text, say

register = template.Library()


@register.simple_tag(takes_context=True)
def t(context: template.Context, zh: object, en: str | None = None, **values: object) -> SafeString:
    """Words in the reader's language. A document is `bilingual`: Chinese, with English in small type."""
    words = zh if en is None else say(str(zh), str(en), **values)
    if not isinstance(words, Text) or not context.get("bilingual"):
        return escape(words)
    if words.en in ("", words.zh):
        return escape(words.zh)
    return format_html('{}<span class="en" lang="en">{}</span>', words.zh, words.en)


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
