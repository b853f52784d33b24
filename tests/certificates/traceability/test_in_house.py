from datetime import timedelta

import pytest

from calibration_lab.demo import equipment as standards
from certificates import issuing
from certificates.models import Recall
from certificates.traceability import chains, recall_reach
from equipment import ranges
from equipment import services as equipment
from equipment.models import Customer, Instrument, StandardCertificate
from records.checking.findings import Assessment
from records.review import workflow
from tests.cast import PASSWORD, SERIES, sheet, voltage_rows
from tests.certificates.traceability.chains import in_house, on
from tests.tools import refused


def restate(lab, standard, accuracy):
    part = standard.ranges.get()
    part.accuracy = accuracy
    ranges.save_range(lab.manager, part)


@pytest.mark.parametrize("stated", ["±0.02%", "±0.008 V", "±0.04%FS", "±0.4%"])
def test_errors_outside_the_statement_stop_its_use_until_that_is_widened(lab, signed_in, stated):
    """Each error is 0.009 V, from 2 V to 10 V, on a range of 20 V."""
    standard, certificate = in_house(lab, "W-1", 10, accuracy=stated)
    record = on(lab, 1, standard)
    with refused(f"{certificate.number} shows 工作源 W-1 with an error of 0.009 V"):
        lab.submitted(record)
    assert "outside its statement" in signed_in(lab.manager).get(standard.get_absolute_url()).text
    restate(lab, standard, "±0.009 V")
    assert lab.issue(record).status == "valid"


def rows_without_error(**more):
    return [{**row, "indicated": row["standard"]} for row in voltage_rows(**more)]


def test_a_certificate_too_coarse_to_confirm_the_statement_stops_it_too(lab):
    """The series alone has s = 0.0011 V, so U is above 0.002 V."""
    items = {"voltage": {"rows": rows_without_error(), "repeatability": SERIES}}
    standard, _ = in_house(lab, "W-1", 10, accuracy="±0.001 V", items=items)
    with refused("cannot confirm it"):
        lab.submitted(on(lab, 1, standard))


def test_errors_that_an_adjustment_removed_do_not_count(lab):
    rows = voltage_rows(stage="before") + rows_without_error(stage="after")
    standard, _ = in_house(
        lab, "W-1", 10, accuracy="±0.005 V", items={"voltage": {"rows": rows, "repeatability": SERIES}}
    )
    assert Assessment(on(lab, 1, standard)).findings == []


def instrument_of(lab, customer, **numbers):
    return equipment.save_instrument(lab.manager, Instrument(customer=customer, name="源", **numbers))


@pytest.mark.parametrize("field", ["serial_number", "management_number"])
def test_the_labs_own_instrument_is_not_calibrated_against_itself(lab, field):
    own = equipment.save_customer(lab.manager, Customer(name="虚构校准实验室（内部）", address="x"))
    record = on(lab, 0, instrument=instrument_of(lab, own, **{field: lab.standard().number.lower()}))
    with refused("cannot be calibrated against itself"):
        lab.submitted(record)


def test_an_instrument_that_is_a_standard_by_its_certificate_is_not_either(lab):
    standard, certificate = in_house(lab, "W-1", 10)
    with refused("cannot be calibrated against itself"):
        lab.submitted(on(lab, 0, standard, certificate.instrument))


def test_nor_round_a_loop_of_in_house_certificates(lab):
    upper, certificate = in_house(lab, "W-1", 50)
    middle, _ = in_house(lab, "W-2", 30, upper)
    lower, _ = in_house(lab, "W-3", 20, middle)
    with refused("W-3 is traceable to 工作源 W-1"):
        lab.submitted(on(lab, 0, lower, certificate.instrument))


def test_a_certificate_that_would_close_a_loop_cannot_be_linked(lab):
    lower, _ = in_house(lab, "W-1", 50)
    source = instrument_of(lab, lab.customer, serial_number=lab.standard().number)
    certificate = lab.issue(on(lab, 10, lower, source))
    with refused("calibrated against itself", "number"):
        chains.link_in_house(lab.manager, lab.standard(), certificate.number)


def test_a_customers_instrument_with_the_standards_number_is_a_deviation(lab):
    record = on(lab, 0, instrument=instrument_of(lab, lab.other_customer, management_number=lab.standard().number))
    with refused("same number as the standard.*needs a written reason"):
        workflow.submit(lab.technician, record)
    assert [one.reason for one in sheet(lab.submitted(record)).deviations] == ["经客户同意"]


