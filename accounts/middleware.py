"""What every request passes: the lab's language and time zone, the page's access rule, and plain refusals."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.cache import cache
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.cache import add_never_cache_headers

from accounts.access import Request, require
from accounts.models import Lab
from accounts.passwords import Throttled, token_holder
from common.errors import Forbidden, Refusal
from common.text import Text

logger = logging.getLogger(__name__)
Handler = Callable[[Request], HttpResponse]

CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
UNAVAILABLE = Text(
    "服务器暂时无法读写数据，本次操作未完成。请稍后重试；若持续出现，请管理员检查磁盘空间和数据库。",
    "The server cannot read or store data just now, so this was not done. Try again; if it goes on, have the disk "
    "and the database checked.",
)


def status_of(refusal: Refusal) -> int:
    return 403 if isinstance(refusal, Forbidden) else 429 if isinstance(refusal, Throttled) else 400


def error_page(request: HttpRequest, status: int, *reasons: Text) -> HttpResponse:
    """Needs no database, since that may be what failed."""
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"detail": " ".join(map(str, reasons))}, status=status)
    return HttpResponse(render_to_string("common/error.html", {"reasons": reasons, "status": status}), status=status)


def _count_request(request: Request) -> None:
    """By person where a session or a token names one, otherwise by address."""
    token = request.headers.get("Authorization", "") if request.path.startswith("/api/") else ""
    person = token_holder(token.partition(" ")[2]) if token else request.user if request.user.is_authenticated else None
    key = f"requests:{int(time.time() // 60)}:{person.pk if person else request.META.get('REMOTE_ADDR')}"
    cache.add(key, 0, 120)
    if cache.incr(key) > settings.REQUESTS_PER_MINUTE["person" if person else "stranger"]:
        raise Throttled(Text("请求过于频繁，请一分钟后再试。", "Too many requests; try again in a minute."))


class LabMiddleware:
    def __init__(self, handle: Handler) -> None:
        self.handle = handle

    def __call__(self, request: Request) -> HttpResponse:
        # Chinese until the reader switches: many browsers in Chinese labs ask for English.
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        if request.path.startswith("/api/"):
            chosen = request.headers.get("Accept-Language", "")[:2]
        try:
            with translation.override("en" if chosen == "en" else "zh-hans"):
                response = self.handle(request)
        finally:
            timezone.deactivate()
        response.headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response

    def process_view(self, request: Request, view: Any, *_: Any) -> HttpResponse | None:
        try:
            request.lab = Lab.get()
            timezone.activate(request.lab.time_zone)
            _count_request(request)
            return None if getattr(view, "is_public", False) else self._admit(request, view)
        except (Refusal, OperationalError) as error:
            return self.process_exception(request, error)

    @staticmethod
    def _admit(request: Request, view: Any) -> HttpResponse | None:
        if not request.user.is_authenticated:
            if request.headers.get("Accept") == "application/json":
                return error_page(request, 401, Text("登录已过期。", "You are signed out."))
            return redirect_to_login(request.get_full_path())
        require(request.user, *getattr(view, "allowed_roles", ()))
        if (
            request.user.must_change_password
            and request.resolver_match
            and request.resolver_match.url_name != "password"
        ):
            return redirect("password")
        return None

    def process_exception(self, request: Request, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return error_page(request, status_of(error), *(one.message for one in error.each()))
        if isinstance(error, OSError | OperationalError):
            logger.error("Storage failed on %s", request.path, exc_info=error)
            return error_page(request, 503, UNAVAILABLE)
        return None
