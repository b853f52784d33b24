from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Refusal
from procedures.metrology.questions import Ambiguous
from procedures.metrology.typed.readings import read
from procedures.metrology.typed.spans import span
from tests.tools import refused

pytestmark = pytest.mark.no_database


@pytest.mark.parametrize(
    ("typed", "unit", "printed"),
    [
        ("10.000", "V", "10.000"),
        ("１０。００９", "V", "10.009"),
        ("−0.5", "℃", "-0.5"),
        (" +.5 ", "V", "0.5"),
        ("1.50e-3", "V", "0.00150"),
        ("1.5×10⁻³", "V", "0.0015"),
        ("75.02 mV", "V", "0.07502"),
        ("75.020mV", "V", "0.075020"),
        ("0.025 Ω", "mΩ", "25"),
        ("265.5 uΩ", "Ω", "0.0002655"),
        ("23.5°C", "℃", "23.5"),
        ("3 min", "s", "180"),
        ("1,005.3", "A", "1005.3"),
        ("1 005.3", "A", "1005.3"),
        ("0,005", "A", "0.005"),
        ("45%RH", "%", "45"),
    ],
)
def test_numbers_as_people_type_them(typed, unit, printed):
    reading = read(typed, unit)
    assert (reading.printed, reading.value) == (printed, Fraction(printed))


@pytest.mark.parametrize("typed", ["1,005", "１，００５", "12,345 mV"])
def test_a_comma_that_could_be_either_is_asked_about(typed):
    with pytest.raises(Ambiguous) as asked:
        read(typed, "V")
    decimal, thousands = (read(choice, "V").value for choice in asked.value.choices)
    assert thousands == decimal * 1000


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "abc",
        "1.2.3",
        "10²",
        "1 2",
        "10.1 10.2",
        "NaN",
        "inf",
        "1_000",
        "--1",
        "1-2",
        "5 A",
        "٣",
        "1e",
        "O.5",
        "10 k",
    ],
)
def test_anything_else_is_refused_and_quoted(typed):
    with refused(f'"{typed}"'):
        read(typed, "V")


def test_kelvin_converts_as_a_temperature_or_as_a_difference():
    assert read("300 K", "℃").printed == "26.85"
    assert read("30 mK", "℃", difference=True).value == Fraction(3, 100)


@pytest.mark.parametrize(
    ("typed", "words"), [("1e999999999", "beyond"), ("9" * 61, "over 60 characters"), ("1 m^9^9^9", "Cannot read")]
)
def test_limits_are_refused_at_once(typed, words):
    with refused(words):
        read(typed, "V")


@pytest.mark.parametrize(
    ("typed", "low", "high"),
    [
        ("380 mV", "-0.38", "0.38"),
        ("（0～2000）A", 0, 2000),
        ("0-10V", 0, 10),
        ("-200 ℃～1372 ℃", -200, 1372),
        ("-80~-20℃", -80, -20),
        ("100 mV to 10 V", "0.1", 10),
        ("±10 V", -10, 10),
        ("220±11 V", 209, 231),
        ("1e-3~1 V", "0.001", 1),
    ],
)
def test_ranges_as_data_sheets_write_them(typed, low, high):
    assert (span(typed).low, span(typed).high) == (Fraction(low), Fraction(high))


@given(st.text() | st.text("0123456789.,eE+-−×^ mVAΩ℃°C%/·()~±²"))
def test_any_text_gives_a_figure_or_a_refusal(typed):
    with suppress(Refusal):
        assert abs(Fraction(read(typed, "V").printed) - read(typed, "V").value) <= read(typed, "V").last_digit
    with suppress(Refusal):
        assert span(typed).low < span(typed).high
