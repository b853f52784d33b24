from __future__ import annotations

from contextlib import suppress
from typing import Any

from django.http import HttpResponse

from accounts.access import Request, allow
from accounts.models import Role
from certificates import forms, numbering
from certificates.models import Numbering
from certificates.rendering import pending, signing
from common.errors import Refusal
from common.files import uploads
from common.text import Text, say
from common.web.forms import bind, form_page


@allow(Role.MANAGER)
def numbers(request: Request) -> HttpResponse:
    stored, today = Numbering.get(), request.lab.today()
    try:
        intro = say(
            "下一个证书编号：{number}",
            "The next certificate number: {number}",
            number=numbering.next_number(stored, today)[0],
        )
    except Refusal as refusal:
        intro = refusal.message
    form = bind(
        request, forms.NumberingForm, instance=stored, initial={"continue_from": numbering.last_used(stored, today)}
    )
    title = Text("证书编号", "Certificate numbers")
    return form_page(
        request,
        form,
        lambda _: numbering.save_numbering(request.user, form.instance),
        title=title,
        intro=intro,
        tabs="settings",
    )


@allow(Role.MANAGER)
def key(request: Request) -> HttpResponse:
    def install(data: dict[str, Any]) -> None:
        signing.install_key(request.user, uploads.content_of(data["key"]), data["key_password"])
        pending.render_pending()

    current = None
    with suppress(Refusal):  # The page shows the fault instead.
        current = signing.current_key()
    context: dict[str, Any] = {"key": current, "fault": signing.key_fault(), "tabs": "settings"}
    return form_page(
        request,
        bind(request, forms.KeyForm),
        install,
        title=Text("签名密钥", "Signing key"),
        template="certificates/key.html",
        **context,
    )
