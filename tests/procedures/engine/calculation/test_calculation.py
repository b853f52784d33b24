import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import format_place
from procedures.engine import loader
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.record import calculate
from tests.cast import SERIES, SHORT, voltage_rows

pytestmark = pytest.mark.no_database
S = statistics.stdev(map(float, SERIES))
ROW = voltage_rows()[-1]
SOURCE = {"voltage_source": {"accuracy": "±0.01%"}}


def run(item, rows, series=SERIES, standards=SOURCE, key=SHORT, components=(), procedure=None, **more):
    items = {item: {"rows": rows, "repeatability": series, "components": list(components)}}
    return calculate(
        procedure or loader.built_in(key),
        RecordDocument.model_validate({"procedure": key, "standards": standards, "items": items, **more}),
    )


def first(calculation, name="error", row=0):
    assert not calculation.errors
    return next(iter(calculation.items.values())).rows[row].results[name]


def said(calculation, severity):
    return {format_place(p.place): p.message.en for p in calculation.problems if p.severity == severity}


def test_the_largest_series_serves_every_row_but_one_with_its_own():
    series = [{"readings": SERIES}, {"readings": ["1.00", "1.02"]}]
    calculation = run("voltage", [ROW, ROW | {"repeatability": SERIES}], series)
    assert first(calculation).budget.uc == pytest.approx(math.hypot(0.02 / math.sqrt(2), 0.001 / math.sqrt(3)))
    assert first(calculation, row=1).budget.uc == pytest.approx(math.hypot(S, 0.001 / math.sqrt(3)))


def test_a_missing_series_and_standard_are_listed_before_the_readings_are_in():
    calculation = run("voltage", [ROW | {"indicated": ""}], series=[], standards={})
    assert said(calculation, "error").keys() == {
        "items.voltage.rows[0].indicated",
        "items.voltage.repeatability",
        "standards.voltage_source",
    }


def test_only_the_larger_of_repeatability_and_resolution_counts():
    budget = first(run("voltage", [ROW | {"resolution": "0.01"}])).budget
    assert [(line.component.title.en, line.component.counted) for line in budget.lines[:2]] == [
        ("Repeatability", False),
        ("Resolution", True),
    ]
    assert budget.uc == pytest.approx(math.hypot(0.01 / math.sqrt(12), 0.001 / math.sqrt(3)))


def test_a_study_stands_in_for_readings_and_needs_its_reference():
    calculation = run("voltage", [ROW], [{"s": "2 mV", "n": "20"}])
    assert first(calculation).budget.uc == pytest.approx(math.hypot(0.002, 0.001 / math.sqrt(3)))
    assert "items.voltage.repeatability[0].reference" in said(calculation, "blank")


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"series": []}, "items.voltage.repeatability", "incomplete"),
        ({"series": ["10.001"]}, "items.voltage.repeatability[0].readings[1]", "at least 2"),
        (
            {"series": [{"readings": SERIES}, {"readings": ["1", "x"]}]},
            "items.voltage.repeatability[1].readings[1]",
            '"x"',
        ),
        ({"standards": {}}, "standards.voltage_source", "No standard"),
        (
            {"standards": {"voltage_source": {"accuracy": "fine"}}},
            "items.voltage.rows[0].standards.voltage_source",
            '"fine"',
        ),
        (
            {"standards": {"voltage_source": {"accuracy": "±1%", "range": "5 V"}}},
            "items.voltage.rows[0].standards.voltage_source",
            "outside the range",
        ),
        (
            {"standards": {"voltage_source": {"accuracy": "±1%", "range": "50 A"}}},
            "items.voltage.rows[0].standards.voltage_source",
            "not a quantity in V",
        ),
        (
            {"components": [{"name": "x", "of": "indicated", "accuracy": "±1 A"}]},
            "items.voltage.components[0].accuracy",
            "is in A",
        ),
    ],
)
def test_a_missing_term_leaves_the_budget_incomplete_never_smaller(changes, place, words):
    calculation = run("voltage", [ROW], **changes)
    figure = calculation.items["voltage"].rows[0].results["error"]
    assert (figure.value, figure.U, figure.reported.U) == (Fraction("0.009"), None, None)
    assert words in said(calculation, "error")[place]


