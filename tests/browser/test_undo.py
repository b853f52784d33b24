"""The rule undo-whole-edits, by what a technician sees and what the server then holds."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import cell, paste, row, saved, stored, type_from
from tests.cast import SERIES, voltage_rows

pytestmark = pytest.mark.no_database
SET_POINTS = ["2.000", "4.000", "6.000", "8.000", "10.000"]


@pytest.fixture
def record(lab):
    rows = [one | {"indicated": ""} for one in voltage_rows()]
    return lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}})


@pytest.fixture
def page(lab, record, as_user):
    opened = as_user(lab.technician)
    opened.goto(record.get_absolute_url())
    return opened


def reading(page, number):
    return cell(page, "voltage", number, "indicated")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    saved(page)


def shown_rows(page, item="voltage"):
    """With the empty one at the foot."""
    return page.locator(f'.grid[data-kind="point"][data-item="{item}"] .entry:visible')


def test_undo_after_a_paste_takes_back_the_paste_and_no_earlier_cell(page, record):
    type_from(reading(page, 1), "2.001")
    paste(reading(page, 2), "4.003\n6.005\n")
    reading(page, 5).focus()
    press(page, "Control+z")
    assert stored(record, "indicated") == ["2.001", None, None, None, None]
    expect(reading(page, 2)).to_be_focused()
    press(page, "Control+z", "Control+z")  # The second has nothing left to undo.
    assert (stored(record, "indicated"), stored(record, "standard")) == ([None] * 5, SET_POINTS)
    expect(reading(page, 1)).to_be_focused()
    press(page, "Control+y", "Control+Shift+Z")
    assert stored(record, "indicated") == ["2.001", "4.003", "6.005", None, None]
    press(page, "Meta+z", "Meta+z", "Meta+Shift+z")
    assert stored(record, "indicated") == ["2.001", None, None, None, None]
    type_from(reading(page, 5), "10.009")
    press(page, "Control+y")  # A new edit ends what could be redone.
    assert stored(record, "indicated") == ["2.001", None, None, None, "10.009"]


def test_rows_that_an_edit_added_go_and_come_back_with_it(page, record):
    paste(cell(page, "voltage", 5, "standard"), "9.000\t9.008\n1.000\t1.001\n3.000\t3.002\n")
    saved(page)
    press(page, "Control+z")
    assert (stored(record, "standard"), stored(record, "indicated")) == (SET_POINTS, [None] * 5)
    expect(shown_rows(page)).to_have_count(6)
    page.get_by_role("button", name="重做").click()
    saved(page)
    assert stored(record, "indicated")[4:] == ["9.008", "1.001", "3.002"]
    assert stored(record, "resolution") == ["0.001"] * 7
    page.get_by_role("button", name="撤销", exact=True).click()
    type_from(cell(page, "voltage", 5, "standard"), "10.000", "5.000")  # Enter passes over the rows that went.
    saved(page)
    assert (stored(record, "standard"), stored(record, "resolution")) == ([*SET_POINTS, "5.000"], ["0.001"] * 6)
    press(page, "Control+z")
    expect(shown_rows(page).last.locator('[data-cell="standard"]')).to_be_focused()
    page.reload()
    expect(shown_rows(page)).to_have_count(6)
    assert stored(record, "standard") == SET_POINTS


def test_laid_out_points_are_one_edit(page, record):
    type_from(reading(page, 1), "2.001")
    item = page.locator("#item-voltage")
    item.get_by_text("按建议的校准点生成各行").click()
    for name, text in (("channel", "2"), ("range", "10"), ("resolution", "0.001")):
        item.locator(f"form [name={name}]").fill(text)
    item.get_by_role("button", name="生成").click()
    expect(reading(page, 6)).to_be_focused()
    laid_out = stored(record, "standard")
    press(page, "Control+z")
    assert stored(record, "indicated") == ["2.001", None, None, None, None]
    press(page, "Control+y")
    assert stored(record, "standard") == laid_out and stored(record, "channel") == ["1"] * 5 + ["2"] * 5


def test_filling_clearing_deleting_and_choosing_are_undone_in_turn(page, record):
    def table():
        return list(
            zip(stored(record, "channel"), stored(record, "standard"), stored(record, "indicated"), strict=True)
        )

    def keys_from(start, *keys):
        start.focus()
        press(page, *keys)

    edits = [
        lambda: type_from(cell(page, "voltage", 2, "indicated"), "4,003"),
        lambda: row(page, "voltage", 2).get_by_role("button", name="4.003").click(),
        lambda: (reading(page, 2).focus(), page.locator("#item-voltage [data-fill]").click()),
        lambda: keys_from(cell(page, "voltage", 1, "standard"), "Shift+ArrowDown", "Shift+ArrowDown", "Control+d"),
        lambda: keys_from(cell(page, "voltage", 3, "channel"), "Shift+ArrowDown", "Delete"),
        lambda: keys_from(reading(page, 4), "ArrowDown", "Backspace", "Enter"),
        lambda: keys_from(reading(page, 1), "Alt+Delete"),
        lambda: row(page, "voltage", 3).get_by_role("button", name="删除此行").click(),
    ]
    states = [table()]
    for edit in edits:
        edit()
        saved(page)
        assert table() != states[-1]
        states.append(table())
    assert states[-1] == [("1", "2.000", "4.003"), (None, "8.000", "4.003"), ("1", "10.000", None)]
    for state in reversed(states[:-1]):
        press(page, "Control+z")
        assert table() == state
    for state in states[1:]:
        press(page, "Control+y")
        assert table() == state


def test_the_heading_and_a_half_typed_cell_are_undone_too(page, record):
    def heading():
        cells = record.rows.get(key="heading").cells
        return cells["temperature"], cells.get("appearance")

    temperature = page.locator("#h-temperature")
    temperature.fill("25")
    page.locator("#h-appearance").focus()
    page.locator("#h-appearance").select_option("")
    reading(page, 5).focus()
    page.keyboard.type("10.0")
    press(page, "Control+z")
    expect(reading(page, 5)).to_have_value("")
    assert heading() == ("25", None)
    press(page, "Control+z", "Control+z")
    assert heading() == ("22.5", "ok")
    expect(temperature).to_be_focused()
    expect(temperature).to_be_in_viewport()
    expect(page.get_by_role("button", name="撤销", exact=True)).to_be_disabled()


def test_undo_works_offline_and_escape_keeps_an_unsent_cell(page, record):
    type_from(reading(page, 1), "2.001")
    saved(page)
    page.context.set_offline(True)
    type_from(reading(page, 2), "4.003")
    paste(cell(page, "voltage", 1, "indicated"), "1\n2\n3\n4\n5\n6\n7\n")
    expect(page.locator("#trouble")).to_be_visible()
    for key in ("Control+z", "Control+z", "Control+z", "Control+y", "Control+y", "9", "Escape"):
        page.keyboard.press(key)
    expect(reading(page, 2)).to_have_value("4.003")
    page.context.set_offline(False)
    saved(page)
    assert stored(record, "indicated") == ["2.001", "4.003", None, None, None]


def test_undo_leaves_a_cell_that_someone_else_is_seen_to_have_changed(lab, page, record):
    paste(reading(page, 1), "2.001\n4.003\n")
    saved(page)
    lab.type(record, "indicated", "4.004", row=2, by=lab.colleague)
    type_from(cell(page, "voltage", 2, "channel"), "A")  # Its answer brings the row as it now is.
    expect(reading(page, 2)).to_have_value("4.004")
    press(page, "Control+z", "Control+z")
    assert stored(record, "indicated")[:2] == [None, "4.004"]
    expect(page.locator("#left-alone")).to_contain_text("1 格此后已被别人改过，保持不变")
    press(page, "Control+y")
    assert stored(record, "indicated")[:2] == ["2.001", "4.004"]


def test_undo_asks_about_a_change_that_the_page_had_not_heard_of(lab, page, record):
    paste(reading(page, 5), "10.009\n7.001\n")
    saved(page)
    page.context.set_offline(True)
    lab.type(record, "indicated", "7.002", row=6, by=lab.colleague)
    page.keyboard.press("Control+z")
    page.context.set_offline(False)
    expect(row(page, "voltage", 6)).to_contain_text("此格已被别人改为“7.002”")
    assert stored(record, "indicated")[4:] == [None, "7.002"]
    page.get_by_role("button", name="采用对方的 7.002").click()
    saved(page)
    expect(reading(page, 6)).to_have_value("7.002")


def browsers_own(page, command):
    """As its Edit menu does: the command itself, and no key that the page knows."""
    session = page.context.new_cdp_session(page)
    session.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "F13", "commands": [command]})


def test_the_browsers_own_undo_reaches_no_other_cell(page, record):
    type_from(reading(page, 1), "2.001")
    paste(reading(page, 2), "4.003\n6.005\n")
    page.evaluate("document.execCommand('undo')")  # This one gives no warning.
    expect(reading(page, 1)).to_have_value("2.001")
    type_from(reading(page, 5), "10.009")
    paste(reading(page, 3), "6.006\n8.007\n")
    browsers_own(page, "undo")
    saved(page)
    assert stored(record, "indicated") == ["2.001", "4.003", "6.005", None, "10.009"]


def test_a_box_that_is_no_cell_undoes_only_its_own_text(page, record):
    type_from(reading(page, 1), "2.001")
    page.locator("#item-voltage").get_by_text("按建议的校准点生成各行").click()
    box = page.locator("#voltage-channel")
    box.press_sequentially("7")
    press(page, "Control+z", "Control+z", "Control+z")
    expect(box).to_have_value("")
    expect(reading(page, 1)).to_have_value("2.001")
    reading(page, 3).focus()
    saved(page)
    assert stored(record, "indicated")[0] == "2.001"