def test_a_standard_from_an_institute_is_not_held_to_any_of_this(lab):
    other = standards.register(lab.manager, "X-1", ("源", "X", "直流电压", [("20 V", "±0.001%")]), lab.today)
    assert Assessment(on(lab, 0, other)).findings == []


def test_the_labs_own_certificate_counts_as_in_house_when_it_is_typed_in(lab):
    certificate = lab.issue(on(lab, 10, instrument=instrument_of(lab, lab.customer, management_number="W-1")))
    standard = standards.register(lab.manager, "W-1", ("源", "W", "直流电压", [("20 V", "±0.005 V")]), None)
    dates = {"valid_from": certificate.calibrated_on, "valid_until": certificate.due_on}
    entry = StandardCertificate(standard=standard, number=certificate.number, issuer="本室", **dates)
    equipment.save_certificate(lab.technician, entry)
    with refused("outside its statement"):
        lab.submitted(on(lab, 1, standard))


def test_a_withdrawn_certificate_cannot_be_put_back_into_use(lab):
    standard, certificate = in_house(lab, "W-1", 10)
    issuing.withdraw(lab.signatory, certificate, "r", PASSWORD)
    entry = standard.certificates.get()
    entry.revoked = False
    equipment.save_certificate(lab.technician, entry)
    with refused('which is "Withdrawn"'):
        lab.submitted(on(lab, 1, standard))


@pytest.mark.parametrize(("stated", "flagged"), [("±0.005 V", True), ("±0.009 V", False)])
def test_finding_one_of_the_labs_standards_outside_its_statement_is_a_notice(lab, stated, flagged):
    standards.register(lab.manager, "W-1", ("源", "W", "直流电压", [("20 V", stated)]), lab.today)
    own = equipment.save_customer(lab.manager, Customer(name="虚构校准实验室", address="x"))
    record = on(lab, 0, instrument=instrument_of(lab, own, management_number="W-1"))
    assert [found.problem.rule for found in Assessment(record).findings] == ["standard-found-outside"] * flagged
    assert [one.number for one in sheet(record).standards] == [lab.standard().number]


def own_instrument(lab, **numbers):
    own = equipment.save_customer(lab.manager, Customer(name="虚构校准实验室（内部）", address="x"))
    return instrument_of(lab, own, **numbers)


def certified_outside(lab, stated="±0.005 V"):
    """Its outside certificate began 264 days ago. The lab's usual readings show it 0.009 V out."""
    about = ("源", "W", "直流电压", [("20 V", stated)])
    standard = standards.register(lab.manager, "W-1", about, lab.today + timedelta(100))
    return standard, own_instrument(lab, serial_number="w－1")


def enter(lab, standard, number, days_ago, issuer="本所", **more):
    dates = {"valid_from": lab.today - timedelta(days_ago), "valid_until": lab.today + timedelta(300)}
    entry = StandardCertificate(standard=standard, number=number, issuer=issuer, **dates, **more)
    return equipment.save_certificate(lab.technician, entry)


def widen(lab, standard, instrument):
    restate(lab, standard, "±0.009 V")


def certify_outside(lab, standard, instrument):
    enter(lab, standard, "省-2", 2, "省院")


def adjust_and_calibrate(lab, standard, instrument):
    lab.issue(on(lab, 2, None, instrument, {"voltage": {"rows": rows_without_error(), "repeatability": SERIES}}))


@pytest.mark.parametrize("cure", [widen, certify_outside, adjust_and_calibrate])
def test_a_standard_found_outside_is_stopped_though_the_certificate_is_never_linked(lab, cure):
    standard, instrument = certified_outside(lab)
    certificate = lab.issue(on(lab, 4, instrument=instrument))
    record = on(lab, 0, standard)
    with refused(f"{certificate.number} shows 源 W-1 with an error of 0.009 V"):
        lab.submitted(record)
    cure(lab, standard, instrument)
    assert lab.issue(record).status == "valid"


@pytest.mark.parametrize("widened_first", [False, True])
def test_finding_a_standard_outside_recalls_the_work_since_it_was_known_good(lab, signed_in, widened_first):
    standard, instrument = certified_outside(lab)
    lab.issue(on(lab, 265, standard))
    doubtful = [lab.issue(on(lab, days, standard)) for days in (264, 2)]
    if widened_first:
        widen(lab, standard, instrument)
    certificate = lab.issue(on(lab, 4, instrument=instrument))
    assert [one.certificate for one in recall_reach.outstanding_work(Recall.objects.get())] == doubtful
    home = signed_in(lab.manager, "zh-hans").get("/").text
    assert f"本实验室证书 {certificate.number} 显示" in home and "outside its statement" not in home
    lab.issue(issuing.start_replacement(lab.technician, certificate, "r"))
    assert Recall.objects.count() == 1


