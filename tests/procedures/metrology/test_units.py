"""Each kind of quantity keeps its own meaning, in a cell and through a calculation."""

import math
from fractions import Fraction

import pytest

from common.errors import Refusal
from procedures.engine import loader
from procedures.metrology.questions import Ambiguous
from procedures.metrology.typed.readings import read
from procedures.metrology.typed.spans import span
from procedures.metrology.units import unit
from procedures.uncertainty import budgets
from records.files.logs.reader import read_log
from tests.procedures.one_item import calculated, error_of, source
from tests.tools import refused

pytestmark = pytest.mark.no_database

READINGS = [
    ("314.159 rad/s", "r/min", 2999.99746),
    ("60 °/s", "r/min", 10.0),
    ("3000 r/min", "rad/s", 314.159265),
    ("1 r", "°", 360.0),
    ("50 Hz", "r/min", 3000.0),
    ("12.5 mv", "V", 0.0125),
    ("12.5 KV", "V", 12500.0),
    ("12.5 VDC", "V", 12.5),
    ("4.7 KΩ", "Ω", 4700.0),
    ("100 KN", "kN", 100.0),
    ("1.6 Mpa", "MPa", 1.6),
    ("10 N.m", "N·m", 10.0),
    ("10 kNm", "N·m", 10000.0),
    ("—0.3", "V", -0.3),
    ("1.234,5", "V", 1234.5),
    ("68 ℉", "℃", 20.0),
    ("293.15 K", "℃", 20.0),
    ("20 ℃", "℉", 68.0),
    ("94.0 dB(A)", "dB", 94.0),
    ("1 mW", "dBm", 0),
    ("-10 dBm", "mW", 0.1),
    ("10 mmH2O", "Pa", 98.0665),
    ("30″", "°", 0.00833333333),
    ("1°30′", "°", 1.5),
    ("60.5", "HRC", 60.5),
    ("200", "HV", 200.0),
    ("5", "NTU", 5.0),
    ("50", "%LEL", 50.0),
    ("500 Lux", "lx", 500.0),
    ("20 ℃", "K", 293.15),
    ("-40 °F", "℃", -40),
    ("0 degF", "K", 459.67 * 5 / 9),
    ("23.5 C", "℃", 23.5),
    ("293.15 \u212a", "℃", 20),
    ("1.5 k\u2126", "\u03a9", 1500),
    ("5 \u00b5V", "\u03bcV", 5),
    ("12 ㎜", "m", 0.012),
    ("3000 RPM", "Hz", 50),
    ("50 rps", "r/min", 3000),
    ("90°", "r", 0.25),
    ("-0°30'15\"", "°", -(30 / 60 + 15 / 3600)),
    ("12度30分", "°", 12.5),
    ("1分30秒", "s", 90),
    ("1:02:03", "s", 3723),
    ("2:03.45", "s", 123.45),
    ("0 dBW", "dBm", 30),
    ("1 V", "dBμV", 120),
    ("-6 dBV", "mV", 501.187234),
    ("94 dBA", "dB(A)", 94),
    ("50 ppm", "μmol/mol", 50),
    ("0.5 %", "μmol/mol", 5000),
    ("45 %rh", "%RH", 45),
    ("7.00 PH", "pH", 7),
    ("100 pH", "nH", 0.1),
    ("450 HV10", "HV", 450),
    ("4 ma", "mA", 4),
    ("2 kn", "N", 2000),
    ("101.3 KPA", "Pa", 101300),
    ("10 khz", "Hz", 10000),
    ("10 MHZ", "kHz", 10000),
    ("1 MΩ", "mΩ", 1e9),
    ("5 mohm", "Ω", 0.005),
    ("5 Kg", "g", 5000),
    ("3000 转/分", "r/min", 3000),
    ("72 KM/H", "m/s", 20),
    ("10 KN.m", "N·m", 10000),
    ("10 inH2O", "Pa", 2490.8891),
    ("1 234,5", "V", 1234.5),
    ("220 V AC", "V", 220),
    ("3 千克", "g", 3000),
    ("1 kgf/cm2", "kPa", 98.0665),
]


