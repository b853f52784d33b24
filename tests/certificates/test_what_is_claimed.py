"""What an issued document says of its scope, its customer and its own history."""

from datetime import timedelta

import pytest

from certificates import issuing
from certificates.models import DocumentKind
from equipment import services as equipment
from procedures import capabilities, publishing
from procedures.models import Capability, ProcedureSetting
from records.checking.scope import is_placeholder
from records.review import workflow
from tests.cast import SERIES, SHORT, rendered, voltage_rows
from tests.certificates.traceability.chains import on
from tests.tools import text_of


def ago(lab, days):
    return lab.today - timedelta(days)


def designate(lab):
    publishing.save_setting(lab.manager, ProcedureSetting(key=SHORT, designation="JJF 9999-2026"))


def add_cmc(lab, uncertainty="U=6 mV (k=2)", **dates):
    capability = Capability(key=SHORT, item="voltage", range="0～10 V", uncertainty=uncertainty, **dates)
    capabilities.save_capability(lab.manager, capability)
    return capability


def number_and_u(lab, days_ago):
    facts = lab.issue(on(lab, days_ago)).facts
    number = facts.lab.accreditation_number if facts.sheet.is_accredited else ""
    return number, facts.sheet.items[0].points[0].figures["error"].U


def test_a_cmc_serves_only_the_work_of_its_own_time(lab):
    evaluated = number_and_u(lab, 0)[1]
    old = add_cmc(lab, valid_from=ago(lab, 10))
    capabilities.remove_capability(lab.manager, old)
    add_cmc(lab, "U=8 mV (k=2)")
    assert [number_and_u(lab, days)[1] for days in (11, 10, 1, 0)] == [evaluated, "0.006", "0.006", "0.008"]


def test_the_accreditation_is_that_of_the_calibration_date(lab):
    designate(lab)
    add_cmc(lab, valid_from=ago(lab, 50))
    lab.change_lab(accreditation_number="L1", accredited_from=ago(lab, 30), accredited_until=ago(lab, 20))
    lab.change_lab(accreditation_number="L2", accredited_from=ago(lab, 10), accredited_until=None)
    lab.change_lab(accreditation_number="", accredited_from=None)
    assert [number_and_u(lab, days)[0] for days in (31, 30, 20, 19, 10, 1, 0)] == ["", "L1", "L1", "", "L2", "L2", ""]


def test_an_accreditation_with_no_date_starts_today_and_its_date_can_be_put_right(lab):
    designate(lab)
    add_cmc(lab, valid_from=ago(lab, 50))
    lab.change_lab(accreditation_number="L1")
    assert [number_and_u(lab, days)[0] for days in (1, 0)] == ["", "L1"]
    lab.change_lab(accredited_from=ago(lab, 9))
    lab.change_lab(accredited_from=ago(lab, 5))
    assert [number_and_u(lab, days)[0] for days in (6, 5)] == ["", "L1"]


@pytest.mark.slow
def test_the_mark_is_left_off_beside_a_placeholder_and_the_manager_is_told(lab, signed_in):
    lab.change_lab(accreditation_number="L0000")
    add_cmc(lab)
    assert "L0000" not in text_of(rendered(lab.issue()))
    assert "is not final, so the accreditation mark is left off" in signed_in(lab.manager).get("/").text
    designate(lab)
    assert "L0000" in text_of(rendered(lab.issue()))
    assert "left off" not in signed_in(lab.manager).get("/").text


@pytest.mark.no_database
@pytest.mark.parametrize(
    ("designation", "placeholder"),
    [
        ("JJF（机械）XXX—202X", True),
        ("JJF ××××-2026", True),
        ("ＪＪＦ ＸＸＸ-2026", True),
        ("JJF 1234-202x", True),
        ("JJF 1234-2026（报批稿）", True),
        ("JJF（机械）—2026", True),
        ("JJG 0000-2026", True),
        ("JJF（机械）", True),
        ("JJF 1234—", True),
        ("待发布", True),
        ("JJF（机械）1120-2023", False),
        ("JJG 2026-1989", False),
        ("JJF 2026", False),
        ("Q/LAB-JZ-2026", False),
        ("Q/XXLAB 01-2026", False),
        ("JJG 52-2013", False),
        ("", False),
    ],
)
def test_placeholders_are_told_from_designations(designation, placeholder):
    assert is_placeholder(designation) == placeholder


