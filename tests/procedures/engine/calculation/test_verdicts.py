import pytest

from procedures.engine import loader
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.record import calculate
from procedures.metrology.conformity import RULES
from tests.cast import SERIES, SHORT
from tests.procedures.records import CRUSH, SUPPLY, calculated, channel, found, one_item, volts

pytestmark = pytest.mark.no_database
SIMPLE = {"rule": "simple"}
# The limit is ±0.5 %FS, or 50 mV.
FAILING = ("2.040", "4.080", "6.120", "8.160", "10.200")
MILLIOHMS = ["3.12", "3.15", "3.10", "3.13"]


def before(**more):
    return channel(*FAILING, stage="before", **more)


def after(**more):
    return channel(stage="after", **more)


@pytest.mark.parametrize(
    ("rows", "overall"),
    [
        (channel(), "pass"),
        (before(), "fail"),
        (before() + after(), "pass"),
        (after() + before(), "pass"),
        (before() + before(channel="2") + after(), "fail"),
        (before() + before(channel="2") + after() + after(channel="2"), "pass"),
        (before() + channel(stage="before", channel="2") + after(), "pass"),
        (before() + after()[:4], "fail"),
        (before() + after()[1:], "pass"),
        (before() + after(range="20"), "fail"),
        (before() + after(range_min="0", resolution="0.01"), "pass"),
        (before() + [volts(f"{n}.900", f"{n}.901", stage="after") for n in (1, 3, 5, 7, 9)], "fail"),
        (before() + [volts(f"{n}000 mV", f"{n}.001", stage="after") for n in (2, 4, 6, 8, 10)], "pass"),
        (before() + before() + after(), "pass"),
        ([*before(), *after(), volts("10.000", "10.060", stage="after"), after()[-1]], "fail"),
        (channel(stage="before") + channel(*FAILING, stage="after"), "fail"),
        (channel(*FAILING) + channel(), "fail"),
    ],
)
def test_the_verdict_covers_each_points_last_state(rows, overall):
    assert one_item("voltage", rows, conformity=SIMPLE).overall == overall


def test_the_points_left_failing_are_named_beside_the_verdict():
    (caveat,) = one_item("voltage", before() + after()[:4], conformity=SIMPLE).caveats
    assert caveat.en.endswith("so that result stands: DC voltage indication error, Channel 1, 10 V.")
    assert one_item("voltage", before() + after(), conformity=SIMPLE).caveats == []


def test_a_channel_is_named_once_for_all_its_points():
    (caveat,) = one_item("voltage", before() + after()[:3], conformity=SIMPLE).caveats
    assert caveat.en.endswith("so that result stands: DC voltage indication error, Channel 1, 8 V, 10 V.")


def resistance(*readings):
    rows = [{"resolution": "0.01", "measured": typed, "stage": stage} for stage, typed in readings]
    return {"rows": rows, "repeatability": MILLIOHMS}


def test_another_item_is_not_mended_by_this_ones_adjustment():
    voltage = {"rows": before() + after(), "repeatability": SERIES}
    left = calculated({"voltage": voltage, "resistance": resistance(("before", "7.20"))}, conformity=SIMPLE)
    mended = resistance(("before", "7.20"), ("after", "3.12"))
    assert left.overall == "fail"
    assert calculated({"voltage": voltage, "resistance": mended}, conformity=SIMPLE).overall == "pass"


@pytest.mark.parametrize(("again", "overall"), [("200.4", "pass"), ("400.1", "fail"), ("209.8", "fail")])
def test_an_observed_point_is_measured_again_when_it_is_the_nearest(again, overall):
    readings = [("before", "199.7", "204.0"), ("before", "208.0", "208.1"), ("after", again, again)]
    rows = [{"resolution": "0.1", "stage": s, "standard": true, "indicated": shown} for s, true, shown in readings]
    assert one_item("displacement", rows, ["200.0", "199.8"], CRUSH, conformity=SIMPLE).overall == overall


def test_a_point_is_known_by_its_reference_where_the_indication_was_far_out():
    readings = [("before", "13.50", "12.004"), ("after", "12.00", "12.003")]
    rows = [{"resolution": "0.01", "stage": s, "indicated": shown, "standard": true} for s, shown, true in readings]
    asked = {"rule": "simple", "limits": {"voltage.error": "±0.1"}}
    assert one_item("voltage", rows, SERIES, SUPPLY, conformity=asked).overall == "pass"


def test_there_is_no_verdict_unasked_or_while_a_figure_is_missing():
    assert one_item("voltage", channel()).overall is None
    assert one_item("voltage", [*channel(), volts("9.000", "")], conformity=SIMPLE).overall is None


