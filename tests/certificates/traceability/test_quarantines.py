import pytest

from accounts import audit
from certificates.traceability import recalls
from equipment import services as equipment
from equipment.models import StandardCertificate
from tests.certificates.traceability.chains import on
from tests.certificates.traceability.doubts import ago, approve, interim_check, notices, recall, set_status
from tests.tools import refused


def test_work_between_the_last_good_check_and_a_quarantine_waits(lab):
    cleared = lab.submitted(on(lab, 12))
    doubtful = lab.submitted(on(lab, 8))
    interim_check(lab, 10, passed=True)
    interim_check(lab, 2, passed=False)
    assert approve(lab, cleared).status == "valid"
    with refused("was quarantined from"):
        approve(lab, doubtful)
    recalls.decide(lab.manager, recall(lab, 10), [doubtful.pk], "unaffected", "n")
    assert approve(lab, doubtful).status == "valid"


@pytest.mark.parametrize("days_ago", [0, 3])
def test_a_return_to_service_clears_earlier_work_only_if_it_says_so(lab, days_ago):
    record = lab.submitted(on(lab, days_ago))
    set_status(lab, "quarantined", by=lab.technician)
    set_status(lab, "in_service")
    with refused("was quarantined from"):
        approve(lab, record)
    with refused("Only a reviewer or a manager"):
        set_status(lab, "in_service", by=lab.technician, clears_earlier_work=True)
    set_status(lab, "in_service", clears_earlier_work=True)
    assert approve(lab, record).status == "valid"


@pytest.mark.parametrize("detour", [[], ["away"], ["retired"]])
def test_a_technician_cannot_lift_a_quarantine(lab, detour):
    set_status(lab, "quarantined", 5)
    for status in detour:
        set_status(lab, status, 3, by=lab.technician)
    with refused("Only a reviewer or a manager"):
        set_status(lab, "in_service", by=lab.technician)


def test_a_return_recorded_before_the_quarantine_does_not_lift_it(lab):
    set_status(lab, "away", 4, by=lab.technician)
    set_status(lab, "in_service", 2, by=lab.technician)
    interim_check(lab, 5, passed=False)
    assert lab.standard().status_on(lab.today) == "quarantined"


def test_a_quarantine_is_not_lifted_before_its_cause_was_cleared(lab):
    interim_check(lab, 9, passed=False)
    with refused("failed its interim check", "status"):
        set_status(lab, "in_service", by=lab.checker)
    interim_check(lab, 3, passed=True)
    with refused(f"cannot be lifted before {ago(lab, 3)}", "since"):
        set_status(lab, "in_service", 4, by=lab.checker)
    set_status(lab, "in_service", 3, by=lab.checker)
    assert [lab.standard().status_on(ago(lab, n)) for n in (4, 3)] == ["quarantined", "in_service"]


def test_with_nothing_on_file_a_quarantine_is_not_lifted_in_the_past(lab):
    set_status(lab, "quarantined", 5)
    with refused(f"cannot be lifted before {lab.today}", "since"):
        set_status(lab, "in_service", 1)


def test_the_status_form_asks_about_earlier_work_only_during_a_quarantine(lab, signed_in):
    record = lab.submitted(on(lab, 3))
    client = signed_in(lab.checker)
    address = f"/standards/{lab.standard().pk}/status/"
    assert "clears_earlier_work" not in client.get(address).text
    set_status(lab, "quarantined")
    client.post(address, {"status": "in_service", "since": lab.today, "reason": "误报", "clears_earlier_work": "on"})
    assert approve(lab, record).status == "valid"


def test_a_quarantine_that_reaches_issued_work_is_on_the_managers_home_page(lab, signed_in):
    lab.issue(on(lab, 5))
    interim_check(lab, 1, passed=False)
    assert "1 certificates were issued with it" in signed_in(lab.manager).get("/").text
    recall(lab)
    assert "certificates were issued with it" not in signed_in(lab.manager).get("/").text


def test_a_backdated_quarantine_that_was_a_mistake_can_be_cleared(lab):
    set_status(lab, "quarantined", 5, by=lab.technician)
    record = on(lab, 2)
    with refused("out of service"):
        lab.submitted(record)
    set_status(lab, "in_service", clears_earlier_work=True)
    assert lab.issue(record).status == "valid"


def test_a_standard_retired_after_the_work_is_a_notice(lab):
    record = lab.submitted(on(lab, 3))
    set_status(lab, "retired")
    assert notices(record) == ["standard-retired-since"]


def add_passed_check(lab):
    interim_check(lab, 3, passed=True)


def add_certificate(lab):
    dates = {"valid_from": ago(lab, 3), "valid_until": ago(lab, -300)}
    entry = StandardCertificate(standard=lab.standard(), number="省-2", issuer="省院", **dates)
    equipment.save_certificate(lab.technician, entry)


@pytest.mark.parametrize("backdate", [add_passed_check, add_certificate])
def test_what_is_entered_after_a_quarantine_does_not_shorten_its_doubt(lab, signed_in, backdate):
    lab.issue(on(lab, 9))
    record = lab.submitted(on(lab, 5))
    interim_check(lab, 0, passed=False)
    backdate(lab)
    with refused("was quarantined from"):
        approve(lab, record)
    assert "1 certificates were issued with it and 1 records are in review" in signed_in(lab.manager).get("/").text
    recalls.decide(lab.checker, recall(lab), [record.pk], "unaffected", "n")
    assert approve(lab, record).status == "valid"


def test_a_decision_does_not_cover_a_check_that_fails_later_the_same_day(lab, signed_in):
    record = lab.submitted(on(lab, 5))
    both = [lab.issue(on(lab, 9)).record_id, record.pk]
    opened = recall(lab)
    recalls.decide(lab.manager, opened, both, "unaffected", "n")
    interim_check(lab, 0, passed=False)
    with refused("was quarantined from"):
        approve(lab, record)
    assert "1 certificates were issued with it" in signed_in(lab.manager).get("/").text
    entries = audit.history(opened).count()
    recalls.decide(lab.manager, opened, both, "unaffected", "n")
    assert audit.history(opened).count() == entries + 2
    assert approve(lab, record).status == "valid"
    assert "certificates were issued with it" not in signed_in(lab.manager).get("/").text
