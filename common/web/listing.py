"""Lists with search, paging and export, from one description of their columns.

django-filter and django-tables2 would need more code here than they replace, and the tables are slower.
"""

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
_PAGE_NUMBER = re.compile(r"[1-9][0-9]{0,6}")
_LONGEST_SEARCH = 100
_WIDEST_SHORT_CELL = 18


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
        double_width_count = sum(not character.isascii() for character in text)
        width = len(text) + double_width_count
        return "short" if width <= _WIDEST_SHORT_CELL else "long"


@dataclass(frozen=True)
class ListRow:
    thing: Any
    cells: list[ListCell]


@dataclass(frozen=True)
class ListTable:
    titles: list[Text]
    rows: list[ListRow]


def page_address(thing: Any) -> str:
    return thing.get_absolute_url()


def _field_column(model: Any, name: str, is_linked: bool) -> ListColumn:
    stored_value = attrgetter(name)
    wordings = getattr(model, "WORDINGS", {}).get(name)

    def value(thing: Any) -> object:
        if wordings:
            return wordings[stored_value(thing)]
        return stored_value(thing)

    link = page_address if is_linked else None
    return ListColumn(model.LABELS[name], value, link)


def columns_of(model: Any, *names: str) -> list[ListColumn]:
    """The model's own fields, the first linking to its page."""
    has_page = hasattr(model, "get_absolute_url")
    return [_field_column(model, name, is_linked=has_page and name == names[0]) for name in names]


def display_value(value: object, keep_dates: bool = False) -> object:
    if isinstance(value, datetime):
        return timezone.localtime(value).strftime("%Y-%m-%d %H:%M")
    if isinstance(value, date) and not keep_dates:
        return value.isoformat()
    if value is True:
        return Text("是", "Yes")
    if value is None or value is False:
        return ""
    return value


def _cell(thing: Any, column: ListColumn) -> ListCell:
    value = display_value(column.value(thing))
    link = column.link(thing) if column.link else ""
    return ListCell(column.title, value, link)


def table(things: Iterable[Any], columns: Sequence[ListColumn]) -> ListTable:
    rows = []
    for thing in things:
        cells = [_cell(thing, column) for column in columns]
        rows.append(ListRow(thing, cells))
    titles = [column.title for column in columns]
    return ListTable(titles, rows)


def search_words(request: HttpRequest) -> str:
    typed = request.GET.get("q", "")
    return without_controls(typed).strip()[:_LONGEST_SEARCH]


def page_of(request: HttpRequest, things: QuerySet[Any]) -> tuple[list[Any], dict[str, int | None]]:
    """One row past the page shows whether another follows, so that no list counts a whole table."""
    typed = request.GET.get("page", "")
    number = int(typed) if _PAGE_NUMBER.fullmatch(typed) else 1
    start = (number - 1) * PAGE_SIZE
    rows = list(things[start : start + PAGE_SIZE + 1])
    next_number = number + 1 if len(rows) > PAGE_SIZE else None
    page = {"number": number, "previous": number - 1, "next": next_number}
    return rows[:PAGE_SIZE], page


def export(title: Text, things: Iterable[Any], columns: Sequence[ListColumn]) -> HttpResponse:
    def row(thing: Any) -> list[object]:
        return [display_value(column.value(thing), keep_dates=True) for column in columns]

    headings = [column.title for column in columns]
    return spreadsheets.download(str(title), headings, map(row, things))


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
    """Each of the `filters` is a title and a condition. `exported` are the export's columns, where they differ."""
    words = search_words(request)
    if words:
        things = things.filter(search(words))

    chosen_filter = request.GET.get("show", "")
    filter_titles = {}
    for key, (filter_title, condition) in (filters or {}).items():
        filter_titles[key] = filter_title
        if key == chosen_filter:
            things = things.filter(condition)

    if "export" in request.GET:
        return export(title, things.iterator(chunk_size=500), exported or columns)
    things_on_page, page = page_of(request, things)
    context |= {
        "title": title,
        "things": things_on_page,
        "table": table(things_on_page, columns),
        "page": page,
        "words": words,
        "actions": actions,
        "filters": filter_titles,
        "chosen": chosen_filter,
    }
    return render(request, template, context)
