"""Every standard that a record rests on: those that it used, and those behind their in-house certificates."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from certificates.models import Certificate, InHouseLink
from equipment.models import Standard, StandardCertificate
from equipment.services import standards_in_full
from records.models import Record


@dataclass(frozen=True)
class Reliance:
    standard: Standard
    day: date
    entry: StandardCertificate | None  # the standard's certificate on that day
    in_house: Certificate | None  # the certificate behind `entry`, where this lab issued it
    # From the record in question up to the one that used this standard.
    records: tuple[Record, ...]
    # The standard that the record in question used itself.
    through: Standard

    @property
    def is_direct(self) -> bool:
        return len(self.records) == 1


def entry_behind(record: Record, standard: Standard, day: date) -> StandardCertificate | None:
    """The standard's certificate that an issued record printed, or else the one valid on its day."""
    issued = getattr(record, "certificate", None)
    printed_standards = issued.facts.sheet.standards if issued else []
    printed_numbers = {printed.certificate for printed in printed_standards}
    for entry in standard.certificates.all():
        if entry.number in printed_numbers:
            return entry
    return standard.certificate_on(day)


def standards_used(record: Record) -> Iterable[Standard]:
    return standards_in_full().filter(uses__record=record).order_by("number")


def _reliance(standard: Standard, day: date, records: tuple[Record, ...], through: Standard) -> Reliance:
    entry = entry_behind(records[-1], standard, day)
    link = InHouseLink.objects.filter(standard_certificate=entry).first() if entry else None
    in_house = link.certificate if link else None
    return Reliance(standard, day, entry, in_house, records, through)


def reliances(record: Record, standards: Iterable[Standard], day: date) -> list[Reliance]:
    queue = [_reliance(standard, day, records=(record,), through=standard) for standard in standards]
    followed = set()
    for lower in queue:  # It grows as the chain is followed up.
        certificate = lower.in_house
        if certificate is None or (lower.through, certificate) in followed:
            continue
        followed.add((lower.through, certificate))
        records = (*lower.records, certificate.record)
        for standard in standards_used(certificate.record):
            queue.append(_reliance(standard, certificate.calibrated_on, records, lower.through))
    return queue


def reliances_behind(certificate: Certificate) -> list[Reliance]:
    return reliances(certificate.record, standards_used(certificate.record), certificate.calibrated_on)
