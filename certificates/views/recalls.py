"""Recalls: the list, opening one, and the decisions on what it reaches."""

from __future__ import annotations

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts import audit
from accounts.access import Request, allow
from accounts.models import STAFF, Role
from certificates import forms, listing
from certificates.models import Recall, RecallDecision
from certificates.traceability import recalls as traceability_recalls
from certificates.traceability.recalls import close, open_ones, outstanding
from common.badges import Badge
from common.db.search import containing
from common.errors import Forbidden, Refusal
from common.text import Text, join, say
from common.web.forms import bind, form_page
from common.web.listing import ListColumn, address, columns_of, export, list_page, table
from equipment.models import Customer, Instrument, Standard

OPEN = Badge(Text("进行中", "Open"), "bad")
CLOSED = Badge(Text("已结束", "Closed"), "good")
RECALLS = [
    ListColumn(Text("调查", "Recall"), lambda one: one.title, address),
    *columns_of(Recall, "standard", "since", "until"),
    ListColumn(Recall.LABELS["finding"], lambda one: one.what_was_found),
]
AWAITING = {
    "withdraw": Badge(Text("待撤销", "To be withdrawn"), "bad"),
    "replace": Badge(Text("待更换", "To be replaced"), "bad"),
}
IN_DOUBT = Badge(Text("存疑", "In doubt"), "warn")


def _left_to_do(recall: Recall) -> Badge:
    left = len(outstanding(recall))
    if not left:
        return Badge(Text("可以结束", "Ready to close"), "warn")
    return Badge(say("{n} 份待处置", "{n} outstanding", n=left), "bad")


OPEN_RECALLS = [*RECALLS, ListColumn(Text("尚待处理", "Still to do"), _left_to_do)]


@allow(*STAFF)
def recalls(request: Request) -> HttpResponse:
    still_open = set(open_ones().values_list("pk", flat=True))
    return list_page(
        request,
        Recall.objects.select_related("standard").order_by("-pk"),
        [*RECALLS, ListColumn(Text("状态", "Status"), lambda one: OPEN if one.pk in still_open else CLOSED)],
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
        lambda _: traceability_recalls.open_recall(request.user, form.instance),
        title=title,
        intro=Text(
            "发起后标准器即被隔离；此期间用过它而尚未签发的记录，在作出决定之前不能签发。",
            "This quarantines the standard. Unissued work that used it in this period waits for a decision.",
        ),
        back=found,
        button=button,
        done=None,
    )


def _status(one: traceability_recalls.Affected) -> Badge:
    """A certificate is not shown as valid while it waits."""
    if one.certificate is None or one.is_settled:
        return (one.certificate or one.record).badge
    return AWAITING.get(one.decision.decision, IN_DOUBT) if one.decision else IN_DOUBT


def _decision(one: traceability_recalls.Affected) -> Badge:
    if one.decision is None and one.is_cleared:
        return Badge(Text("随原证书的决定", "As decided for the original"), "good")
    if one.decision is None:
        return Badge(Text("无需处置", "None needed")) if one.is_settled else Badge(Text("待处置", "Undecided"), "warn")
    return Badge(RecallDecision.WORDINGS["decision"][one.decision.decision], "good" if one.is_settled else "warn")


def _to_do(one: traceability_recalls.Affected) -> tuple[Text | str, str]:
    """What carries out the decision, and where."""
    if one.decision is None or one.is_settled:
        return "", ""
    if one.certificate is None:
        return Text("作废此记录，或改用其他标准器", "Void it, or use another standard"), address(one.record)
    if one.decision.decision == "withdraw":
        return Text("由授权签字人撤销", "A signatory withdraws it"), address(one.certificate)
    if one.decision.decision == "replace":
        return Text("更正并重新签发", "Correct and issue it again"), address(one.certificate)
    return Text("重新校准并签发", "Calibrate again and issue"), address(one.record.instrument)


THROUGH = ListColumn(Text("经由", "Through"), lambda one: join(map(str, one.through), " → ", " → "))
AFFECTED = [
    ListColumn(Text("记录编号", "Record"), lambda one: str(one.record), lambda one: address(one.record)),
    ListColumn(Text("校准日期", "Calibrated"), lambda one: one.record.calibrated_on),
    ListColumn(
        listing.NUMBER.title,
        lambda one: one.certificate,
        lambda one: address(one.certificate) if one.certificate else "",
    ),
    ListColumn(Text("状态", "Status"), _status),
    ListColumn(Instrument.LABELS["customer"], lambda one: one.customer),
    ListColumn(Text("仪器", "Instrument"), lambda one: one.record.instrument),
    THROUGH,
    ListColumn(RecallDecision.LABELS["decision"], _decision),
    ListColumn(RecallDecision.LABELS["note"], lambda one: one.decision and f"{one.decision.note} — {one.decision.by}"),
    ListColumn(Text("尚待执行", "Still to do"), lambda one: _to_do(one)[0], lambda one: _to_do(one)[1]),
]


def _contact(name: str) -> ListColumn:
    return ListColumn(Customer.LABELS[name], lambda one: getattr(one.customer, name))


def _close(request: Request, found: Recall) -> HttpResponse:
    try:
        close(request.user, found)
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal.message))
    return redirect(found)


@allow(*STAFF)
def recall(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Recall, pk=pk)
    if "close" in request.POST:
        return _close(request, found)
    affected = traceability_recalls.affected(found)
    if "export" in request.GET:
        return export(Text("追溯调查", "Recall"), affected, [*AFFECTED, *map(_contact, ("contact", "phone", "email"))])
    has_chains = any(one.through for one in affected)
    ticked = [int(pk) for pk in request.POST.getlist("chosen") if pk.isascii() and pk.isdigit() and len(pk) < 10]
    return form_page(
        request,
        bind(request, forms.DecisionForm),
        lambda data: traceability_recalls.decide(request.user, found, ticked, data["decision"], data["note"]),
        title=found.title + f" · {found.standard}",
        template="certificates/recall.html",
        recall=found,
        state=CLOSED if found.closed_on and all(one.is_settled for one in affected) else OPEN,
        outstanding=sum(not one.is_settled for one in affected),
        quarantined=bool(found.standard.quarantines_on(request.lab.today())),
        may_decide=request.user.is_manager or request.user.is_reviewer,
        table=table(affected, [column for column in AFFECTED if has_chains or column != THROUGH]),
        ticked=ticked,
        customers=len({one.customer for one in affected}),
        issued=sum(bool(one.certificate) for one in affected),
        history=audit.history(found),
    )
