"""Pages that join equipment to certificates: an instrument's history and a standard's chain."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import Request, allow
from accounts.models import STAFF, Role
from certificates import forms, issuing, listing
from certificates.traceability import chains, in_house
from common.text import say
from common.web.forms import bind, form_page
from common.web.listing import table
from equipment.listing import INSTRUMENT_STATE, INTERIM_CHECKS, RANGES, STANDARD_CERTIFICATES, STATUS_CHANGES, due_state
from equipment.models import STATUSES, Standard
from equipment.services import instruments_for, standards_in_full
from records import listing as records
from records.models import State
from records.report import plots

HISTORY_LENGTH = 30


@allow(*Role)
def instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(instruments_for(request.user), pk=pk)
    valid = issuing.certificates_for(request.user).filter(issuing.VALID, instrument=found)
    recent = list(valid.order_by("-calibrated_on", "-pk")[:HISTORY_LENGTH])[::-1]
    drift = [
        chart
        for key in dict.fromkeys(one.procedure for one in recent)
        for chart in plots.drift([one.facts.sheet for one in recent if one.procedure == key])
    ]
    context = {
        "title": str(found),
        "instrument": found,
        "due": INSTRUMENT_STATE.value(found),
        "certificates": table(
            listing.certificates(request.user).filter(instrument=found), [*listing.HISTORY, listing.DOWNLOAD]
        ),
        "drift": drift,
    }
    if request.user.is_staff:
        unissued = records.records().filter(instrument=found).exclude(state=State.APPROVED)
        context |= {
            "records": table(unissued, [records.COLUMNS[0], *records.COLUMNS[4:]]),
            "history": audit.history(found)[:20],
        }
    return render(request, "certificates/instrument.html", context)


@allow(*STAFF)
def standard(request: Request, pk: int) -> HttpResponse:
    found, today = get_object_or_404(standards_in_full(), pk=pk), request.lab.today()
    context = {
        "title": str(found),
        "standard": found,
        "status": STATUSES[found.status_on(today)],
        "certificates": table(found.certificates.all(), STANDARD_CERTIFICATES),
        "ranges": table(found.ranges.all(), RANGES),
        "checks": table(found.interim_checks.select_related("by"), INTERIM_CHECKS),
        "status_changes": table(found.status_changes.all(), STATUS_CHANGES),
        "due": due_state(found.valid_until),
        "unsupported": in_house.unsupported(found, request.lab),
        "chain": chains.chain(found, today),
        "history": audit.history(found)[:20],
    }
    return render(request, "certificates/standard.html", context)


@allow(*STAFF)
def link_in_house(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Standard, pk=pk)

    def link(data: dict[str, Any]) -> None:
        chains.link_in_house(request.user, found, data["number"])

    title = say("{name} 由本实验室校准", "{name} was calibrated in this lab", name=str(found))
    return form_page(request, bind(request, forms.InHouseForm), link, title=title, back=found)
