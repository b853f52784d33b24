"""Readable copies of the issued PDFs that some readers cannot show. Each is made when it is first asked for."""

from __future__ import annotations

from certificates.delivery import font_fault
from certificates.models import Certificate, Document, DocumentKind
from certificates.rendering import issued_files, pending
from common.db.transactions import writing
from common.errors import Refusal
from common.text import Text

_NEEDS_NO_COPY = Text(
    "{number} 的文件在各种阅读器中都能正常显示，不需要副本。请下载签发的文件。",
    "Every reader shows the file of {number}, so it needs no copy. Download the issued file.",
)


def is_needed(certificate: Certificate, kind: DocumentKind = DocumentKind.CERTIFICATE) -> bool:
    """It costs no query, so a list may ask for every row."""
    return font_fault.is_in_file(Document(certificate=certificate, kind=kind).path)


def is_ready(certificate: Certificate, kind: DocumentKind) -> bool:
    return certificate.documents.filter(kind=issued_files.COPY_OF[kind]).exclude(digest="").exists()


def order(certificate: Certificate, kind: DocumentKind) -> None:
    """The copy is then pending like any document, so the sweep makes it if nothing else does."""
    original, _, _ = issued_files.read_issued(certificate, kind)
    if not font_fault.is_in(original):
        raise Refusal(_NEEDS_NO_COPY.format(number=certificate.number))
    with writing():
        Document.objects.get_or_create(certificate=certificate, kind=issued_files.COPY_OF[kind])


def fetch(certificate: Certificate, kind: DocumentKind) -> tuple[bytes, str, str]:
    """The copy of this kind of document, as `issued_files.read_issued` gives it."""
    if not is_ready(certificate, kind):
        order(certificate, kind)
        pending.render_documents(certificate.pk)  # Here and now, since someone is waiting for it.
    return issued_files.read_issued(certificate, issued_files.COPY_OF[kind])
