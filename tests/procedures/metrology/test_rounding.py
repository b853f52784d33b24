from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from procedures.metrology.rounding import Reported, round_result

pytestmark = pytest.mark.no_database


@pytest.mark.parametrize(
    ("value", "expanded", "digits", "mode", "printed", "printed_u"),
    [
        ("9.6", "0.0996", 2, "nearest", "9.60", "0.10"),
        ("6.325", "0.25", 2, "up", "6.32", "0.25"),
        ("6.335", "0.25", 2, "up", "6.34", "0.25"),
        ("6.3", "0.25", 2, "up", "6.30", "0.25"),
        ("1", "0.07", 1, "up", "1.00", "0.07"),
        ("10000.0012", "0.002", 2, "up", "10000.0012", "0.0020"),
        ("-0.004", "0.3", 1, "up", "0.0", "0.3"),
        ("1039.56", "123", 2, "nearest", "1040", "120"),
        ("3.375", "1.002", 1, "up", "3.4", "1.1"),
        ("5", "0.34", 1, "nearest", "5.0", "0.4"),
        ("5", "0.31", 1, "nearest", "5.0", "0.3"),
        ("5", "0.211", 1, "nearest", "5.00", "0.21"),
        ("5", "0.97", 1, "up", "5.00", "0.97"),
        ("5", "0.949", 1, "nearest", "5.00", "0.95"),
        ("5", "0.0024", 1, "up", "5.000", "0.003"),
        ("0.00000123", "0.00000005", 2, "up", "0.000001230", "0.000000050"),
    ],
)
@pytest.mark.parametrize("kind", [Fraction, float])
def test_reporting_by_gb_t_8170_and_jjf_1059(value, expanded, digits, mode, printed, printed_u, kind):
    assert round_result(Fraction(value), kind(expanded), digits, mode) == Reported(printed, printed_u)


def test_binary_noise_never_rounds_u_up():
    assert 0.1 + 0.2 > 0.3
    assert round_result(Fraction(1), 0.1 + 0.2, 1, "up").U == "0.3"


VALUES = st.fractions(-(10**6), 10**6, max_denominator=10**6)
SPREADS = st.decimals("0.000001", "100000", places=6).map(Fraction)
RULES = st.tuples(st.sampled_from([1, 2]), st.sampled_from(["up", "nearest"]))


@given(VALUES, SPREADS, RULES)
def test_u_is_never_understated_and_the_value_ends_where_u_does(value, expanded, rule):
    reported = round_result(value, expanded, *rule)
    assert Fraction(reported.U) >= expanded * (1 if rule[1] == "up" else Fraction(95, 100))
    assert Fraction(reported.U) < expanded * Fraction(3, 2)
    assert len(reported.value.partition(".")[2]) == len(reported.U.partition(".")[2])
    assert abs(Fraction(reported.value) - value) <= Fraction(reported.U) / 6
    assert not (reported.value.startswith("-") and Decimal(reported.value) == 0)


@given(VALUES, SPREADS, RULES, st.integers(-6, 6))
def test_a_change_of_unit_only_moves_the_point(value, expanded, rule, power):
    scale = Fraction(10) ** power
    plain = round_result(value, expanded, *rule)
    scaled = round_result(value * scale, expanded * scale, *rule)
    assert (Fraction(scaled.value), Fraction(scaled.U)) == (Fraction(plain.value) * scale, Fraction(plain.U) * scale)
