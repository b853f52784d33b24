from datetime import timedelta

import pytest

from calibration_lab.demo import readings as demo_readings
from certificates import issuing
from records.checking.findings import Assessment
from records.entry import creation
from records.review import workflow
from tests.cast import PASSWORD, SERIES, SHORT, sheet, voltage_rows
from tests.tools import refused


def notices(record):
    return [(found.problem.rule, found.cell) for found in Assessment(record).of_severity("notice")]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("temperature", "225"),
        ("temperature", "20～225"),
        ("temperature", "-225"),
        ("pressure", "1013"),
        ("pressure", "10.1"),
        ("mains_voltage", "2200"),
        ("mains_frequency", "500"),
    ],
)
def test_an_impossible_room_is_a_stop_that_no_reason_lifts(lab, cell, text):
    record = lab.draft(heading={cell: text, f"deviation.conditions.{cell}": "已评估"})
    with refused("is not from", f"heading.{cell}") as caught:
        workflow.submit(lab.technician, record)
    assert caught.value.each()[0].rule == "impossible-condition"


@pytest.mark.parametrize(("days_ago", "flagged"), [(0, False), (60, False), (335, True), (365, True)])
def test_a_date_long_before_the_record_is_a_notice(lab, days_ago, flagged):
    record = lab.draft(heading={"calibrated_on": str(lab.today - timedelta(days_ago))})
    assert notices(record) == [("date-long-before-the-record", "calibrated_on")] * flagged
    assert lab.submitted(record).state == "submitted"


def test_the_same_calibration_twice_in_a_day_is_a_notice(lab):
    first = lab.issue()
    assert notices(lab.draft(heading={"calibrated_on": str(lab.today - timedelta(1))})) == []
    assert notices(lab.draft(instrument=lab.other_instrument)) == []
    second = lab.draft()
    assert notices(second) == [("calibrated-twice-in-a-day", "calibrated_on")]
    issuing.withdraw(lab.signatory, first, "r", PASSWORD)
    assert notices(second) == []


def test_other_items_on_the_same_day_are_not_a_second_calibration(lab):
    lab.draft()
    items = dict(demo_readings.items(SHORT))
    assert notices(lab.draft({"temperature": items["temperature"]})) == []
    for overlapping in ({}, items):
        assert notices(lab.draft(overlapping)) == [("calibrated-twice-in-a-day", "calibrated_on")]


def test_a_correction_is_not_a_second_calibration(lab):
    assert notices(issuing.start_replacement(lab.technician, lab.issue(), "r")) == []


def test_a_limit_with_no_decision_rule_is_a_notice(lab):
    record = lab.draft(heading={"limit.voltage.error": "±0.05"})
    assert notices(record) == [("limit-without-a-decision-rule", "conformity")]
    lab.type(record, "conformity", "simple")
    assert notices(record) == []


def test_a_reason_does_not_cover_a_new_cause(lab, signed_in):
    record = lab.draft(heading={"temperature": "40.5", "deviation.conditions.temperature": "略超，无影响"})
    lab.type(record, "temperature", "55")
    with refused("needs a written reason"):
        workflow.submit(lab.technician, record)
    page = signed_in(lab.technician).get(f"/records/{record.pk}/submit/").text
    assert "></textarea>" in page
    assert "略超，无影响" in page
    lab.type(record, "deviation.conditions.temperature", "略超，无影响")
    assert [one.reason for one in sheet(lab.submitted(record)).deviations] == ["略超，无影响"]


@pytest.mark.parametrize(
    ("cell", "first", "second"),
    [("channel", "甲", "乙"), ("channel", "Ⅰ", "Ⅱ"), ("channel", "A", "A+"), ("stage", "before", "after")],
)
def test_a_reason_for_one_short_run_does_not_cover_another(lab, cell, first, second):
    rows = voltage_rows(**{cell: first}) + voltage_rows(**{cell: second})
    record = lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}})
    lab.type(record, "deleted", "1", row=1)
    lab.type(record, "deviation.points.voltage", "该点无法输出")
    assert Assessment(record).blockers == []
    lab.type(record, "deleted", "", row=1)
    lab.type(record, "deleted", "1", row=6)
    with refused("needs a written reason"):
        workflow.submit(lab.technician, record)


