"""PDFs that are made on request and not stored: evaluations, validation, labels and previews of procedures."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from certificates import issuing
from certificates.models import DocumentKind
from certificates.rendering import documents, pdf
from certificates.snapshot import Snapshot
from certificates.views.issued import chosen_certificates
from common.errors import refuse
from common.files import downloads
from common.text import Text
from procedures.engine import loader
from procedures.models import ProcedureDraft, Worksheet
from procedures.views.library import validation_context
from procedures.views.worksheets import worksheet_context
from records.checking.findings import Assessment
from records.entry import preview
from records.report import build, uncertainty_evaluation
from records.views.entry import record_or_404


def _report(
    request: Request, template: str, title: Text, number: str, context: dict[str, Any], style: str = "document.css"
) -> HttpResponse:
    context = {**context, "title": title, "number": number, "lab": request.lab, "today": request.lab.today()}
    content = pdf.render(template, context, images={request.lab.logo}, style=style)
    return downloads.download(content, f"{number}-{title}.pdf", "application/pdf", inline=True)


@allow(*STAFF)
def evaluation_report(request: Request, pk: int, row: str) -> HttpResponse:
    record = record_or_404(pk)
    assessment = Assessment(record)
    evaluated = uncertainty_evaluation.evaluate(assessment, row, request.GET.get("result", ""))
    context = {
        "evaluation": evaluated,
        "record": record,
        "sheet": build.sheet_of(assessment),
        "draft": not record.frozen,
    }
    return _report(
        request, "evaluation", Text("不确定度评定报告", "Uncertainty Evaluation Report"), str(record), context
    )


@allow(*STAFF)
def worksheet_report(request: Request, pk: int) -> HttpResponse:
    worksheet = get_object_or_404(Worksheet, pk=pk)
    return _report(
        request,
        "worksheet",
        Text("不确定度评定报告", "Uncertainty Evaluation Report"),
        f"W{pk:06d}",
        worksheet_context(worksheet),
    )


@allow(*STAFF)
def validation_report(request: Request) -> HttpResponse:
    context = validation_context()
    return _report(
        request,
        "validation",
        Text("软件确认报告", "Software Validation Report"),
        f"V{request.lab.today():%Y%m%d}",
        context,
    )


@allow(*STAFF)
def labels(request: Request) -> HttpResponse:
    chosen = chosen_certificates(request)
    if spent := [one.number for one in chosen if one.status != "valid"]:
        raise refuse(
            "{numbers} 已失效，不能打印标签。",
            "No label prints for {numbers}: no longer valid.",
            numbers=", ".join(spent),
        )
    site = request.lab.site_url
    each = [(one.facts, site and documents.qr_code(site + reverse("verify", args=[one.code]))) for one in chosen]
    return _report(request, "labels", Text("校准标签", "Labels"), chosen[0].number, {"labels": each}, "labels.css")


@allow(Role.MANAGER)
def draft_certificate(request: Request, pk: int) -> HttpResponse:
    source = get_object_or_404(ProcedureDraft, pk=pk).source
    loader.parse(source)
    sheet = build.sheet_of(preview.assess(source))
    lab = issuing.laboratory(request.lab).model_copy(update={"seal": ""})
    snapshot = Snapshot(number="", issued_on=None, lab=lab, sheet=sheet, technician=None, checker=None, approver=None)
    return downloads.download(
        documents.unsigned_pdf(snapshot, DocumentKind.CERTIFICATE),
        f"{documents.DRAFT}.pdf",
        "application/pdf",
        inline=True,
    )
