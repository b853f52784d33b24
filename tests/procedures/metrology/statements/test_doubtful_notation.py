"""Notation that looks like something else. Each size is worked out by hand."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Refusal
from procedures.engine import loader
from procedures.metrology.questions import Ambiguous
from procedures.metrology.typed.readings import read
from procedures.metrology.typed.spans import span
from tests.procedures.metrology.statements.test_statements import GAS, HOT, LEVEL, LONG, VOLTS, point, size
from tests.procedures.one_item import calculated, error_of, source
from tests.tools import refused

pytestmark = pytest.mark.no_database

BALANCE = point("10 g", "0～100 g")
ACID = point("7 pH", "0～14 pH")


def final_sizes(typed, at, questions=8):
    """Of every reading that answering the questions leads to."""
    try:
        return [size(typed, at)]
    except Ambiguous as asked:
        assert questions, f"no answer ends the question about {typed}"
        return [one for choice in asked.choices for one in final_sizes(choice, at, questions - 1)]


@pytest.mark.parametrize(
    ("typed", "at", "sizes"),
    [
        # A nominal value or a range before the ±
        ("10 V±0.1%", VOLTS, [0.008, 10.008]),
        ("(10±0.002) V", VOLTS, [0.002, 10.002]),
        ("10.000 V +/- 2 mV", VOLTS, [0.002, 10.002]),
        ("20V ±(0.1%+2字)", VOLTS, [0.01, 20.01]),
        ("±20 V ±0.1%", VOLTS, [0.008, 20.008]),
        ("(10±0.002) V (k=2)", VOLTS, [0.002, 10.002]),
        ("(23±5) ℃", HOT, [5, 28]),
        ("50 μmol/mol±2%", GAS, [4, 54]),
        ("50 ppm±2%", GAS, [4, 54]),
        ("6.86 pH±0.01 pH", ACID, [0.01, 6.87]),
        # Max
        ("±0.1%Max", BALANCE, [0.1, 0.01]),
        ("U=0.1%Max (k=2)", BALANCE, [0.1, 0.01]),
        ("±0.1% max.", BALANCE, [0.1, 0.01]),
        ("±1×10⁻³ MAX", BALANCE, [0.1, 0.01]),
        ("±(0.1%+0.05%Max)", BALANCE, [0.06, 0.06, 0.015]),
        ("±(1 mg+0.1%Max)", BALANCE, [0.101, 0.011]),
        # Two shares that would both be of the reading
        ("±(0.05%X+0.01%R)", VOLTS, [0.006, 0.0108, 0.0048]),
        ("±(0.02%RD+0.01%R)", VOLTS, [0.0036, 0.0024]),
        ("±(0.01% R+0.02% of reading)", VOLTS, [0.0036, 0.0024]),
        ("±(0.02%Ux+0.01%U)", VOLTS, [0.0036, 0.0048, 0.0024]),
        ("±(0.02%读数+0.01%标称值)", VOLTS, [0.0036, 0.0024]),
        ("±(20 μV/V+10 μV/V)", VOLTS, [0.00036, 0.00048, 0.00024]),
        # A letter with no unit
        ("±(0.5 μm+5L)", LONG, [0.003, 2.5005, 2500.0005]),
        ("±(0.02 mm+0.05L)", LONG, [0.045, 25.02]),
        ("±(1+2F) N", point("5 kN"), [0.011, 10.001]),
        ("±(10+2h) nm", LONG, [0.000011, 0.00101, 1000.00001]),
        # A share that is given a unit for its letter
        ("±(0.2+2×10⁻⁶L) μm (L: m)", LONG, [0.0012, 0.000200001]),
        ("±(2+2×10⁻⁶D) mm (D: km)", point("1000 m"), [0.004, 0.002000002]),
        # Parts per million of water, and a % that is the scale's own
        ("±0.5 ppm", point("8 mg/L"), [0.5, 0.000004]),
        ("U=5 ppb (k=2)", point("0.05 μg/mL"), [0.005, 0.00000000025]),
        ("±0.2%", point("30 °Bx"), [0.2, 0.06]),
        # A condition, or a part of the statement
        ("±0.5%(不小于100 ℃)", HOT, [2, 100]),
        ("±0.5%, 最小10 kN", point("50 kN"), [0.25, 10]),
        ("±2%RH (90%)", point("50 %RH"), [2, 2]),
        # Others
        ("±(1%+5 mohm)", point("100 MΩ"), [1.000000005, 6]),
        ("±1%FS", LEVEL, [0.043, 0.086, 0.8]),
        ("±0.1%FS", point("20 ℃", "32～212 ℉"), [0.212 / 1.8, 0.1]),
        ("±2 ms", point("10 mS"), [2]),
    ],
)
def test_a_doubtful_statement_is_asked_about_until_it_is_plain(typed, at, sizes):
    with pytest.raises(Ambiguous):
        size(typed, at)
    assert final_sizes(typed, at) == pytest.approx(sizes)


TERMS = [
    "1%",
    "2%R",
    "3%X",
    "1%Max",
    "1%FS",
    "2 ppm",
    "2 mV",
    "2 MV",
    "3 μm",
    "5L",
    "2h",
    "1 ℃",
    "0.1t",
    "2字",
    "2",
    "1级",
]


@given(
    st.lists(st.sampled_from(TERMS), min_size=1, max_size=3),
    st.sampled_from(["+", "±", "或"]),
    st.sampled_from(["{}", "±({})", "±({}) μm", "U={}"]),
    st.sampled_from([VOLTS, HOT, LONG, GAS, LEVEL]),
)
def test_answering_always_ends_the_questions(terms, between, form, at):
    with suppress(Refusal):
        assert final_sizes(form.format(between.join(terms)), at)


@pytest.mark.parametrize(
    ("typed", "at", "limit"),
    [
        ("0.05%RD±2字", VOLTS, 0.006),
        ("±2 mV±1字", VOLTS, 0.003),
        ("±(2 mV±1字)", VOLTS, 0.003),
        ("2 mV+0.1%", VOLTS, 0.01),
        ("±0.1%FS max", VOLTS, 0.02),
        ("±2 mV max.", VOLTS, 0.002),
        *((f"±0.1%{base}", BALANCE, 0.1) for base in (" of Max", "×Max", "最大秤量", " of capacity")),
        *((f"±0.1%{base}", VOLTS, 0.02) for base in ("Un", " UN", "Ue", "Umax", "额定值", "R.O.", "（引用误差）")),
        ("±1%Qmax", point("10 L/min", "0～100 L/min"), 1),
        ("±0.01%Rm", point("100 Ω", "0～1 kΩ"), 0.1),
        ("±(1×10⁻⁴Ux+2×10⁻⁵Um)", VOLTS, 0.0012),
        ("±0.1%（相对误差）", VOLTS, 0.008),
        ("±0.1%，但不大于2 mV", VOLTS, 0.002),
        ("±0.1% but not more than 20 mV", VOLTS, 0.008),
        ("±0.1%（24h）", VOLTS, 0.008),
        ("万分之五", VOLTS, 0.004),
        ("±读数的千分之1.5", VOLTS, 0.012),
        ("±0.5℃(±0.9℉)", HOT, 0.5),
        ("2 mV @95%", VOLTS, 0.002),
        ("±1′30″", point("30°"), 0.025),
        ("MPE_E=(1.9+3L/1000) μm, L in mm", LONG, 0.0034),
        ("±(0.2+2×10⁻⁶L) μm", LONG, 0.0012),
        ("±(1+3×10⁻³L) μm (L: mm)", LONG, 0.0025),
        ("±1/1000 mm", LONG, 0.001),
        ("±0.1%（不小于20 mV）", VOLTS, 0.02),
        ("±0.5%，但不小于100 ℃", HOT, 100),
        ("±(2%+0.1 ppm)", point("8 mg/L"), 0.26),
        ("±10 ppm", point("1000 kg/m³"), 0.01),
        ("±(1%+5 mohm)", point("100 mΩ"), 6),
        ("±(0.3+0.03v) m/s", point("10 m/s"), 0.6),
        ("±(5×10⁻⁵p+2 Pa)", point("100 kPa"), 0.007),
        ("±1%FS", point("-20 kPa", "0～-100 kPa"), 1),
        ("±1%FS", point("20 Ω", "10⁻³～10⁵ Ω"), 1000),
        *((typed, VOLTS, 0.008) for typed in ("直流电压：±0.1%", "DCV: ±0.1%", "±0.1% of rate")),
        *((f"±(0.1%+2{digits})", VOLTS, 0.01) for digits in ("个数字", "位数", "计数")),
        ("±0.1%/FS", VOLTS, 0.02),
        ("±0.1%FSS", point("1 V", "±10 V"), 0.02),
        ("±5 PF", point("1 nF"), 0.005),
        ("±5 PA", point("1 nA"), 0.005),
        ("±5 PA", point("1 kPa"), 0.005),
    ],
)
def test_a_plain_statement_is_not_asked_about(typed, at, limit):
    assert size(typed, at) == pytest.approx(limit)


@pytest.mark.parametrize(
    ("typed", "at", "words"),
    [
        ("0.001级", ACID, "grade"),
        ("2级", point("60 HRC"), "grade"),
        ("±0.1%(Max)", BALANCE, "Cannot read"),
        ("±0.01", ACID, "0.05 pH"),
        *((typed, LONG, "no division") for typed in ("0.02/1000 mm", "±0.02 mm/300", "±0.02/0.03 mm", "±2/3 μm")),
        *((typed, VOLTS, "no division") for typed in ("±0.05/0.1%FS", "0.05/0.1级", "±1/1.5%", "±0.1%/2")),
        ("1/2级", VOLTS, "Cannot read"),
        ("±2 ppm", point("50 mg/m³"), "depends on the substance"),
        ("±(5%+2 ppm)", point("5 mmol/L"), "depends on the substance"),
        ("万分之一", BALANCE, "scale interval"),
        ("±1 VA", point("100 W"), "not of the quantity"),
        ("±0.5℃(≤100℃)", HOT, "a range of its own"),
        ("±1%或±1 mV，但不大于5 mV", VOLTS, "both the greater and the smaller"),
    ],
)
def test_a_statement_that_cannot_be_sized_is_refused(typed, at, words):
    with refused(words):
        size(typed, at)


@pytest.mark.parametrize(
    ("typed", "symbol", "value"),
    [
        ("5 PF", "nF", 0.005),
        ("100 PF", "pF", 100),
        ("5 PA", "nA", 0.005),
        ("5 PA", "kPa", 0.005),
        ("5 PS", "ns", 0.005),
        ("5 NF", "pF", 5000),
        ("4.7k", "Ω", 4700),
        ("5 mohm", "mΩ", 5),
        ("—0°30′", "°", -0.5),
        ("pH 7.01", "pH", 7.01),
        ("HRC60.5", "HRC", 60.5),
        ("5.0E-02", "%", 0.05),
        ("5×10⁻⁶", "V", 5e-6),
        ("50×10⁻⁶ mol/mol", "μmol/mol", 50),
        ("5 kWh", "J", 18e6),
        ("5 kVA", "VA", 5000),
    ],
)
def test_a_plain_reading(typed, symbol, value):
    assert float(read(typed, symbol).value) == pytest.approx(value)


@pytest.mark.parametrize(
    ("typed", "symbol", "values"),
    [
        ("50×10⁻⁶", "μmol/mol", [50, 0.00005]),
        ("50E-6", "ppm", [50, 0.00005]),
        ("20.9×10^-2", "%", [20.9, 0.209]),
        ("5 ms", "mS", [5]),
        ("100 mohm", "MΩ", [1e-7, 100]),
        ("10 nm", "N·m", [10]),
    ],
)
def test_a_doubtful_reading_is_asked_about(typed, symbol, values):
    with pytest.raises(Ambiguous) as asked:
        read(typed, symbol)
    assert [float(read(choice, symbol).value) for choice in asked.value.choices] == pytest.approx(values)


@pytest.mark.parametrize(
    ("typed", "symbol", "words"),
    [
        ("5 VA", "W", "does not convert"),
        ("5 kvar", "VA", "does not convert"),
        ("5 mGy/h", "μSv/h", "does not convert"),
        ("5 Bq", "Hz", "does not convert"),
        ("HRB60", "HRC", "does not convert"),
        ("-5 K", "℃", "No value in ℃"),
        ("0 mW", "dBm", "No value in dBm"),
    ],
)
def test_a_reading_of_something_else_is_refused(typed, symbol, words):
    with refused(words):
        read(typed, symbol)


@pytest.mark.parametrize(("typed", "ends"), [("DC 0~10V", (0, 10)), ("0～±10 V", (-10, 10)), ("pH 0～14", (0, 14))])
def test_a_range_as_a_nameplate_has_it(typed, ends):
    assert (span(typed).low, span(typed).high) == ends


def test_an_m_among_milliohms_is_not_taken_for_mega():
    with pytest.raises(Refusal):
        read("10M", "mΩ")


def test_a_resolution_needs_its_unit_where_the_range_has_another():
    def digit(resolution, extent):
        standard = {"accuracy": "±3字", "range": extent, "resolution": resolution}
        return calculated(source("V"), {"standard": "0.1", "indicated": "0.1"}, standard)

    assert "may be in mV or V" in digit("0.1", "200 mV").errors[0].message.en
    for plain in (digit("0.1 mV", "200 mV"), digit("0.0001", "0.2 V")):
        assert error_of(plain).budget.uc == pytest.approx(0.0003 / 3**0.5)


@pytest.mark.parametrize(
    ("symbol", "possible", "impossible"), [("℉", "-459", "-460"), ("℃", "-273", "-274"), ("K", "0.1", "-0.1")]
)
def test_absolute_zero_is_on_the_columns_own_scale(symbol, possible, impossible):
    def rules(typed):
        found = calculated(source(symbol), {"standard": typed, "indicated": typed}, {"accuracy": "±0.05 ℃"})
        return [problem.rule for problem in found.errors]

    assert rules(possible) == []
    assert "impossible-value" in rules(impossible)


@pytest.mark.parametrize(("typed", "is_noticed"), [("212.9 ℉", False), ("373.6 K", False), ("100.5", True)])
def test_only_typed_digits_are_held_against_the_resolution(typed, is_noticed):
    text = source("℃", terms=', { kind = "resolution", of = "indicated" }', resolution="℃")
    problems = calculated(text, {"standard": "100", "indicated": typed, "resolution": "0.01"}).problems
    assert any("resolution" in problem.rule for problem in problems) == is_noticed


@pytest.mark.parametrize(
    "units",
    [
        {"unit": "rad/s", "result": "Hz"},
        {"unit": "rad/s", "indicated": "Hz"},
        {"unit": "rad/s", "result": "Hz", "formula": "(indicated + standard) / 2"},
        {"unit": "°", "result": "%"},
        {"unit": "μmol/mol", "result": "mg/kg"},
        {"unit": "%RH", "result": "%FS", "formula": "abs(indicated - standard)"},
    ],
)
def test_a_formula_keeps_kinds_apart(units):
    with refused("different kinds", at="items.main.results.error.formula"):
        loader.parse_new(source(**units))
    # The first release took the file, so it opens, but gives no figure.
    (problem,) = calculated(source(**units), {"standard": "1", "indicated": "2"}).errors
    assert "different kinds" in problem.message.en


@pytest.mark.parametrize(
    ("units", "error"),
    [
        ({"unit": "rad/s", "result": "Hz", "formula": "(indicated - standard) / (2 * pi)"}, 0.1591549),
        ({"unit": "r/min", "result": "Hz"}, 1 / 60),
        ({"unit": "°", "result": "%", "formula": "(indicated - standard) / standard"}, 100),
        ({"unit": "mm/m", "result": "″"}, 206.2648),
        ({"unit": "μmol/mol", "result": "ppm"}, 1),
        ({"unit": "%RH", "result": "%"}, 1),
    ],
)
def test_a_formula_that_converts_is_sound(units, error):
    loader.parse_new(source(**units))
    figure = error_of(calculated(source(**units), {"standard": "1", "indicated": "2"}))
    assert float(figure.value) == pytest.approx(error, rel=1e-6)
