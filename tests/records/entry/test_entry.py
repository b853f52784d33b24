import io
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from calibration_lab.demo.readings import discharge_log
from calibration_lab.demo.readings import items as demo_items
from common.files import storage
from procedures import publishing
from procedures.engine import loader
from procedures.models import ProcedureDraft
from records.cells import cells_of, find_cell, list_in
from records.checking.findings import Assessment
from records.entry import cited_series, creation, editing, suggested_points
from records.files import attachments, workbook
from records.report import plots
from records.review import signatures, workflow
from tests.cast import PASSWORD, SERIES, SHORT, seen, sheet, voltage_rows
from tests.common.files.test_files import image, saved
from tests.tools import refused


def cells(record, item="voltage", kind="point"):
    return [row.cells for row in record.rows.filter(item=item, kind=kind).order_by("number")]


def save(client, lab, record, **edit):
    body = {
        "user": lab.technician.pk,
        "edits": [{"row": record.rows.get(kind="point", number=1).key, "cell": "indicated", **edit}],
    }
    return client.post(f"/records/{record.pk}/cells/", body, content_type="application/json")


def test_what_is_saved_is_what_was_typed_and_never_a_rounded_figure(lab):
    record = lab.draft()
    lab.type(record, "indicated", "2.026０ ", row=1)
    assert cells(lab.submitted(record))[0]["indicated"] == "2.026０"


def test_a_save_answers_with_its_own_rows_figures_at_a_fixed_cost(lab, signed_in):
    client = signed_in(lab.technician)
    costs = []
    for count in (5, 100):
        record = lab.draft({"voltage": {"rows": voltage_rows(count), "repeatability": SERIES}})
        with CaptureQueriesContext(connection) as queries:
            (row,) = save(client, lab, record, text="abc").json()["rows"].values()
        costs.append(len(queries))
        assert (row["cells"]["indicated"], row["figures"], row["problems"][0]["message"]) == (
            "abc",
            {},
            '"abc" is not a number.',
        )
    assert costs[0] == costs[1]


def test_the_second_to_change_a_cell_gets_both_values_and_a_resend_is_harmless(lab, signed_in):
    record = lab.draft()
    client = signed_in(lab.technician)
    lab.type(record, "indicated", "2.001", row=1, by=lab.colleague)
    assert save(client, lab, record, text="2.002", was=["2.009"]).json()["conflicts"][0]["theirs"] == "2.001"
    assert cells(record)[0]["indicated"] == "2.001"
    answers = [save(client, lab, record, text="2.002", was=["2.001"]).json() for _ in range(2)]
    assert [(answer["conflicts"], answer["version"]) for answer in answers] == [([], answers[0]["version"])] * 2


def test_unsent_cells_never_go_out_under_another_name(lab, signed_in):
    assert save(signed_in(lab.colleague), lab, lab.draft(), text="1").status_code == 401


@pytest.mark.parametrize(
    ("cell", "text", "words"),
    [("nothing", "1", "no cell"), ("indicated", "1" * 201, "at most 200"), ("channel", "a\x00", "control")],
)
def test_a_cell_that_cannot_be_stored_is_refused(lab, cell, text, words):
    with refused(words):
        lab.type(lab.draft(), cell, text, row=1)


def test_a_deleted_row_counts_for_nothing_and_comes_back_whole(lab):
    record = lab.draft()
    lab.type(record, "deleted", "1", row=2)
    assert [line[0] for line in sheet(record).items[0].record.rows] == ["1", "3", "4", "5"]
    lab.type(record, "deleted", "", row=2)
    assert cells(record) == voltage_rows()


def test_suggested_points_are_laid_out_from_the_range_for_many_channels(lab):
    record = lab.draft({})
    typed = {"channel": "CH09～CH11，备用", "range_min": "-50", "range": "200", "resolution": "0.1", "sensor": "K"}
    suggested_points.lay_out_points(lab.technician, record, "temperature", typed)
    laid = [(row["channel"], row["standard"]) for row in cells(record, "temperature")]
    assert laid == [
        (channel, point)
        for channel in ("CH09", "CH10", "CH11", "备用")
        for point in ("0.0", "50.0", "100.0", "150.0", "200.0")
    ]
    with refused('"ten"', "range"):
        suggested_points.lay_out_points(lab.technician, record, "temperature", typed | {"range": "ten"})


