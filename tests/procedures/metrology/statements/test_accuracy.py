from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Refusal
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.typed.readings import quantity
from tests.tools import refused

pytestmark = pytest.mark.no_database
# 8 V on a 10 V range that shows 1 mV.
AT = MeasuringPoint(quantity("8 V"), full_scale=quantity("10 V"), digit=quantity("1 mV"), class_of="range")


@pytest.mark.parametrize(
    ("typed", "volts", "k"),
    [
        ("±0.01%", "0.0008", None),
        ("+/-0.01 %", "0.0008", None),
        ("±0.27 mV", "0.00027", None),
        ("±0.1%FS", "0.01", None),
        ("±0.1% F.S.", "0.01", None),
        ("±(0.05%+3字)", "0.007", None),
        ("±（０．０５％＋３字）", "0.007", None),
        ("±(0.05% rdg + 3 dgt)", "0.007", None),
        ("±(4%读数+0.5%量程)", "0.37", None),
        ("±(0.015%R+4.0 μV)", "0.001204", None),
        ("±(0.015%R+4.0uV)", "0.001204", None),
        ("±(35 ppm of reading + 5 ppm of range)", "0.00033", None),
        ("±(2e-5×读数+1e+1 μV)", "0.00017", None),
        ("±15 μV/V", "0.00012", None),
        ("MPE: ±2 mV", "0.002", None),
        ("0.3级", "0.03", None),
        ("class 0.3 of reading", "0.024", None),
        ("U=0.06 V (k=2)", "0.06", 2),
        ("U＝0.06 V，k＝3", "0.06", 3),
        ("Urel=0.12% (k=2)", "0.0096", 2),
        ("Urel=1.2×10^-4 (k=2)", "0.00096", 2),
    ],
)
def test_statements_as_data_sheets_give_them(typed, volts, k):
    assert (statement(typed).size(AT), statement(typed).k) == (Fraction(volts), k)


def test_a_negative_reading_has_the_same_limit():
    assert statement("±(0.01%+1 mV)").size(MeasuringPoint(quantity("-8 V"))) == Fraction("0.0018")


def test_an_emf_statement_follows_its_90_for_type_k():
    limit = statement("±(0.015%R+4.0 μV)").size(MeasuringPoint(quantity("1000 ℃"), thermocouple="K"))
    assert float(limit) == pytest.approx((0.00015 * 41.276 + 0.004) / 0.0389814, rel=1e-4)


def test_a_limit_in_the_rated_quantity_carries_over_as_a_share():
    point = MeasuringPoint(quantity("25 mΩ"), covered=quantity("500 A"), full_scale=quantity("2000 A"))
    assert statement("±0.1%FS").size(point) == Fraction("0.025") * 2 / 500


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("", "not a number"),
        ("good", '"good"'),
        ("±0.01", "unit or a %"),
        ("±0%", "zero"),
        ("U=0.06 V", "coverage factor"),
        ("U=1 V (k=0)", "from 1"),
        ("±(1%-2 V)", "Cannot read"),
    ],
)
def test_a_statement_that_cannot_be_read_is_refused(typed, words):
    with refused(words):
        statement(typed)


@pytest.mark.parametrize(
    ("typed", "words"),
    [("±1%FS", "range"), ("±3字", "resolution"), ("0.3级", "of reading or of range"), ("±1 A", "is in A")],
)
def test_a_statement_is_refused_where_it_does_not_apply(typed, words):
    with refused(words):
        statement(typed).size(MeasuringPoint(quantity("8 V")))


PARTS = [
    "±",
    "(",
    ")",
    "+",
    "0",
    "0.5",
    "3",
    "%",
    "ppm",
    "FS",
    "R",
    "字",
    "级",
    "U=",
    "Urel=",
    "k=2",
    " ",
    "mV",
    "℃",
    "e",
    "-",
    "/",
    "读数",
    ",",
]


@given(st.text() | st.lists(st.sampled_from(PARTS), max_size=9).map("".join))
def test_any_text_gives_a_limit_above_zero_or_a_refusal(typed):
    with suppress(Refusal):
        assert statement(typed).size(AT) > 0


@given(st.decimals("0.001", "999", places=3), st.decimals("0.001", "9", places=3))
def test_a_change_of_unit_changes_no_limit(millivolts, percent):
    forms = [
        f"±({percent}%+{millivolts} mV)",
        f"±({percent * 10000} ppm+{millivolts / 1000} V)",
        f"±({percent}%+{millivolts * 1000} μV)",
    ]
    assert {statement(form).size(AT) for form in forms} == {Fraction(percent) / 100 * 8 + Fraction(millivolts) / 1000}
