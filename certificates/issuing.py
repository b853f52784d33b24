"""Issuing, replacing and withdrawing certificates."""

from __future__ import annotations

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from accounts import audit, passwords
from accounts.models import Lab, User
from certificates import differences, numbering
from certificates.models import Certificate, Document, DocumentKind, Numbering, Withdrawal, unguessable
from certificates.rendering import pending
from certificates.snapshot import Laboratory, Replaces, Signature, Snapshot
from certificates.traceability import identity, in_house, recalls
from common.db import search
from common.db.background import after_commit
from common.db.transactions import writing
from common.errors import refuse
from common.files.storage import canonical, sha256
from common.text import Text, say
from common.typography import fonts
from equipment import services as equipment
from equipment.models import StandardCertificate
from procedures.authorisations import require_authorised
from records.checking import reasons, scope
from records.checking.findings import Assessment
from records.entry import creation
from records.models import Record, State
from records.report import build
from records.report.sheet import Sheet
from records.review import signatures, workflow

# Not as outer joins that come out null, which PostgreSQL takes to be rare.
VALID = Q(
    ~Exists(Withdrawal.objects.filter(certificate=OuterRef("pk"))),
    ~Exists(Certificate.objects.filter(replaces=OuterRef("pk"))),
)


def certificates_for(user: User) -> QuerySet[Certificate]:
    every = Certificate.objects.all()
    return every if user.is_staff else every.filter(customer=equipment.customers_for(user).first())


def _signature(lab: Lab, person: User | None, at: datetime | None) -> Signature | None:
    return (
        Signature(name=person.name, post=person.post, image=person.signature, on=lab.day_of(at))
        if person and at
        else None
    )


def laboratory(lab: Lab, mark: scope.AccreditationMark | None = None) -> Laboratory:
    """With `mark`, that takes the place of today's accreditation."""
    facts = {name: getattr(lab, name) for name in Laboratory.model_fields}
    if mark:
        facts |= {"accreditation_number": mark.number, "accreditation_mark": mark.image}
    return Laboratory(**facts)


def _snapshot(
    lab: Lab, record: Record, sheet: Sheet, number: str, approver: Signature | None = None, code: str = ""
) -> Snapshot:
    issuer = laboratory(lab, scope.mark_for(lab, sheet.specification.designation, sheet.calibrated_on or lab.today()))
    replaces = None
    if record.replaces:
        old = record.replaces.certificate.facts
        changes = differences.between(old.lab, old.sheet, issuer, sheet)
        replaces = Replaces(number=old.number, reason=record.replacement_reason, changes=changes)
    return Snapshot(
        number=number,
        issued_on=approver.on if approver else None,
        lab=issuer,
        sheet=sheet,
        technician=None if record.is_editable else _signature(lab, record.technician, record.submitted_at),
        checker=_signature(lab, record.checker, record.checked_at),
        approver=approver,
        verification_url=lab.site_url + reverse("verify", args=[code]) if lab.site_url and code else "",
        replaces=replaces,
    )


def draft_snapshot(record: Record) -> Snapshot:
    """For a preview: no number is used, and no seal or signature image appears."""
    snapshot = _snapshot(Lab.get(), record, build.sheet_of(Assessment(record)), "")
    unsigned = {
        name: one.model_copy(update={"image": ""})
        for name in ("technician", "checker")
        if (one := getattr(snapshot, name))
    }
    return snapshot.model_copy(update={"lab": snapshot.lab.model_copy(update={"seal": ""}), **unsigned})


def _require_valid(certificate: Certificate) -> None:
    fresh = Certificate.objects.get(pk=certificate.pk)
    if fresh.status != "valid":
        raise refuse(
            "证书 {number} {status}。",
            'Certificate {number} is "{status}".',
            number=fresh.number,
            status=fresh.badge.words,
        )


def _update_due_date(actor: User, certificate: Certificate) -> None:
    """Of each procedure's latest valid certificate, the one that runs out first."""
    valid = certificate.instrument.certificates.filter(VALID).order_by("calibrated_on", "pk")
    latest = dict(valid.values_list("procedure", "due_on"))
    equipment.set_due_date(actor, certificate.instrument, min(latest.values(), default=None))


