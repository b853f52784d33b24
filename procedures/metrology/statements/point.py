"""The point at which a statement is applied, and how an amount converts to the quantity measured there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import thermocouple_its90

from common.errors import Refusal
from common.text import Text
from procedures.metrology.conversion import kind_factor
from procedures.metrology.rounding import brief
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import TEMPERATURE, Dimension, Quantity, Unit, describe_dimension, unit

Base = Literal["reading", "range"]

_MILLIVOLTS_PER_VOLT = 1000

_NEEDS_THERMOCOUPLE = Text("以电动势表示的指标需要热电偶类型。", "A statement in emf needs a thermocouple type.")
_OUTSIDE_TABLES = Text("{t} ℃ 超出 {sensor} 型热电偶的分度表。", "{t} ℃ is outside the tables for type {sensor}.")
_OTHER_UNIT = Text(
    "其单位（{stated}）与被测量（{measured}）不符。",
    "It is in {stated}, but the quantity measured is in {measured}.",
)


def _factor_between(amount: Quantity, wanted: Quantity) -> Fraction | None:
    if amount.unit and wanted.unit:
        return kind_factor(amount.unit, wanted.unit)
    return Fraction(1) if amount.dimension == wanted.dimension else None


def _symbol(quantity: Quantity) -> str:
    if quantity.unit and quantity.unit.symbol:
        return quantity.unit.symbol
    return describe_dimension(quantity.dimension)


@dataclass(frozen=True, slots=True)
class MeasuringPoint:
    """Where a statement is applied, and what is known of the standard there."""

    value: Quantity
    # What the standard's range is stated in, if that differs: a sense resistor is rated by its current.
    covered: Quantity | None = None
    thermocouple: str | None = None
    full_scale: Quantity | None = None
    digit: Quantity | None = None
    class_of: Base | None = None
    # The range itself, for a share of its span, and to tell whether its full scale is plain.
    extent: Span | None = None

    @property
    def place(self) -> Quantity:
        """Where it lies on the standard's range."""
        return self.covered or self.value

    @property
    def measured_unit(self) -> Unit:
        return self.value.unit or Unit("", Fraction(1), self.value.dimension)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        if self.covered:
            return self.value.dimension, self.covered.dimension
        return (self.value.dimension,)

    def is_in_any(self, symbols: Iterable[str]) -> bool:
        """Whether what is measured or covered here could be stated in one of these units."""
        return any(unit(symbol).dimension in self.dimensions for symbol in symbols)

    def is_emf(self, dimension: Dimension) -> bool:
        return self.value.dimension == TEMPERATURE and dimension == unit("V").dimension

    def emf(self) -> tuple[Fraction, Fraction]:
        """The ITS-90 emf in V, and the Seebeck coefficient in V/℃."""
        if not self.thermocouple:
            raise Refusal(_NEEDS_THERMOCOUPLE)
        celsius = self.value.value + self.value.zero
        try:
            sensor = thermocouple_its90.get(self.thermocouple)
            emf = Fraction(sensor.emf(float(celsius))) / _MILLIVOLTS_PER_VOLT
            seebeck = Fraction(sensor.seebeck(float(celsius))) / _MILLIVOLTS_PER_VOLT
        except ValueError:
            raise Refusal(_OUTSIDE_TABLES.format(t=brief(celsius), sensor=self.thermocouple)) from None
        return emf, seebeck

    def seen_as(self, dimension: Dimension) -> Fraction | None:
        """The point as the quantity that a range of this dimension must cover."""
        place = self.place
        if place.dimension == dimension:
            return place.value
        if self.thermocouple and self.is_emf(dimension):
            emf, _ = self.emf()
            return emf
        return None

    def base_of(self, of: str) -> Quantity | None:
        """What a count of digits, or a share of the range, is of."""
        extent = self.extent
        if of == "digit":
            return self.digit
        if of == "span":
            return extent.quantity(extent.high - extent.low) if extent else None
        if of == "upper" and extent and extent.as_written.dimension == extent.dimension:
            return extent.as_written.quantity(extent.as_written.largest)
        return self.full_scale

    def lies_in(self, extent: Span) -> bool:
        place = self.place
        if place.dimension == extent.dimension:
            return extent.holds(place)
        equivalent = self.seen_as(extent.dimension)
        return equivalent is not None and equivalent in extent

    def convert(self, amount: Quantity) -> Fraction:
        """An amount, which is a difference, as one of the quantity measured."""
        factor = _factor_between(amount, self.value)
        if factor is not None:
            return amount.value * factor
        if self.is_emf(amount.dimension):
            _, seebeck = self.emf()
            if seebeck:
                return amount.value / abs(seebeck)
        if self.covered and self.covered.value:
            # It is the same share of what is measured as it is of what is covered.
            factor = _factor_between(amount, self.covered)
            if factor:
                return amount.value * factor * abs(self.value.value / self.covered.value)
        raise Refusal(_OTHER_UNIT.format(stated=_symbol(amount), measured=_symbol(self.value)))
