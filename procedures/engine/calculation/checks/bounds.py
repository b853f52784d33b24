"""Readings that no real quantity can have."""

from __future__ import annotations

from fractions import Fraction

from common.rules import rule
from common.text import say
from procedures.engine.calculation.figures import Problems, breach
from procedures.engine.calculation.places import PlacedReading
from procedures.engine.schema import Column, Derived
from procedures.metrology.units import ABSOLUTE_ZERO, TEMPERATURE, unit

IMPOSSIBLE_VALUE = rule("impossible-value", "stop", __name__)


def _absolute_zero(symbol: str, may_be_difference: bool) -> Fraction | None:
    own = unit(symbol)
    if own.dimension != TEMPERATURE or (may_be_difference and own.symbol not in ("℃", "℉")):
        return None
    return (ABSOLUTE_ZERO - own.zero) / own.factor


def check(about: Column | Derived, entry: PlacedReading, problems: Problems, *, may_be_difference: bool = True) -> None:
    value = entry.reading.value
    coldest = _absolute_zero(about.unit or "", may_be_difference)
    if about.non_negative and value < 0:
        why = say("{title}不可能为负数", "{title} cannot be negative", title=about.title)
    elif isinstance(about, Column) and about.positive and value <= 0:
        why = say("{title}应大于零", "{title} must be above zero", title=about.title)
    elif coldest is not None and value < coldest:
        why = say("{title}不可能低于绝对零度", "{title} cannot be below absolute zero", title=about.title)
    else:
        return
    typed = f"{entry.reading.printed} {about.unit}".strip()
    message = say("{why}，请核对 {typed}。", "{why}. Check {typed}.", why=why, typed=typed)
    problems.append(breach(IMPOSSIBLE_VALUE, entry.place, message))
