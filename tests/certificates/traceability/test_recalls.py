import pytest

from certificates import issuing
from certificates.models import Certificate, Recall
from certificates.traceability import chains, recall_reach, recalls
from equipment import ranges
from equipment import services as equipment
from records.review import workflow
from tests.cast import PASSWORD
from tests.certificates.traceability.chains import in_house, on
from tests.certificates.traceability.doubts import ago, approve, interim_check, notices, recall, set_status
from tests.tools import refused

IN_DOUBT = "traceability of this certificate is in doubt"


def is_open(found):
    return Recall.objects.get(pk=found.pk).closed_on is None


@pytest.mark.parametrize("days_ago", [0, 5, 20])
def test_work_under_recall_waits_for_a_decision_that_it_is_unaffected(lab, days_ago):
    record = lab.submitted(on(lab, days_ago))
    opened = recall(lab)
    with refused("is under recall"):
        approve(lab, record)
    recalls.decide(lab.checker, opened, [record.pk], "informed", "已通知")
    with refused("is under recall"):
        approve(lab, record)
    recalls.decide(lab.checker, opened, [record.pk], "unaffected", "超差远小于 U")
    assert approve(lab, record).status == "valid"


@pytest.mark.parametrize("days_ago", [0, 9, 21])
def test_finished_work_outside_the_recalls_period_goes_on(lab, days_ago):
    record = lab.submitted(on(lab, days_ago))
    recall(lab, 20, 10)
    assert approve(lab, record).status == "valid"


def test_a_recall_takes_the_standard_out_of_service_until_it_is_returned(lab):
    opened = recall(lab, 20, 10)
    recalls.close_recall(lab.manager, opened)
    record = lab.draft()
    with refused("out of service"):
        workflow.submit(lab.technician, record)
    set_status(lab, "in_service")
    assert lab.issue(record).status == "valid"


def test_no_decision_clears_work_begun_with_a_standard_known_to_be_out_of_service(lab):
    opened = recall(lab)
    record = lab.draft()
    recalls.decide(lab.manager, opened, [record.pk], "unaffected", "n")
    with refused("out of service"):
        workflow.submit(lab.technician, record)


def test_a_recall_is_on_the_managers_home_page_until_it_is_closed(lab, signed_in):
    opened = recall(lab)
    manager = signed_in(lab.manager)
    assert opened.get_absolute_url() in manager.get("/").text
    assert signed_in(lab.technician).post(opened.get_absolute_url(), {"close": ""}).status_code == 403
    manager.post(opened.get_absolute_url(), {"close": ""})
    assert opened.get_absolute_url() not in manager.get("/").text


def withdraw(lab, certificate):
    issuing.withdraw(lab.signatory, certificate, "r", PASSWORD)


def calibrate_again(lab, certificate):
    set_status(lab, "in_service")
    rows = [{"resolution": "0.01", "measured": "3.52"}]
    lab.issue(lab.draft({"resistance": {"rows": rows, "repeatability": ["3.51", "3.52"]}}))
    assert recalls.recalls_in_progress().exists()
    lab.issue()


def replace(lab, certificate):
    correction = issuing.start_replacement(lab.technician, certificate, "r")
    with refused("its standards and results are the original's"):
        lab.submitted(correction)
    part = lab.standard().ranges.get()
    part.accuracy = "±0.05%"
    ranges.save_range(lab.technician, part)
    assert notices(correction) == ["statement-changed-since-the-original"]
    lab.issue(correction)


@pytest.mark.parametrize(
    ("decision", "carry_out"), [("withdraw", withdraw), ("replace", replace), ("recalibrate", calibrate_again)]
)
def test_a_recall_stays_open_until_its_decisions_are_carried_out(lab, decision, carry_out):
    certificate = lab.issue(on(lab, 5))
    opened = recall(lab, 20, 1)
    recalls.decide(lab.manager, opened, [certificate.record_id], decision, "n")
    with refused("not yet carried out"):
        recalls.close_recall(lab.manager, opened)
    assert is_open(opened)
    carry_out(lab, certificate)
    assert not is_open(opened)


def test_a_recall_reaches_new_work_through_an_in_house_standard(lab):
    working, certificate = in_house(lab, "W-1", 15)
    opened = recall(lab)
    record = on(lab, 1, working)
    with refused("on which 工作源 W-1 rests"):
        lab.submitted(record)
    recalls.decide(lab.manager, opened, [certificate.record_id], "unaffected", "n")
    assert lab.issue(record).status == "valid"


def revoke(lab, entry):
    entry.revoked = True
    equipment.save_certificate(lab.technician, entry)


def cut_short(lab, entry):
    entry.valid_until = ago(lab, 55)
    equipment.save_certificate(lab.technician, entry)


@pytest.mark.parametrize("undermine", [revoke, cut_short])
def test_all_that_rests_on_a_revoked_certificate_is_flagged(lab, signed_in, undermine):
    earlier = lab.issue(on(lab, 300))
    upper, first = in_house(lab, "W-1", 50)
    lower, second = in_house(lab, "W-2", 30, upper)
    last = lab.issue(on(lab, 1, lower, lab.other_instrument))
    undermine(lab, lab.standard().certificate_on(lab.today))

    staff = signed_in(lab.checker)
    flagged = [IN_DOUBT in staff.get(one.record.get_absolute_url()).text for one in (earlier, first, second, last)]
    assert flagged == [False, True, True, True]
    assert IN_DOUBT in staff.get(last.get_absolute_url()).text
    assert IN_DOUBT not in signed_in(lab.outsider).get(last.get_absolute_url()).text
    assert Recall.objects.get().get_absolute_url() in signed_in(lab.manager).get("/").text
    with refused("is under recall"):
        lab.submitted(on(lab, 0, lower))


