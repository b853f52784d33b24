"""From one unit to another, where a factor is not the whole story."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction

from procedures.metrology.rounding import significant
from procedures.metrology.units import ABSOLUTE_ZERO, LEVEL, LEVELS_OF, NUMBER, RADIAN, TURN, Quantity, Unit, unit

PI = Fraction("3.1415926535897932384626433832795028841971693993751")
_DIGITS = 30
_PRECISE = Context(prec=_DIGITS)
_DECIBELS_PER_DECADE = {"W": 10, "V": 20}
_HIGHEST_LEVEL = 400  # dB


def kind_factor(own: Unit, wanted: Unit) -> Fraction | None:
    """What lies between two units of one dimension besides their factors; None where they are different things."""
    if own.dimension != wanted.dimension:
        return None
    if own.kind == wanted.kind:
        return Fraction(1)
    kinds = (own.kind, wanted.kind)
    if kinds == (TURN, RADIAN):
        return 2 * PI
    if kinds == (RADIAN, TURN):
        return 1 / (2 * PI)
    if own.kind and wanted.kind:
        return None
    with_kind = own if own.kind else wanted
    if with_kind.is_angular:
        # Turns a second are hertz. Radians a second could be hertz or 2π of them, and an angle is no ratio.
        is_rate_of_turns = with_kind.kind == TURN and with_kind.dimension != NUMBER
        return Fraction(1) if is_rate_of_turns else None
    is_named_percentage = with_kind.kind in ("%RH", "%FS")
    if is_named_percentage and own.is_ratio and wanted.is_ratio and own.factor != wanted.factor:
        return None  # These are written as a plain % too, but never as ppm.
    return Fraction(1)


def _is_level_of(level: Unit, linear: Unit) -> bool:
    return level.dimension == LEVEL and level.kind in LEVELS_OF and unit(level.kind).dimension == linear.dimension


def _to_level(value: Fraction, own: Unit, level: Unit) -> Fraction | None:
    if value <= 0:
        return None
    decades = Fraction(_PRECISE.log10(significant(value * own.factor, _DIGITS)))
    return decades * _DECIBELS_PER_DECADE[level.kind] - level.zero


def _from_level(value: Fraction, level: Unit, wanted: Unit) -> Fraction | None:
    if abs(value) > _HIGHEST_LEVEL:
        return None
    decades = (value + level.zero) / _DECIBELS_PER_DECADE[level.kind]
    return Fraction(_PRECISE.power(Decimal(10), significant(decades, _DIGITS))) / wanted.factor


def convert(value: Fraction, own: Unit, wanted: Unit, *, difference: bool = False) -> Fraction | None:
    """A figure in its own unit as one in the wanted unit; None where it does not convert."""
    if _is_level_of(wanted, own):
        return None if difference else _to_level(value, own, wanted)
    if _is_level_of(own, wanted):
        return None if difference else _from_level(value, own, wanted)
    between = kind_factor(own, wanted)
    if between is None:
        return None
    coherent = value * own.factor * between
    if difference:
        return coherent / wanted.factor
    if own.dimension == LEVEL and (own.kind in LEVELS_OF) != (wanted.kind in LEVELS_OF):
        return None  # So many dB above what?
    if own.zero == ABSOLUTE_ZERO and wanted.zero != ABSOLUTE_ZERO and value < 0:
        return None  # Below absolute zero.
    return (coherent + own.zero - wanted.zero) / wanted.factor


def value_on_scale_of(place: Quantity, wanted: Unit | None) -> Fraction:
    """A quantity's value from the zero of another unit of its dimension."""
    if place.unit is None or wanted is None:
        return place.value
    between = kind_factor(place.unit, wanted)
    value = place.value if between is None else place.value * between
    return value + place.zero - wanted.zero


def is_convertible(own: Unit, wanted: Unit) -> bool:
    return own.dimension == wanted.dimension or _is_level_of(own, wanted) or _is_level_of(wanted, own)