@pytest.mark.parametrize(
    ("cell", "typed", "words"),
    [
        ("indicated", "", "not filled"),
        ("indicated", "1O.0", '"1O.0"'),
        ("range", "0", "above zero"),
        ("resolution", "0", "above zero"),
        ("indicatd", "1", "Unknown name"),
        ("stage", "during", "Unknown name"),
        ("indicated", ["1"], "one value"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(cell, typed, words):
    assert words in said(run("voltage", [ROW | {cell: typed}]), "error")[f"items.voltage.rows[0].{cell}"]


def test_the_narrowest_range_that_covers_the_value_serves():
    ranges = [
        {"range": "100 V", "accuracy": "±0.01%FS"},
        {"range": "5 V", "accuracy": "±0.01%FS"},
        {"range": "10 V", "accuracy": "±0.01%FS"},
    ]
    calculation = run("voltage", voltage_rows(2), standards={"voltage_source": {"ranges": ranges}})
    assert [first(calculation, row=n).budget.lines[-1].component.u * math.sqrt(3) for n in (0, 1)] == pytest.approx(
        [0.0005, 0.001]
    )


def test_a_row_may_choose_another_standard():
    calculation = run("voltage", [ROW, ROW | {"standards": {"voltage_source": {"accuracy": "U=8 mV (k=2)"}}}])
    assert first(calculation, row=1).budget.uc == pytest.approx(math.hypot(S, 0.004))


def test_a_shunt_must_cover_the_current_and_not_its_resistance():
    row = {"range": "2000", "resolution": "0.1", "shunt": "25", "voltage": "25.1351", "indicated": "1006.2"}
    standards = {"dmm": {"accuracy": "±0.0034%"}, "shunt": {"accuracy": "±0.01%", "range": "1000 A"}}
    assert (
        "1005.4 A is outside"
        in said(run("current", [row], standards=standards), "error")["items.current.rows[0].standards.shunt"]
    )


def test_a_standard_exactly_as_good_as_required_is_no_deviation():
    def deviations(accuracy):
        return " ".join(
            said(
                run("voltage", voltage_rows(), standards={"voltage_source": {"accuracy": accuracy, "range": "10 V"}}),
                "deviation",
            ).values()
        )

    assert deviations("±0.1%FS") == ""
    assert "coarser than the required ±0.1%FS" in deviations("±0.11%FS")


def test_a_standard_that_stops_short_of_the_instruments_range_is_a_deviation():
    calculation = run(
        "voltage", voltage_rows(range="100"), standards={"voltage_source": {"accuracy": "±0.01%", "range": "20 V"}}
    )
    assert "does not cover" in said(calculation, "deviation")["items.voltage.rows[4]"]


def test_points_are_counted_by_channel_and_a_repeated_point_counts_once():
    rows = [*voltage_rows(), *voltage_rows(4, "2"), voltage_rows(4, "2")[0]]
    assert said(run("voltage", rows), "deviation") == {
        "items.voltage": "DC voltage indication error: fewer points than the suggested 5 (Channel 2: 4)."
    }


def test_the_worst_point_keeps_its_sign_and_is_ranked_by_the_limited_result():
    rows = [
        {"resolution": "0.1", "standard": true, "indicated": shown}
        for true, shown in (("1000", "1000.9"), ("200", "199.6"))
    ]
    figures = run("displacement", rows, standards={"ruler": {"accuracy": "±0.27 mm"}}, key="battery-crush").items[
        "displacement"
    ]
    assert figures.rows[figures.worst["", ""]].results["error_pct"].value == Fraction("-0.2")


def test_each_zero_reading_corrects_its_own_run_and_not_the_repeatability():
    row = {
        "resolution": "0.01",
        "standard": "100",
        "indicated": ["100.3", "100.6", "100.9"],
        "zero": ["0", "0.1", "0.5"],
    }
    calculation = run("force", [row], standards={"dynamometer": {"accuracy": "±0.3%"}}, key="battery-crush")
    assert (first(calculation).value, first(calculation, "repeatability_pct").value) == (
        Fraction("0.4"),
        Fraction("0.6"),
    )


@pytest.mark.parametrize("readings", [["12.004", "12.001", "12.006"], ["12.000", "12.000"]])
def test_stability_has_the_resolution_twice_and_the_meter_not_at_all(readings):
    row = {"rated": "12", "resolution": "0.001", "duration": "10", "readings": readings}
    figure = first(
        run("voltage_stability", [row], [], {"voltmeter": {"accuracy": "±5%"}}, "switching-power-supply"), "change"
    )
    assert figure.value == max(map(Fraction, readings)) - min(map(Fraction, readings))
    assert figure.budget.uc == pytest.approx(0.001 / math.sqrt(6))


CONDUCTOR = {
    "tester": {"accuracy": "Urel=0.12% (k=2)"},
    "thermometer": {"accuracy": "U=0.06 ℃ (k=2)"},
    "fixture": {"accuracy": "±0.3 mm"},
}
SAMPLE = {"material": "铝", "resolution": "1e-9", "measured": "0.0004030", "temperature": "20", "length": "1"}


def conductor(series, allowed="0.001"):
    return run("r20", [SAMPLE], series, CONDUCTOR, "conductor-resistance", fields={"allowed_u": allowed})


def test_a_repeat_at_its_own_temperature_is_corrected_before_it_is_compared():
    readings = ["0.0004030", "0.00041924090"]  # The second is the first, 10 ℃ warmer: × (1 + 10 × 0.00403).
    corrected = conductor([{"readings": readings, "temperature": ["", "30"]}])
    assert (corrected.items["r20"].series[0].s, corrected.verdict) == (pytest.approx(0, abs=1e-15), "pass")
    assert conductor([{"readings": readings}]).verdict == "fail"


def test_the_verdict_turns_exactly_at_the_allowed_u():
    series = ["0.0004030", "0.0004030"]
    assert first(conductor(series), "r20").reported.U == "0.0006"
    assert [conductor(series, allowed).verdict for allowed in ("0.0006", "0.00059")] == ["pass", "fail"]


def test_a_technicians_own_component_joins_the_budget():
    added = {"name": "引线", "of": "indicated", "accuracy": "±3 mV", "distribution": "triangular"}
    assert first(run("voltage", [ROW], components=[added])).budget.uc == pytest.approx(
        math.hypot(S, 0.001 / math.sqrt(3), 0.003 / math.sqrt(6))
    )


def test_a_stated_probability_takes_k_from_students_t():
    procedure = loader.parse(loader.built_in_sources()[SHORT].replace('clause = "7.3"', "probability = 0.95"))
    # ν_eff = 9 (uc / s)⁴ = 15.2, and t₉₅(15) = 2.131.
    assert first(run("voltage", [ROW], procedure=procedure)).k == pytest.approx(2.131, abs=5e-4)


def test_a_labs_rounding_rule_overrides_the_items():
    assert first(run("voltage", [ROW], rounding={"digits": 2, "mode": "nearest"})).reported.U == "0.0024"


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"rows": [ROW | {"indicated": "100.09"}]}, "items.voltage.rows[0].indicated", "decimal point"),
        ({"rows": [ROW | {"indicated": "1.001"}]}, "items.voltage.rows[0].indicated", "decimal point"),
        ({"rows": [ROW | {"indicated": "10.0091"}]}, "items.voltage.rows[0].indicated", "more digits"),
        ({"rows": [ROW], "series": [*SERIES[:9], "10.070"]}, "items.voltage.repeatability[0].readings[9]", "far from"),
        (
            {"rows": [ROW], "series": ["100.09", *SERIES[1:]]},
            "items.voltage.repeatability[0].readings[0]",
            "decimal point",
        ),
    ],
)
def test_a_likely_slip_is_flagged_and_allowed(changes, place, words):
    calculation = run("voltage", **changes)
    assert words in said(calculation, "notice")[place]
    assert first(calculation).U


