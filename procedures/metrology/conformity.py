"""Decision rules, in exact arithmetic on the unrounded error."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from typing import Literal

from common.text import Text
from procedures.metrology.limits import Limit

Rule = Literal["simple", "guard_band", "jjf"]
Outcome = Literal["pass", "conditional_pass", "conditional_fail", "undecided", "fail"]

RULE_NAMES: dict[Rule, Text] = {
    "simple": Text("简单接受", "Simple acceptance"),
    "guard_band": Text("ILAC G8 保护带", "ILAC G8 guard band"),
    "jjf": Text("JJF 1094 规则", "JJF 1094 rule"),
}
RULES: dict[Rule, Text] = {
    "simple": Text(
        "结果在限值之内为合格，不计测量不确定度。",
        "A result passes when it is within its limits; uncertainty is not taken into account.",
    ),
    "guard_band": Text(
        "保护带 w = U。结果在限值之内且距限值不小于 U 为合格，在限值之内但距限值小于 U 为条件合格，"
        "超出限值不多于 U 为条件不合格，其余为不合格。",
        "Guard band w = U. Pass when inside the limits by U or more, conditional pass when inside by less, "
        "conditional fail when outside by up to U, and fail beyond.",
    ),
    "jjf": Text(
        "U ≤ MPEV/3 时直接与限值比较；否则，结果在限值之内且距限值不小于 U 为合格，超出限值达到 U 为不合格，其间为待定。"
        "MPEV 取允许区间的半宽，限值为“≤ a”（a > 0）时取 a；其他单侧限值没有 MPEV，总是计入 U。",
        "Compared directly where U ≤ MPEV/3; otherwise pass when inside the limits by U or more, fail when outside "
        "by U or more, and undecided between. MPEV is half the permitted interval, or a for a limit ≤ a above zero. "
        "Any other one-sided limit has no MPEV, so U always counts.",
    ),
}
# From best to worst.
OUTCOMES: dict[Outcome, Text] = {
    "pass": Text("合格", "Pass"),
    "conditional_pass": Text("条件合格", "Conditional pass"),
    "undecided": Text("待定", "Undecided"),
    "conditional_fail": Text("条件不合格", "Conditional fail"),
    "fail": Text("不合格", "Fail"),
}


def outcome_of(rule: Rule, value: Fraction, expanded: Fraction, limit: Limit) -> Outcome:
    mpev = limit.half_width
    is_negligible = mpev is not None and expanded <= mpev / 3
    if rule == "simple" or (rule == "jjf" and is_negligible):
        return "pass" if value in limit else "fail"
    if limit.holds(value, spare=expanded):
        return "pass"
    if rule == "jjf":
        return "fail" if limit.margin(value) <= -expanded else "undecided"
    if value in limit:
        return "conditional_pass"
    return "conditional_fail" if limit.holds(value, spare=-expanded) else "fail"


def decide(rule: Rule, error: Fraction, expanded: Fraction, limit: Fraction) -> Outcome:
    """Against a limit of ±`limit`."""
    return outcome_of(rule, error, expanded, Limit(-limit, limit))


def worst_of(outcomes: Collection[Outcome | None]) -> Outcome | None:
    for outcome in reversed(OUTCOMES):
        if outcome in outcomes:
            return outcome
    return None