def test_same_as_last_time_takes_settings_and_never_readings(lab):
    lab.issue()
    record = creation.open_record(lab.technician, lab.instrument, SHORT, like_last_time=True)
    assert cells(record) == [
        {name: text for name, text in row.items() if name != "indicated"} for row in voltage_rows()
    ]
    assert cells(record, kind="series") == []
    assert cells(record, "", "heading") == [
        {"calibrated_on": str(lab.today), "use.voltage_source": lab.choice("voltage_source")}
    ]


def test_a_series_may_be_cited_from_a_checked_record_only(lab):
    earlier = lab.submitted()
    record = lab.draft({"voltage": {"rows": voltage_rows()}})
    with refused("not a checked record"):
        cited_series.cite_series(lab.technician, record, "voltage", str(earlier))
    workflow.check(lab.checker, earlier, seen(earlier), PASSWORD)
    cited_series.cite_series(lab.technician, record, "voltage", str(earlier))
    (series,) = sheet(record).items[0].series
    assert (series.readings, series.s, series.reference) == (SERIES, "0.00105", f"{earlier} ({lab.today})")


def take(lab, record, content, column, figure, target, window=(1, 10**6)):
    log = attachments.attach(lab.technician, record, "log.csv", content, as_log=True)
    return attachments.take_from_log(lab.technician, log, column, figure, attachments.targets(record)[target], window)


def test_a_logs_peak_goes_into_the_grid_and_the_file_is_kept_with_its_hash(lab):
    record = lab.draft()
    take(lab, record, discharge_log(), 2, "peak", "point/current//voltage")
    assert cells(record, "current") == [{"voltage": "25.1351"}]
    assert sheet(record).attachments == [("log.csv", storage.sha256(discharge_log()))]


def test_an_overload_is_never_the_peak_and_the_peak_is_flagged(lab):
    record = lab.draft()
    key = record.rows.get(kind="point", number=5).key
    assert take(
        lab, record, b"n,U (mV)\n1,10008\n2,9.9E+37\n3,10009\n4,OL\n", 2, "peak", f"point/voltage/{key}/indicated"
    ) == ["10009 mV"]
    (flag,) = Assessment(record).of_severity("notice")
    assert (flag.row, flag.cell, "2 overloads" in flag.problem.message.en) == (key, "indicated", True)


def test_conditions_and_series_come_from_logs_too(lab):
    record = lab.draft()
    log = "时间;温度(℃);电压(V)\n08:00;21,0;9,990\n08:10;22,0;10,000\n08:20;23,6;10,010\n".encode("gb18030")
    assert take(lab, record, log, 2, "mean", "heading//heading/temperature") == ["22.2"]
    take(lab, record, log, 3, "series", "series/voltage//readings", (2, 3))
    assert list_in(cells(record, kind="series")[1], "readings") == ["10.000", "10.010"]
    with refused("does not convert"):
        take(lab, record, log, 3, "mean", "heading//heading/humidity")


def test_a_photo_attaches_and_makes_its_sender_a_contributor(lab):
    record = lab.draft()
    assert (
        attachments.attach(lab.colleague, record, "接线.html", image("JPEG"), as_log=False).media_type == "image/jpeg"
    )
    assert "You entered" in signatures.why_cannot_sign(lab.colleague, record, "check").en


def downloaded(record):
    book = load_workbook(io.BytesIO(saved(workbook.build(record))))
    return book, next(sheet for sheet in book if sheet["A1"].value == "#point:voltage")


