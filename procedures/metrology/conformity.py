"""Decision rules, in exact arithmetic on the unrounded error."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal

from common.text import Text

Rule = Literal["simple", "guard_band", "jjf"]
Outcome = Literal["pass", "conditional_pass", "conditional_fail", "undecided", "fail"]

RULE_NAMES: dict[Rule, Text] = {
    "simple": Text("简单接受", "Simple acceptance"),
    "guard_band": Text("ILAC G8 保护带", "ILAC G8 guard band"),
    "jjf": Text("JJF 1094 规则", "JJF 1094 rule"),
}
RULES: dict[Rule, Text] = {
    "simple": Text(
        "误差的绝对值不超过限值为合格，不计测量不确定度。",
        "A result passes when its magnitude is within the limit; uncertainty is not taken into account.",
    ),
    "guard_band": Text(
        "保护带 w = U。不超过“限值 − U”为合格，不超过限值为条件合格，不超过“限值 + U”为条件不合格，其余为不合格。",
        "Guard band w = U. Pass up to limit − U, conditional pass up to the limit, conditional fail up to "
        "limit + U, fail beyond.",
    ),
    "jjf": Text(
        "U ≤ MPEV/3 时直接与限值比较；否则不超过 MPEV − U 为合格，达到 MPEV + U 为不合格，其间为待定。",
        "Compared directly where U ≤ MPEV/3; otherwise pass within MPEV − U, fail from MPEV + U, and "
        "undecided between.",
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


def decide(rule: Rule, error: Fraction, expanded: Fraction, limit: Fraction) -> Outcome:
    size = abs(error)
    if rule == "simple" or (rule == "jjf" and expanded <= limit / 3):
        return "pass" if size <= limit else "fail"
    if size <= limit - expanded:
        return "pass"
    if rule == "jjf":
        return "fail" if size >= limit + expanded else "undecided"
    if size <= limit:
        return "conditional_pass"
    return "conditional_fail" if size <= limit + expanded else "fail"
