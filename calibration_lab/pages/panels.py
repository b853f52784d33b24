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


def panel_of(title: Text, things: QuerySet[Any] | Sequence[Any], shown: Sequence[ListColumn], every: str) -> Panel:
    found = list(things[: SHOWN + 1])
    return Panel(title, table(found[:SHOWN], shown), every if found[SHOWN:] else "")
