"""The one integrity check, behind both the `verify` command and its schedule."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from django.conf import settings
from django.db import connection

from accounts import audit
from accounts.models import Accreditation, AuditEntry, Lab, User
from certificates.models import Certificate, Document, Verification
from common.db import triggers
from common.files import storage
from common.text import Text, say
from equipment.models import StandardCertificate
from records.models import Attachment, Record, State
from records.report import fingerprint


def _named(path: Path) -> str:
    return path.relative_to(settings.DATA_DIR).as_posix()


def _file(path: Path, digest: str, of: str) -> Iterator[Text]:
    if not path.is_file():
        yield say("文件缺失：{path}（{of}）", "Missing file: {path} ({of})", path=_named(path), of=of)
    elif storage.sha256(path.read_bytes()) != digest:
        yield say("文件已被改动：{path}（{of}）", "Changed file: {path} ({of})", path=_named(path), of=of)


def _documents() -> Iterator[Text]:
    # Listed first: a file is written only after its row exists, so one issued meanwhile is not taken for a stray.
    present = {path for path in storage.folder("documents").rglob("*") if path.is_file()}
    for document in Document.objects.select_related("certificate").defer("certificate__snapshot").iterator():
        present.discard(document.path)
        if document.digest:
            yield from _file(document.path, document.digest, document.certificate.number)
    for path in sorted(present):
        yield say("多余的文件：{path}", "Stray file: {path}", path=_named(path))


def _certificates(images: dict[str, str]) -> Iterator[Text]:
    last: tuple[str, int] = ("", 0)
    for certificate in Certificate.objects.order_by("series", "sequence", "revision").iterator(chunk_size=100):
        number = certificate.number
        # Read before the trail: a document's digest and its entry are committed together.
        digests = [
            certificate.snapshot_digest,
            *certificate.documents.exclude(digest="").values_list("digest", flat=True),
        ]
        trail = "".join(AuditEntry.objects.filter(subject=audit.subject_of(certificate)).values_list("body", flat=True))
        if storage.sha256(certificate.snapshot) != certificate.snapshot_digest or certificate.facts.number != number:
            yield say("证书 {number} 的快照已被改动。", "The snapshot of {number} was changed.", number=number)
        else:
            images |= dict.fromkeys(certificate.facts.images, number)
        if any(digest not in trail for digest in digests):
            yield say(
                "证书 {number} 的哈希与审计追踪不符。",
                "A hash of {number} is not the one in the audit trail.",
                number=number,
            )
        if certificate.series == last[0] and certificate.sequence > last[1] + 1:
            yield say("证书 {number} 之前有空号。", "A number is missing before {number}.", number=number)
        last = (certificate.series, certificate.sequence)


def _records() -> Iterator[Text]:
    approved = Record.objects.filter(state=State.APPROVED)
    for record in approved.filter(certificate=None):
        yield say(
            "已批准的记录 {record} 没有证书。", "The approved record {record} has no certificate.", record=str(record)
        )
    for record in approved.prefetch_related("rows").iterator(chunk_size=100):
        as_approved = audit.history(record).filter(body__contains=storage.sha256(record.frozen)).exists()
        if not as_approved or json.loads(record.frozen)["rows"] != fingerprint.rows_digest(record.rows.all()):
            yield say(
                "记录 {record} 的读数在批准后被改动。",
                "The readings of {record} changed after approval.",
                record=str(record),
            )


def damage() -> Iterator[Text]:
    yield from _documents()
    lab = Lab.get()
    uploads = dict.fromkeys([lab.logo, lab.seal, lab.accreditation_mark], lab.name)
    uploads |= dict(Accreditation.objects.values_list("mark", "number"))
    uploads |= dict(User.objects.values_list("signature", "name"))
    uploads |= dict(StandardCertificate.objects.values_list("scan", "number"))
    uploads |= dict(Attachment.objects.values_list("digest", "name"))
    yield from _certificates(uploads)
    for digest, of in uploads.items():
        if digest:
            yield from _file(storage.stored_path(digest), digest, of)
    yield from _records()
    yield from audit.breaks()
    for name in triggers.missing(connection, triggers.declared()):
        yield say(
            "数据库触发器 {name} 缺失或已停用。", "The database trigger {name} is missing or disabled.", name=name
        )


def verify(started: int | None = None) -> list[Text]:
    """The outcome is kept, so that the status page and the home page can show it."""
    found = list(damage())
    Verification(pk=started, damage=[asdict(text) for text in found[:200]]).save()
    return found


def last_damage() -> tuple[Verification | None, list[Text]]:
    last = Verification.objects.filter(damage__isnull=False).order_by("-pk").first()
    return last, [Text(**text) for text in (last and last.damage) or ()]
