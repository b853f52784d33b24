import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibration_lab.demo.readings import items as demo_items
from procedures import publishing
from procedures.engine import loader
from procedures.models import ProcedureDraft
from records.cells import cells_of, find_cell
from records.entry import cited_series, creation, editing, suggested_points
from records.review import workflow
from tests.cast import PASSWORD, SERIES, SHORT, seen, sheet, voltage_rows
from tests.records.typed_cells import cells
from tests.tools import refused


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
    with refused("Unknown name"):
        cited_series.cite_series(lab.technician, record, "volts", str(earlier))
    cited_series.cite_series(lab.technician, record, "voltage", str(earlier))
    (series,) = sheet(record).items[0].series
    assert (series.readings, series.s, series.reference) == (SERIES, "0.00105", f"{earlier} ({lab.today})")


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
