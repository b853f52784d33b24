"""Pages that join equipment to certificates: an instrument's history, a standard's chain, and recalls."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import Request, allow
from accounts.models import STAFF, Role
from certificates import forms, issuing, listing, tracing
from certificates.models import Recall, RecallDecision
from common.forms import bind, form_page
from common.listing import Badge, Column, address, columns_of, containing, export, list_page, table
from common.text import Text, join, say
from equipment import columns
from equipment.models import STATUSES, Customer, Instrument, Standard
from equipment.services import instruments_for, standards_in_full
from records import listing as records
from records import plots
from records.models import State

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
        "due": columns.INSTRUMENT_STATE.value(found),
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
        "certificates": table(found.certificates.all(), columns.STANDARD_CERTIFICATES),
        "ranges": table(found.ranges.all(), columns.RANGES),
        "checks": table(found.interim_checks.select_related("by"), columns.INTERIM_CHECKS),
        "status_changes": table(found.status_changes.all(), columns.STATUS_CHANGES),
        "due": columns.due_state(found.valid_until),
        "chain": tracing.chain(found, today),
        "history": audit.history(found)[:20],
    }
    return render(request, "certificates/standard.html", context)


@allow(*STAFF)
def link_in_house(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Standard, pk=pk)

    def link(data: dict[str, Any]) -> None:
        tracing.link_in_house(request.user, found, data["number"])

    title = say("{name} 由本实验室校准", "{name} was calibrated in this lab", name=str(found))
    return form_page(request, bind(request, forms.InHouseForm), link, title=title, back=found)


@allow(*STAFF)
def recalls(request: Request) -> HttpResponse:
    return list_page(
        request,
        Recall.objects.select_related("standard").order_by("-pk"),
        columns_of(Recall, *Recall.LABELS),
        title=Text("追溯调查", "Recalls"),
        search=containing("standard__name", "standard__number", "finding"),
        intro=Text("在标准器的页面上发起调查。", "A recall is opened from the standard's page."),
    )


@allow(Role.MANAGER, Role.REVIEWER)
def recall_new(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Standard, pk=pk)
    form = bind(request, forms.RecallForm, instance=Recall(standard=found), initial={"until": request.lab.today()})
    title = say("追溯调查 · {name}", "Recall · {name}", name=str(found))
    button = Text("列出受影响的记录", "List what relied on it")
    return form_page(
        request,
        form,
        lambda _: tracing.open_recall(request.user, form.instance),
        title=title,
        back=found,
        button=button,
        done=None,
    )


def _decision(one: tracing.Affected) -> Badge:
    if one.decision is None:
        return Badge(Text("待处置", "Undecided"), "warn")
    return Badge(RecallDecision.WORDINGS["decision"][one.decision.decision], "good")


AFFECTED = [
    Column(Text("记录编号", "Record"), lambda one: str(one.record), lambda one: address(one.record)),
    Column(Text("校准日期", "Calibrated"), lambda one: one.record.calibrated_on),
    Column(
        listing.NUMBER.title,
        lambda one: one.certificate,
        lambda one: address(one.certificate) if one.certificate else "",
    ),
    Column(Text("状态", "Status"), lambda one: (one.certificate or one.record).badge),
    Column(Instrument.LABELS["customer"], lambda one: one.record.instrument.customer),
    Column(Text("仪器", "Instrument"), lambda one: one.record.instrument),
    Column(Text("经由", "Through"), lambda one: join(map(str, one.through), " → ", " → ")),
    Column(RecallDecision.LABELS["decision"], _decision),
    Column(RecallDecision.LABELS["note"], lambda one: one.decision and f"{one.decision.note} — {one.decision.by}"),
]


def _contact(name: str) -> Column:
    return Column(Customer.LABELS[name], lambda one: getattr(one.record.instrument.customer, name))


@allow(*STAFF)
def recall(request: Request, pk: int) -> HttpResponse:
    found, title = get_object_or_404(Recall, pk=pk), Text("追溯调查", "Recall")
    affected = tracing.affected(found)
    if "export" in request.GET:
        return export(title, affected, [*AFFECTED, *map(_contact, ("contact", "phone", "email"))])
    ticked = [int(pk) for pk in request.POST.getlist("chosen") if pk.isascii() and pk.isdigit() and len(pk) < 10]
    return form_page(
        request,
        bind(request, forms.DecisionForm),
        lambda data: tracing.decide(request.user, found, ticked, data["decision"], data["note"]),
        title=title + f" · {found.standard}",
        template="certificates/recall.html",
        recall=found,
        table=table(affected, AFFECTED),
        ticked=ticked,
        customers=len({one.record.instrument.customer_id for one in affected}),
        issued=sum(bool(one.certificate) for one in affected),
        history=audit.history(found),
    )
