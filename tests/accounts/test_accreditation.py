"""Changing the accreditation through the settings form, as a manager does."""

from datetime import timedelta

import lxml.html
import pytest

from accounts.accreditation import in_force
from accounts.models import Lab


def ago(lab, days):
    return lab.today - timedelta(days)


def numbers(lab, *days_ago):
    periods = [in_force(Lab.get(), ago(lab, days)) for days in days_ago]
    return [period.number if period else "" for period in periods]


@pytest.fixture
def save(lab, signed_in):
    """Posts the form as it was filled in, but for these fields. Gives the errors."""
    client = signed_in(lab.manager)

    def post(**fields):
        (form,) = lxml.html.fromstring(client.get("/settings/").text).xpath("//main//form")
        answer = client.post("/settings/", dict(form.form_values()) | fields)
        return (
            "" if answer.status_code == 302 else lxml.html.fromstring(answer.text).xpath("string(//*[@role='alert'])")
        )

    return post


@pytest.fixture
def used(lab):
    lab.change_lab(accreditation_number="L1", accredited_from=ago(lab, 200))
    lab.draft(heading={"calibrated_on": str(ago(lab, 20))})


def test_a_new_number_under_the_old_date_is_asked_about(lab, used, save):
    assert "a correction or a new accreditation" in save(accreditation_number="L2")
    assert "Give the day" in save(accreditation_number="L2", accreditation_change="new")
    assert numbers(lab, 20, 0) == ["L1", "L1"]
    assert save(accreditation_number="L2", accreditation_change="new", accredited_from=ago(lab, 3)) == ""
    assert numbers(lab, 20, 4, 3) == ["L1", "L1", "L2"]


def test_a_correction_holds_for_earlier_work(lab, used, save):
    assert save(accreditation_number="L2", accreditation_change="correction") == ""
    assert numbers(lab, 201, 20, 0) == ["", "L2", "L2"]


def test_a_number_that_nothing_has_used_is_put_right_with_no_question(lab, save, signed_in):
    lab.change_lab(accreditation_number="L1", accredited_from=ago(lab, 200))
    assert "accreditation_change" not in signed_in(lab.manager).get("/settings/").text
    assert save(accreditation_number="L2") == ""
    assert numbers(lab, 20) == ["L2"]


def test_renewing_a_period_with_no_end_keeps_it(lab, used, save):
    assert save(accredited_from=lab.today, accredited_until=ago(lab, -2000)) == ""
    assert numbers(lab, 201, 5, 0, -2000, -2001) == ["", "L1", "L1", "L1", ""]


def test_a_later_start_that_would_leave_work_out_is_asked_about(lab, used, save):
    assert "a correction or a new accreditation" in save(accredited_from=ago(lab, 10))
    assert save(accredited_from=ago(lab, 10), accreditation_change="correction") == ""
    assert numbers(lab, 20, 10) == ["", "L1"]


def test_an_end_date_alone_ends_it(lab, used, save):
    assert save(accredited_until=ago(lab, 31)) == ""
    assert numbers(lab, 31, 30) == ["L1", ""]


@pytest.mark.parametrize(("start", "expected"), [(30, ["", "L1"]), (0, ["L1", "L1"])])
def test_the_undated_accreditation_of_the_first_release_is_dated_or_renewed(lab, save, start, expected):
    Lab.objects.update(accreditation_number="L1")
    assert save(accredited_from=ago(lab, start), accredited_until=ago(lab, -2000)) == ""
    assert numbers(lab, 31, 30) == expected
