"""One search over everything that the person may see."""

from __future__ import annotations

from collections.abc import Iterator

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.access import Request, allow
from accounts.models import Role
from calibration_lab.pages.panels import Panel, panel_of
from certificates import listing as certificates
from common.db.search import containing, rare_matches
from common.text import Text, say
from common.web.listing import search_words
from equipment import listing, search
from equipment.models import Customer
from equipment.services import instruments_for, standards_in_full
from records import listing as records


def _found(request: Request, words: str) -> Iterator[Panel]:
    user, query = request.user, f"?{request.GET.urlencode()}"
    issued = certificates.certificates(user).filter(certificates.matching(words))
    yield panel_of(
        Text("证书", "Certificates"),
        issued,
        certificates.COLUMNS if user.is_staff else certificates.OWN,
        reverse("certificates") + query,
    )
    shown, page = (
        (listing.INSTRUMENTS, "instruments") if user.is_staff else (listing.OWN_INSTRUMENTS, "own-instruments")
    )
    yield panel_of(
        Text("仪器", "Instruments"),
        instruments_for(user).filter(search.instruments(words)).order_by("-pk"),
        shown,
        reverse(page) + query,
    )
    if user.is_staff:
        named = rare_matches(Customer, words)
        customers = (
            Customer.objects.filter(containing("name")(words))
            if named is None
            else Customer.objects.filter(pk__in=named)
        )
        yield panel_of(
            Text("客户", "Customers"), customers.order_by("-pk"), listing.CUSTOMERS, reverse("customers") + query
        )
        yield panel_of(
            Text("原始记录", "Records"),
            records.records().filter(records.matching(words)),
            records.COLUMNS,
            reverse("records") + query,
        )
        standards = standards_in_full().filter(search.standards(words)).order_by("number")
        yield panel_of(Text("标准器", "Standards"), standards, listing.STANDARDS, reverse("standards") + query)


@allow(*Role)
def search_page(request: Request) -> HttpResponse:
    words = search_words(request)
    panels = [panel for panel in _found(request, words) if panel.table.rows] if words else []
    return render(
        request,
        "home.html",
        {"title": say("搜索“{words}”", 'Search for "{words}"', words=words), "panels": panels, "searched": words},
    )
