"""Rendering issued documents. Running it twice, or killing it half way, is harmless."""

from __future__ import annotations

import logging
from dataclasses import asdict
from datetime import timedelta

from celery import shared_task
from django.db.models import F

from accounts import audit
from accounts.models import Lab, User
from accounts.tasks import notify
from certificates import documents
from certificates.models import FILES, Certificate, Document, Kind
from common import storage
from common.background import after_commit
from common.errors import Refusal
from common.text import Text, as_text, say
from common.transactions import writing
from equipment.columns import DUE_SOON
from equipment.models import Customer, Instrument
from equipment.services import standards_in_full

logger = logging.getLogger(__name__)


def _addresses(customer: Customer) -> list[str]:
    return [customer.email, *customer.accounts.filter(user__is_active=True).values_list("user__email", flat=True)]


def _announce(certificate: Certificate) -> None:
    subject = say("证书 {number} 已签发", "Certificate {number} is issued", number=certificate.number)
    body = say(
        "{instrument} 的证书可以下载了。",
        "The certificate of {instrument} is ready to download.",
        instrument=str(certificate.instrument),
    )
    notify(f"issued:{certificate.pk}", _addresses(certificate.customer), subject, body, certificate.get_absolute_url())


@writing()
def _store(document: Document, content: bytes) -> None:
    """The file is written while the row is still pending, so whoever finishes second changes nothing."""
    pending, digest = Document.objects.filter(pk=document.pk, digest=""), storage.sha256(content)
    if pending.exists():
        storage.write(document.path, content)
        pending.update(digest=digest, error=None)
        change = audit.Change(as_text(f"{FILES[document.kind][0]} SHA-256"), "", digest)
        audit.log(None, Text("生成文件", "Rendered"), document.certificate, [change])
        if document.kind == Kind.CERTIFICATE:
            _announce(document.certificate)


def _produce(certificate: Certificate, kind: str) -> bytes:
    if kind in documents.ORIGINAL_OF:
        return documents.produce_copy(certificate, documents.ORIGINAL_OF[kind])
    return documents.produce(certificate.facts, Kind(kind))


@shared_task(acks_late=True, reject_on_worker_lost=True)
def render_documents(pk: int) -> None:
    certificate = Certificate.objects.get(pk=pk)
    for document in certificate.documents.filter(digest="").order_by("pk"):
        pending = Document.objects.filter(pk=document.pk, digest="")
        try:
            if pending.update(attempts=F("attempts") + 1):
                _store(document, _produce(certificate, document.kind))
        except Refusal as refusal:
            pending.update(error=asdict(refusal.message))
        except Exception as error:  # Any failure must reach the status page, and the sweep tries again.
            logger.exception("Could not render %s of %s", document.kind, certificate.number)
            pending.update(error=asdict(as_text(f"{type(error).__name__}: {error}")))


def render_pending() -> None:
    for pk in Document.objects.filter(digest="").values_list("certificate", flat=True).distinct():
        after_commit(render_documents, pk)


def remind_of_due_dates() -> None:
    today = Lab.get().today()
    soon, subject = (today - timedelta(days=7), today + DUE_SOON), Text("{name} 即将到期", "{name} is falling due")
    body = Text("{name} 的校准有效期至 {day}。", "The calibration of {name} runs until {day}.")
    for one in Instrument.objects.filter(due_on__range=soon, retired=False).select_related("customer"):
        about = {"name": str(one), "day": one.due_on}
        notify(
            f"due:{one.pk}:{one.due_on}",
            _addresses(one.customer),
            subject.format(**about),
            body.format(**about),
            "/portal/instruments/",
        )
    managers = list(User.objects.filter(is_manager=True, is_active=True).values_list("email", flat=True))
    for standard in standards_in_full():
        if (until := standard.valid_until) and soon[0] <= until <= soon[1] and standard.status_on(today) != "retired":
            about = {"name": str(standard), "day": until}
            notify(
                f"standard:{standard.pk}:{until}",
                managers,
                subject.format(**about),
                body.format(**about),
                standard.get_absolute_url(),
            )