def test_sound_readings_raise_no_flag():
    assert said(run("voltage", [*voltage_rows(), ROW | {"standard": "0", "indicated": "0.002"}]), "notice") == {}


def test_u_is_raised_to_the_cmc_in_every_result_and_only_within_its_range():
    calculation = run(
        "voltage", voltage_rows(2), capabilities={"voltage": [{"range": "6～10 V", "uncertainty": "Urel=0.05% (k=2)"}]}
    )
    assert [(row.accredited, row.results["error"].raised_to_cmc) for row in calculation.items["voltage"].rows] == [
        (False, False),
        (True, True),
    ]
    assert (first(calculation, row=1).reported.U, first(calculation, "error_fs", 1).reported.U) == ("0.005", "0.05")


def test_rounding_to_nearest_never_takes_u_below_the_cmc():
    capabilities = {"voltage": [{"range": "10 V", "uncertainty": "U=5.2 mV (k=2)"}]}
    assert (
        first(run("voltage", [ROW], rounding={"digits": 1, "mode": "nearest"}, capabilities=capabilities)).reported.U
        == "0.006"
    )


def test_conformity_is_only_on_request_and_on_the_unrounded_error():
    def outcome(indicated, **asked):
        return first(run("voltage", [ROW | {"indicated": indicated}], **asked)).outcome

    asked = {"conformity": {"rule": "simple", "limits": {"voltage.error": "±0.3 V"}}}
    assert [outcome("10.3"), outcome("10.3", **asked), outcome("10.3001", **asked)] == [None, "pass", "fail"]


VOLTS = st.decimals("0.001", "10", places=3)


@given(VOLTS, VOLTS, st.lists(VOLTS, min_size=2, max_size=5))
def test_a_change_of_unit_changes_no_result_and_u_is_never_zero(standard, indicated, series):
    def reported(write):
        row = {
            "channel": "1",
            "range": write(10),
            "resolution": write(series[0] / series[0] / 1000),
            "standard": write(standard),
            "indicated": write(indicated),
        }
        return first(run("voltage", [row], [write(one) for one in series]), "error_fs").reported

    assert reported(str) == reported(lambda volts: f"{volts * 1000} mV")
    assert Fraction(reported(str).U) > 0


def test_threads_do_not_disturb_each_others_budgets():
    def uc(n):
        return first(run("voltage", [ROW], standards={"voltage_source": {"accuracy": f"±{n} mV"}})).budget.uc

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(uc, range(1, 200))) == pytest.approx(
            [math.hypot(S, n / 1000 / math.sqrt(3)) for n in range(1, 200)]
        )
