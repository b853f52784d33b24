"""The main pages: axe, narrow screens, and no English left in Chinese."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connections
from playwright.sync_api import expect

pytestmark = pytest.mark.no_database
TABLET = {"width": 768, "height": 1024}
PHONE = {"width": 375, "height": 700}
# Names, keys and units, which are the same in Chinese.
SHARED = r"English|Enter|Ctrl|Shift|Delete|xlsx|sqrt|https?\S+|\S+\.com|\w+/[\w/+-]+|[0-9a-f]{64}|\{\w+(:\d)?\}|DEMO|PKCS|SQLite|calibration-lab|numpy|scipy|pint|Python|[a-z-]+ v\d+|manager|technician|colleague|checker|signatory|owner|outsider|mean|Urel"


def faults(page, address):
    assert page.goto(address).status == 200
    found = [
        f"{one['id']}: {one['nodes'][0]['html'][:150]}"
        for one in Axe().run(page).response["violations"]
        if one["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("wider than the screen")
    found += re.findall(r"[A-Za-z][a-z]{3,}", re.sub(SHARED, "", page.locator("body").inner_text()))
    return [f"{address} {fault}" for fault in found]


@pytest.fixture
def certificate(lab):
    with ThreadPoolExecutor(1) as pool:  # Signing starts an event loop, and Playwright has one in this thread.
        issued = pool.submit(lab.issue).result()
        pool.submit(connections.close_all)
    return issued


def test_staff_pages_on_a_tablet(lab, certificate, as_user):
    draft = lab.full_draft()
    submitted = lab.submitted(lab.full_draft())
    lab.type(draft, "indicated", "1,005", row=1)
    budget = f"{submitted.get_absolute_url()}rows/{submitted.rows.filter(kind='point').first().key}/budget/"
    lists = [
        "/",
        "/records/",
        "/certificates/",
        "/instruments/",
        "/customers/",
        "/standards/",
        "/search/?q=0731",
        "/import/standards/",
    ]
    things = [one.get_absolute_url() for one in (draft, certificate, lab.instrument, lab.customer, lab.standard())]
    pages = {
        lab.technician: [
            *lists,
            *things,
            f"/records/{draft.pk}/submit/",
            "/instruments/new/",
            "/worksheets/new/",
            "/validation/",
            budget,
        ],
        lab.signatory: ["/", submitted.get_absolute_url()],
        lab.manager: [
            "/settings/",
            *(f"/settings/{name}/" for name in ("people", "people/new", "numbers", "key", "status", "authorisations")),
        ],
    }
    found = []
    for user, addresses in pages.items():
        page = as_user(user, viewport=TABLET)
        found += [fault for address in addresses for fault in faults(page, address)]
    assert not found, "\n".join(found)


def test_the_portal_and_public_pages_on_a_phone(lab, certificate, as_user):
    page = as_user(lab.owner, viewport=PHONE)
    addresses = [
        "/",
        "/certificates/",
        certificate.get_absolute_url(),
        "/portal/instruments/",
        lab.instrument.get_absolute_url(),
        f"/v/{certificate.code}/",
        "/sign-in/",
    ]
    assert [fault for address in addresses for fault in faults(page, address)] == []


def test_the_api_reference_needs_no_other_host(address, new_page):
    page = new_page(address)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("/api/v1/records/{id}/approve/").first).to_be_visible()
    assert all(url.startswith((address, "data:")) for url in asked)
