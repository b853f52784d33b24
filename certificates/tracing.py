"""A standard's chain up to an institute, and the links in it that this lab made."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from django.db import models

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


def _is_of(certificate: Certificate, standard: Standard) -> bool:
    calibrated = certificate.facts.sheet.instrument
    return standard.number in (calibrated.serial_number, calibrated.management_number)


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
    if not _is_of(certificate, standard):
        raise refuse(
            "该证书的出厂编号和管理编号都不是 {number}。", "Neither the serial nor the management number on that certificate is {number}.",
            number=quoted(standard.number), at=("number",),
        )  # fmt: skip
    entry = StandardCertificate(
        standard=standard,
        number=certificate.number,
        issuer=certificate.facts.lab.name,
        valid_from=certificate.calibrated_on,
        valid_until=certificate.due_on,
    )
    return equipment.save_certificate(actor, entry)


def own_certificate(entry: StandardCertificate) -> Certificate | None:
    """This lab's certificate that an entry stands for, if that is not yet on file."""
    if entry.revoked or InHouseLink.objects.filter(standard_certificate=entry).exists():
        return None
    certificate = Certificate.objects.filter(number=entry.number).first()
    return certificate if certificate and _is_of(certificate, entry.standard) else None


@contextmanager
def watch_entries(actor: User | None, thing: models.Model) -> Iterator[None]:
    """A certificate of this lab is in-house also when someone types it in as if it came from outside."""
    yield
    if not isinstance(thing, StandardCertificate):
        return
    certificate = own_certificate(thing)
    if certificate:
        circles.require_independent(certificate, thing.standard)
        InHouseLink.objects.create(standard_certificate=thing, certificate=certificate)
