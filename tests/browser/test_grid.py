import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from calibration_lab.demo.readings import discharge_log
from records.cells import list_in
from tests.browser.driving import cell, fill, follow, paste, row, saved, sign_in, stored, submit, type_from, upload
from tests.cast import SERIES, voltage_rows
from tests.running import wait_for


@pytest.fixture
def record(lab):
    return lab.draft(
        {"voltage": {"rows": [one | {"indicated": ""} for one in voltage_rows()], "repeatability": SERIES}}
    )


@pytest.fixture
def page(lab, record, as_user):
    opened = as_user(lab.technician)
    opened.goto(record.get_absolute_url())
    return opened


def test_keys_move_as_in_a_spreadsheet_and_new_rows_inherit_their_settings(page, record):
    keys = page.keyboard
    type_from(cell(page, "voltage", 1, "indicated"), "2.001", "4.003")
    for key, number, name in (
        ("ArrowUp", 2, "indicated"),
        ("ArrowLeft", 2, "standard"),
        ("ArrowDown", 3, "standard"),
        ("ArrowRight", 3, "indicated"),
        ("Tab", 4, "channel"),
        ("Shift+Enter", 3, "channel"),
    ):
        keys.press(key)
        expect(cell(page, "voltage", number, name)).to_be_focused()
    cell(page, "voltage", 6, "standard").click()
    for true, shown in (("1.000", "1.001"), ("3.000", "3.002")):
        keys.type(f"{true}")
        keys.press("Tab")
        keys.type(f"{shown}\n")  # Enter returns to the column where the Tabs began.
    keys.type("9")
    keys.press("Escape")
    saved(page)
    assert stored(record, "indicated") == ["2.001", "4.003", None, None, None, "1.001", "3.002"]
    assert (stored(record, "standard")[5:], set(stored(record, "resolution"))) == (["1.000", "3.000"], {"0.001"})


def test_figures_arrive_without_touching_what_is_being_typed(page):
    held = []
    page.route(
        "**/cells/", lambda route: route.continue_() if held or route.request.method == "GET" else held.append(route)
    )
    type_from(cell(page, "voltage", 1, "indicated"), "2.009")
    page.keyboard.type("4.0")
    expect(page.locator("#saved")).to_have_text("保存中…")
    wait_for(lambda: page.wait_for_timeout(10) or held)[0].continue_()  # Routes run only while Playwright is called.
    expect(row(page, "voltage", 1).locator("[data-figure]").first).to_have_text("0.009")
    page.keyboard.type("09")
    expect(cell(page, "voltage", 2, "indicated")).to_have_value("4.009")
    expect(cell(page, "voltage", 2, "indicated")).to_be_focused()


def test_a_pasted_block_fills_cells_and_adds_rows(page, record):
    paste(
        cell(page, "temperature", 1, "channel"), "".join(f"{n}\tk\t1000\t0.1\t200.0\t200.{n}\r\n" for n in range(1, 9))
    )
    paste(cell(page, "temperature", 1, "readings.0", "series"), "\r\n".join(f"200.{n % 3}" for n in range(12)))
    paste(cell(page, "voltage", 5, "standard"), '10.000\t10.009\n"1.000"\t1.001\tspare\n')
    saved(page)
    assert (stored(record, "indicated", "temperature"), set(stored(record, "sensor", "temperature"))) == (
        [f"200.{n}" for n in range(1, 9)],
        {"K"},
    )
    assert len(list_in(record.rows.get(item="temperature", kind="series").cells, "readings")) == 12
    assert (stored(record, "indicated")[4:], stored(record, "channel")[5]) == (["10.009", "1.001"], "1")
    expect(page.locator("#item-voltage .paste-note")).to_contain_text("spare")


def test_fill_down_and_undoing_a_deleted_row(page, record):
    cell(page, "voltage", 2, "channel").fill("B")
    for key in ("Shift+ArrowDown", "Shift+ArrowDown", "Control+d", "Alt+Delete"):
        page.keyboard.press(key)
    saved(page)
    assert stored(record, "channel") == ["1", "B", "B", "1"]
    page.keyboard.press("Control+z")
    saved(page)
    assert stored(record, "channel") == ["1", "B", "B", "B", "1"]


