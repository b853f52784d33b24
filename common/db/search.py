"""Substring search for a large lab.

Every tail of a model's SEARCHED fields is indexed, so a rare term is found without reading the table.
A common term is left to a plain scan, which fills a page from its first rows unless its matches are all old.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, Value
from django.db.models.functions import Lower, StrIndex
from django.db.models.lookups import GreaterThan

from common.models import Fragment

RARE = 300
_TAIL = 16


def fragments(thing: Any) -> list[Fragment]:
    texts = [getattr(thing, name).lower() for name in thing.SEARCHED]
    tails = {text[start : start + _TAIL] for text in texts for start in range(len(text))}
    return [Fragment(kind=thing._meta.model_name, tail=tail.encode(), owner=thing.pk) for tail in tails]


def index(thing: Any) -> None:
    Fragment.objects.filter(kind=thing._meta.model_name, owner=thing.pk).delete()
    Fragment.objects.bulk_create(fragments(thing))


def rare_matches(model: Any, words: str) -> list[int] | None:
    """The ids that match, or None for a common term."""
    start = words.lower()[:_TAIL].encode()
    tails = Fragment.objects.filter(kind=model._meta.model_name, tail__gte=start, tail__lt=start + b"\xff")
    # The order holds PostgreSQL to the index.
    owners = list(tails.order_by("tail").values_list("owner", flat=True)[: RARE + 1])
    if len(owners) > RARE:
        return None
    if len(words) > _TAIL:
        return list(
            model.objects.filter(containing(*model.SEARCHED)(words), pk__in=owners).values_list("pk", flat=True)
        )
    return owners


def containing(*fields: str) -> Callable[[str], Q]:
    """Not LIKE, which PostgreSQL expects to match next to nothing, and so answers by joining whole tables."""
    return lambda words: reduce(or_, (Q(GreaterThan(StrIndex(Lower(f), Lower(Value(words))), 0)) for f in fields))