def test_a_replacement_goes_to_the_customer_of_the_original(lab, signed_in):
    original = lab.issue()
    lab.instrument.customer = lab.other_customer
    equipment.save_instrument(lab.technician, lab.instrument)
    replacement = lab.issue(issuing.start_replacement(lab.technician, original, "r"))
    assert (replacement.customer, replacement.facts.sheet.customer.name) == (lab.customer, lab.customer.name)
    opened = [signed_in(user).get(replacement.get_absolute_url()).status_code for user in (lab.owner, lab.outsider)]
    assert opened == [200, 404]


@pytest.mark.slow
def test_the_certificate_names_the_items_left_out_and_prints_a_shared_note_once(lab):
    whole = lab.issue(lab.full_draft())
    assert "未校准的项目" not in text_of(rendered(whole))
    assert text_of(rendered(whole)).count("测量不确定度为扩展不确定度") == 1
    assert text_of(rendered(whole)).count("不作合格性判别") == 1
    assert text_of(rendered(whole)).count("参考技术指标：") == 5
    left_out = text_of(rendered(lab.issue())).partition("未校准的项目")[2]
    titles = {item.key: item.title.zh for item in whole.facts.sheet.items}
    assert [key for key, title in titles.items() if title not in left_out] == ["voltage"]


@pytest.mark.slow
def test_the_verdict_covers_a_channel_that_failed_and_was_not_measured_again(lab):
    good = [{**row, "indicated": row["standard"]} for row in voltage_rows(stage="after")]
    rows = voltage_rows(stage="before") + voltage_rows(channel="2", stage="before") + good
    heading = {"conformity": "simple", "limit.voltage.error": "±0.005"}
    text = text_of(rendered(lab.issue(lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}}, heading))))
    assert "总体结论Overall：不合格" in text
    assert "调整后未再测量" in text


@pytest.mark.slow
def test_the_raw_record_says_what_was_not_recorded_and_prints_no_key(lab):
    text = text_of(rendered(lab.issue(lab.draft(heading={"mains_frequency": "50.1"})), DocumentKind.RECORD))
    assert "供电电压Mainsvoltage未记录" in text
    assert "供电频率Mainsfrequency50.1" in text
    assert SHORT not in text


@pytest.mark.slow
def test_the_raw_record_names_everyone_who_entered_data_and_the_supervisor(lab):
    assert "监督人" not in text_of(rendered(lab.issue(), DocumentKind.RECORD))
    record = lab.draft()
    lab.type(record, "pressure", "101.1", by=lab.person("trainee", "孙学员", is_technician=True))
    assert "数据录入Enteredby张乙、孙学员监督人Supervisor张乙" in text_of(
        rendered(lab.issue(record), DocumentKind.RECORD)
    )


@pytest.mark.slow
def test_the_raw_record_prints_each_correction(lab):
    record = lab.draft(
        {"voltage": {"rows": voltage_rows(6), "repeatability": SERIES}}, {"calibrated_on": str(ago(lab, 1))}
    )
    lab.type(record, "humidity", "49")
    lab.type(record, "deleted", "1", row=1)
    workflow.send_back(lab.checker, lab.submitted(record), "再看看")
    lab.type(record, "indicated", "10.008", row=6, by=lab.colleague, reason="抄错了")
    original = lab.issue(record)
    correction = issuing.start_replacement(lab.technician, original, "r")
    lab.type(correction, "temperature", "22.6", reason="看错了")
    replacement = lab.issue(correction)

    found = replacement.facts.sheet.corrections
    assert [(one.old, one.new, one.by, one.reason) for one in (found[0], *found[2:])] == [
        ("48", "49", "张乙", ""),
        ("10.009", "10.008", "赵丙", "抄错了"),
        ("22.5", "22.6", "张乙", "看错了"),
    ]
    assert "1.676" in found[1].old.zh
    assert found[0].at.startswith(str(lab.today))
    printed = text_of(rendered(replacement, DocumentKind.RECORD)).partition("数据更正")[2]
    assert all(words in printed for words in ("10.009", "赵丙", "抄错了", "整行删除"))
