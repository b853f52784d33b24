"""Which instrument is which of the lab's standards, and which number is one of its certificates, however typed."""

from __future__ import annotations

import re
import unicodedata

from django.db.models import Q

from accounts.models import Lab
from certificates.models import Certificate, InHouseLink
from equipment.models import Customer, Instrument, Standard
from records.report import sheet

# The most that a certificate's place in its series can have.
SEQUENCE_DIGITS = 9


def fold_spelling(text: str) -> str:
    """Without case, width, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def shares_number(instrument: Instrument | sheet.PrintedInstrument, standard: Standard) -> bool:
    number = fold_spelling(standard.number)
    if not number:
        return False
    return number == fold_spelling(instrument.serial_number) or number == fold_spelling(instrument.management_number)


def _folded_names(lab: Lab) -> list[str]:
    names = [fold_spelling(lab.name), fold_spelling(lab.name_en)]
    return [name for name in names if name]


def _contains_any(name: str, folded_names: list[str]) -> bool:
    name = fold_spelling(name)
    return any(part in name for part in folded_names)


def mentions_lab(name: str, lab: Lab) -> bool:
    return _contains_any(name, _folded_names(lab))


def is_the_standard(instrument: Instrument, standard: Standard, lab: Lab) -> bool:
    if shares_number(instrument, standard) and mentions_lab(instrument.customer.name, lab):
        return True
    links = InHouseLink.objects.filter(certificate__instrument=instrument, standard_certificate__standard=standard)
    return links.exists()


def standards_that_are(instrument: Instrument, lab: Lab) -> list[Standard]:
    if instrument.pk is None:  # the sample in a draft procedure's preview
        return []
    same_number = []
    if mentions_lab(instrument.customer.name, lab):
        same_number = [standard.pk for standard in Standard.objects.all() if shares_number(instrument, standard)]
    is_linked = Q(certificates__in_house__certificate__instrument=instrument)
    return list(Standard.objects.filter(is_linked | Q(pk__in=same_number)).distinct())


def instrument_ids_of(standard: Standard, lab: Lab) -> set[int]:
    """Their ids."""
    lab_names = _folded_names(lab)
    owners = [name for name in Customer.objects.values_list("name", flat=True) if _contains_any(name, lab_names)]
    own_instruments = Instrument.objects.filter(customer__name__in=owners).only("serial_number", "management_number")
    links = InHouseLink.objects.filter(standard_certificate__standard=standard)
    ids = set(links.values_list("certificate__instrument", flat=True))
    ids.update(instrument.pk for instrument in own_instruments if shares_number(instrument, standard))
    return ids


def is_certificate_of(certificate: Certificate, standard: Standard) -> bool:
    """By the numbers that it prints, or by those that its instrument has been given since."""
    as_printed = certificate.facts.sheet.instrument
    return shares_number(as_printed, standard) or shares_number(certificate.instrument, standard)


def _sequences_in(number: str) -> set[int]:
    """Every figure that could be its place in a series, so that the database does most of the search."""
    sequences = set()
    for digits in re.findall("[0-9]+", number):
        for start in range(len(digits)):
            for length in range(1, SEQUENCE_DIGITS + 1):
                sequences.add(int(digits[start : start + length]))
    return sequences


def certificate_with_number(typed: str) -> Certificate | None:
    exact = Certificate.objects.filter(number=typed.strip()).first()
    if exact:
        return exact
    number = fold_spelling(typed)
    for candidate in Certificate.objects.filter(sequence__in=_sequences_in(number)).only("number"):
        if fold_spelling(candidate.number) == number:
            return Certificate.objects.get(pk=candidate.pk)
    return None
