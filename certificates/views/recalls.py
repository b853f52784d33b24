"""Recalls: the list, opening one, and the decisions on what it reaches."""

from __future__ import annotations

from typing import NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts import audit
from accounts.access import Request, allow
from accounts.models import STAFF, Role
from certificates import forms, listing
from certificates.models import Recall, RecallDecision
from certificates.traceability.recall_reach import AffectedWork, affected_work, outstanding_work
from certificates.traceability.recalls import close_recall, decide, open_recall, recalls_in_progress
from certificates.views.issued import ticked_ids
from common.badges import Badge
from common.db.search import containing
from common.errors import Forbidden, Refusal
from common.text import Text, join, say
from common.web.forms import bind, form_page
from common.web.listing import ListColumn, columns_of, export, list_page, page_address, table
from equipment.models import Customer, Instrument, Standard

OPEN = Badge(Text("进行中", "Open"), "bad")
CLOSED = Badge(Text("已结束", "Closed"), "good")
RECALLS = [
    ListColumn(Text("调查", "Recall"), lambda recall: recall.title, page_address),
    *columns_of(Recall, "standard", "since", "until"),
    ListColumn(Recall.LABELS["finding"], lambda recall: recall.what_was_found),
]
AWAITING = {
    "withdraw": Badge(Text("待撤销", "To be withdrawn"), "bad"),
    "replace": Badge(Text("待更换", "To be replaced"), "bad"),
}
IN_DOUBT = Badge(Text("存疑", "In doubt"), "warn")
_WHAT_OPENING_DOES = Text(
    "发起后标准器即被隔离；此期间用过它而尚未签发的记录，在作出决定之前不能签发。",
    "This quarantines the standard. Unissued work that used it in this period waits for a decision.",
)


def _left_to_do(recall: Recall) -> Badge:
    left = len(outstanding_work(recall))
    if not left:
        return Badge(Text("可以结束", "Ready to close"), "warn")
    return Badge(say("{n} 份待处置", "{n} outstanding", n=left), "bad")


OPEN_RECALLS = [*RECALLS, ListColumn(Text("尚待处理", "Still to do"), _left_to_do)]


@allow(*STAFF)
def recalls(request: Request) -> HttpResponse:
    open_ids = set(recalls_in_progress().values_list("pk", flat=True))
    status = ListColumn(Text("状态", "Status"), lambda recall: OPEN if recall.pk in open_ids else CLOSED)
    return list_page(
        request,
        Recall.objects.select_related("standard").order_by("-pk"),
        [*RECALLS, status],
        title=Text("追溯调查", "Recalls"),
        search=containing("standard__name", "standard__number", "finding"),
        intro=Text("在标准器的页面上发起调查。", "A recall is opened from the standard's page."),
    )