@pytest.mark.parametrize(("typed", "symbol", "value"), READINGS)
def test_a_reading_converts_to_its_column(typed, symbol, value):
    assert float(read(typed, symbol).value) == pytest.approx(value, rel=1e-8)
    row = {"standard": "1", "indicated": typed}
    figure = error_of(calculated(source(symbol), row, {"accuracy": f"U=0.1 {symbol} (k=2)"}))
    assert float(figure.value) == pytest.approx(value - 1, rel=1e-7)


@pytest.mark.parametrize(
    ("typed", "symbol", "printed"), [("1 r", "°", "360"), ("1 h", "s", "3600"), ("2 mW", "dBm", "3.01")]
)
def test_a_converted_reading_prints_as_what_it_is(typed, symbol, printed):
    assert read(typed, symbol).printed == printed


@pytest.mark.parametrize(
    ("typed", "symbol"),
    [
        ("50 Hz", "rad/s"),
        ("5 %", "°"),
        ("1 rad", "%"),
        ("5 mg/g", "μmol/mol"),
        ("5 ppm", "%RH"),
        ("50 %", "%LEL"),
        ("60 HRB", "HRC"),
        ("200 HV1", "HV10"),
        ("94 dB(C)", "dB(A)"),
        ("3 dB", "dBm"),
        ("0 dBV", "dBm"),
        ("7 nH", "pH"),
    ],
)
def test_another_kind_of_quantity_is_refused(typed, symbol):
    with refused("does not convert"):
        read(typed, symbol)


@pytest.mark.parametrize(
    ("typed", "symbol", "values"),
    [
        ("5 MOHM", "Ω", [Fraction(5, 1000), 5 * 10**6]),
        ("1.6 mpa", "kPa", [Fraction(16, 10**7), 1600]),
        ("10 mhz", "Hz", [Fraction(1, 100), 10**7]),
        ("5 ML", "L", [Fraction(5, 1000), 5 * 10**6]),
        ("12 MV", "V", [Fraction(12, 1000), 12 * 10**6]),
        ("1:30", "s", [90, 5400]),
    ],
)
def test_what_could_be_either_is_asked_about(typed, symbol, values):
    with pytest.raises(Ambiguous) as asked:
        read(typed, symbol)
    assert [read(choice, symbol).value for choice in asked.value.choices] == values


@pytest.mark.parametrize(
    "typed", ["9.9E+37", "-9.9E37", "9.91e37", "+9.90000000E+37 VDC", "1E38", "OL", "-OL", "OVLD", "过载"]
)
def test_an_overload_mark_is_never_a_reading(typed):
    (problem,) = calculated(source("V"), {"standard": "1", "indicated": typed}).errors
    assert (problem.rule, problem.place[-1]) == ("overload-mark", "indicated")
    document = budgets.BudgetDocument.model_validate({"model": "x", "inputs": {"x": {"readings": ["1", typed]}}})
    with refused("overload mark"):
        budgets.evaluate(document)


