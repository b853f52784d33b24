"""A record's files: logs, photos, and the offline workbook."""

from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import Request, allow, require
from accounts.models import STAFF, Role
from common.errors import located
from common.files import downloads, spreadsheets, storage, uploads
from common.text import Text, as_text, say
from common.web.charts import Chart, chart
from common.web.forms import bind, form_page
from records import cells, forms
from records.entry.editing import Conflict, Saved
from records.files import attachments
from records.files import workbook as workbooks
from records.files.logs.table import MAX_ROWS
from records.models import Attachment, Record
from records.views.entry import record_or_404

_UPLOAD = Text("上传", "Upload")
_MAX_PLOTS = 48
_MAX_FIGURES_NAMED = 10


def _conflicts_with_titles(record: Record, saved: Saved) -> list[tuple[Text, Conflict]]:
    procedure = record.procedure.definition
    conflicts = []
    for conflict in saved.conflicts:
        row = saved.rows[conflict.edit.row]
        row_cells = cells.cells_of(procedure, row.kind, row.item)
        cell = cells.find_cell(row_cells, row.kind, conflict.edit.cell)
        title = cells.row_title(procedure, row.kind, row.item, row.number) + " " + cell.heading
        conflicts.append((title, conflict))
    return conflicts


@allow(Role.TECHNICIAN)
def workbook(request: Request, pk: int) -> HttpResponse:
    record = record_or_404(pk)
    if "download" in request.GET:
        return spreadsheets.send(workbooks.build(record), str(record))
    title = Text("离线工作簿", "Offline workbook")

    def apply(data: dict[str, Any]) -> HttpResponse | None:
        content = uploads.content_of(data["file"])
        count, saved = workbooks.apply(request.user, record, content, data.get("reason", ""))
        message = say("已从工作簿更新 {n} 个单元格。", "{n} cells were updated from the workbook.", n=count)
        messages.success(request, str(message))
        conflicts = _conflicts_with_titles(record, saved)
        if not conflicts:
            return None
        context = {"title": title, "record": record, "conflicts": conflicts}
        return render(request, "records/workbook_conflicts.html", context)

    form = bind(request, forms.WorkbookForm, correcting=record.corrections_need_reason)
    return form_page(
        request, form, apply, title=title, back=record, done=None, button=_UPLOAD, template="records/workbook.html"
    )


@allow(Role.TECHNICIAN)
def upload(request: Request, pk: int) -> HttpResponse:
    record = record_or_404(pk)

    def attach(data: dict[str, Any]) -> str:
        file = data["file"]
        with located("file"):
            content = uploads.content_of(file)
            attachment = attachments.attach(request.user, record, file.name, content, as_log=data["kind"] == "log")
        if attachment.log:
            return reverse("record-log", args=[pk, attachment.pk])
        return reverse("record-edit", args=[pk]) + "#files"

    title = say("为 {record} 添加文件", "Attach a file to {record}", record=str(record))
    form = bind(request, forms.UploadForm)
    return form_page(request, form, attach, title=title, back=record, button=_UPLOAD)


@allow(*STAFF)
def download(request: Request, pk: int, part: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, record=pk, pk=part)
    content = storage.fetch(attachment.digest)
    is_image = attachment.media_type.startswith("image/")
    return downloads.download(content, attachment.name, attachment.media_type, inline=is_image)


@allow(Role.TECHNICIAN)
def remove(request: Request, pk: int, part: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, record=pk, pk=part)

    def remove_with_reason(data: dict[str, Any]) -> None:
        attachments.remove(request.user, attachment, data["reason"])

    title = say("移除 {name}", "Remove {name}", name=attachment.name)
    form = bind(request, forms.ReasonForm)
    return form_page(request, form, remove_with_reason, title=title, back=attachment.record)


def _column_title(column: dict[str, Any]) -> str:
    return f"{column['column']} {column['name']}"


def _plots_of(columns: list[dict[str, Any]]) -> list[Chart]:
    plots = []
    for column in columns:
        varies = column["count"] and column["min"] != column["max"]
        if varies:
            plots.append(chart(as_text(_column_title(column)), Text("读数序号", "Reading"), lines=[column["trace"]]))
    return plots[:_MAX_PLOTS]


def _report_of_taking(target: attachments.Target, texts: list[str]) -> Text:
    figures = " ".join(texts[:_MAX_FIGURES_NAMED])
    if len(texts) > _MAX_FIGURES_NAMED:
        figures += " …"
    return say("已填入{target}：{shown}", "Put in {target}: {shown}", target=target.title, shown=figures)


@allow(*STAFF)
def log(request: Request, pk: int, part: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, record=pk, pk=part, log__isnull=False)
    record = attachment.record
    summary = attachment.log or {}
    targets = attachments.targets(record)
    columns = summary["columns"]

    column_titles = {column["column"]: _column_title(column) for column in columns}
    target_titles = {key: target.title for key, target in targets.items()}
    form = bind(request, forms.TakeForm, correcting=record.corrections_need_reason)
    form.offer("column", {"": "", **column_titles})
    form.offer("target", {"": "", **target_titles})

    def take(data: dict[str, Any]) -> None:
        require(request.user, Role.TECHNICIAN)
        target = targets[data["target"]]
        number = int(data["column"])
        first = data["first"] or 1
        last = data["last"] or MAX_ROWS
        reason = data.get("reason", "")
        texts = attachments.take_from_log(
            request.user, attachment, number, data["figure"], target, (first, last), reason
        )
        messages.success(request, str(_report_of_taking(target, texts)))

    return form_page(
        request,
        form,
        take,
        title=as_text(attachment.name),
        done=None,
        button=Text("填入记录", "Put it in the record"),
        template="records/log.html",
        record=record,
        attachment=attachment,
        columns=columns,
        plots=_plots_of(columns),
        warnings=[Text(**warning) for warning in summary["warnings"]],
    )
