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
from common.web.charts import chart
from common.web.forms import bind, form_page
from records import cells, forms
from records.files import attachments
from records.files import workbook as workbooks
from records.files.logs.table import MAX_ROWS
from records.models import Attachment
from records.views.entry import record_or_404


@allow(Role.TECHNICIAN)
def workbook(request: Request, pk: int) -> HttpResponse:
    record, title = record_or_404(pk), Text("离线工作簿", "Offline workbook")
    if "download" in request.GET:
        return spreadsheets.send(workbooks.build(record), str(record))

    def apply(data: dict[str, Any]) -> HttpResponse | None:
        count, saved = workbooks.apply(request.user, record, uploads.content_of(data["file"]), data.get("reason", ""))
        messages.success(
            request, str(say("已从工作簿更新 {n} 个单元格。", "{n} cells were updated from the workbook.", n=count))
        )
        procedure, conflicts = record.procedure.definition, []
        for conflict in saved.conflicts:
            row = saved.rows[conflict.edit.row]
            cell = cells.find_cell(cells.cells_of(procedure, row.kind, row.item), row.kind, conflict.edit.cell)
            conflicts.append(
                (cells.row_title(procedure, row.kind, row.item, row.number) + " " + cell.heading, conflict)
            )
        return (
            render(
                request, "records/workbook_conflicts.html", {"title": title, "record": record, "conflicts": conflicts}
            )
            if conflicts
            else None
        )

    form = bind(request, forms.WorkbookForm, correcting=record.corrections_need_reason)
    return form_page(
        request,
        form,
        apply,
        title=title,
        back=record,
        done=None,
        button=Text("上传", "Upload"),
        template="records/workbook.html",
    )


@allow(Role.TECHNICIAN)
def upload(request: Request, pk: int) -> HttpResponse:
    record = record_or_404(pk)

    def attach(data: dict[str, Any]) -> str:
        with located("file"):
            kept = attachments.attach(
                request.user, record, data["file"].name, uploads.content_of(data["file"]), as_log=data["kind"] == "log"
            )
        return reverse("record-log", args=[pk, kept.pk]) if kept.log else reverse("record-edit", args=[pk]) + "#files"

    title = say("为 {record} 添加文件", "Attach a file to {record}", record=str(record))
    return form_page(
        request, bind(request, forms.UploadForm), attach, title=title, back=record, button=Text("上传", "Upload")
    )


@allow(*STAFF)
def download(request: Request, pk: int, part: int) -> HttpResponse:
    found = get_object_or_404(Attachment, record=pk, pk=part)
    return downloads.download(
        storage.fetch(found.digest), found.name, found.media_type, inline=found.media_type.startswith("image/")
    )


@allow(Role.TECHNICIAN)
def remove(request: Request, pk: int, part: int) -> HttpResponse:
    found = get_object_or_404(Attachment, record=pk, pk=part)
    title = say("移除 {name}", "Remove {name}", name=found.name)
    form = bind(request, forms.ReasonForm)
    return form_page(
        request,
        form,
        lambda data: attachments.remove(request.user, found, data["reason"]),
        title=title,
        back=found.record,
    )


@allow(*STAFF)
def log(request: Request, pk: int, part: int) -> HttpResponse:
    found = get_object_or_404(Attachment, record=pk, pk=part, log__isnull=False)
    record, summary = found.record, found.log or {}
    targets, columns = attachments.targets(record), summary["columns"]
    form = bind(request, forms.TakeForm, correcting=record.corrections_need_reason)
    form.offer("column", {"": "", **{column["column"]: f"{column['column']} {column['name']}" for column in columns}})
    form.offer("target", {"": "", **{key: target.title for key, target in targets.items()}})

    def take(data: dict[str, Any]) -> None:
        require(request.user, Role.TECHNICIAN)
        target, window = targets[data["target"]], (data["first"] or 1, data["last"] or MAX_ROWS)
        texts = attachments.take(
            request.user, found, int(data["column"]), data["figure"], target, window, data.get("reason", "")
        )
        shown = " ".join(texts[:10]) + (" …" if texts[10:] else "")
        messages.success(
            request, str(say("已填入{target}：{shown}", "Put in {target}: {shown}", target=target.title, shown=shown))
        )

    plots = [
        chart(as_text(f"{column['column']} {column['name']}"), Text("读数序号", "Reading"), lines=[column["trace"]])
        for column in columns
        if column["count"] and column["min"] != column["max"]
    ]
    context: dict[str, Any] = {"record": record, "attachment": found, "columns": columns, "plots": plots[:48]}
    context["warnings"] = [Text(**text) for text in summary["warnings"]]
    return form_page(
        request,
        form,
        take,
        title=as_text(found.name),
        done=None,
        button=Text("填入记录", "Put it in the record"),
        template="records/log.html",
        **context,
    )
