"""Pages that draw on every app: home, search and status."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.access import Request, allow
from accounts.models import Role, User
from calibration_lab.pages.panels import Panel, panel_of
from certificates import integrity
from certificates import listing as certificates
from certificates.earlier_statements import review as statements
from certificates.models import Document, Numbering
from certificates.rendering import signing
from certificates.traceability import doubts, recalls
from certificates.views.recalls import OPEN_RECALLS
from common.text import Text, say
from equipment import listing
from equipment.models import Customer, Standard
from equipment.services import instruments_for, standards_in_full
from records import listing as records
from records.checking import scope
from records.models import EDITABLE, IN_REVIEW, Record, State


def _open_recalls() -> Iterator[Panel]:
    still_open = list(recalls.open_ones())
    if still_open:
        panel = panel_of(Text("进行中的追溯调查", "Open recalls"), still_open, OPEN_RECALLS, reverse("recalls"))
        warning = say(
            "有 {n} 项调查尚未结束。请对涉及的每份记录作出决定并执行。",
            "Recalls still open: {n}. Decide on each record that they reach, and carry the decision out.",
            n=len(still_open),
        )
        yield replace(panel, warning=warning)


def _work(request: Request) -> Iterator[Panel]:
    user, soon, every = request.user, request.lab.today() + listing.DUE_SOON, reverse("records")
    mine = Exists(Record.contributors.through.objects.filter(record=OuterRef("pk"), user=user))
    if user.is_manager or user.is_reviewer:
        yield from _open_recalls()
    if user.is_reviewer:
        waiting = (
            records.records()
            .filter(~mine, state__in=IN_REVIEW if user.is_signatory else [State.SUBMITTED])
            .exclude(amenders=user)
            .order_by("pk")
        )
        if request.lab.three_people:
            waiting = waiting.exclude(checker=user)
        yield panel_of(Text("等我处理", "Waiting for me"), waiting, records.COLUMNS, f"{every}?show=submitted")
    if user.is_technician:
        drafts = records.records().filter(mine, state__in=EDITABLE).order_by("-state", "-pk")
        yield panel_of(
            Text("我的草稿和被退回的记录", "My drafts and returned records"),
            drafts,
            records.COLUMNS,
            f"{every}?show=draft",
        )
    if user.is_staff and not user.is_reviewer:
        sent = records.records().filter(state__in=IN_REVIEW)
        yield panel_of(
            Text("审核中的记录", "Records in review"),
            sent if user.is_manager else sent.filter(mine),
            records.COLUMNS,
            every,
        )
    if user.is_staff:
        today = request.lab.today()
        falling = [
            one
            for one in standards_in_full()
            if one.status_on(today) != "retired" and (one.valid_until or today) <= soon
        ]
        yield panel_of(
            Text("即将到期的标准器", "Standards falling due"), falling, listing.STANDARDS, reverse("standards")
        )
    else:
        shown = [*certificates.OWN, certificates.DOWNLOAD]
        yield panel_of(
            Text("最近的证书", "Latest certificates"), certificates.certificates(user), shown, reverse("certificates")
        )
    due = instruments_for(user).filter(due_on__lte=soon, retired=False).order_by("-due_on")
    shown, more = (
        (listing.INSTRUMENTS, f"{reverse('instruments')}?show=due")
        if user.is_staff
        else (listing.OWN_INSTRUMENTS, reverse("own-instruments"))
    )
    yield panel_of(Text("即将到期的仪器", "Instruments falling due"), due, shown, more)


def _alerts() -> Iterator[Text]:
    if fault := signing.key_fault():
        yield fault
    if failed := Document.objects.filter(digest="", error__isnull=False).count():
        yield say("有 {n} 个文件未能生成。", "{n} documents could not be made.", n=failed)
    if damage := integrity.last_damage()[1]:
        yield say("完整性检查发现 {n} 处问题。", "The integrity check found {n} problems.", n=len(damage))


def _manager_notices(request: Request) -> Iterator[tuple[Text, str]]:
    for standard, why in doubts.unexamined_quarantines(request.lab.today()):
        yield why, standard.get_absolute_url()
    waiting = statements.waiting_count()
    if waiting:
        message = say(
            "升级后有 {n} 个准确度指标有歧义或读法不同，需要复核。",
            "Since the upgrade, {n} accuracy statements are ambiguous or read differently, and need review.",
            n=waiting,
        )
        yield message, reverse("statements")
    for version, why in scope.marks_left_off(request.lab):
        yield version.definition.subject + Text("：", ": ") + why, reverse("procedure", args=[version.key])


def _first_steps(request: Request) -> list[tuple[Text, str]]:
    steps = [
        (
            request.lab.name,
            Text("填写实验室名称、地址，上传标志和印章", "Give the lab's name and address, logo and seal"),
            "lab",
        ),
        (
            Numbering.objects.exists(),
            Text("确认证书编号的格式和起始号", "Confirm the certificate number pattern"),
            "numbers",
        ),
        (
            User.objects.filter(is_signatory=True).exists(),
            Text("添加校准员、核验员和授权签字人", "Add technicians, reviewers and a signatory"),
            "people",
        ),
        (Standard.objects.exists(), Text("登记或导入标准器", "Register or import reference standards"), "standards"),
        (
            Customer.objects.exists(),
            Text("登记或导入客户和仪器", "Register or import customers and instruments"),
            "customers",
        ),
    ]
    return [(words, reverse(page)) for done, words, page in steps if not done]


@allow(*Role)
def home(request: Request) -> HttpResponse:
    context = {
        "title": Text("工作台", "Home") if request.user.is_staff else request.user.customer_account.customer,
        "panels": list(_work(request)),
        "alerts": list(_alerts()) if request.user.is_staff else [],
        "notices": list(_manager_notices(request)) if request.user.is_manager else [],
        "first_steps": _first_steps(request) if request.user.is_manager else [],
    }
    return render(request, "home.html", context)