def test_withdrawing_an_in_house_certificate_flags_what_rests_on_it(lab):
    upper, first = in_house(lab, "W-1", 50)
    lower, second = in_house(lab, "W-2", 30, upper)
    last = lab.issue(on(lab, 1, lower))
    withdraw(lab, first)
    assert [one.certificate for one in recall_reach.outstanding_work(Recall.objects.get())] == [second, last]
    assert Certificate.objects.get(pk=last.pk).status == "valid"


def test_revoking_a_certificate_that_served_nothing_opens_no_recall(lab):
    revoke(lab, lab.standard().certificate_on(lab.today))
    assert not Recall.objects.exists()


def test_work_typed_up_after_a_recall_closed_brings_it_back(lab):
    opened = recall(lab)
    recalls.close_recall(lab.manager, opened)
    set_status(lab, "in_service")
    assert lab.issue().status == "valid"
    assert not recalls.recalls_in_progress().exists()
    late = on(lab, 5)
    assert list(recalls.recalls_in_progress()) == [opened]
    recalls.decide(lab.manager, opened, [late.pk], "unaffected", "n")
    assert not recalls.recalls_in_progress().exists()


@pytest.mark.parametrize("field", ["model", "name", "maker", "number", "accuracy"])
def test_rewording_a_standard_does_not_meet_the_decision_to_replace(lab, field):
    certificate = lab.issue(on(lab, 5))
    opened = recall(lab, 20, 1)
    recalls.decide(lab.manager, opened, [certificate.record_id], "replace", "n")
    standard = lab.standard()
    if field == "accuracy":
        part = standard.ranges.get()
        part.accuracy = part.accuracy.replace("±", "± ")
        ranges.save_range(lab.technician, part)
    else:
        setattr(standard, field, getattr(standard, field) + "A")
        equipment.save_standard(lab.technician, standard)
    with refused(f"Recall #{opened.pk}, of .* its standards and results are the original's"):
        lab.submitted(issuing.start_replacement(lab.technician, certificate, "r"))


def test_a_replacement_higher_up_the_chain_meets_the_decision_below(lab):
    working, upper = in_house(lab, "W-1", 15)
    lower = lab.issue(on(lab, 5, working))
    opened = recall(lab, 20, 1)
    recalls.decide(lab.manager, opened, [upper.record_id, lower.record_id], "replace", "n")
    part = lab.standard().ranges.get()
    part.accuracy = "±0.02%"
    ranges.save_range(lab.technician, part)
    replacement = lab.issue(issuing.start_replacement(lab.technician, upper, "r"))
    chains.link_in_house(lab.technician, working, replacement.number)
    lab.issue(issuing.start_replacement(lab.technician, lower, "r"))
    assert not recalls.recalls_in_progress().exists()


def test_a_recall_cannot_end_after_today(lab):
    with refused("cannot end after today", "until"):
        recall(lab, 20, -1)


def test_a_closed_recall_is_back_on_the_home_page_for_work_of_its_last_day(lab):
    set_status(lab, "quarantined", 1)
    opened = recall(lab)
    recalls.close_recall(lab.manager, opened)
    set_status(lab, "in_service", clears_earlier_work=True)
    with refused("is under recall"):
        lab.submitted()
    assert list(recalls.recalls_in_progress()) == [opened]


def test_a_stop_names_its_recall(lab):
    opened = recall(lab)
    for days_ago in (5, 0):
        with refused(f"Recall #{opened.pk}"):
            lab.submitted(on(lab, days_ago))
    other = recall(lab, 9, 8, standard=lab.standard("ohmmeter"))
    rows = [{"resolution": "0.01", "measured": "3.52"}]
    with refused(f"out of service.*See Recall #{other.pk}"):
        lab.submitted(lab.draft({"resistance": {"rows": rows, "repeatability": ["3.51", "3.52"]}}))


def test_the_pages_of_a_recall_say_what_is_outstanding(lab, signed_in):
    first = lab.issue(on(lab, 9))
    lab.issue(on(lab, 5))
    opened = recall(lab)
    recalls.decide(lab.manager, opened, [first.record_id], "withdraw", "n")
    manager = signed_in(lab.manager)
    assert '<span class="badge bad">2 outstanding</span>' in manager.get("/").text
    answer = manager.post(opened.get_absolute_url(), {"close": ""}, follow=True)
    assert answer.status_code == 200
    for words in ("2 records still have no decision", "Period in doubt", "To be withdrawn", "In doubt"):
        assert words in answer.text
    assert ">Valid<" not in answer.text and "Through" not in answer.text


def test_what_the_product_found_is_shown_in_the_readers_language(lab, signed_in):
    certificate = lab.issue(on(lab, 5))
    revoke(lab, lab.standard().certificate_on(lab.today))
    interim_check(lab, 0, passed=False)
    client = signed_in(lab.manager, "zh-hans")
    things = (Recall.objects.get(), lab.standard(), certificate)
    for address in ("/", "/recalls/", *(one.get_absolute_url() for one in things)):
        above_history = client.get(address).text.partition('class="history"')[0]
        assert "已作废" in above_history
        assert "is revoked" not in above_history and "Failed an interim check" not in above_history
