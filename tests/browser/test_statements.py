"""Wherever a statement is typed, it is said back, and an ambiguous one offers its readings."""

from playwright.sync_api import expect

from equipment.models import Standard
from procedures.models import Capability
from tests.browser.driving import cell, fill, row, saved, submit, upload
from tests.cast import SERIES, SHORT, voltage_rows
from tests.certificates.earlier_statements.test_review import SHARES, stored, upgrade
from tests.procedures.one_item import source


def choose(page, reading):
    page.get_by_role("button", name=reading, exact=True).click()


def test_a_standards_range_and_its_import(lab, as_user):
    standard = lab.standard()
    page = as_user(lab.technician)
    page.goto(f"/standards/{standard.pk}/ranges/new/")
    submit(page, "保存", {"功能": "直流电压", "测量范围": "0～10 V", "准确度指标": SHARES})
    expect(page.locator(".errorlist")).to_contain_text("有歧义")
    choose(page, "±(0.0035%读数+0.0005%量程)")
    expect(page.locator(".said-back")).to_contain_text("0 V 处为 ±0.00005 V，10 V 处为 ±0.0004 V")
    fill(page, {"测量范围": "0～100 V"})
    expect(page.locator(".said-back")).to_contain_text("100 V 处为 ±0.004 V")
    submit(page, "保存")
    assert standard.ranges.get(range="0～100 V").accuracy == "±(0.0035%读数+0.0005%量程)"

    page.goto("/import/standards/")
    ledger = "名称,型号,编号,功能,测量范围,准确度\n湿度计,H,H-1,湿度,10～95 %RH,±2%\n测长仪,L,L-1,长度,0～1 m,±(0.5 μm+5×10⁻⁶L)\n"
    submit(page, "预览", {"表格文件（xlsx、xls、CSV）": upload("台账.csv", ledger.encode())})
    expect(page.locator("table")).to_contain_text("1 m 处为 ±5.5 μm")
    submit(page, "按所选含义重新预览", {"第 2 行指标的含义": "±2 %RH"})
    submit(page, "确认导入")
    assert Standard.objects.get(number="H-1").ranges.get().accuracy == "±2 %RH"


def test_a_cmc_a_draft_and_the_managers_list(lab, as_user):
    stored(lab, accuracy=SHARES)
    stored(lab, "thermometer", range="77～323 K")
    upgrade()
    page = as_user(lab.manager)
    page.goto("/statements/")
    submit(page, "±(0.0035%读数+0.0005%量程)")
    submit(page, "已知悉，移出列表", {"评估结论": "未用于证书"})
    expect(page.locator("main")).to_contain_text("没有需要复核的指标")

    page.goto(f"/procedures/{SHORT}/capabilities/new/")
    fill(page, {"校准项目": "直流电压", "测量范围": "1～10 V", "CMC": "Urel=0.02 (k=2)"})
    expect(page.locator(".said-back")).to_contain_text("有歧义")
    choose(page, "U=0.02%读数 (k=2)")
    expect(page.locator(".said-back")).to_contain_text("1 V 处为 U = 0.0002 V，10 V 处为 U = 0.002 V")
    submit(page, "保存")
    assert Capability.objects.get().uncertainty == "U=0.02%读数 (k=2)"

    page.goto("/drafts/new/")
    terms = "".join(
        f', {{ kind = "limit", of = "{name}", accuracy = "±2%", title = "漂移" }}' for name in ("supply", "standard")
    )
    text = source("%RH", terms=terms, supply="V")
    fill(page, {"程序文件": text})
    expect(page.locator("[data-draft-statements]")).to_contain_text("有歧义")
    choose(page, "±2 %RH")
    expect(page.locator("[data-draft-statements]")).to_contain_text("误差限：2 %RH")
    expect(page.get_by_label("程序文件")).to_have_value(
        text.replace('"standard", accuracy = "±2%"', '"standard", accuracy = "±2 %RH"')
    )


def test_an_added_component_in_the_grid(lab, as_user):
    added = {"name": "引线", "of": "standard", "accuracy": "0.01%+0.02%", "reason": "长引线"}
    record = lab.draft({"voltage": {"rows": voltage_rows(), "repeatability": SERIES, "components": [added]}})
    page = as_user(lab.technician)
    page.goto(f"/records/{record.pk}/edit/")
    choose(page, "±(0.01%读数+0.02%量程)")
    saved(page)
    expect(row(page, "voltage", 1, "component")).to_contain_text("0 V 处为 ±0.002 V，10 V 处为 ±0.003 V")
    expect(cell(page, "voltage", 1, "accuracy", "component")).to_have_value("±(0.01%读数+0.02%量程)")
