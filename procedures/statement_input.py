"""The form field for an accuracy statement, which says back how it was understood."""

from __future__ import annotations

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from procedures.metrology.statements.understanding import Understanding

SAID_BACK = "procedures/_said_back.html"


class StatementInput(forms.TextInput):
    """As the form is typed in, static/statements.js asks `address` again with the fields that are `needed`."""

    def __init__(self, address: str, needed: tuple[str, ...], understanding: Understanding | None) -> None:
        super().__init__({"maxlength": 200, "autocomplete": "off", "data-said-back": address})
        self.attrs["data-needs"] = " ".join(needed)
        self.understanding = understanding

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        # The field's own error already says what is wrong.
        is_refused = attrs is not None and "aria-invalid" in attrs
        context = {"said": self.understanding, "is_refused": is_refused}
        said_back = render_to_string("procedures/_said_back_box.html", context)
        return super().render(name, value, attrs, renderer) + said_back


def said_back_response(request: HttpRequest, understanding: Understanding | None) -> HttpResponse:
    return render(request, SAID_BACK, {"said": understanding})
