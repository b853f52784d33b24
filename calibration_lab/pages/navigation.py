"""The links that each role sees at the top of a page."""

from __future__ import annotations

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import salted_hmac

from common.text import Text, in_chinese

TABS = {
    "procedures": {
        "procedures": Text("校准程序", "Procedures"),
        "worksheets": Text("不确定度工作表", "Worksheets"),
        "validation": Text("软件确认", "Validation"),
    },
    "settings": {
        "lab": Text("实验室", "Laboratory"),
        "numbers": Text("证书编号", "Numbers"),
        "people": Text("人员", "People"),
        "authorisations": Text("授权", "Authorisations"),
        "key": Text("签名密钥", "Signing key"),
        "audit": Text("审计追踪", "Audit trail"),
        "status": Text("系统状态", "Status"),
    },
}
_CERTIFICATES = ("certificates", Text("证书", "Certificates"), ("/certificates/",))
_STAFF = [
    ("home", Text("工作台", "Home"), ()),
    ("records", Text("原始记录", "Records"), ("/records/",)),
    _CERTIFICATES,
    ("instruments", Text("被校仪器", "Instruments"), ("/instruments/",)),
    ("customers", Text("客户", "Customers"), ("/customers/",)),
    ("standards", Text("标准器", "Standards"), ("/standards/", "/recalls/")),
    ("procedures", Text("方法", "Methods"), ("/procedures/", "/drafts/", "/worksheets/", "/validation/")),
]
_MANAGER = [("lab", Text("设置", "Settings"), ("/settings/",))]
_CUSTOMER = [
    ("home", Text("首页", "Home"), ()),
    _CERTIFICATES,
    ("own-instruments", Text("我的仪器", "My instruments"), ("/portal/", "/instruments/")),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    user: Any = request.user
    entries: list[tuple[str, Text, tuple[str, ...]]] = []
    if user.is_authenticated:
        entries = [*_STAFF, *(_MANAGER if user.is_manager else ())] if user.is_staff else _CUSTOMER
    menu = [
        (reverse(name), title, request.path.startswith(under) or request.path == reverse(name))
        for name, title, under in entries
    ]
    # Two labs may be served at one address in turn, and a browser must not send one's unsent cells to the other.
    outbox = salted_hmac("outbox", str(user.pk)).hexdigest()[:12]
    return {"outbox": outbox, "menu": menu, "all_tabs": TABS, "in_chinese": in_chinese()}
