from datetime import timedelta

import pytest

from accounts import audit
from certificates import issuing
from certificates.models import Certificate
from equipment import ranges
from equipment import services as equipment
from equipment.models import StandardCertificate, StandardRange, StatusChange
from equipment.status import change_status
from procedures import authorisations
from procedures.models import Authorisation
from records.checking.findings import Assessment
from records.entry import creation
from records.review import workflow
from tests.cast import PASSWORD, SERIES, SHORT, seen, sheet, voltage_rows
from tests.tools import refused


def test_submission_lists_every_problem_with_a_link_to_its_cell(lab, signed_in):
    record = lab.draft(heading={"humidity": "", "calibrated_on": "明天"})
    lab.type(record, "indicated", "O.009", row=4)
    key = record.rows.get(kind="point", number=4).key
    page = signed_in(lab.technician).post(f"/records/{record.pk}/submit/")
    assert {found.link.partition("#")[2] for found in page.context["faults"]} == {
        "heading:humidity",
        "heading:calibrated_on",
        f"{key}:indicated",
    }
    assert (
        f'href="/records/{record.pk}/edit/#{key}:indicated">DC voltage indication error, row 4: &quot;O.009&quot;'
        in page.text
    )
    record.refresh_from_db()
    assert record.state == "draft"


@pytest.mark.parametrize(
    ("cell", "text", "words"),
    [
        ("temperature", "", "Temperature is not filled in"),
        ("humidity", "148", "not from 0 to 100"),
        ("appearance", "", "Appearance and function is not filled in"),
        ("calibrated_on", "2199-01-01", "in the future"),
        ("received_on", "2199-01-01", "after calibration"),
        ("use.voltage_source", "", "No standard"),
        ("use.voltage_source", "999:none", "no accuracy statement"),
        ("conformity", "lenient", "Unknown name"),
        ("remarks", "𪚥", r"𪚥 \(U\+2A6A5\)"),
    ],
)
def test_a_faulty_heading_blocks_submission(lab, cell, text, words):
    with refused(words):
        workflow.submit(lab.technician, lab.draft(heading={cell: text}))


def test_an_empty_record_and_a_value_beyond_the_standard_block_submission(lab):
    with refused("At least one item"):
        workflow.submit(lab.technician, lab.draft({}))
    record = lab.draft()
    lab.type(record, "standard", "21", row=5)
    with refused("21 V is outside the range"):
        workflow.submit(lab.technician, record)


@pytest.mark.parametrize(
    ("heading", "count", "topic"),
    [
        ({"temperature": "40.1"}, 5, "conditions.temperature"),
        ({"mains_voltage": "215～232"}, 5, "conditions.mains_voltage"),
        ({"appearance": "faulty"}, 5, "appearance"),
        ({}, 4, "points.voltage"),
    ],
)
def test_each_deviation_needs_a_reason_of_its_own(lab, heading, count, topic):
    record = lab.draft(
        {"voltage": {"rows": voltage_rows(count), "repeatability": SERIES}}, heading | {"other_deviation": "别的事"}
    )
    with refused("needs a written reason"):
        workflow.submit(lab.technician, record)
    lab.type(record, f"deviation.{topic}", "已评估")
    workflow.submit(lab.technician, record)
    assert [deviation.reason for deviation in sheet(record).deviations] == ["已评估", "别的事"]


def test_a_condition_exactly_on_its_limit_is_no_deviation(lab):
    assert (
        Assessment(lab.draft(heading={"temperature": "40.0", "humidity": "10", "mains_frequency": "51"})).findings == []
    )


def expire(lab, last_day):
    certificate = lab.standard().certificates.first()
    certificate.valid_until = last_day
    equipment.save_certificate(lab.manager, certificate)


def test_validity_is_judged_on_the_calibration_date_and_not_today(lab):
    day = lab.today - timedelta(10)
    expire(lab, day)
    assert lab.issue(lab.draft(heading={"calibrated_on": str(day)})).facts.sheet.standards[0].valid_until == day
    with refused("no valid certificate"):
        workflow.submit(lab.technician, lab.draft(heading={"calibrated_on": str(day + timedelta(1))}))


@pytest.mark.parametrize("status", ["away", "quarantined", "retired"])
def test_a_standard_out_of_service_that_day_blocks_approval_too(lab, status):
    record = lab.submitted()
    change_status(lab.manager, StatusChange(standard=lab.standard(), status=status, since=lab.today, reason="r"))
    with refused("out of service"):
        issuing.approve(lab.signatory, record, seen(record), PASSWORD)


def test_a_u_belongs_to_the_certificate_valid_on_the_day(lab):
    standard = lab.standard()
    ranges.remove_range(lab.manager, standard.ranges.get())
    for certificate, stated in zip(standard.certificates.all(), ("U=8 mV (k=2)", "U=4 mV (k=2)"), strict=True):
        ranges.save_range(
            lab.manager,
            StandardRange(
                standard=standard, function="直流电压", range="20 V", accuracy=stated, certificate=certificate
            ),
        )
    days = [lab.today, lab.today - timedelta(400)]
    assert [sheet(lab.draft(heading={"calibrated_on": str(day)})).standards[0].accuracy for day in days] == [
        ["U=8 mV (k=2)"],
        ["U=4 mV (k=2)"],
    ]
    equipment.save_certificate(
        lab.manager,
        StandardCertificate(standard=standard, number="new", issuer="i", valid_from=lab.today, valid_until=lab.today),
    )
    with refused("has no statement for"):
        workflow.submit(lab.technician, lab.draft())


