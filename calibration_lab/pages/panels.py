"""The short lists that the home and search pages are made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from common.text import Text
from common.web.listing import ListColumn, ListTable, table

SHOWN = 15


@dataclass(frozen=True)
class Panel:
    title: Text
    table: ListTable
    more: str = ""
    warning: Text | None = None


def panel_of(
    title: Text, things: QuerySet[Any] | Sequence[Any], columns: Sequence[ListColumn], whole_list_address: str
) -> Panel:
    """One row past those shown tells whether to link to the whole list, so that nothing is counted."""
    rows = list(things[: SHOWN + 1])
    has_more = len(rows) > SHOWN
    return Panel(title, table(rows[:SHOWN], columns), more=whole_list_address if has_more else "")
