from datetime import timedelta

import pytest

from accounts import models
from accounts import services as accounts
from certificates import issuing
from equipment import ranges
from equipment import services as equipment
from equipment.models import Instrument, StandardCertificate
from procedures import authorisations, capabilities, publishing
from procedures.models import Authorisation, Capability, ProcedureSetting
from records.review import workflow
from tests.cast import PASSWORD, SHORT, seen
from tests.tools import refused


def checked(lab):
    record = lab.submitted()
    workflow.check(lab.checker, record, seen(record), PASSWORD)
    return record


def approve(lab, record, by=None):
    return issuing.approve(by or lab.signatory, record, seen(record), PASSWORD)


def edit(thing, save, **fields):
    def change(lab, actor):
        found = thing(lab)
        for name, value in fields.items():
            setattr(found, name, value)
        save(actor, found)

    return change


def certificate_of(lab):
    return lab.standard().certificate_on(lab.today)


def new_certificate(days_ahead):
    def make(lab):
        start = lab.today + timedelta(days_ahead)
        return StandardCertificate(standard=lab.standard(), number="N", issuer="I", valid_from=start, valid_until=start)

    return make


def cmc(lab):
    return Capability(key=SHORT, item="voltage", range="0～10 V", uncertainty="U=9 mV (k=2)")


PRINTED = {
    "accuracy": edit(lambda lab: lab.standard().ranges.get(), ranges.save_range, accuracy="±0.011%"),
    "standard": edit(lambda lab: lab.standard(), equipment.save_standard, model="V21"),
    "issuer": edit(certificate_of, equipment.save_certificate, issuer="另一机构"),
    "certificate of the day": edit(new_certificate(0), equipment.save_certificate),
    "serial": edit(lambda lab: lab.instrument, equipment.save_instrument, serial_number="000732"),
    "address": edit(lambda lab: lab.customer, equipment.save_customer, address="别处"),
    "due date": edit(lambda lab: lab.customer, equipment.save_customer, agrees_to_due_date=True),
    "designation": edit(lambda lab: ProcedureSetting(key=SHORT), publishing.save_setting, designation="JJF 1-2026"),
    "cmc": edit(cmc, capabilities.save_capability),
    "rounding": edit(lambda lab: models.Lab.get(), accounts.save_lab, rounding="2 nearest"),
}
NOT_PRINTED = {
    "phone": edit(lambda lab: lab.customer, equipment.save_customer, phone="1"),
    "interval": edit(lambda lab: lab.instrument, equipment.save_instrument, interval_months=6),
    "next certificate": edit(new_certificate(30), equipment.save_certificate),
    "another instrument": edit(lambda lab: lab.other_instrument, equipment.save_instrument, model="x"),
}


@pytest.fixture
def head(lab):
    """A signatory who is also a manager, as in most small labs."""
    return lab.person("head", "陈己", is_reviewer=True, is_signatory=True, is_manager=True)


@pytest.mark.parametrize("change", PRINTED.values(), ids=PRINTED)
def test_a_change_to_what_prints_sends_it_back_and_bars_whoever_made_it(lab, head, change):
    record = checked(lab)
    change(lab, head)
    record.refresh_from_db()
    assert (record.state, record.checker) == ("returned", None)
    assert "After submission there was a change" in record.returns.get().comments
    lab.submitted(record)
    for step in (workflow.check, issuing.approve):
        with refused("You changed something that this record prints"):
            step(head, record, seen(record), PASSWORD)
    assert approve(lab, record).facts.checker.name == "王戊"


@pytest.mark.parametrize("change", NOT_PRINTED.values(), ids=NOT_PRINTED)
def test_a_change_that_does_not_print_leaves_the_check_standing(lab, head, change):
    record = checked(lab)
    change(lab, head)
    assert approve(lab, record, head).facts.checker.name == "李丁"


def test_a_change_before_the_first_submission_bars_nobody_and_one_after_a_return_does(lab, head):
    record = lab.draft()
    PRINTED["serial"](lab, lab.signatory)
    workflow.send_back(head, lab.submitted(record), "编号不对")
    PRINTED["address"](lab, head)
    with refused("You changed something"):
        approve(lab, lab.submitted(record), head)
    assert approve(lab, record).status == "valid"


def test_a_change_made_behind_the_products_back_stops_the_signature(lab, signed_in):
    record = checked(lab)
    Instrument.objects.filter(pk=lab.instrument.pk).update(serial_number="X")
    assert "no longer what was submitted" in signed_in(lab.signatory).get(record.get_absolute_url()).text
    with refused("no longer what was submitted"):
        approve(lab, record)


def authorise_until_yesterday(lab, user, **duties):
    period = {"valid_from": lab.today - timedelta(9), "valid_until": lab.today - timedelta(1)}
    authorisations.save_authorisation(lab.manager, Authorisation(user=user, **period, **duties))


def test_the_technicians_authorisation_is_tested_again_at_approval(lab):
    record = checked(lab)
    authorise_until_yesterday(lab, lab.technician, may_calibrate=True)
    with refused('张乙 is not authorised for "Calibrate"'):
        approve(lab, record)


def test_a_check_without_authorisation_that_day_must_be_made_again(lab):
    record = checked(lab)
    authorise_until_yesterday(lab, lab.checker, may_check=True)
    with refused('李丁 is not authorised for "Check".*needs checking again'):
        approve(lab, record)
    workflow.check(lab.colleague, record, seen(record), PASSWORD)
    assert approve(lab, record).facts.checker.name == "赵丙"


def test_the_work_of_people_who_have_since_left_stands(lab):
    record = checked(lab)
    for person in (lab.technician, lab.checker):
        person.is_active = False
        accounts.save_person(lab.manager, person)
    assert approve(lab, record).facts.checker.name == "李丁"


def test_a_lab_can_ask_for_three_different_people(lab, signed_in):
    lab.change_lab(three_people=True)
    record = lab.submitted()
    assert 'value="approve"' not in signed_in(lab.signatory).get(record.get_absolute_url()).text
    with refused("may not also approve"):
        approve(lab, record)
    workflow.check(lab.signatory, record, seen(record), PASSWORD)
    with refused("may not also approve"):
        approve(lab, record)
    facts = approve(lab, record, lab.colleague).facts
    assert (facts.technician.name, facts.checker.name, facts.approver.name) == ("张乙", "王戊", "赵丙")


def test_whoever_makes_the_change_is_told_at_once(lab, head, signed_in):
    record = checked(lab)
    fields = {"name": lab.customer.name, "address": "别处"}
    page = signed_in(head).post(f"/customers/{lab.customer.pk}/edit/", fields, follow=True)
    assert f"This change prints on {record}" in page.text


def test_a_signatory_who_checked_may_approve_once_someone_else_has_checked_afresh(lab, signed_in):
    lab.change_lab(three_people=True)
    record = lab.submitted()
    workflow.check(lab.signatory, record, seen(record), PASSWORD)
    assert 'value="check"' in signed_in(lab.checker).get(record.get_absolute_url()).text
    workflow.check(lab.checker, record, seen(record), PASSWORD)
    assert approve(lab, record).facts.checker.name == "李丁"
