from datetime import timedelta

import pytest

from common.db import search
from equipment import ranges, services, status
from equipment import search as finding
from equipment.models import Customer, Instrument, InterimCheck, StandardCertificate, StandardRange
from tests.tools import refused


@pytest.mark.parametrize(
    ("fields", "place", "words"),
    [
        ({"range": "10"}, "range", "no unit"),
        ({"range": "0～20 V"}, "range", "already has"),
        ({"accuracy": "very"}, "accuracy", "Cannot read"),
        ({"accuracy": "±(0.05%+3字)"}, "resolution", "counts digits"),
        ({"accuracy": "0.3级"}, "class_of", "of reading or of range"),
        ({"accuracy": "U=1 mV (k=2)"}, "certificate", "belongs to a certificate"),
    ],
)
def test_a_range_that_could_not_be_used_is_refused_when_it_is_typed(lab, fields, place, words):
    part = StandardRange(
        **{"standard": lab.standard(), "function": "直流电压", "range": "1 V", "accuracy": "±1%", **fields}
    )
    with refused(words, place):
        ranges.save_range(lab.technician, part)


def test_a_certificate_cannot_end_before_it_starts(lab):
    certificate = StandardCertificate(
        standard=lab.standard(), number="N", issuer="I", valid_from=lab.today, valid_until=lab.today - timedelta(1)
    )
    with refused("before it starts", "valid_until"):
        services.save_certificate(lab.technician, certificate)


def test_nothing_is_registered_twice(lab):
    with refused("already exists", "name"):
        services.save_customer(lab.technician, Customer(name=f" {lab.customer.name} ", address="x"))
    with refused("already has this instrument", "serial_number"):
        services.save_instrument(
            lab.technician, Instrument(customer=lab.customer, name="x", model="DL-2000", serial_number="000731")
        )


def test_a_customer_registers_nothing(lab):
    with refused("needs the role"):
        services.save_instrument(lab.owner, lab.instrument)


def test_a_failed_interim_check_quarantines_from_its_day(lab):
    day = lab.today - timedelta(3)
    status.record_interim_check(
        lab.checker, InterimCheck(standard=lab.standard(), checked_on=day, findings="超差", passed=False)
    )
    assert [lab.standard().status_on(day + timedelta(n)) for n in (-1, 0)] == ["in_service", "quarantined"]


@pytest.mark.parametrize("rare", [300, 0])
@pytest.mark.parametrize(
    ("words", "serials"),
    [
        ("073", ["000731"]),
        ("b-44", ["B-4410"]),
        ("乙电源", ["B-4410"]),
        ("试验", ["000731", "B-4410"]),
        ("%", []),
        ("0123456789abcdefXY", []),
        ("0123456789abcdefGH", ["0123456789ABCDEFGH"]),
    ],
)
def test_search_finds_any_part_with_the_index_or_without(lab, monkeypatch, rare, words, serials):
    monkeypatch.setattr(search, "RARE", rare)
    services.save_instrument(
        lab.technician, Instrument(customer=lab.customer, name="表", serial_number="0123456789ABCDEFGH")
    )
    assert [
        one.serial_number for one in Instrument.objects.filter(finding.instruments(words)).order_by("pk")
    ] == serials


def test_a_renamed_instrument_is_found_by_its_new_name_only(lab):
    lab.instrument.name = "挤压机"
    services.save_instrument(lab.technician, lab.instrument)
    assert [
        Instrument.objects.filter(finding.instruments(words), pk=lab.instrument.pk).exists()
        for words in ("挤压", "短路")
    ] == [True, False]


def test_lists_are_paged(lab, signed_in):
    Customer.objects.bulk_create(Customer(name=f"C{n:03d}", address="x") for n in range(60))
    pages = [signed_in(lab.checker).get(f"/customers/?q=C0&page={n}").context for n in (1, 2)]
    assert [(len(page["things"]), page["page"]["next"]) for page in pages] == [(50, 2), (10, None)]


def test_every_list_on_the_range_form_shows_no_choice_alike(lab, signed_in):
    page = signed_in(lab.technician).get(f"/standards/{lab.standard().pk}/ranges/new/").text
    assert page.count('<option value="" selected>—</option>') == 2
