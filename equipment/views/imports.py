from __future__ import annotations

import re
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, allow
from accounts.models import STAFF
from common.badges import Badge
from common.errors import located, refuse
from common.files import spreadsheets, storage, uploads
from common.text import Text, say
from common.web.forms import bind, form_page
from equipment import forms, importing

OUTCOMES = {
    "new": Badge(Text("新增", "New"), "good"),
    "updated": Badge(Text("更新", "Updated"), "busy"),
    "unchanged": Badge(Text("无变化", "Unchanged")),
    "bad": Badge(Text("有错误", "Faulty"), "bad"),
}
SHOWN = 500


def _previewed(digest: str) -> bytes:
    path = storage.folder("tmp") / f"import-{digest}"
    if not re.fullmatch(r"[0-9a-f]{64}", digest) or not path.exists():
        raise refuse("预览已过期，请重新上传。", "The preview has expired; upload the file again.")
    return path.read_bytes()


def _chosen(request: Request) -> dict[int, str]:
    """The readings chosen in the preview, by row. They come as one field, since a form may hold only so many."""
    entries = [line for value in request.POST.getlist("chosen") for line in value.splitlines()]
    found = (re.fullmatch(r"(?P<row>[0-9]{1,6}) (?P<reading>.+)", entry) for entry in entries)
    return {int(match["row"]): match["reading"] for match in found if match}


@allow(*STAFF)
def import_page(request: Request, kind: str) -> HttpResponse:
    if kind not in importing.KINDS:
        raise Http404
    what = importing.KINDS[kind]
    if "template" in request.GET:
        return spreadsheets.download(str(what.title), list(what.labels.values()), [[""] * len(what.labels)] * 200)
    context: dict[str, Any] = {
        "title": say("导入{what}", "Import: {what}", what=what.title),
        "what": what,
        "outcomes": OUTCOMES,
    }

    def run(content: bytes, keep: bool) -> HttpResponse:
        chosen = _chosen(request)
        report = importing.run(request.user, what, content, keep=keep, chosen=chosen)
        if keep and not report.counts["bad"]:
            done = Text(
                "已导入：新增 {new}，更新 {updated}，无变化 {unchanged}。",
                "Imported: {new} new, {updated} updated, {unchanged} unchanged.",
            )
            messages.success(request, str(done.format(**report.counts)))
            return redirect(kind)
        storage.write(storage.folder("tmp") / f"import-{storage.sha256(content)}", content)
        lines = sorted(report.lines, key=lambda line: not line.faults)[: max(SHOWN, report.counts["bad"])]
        asked = set([line.number for line in lines if line.choices][:SHOWN])
        shown = {
            "form": forms.ImportForm(),
            "button": button,
            "report": report,
            "lines": lines,
            "chosen": {number: text for number, text in chosen.items() if number not in asked},
            "asked": asked,
            "digest": storage.sha256(content),
        }
        return render(request, "equipment/import.html", context | shown)

    def preview(data: dict[str, Any]) -> HttpResponse:
        with located("file"):
            return run(uploads.content_of(data["file"]), keep=False)

    button = Text("预览", "Preview")
    if "again" in request.POST:
        return run(_previewed(str(request.POST["again"])), keep=False)
    if "confirm" in request.POST:
        return run(_previewed(str(request.POST["confirm"])), keep=True)
    return form_page(
        request,
        bind(request, forms.ImportForm),
        preview,
        back=kind,
        done=None,
        button=button,
        template="equipment/import.html",
        **context,
    )
