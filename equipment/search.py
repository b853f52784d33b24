"""Finding instruments by any part of a name or number, or by their customer."""

from __future__ import annotations

from django.db.models import Q

from common.db.search import RARE, containing, rare_matches
from equipment.models import Customer, Instrument

standards = containing("name", "model", "number")


def _ids_if_rare(words: str) -> list[int] | None:
    """The instruments that match by themselves or by their customer, or None where there are too many to list."""
    instrument_ids = rare_matches(Instrument, words)
    customer_ids = rare_matches(Customer, words)
    if instrument_ids is None or customer_ids is None:
        return None
    of_customers = Instrument.objects.filter(customer__in=customer_ids)
    ids_by_customer = list(of_customers.values_list("pk", flat=True)[: RARE + 1])
    if len(ids_by_customer) > RARE:
        return None
    return instrument_ids + ids_by_customer


def instruments(words: str, through: str = "") -> Q:
    """`through` is the path to the instrument from another model, such as "instrument__"."""
    ids = _ids_if_rare(words)
    if ids is not None:
        return Q(**{f"{through}pk__in": ids})
    fields = [through + name for name in (*Instrument.SEARCHED, "customer__name")]
    matching = containing(*fields)
    return matching(words)
