"""Finding instruments by any part of a name or number, or by their customer."""

from __future__ import annotations

from django.db.models import Q

from common.db.search import RARE, containing, rare_matches
from equipment.models import Customer, Instrument

standards = containing("name", "model", "number")


def instruments(words: str, through: str = "") -> Q:
    """`through` is the path to the instrument from another model, such as "instrument__"."""
    own, owners = rare_matches(Instrument, words), rare_matches(Customer, words)
    if own is not None and owners is not None:
        owned = list(Instrument.objects.filter(customer__in=owners).values_list("pk", flat=True)[: RARE + 1])
        if len(owned) <= RARE:
            return Q(**{f"{through}pk__in": own + owned})
    return containing(*(through + name for name in (*Instrument.SEARCHED, "customer__name")))(words)
