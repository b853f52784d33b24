"""The import page: upload a spreadsheet, preview it, and confirm."""

from __future__ import annotations

import re
from pathlib import Path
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
from equipment import forms, import_kinds, importing

OUTCOMES = {
    "new": Badge(Text("新增", "New"), "good"),
    "updated": Badge(Text("更新", "Updated"), "busy"),
    "unchanged": Badge(Text("无变化", "Unchanged")),
    "bad": Badge(Text("有错误", "Faulty"), "bad"),
}
SHOWN = 500
_BLANK_ROWS = 200
_PREVIEW = Text("预览", "Preview")
_IMPORTED = Text(
    "已导入：新增 {new}，更新 {updated}，无变化 {unchanged}。",
    "Imported: {new} new, {updated} updated, {unchanged} unchanged.",
)


def _upload_path(digest: str) -> Path:
    """Where an upload waits between its preview and the confirmation."""
    return storage.folder("tmp") / f"import-{digest}"


def _earlier_upload(digest: str) -> bytes:
    is_digest = re.fullmatch(r"[0-9a-f]{64}", digest)
    if not is_digest or not _upload_path(digest).exists():
        raise refuse("预览已过期，请重新上传。", "The preview has expired; upload the file again.")
    return _upload_path(digest).read_bytes()


def _chosen_readings(request: Request) -> dict[int, str]:
    """The readings chosen in the preview, by row. They come as one field, since a form may hold only so many."""
    readings = {}
    for value in request.POST.getlist("chosen"):
        for line in value.splitlines():
            match = re.fullmatch(r"(?P<row>[0-9]{1,6}) (?P<reading>.+)", line)
            if match:
                readings[int(match["row"])] = match["reading"]
    return readings


def _blank_sheet(kind: import_kinds.ImportKind) -> HttpResponse:
    headings = list(kind.labels.values())
    blank_row = [""] * len(headings)
    return spreadsheets.download(str(kind.title), headings, [blank_row] * _BLANK_ROWS)


def _page_context(kind: import_kinds.ImportKind) -> dict[str, Any]:
    return {
        "title": say("导入{what}", "Import: {what}", what=kind.title),
        "what": kind,
        "outcomes": OUTCOMES,
        "button": _PREVIEW,
    }


def _lines_to_show(report: importing.Report) -> list[importing.ImportLine]:
    """Every faulty line, and then sound ones while there is room."""
    faulty = [line for line in report.lines if line.faults]
    sound = [line for line in report.lines if not line.faults]
    room = max(SHOWN - len(faulty), 0)
    return faulty + sound[:room]


def _preview_context(report: importing.Report, chosen: dict[int, str]) -> dict[str, Any]:
    lines = _lines_to_show(report)
    ambiguous_rows = [line.number for line in lines if line.choices]
    rows_to_ask = set(ambiguous_rows[:SHOWN])
    return {
        "form": forms.ImportForm(),
        "report": report,
        "lines": lines,
        "chosen": {row: reading for row, reading in chosen.items() if row not in rows_to_ask},
        "asked": rows_to_ask,
    }


def _import_or_preview(request: Request, kind_name: str, content: bytes, *, keep: bool) -> HttpResponse:
    kind = import_kinds.KINDS[kind_name]
    chosen = _chosen_readings(request)
    report = importing.run(request.user, kind, content, keep=keep, chosen=chosen)
    if keep and not report.counts["bad"]:
        messages.success(request, str(_IMPORTED.format(**report.counts)))
        return redirect(kind_name)
    digest = storage.sha256(content)
    storage.write(_upload_path(digest), content)
    context = {**_page_context(kind), **_preview_context(report, chosen), "digest": digest}
    return render(request, "equipment/import.html", context)


@allow(*STAFF)
def import_page(request: Request, kind: str) -> HttpResponse:
    if kind not in import_kinds.KINDS:
        raise Http404
    if "template" in request.GET:
        return _blank_sheet(import_kinds.KINDS[kind])
    if "again" in request.POST:
        content = _earlier_upload(str(request.POST["again"]))
        return _import_or_preview(request, kind, content, keep=False)
    if "confirm" in request.POST:
        content = _earlier_upload(str(request.POST["confirm"]))
        return _import_or_preview(request, kind, content, keep=True)

    def preview(data: dict[str, Any]) -> HttpResponse:
        with located("file"):
            return _import_or_preview(request, kind, uploads.content_of(data["file"]), keep=False)

    form = bind(request, forms.ImportForm)
    context = _page_context(import_kinds.KINDS[kind])
    return form_page(request, form, preview, back=kind, done=None, template="equipment/import.html", **context)