def test_a_workbook_applies_what_changed_and_only_once(lab):
    record = lab.draft()
    book, points = downloaded(record)
    assert workbook.apply(lab.technician, record, saved(book))[0] == 0
    assert [cell.value for cell in points[7]][1:8] == ["5", "1", None, "10", "0.001", "10.000", "10.009"]
    points["H3"] = "2.000"
    for column, value in zip("CEFGHI", ("2", 10, 0.001, "5.000", "5.001", "调整后"), strict=True):
        points[f"{column}8"] = value
    assert [workbook.apply(lab.technician, record, saved(book))[1].conflicts for _ in range(2)] == [[], []]
    assert cells(record)[0]["indicated"] == "2.000"
    assert cells(record)[5:] == [
        {
            "channel": "2",
            "range": "10",
            "resolution": "0.001",
            "standard": "5.000",
            "indicated": "5.001",
            "stage": "after",
        }
    ]


def test_a_workbook_cannot_undo_a_colleagues_work_or_go_to_another_record(lab):
    record = lab.draft()
    book, points = downloaded(record)
    points["H3"] = "2.000"
    for row in (1, 2):
        lab.type(record, "indicated", "7", row=row, by=lab.colleague)
    (conflict,) = workbook.apply(lab.technician, record, saved(book))[1].conflicts
    assert (conflict.edit.text, conflict.theirs, [row["indicated"] for row in cells(record)[:2]]) == (
        "2.000",
        "7",
        ["7", "7"],
    )
    with refused(f'belongs to the record "{record}"'):
        workbook.apply(lab.technician, lab.draft(), saved(book))


def test_a_table_has_a_limit(lab, monkeypatch):
    record = lab.draft()
    monkeypatch.setattr(editing, "MAX_ROWS", 5)
    with refused("at most 5 rows"):
        editing.edit_cells(lab.technician, record, editing.row_edits("point", "voltage", {"channel": "9"}))


def test_same_as_last_time_takes_set_points_and_never_what_was_read_off_the_ruler(lab):
    lab.issue(lab.full_draft("battery-crush"))
    record = creation.open_record(lab.technician, lab.instrument, "battery-crush", like_last_time=True)
    assert cells(record, "displacement") == [{"range": "1000", "resolution": "0.1"}] * 5
    assert [row["standard"] for row in cells(record, "force")] == ["120", "240", "360", "480", "600"]
    assert cells(record, "speed") == [{"set": "1"}, {"set": "2"}, {"set": "5"}]


def test_a_file_that_does_not_say_carries_only_what_is_surely_set(lab):
    source = re.sub(r"set_point = \w+, ", "", loader.built_in_sources()["battery-crush"])
    publishing.publish(lab.manager, ProcedureDraft(source=source.replace('"battery-crush"', '"own"')))
    lab.issue(lab.draft(dict(demo_items("battery-crush")), key="own"))
    record = creation.open_record(lab.technician, lab.instrument, "own", like_last_time=True)
    assert not any("standard" in row for row in cells(record, "displacement"))
    assert cells(record, "speed") == [{"set": "1"}, {"set": "2"}, {"set": "5"}]


def test_suggested_points_are_shown_beside_an_observed_column_and_not_written_in_it(lab):
    record = lab.draft({}, key="battery-crush")
    suggested_points.lay_out_points(lab.technician, record, "displacement", {"range": "1000", "resolution": "0.1"})
    assert cells(record, "displacement") == [{"range": "1000", "resolution": "0.1"}] * 5
    ruler = find_cell(cells_of(record.procedure.definition, "point", "displacement"), "point", "standard")
    assert ruler.hint.en == "Suggested: 20, 40, 60, 80, 100 % of range"


@pytest.mark.parametrize(
    ("typed", "levels"), [("≥ -0.2", [-0.2]), ("不大于 0.5", [0.5]), ("+0.5/-0.1", [-0.1, 0.5]), ("", [-0.5, 0.5])]
)
def test_a_plot_draws_the_ends_that_a_limit_has(lab, monkeypatch, typed, levels):
    monkeypatch.setattr(plots, "chart", lambda *_, levels: levels)
    record = lab.draft(heading={"conformity": "jjf", "limit.voltage.error_fs": typed})
    assert plots.error_chart(sheet(record).items[0], None) == levels
