"""Whether the lab's documents, jobs and files are in order."""

from __future__ import annotations

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, allow, public
from accounts.models import STAFF, Mail
from calibration_lab import jobs
from certificates import integrity
from certificates.models import Document, Verification
from certificates.rendering import signing
from common.db.background import after_commit
from common.text import Text
from common.typography import fonts
from procedures.models import SimulationRun

_PENDING_SHOWN = 200


def _start_integrity_check() -> None:
    verification = Verification.objects.create()
    after_commit(jobs.check_integrity, verification.pk)


def _retry_pending_work() -> None:
    failed_mail = Mail.objects.filter(sent_at=None).exclude(error="")
    failed_mail.update(claimed_at=None)
    jobs.finish_pending()


@allow(*STAFF)
def status(request: Request) -> HttpResponse:
    if request.method == "POST":
        if "verify" in request.POST:
            _start_integrity_check()
        else:
            _retry_pending_work()
        messages.success(request, str(Text("已开始执行。", "Started.")))
        return redirect("status")
    last_check, damage = integrity.last_damage()
    context = {
        "title": Text("系统状态", "Status"),
        "tabs": "settings" if request.user.is_manager else "",
        "documents": Document.objects.filter(digest="").select_related("certificate").order_by("pk")[:_PENDING_SHOWN],
        "mails": Mail.objects.filter(sent_at=None).order_by("pk")[:_PENDING_SHOWN],
        "simulations": SimulationRun.objects.filter(finished=False).count(),
        "checked": last_check,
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
