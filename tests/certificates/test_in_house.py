import pytest

from calibration_lab.demo import equipment as standards
from certificates import issuing, tracing
from equipment import services as equipment
from equipment.models import Customer, Instrument, StandardCertificate
from records import workflow
from records.assessment import Assessment
from tests.cast import PASSWORD, SERIES, sheet, voltage_rows
from tests.certificates.chains import in_house, on
from tests.tools import refused


def restate(lab, standard, accuracy):
    part = standard.ranges.get()
    part.accuracy = accuracy
    equipment.save_range(lab.manager, part)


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
        tracing.link_in_house(lab.manager, lab.standard(), certificate.number)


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
