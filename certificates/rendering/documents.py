"""A snapshot's documents: what each template is given, and how a stored one is read back."""

from __future__ import annotations

import io
from datetime import date, datetime, time
from typing import Any

import segno
from django.utils.safestring import SafeString, mark_safe

from certificates.models import FILES, Certificate, CopyKind, Document, DocumentKind
from certificates.rendering import dcc, pdf, signing
from certificates.snapshot import Snapshot
from common.errors import refuse
from common.files.storage import sha256
from common.text import Text
from records.cells import VERDICTS

COPY_OF = {DocumentKind.CERTIFICATE: CopyKind.CERTIFICATE, DocumentKind.RECORD: CopyKind.RECORD}
ORIGINAL_OF: dict[str, DocumentKind] = {copy: kind for kind, copy in COPY_OF.items()}
RAW_RECORD = Text("原始记录", "Raw Record")
DRAFT = Text("草稿", "Draft")
INTERVAL = Text(
    "复校时间间隔由使用单位根据实际使用情况决定。",
    "The user decides the interval to the next calibration from the instrument's use.",
)
SIGNERS = [
    Text("校准员", "Calibrated by"),
    Text("核验员", "Checked by"),
    Text("制表", "Author"),
    Text("审核", "Reviewer"),
]


def qr_code(address: str) -> SafeString:
    """One filled path, which stays sharp at any size."""
    matrix = segno.make(address, error="m", micro=False).matrix
    runs = []
    for y, line in enumerate(matrix):
        x = 0
        for gap_and_run in bytes(line).split(b"\0"):
            if gap_and_run:
                runs.append(f"M{x} {y}h{len(gap_and_run)}v1h-{len(gap_and_run)}z")
            x += len(gap_and_run) + 1
    size = len(matrix)
    return mark_safe(
        f'<svg class="qr" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}"><path d="{"".join(runs)}"/></svg>'
    )


def context_of(snapshot: Snapshot, kind: DocumentKind) -> tuple[str, dict[str, Any]]:
    """The template, and what it is given."""
    raw = kind == DocumentKind.RECORD
    on_cover = [text for part in (snapshot.sheet.customer, snapshot.sheet.instrument) for _, text in part]
    return "record" if raw else snapshot.sheet.document, {
        "title": RAW_RECORD if raw else snapshot.title,
        "number": snapshot.number or DRAFT.zh,
        "draft": not snapshot.number,
        "snapshot": snapshot,
        "sheet": snapshot.sheet,
        "lab": snapshot.lab,
        "verdicts": VERDICTS,
        "statements": [dcc.ONLY_THIS_ITEM, dcc.NO_PARTIAL_COPY, INTERVAL],
        "signers": SIGNERS,
        "crowded": sum(map(len, on_cover)) > 170 or len(snapshot.lab.name) > 14,
        "qr": qr_code(snapshot.verification_url) if snapshot.verification_url and not raw else "",
    }


def _attached(xml: bytes, issued_on: date) -> Any:
    moment = datetime.combine(issued_on, time())
    return pdf.engine().Attachment(
        string=xml,
        name="dcc.xml",
        description="Digital Calibration Certificate",
        created=moment,
        modified=moment,
        relationship="Alternative",
    )


def unsigned_pdf(snapshot: Snapshot, kind: DocumentKind) -> bytes:
    attachments = []
    if kind == DocumentKind.CERTIFICATE and snapshot.issued_on:
        attachments.append(_attached(dcc.build(snapshot), snapshot.issued_on))
    return pdf.render(*context_of(snapshot, kind), images=snapshot.images, attachments=attachments)


def produce(snapshot: Snapshot, kind: DocumentKind) -> bytes:
    return (
        dcc.build(snapshot)
        if kind == DocumentKind.DCC
        else signing.sign(unsigned_pdf(snapshot, kind), snapshot.lab.name)
    )


def _embedded_dcc(content: bytes) -> bytes:
    from pyhanko.pdf_utils.reader import PdfFileReader

    associated_files = PdfFileReader(io.BytesIO(content)).root["/AF"]
    return associated_files[0]["/EF"]["/F"].data


def produce_copy(certificate: Certificate, kind: DocumentKind) -> bytes:
    """It carries the DCC that the issued file carries, not one that today's code would build."""
    original, _, _ = stored(certificate, kind)
    snapshot = certificate.facts
    template, context = context_of(snapshot, kind)
    context["copy_of"] = {"name": certificate.number + _ending(kind), "digest": sha256(original)}
    if certificate.status != "valid":  # The lab's fresh signature must not seem to vouch for it.
        context["no_longer_valid"] = certificate.badge.words
    attachments = (
        [_attached(_embedded_dcc(original), certificate.issued_on)] if kind == DocumentKind.CERTIFICATE else []
    )
    content = pdf.render(template, context, images=snapshot.images, attachments=attachments, more_styles=["copy.css"])
    return signing.sign(content, snapshot.lab.name)


def _ending(kind: DocumentKind | CopyKind) -> str:
    """Of the file's name, after the number."""
    if kind in ORIGINAL_OF:
        return f"{_ending(ORIGINAL_OF[kind]).removesuffix('.pdf')}-{Text('副本', 'copy')}.pdf"
    return ".pdf" if kind == DocumentKind.CERTIFICATE else f"-{FILES[kind][0]}"


def stored(certificate: Certificate, kind: DocumentKind | CopyKind) -> tuple[bytes, str, str]:
    """The issued bytes, a file name and the media type. A damaged file is never handed out."""
    document = Document.objects.get(certificate=certificate, kind=kind)
    if not document.digest:
        raise refuse(
            "证书 {number} 的文件还在生成，请稍后再试。",
            "The file of {number} is still being made; try again shortly.",
            number=certificate.number,
        )
    content = document.path.read_bytes() if document.path.is_file() else b""
    if sha256(content) != document.digest:
        raise refuse(
            "证书 {number} 的文件缺失或已损坏，请实验室从备份恢复。",
            "The file of {number} is missing or damaged; the lab must restore it from a backup.",
            number=certificate.number,
        )
    _, media_type = FILES[kind]
    marked = "" if certificate.status == "valid" else f"({certificate.badge})"
    return content, f"{certificate.number}{marked}{_ending(kind)}", media_type
