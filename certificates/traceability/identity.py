"""Which instrument is which of the lab's standards, and which number is one of its certificates, however typed."""

from __future__ import annotations

import re
import unicodedata

from django.db.models import Q

from accounts.models import Lab
from certificates.models import Certificate, InHouseLink
from equipment.models import Customer, Instrument, Standard
from records.report import sheet

SEQUENCE_DIGITS = 9


def folded(text: str) -> str:
    """Without case, width, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def shares_number(instrument: Instrument | sheet.PrintedInstrument, standard: Standard) -> bool:
    number = folded(standard.number)
    return bool(number) and number in map(folded, (instrument.serial_number, instrument.management_number))


def _naming_lab(names: list[str], lab: Lab) -> list[str]:
    own = [folded(name) for name in (lab.name, lab.name_en) if folded(name)]
    return [name for name in names if any(one in folded(name) for one in own)]


def names_lab(name: str, lab: Lab) -> bool:
    return bool(_naming_lab([name], lab))


def is_the_standard(instrument: Instrument, standard: Standard, lab: Lab) -> bool:
    if shares_number(instrument, standard) and names_lab(instrument.customer.name, lab):
        return True
    return InHouseLink.objects.filter(
        certificate__instrument=instrument, standard_certificate__standard=standard
    ).exists()


def standards_that_are(instrument: Instrument, lab: Lab) -> list[Standard]:
    if instrument.pk is None:  # the sample in a draft procedure's preview
        return []
    candidates = Standard.objects.all() if names_lab(instrument.customer.name, lab) else ()
    numbered = Q(pk__in=[one.pk for one in candidates if shares_number(instrument, one)])
    linked = Q(certificates__in_house__certificate__instrument=instrument)
    return list(Standard.objects.filter(linked | numbered).distinct())


def instruments_that_are(standard: Standard, lab: Lab) -> set[int]:
    """Their ids."""
    owners = _naming_lab(list(Customer.objects.values_list("name", flat=True)), lab)
    owned = Instrument.objects.filter(customer__name__in=owners).only("serial_number", "management_number")
    links = InHouseLink.objects.filter(standard_certificate__standard=standard)
    linked = links.values_list("certificate__instrument", flat=True)
    return {*linked, *(one.pk for one in owned if shares_number(one, standard))}


def is_certificate_of(certificate: Certificate, standard: Standard) -> bool:
    """By the numbers that it prints, or by those that its instrument has been given since."""
    printed = certificate.facts.sheet.instrument
    return shares_number(printed, standard) or shares_number(certificate.instrument, standard)


def _sequences_in(number: str) -> set[int]:
    """Every figure that could be its place in a series, so that the database does most of the search."""
    return {
        int(digits[start : start + length])
        for digits in re.findall("[0-9]+", number)
        for start in range(len(digits))
        for length in range(1, SEQUENCE_DIGITS + 1)
    }


def certificate_numbered(typed: str) -> Certificate | None:
    exact = Certificate.objects.filter(number=typed.strip()).first()
    if exact:
        return exact
    number = folded(typed)
    candidates = Certificate.objects.filter(sequence__in=_sequences_in(number)).only("number")
    found = next((one.pk for one in candidates if folded(one.number) == number), None)
    return Certificate.objects.get(pk=found) if found else None
