"""The manager's list of statements that are no longer read as they were."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from certificates.earlier_statements import review
from certificates.earlier_statements.sources import SOURCES
from certificates.models import Certificate, EarlierStatement, Progress, Source
from common.badges import Badge
from common.errors import Refusal
from common.text import Text
from common.web.forms import SAVED

PAGE_SIZE = 20
# Certificates are fetched so many at a time, as a query holds only so many numbers.
BATCH = 500
OUTCOMES = {
    "ambiguous": Badge(Text("有歧义", "Ambiguous"), "bad"),
    "refused": Badge(Text("不再接受", "Refused"), "bad"),
    "different": Badge(Text("读法已改变", "Read differently"), "warn"),
}
NEXT_STEPS: dict[str, Text] = {
    Source.RANGE: Text("修改此量程", "Edit the range"),
    Source.CAPABILITY: Text("打开校准程序", "Open the procedure"),
    Source.COMPONENT: Text("打开记录", "Open the record"),
    Source.PROCEDURE: Text("打开程序，复制为草稿后发布新版本", "Open it, and publish a new version from a draft"),
}


@dataclass(frozen=True)
class StatementCard:
    entry: EarlierStatement
    title: Text
    changes: list[dict[str, Any]]
    certificates: list[Certificate]
    address: str
    next_step: Text
    choices: tuple[str, ...]


def _certificates(ids: list[int]) -> list[Certificate]:
    certificates: list[Certificate] = []
    for start in range(0, len(ids), BATCH):
        batch = ids[start : start + BATCH]
        certificates.extend(Certificate.objects.filter(pk__in=batch).only("number").order_by("pk"))
    return certificates


def _change_for_page(change: dict[str, Any]) -> dict[str, Any]:
    return {**change, "old": Text(**change["old"]), "new": Text(**change["new"]), "badge": OUTCOMES[change["outcome"]]}


def _entry_for_page(entry: EarlierStatement) -> StatementCard:
    source = SOURCES[entry.source]
    subject = review.subject_of(entry)
    return StatementCard(
        entry=entry,
        title=Text(**(entry.title or {})),
        changes=[_change_for_page(change) for change in entry.changes],
        certificates=_certificates(entry.certificates),
        address=source.address(subject) if subject else "",
        next_step=NEXT_STEPS[entry.source],
        choices=source.choices(subject) if entry.progress == Progress.OPEN else (),
    )


def _page(request: Request, **context: Any) -> HttpResponse:
    waiting = review.waiting_entries()
    settled = EarlierStatement.objects.filter(progress__in=(Progress.REWRITTEN, Progress.ACKNOWLEDGED)).order_by("pk")
    shows_settled = "settled" in request.GET
    entries = settled if shows_settled else waiting
    page = Paginator(entries, PAGE_SIZE).get_page(request.GET.get("page"))
    context |= {
        "title": Text("需要复核的准确度指标", "Statements to review"),
        "page": page,
        "entries": [_entry_for_page(entry) for entry in page],
        "shows_settled": shows_settled,
        "waiting_count": waiting.count(),
        "settled_count": settled.count(),
    }
    return render(request, "certificates/statements.html", context)


@allow(Role.MANAGER)
def index(request: Request) -> HttpResponse:
    return _page(request)


@allow(Role.MANAGER)
@require_POST
def settle(request: Request, pk: int) -> HttpResponse:
    entry = get_object_or_404(EarlierStatement, pk=pk)
    note = str(request.POST.get("note", ""))
    try:
        if "choice" in request.POST:
            review.choose(request.user, entry, str(request.POST["choice"]))
        else:
            review.acknowledge(request.user, entry, note)
    except Refusal as refusal:
        return _page(request, refused=entry, refusal=refusal.message, note=note)
    messages.success(request, str(SAVED))
    return redirect("statements")