@pytest.mark.parametrize(
    ("units", "row", "error"),
    [
        ({"unit": "℃"}, {"indicated": "20.1", "standard": "293.15 K"}, 0.1),
        ({"unit": "K", "indicated": "℃", "result": "℃"}, {"indicated": "20.1", "standard": "293.15"}, 0.1),
        ({"unit": "℃", "indicated": "K", "result": "mK"}, {"indicated": "293.25", "standard": "20"}, 100),
        ({"unit": "℃", "indicated": "℉", "result": "℉"}, {"indicated": "212.9", "standard": "100"}, 0.9),
        ({"unit": "℃", "result": "K", "formula": "standard"}, {"indicated": "0", "standard": "20"}, 293.15),
        (
            {"unit": "℃", "indicated": "K", "formula": "(indicated + standard) / 2"},
            {"indicated": "303.15", "standard": "20"},
            25,
        ),
        (
            {"unit": "℃", "formula": "standard - ice", "constants": 'ice = "273.15 K"'},
            {"indicated": "0", "standard": "20"},
            20,
        ),
        (
            {"unit": "℃", "result": "K", "formula": "standard + ice", "constants": 'ice = "273.15 K"'},
            {"indicated": "0", "standard": "20"},
            293.15,
        ),
        (
            {"unit": "℃", "formula": "indicated - standard - offset", "offset": "K"},
            {"indicated": "21", "standard": "20", "offset": "0.2"},
            0.8,
        ),
        (
            {"unit": "℃", "formula": "standard - indicated + offset", "offset": "℃"},
            {"indicated": "21", "standard": "20", "offset": "0.2 K"},
            -0.8,
        ),
        ({"unit": "K", "result": "1", "formula": "indicated / standard"}, {"indicated": "300", "standard": "200"}, 1.5),
        ({"unit": "dBm", "indicated": "dBW", "result": "dB"}, {"indicated": "-29.5", "standard": "0"}, 0.5),
        (
            {"unit": "rad/s", "indicated": "r/min", "result": "r/min"},
            {"indicated": "61", "standard": "6.283185307179586"},
            1,
        ),
        (
            {"unit": "r/min", "result": "rad/s", "formula": "standard"},
            {"indicated": "0", "standard": "60"},
            2 * math.pi,
        ),
        (
            {"unit": "r/min", "result": "rad/s", "formula": "2 * pi * standard"},
            {"indicated": "0", "standard": "60"},
            2 * math.pi,
        ),
        (
            {"unit": "r/min", "indicated": "m", "result": "m/s", "formula": "pi * indicated * standard"},
            {"indicated": "1", "standard": "60"},
            math.pi,
        ),
    ],
)
def test_a_formula_joins_quantities_on_different_scales(units, row, error):
    figure = error_of(calculated(source(**units), row, {"accuracy": f"±0.1 {units['unit']}"}))
    assert float(figure.value) == pytest.approx(error, rel=1e-9)


def test_levels_of_different_things_do_not_mix():
    with refused("do not mix"):
        loader.parse(source("dBm", indicated="dBV", result="dB"))


def test_a_cell_that_may_be_a_temperature_or_a_difference_is_asked_about():
    row = {"indicated": "20", "standard": "20", "room": "0.5 K"}
    (problem,) = calculated(source("℃", room="℃"), row).errors
    assert problem.choices == ("-272.65 ℃", "0.5 ℃")


def test_a_series_and_a_resolution_in_kelvin():
    text = source("℃", terms=', { kind = "scatter", of = "indicated" }', resolution="℃")
    row = {"indicated": "20", "standard": "20", "resolution": "10 mK", "repeatability": ["20.0", "293.25 K", "68.36 ℉"]}
    (series,) = calculated(text, row).items["main"].series
    assert (series.mean, series.s) == (Fraction("20.1"), pytest.approx(0.1))


@pytest.mark.parametrize(
    ("symbol", "extent", "inside", "outside"),
    [
        ("℃", "77～323 K", "-100", "100"),
        ("℃", "77～323 \u212a", "49.85", "49.86"),
        ("K", "0～100 ℃", "300", "50"),
        ("℉", "-20～100 ℃", "200", "213"),
        ("℃", "32 ℉～100 ℃", "0", "-1"),
        ("℃", "500 K", "-200", "227"),
        ("r/min", "0～100 rad/s", "954", "956"),
        ("dBm", "1 μW～100 mW", "19", "21"),
    ],
)
def test_a_range_covers_what_it_says(symbol, extent, inside, outside):
    standard = {"range": extent, "accuracy": f"±0.1 {symbol}"}
    assert not calculated(source(symbol), {"standard": inside, "indicated": inside}, standard).errors
    (problem,) = calculated(source(symbol), {"standard": outside, "indicated": outside}, standard).errors
    assert problem.rule == "outside-the-standards-range"


def test_a_condition_in_kelvin_is_a_range_and_a_limit_is_a_difference():
    assert (span("288.15～298.15 K", "℃").low, span("±0.5 K", "℃").high) == (15, Fraction(1, 2))


def test_twin_code_points_are_one_unit_in_a_log():
    log = read_log("T (\u212a),R (k\u2126),U (\u00b5V)\n293.15,1.5,2.0\n293.16,1.6,2.1\n".encode())
    assert [column.unit for column in log.columns] == ["K", "k\u03a9", "\u03bcV"]


def test_a_scale_is_no_prefixed_unit():
    assert unit("pH").dimension != unit("H").dimension
    with pytest.raises(Refusal):
        unit("HRCX")
