"""Pages that draw on every app: home, search and status."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import Request, allow, public
from accounts.models import STAFF, Mail, Role, User
from calibration_lab import jobs
from certificates import integrity, signing
from certificates import listing as certificates
from certificates.models import Document, Numbering, Verification
from certificates.statements import review as statements
from certificates.traceability import doubts, recalls
from certificates.views.recalls import OPEN_RECALLS
from common import fonts
from common.background import after_commit
from common.listing import Column, Table, containing, search_words, table
from common.search import rare_matches
from common.text import Text, say
from equipment import columns, search
from equipment.models import Customer, Standard
from equipment.services import instruments_for, standards_in_full
from procedures.models import SimulationRun
from records import listing as records
from records.checking import scope
from records.models import EDITABLE, IN_REVIEW, Record, State

SHOWN = 15


@dataclass(frozen=True)
class Panel:
    title: Text
    table: Table
    more: str = ""
    warning: Text | None = None


def _panel(title: Text, things: QuerySet[Any] | Sequence[Any], shown: Sequence[Column], every: str) -> Panel:
    found = list(things[: SHOWN + 1])
    return Panel(title, table(found[:SHOWN], shown), every if found[SHOWN:] else "")


def _open_recalls() -> Iterator[Panel]:
    still_open = list(recalls.open_ones())
    if still_open:
        panel = _panel(Text("进行中的追溯调查", "Open recalls"), still_open, OPEN_RECALLS, reverse("recalls"))
        warning = say(
            "有 {n} 项调查尚未结束。请对涉及的每份记录作出决定并执行。",
            "Recalls still open: {n}. Decide on each record that they reach, and carry the decision out.",
            n=len(still_open),
        )
        yield replace(panel, warning=warning)


def _work(request: Request) -> Iterator[Panel]:
    user, soon, every = request.user, request.lab.today() + columns.DUE_SOON, reverse("records")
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
        yield _panel(Text("等我处理", "Waiting for me"), waiting, records.COLUMNS, f"{every}?show=submitted")
    if user.is_technician:
        drafts = records.records().filter(mine, state__in=EDITABLE).order_by("-state", "-pk")
        yield _panel(
            Text("我的草稿和被退回的记录", "My drafts and returned records"),
            drafts,
            records.COLUMNS,
            f"{every}?show=draft",
        )
    if user.is_staff and not user.is_reviewer:
        sent = records.records().filter(state__in=IN_REVIEW)
        yield _panel(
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
        yield _panel(
            Text("即将到期的标准器", "Standards falling due"), falling, columns.STANDARDS, reverse("standards")
        )
    else:
        shown = [*certificates.OWN, certificates.DOWNLOAD]
        yield _panel(
            Text("最近的证书", "Latest certificates"), certificates.certificates(user), shown, reverse("certificates")
        )
    due = instruments_for(user).filter(due_on__lte=soon, retired=False).order_by("-due_on")
    shown, more = (
        (columns.INSTRUMENTS, f"{reverse('instruments')}?show=due")
        if user.is_staff
        else (columns.OWN_INSTRUMENTS, reverse("own-instruments"))
    )
    yield _panel(Text("即将到期的仪器", "Instruments falling due"), due, shown, more)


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


def _found(request: Request, words: str) -> Iterator[Panel]:
    user, query = request.user, f"?{request.GET.urlencode()}"
    issued = certificates.certificates(user).filter(certificates.matching(words))
    yield _panel(
        Text("证书", "Certificates"),
        issued,
        certificates.COLUMNS if user.is_staff else certificates.OWN,
        reverse("certificates") + query,
    )
    shown, page = (
        (columns.INSTRUMENTS, "instruments") if user.is_staff else (columns.OWN_INSTRUMENTS, "own-instruments")
    )
    yield _panel(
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
        yield _panel(
            Text("客户", "Customers"), customers.order_by("-pk"), columns.CUSTOMERS, reverse("customers") + query
        )
        yield _panel(
            Text("原始记录", "Records"),
            records.records().filter(records.matching(words)),
            records.COLUMNS,
            reverse("records") + query,
        )
        standards = standards_in_full().filter(search.standards(words)).order_by("number")
        yield _panel(Text("标准器", "Standards"), standards, columns.STANDARDS, reverse("standards") + query)


@allow(*Role)
def search_page(request: Request) -> HttpResponse:
    words = search_words(request)
    panels = [panel for panel in _found(request, words) if panel.table.rows] if words else []
    return render(
        request,
        "home.html",
        {"title": say("搜索“{words}”", 'Search for "{words}"', words=words), "panels": panels, "searched": words},
    )


@allow(*STAFF)
def status(request: Request) -> HttpResponse:
    if request.method == "POST":
        if "verify" in request.POST:
            after_commit(jobs.check_integrity, Verification.objects.create().pk)
        else:
            Mail.objects.filter(sent_at=None).exclude(error="").update(claimed_at=None)
            jobs.finish_pending()
        messages.success(request, str(Text("已开始执行。", "Started.")))
        return redirect("status")
    checked, damage = integrity.last_damage()
    context = {
        "title": Text("系统状态", "Status"),
        "tabs": "settings" if request.user.is_manager else "",
        "documents": Document.objects.filter(digest="").select_related("certificate").order_by("pk")[:200],
        "mails": Mail.objects.filter(sent_at=None).order_by("pk")[:200],
        "simulations": SimulationRun.objects.filter(finished=False).count(),
        "checked": checked,
        "damage": damage,
        "font_faults": fonts.faults(),
        "key_fault": signing.key_fault(),
        "database": connection.display_name,
        "has_workers": bool(settings.REDIS_URL),
        "has_mail": bool(settings.EMAIL_HOST),
    }
    return render(request, "status.html", context)


@public
def health(request: Request) -> HttpResponse:
    """Reaching it has already read the lab from the database."""
    return HttpResponse("ok\n", content_type="text/plain")
