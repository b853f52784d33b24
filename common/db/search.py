"""Substring search for a large lab.

Every tail of a model's SEARCHED fields is indexed, so a rare term is found without reading the table.
A common term is left to a plain scan, which fills a page from its first rows unless its matches are all old.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.db.models import Q, Value
from django.db.models.functions import Lower, StrIndex
from django.db.models.lookups import GreaterThan

from common.models import Fragment

RARE = 300  # A term with more matches is common.
_TAIL_LENGTH = 16
_ABOVE_ANY_TEXT = b"\xff"  # UTF-8 never holds this byte.


def fragments(thing: Any) -> list[Fragment]:
    tails = set()
    for field in thing.SEARCHED:
        text = getattr(thing, field).lower()
        for start in range(len(text)):
            tails.add(text[start : start + _TAIL_LENGTH])
    return [Fragment(kind=thing._meta.model_name, tail=tail.encode(), owner=thing.pk) for tail in tails]


def index(thing: Any) -> None:
    Fragment.objects.filter(kind=thing._meta.model_name, owner=thing.pk).delete()
    Fragment.objects.bulk_create(fragments(thing))


def rare_matches(model: Any, words: str) -> list[int] | None:
    """The ids that match, or None for a common term."""
    start = words.lower()[:_TAIL_LENGTH].encode()
    tails = Fragment.objects.filter(kind=model._meta.model_name, tail__gte=start, tail__lt=start + _ABOVE_ANY_TEXT)
    # The order holds PostgreSQL to the index.
    owners = list(tails.order_by("tail").values_list("owner", flat=True)[: RARE + 1])
    if len(owners) > RARE:
        return None
    if len(words) <= _TAIL_LENGTH:
        return owners
    # The index has matched only the beginning of so long a term.
    holds_whole_term = containing(*model.SEARCHED)(words)
    return list(model.objects.filter(holds_whole_term, pk__in=owners).values_list("pk", flat=True))


def containing(*fields: str) -> Callable[[str], Q]:
    """Not LIKE, which PostgreSQL expects to match next to nothing, and so answers by joining whole tables."""

    def matching(words: str) -> Q:
        in_any_field = Q()
        for field in fields:
            position = StrIndex(Lower(field), Lower(Value(words)))
            in_any_field |= Q(GreaterThan(position, 0))
        return in_any_field

    return matching
