from fractions import Fraction

import pytest

from common.errors import Refusal
from procedures.metrology.conformity import RULES, outcome_of
from procedures.metrology.limits import limit

pytestmark = pytest.mark.no_database


def ends(typed, symbol):
    found = limit(typed, symbol)
    return [None if end is None else float(end) for end in (found.low, found.high)]


@pytest.mark.parametrize(
    "typed",
    [
        *("≥ 100 MΩ", "≥100", ">=100 MΩ", "⩾ 100 MΩ", "≧100", "＞＝１００ MΩ", "≥ 0.1 GΩ", "> 100", "不小于100MΩ"),
        *("不低于 100", "大于等于100", "至少 100 MΩ", "min 100 MΩ", "Min. 100", "100 MΩ min", "100 min", "100MΩ以上"),
        *("at least 100", "100～∞", "(100～+∞) MΩ", "[100, ∞)"),
    ],
)
def test_a_lower_bound_has_no_upper_end(typed):
    assert ends(typed, "MΩ") == [100, None]


@pytest.mark.parametrize(
    "typed",
    [
        *("≤ 5 mΩ", "<=5", "⩽ 5", "< 5 mΩ", "≤ 0.005 Ω", "不大于5mΩ", "不超过 5", "小于 5", "max 5", "MAX: 5 mΩ"),
        *("5 mΩ max", "5 mΩ 以下", "5", "±5", "+/-5 mΩ", "≤ ±5", "不超过±5 mΩ", "±(5) mΩ"),
    ],
)
def test_an_upper_bound_above_zero_limits_the_magnitude(typed):
    assert ends(typed, "mΩ") == [-5, 5]


@pytest.mark.parametrize(
    ("typed", "symbol", "low", "high"),
    [
        ("-0.2～0.5", "mm", -0.2, 0.5),
        ("(-200～+500) μm", "mm", -0.2, 0.5),
        ("+0.5/-0.2", "mm", -0.2, 0.5),
        ("-0.2 mm/+0.5 mm", "mm", -0.2, 0.5),
        ("+0.5/0", "mm", 0, 0.5),
        ("0/-0.2 mm", "mm", -0.2, 0),
        ("10 +0.5/-0.2 mm", "mm", 9.8, 10.5),
        ("10+0.5/-0.2", "mm", 9.8, 10.5),
        ("[-0.2, 0.5] mm", "mm", -0.2, 0.5),
        ("≥ 1 且 ≤ 5 mm", "mm", 1, 5),
        ("≤5，≥1", "mm", 1, 5),
        ("> 1 < 5", "mm", 1, 5),
        ("min 1, max 5", "mm", 1, 5),
        ("1-5", "mm", 1, 5),
        ("1 mm/s～2 mm/s", "mm/s", 1, 2),
        ("220±11 V", "kV", 0.209, 0.231),
        ("≤ -60", "dB", None, -60),
        ("≤ 0", "mm", None, 0),
        ("≥ -0.5", "mm", -0.5, None),
        ("-∞～40 ℃", "℃", None, 40),
        ("±0.5 K", "℃", -0.5, 0.5),
        ("±0.5%", "%FS", -0.5, 0.5),
        ("30 min", "s", -1800, 1800),
        ("≥ 30 min", "s", 1800, None),
        ("30 s min", "s", 30, None),
    ],
)
def test_uneven_limits(typed, symbol, low, high):
    assert ends(typed, symbol) == [low, high]


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "≥",
        "≥ abc",
        "≥ 5 V",
        "5～1",
        "0",
        "-5",
        "±0",
        "≥ ±5",
        "≥ 1～5",
        "≥5 且 ≤1",
        "≥1 且 ≥5",
        "[0,5]",
        "-∞～∞",
        "≥" * 300,
    ],
)
def test_what_is_no_limit_is_refused_by_name(typed):
    with pytest.raises(Refusal) as refused:
        limit(typed, "mm")
    assert "Cannot read the limit" in refused.value.message.en


@pytest.mark.parametrize(
    ("typed", "value", "expanded", "simple", "guard_band", "jjf"),
    [
        ("≥ 100", "250", "5", "pass", "pass", "pass"),
        ("≥ 100", "10000", "500", "pass", "pass", "pass"),
        ("≥ 100", "105", "5", "pass", "pass", "pass"),
        ("> 100", "105", "5", "pass", "conditional_pass", "undecided"),
        ("≥ 100", "100", "5", "pass", "conditional_pass", "undecided"),
        ("> 100", "100", "5", "fail", "conditional_fail", "undecided"),
        ("≥ 100", "95", "5", "fail", "conditional_fail", "fail"),
        ("≥ 100", "94", "5", "fail", "fail", "fail"),
        ("≥ 100", "-250", "5", "fail", "fail", "fail"),
        ("≥ 100", "100", "0", "pass", "pass", "pass"),
        ("> 100", "100", "0", "fail", "fail", "fail"),
        ("≤ 5", "0.1", "0.9", "pass", "pass", "pass"),
        ("≤ 5", "4.5", "0.9", "pass", "conditional_pass", "pass"),
        ("≤ 5", "5", "0.9", "pass", "conditional_pass", "pass"),
        ("< 5", "5", "0.9", "fail", "conditional_fail", "fail"),
        ("≤ 0.5", "-7", "0.1", "fail", "fail", "fail"),
        ("不大于 0.5", "-7", "0.1", "fail", "fail", "fail"),
        ("-∞～0.5", "-7", "0.1", "pass", "pass", "pass"),
        ("≤ -60", "-70", "1", "pass", "pass", "pass"),
        ("+0.5/-0.1", "0.35", "0.15", "pass", "pass", "pass"),
        ("+0.5/-0.1", "0", "0.15", "pass", "conditional_pass", "undecided"),
        ("+0.5/-0.1", "0", "0.1", "pass", "pass", "pass"),
        ("+0.5/-0.1", "-0.3", "0.15", "fail", "fail", "fail"),
    ],
)
def test_every_rule_judges_every_shape_of_limit(typed, value, expanded, simple, guard_band, jjf):
    found = {rule: outcome_of(rule, Fraction(value), Fraction(expanded), limit(typed, "")) for rule in RULES}
    assert found == {"simple": simple, "guard_band": guard_band, "jjf": jjf}


def test_a_temperature_or_level_keeps_its_zero_and_has_no_magnitude():
    assert limit("≤ 320 K", "℃", difference=False).ends == [Fraction("46.85")]
    assert Fraction(-30) in limit("≤ 10 dBm", "dBm", difference=False)
    assert Fraction(-30) not in limit("≤ 10", "V", difference=False)
