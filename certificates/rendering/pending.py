"""Rendering issued documents. Running it twice, or killing it half way, is harmless."""

from __future__ import annotations

import logging
from dataclasses import asdict

from celery import shared_task
from django.db.models import F

from accounts import audit
from certificates.mail import announce_issue
from certificates.models import FILES, Certificate, Document, DocumentKind
from certificates.rendering import documents
from common.db.background import after_commit
from common.db.transactions import writing
from common.errors import Refusal
from common.files import storage
from common.text import Text, as_text

logger = logging.getLogger(__name__)


@writing()
def _store(document: Document, content: bytes) -> None:
    """The file is written while the row is still pending, so whoever finishes second changes nothing."""
    pending, digest = Document.objects.filter(pk=document.pk, digest=""), storage.sha256(content)
    if pending.exists():
        storage.write(document.path, content)
        pending.update(digest=digest, error=None)
        change = audit.Change(as_text(f"{FILES[document.kind][0]} SHA-256"), "", digest)
        audit.log(None, Text("生成文件", "Rendered"), document.certificate, [change])
        if document.kind == DocumentKind.CERTIFICATE:
            announce_issue(document.certificate)


def _produce(certificate: Certificate, kind: str) -> bytes:
    if kind in documents.ORIGINAL_OF:
        return documents.produce_copy(certificate, documents.ORIGINAL_OF[kind])
    return documents.produce(certificate.facts, DocumentKind(kind))


# Messages already in a queue carry this name.
@shared_task(name="certificates.tasks.render_documents", acks_late=True, reject_on_worker_lost=True)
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
