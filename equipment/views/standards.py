"""Reference standards. A standard's own page shows its chain of certificates, so it lives with them."""

from __future__ import annotations

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import STAFF, User
from common.files import downloads, spreadsheets, storage, uploads
from common.text import Text
from common.web.forms import bind, form_page
from common.web.listing import list_page, search_words
from equipment import forms, importing, listing, ranges, search, services, status
from equipment.models import InterimCheck, Standard, StandardCertificate, StandardRange, StatusChange
from equipment.views.customers import IMPORT
from procedures import statement_input


@allow(*STAFF)
def standards(request: Request) -> HttpResponse:
    listed, title = services.standards_in_full().order_by("number"), Text("标准器", "Reference standards")
    if "export" in request.GET:
        found = listed.filter(search.standards(search_words(request)))
        return spreadsheets.download(
            str(title), list(importing.KINDS["standards"].labels.values()), importing.standard_rows(found)
        )
    return list_page(
        request,
        listed,
        listing.STANDARDS,
        title=title,
        search=search.standards,
        actions=[
            (Text("登记标准器", "New standard"), reverse("standard-new")),
            (IMPORT, reverse("import", args=["standards"])),
            (Text("追溯调查", "Recalls"), reverse("recalls")),
        ],
    )


@allow(*STAFF)
def standard_edit(request: Request, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(Standard, pk=pk) if pk else None
    form = bind(request, forms.StandardForm, instance=found)
    title = Text("修改标准器", "Edit standard") if found else Text("登记标准器", "New standard")
    return form_page(
        request,
        form,
        lambda _: services.save_standard(request.user, form.instance),
        title=title,
        back=found or "standards",
    )


def _part(model: Any, pk: int, part: int | None) -> Any:
    standard = get_object_or_404(Standard, pk=pk)
    return get_object_or_404(model, pk=part, standard=standard) if part else model(standard=standard)


def _part_page(request: Request, form: Any, save: Any, title: Text, template: str = "common/form.html") -> HttpResponse:
    def act(_: object) -> None:
        save(request.user, form.instance)

    standard = form.instance.standard
    return form_page(request, form, act, title=title + f" · {standard}", back=standard, template=template)


@allow(*STAFF)
def certificate_edit(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    form = bind(request, forms.CertificateForm, instance=_part(StandardCertificate, pk, part))

    def save(actor: User, certificate: StandardCertificate) -> None:
        scan = form.cleaned_data["scan"]
        services.save_certificate(actor, certificate, uploads.content_of(scan) if scan else None)

    return _part_page(request, form, save, Text("溯源证书", "Certificate"))


@allow(*STAFF)
def certificate_scan(request: Request, pk: int, part: int) -> HttpResponse:
    certificate = _part(StandardCertificate, pk, part)
    if not certificate.scan:
        raise Http404
    name = f"{certificate.number}.{certificate.scan_type.split('/')[1]}"
    return downloads.download(storage.fetch(certificate.scan), name, certificate.scan_type)


@allow(*STAFF)
def range_edit(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    form = bind(request, forms.RangeForm, instance=_part(StandardRange, pk, part))
    return _part_page(
        request, form, ranges.save_range, Text("功能和量程", "Function and range"), "equipment/range.html"
    )


@allow(*STAFF)
def range_said_back(request: Request) -> HttpResponse:
    return statement_input.answer(request, forms.said_back_of(request.GET))


@allow(*STAFF)
@require_POST
def range_remove(request: Request, pk: int, part: int) -> HttpResponse:
    found = _part(StandardRange, pk, part)
    ranges.remove_range(request.user, found)
    return redirect(found.standard)


@allow(*STAFF)
def status_change(request: Request, pk: int) -> HttpResponse:
    form = bind(
        request, forms.StatusForm, instance=_part(StatusChange, pk, None), initial={"since": request.lab.today()}
    )
    return _part_page(request, form, status.change_status, Text("变更状态", "Change status"))


@allow(*STAFF)
def interim_check(request: Request, pk: int) -> HttpResponse:
    form = bind(
        request,
        forms.InterimCheckForm,
        instance=_part(InterimCheck, pk, None),
        initial={"checked_on": request.lab.today()},
    )
    return _part_page(request, form, status.record_interim_check, Text("期间核查", "Interim check"))
