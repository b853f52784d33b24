"""Traceability both ways: a standard's chain up to an institute, and everything that leaned on it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, Role, User
from certificates.models import Certificate, InHouseLink, Recall, RecallDecision
from common.errors import located, refuse
from common.text import Text, quoted, say
from common.transactions import writing
from equipment import services as equipment
from equipment.models import Standard, StandardCertificate
from procedures.soundness import known
from records.models import Record, State


@dataclass(frozen=True)
class Link:
    standard: Standard
    certificate: StandardCertificate | None
    in_house: Certificate | None
    above: list[Link]


def chain(standard: Standard, day: date, below: frozenset[int] = frozenset()) -> Link:
    """Each step is the certificate that was valid when the step below it was calibrated."""
    certificate = standard.certificate_on(day)
    link = InHouseLink.objects.filter(standard_certificate=certificate).first() if certificate else None
    if link is None or link.pk in below:
        return Link(standard, certificate, None, [])
    own = link.certificate
    used = equipment.standards_in_full().filter(uses__record=own.record_id).order_by("number")
    return Link(standard, certificate, own, [chain(one, own.calibrated_on, below | {link.pk}) for one in used])


@writing()
def link_in_house(actor: User, standard: Standard, number: str) -> StandardCertificate:
    """Enters one of this lab's own certificates in a standard's history."""
    require(actor, *STAFF)
    certificate = Certificate.objects.filter(number=number.strip()).first()
    if certificate is None or certificate.status != "valid":
        raise refuse(
            "{number} 不是本实验室的有效证书。",
            "{number} is not a valid certificate of this lab.",
            number=quoted(number),
            at=("number",),
        )
    calibrated = certificate.facts.sheet.instrument
    if standard.number not in (calibrated.serial_number, calibrated.management_number):
        raise refuse(
            "该证书的出厂编号和管理编号都不是 {number}。", "Neither the serial nor the management number on that certificate is {number}.",
            number=quoted(standard.number), at=("number",),
        )  # fmt: skip
    if certificate.record.standard_uses.filter(standard=standard).exists():
        raise refuse("标准器不能用它自己来校准。", "A standard cannot be calibrated against itself.", at=("number",))
    entry = StandardCertificate(
        standard=standard,
        number=certificate.number,
        issuer=certificate.facts.lab.name,
        valid_from=certificate.calibrated_on,
        valid_until=certificate.due_on,
    )
    InHouseLink.objects.create(standard_certificate=equipment.save_certificate(actor, entry), certificate=certificate)
    return entry


@dataclass
class Affected:
    record: Record
    through: list[Standard]  # the in-house standards between it and the one recalled
    decision: RecallDecision | None = None

    @property
    def pk(self) -> int:
        return self.record.pk

    @property
    def certificate(self) -> Certificate | None:
        return getattr(self.record, "certificate", None)


def _users(standard: Standard, since: date, until: date) -> list[Record]:
    records = Record.objects.filter(standard_uses__standard=standard, calibrated_on__range=(since, until)).exclude(
        state=State.VOID
    )
    records = records.select_related("instrument__customer", "certificate__withdrawal", "certificate__replacement")
    return list(
        records.defer("frozen", "certificate__snapshot", "certificate__replacement__snapshot").order_by(
            "calibrated_on", "pk"
        )
    )


def affected(recall: Recall) -> list[Affected]:
    """A standard calibrated against a bad one carries the fault for as long as that certificate served."""
    found = {record.pk: Affected(record, []) for record in _users(recall.standard, recall.since, recall.until)}
    links: dict[int, list[StandardCertificate]] = {}
    for link in InHouseLink.objects.select_related("certificate", "standard_certificate__standard"):
        links.setdefault(link.certificate.record_id, []).append(link.standard_certificate)
    queue = list(found.values())
    for one in queue:
        for entry in links.get(one.record.pk, ()):
            for record in _users(entry.standard, entry.valid_from, entry.valid_until):
                if record.pk not in found and _rested_on(record, entry):
                    found[record.pk] = Affected(record, [*one.through, entry.standard])
                    queue.append(found[record.pk])
    for decision in recall.decisions.filter(Q(record__in=found) if len(found) < 500 else Q()).select_related("by"):
        if decision.record_id in found:
            found[decision.record_id].decision = decision
    return list(found.values())


def _rested_on(record: Record, entry: StandardCertificate) -> bool:
    """A newer certificate from elsewhere may have taken over before this one ran out."""
    if certificate := getattr(record, "certificate", None):
        return any(standard.certificate == entry.number for standard in certificate.facts.sheet.standards)
    return entry.standard.certificate_on(record.calibrated_on or entry.valid_from) in (entry, None)


def open_recall(actor: User, recall: Recall) -> Recall:
    require(actor, Role.MANAGER, Role.REVIEWER)
    if recall.until < recall.since:
        raise refuse("截止日期不能早于起始日期。", "It cannot end before it starts.", at=("until",))
    return audit.save(actor, recall, Text("发起追溯调查", "Opened a recall"))


@writing()
def decide(actor: User, recall: Recall, record_ids: list[int], decision: str, note: str) -> None:
    require(actor, Role.MANAGER, Role.REVIEWER)
    with located("decision"):
        known(decision, RecallDecision.WORDINGS["decision"])
    concerned = {one.record.pk: one for one in affected(recall)}
    if not record_ids or not set(record_ids) <= concerned.keys():
        raise refuse("请从列表中勾选记录。", "Tick records from the list.")
    for one in (concerned[pk] for pk in set(record_ids)):
        entry = one.decision or RecallDecision(recall=recall, record=one.record)
        entry.decision, entry.note, entry.by = decision, note, actor
        audit.save(
            actor, entry, say("对 {record} 的处置", "Decision on {record}", record=str(one.record)), under=recall
        )
