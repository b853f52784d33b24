"""What a page asks as a statement is typed. Nothing is stored."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from procedures import publishing, statement_input
from procedures.engine import said_back
from procedures.metrology.statements.understanding import Understanding
from procedures.models import ProcedureVersion


def capability_said_back(version: ProcedureVersion, typed: Mapping[str, Any]) -> Understanding | None:
    item = version.definition.items.get(typed.get("item", ""))
    uncertainty = typed.get("uncertainty", "").strip()
    if item is None or not uncertainty:
        return None
    return said_back.of_capability(item, typed.get("range", ""), uncertainty)


@allow(Role.MANAGER)
def capability(request: Request, key: str) -> HttpResponse:
    version = publishing.latest_version(key)
    if version is None:
        raise Http404
    return statement_input.said_back_response(request, capability_said_back(version, request.GET))


@allow(Role.MANAGER)
@require_POST
def draft(request: Request) -> HttpResponse:
    statements = said_back.of_file(str(request.POST.get("source", "")))
    return render(request, "procedures/_statements.html", {"statements": statements})
