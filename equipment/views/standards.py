"""Reference standards. A standard's own page shows its chain of certificates, so it lives with them."""

from __future__ import annotations

from collections.abc import Callable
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
from equipment import forms, import_kinds, listing, ranges, search, services, status
from equipment.models import InterimCheck, Standard, StandardCertificate, StandardRange, StatusChange
from equipment.views.customers import IMPORT
from procedures import statement_input


@allow(*STAFF)
def standards(request: Request) -> HttpResponse:
    title = Text("标准器", "Reference standards")
    by_number = services.standards_in_full().order_by("number")
    if "export" in request.GET:  # In the import's columns, which are not the list's.
        matches = by_number.filter(search.standards(search_words(request)))
        headings = list(import_kinds.KINDS["standards"].labels.values())
        return spreadsheets.download(str(title), headings, import_kinds.standard_rows(matches))
    return list_page(
        request,
        by_number,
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
    on_file = get_object_or_404(Standard, pk=pk) if pk else None
    form = bind(request, forms.StandardForm, instance=on_file)
    title = Text("修改标准器", "Edit standard") if on_file else Text("登记标准器", "New standard")

    def save(_: object) -> Standard:
        return services.save_standard(request.user, form.instance)

    return form_page(request, form, save, title=title, back=on_file or "standards")


def _part_of_standard(model: Any, standard_pk: int, part_pk: int | None = None) -> Any:
    """One of a standard's certificates, ranges, checks or changes of status: a new one, unless its key is given."""
    standard = get_object_or_404(Standard, pk=standard_pk)
    if part_pk:
        return get_object_or_404(model, pk=part_pk, standard=standard)
    return model(standard=standard)


def _part_page(
    request: Request, form: Any, save: Callable[[User, Any], object], title: Text, template: str = "common/form.html"
) -> HttpResponse:
    def act(_: object) -> None:
        save(request.user, form.instance)

    standard = form.instance.standard
    return form_page(request, form, act, title=title + f" · {standard}", back=standard, template=template)


@allow(*STAFF)
def certificate_edit(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    form = bind(request, forms.CertificateForm, instance=_part_of_standard(StandardCertificate, pk, part))

    def save(actor: User, certificate: StandardCertificate) -> None:
        upload = form.cleaned_data["scan"]
        scan = uploads.content_of(upload) if upload else None
        services.save_certificate(actor, certificate, scan)

    return _part_page(request, form, save, Text("溯源证书", "Certificate"))


@allow(*STAFF)
def certificate_scan(request: Request, pk: int, part: int) -> HttpResponse:
    certificate = _part_of_standard(StandardCertificate, pk, part)
    if not certificate.scan:
        raise Http404
    _, extension = certificate.scan_type.split("/")
    name = f"{certificate.number}.{extension}"
    return downloads.download(storage.fetch(certificate.scan), name, certificate.scan_type)


@allow(*STAFF)
def range_edit(request: Request, pk: int, part: int | None = None) -> HttpResponse:
    form = bind(request, forms.RangeForm, instance=_part_of_standard(StandardRange, pk, part))
    title = Text("功能和量程", "Function and range")
    return _part_page(request, form, ranges.save_range, title, "equipment/range.html")


@allow(*STAFF)
def range_said_back(request: Request) -> HttpResponse:
    return statement_input.said_back_response(request, forms.understanding_of_typed(request.GET))


@allow(*STAFF)
@require_POST
def range_remove(request: Request, pk: int, part: int) -> HttpResponse:
    standard_range = _part_of_standard(StandardRange, pk, part)
    ranges.remove_range(request.user, standard_range)
    return redirect(standard_range.standard)


@allow(*STAFF)
def status_change(request: Request, pk: int) -> HttpResponse:
    change = _part_of_standard(StatusChange, pk)
    form = bind(request, forms.StatusForm, instance=change, initial={"since": request.lab.today()})
    return _part_page(request, form, status.change_status, Text("变更状态", "Change status"))


@allow(*STAFF)
def interim_check(request: Request, pk: int) -> HttpResponse:
    check = _part_of_standard(InterimCheck, pk)
    form = bind(request, forms.InterimCheckForm, instance=check, initial={"checked_on": request.lab.today()})
    return _part_page(request, form, status.record_interim_check, Text("期间核查", "Interim check"))
