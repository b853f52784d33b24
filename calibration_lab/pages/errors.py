"""What people see in place of Django's own error pages."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse

from accounts.middleware import error_page
from common.text import Text

_BAD_REQUEST = Text("请求无法处理：内容过大或格式不对。", "The request is too large or malformed.")
_NOT_FOUND = Text("没有这个页面，或您无权查看。", "There is no such page, or it is not yours to see.")
_SERVER_ERROR = Text(
    "服务器出错，本次操作未完成。详情已写入服务器日志。",
    "The server failed, and this was not done. Its log has the details.",
)
_STALE_FORM = Text("页面已过期。请后退，刷新后再提交。", "The page has expired. Go back, reload it and send it again.")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 400, _BAD_REQUEST)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 404, _NOT_FOUND)


def server_error(request: HttpRequest) -> HttpResponse:
    return error_page(request, 500, _SERVER_ERROR)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return error_page(request, 403, _STALE_FORM)
