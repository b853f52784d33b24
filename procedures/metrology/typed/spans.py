"""Ranges and limits as written on data sheets: 380 mV, (0～2000) A, ±10 V, 220±11 V, ≤ 5 mΩ."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from common.errors import Refusal, refuse
from common.text import quoted
from procedures.metrology.conversion import convert, onto
from procedures.metrology.editions import by_edition
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import scale_last, split
from procedures.metrology.typed.unit_meanings import unit_after
from procedures.metrology.units import ABSOLUTE_ZERO, Dimension, Quantity, Unit, in_unit, unit

_BETWEEN = re.compile(r"(?<=\S)\s*(?:~|—|至|到|\bto\b|\.\.+|…|(?<=[^\seE^])(?<![×xX*]10)\s*-(?=\s*[0-9+-]))\s*")
_CURRENT = re.compile(r"^(?:DC|AC|直流|交流) *:? *")
_ZERO_TO_EITHER_SIDE = re.compile(r"^0 *(?:~|至|到|to) *(?=±)")
_BARE_POWER = re.compile(r"(?:^|(?<=[~至到]))\s*(?=10[⁻⁰¹²³⁴-⁹^])")
_WEIGHTING = re.compile(r"(?<=dB) ?\(([ACZ])\)")

# One figure such as 10 V; ±10 V; or two ends.
Form = Literal["figure", "either side", "ends"]


@dataclass(frozen=True, slots=True)
class Span:
    """Its ends are in coherent SI, from the zero of `unit`."""

    low: Fraction
    high: Fraction
    dimension: Dimension
    unit: Unit | None = field(default=None, compare=False)
    form: Form = field(default="figure", compare=False)
    # The same span on the scale that it was written on, if that is another: 77～323 K for one given in ℃.
    source: Span | None = field(default=None, compare=False)

    @property
    def as_written(self) -> Span:
        return self.source or self

    @property
    def largest(self) -> Fraction:
        return max(abs(self.low), abs(self.high))

    @property
    def full_scale(self) -> Fraction:
        """X for ±X, the upper limit from zero upwards, and the span across zero. See `has_plain_full_scale`."""
        written = self.as_written if self.as_written.dimension == self.dimension else self
        if written.form == "ends" and written.low < 0 < written.high and written.has_plain_full_scale:
            return written.high - written.low
        return written.largest

    @property
    def has_plain_full_scale(self) -> bool:
        """Not for -X～X, which makers take as X or as 2X, nor for a range wholly below zero, nor for 32～212 ℉."""
        written = self.as_written
        if written.unit and written.unit.symbol == "℉" and written.low > 0:
            return False
        return written.form != "ends" or (written.low != -written.high and written.high >= 0)

    def quantity(self, value: Fraction) -> Quantity:
        return Quantity(value, self.dimension, self.unit)

    def holds(self, place: Quantity) -> bool:
        return onto(place, self.unit) in self

    def __contains__(self, value: Fraction) -> bool:
        return self.low <= value <= self.high


def _in_order(typed: str, low: Fraction, high: Fraction) -> None:
    if low >= high:
        raise refuse(
            "范围 {typed} 的上限应大于下限。", "The top of {typed} must be above its bottom.", typed=quoted(typed)
        )


def _different_ends(typed: str) -> Refusal:
    return refuse(
        "范围 {typed} 两端的单位不一致。", "The ends of {typed} are different quantities.", typed=quoted(typed)
    )


def _as_written(typed: str, default: Unit | None) -> Span:
    text = _WEIGHTING.sub(r"\1", narrow(typed))
    text = re.sub(r"[()\[\]]", " ", text).replace("+/-", "±").strip()
    text = scale_last(_CURRENT.sub("", text))
    text = _ZERO_TO_EITHER_SIDE.sub("", text)
    text = _BARE_POWER.sub("1×", text)
    either_side = text.startswith("±")
    text = re.sub(r"^(±|≤|⩽|<=)\s*", "", text)
    around = "±" in text
    parts = [split(part) for part in (text.split("±", 1) if around else _BETWEEN.split(text, maxsplit=1))]
    shared = parts[-1][1] or parts[0][1]
    if shared:
        units = [unit_after(typed, symbol or shared, default) for _, symbol in parts]
    elif default:
        units = [default] * len(parts)
    else:
        raise refuse("范围 {typed} 缺少单位。", "The range {typed} has no unit.", typed=quoted(typed))
    own = units[0]
    first = Fraction(parts[0][0]) * own.factor
    if len(parts) == 1:
        _in_order(typed, -first, first)
        return Span(-first, first, own.dimension, own, "either side" if either_side else "figure")
    second = convert(Fraction(parts[1][0]), units[1], own, difference=around)
    if second is None:
        raise _different_ends(typed)
    second *= own.factor
    low = first - second if around else first
    high = first + second if around else second
    if low == 0 and high < 0 and not around:  # A vacuum gauge's 0～-100 kPa.
        return Span(high, low, own.dimension, own, "ends")
    _in_order(typed, low, high)
    return Span(low, high, own.dimension, own, "ends")


def _is_difference(written: Span) -> bool:
    """A limit such as ±0.5 K or -1～2 K can only be one."""
    from_absolute_zero = written.unit is not None and written.unit.zero == ABSOLUTE_ZERO
    return written.form != "ends" or (from_absolute_zero and written.low < 0)


def _moved(typed: str, written: Span, wanted: Unit, difference: bool) -> Span:
    own = written.unit or wanted
    is_from_absolute_zero = written.form == "figure" and not difference and own.zero == ABSOLUTE_ZERO
    bottom = Fraction(0) if is_from_absolute_zero else written.low
    low = convert(bottom / own.factor, own, wanted, difference=difference)
    high = convert(written.high / own.factor, own, wanted, difference=difference)
    if low is None or high is None:
        if own.dimension == wanted.dimension:
            raise refuse(
                "{typed} 的单位不能换算为 {unit}。",
                "The unit of {typed} does not convert to {unit}.",
                typed=quoted(typed),
                unit=wanted.symbol or "1",
            )
        return written
    ends = (in_unit(low, wanted).value, in_unit(high, wanted).value)
    return Span(*ends, wanted.dimension, wanted, written.form, written)


@by_edition
@lru_cache(maxsize=1024)
def span(typed: str, default_unit: str | None = None, *, difference: bool | None = None) -> Span:
    """One figure is a limit on the magnitude, either side of zero.

    With a default unit, the ends compare with a figure in that unit times its factor, whatever unit they were typed
    in. Say whether they are differences where that is known: 0～2 K as an error is 0～2 ℃, and as a range is not.
    """
    default = None if default_unit is None else unit(default_unit)
    written = _as_written(typed, default)
    if default is None or written.unit == default:
        return written
    return _moved(typed, written, default, _is_difference(written) if difference is None else difference)