@allow(Role.MANAGER, Role.REVIEWER)
def recall_new(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = bind(request, forms.RecallForm, instance=Recall(standard=standard), initial={"until": request.lab.today()})
    return form_page(
        request,
        form,
        lambda _: open_recall(request.user, form.instance),
        title=say("追溯调查 · {name}", "Recall · {name}", name=str(standard)),
        intro=_WHAT_OPENING_DOES,
        back=standard,
        button=Text("列出受影响的记录", "List what relied on it"),
        done=None,
    )


def _status(work: AffectedWork) -> Badge:
    """A certificate is not shown as valid while it waits."""
    if work.certificate is None:
        return work.record.badge
    if work.is_settled:
        return work.certificate.badge
    if work.decision is None:
        return IN_DOUBT
    return AWAITING.get(work.decision.decision, IN_DOUBT)


def _decision(work: AffectedWork) -> Badge:
    if work.decision:
        words = RecallDecision.WORDINGS["decision"][work.decision.decision]
        return Badge(words, "good" if work.is_settled else "warn")
    if work.is_cleared:
        return Badge(Text("随原证书的决定", "As decided for the original"), "good")
    if work.is_settled:
        return Badge(Text("无需处置", "None needed"))
    return Badge(Text("待处置", "Undecided"), "warn")


def _grounds(work: AffectedWork) -> str | None:
    return f"{work.decision.note} — {work.decision.by}" if work.decision else None


def _certificate_address(work: AffectedWork) -> str:
    return page_address(work.certificate) if work.certificate else ""


class _RecallStep(NamedTuple):
    """What carries out a decision, and where."""

    words: Text | str
    link: str


def _next_step(work: AffectedWork) -> _RecallStep:
    if work.decision is None or work.is_settled:
        return _RecallStep("", "")
    if work.certificate is None:
        return _RecallStep(
            Text("作废此记录，或改用其他标准器", "Void it, or use another standard"), page_address(work.record)
        )
    if work.decision.decision == "withdraw":
        return _RecallStep(Text("由授权签字人撤销", "A signatory withdraws it"), page_address(work.certificate))
    if work.decision.decision == "replace":
        return _RecallStep(Text("更正并重新签发", "Correct and issue it again"), page_address(work.certificate))
    return _RecallStep(Text("重新校准并签发", "Calibrate again and issue"), page_address(work.record.instrument))


THROUGH = ListColumn(Text("经由", "Through"), lambda work: join(map(str, work.through), " → ", " → "))
AFFECTED = [
    ListColumn(Text("记录编号", "Record"), lambda work: str(work.record), lambda work: page_address(work.record)),
    ListColumn(Text("校准日期", "Calibrated"), lambda work: work.record.calibrated_on),
    ListColumn(listing.NUMBER.title, lambda work: work.certificate, _certificate_address),
    ListColumn(Text("状态", "Status"), _status),
    ListColumn(Instrument.LABELS["customer"], lambda work: work.customer),
    ListColumn(Text("仪器", "Instrument"), lambda work: work.record.instrument),
    THROUGH,
    ListColumn(RecallDecision.LABELS["decision"], _decision),
    ListColumn(RecallDecision.LABELS["note"], _grounds),
    ListColumn(
        Text("尚待执行", "Still to do"), lambda work: _next_step(work).words, lambda work: _next_step(work).link
    ),
]
_CONTACT_COLUMNS = [
    ListColumn(Customer.LABELS["contact"], lambda work: work.customer.contact),
    ListColumn(Customer.LABELS["phone"], lambda work: work.customer.phone),
    ListColumn(Customer.LABELS["email"], lambda work: work.customer.email),
]


def _close(request: Request, recall: Recall) -> HttpResponse:
    try:
        close_recall(request.user, recall)
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal.message))
    return redirect(recall)


@allow(*STAFF)
def recall(request: Request, pk: int) -> HttpResponse:
    recall = get_object_or_404(Recall, pk=pk)
    if "close" in request.POST:
        return _close(request, recall)
    all_work = affected_work(recall)
    if "export" in request.GET:
        return export(Text("追溯调查", "Recall"), all_work, [*AFFECTED, *_CONTACT_COLUMNS])
    has_chains = any(work.through for work in all_work)
    columns = [column for column in AFFECTED if has_chains or column != THROUGH]
    is_closed = recall.closed_on is not None and all(work.is_settled for work in all_work)
    record_ids = ticked_ids(request.POST)
    return form_page(
        request,
        bind(request, forms.DecisionForm),
        lambda data: decide(request.user, recall, record_ids, data["decision"], data["note"]),
        title=recall.title + f" · {recall.standard}",
        template="certificates/recall.html",
        recall=recall,
        state=CLOSED if is_closed else OPEN,
        outstanding=sum(not work.is_settled for work in all_work),
        quarantined=bool(recall.standard.quarantines_on(request.lab.today())),
        may_decide=request.user.is_manager or request.user.is_reviewer,
        table=table(all_work, columns),
        ticked=record_ids,
        customers=len({work.customer for work in all_work}),
        issued=sum(work.certificate is not None for work in all_work),
        history=audit.history(recall),
    )