def test_numbers_are_taken_as_typed_and_an_ambiguous_one_is_asked_about(page, record):
    type_from(cell(page, "voltage", 1, "indicated"), "２。００９", "4009 mV", "6,009", "80.09")
    expect(row(page, "voltage", 2).locator("[data-figure]").first).to_have_text("0.009")
    expect(row(page, "voltage", 4)).to_contain_text("小数点位置可能有误")
    expect(cell(page, "voltage", 3, "indicated")).to_have_attribute("aria-invalid", "true")
    row(page, "voltage", 3).get_by_role("button", name="6.009").click()
    saved(page)
    assert stored(record, "indicated")[:4] == ["２。００９", "4009 mV", "6.009", "80.09"]


def test_cells_typed_offline_are_sent_when_the_connection_is_back(page, record):
    page.context.set_offline(True)
    type_from(cell(page, "voltage", 5, "indicated"), "10.009", "7")
    expect(page.locator("#trouble")).to_contain_text("连不上服务器")
    expect(page.locator("#saved")).to_contain_text("未保存")
    assert stored(record, "indicated") == [None] * 5
    page.context.set_offline(False)
    saved(page)
    assert stored(record, "indicated")[4:] == ["10.009", "7"]


def test_a_closed_tab_loses_nothing_not_even_a_half_typed_cell(page, record):
    context = page.context
    context.set_offline(True)
    type_from(cell(page, "voltage", 5, "indicated"), "10.009")
    page.keyboard.type("7.5")
    page.close()
    context.set_offline(False)
    again = context.new_page()
    again.goto("/")
    expect(again.locator(".notice")).to_contain_text("10.009")
    again.locator(".notice a").click()
    expect(cell(again, "voltage", 6, "indicated")).to_have_value("7.5")
    saved(again)
    assert stored(record, "indicated")[4:] == ["10.009", "7.5"]


def test_an_expired_login_loses_nothing(page, record):
    Session.objects.all().delete()
    type_from(cell(page, "voltage", 1, "indicated"), "2.001")
    expect(page.locator("#trouble")).to_contain_text("登录已过期")
    sign_in(page.context.new_page(), "technician")
    saved(page)
    assert stored(record, "indicated")[0] == "2.001"


def test_a_lost_answer_is_no_conflict_with_oneself(page, record):
    losing = True

    def answer(route):
        if losing and route.request.method == "POST":
            route.fetch()
            route.abort()
        else:
            route.continue_()

    page.route("**/cells/", answer)
    type_from(cell(page, "voltage", 1, "indicated"), "2.001")
    expect(page.locator("#trouble")).to_be_visible()
    assert stored(record, "indicated")[0] == "2.001"
    cell(page, "voltage", 1, "indicated").fill("2.002")
    page.keyboard.press("Enter")
    losing = False
    saved(page)
    assert stored(record, "indicated")[0] == "2.002"


@pytest.mark.parametrize(("choice", "kept"), [("保留我的 2.002", "2.002"), ("采用对方的 2.001", "2.001")])
def test_the_second_to_change_a_cell_is_shown_both_values(lab, page, record, as_user, choice, kept):
    other = as_user(lab.colleague)
    other.goto(record.get_absolute_url())
    cell(page, "voltage", 1, "indicated").focus()
    type_from(cell(other, "voltage", 1, "indicated"), "2.001")
    saved(other)
    type_from(cell(page, "voltage", 1, "indicated"), "2.002")
    expect(row(page, "voltage", 1)).to_contain_text("此格刚被别人改为“2.001”，您输入的是“2.002”")
    assert stored(record, "indicated")[0] == "2.001"
    page.get_by_role("button", name=choice).click()
    saved(page)
    expect(cell(page, "voltage", 1, "indicated")).to_have_value(kept)
    assert stored(record, "indicated")[0] == kept


def test_a_problems_link_leads_to_its_cell(page):
    follow(page, "检查并提交")
    page.get_by_role("link", name="第 3 行").click()
    expect(cell(page, "voltage", 3, "indicated")).to_be_focused()


def test_a_long_log_shows_progress_and_its_peak_goes_into_the_grid(page, record):
    follow(page, "上传日志或照片")
    fill(page, {"文件": upload("波形.csv", discharge_log() + b"9.99,0.0001\n" * 200_000)})
    page.get_by_role("button", name="上传").click()
    expect(page.locator("progress")).to_be_visible()
    expect(page.locator("figure", has_text="Voltage").locator("polyline")).to_be_visible()
    submit(page, "填入记录", {"列": "Voltage", "取值": "峰值", "填入": "新的一行 · 数字多用表"})
    follow(page, "返回记录")
    expect(cell(page, "current", 1, "voltage")).to_have_value("25.1351")
