"""Readings that no real quantity can have."""

from __future__ import annotations

from fractions import Fraction

from common.rules import rule
from common.text import Text, say
from procedures.engine.calculation.figures import Problems, breach
from procedures.engine.calculation.places import PlacedReading
from procedures.engine.schema import Column, Derived
from procedures.metrology.units import ABSOLUTE_ZERO, TEMPERATURE, unit

IMPOSSIBLE_VALUE = rule("impossible-value", "stop", __name__)


def _absolute_zero(symbol: str, may_be_difference: bool) -> Fraction | None:
    """In this unit. None where it sets no bound, as on what may be a difference in kelvin."""
    own_unit = unit(symbol)
    if own_unit.dimension != TEMPERATURE:
        return None
    if may_be_difference and own_unit.symbol not in ("℃", "℉"):
        return None
    return (ABSOLUTE_ZERO - own_unit.zero) / own_unit.factor


def _why_impossible(about: Column | Derived, value: Fraction, may_be_difference: bool) -> Text | None:
    coldest = _absolute_zero(about.unit or "", may_be_difference)
    if about.non_negative and value < 0:
        return say("{title}不可能为负数", "{title} cannot be negative", title=about.title)
    if isinstance(about, Column) and about.positive and value <= 0:
        return say("{title}应大于零", "{title} must be above zero", title=about.title)
    if coldest is not None and value < coldest:
        return say("{title}不可能低于绝对零度", "{title} cannot be below absolute zero", title=about.title)
    return None


def check(about: Column | Derived, entry: PlacedReading, problems: Problems, *, may_be_difference: bool = True) -> None:
    why = _why_impossible(about, entry.reading.value, may_be_difference)
    if why:
        typed = f"{entry.reading.printed} {about.unit}".strip()
        message = say("{why}，请核对 {typed}。", "{why}. Check {typed}.", why=why, typed=typed)
        problems.append(breach(IMPOSSIBLE_VALUE, entry.place, message))
