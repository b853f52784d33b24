"""Lists with search, paging and export, from one description of their columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from common.db.validation import without_controls
from common.files import spreadsheets
from common.text import Text

PAGE_SIZE = 50


@dataclass(frozen=True)
class ListColumn:
    title: Text
    value: Callable[[Any], object]
    link: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class ListCell:
    title: Text
    value: object
    link: str

    @property
    def length(self) -> str:
        """A short cell, such as a date or a number, never wraps."""
        text = str(self.value)
        return "short" if len(text) + sum(not c.isascii() for c in text) <= 18 else "long"


@dataclass(frozen=True)
class ListRow:
    thing: Any
    cells: list[ListCell]


@dataclass(frozen=True)
class ListTable:
    titles: list[Text]
    rows: list[ListRow]


def address(thing: Any) -> str:
    return thing.get_absolute_url()


def columns_of(model: Any, *names: str) -> list[ListColumn]:
    """The model's own fields, the first linking to its page."""

    def column(name: str) -> ListColumn:
        linked = name == names[0] and hasattr(model, "get_absolute_url")
        wordings = getattr(model, "WORDINGS", {}).get(name)
        value = attrgetter(name)
        return ListColumn(
            model.LABELS[name],
            (lambda thing: wordings[value(thing)]) if wordings else value,
            address if linked else None,
        )

    return [column(name) for name in names]


def shown(value: object, keep_dates: bool = False) -> object:
    if isinstance(value, datetime):
        return timezone.localtime(value).strftime("%Y-%m-%d %H:%M")
    if isinstance(value, date) and not keep_dates:
        return value.isoformat()
    return Text("是", "Yes") if value is True else "" if value is None or value is False else value


def table(things: Iterable[Any], columns: Sequence[ListColumn]) -> ListTable:
    rows = [
        ListRow(one, [ListCell(c.title, shown(c.value(one)), c.link(one) if c.link else "") for c in columns])
        for one in things
    ]
    return ListTable([column.title for column in columns], rows)


def search_words(request: HttpRequest) -> str:
    return without_controls(request.GET.get("q", "")).strip()[:100]


def page_of(request: HttpRequest, things: QuerySet[Any]) -> tuple[list[Any], dict[str, int | None]]:
    """One row past the page shows whether another follows, so that no list counts a whole table."""
    typed = request.GET.get("page", "")
    number = int(typed) if re.fullmatch(r"[1-9][0-9]{0,6}", typed) else 1
    found = list(things[(number - 1) * PAGE_SIZE : number * PAGE_SIZE + 1])
    return found[:PAGE_SIZE], {
        "number": number,
        "previous": number - 1,
        "next": number + 1 if found[PAGE_SIZE:] else None,
    }


def export(title: Text, things: Iterable[Any], columns: Sequence[ListColumn]) -> HttpResponse:
    rows = ([shown(column.value(thing), keep_dates=True) for column in columns] for thing in things)
    return spreadsheets.download(str(title), [column.title for column in columns], rows)


def list_page(
    request: HttpRequest,
    things: QuerySet[Any],
    columns: Sequence[ListColumn],
    *,
    title: Text,
    search: Callable[[str], Q],
    filters: Mapping[str, tuple[Text, Q]] | None = None,
    actions: Sequence[tuple[Text, str]] = (),
    exported: Sequence[ListColumn] = (),
    template: str = "common/list.html",
    **context: Any,
) -> HttpResponse:
    if words := search_words(request):
        things = things.filter(search(words))
    filters, chosen = filters or {}, request.GET.get("show", "")
    if chosen in filters:
        things = things.filter(filters[chosen][1])
    if "export" in request.GET:
        return export(title, things.iterator(chunk_size=500), exported or columns)
    listed, page = page_of(request, things)
    context |= {
        "title": title,
        "things": listed,
        "table": table(listed, columns),
        "page": page,
        "words": words,
        "actions": actions,
    }
    return render(
        request, template, context | {"filters": {key: one[0] for key, one in filters.items()}, "chosen": chosen}
    )
