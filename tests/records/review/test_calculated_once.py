"""A request calculates its record once, however many steps look at it."""

import pytest

from accounts import passwords
from procedures.engine.calculation import record as engine
from records.checking.findings import Assessment
from records.models import State
from tests.cast import PASSWORD, seen


@pytest.fixture
def calculations(monkeypatch):
    documents = []
    calculate = engine.calculate

    def counting(procedure, document):
        documents.append(document)
        return calculate(procedure, document)

    monkeypatch.setattr(engine, "calculate", counting)
    return documents


@pytest.mark.parametrize(("reason", "state"), [("经客户同意", State.SUBMITTED), ("", State.DRAFT)])
def test_submitting_with_a_deviation(lab, signed_in, calculations, reason, state):
    record = lab.draft(heading={"temperature": "45"})
    (deviation,) = Assessment(record).deviations
    calculations.clear()
    signed_in(lab.technician).post(f"/records/{record.pk}/submit/", {f"deviation.{deviation.topic}": reason})
    record.refresh_from_db()
    assert (record.state, len(calculations)) == (state, 1)


@pytest.mark.parametrize(
    ("step", "is_as_seen", "state"),
    [("check", True, State.CHECKED), ("approve", True, State.APPROVED), ("approve", False, State.SUBMITTED)],
)
def test_signing_on_the_page(lab, signed_in, calculations, step, is_as_seen, state):
    record = lab.submitted()
    form = {"step": step, "seen": seen(record) if is_as_seen else "another", "password": PASSWORD}
    calculations.clear()
    signed_in(lab.signatory).post(f"/records/{record.pk}/sign/", form)
    record.refresh_from_db()
    assert (record.state, len(calculations)) == (state, 1)


def test_each_step_over_the_api(lab, client, calculations):
    record = lab.draft()

    def take(step, user, body):
        headers = {"Authorization": f"Token {passwords.create_token(user, step)}"}
        calculations.clear()
        answer = client.post(f"/api/v1/records/{record.pk}/{step}/", body, "application/json", headers=headers)
        assert (answer.status_code, len(calculations)) == (200, 1), step
        return answer.json()

    submitted = take("submit", lab.technician, {})
    checked = take("check", lab.checker, {"fingerprint": submitted["fingerprint"], "password": PASSWORD})
    take("approve", lab.signatory, {"fingerprint": checked["fingerprint"], "password": PASSWORD})


def test_a_changed_cell_or_standard_is_calculated_afresh(lab):
    record = lab.draft()

    def last_result():
        return Assessment(record).calculation.items["voltage"].rows[-1].results["error"]

    before = last_result()
    lab.type(record, "indicated", "10.011", row=5)
    assert (before.reported.value.rstrip("0"), last_result().reported.value.rstrip("0")) == ("0.009", "0.011")
    lab.standard().ranges.update(accuracy="±1%")
    assert last_result().U > 10 * before.U
