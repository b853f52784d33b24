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
from accounts.models import Lab, User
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
    if isinstance(refusal, Forbidden):
        return 403
    if isinstance(refusal, Throttled):
        return 429
    return 400


def _is_for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _wants_json(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json"


def error_page(request: HttpRequest, status: int, *reasons: Text) -> HttpResponse:
    """Needs no database, since that may be what failed."""
    if _is_for_api(request) or _wants_json(request):
        return JsonResponse({"detail": " ".join(map(str, reasons))}, status=status)
    page = render_to_string("common/error.html", {"reasons": reasons, "status": status})
    return HttpResponse(page, status=status)


def _person_behind(request: Request) -> User | None:
    authorization = request.headers.get("Authorization", "")
    if _is_for_api(request) and authorization:
        _, _, secret = authorization.partition(" ")
        return token_holder(secret)
    return request.user if request.user.is_authenticated else None


def _count_request(request: Request) -> None:
    """By person where a session or a token names one, otherwise by address."""
    person = _person_behind(request)
    sender = person.pk if person else request.META.get("REMOTE_ADDR")
    limit = settings.REQUESTS_PER_MINUTE["person" if person else "stranger"]
    minute = int(time.time() // 60)
    key = f"requests:{minute}:{sender}"
    cache.add(key, 0, timeout=120)  # seconds, to outlast its minute
    if cache.incr(key) > limit:
        raise Throttled(Text("请求过于频繁，请一分钟后再试。", "Too many requests; try again in a minute."))


def _language_of(request: Request) -> str:
    """Chinese until the reader switches: many browsers in Chinese labs ask for English."""
    if _is_for_api(request):
        wants_english = request.headers.get("Accept-Language", "").startswith("en")
    else:
        wants_english = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME) == "en"
    return "en" if wants_english else "zh-hans"


class LabMiddleware:
    def __init__(self, handle: Handler) -> None:
        self.handle = handle

    def __call__(self, request: Request) -> HttpResponse:
        try:
            with translation.override(_language_of(request)):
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
            if getattr(view, "is_public", False):
                return None
            return self._admit(request, view)
        except (Refusal, OperationalError) as error:
            return self.process_exception(request, error)

    @staticmethod
    def _admit(request: Request, view: Any) -> HttpResponse | None:
        if not request.user.is_authenticated:
            if _wants_json(request):
                return error_page(request, 401, Text("登录已过期。", "You are signed out."))
            return redirect_to_login(request.get_full_path())
        allowed_roles = getattr(view, "allowed_roles", ())
        require(request.user, *allowed_roles)
        route = request.resolver_match
        if request.user.must_change_password and route and route.url_name != "password":
            return redirect("password")
        return None

    def process_exception(self, request: Request, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            reasons = [fault.message for fault in error.each()]
            return error_page(request, status_of(error), *reasons)
        if isinstance(error, OSError | OperationalError):
            logger.error("Storage failed on %s", request.path, exc_info=error)
            return error_page(request, 503, UNAVAILABLE)
        return None