def test_a_submitted_record_is_locked_until_taken_back_which_undoes_the_check(lab):
    record = lab.submitted()
    workflow.check(lab.checker, record, seen(record), PASSWORD)
    with refused("cannot be changed"):
        lab.type(record, "place", "x")
    with refused("who worked on it"):
        workflow.take_back(lab.colleague, record)
    workflow.take_back(lab.technician, record)
    assert (record.state, record.checker) == ("draft", None)


def test_voiding_needs_a_reason_and_is_final(lab):
    record = lab.draft()
    with refused("Say why"):
        workflow.void(lab.technician, record, " ")
    workflow.void(lab.technician, record, "选错仪器")
    assert audit.history(record).first().facts["reason"] == "选错仪器"
    with refused('now "Void"'):
        workflow.submit(lab.technician, record)


def test_after_a_return_a_correction_needs_a_reason_and_the_reviewer_sees_it(lab, signed_in):
    record = lab.submitted()
    workflow.send_back(lab.checker, record, "请核对第 1 点")
    lab.type(record, "pressure", "101.0")
    with refused("needs a reason", "reason"):
        lab.type(record, "indicated", "2.008", row=1)
    lab.type(record, "indicated", "2.008", row=1, reason="抄错")
    page = signed_in(lab.checker).get(lab.submitted(record).get_absolute_url()).text
    since = page.partition("Changes since it was returned")[2].partition("</section>")[0]
    assert all(
        words in since
        for words in ("请核对第 1 点", "row 1 · Indication (V): <del>2.009</del> → <ins>2.008</ins>", "抄错")
    )


@pytest.mark.parametrize("step", [workflow.check, issuing.approve])
def test_nobody_who_changed_anything_may_sign_even_if_they_changed_it_back(lab, step):
    record = lab.draft()
    lab.type(record, "humidity", "49", by=lab.colleague)
    lab.type(record, "humidity", "48", by=lab.colleague)
    with refused("You entered or changed"):
        step(lab.colleague, lab.submitted(record), seen(record), PASSWORD)


@pytest.mark.parametrize(
    ("who", "password", "words"),
    [
        ("checker", PASSWORD, "Only an authorised signatory"),
        ("manager", PASSWORD, "role of Reviewer"),
        ("owner", PASSWORD, "role of Reviewer"),
        ("signatory", "wrong", "password is wrong"),
    ],
)
def test_approval_needs_a_signatory_and_their_password(lab, who, password, words):
    record = lab.submitted()
    with refused(words):
        issuing.approve(getattr(lab, who), record, seen(record), password)
    assert not Certificate.objects.exists()


def test_a_draft_cannot_be_approved(lab):
    record = lab.draft()
    with refused('now "Draft"'):
        issuing.approve(lab.signatory, record, seen(record), PASSWORD)


def change_reading(lab, record):
    workflow.take_back(lab.technician, record)
    lab.type(record, "indicated", "2.008", row=1, reason="r")
    lab.submitted(record)


def change_accuracy(lab, record):
    part = lab.standard().ranges.get()
    part.accuracy = "±0.011%"
    ranges.save_range(lab.manager, part)


def rename_customer(lab, record):
    lab.customer.name = "虚构丙公司"
    equipment.save_customer(lab.manager, lab.customer)


@pytest.mark.parametrize("change", [change_reading, change_accuracy, rename_customer])
@pytest.mark.parametrize("step", [workflow.check, issuing.approve])
def test_a_signature_is_for_exactly_the_version_seen(lab, step, change):
    record = lab.submitted()
    looked_at = seen(record)
    change(lab, record)
    with refused("changed after you opened it"):
        step(lab.signatory, record, looked_at, PASSWORD)


@pytest.mark.parametrize(("change", "checker"), [(lambda *_: None, "李丁"), (change_accuracy, "王戊")])
def test_a_check_stands_only_for_its_own_version(lab, change, checker):
    record = lab.submitted()
    workflow.check(lab.checker, record, seen(record), PASSWORD)
    change(lab, record)
    if change is change_accuracy:
        lab.submitted(record)
    facts = issuing.approve(lab.signatory, record, seen(record), PASSWORD).facts
    assert (facts.technician.name, facts.checker.name, facts.approver.name) == ("张乙", checker, "王戊")


def authorise(lab, user, days=(-9, 9), key=SHORT, **duties):
    first, last = (lab.today + timedelta(n) for n in days)
    authorisations.save_authorisation(
        lab.manager, Authorisation(user=user, key=key, valid_from=first, valid_until=last, **duties)
    )


def test_a_technician_is_authorised_by_procedure_and_on_the_calibration_date(lab):
    authorise(lab, lab.technician, may_calibrate=True)
    with refused("not authorised .* crush"):
        creation.open_record(lab.technician, lab.instrument, "battery-crush")
    with refused(f"On {lab.today - timedelta(10)}, 张乙 is not authorised"):
        workflow.submit(lab.technician, lab.draft(heading={"calibrated_on": str(lab.today - timedelta(10))}))
    assert lab.submitted().state == "submitted"


def test_checking_and_signing_are_authorised_apart(lab):
    record = lab.submitted()
    authorise(lab, lab.checker, (-9, -1), may_check=True)
    with refused('not authorised for "Check".*On file'):
        workflow.check(lab.checker, record, seen(record), PASSWORD)
    authorise(lab, lab.signatory, key="", may_sign=True)
    with refused('not authorised for "Check"'):
        issuing.approve(lab.signatory, record, seen(record), PASSWORD)
    workflow.check(lab.colleague, record, seen(record), PASSWORD)
    assert issuing.approve(lab.signatory, record, seen(record), PASSWORD).sequence == 1
