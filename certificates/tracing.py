"""A standard's chain up to an institute, and the links in it that this lab made."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from accounts.access import require
from accounts.models import STAFF, User
from certificates.models import Certificate, InHouseLink
from certificates.traceability import circles
from certificates.traceability.recalls import Affected as Affected
from certificates.traceability.recalls import affected as affected
from certificates.traceability.recalls import decide as decide
from certificates.traceability.recalls import open_recall as open_recall
from common.errors import refuse
from common.text import quoted
from common.transactions import writing
from equipment import services as equipment
from equipment.models import Standard, StandardCertificate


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
    circles.require_independent(certificate, standard)
    entry = StandardCertificate(
        standard=standard,
        number=certificate.number,
        issuer=certificate.facts.lab.name,
        valid_from=certificate.calibrated_on,
        valid_until=certificate.due_on,
    )
    InHouseLink.objects.create(standard_certificate=equipment.save_certificate(actor, entry), certificate=certificate)
    return entry