def test_a_standard_adjusted_into_its_statement_goes_on_but_earlier_work_waits(lab):
    standard, instrument = certified_outside(lab)
    rows = voltage_rows(stage="before") + rows_without_error(stage="after")
    lab.issue(on(lab, 4, None, instrument, {"voltage": {"rows": rows, "repeatability": SERIES}}))
    assert lab.issue(on(lab, 4, standard)).status == "valid"
    with refused("is under recall"):
        lab.submitted(on(lab, 5, standard))


def test_a_standard_found_within_its_statement_is_left_alone(lab):
    standard, instrument = certified_outside(lab, "±0.009 V")
    lab.issue(on(lab, 9, standard))
    lab.issue(on(lab, 4, instrument=instrument))
    assert Assessment(on(lab, 0, standard)).findings == []
    assert not Recall.objects.exists()


def uncertified(lab, stated="±0.01 V"):
    return standards.register(lab.manager, "W-1", ("源", "W", "直流电压", [("20 V", stated)]), None)


@pytest.mark.parametrize(("old", "new"), [("JZ", "jz"), ("-", "－"), ("-", " "), ("-", ""), ("JZ", "ＪＺ")])
def test_the_labs_number_is_known_however_it_is_typed(lab, old, new):
    certificate = lab.issue(on(lab, 10, instrument=own_instrument(lab, serial_number="W-1")))
    entry = enter(lab, uncertified(lab), certificate.number.replace(old, new), 10)
    assert entry.in_house.certificate == certificate


def test_the_labs_number_for_an_instrument_numbered_otherwise_is_refused_until_they_agree(lab):
    instrument = own_instrument(lab, serial_number="MY4410")
    certificate = lab.issue(on(lab, 10, instrument=instrument))
    standard = uncertified(lab)
    with refused("give the instrument W-1 as its management number", "number"):
        enter(lab, standard, certificate.number, 10)
    with refused("Neither the serial", "number"):
        enter(lab, standard, certificate.number, 10, "虚构校准实验室", is_namesake=True)
    instrument.management_number = "W-1"
    equipment.save_instrument(lab.technician, instrument)
    enter(lab, standard, certificate.number, 10)
    resting = lab.issue(on(lab, 5, standard))
    issuing.withdraw(lab.signatory, certificate, "r", PASSWORD)
    assert [one.certificate for one in recall_reach.outstanding_work(Recall.objects.get())] == [resting]


def test_an_outside_body_may_use_a_number_of_the_labs(lab, signed_in):
    standard = uncertified(lab)
    client = signed_in(lab.technician)
    address = f"/standards/{standard.pk}/certificates/new/"
    typed = {"number": lab.issue().number, "issuer": "省院", "valid_from": lab.today, "valid_until": lab.today}
    assert 'name="is_namesake"' not in client.get(address).text
    assert 'name="is_namesake"' in client.post(address, typed).text
    assert client.post(address, {**typed, "is_namesake": "on"}).status_code == 302
    assert chains.chain(standard, lab.today).in_house is None


def test_an_outside_entry_can_be_edited_after_the_labs_numbers_catch_up_with_it(lab):
    entry = enter(lab, uncertified(lab), f"JZ{lab.today.year}-0001", 10, "省院")
    assert lab.issue().number == entry.number
    entry.issuer = "省计量院"
    equipment.save_certificate(lab.technician, entry)


def test_an_in_house_entry_is_not_valid_before_its_calibration_and_keeps_its_number(lab):
    certificate = lab.issue(on(lab, 10, instrument=own_instrument(lab, serial_number="W-1")))
    standard = uncertified(lab)
    with refused("cannot be valid before that", "valid_from"):
        enter(lab, standard, certificate.number, 11)
    entry = enter(lab, standard, certificate.number, 10)
    entry.valid_from -= timedelta(1)
    with refused("cannot be valid before that", "valid_from"):
        equipment.save_certificate(lab.technician, entry)
    entry.refresh_from_db()
    entry.number = "省-2"
    with refused("keeps that number", "number"):
        equipment.save_certificate(lab.technician, entry)