def test_a_reason_goes_when_its_cause_does(lab):
    record = lab.draft(heading={"temperature": "40.5", "deviation.conditions.temperature": "略超"})
    lab.type(record, "temperature", "22")
    workflow.submit(lab.technician, record)
    assert "deviation.conditions.temperature" not in record.rows.get(kind="heading").cells


def test_a_reason_sent_ahead_of_its_cause_is_tied_to_it_at_submission(lab):
    record = lab.draft(
        {"voltage": {"rows": voltage_rows(), "repeatability": SERIES}}, {"deviation.points.voltage": "少"}
    )
    lab.type(record, "deleted", "1", row=1)
    workflow.submit(lab.technician, record)
    workflow.take_back(lab.technician, record)
    lab.type(record, "deleted", "1", row=2, reason="r")
    with refused("needs a written reason"):
        workflow.submit(lab.technician, record)


def test_a_correction_keeps_the_reason_only_for_the_same_cause(lab):
    original = lab.issue(lab.draft(heading={"temperature": "40.5"}))
    correction = issuing.start_replacement(lab.technician, original, "r")
    assert Assessment(correction).blockers == []
    lab.type(correction, "temperature", "45", reason="r")
    with refused("needs a written reason"):
        workflow.submit(lab.technician, correction)


def test_the_reviewers_page_leads_with_the_verdict_and_the_findings(lab, signed_in):
    heading = {"conformity": "simple", "limit.voltage.error": "±0.005", "temperature": "41"}
    page = signed_in(lab.checker).get(lab.submitted(lab.draft(heading=heading)).get_absolute_url()).text
    order = ["Overall", ">Fail<", "5 × Fail", "Not calibrated", "is outside the specified", "Date of calibration"]
    positions = [page.index(words) for words in order]
    assert positions == sorted(positions)


def test_a_reason_for_a_scratch_does_not_cover_a_broken_display(lab):
    record = lab.draft(heading={"appearance": "faulty", "appearance_note": "划痕", "deviation.appearance": "不影响"})
    assert Assessment(record).blockers == []
    lab.type(record, "appearance_note", "显示屏缺笔画")
    with refused("needs a written reason"):
        workflow.submit(lab.technician, record)


def test_a_heading_as_labs_write_it_is_sound(lab):
    record = lab.draft(heading={"temperature": "（22～24）℃", "other_deviation": "无"})
    assert Assessment(record).findings == []
    assert (sheet(record).conditions[0].value, sheet(record).deviations) == ("22～24", [])


def test_same_as_last_time_keeps_the_channels_that_were_not_adjusted(lab):
    rows = voltage_rows(stage="before") + voltage_rows(channel="2", stage="before") + voltage_rows(stage="after")
    lab.issue(lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}}))
    record = creation.open_record(lab.technician, lab.instrument, SHORT, like_last_time=True)
    assert sorted(row.cells["channel"] for row in record.rows.filter(kind="point")) == ["1"] * 5 + ["2"] * 5


@pytest.mark.parametrize(
    ("room", "sample", "flagged"),
    [("21.3", "21.4", False), ("21.3", "12.4", True), ("21.3", "24.1", True), ("20～24", "25.5", False)],
)
def test_a_sample_far_from_the_rooms_temperature_is_a_notice(lab, room, sample, flagged):
    record = lab.full_draft("conductor-resistance", {"temperature": room})
    lab.type(record, "temperature", sample, row=1, item="r20")
    assert notices(record) == [("far-from-the-rooms-temperature", "temperature")] * flagged