def test_an_item_with_no_limit_is_said_to_be_unjudged():
    items = {
        "voltage": {"rows": [{"resolution": "0.01", "indicated": "12.00", "standard": "12.004"}]},
        "ripple": {"rows": [{"rated": "12", "resolution": "1", "measured": "305"}], "repeatability": ["305", "301"]},
    }
    items["voltage"]["repeatability"] = SERIES
    calculation = calculated(items, SUPPLY, conformity={"rule": "simple", "limits": {"voltage.error": "±0.1"}})
    assert (calculation.overall, [one.en for one in calculation.caveats]) == (
        "pass",
        ["Not judged, for want of a limit: Ripple."],
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("measured", "overall"), [("250 MΩ", "pass"), ("50 MΩ", "fail")])
def test_a_one_sided_limit_works_under_every_rule(rule, measured, overall):
    rows = [{"resolution": "1 MΩ", "measured": measured}]
    asked = {"rule": rule, "limits": {"resistance.resistance": "≥ 100 MΩ"}}
    calculation = one_item("resistance", rows, ["250 MΩ", "251 MΩ"], conformity=asked)
    assert (calculation.overall, calculation.caveats, found(calculation)) == (overall, [], [])


def test_an_upper_bound_on_a_signed_error_fails_a_large_negative_one():
    asked = {"rule": "simple", "limits": {"voltage.error_fs": "≤ 0.5"}}
    assert one_item("voltage", [volts("10.000", "9.800")], conformity=asked).overall == "fail"


@pytest.mark.parametrize(("accuracy", "expanded"), [("U=1.2 V (k=2)", "13"), ("U=55 mV (k=2)", "0.6")])
def test_a_verdict_whose_u_exceeds_the_limit_says_so(accuracy, expanded):
    standards = {"voltage_source": {"accuracy": accuracy}}
    calculation = one_item("voltage", channel(), standards=standards, conformity=SIMPLE)
    (caveat,) = calculation.caveats
    assert f"U = {expanded} %FS exceeds the limit ±0.5 %FS" in caveat.en
    assert (calculation.overall, found(calculation)) == ("pass", [("uncertainty-exceeds-limit", "rows[0]")])
    assert found(one_item("voltage", channel(), standards=standards)) == []


def test_a_reference_limit_may_be_uneven():
    source = loader.built_in_sources()[SHORT].replace('reference_limit = "±0.5"', 'reference_limit = "-0.5～0.05"')
    assert one_item("voltage", channel(), procedure=loader.parse(source), conformity=SIMPLE).overall == "fail"


def test_a_reference_limit_may_be_one_sided():
    source = loader.built_in_sources()[SHORT].replace('reference_limit = "≤ 5"', 'reference_limit = "不小于 5"')
    items = {"resistance": resistance((None, "3.12"))}
    assert calculated(items, loader.parse(source), conformity=SIMPLE).overall == "fail"


def test_a_limit_in_kelvin_on_a_temperature_error_is_a_difference():
    row = {"channel": "1", "range": "1000", "resolution": "0.1", "standard": "200.0", "indicated": "199.0"}
    for typed, overall in (("≤ 0.5 K", "fail"), ("≤ 1.5 K", "pass")):
        asked = {"rule": "simple", "limits": {"temperature.error": typed}}
        assert one_item("temperature", [row], ["199.0", "199.1"], conformity=asked).overall == overall


def staged(stage, **cells):
    return {"stage": stage, "resolution": "0.01", **cells}


@pytest.mark.parametrize(("again", "overall"), [(["3.52"], "fail"), (["3.52", "3.61"], "pass")])
def test_readings_that_are_their_own_point_pair_in_order(again, overall):
    rows = [staged("before", measured=one) for one in ("6.52", "7.10")] + [
        staged("after", measured=one) for one in again
    ]
    document = {
        "procedure": SHORT,
        "standards": {"ohmmeter": {"accuracy": "±0.05%"}},
        "items": {"resistance": {"rows": rows, "repeatability": ["3.51", "3.52"]}},
        "conformity": {"rule": "simple"},
    }
    result = calculate(loader.built_in(SHORT), RecordDocument.model_validate(document))
    assert result.overall == overall
    assert ("failed-and-not-measured-again" in [one.rule for one in result.problems]) == (overall == "fail")


def test_a_whole_run_made_again_need_not_land_on_the_same_peaks():
    def peaks(stage, currents, error):
        cells = {"range": "2000", "shunt": "25", "resolution": "1"}
        return [staged(stage, **cells, voltage=str(one / 40), indicated=str(one + error)) for one in currents]

    rows = peaks("before", (500, 1000, 1700), 120) + peaks("after", (540, 1080, 1560), 2)
    document = {
        "procedure": SHORT,
        "standards": {"dmm": {"accuracy": "±0.01%"}, "shunt": {"accuracy": "±0.01%"}},
        "items": {"current": {"rows": rows, "repeatability": ["1001", "1002"]}},
        "conformity": {"rule": "simple"},
    }
    assert calculate(loader.built_in(SHORT), RecordDocument.model_validate(document)).overall == "pass"


def test_under_a_lower_limit_the_worst_point_is_the_lowest():
    rows = [{"resolution": "0.01", "measured": one} for one in ("2.50", "12.00", "1.01")]
    document = {
        "procedure": SHORT,
        "standards": {"ohmmeter": {"accuracy": "±0.05%"}},
        "items": {"resistance": {"rows": rows, "repeatability": ["3.51", "3.52"]}},
        "conformity": {"rule": "simple", "limits": {"resistance.resistance": "≥ 1"}},
    }
    result = calculate(loader.built_in(SHORT), RecordDocument.model_validate(document))
    assert result.items["resistance"].worst == {("", ""): 2}
