import io
from datetime import timedelta

import pytest
from openpyxl import load_workbook

from calibration_lab.demo import equipment as standards
from certificates import issuing
from certificates.models import Recall
from certificates.traceability import chains, recall_reach, recalls
from records.review import workflow
from tests.cast import PASSWORD
from tests.certificates.traceability.chains import in_house, on
from tests.tools import refused


@pytest.fixture
def two_steps(lab):
    upper, _ = in_house(lab, "W-1", 50)
    return upper, in_house(lab, "W-2", 30, upper)[0]


def test_the_chain_runs_up_to_the_institute(lab, two_steps):
    link = chains.chain(two_steps[1], lab.today)
    numbers = []
    while link.above:
        numbers.append(link.standard.number)
        (link,) = link.above
    assert (numbers, link.standard, link.certificate.issuer) == (["W-2", "W-1"], lab.standard(), standards.ISSUER)


def test_a_recall_lists_what_relied_on_it_also_through_in_house_standards(lab, two_steps, signed_in):
    upper, lower = two_steps
    first_day = lab.issue(on(lab, 60))
    last_day = lab.submitted(on(lab, 40))
    far = lab.issue(on(lab, 1, lower, lab.other_instrument))
    lab.issue(on(lab, 61))
    lab.issue(on(lab, 39))
    workflow.void(lab.technician, on(lab, 45), "r")
    recall = recalls.open_recall(
        lab.manager,
        Recall(
            standard=lab.standard(), since=lab.today - timedelta(60), until=lab.today - timedelta(40), finding="超差"
        ),
    )
    found = recall_reach.affected_work(recall)
    assert [((lab.today - one.record.calibrated_on).days, one.through) for one in found] == [
        (60, []),
        (50, []),
        (40, []),
        (30, [upper]),
        (1, [upper, lower]),
    ]
    assert (found[0].certificate, found[2].record, found[2].certificate) == (first_day, last_day, None)

    with refused("role of Manager or Reviewer"):
        recalls.decide(lab.technician, recall, [far.record_id], "informed", "已电话通知")
    client = signed_in(lab.signatory)
    client.post(recall.get_absolute_url(), {"chosen": [far.record_id], "decision": "informed", "note": "已电话通知"})
    rows = list(load_workbook(io.BytesIO(client.get(recall.get_absolute_url() + "?export").content)).active.values)
    assert [row[7] for row in rows[1:]] == ["Undecided"] * 4 + ["Customer informed"]
    assert (rows[-1][2], rows[-1][4]) == (far.number, lab.other_customer.name)


def test_a_standard_chosen_for_an_item_left_out_is_not_relied_on(lab):
    record = lab.submitted(lab.draft(heading={"use.ohmmeter": lab.choice("ohmmeter")}))
    assert [use.standard for use in record.standard_uses.all()] == [lab.standard()]


def test_a_link_must_be_to_that_standards_own_certificate(lab):
    with refused("Neither the serial", "number"):
        chains.link_in_house(lab.manager, lab.standard(), lab.issue().number)


def test_withdrawing_its_certificate_takes_an_in_house_standard_out_of_use(lab):
    standard, certificate = in_house(lab, "W-1", 50)
    issuing.withdraw(lab.signatory, certificate, "r", PASSWORD)
    with refused("no valid certificate"):
        workflow.submit(lab.technician, on(lab, 1, standard))
