"""Ranges and limits as written on data sheets: 380 mV, (0～2000) A, ±10 V, 220±11 V, ≤ 5 mΩ."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from common.errors import Refusal
from common.text import Text, quoted
from procedures.metrology.conversion import convert, value_on_scale_of
from procedures.metrology.editions import by_edition
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import split_number, with_scale_last
from procedures.metrology.typed.unit_meanings import no_conversion, unit_after
from procedures.metrology.units import ABSOLUTE_ZERO, Dimension, Quantity, Unit, unit

_BETWEEN = re.compile(
    r"(?<=\S)\s*(?:~|—|至|到|\bto\b|\.\.+|…"  # 1~5
    r"|(?<=[^\seE^])(?<![×xX*]10)\s*-(?=\s*[0-9+-]))\s*"  # 1-5, but not the hyphen of 1e-5 or 1×10-5
)
_KIND_OF_CURRENT = re.compile(r"^(?:DC|AC|直流|交流) *:? *")
_ZERO_TO_EITHER_SIDE = re.compile(r"^0 *(?:~|至|到|to) *(?=±)")  # 0~±10 V
_BARE_POWER = re.compile(r"(?:^|(?<=[~至到]))\s*(?=10[⁻⁰¹²³⁴-⁹^])")  # 10⁻³~10⁵ Pa
_WEIGHTING = re.compile(r"(?<=dB) ?\(([ACZ])\)")  # dB(A)
_LEADING_SIGN = re.compile(r"^(±|≤|⩽|<=)\s*")

_OUT_OF_ORDER = Text("范围 {typed} 的上限应大于下限。", "The top of {typed} must be above its bottom.")
_DIFFERENT_ENDS = Text("范围 {typed} 两端的单位不一致。", "The ends of {typed} are different quantities.")
_NO_UNIT = Text("范围 {typed} 缺少单位。", "The range {typed} has no unit.")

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
        original = self.as_written if self.as_written.dimension == self.dimension else self
        crosses_zero = original.form == "ends" and original.low < 0 < original.high
        if crosses_zero and original.has_plain_full_scale:
            return original.high - original.low
        return original.largest

    @property
    def has_plain_full_scale(self) -> bool:
        """Not for -X～X, which makers take as X or as 2X, nor for a range wholly below zero, nor for 32～212 ℉."""
        original = self.as_written
        if original.unit and original.unit.symbol == "℉" and original.low > 0:
            return False
        if original.form != "ends":
            return True
        return original.low != -original.high and original.high >= 0

    def quantity(self, value: Fraction) -> Quantity:
        return Quantity(value, self.dimension, self.unit)

    def holds(self, place: Quantity) -> bool:
        return value_on_scale_of(place, self.unit) in self

    def __contains__(self, value: Fraction) -> bool:
        return self.low <= value <= self.high


def _check_in_order(typed: str, low: Fraction, high: Fraction) -> None:
    if low >= high:
        raise Refusal(_OUT_OF_ORDER.format(typed=quoted(typed)))


def _tidy(typed: str) -> str:
    """Down to figures, units and the signs between them."""
    text = _WEIGHTING.sub(r"\1", narrow(typed))  # before its brackets go with the others
    text = re.sub(r"[()\[\]]", " ", text)
    text = text.replace("+/-", "±").strip()
    text = _KIND_OF_CURRENT.sub("", text)
    text = with_scale_last(text)
    text = _ZERO_TO_EITHER_SIDE.sub("", text)
    return _BARE_POWER.sub("1×", text)


def _figures_with_units(typed: str, parts: list[str], default: Unit | None) -> list[tuple[Fraction, Unit]]:
    """A unit after either part serves for both."""
    figures = [split_number(part) for part in parts]
    symbols = [symbol for _, symbol in figures]
    shared_symbol = symbols[-1] or symbols[0]
    if shared_symbol:
        return [(Fraction(figure), unit_after(typed, symbol or shared_symbol, default)) for figure, symbol in figures]
    if default is None:
        raise Refusal(_NO_UNIT.format(typed=quoted(typed)))
    return [(Fraction(figure), default) for figure, _ in figures]


def _read_as_written(typed: str, default: Unit | None) -> Span:
    """In the unit of its first figure."""
    text = _tidy(typed)
    is_either_side = text.startswith("±")
    text = _LEADING_SIGN.sub("", text)
    has_centre = "±" in text
    parts = text.split("±", 1) if has_centre else _BETWEEN.split(text, maxsplit=1)
    figures = _figures_with_units(typed, parts, default)

    first_figure, own = figures[0]
    first = first_figure * own.factor
    if len(figures) == 1:
        _check_in_order(typed, -first, first)
        return Span(-first, first, own.dimension, own, "either side" if is_either_side else "figure")

    second_figure, second_unit = figures[-1]
    second = convert(second_figure, second_unit, own, difference=has_centre)
    if second is None:
        raise Refusal(_DIFFERENT_ENDS.format(typed=quoted(typed)))
    second *= own.factor
    if has_centre:
        low = first - second
        high = first + second
    elif first == 0 and second < 0:  # A vacuum gauge's 0～-100 kPa.
        low = second
        high = first
    else:
        low = first
        high = second
    _check_in_order(typed, low, high)
    return Span(low, high, own.dimension, own, "ends")


def _is_difference(original: Span) -> bool:
    """A limit such as ±0.5 K or -1～2 K can only be one."""
    if original.form != "ends":
        return True
    is_from_absolute_zero = original.unit is not None and original.unit.zero == ABSOLUTE_ZERO
    return is_from_absolute_zero and original.low < 0


def _convert_span(typed: str, original: Span, wanted: Unit, difference: bool) -> Span:
    """A span of another quantity altogether is left as it is."""
    own = original.unit or wanted
    is_from_absolute_zero = original.form == "figure" and not difference and own.zero == ABSOLUTE_ZERO
    bottom = Fraction(0) if is_from_absolute_zero else original.low
    low = convert(bottom / own.factor, own, wanted, difference=difference)
    high = convert(original.high / own.factor, own, wanted, difference=difference)
    if low is None or high is None:
        if own.dimension == wanted.dimension:
            raise no_conversion(typed, wanted)
        return original
    return Span(low * wanted.factor, high * wanted.factor, wanted.dimension, wanted, original.form, source=original)


@by_edition
@lru_cache(maxsize=1024)
def span(typed: str, default_unit: str | None = None, *, difference: bool | None = None) -> Span:
    """One figure is a limit on the magnitude, either side of zero.

    With a default unit, the ends compare with a figure in that unit times its factor, whatever unit they were typed
    in. Say whether they are differences where that is known: 0～2 K as an error is 0～2 ℃, and as a range is not.
    """
    default = None if default_unit is None else unit(default_unit)
    original = _read_as_written(typed, default)
    if default is None or original.unit == default:
        return original
    if difference is None:
        difference = _is_difference(original)
    return _convert_span(typed, original, default, difference)