def _retire(actor: User, certificate: Certificate) -> None:
    """A standard of the lab's own loses its traceability with the certificate it rested on."""
    for resting in StandardCertificate.objects.filter(in_house__certificate=certificate):
        resting.revoked = True
        equipment.save_certificate(actor, resting)


def _issue(actor: User, record: Record, sheet: Sheet) -> Certificate:
    lab, now, code = Lab.get(), timezone.now(), unguessable()
    if not lab.name or not lab.address:
        raise refuse(
            "请管理员先在设置中填写实验室名称和地址。",
            "A manager must first give the lab's name and address in the settings.",
        )
    if original := record.replaces.certificate if record.replaces else None:
        _require_valid(original)
        series, sequence, revision = original.series, original.sequence, original.revision + 1
        number = f"{original.number.removesuffix(f'-R{original.revision}')}-R{revision}"
    else:
        (number, series, sequence), revision = numbering.next_number(Numbering.get(), lab.day_of(now)), 0
    text = canonical(_snapshot(lab, record, sheet, number, _signature(lab, actor, now), code).model_dump(mode="json"))
    if why := fonts.unprintable(text):
        raise fonts.CHARACTERS_PRINT.refusal(why)
    assert sheet.calibrated_on and sheet.due_on  # A sound record has its date.
    certificate = Certificate.objects.create(
        record=record,
        customer=record.customer,
        instrument=record.instrument,
        number=number,
        series=series,
        sequence=sequence,
        revision=revision,
        replaces=original,
        code=code,
        procedure=record.procedure.key,
        calibrated_on=sheet.calibrated_on,
        issued_on=lab.day_of(now),
        due_on=sheet.due_on,
        snapshot=text,
        snapshot_digest=sha256(text),
    )
    Document.objects.bulk_create(Document(certificate=certificate, kind=kind) for kind in DocumentKind)
    search.index(certificate)
    audit.log(
        actor,
        Text("签发", "Issued"),
        certificate,
        [audit.Change(Text("快照 SHA-256", "Snapshot SHA-256"), "", sha256(text))],
    )
    if original:
        audit.log(
            actor,
            say("被 {number} 替换", "Replaced by {number}", number=number),
            original,
            reason=record.replacement_reason,
        )
        _retire(actor, original)
    _update_due_date(actor, certificate)
    for standard in identity.standards_that_are(record.instrument, lab):
        in_house.recall_if_outside(actor, certificate, standard)
    recalls.close_settled(actor)
    return certificate


def approve(actor: User, record: Record, seen: str, password: str) -> Certificate:
    """One transaction takes the number and freezes the snapshot. Approving twice gives the same certificate."""
    signatures.require_signer(actor, record, "sign")
    passwords.confirm_signature(actor, password)
    with writing():
        if existing := Certificate.objects.filter(record=record).first():
            return existing
        certificate = _issue(actor, record, workflow.freeze(actor, record, seen))
        after_commit(pending.render_documents, certificate.pk)
    return certificate


@writing()
def start_replacement(actor: User, certificate: Certificate, reason: str) -> Record:
    _require_valid(certificate)
    if open_one := certificate.record.corrections.exclude(state=State.VOID).first():
        raise refuse(
            "更正记录 {record} 已在进行中。", "The correction {record} is already under way.", record=str(open_one)
        )
    correction = creation.open_correction(actor, certificate.record, workflow.written(reason))
    reasons.inherit(correction, certificate.record, Assessment(correction).deviations)
    return correction


def withdraw(actor: User, certificate: Certificate, reason: str, password: str) -> None:
    require_authorised(actor, "sign", certificate.record.procedure.definition, Lab.get().today())
    reason = workflow.written(reason)
    passwords.confirm_signature(actor, password)
    with writing():
        _require_valid(certificate)
        Withdrawal.objects.create(certificate=certificate, reason=reason, by=actor)
        audit.log(actor, Text("撤销", "Withdrew it"), certificate, reason=reason)
        _retire(actor, certificate)
        _update_due_date(actor, certificate)
        recalls.close_settled(actor)
