"""What the reviewer sees first, and how the page leads from a finding to its cell."""

import lxml.html
import pytest

from equipment import status
from equipment.models import InterimCheck
from tests.cast import SERIES, voltage_rows


@pytest.fixture
def page(lab, signed_in):
    def opened(record):
        return lxml.html.fromstring(signed_in(lab.checker, "zh-hans").get(record.get_absolute_url()).text)

    return opened


def texts(page, path):
    return [" ".join(element.text_content().split()) for element in page.xpath(path)]


def flagged(page):
    """The text of what each finding links to."""
    links = page.xpath("//section[contains(@class, 'notice')]//a/@href")
    return [page.get_element_by_id(link.removeprefix("#")).text_content() for link in links]


def half_adjusted(lab):
    """At 1 % of reading, 6, 8 and 10 V are beyond 0.5 %FS. Only the first channel is measured again."""
    rows = [
        row | {"indicated": f"{float(row['standard']) * 1.01:.3f}"}
        for channel in "12"
        for row in voltage_rows(channel=channel, stage="before")
    ]
    items = {"voltage": {"rows": rows + voltage_rows(stage="after"), "repeatability": SERIES}}
    return lab.submitted(lab.draft(items, {"conformity": "simple", "temperature": "42"}))


def test_the_verdict_names_its_causes_and_its_limit(lab, page):
    shown = page(half_adjusted(lab))
    assert texts(shown, "//section[contains(@class, 'verdict')]//li") == [
        "直流电压示值误差：不合格 3 个（限值：引用误差 ±0.5 %FS）。"
        "直流电压通道 2，调整前，6.000、8.000、10.000 V，调整后未再测量。"
    ]
    assert "判定所用限值：引用误差 ±0.5 %FS" in texts(shown, "//*[@id='item-voltage']/p")
    (only_other_finding,) = texts(shown, "//section[contains(@class, 'notice')]//li")
    assert only_other_finding.endswith("之内。 原因：经客户同意")
    assert texts(shown, "//td[contains(@class, 'flagged')]") == []


def test_each_channel_and_stage_has_a_marker_of_its_own(lab, page):
    shown = page(half_adjusted(lab))
    keys = shown.xpath("//ul[contains(@class, 'legend')]//path[contains(@class, 'marker')]")
    assert len({(key.get("class"), key.get("d")) for key in keys}) == 3
    assert set(shown.xpath("//figure/svg/g/@class")) == {key.get("class") for key in keys}
    assert "直流电压通道 2，调整前" in texts(shown, "//ul[contains(@class, 'legend')]/li")


def test_a_notice_links_to_its_marked_cell(lab, page):
    record = lab.draft({"voltage": {"rows": voltage_rows(), "repeatability": ["", *SERIES, "10.070"]}})
    lab.type(record, "indicated", "6.900", row=3)
    shown = page(lab.submitted(record))
    assert flagged(shown) == texts(shown, "//td[contains(@class, 'flagged')]") == ["6.900", "10.070"]


def test_a_notice_marks_one_run_of_several(lab, page):
    record = lab.full_draft("battery-crush")
    lab.type(record, "indicated.2", "236.97", row=2, item="force")
    assert flagged(page(lab.submitted(record))) == ["236.97"]


def test_a_record_that_is_stopped_leads_with_the_stop(lab, page):
    record = lab.submitted()
    failed = InterimCheck(standard=lab.standard(), checked_on=lab.today, findings="超差", passed=False)
    status.record_interim_check(lab.technician, failed)
    assert texts(page(record), "//main//section")[0].startswith("现在不能签字")
