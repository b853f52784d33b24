"""Issued certificates: for staff, for their customer, and for whoever scans the QR code."""

from __future__ import annotations

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import Request, allow, public, require
from accounts.models import STAFF, Role
from certificates import forms, issuing, listing
from certificates.delivery import bundles, copies
from certificates.models import Certificate, CopyKind, DocumentKind
from certificates.rendering import documents
from common.errors import refuse
from common.files import downloads, storage, uploads
from common.text import Text
from common.web.forms import bind, form_page
from common.web.listing import list_page
from equipment import search
from equipment.listing import OWN_INSTRUMENTS
from equipment.services import instruments_for

MAX_BUNDLE = 200


def chosen_certificates(request: Request) -> list[Certificate]:
    ids = {int(pk) for pk in request.GET.getlist("chosen") if pk.isascii() and pk.isdigit() and len(pk) < 10}
    if not 0 < len(ids) <= MAX_BUNDLE:
        raise refuse("请先勾选 1 至 {n} 份证书。", "First tick from 1 to {n} certificates.", n=MAX_BUNDLE)
    found = list(issuing.certificates_for(request.user).filter(pk__in=ids).order_by("pk"))
    if len(found) != len(ids):
        raise Http404
    return found


@allow(*Role)
def certificates(request: Request) -> HttpResponse:
    shown = listing.COLUMNS if request.user.is_staff else listing.OWN
    return list_page(
        request,
        listing.certificates(request.user),
        [*shown, listing.DOWNLOAD],
        title=Text("证书", "Certificates"),
        search=listing.matching,
        filters=listing.FILTERS,
        exported=shown,
        template="certificates/list.html",
    )


@allow(Role.CUSTOMER)
def own_instruments(request: Request) -> HttpResponse:
    owned = instruments_for(request.user).order_by("-pk")
    return list_page(
        request, owned, OWN_INSTRUMENTS, title=Text("我的仪器", "My instruments"), search=search.instruments
    )


@allow(*Role)
def certificate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(issuing.certificates_for(request.user), pk=pk)
    context = {
        "title": found.number,
        "certificate": found,
        "snapshot": found.facts,
        "documents": {document.kind: document for document in found.documents.all()},
        "needs_copy": {kind.value: copies.is_needed(found, kind) for kind in documents.COPY_OF},
        "correction": found.record.corrections.exclude(state__in=("void", "approved")).first(),
        "history": audit.history(found),
    }
    return render(request, "certificates/certificate.html", context)


def _certificate_with(request: Request, pk: int, kind: str) -> Certificate:
    found = get_object_or_404(issuing.certificates_for(request.user), pk=pk)
    if kind == DocumentKind.RECORD:
        require(request.user, *STAFF)
    return found


@allow(*Role)
def download(request: Request, pk: int, kind: str) -> HttpResponse:
    return downloads.download(*documents.stored(_certificate_with(request, pk, kind), DocumentKind(kind)))


@allow(*Role)
def copy(request: Request, pk: int, kind: str) -> HttpResponse:
    return downloads.download(*copies.fetch(_certificate_with(request, pk, kind), DocumentKind(kind)))


@allow(*Role)
def bundle(request: Request) -> HttpResponse:
    content = bundles.zip_of(chosen_certificates(request))
    return downloads.download(content, f"{Text('证书', 'certificates')}.zip", "application/zip")


@public
def verify(request: Request, code: str) -> HttpResponse:
    found, form = get_object_or_404(Certificate, code=code), bind(request, forms.CompareForm)
    context = {"title": Text("证书查验", "Certificate check"), "certificate": found, "snapshot": found.facts}

    def compare(data: dict[str, object]) -> HttpResponse:
        digest = storage.sha256(uploads.content_of(form.cleaned_data["file"]))
        kinds = set(found.documents.filter(digest=digest).values_list("kind", flat=True))
        outcome = {
            "compared": True,
            "same": DocumentKind.CERTIFICATE in kinds,
            "is_copy": CopyKind.CERTIFICATE in kinds,
            "needs_copy": copies.is_needed(found),
        }
        return render(request, "certificates/verify.html", {**context, **outcome, "form": forms.CompareForm()})

    return form_page(request, form, compare, done=None, template="certificates/verify.html", **context)  # type: ignore[arg-type]
