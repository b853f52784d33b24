"""Where a statement is applied."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import thermocouple_its90

from common.errors import refuse
from procedures.metrology.conversion import kind_factor
from procedures.metrology.rounding import brief
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import TEMPERATURE, Dimension, Quantity, describe, unit

Base = Literal["reading", "range"]


def _between(amount: Quantity, wanted: Quantity) -> Fraction | None:
    if amount.unit and wanted.unit:
        return kind_factor(amount.unit, wanted.unit)
    return Fraction(1) if amount.dimension == wanted.dimension else None


def _symbol(quantity: Quantity) -> str:
    return (quantity.unit and quantity.unit.symbol) or describe(quantity.dimension)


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

    def is_emf(self, dimension: Dimension) -> bool:
        return self.value.dimension == TEMPERATURE and dimension == unit("V").dimension

    def emf(self) -> tuple[Fraction, Fraction]:
        """The ITS-90 emf in V, and the Seebeck coefficient in V/℃."""
        if not self.thermocouple:
            raise refuse("以电动势表示的指标需要热电偶类型。", "A statement in emf needs a thermocouple type.")
        try:
            sensor = thermocouple_its90.get(self.thermocouple)
            celsius = float(self.value.value + self.value.zero)
            return Fraction(sensor.emf(celsius)) / 1000, Fraction(sensor.seebeck(celsius)) / 1000
        except ValueError:
            raise refuse(
                "{t} ℃ 超出 {sensor} 型热电偶的分度表。",
                "{t} ℃ is outside the tables for type {sensor}.",
                t=brief(self.value.value + self.value.zero),
                sensor=self.thermocouple,
            ) from None

    def seen_as(self, dimension: Dimension) -> Fraction | None:
        """The point as the quantity that a range of this dimension must cover."""
        known = self.covered or self.value
        if known.dimension == dimension:
            return known.value
        return self.emf()[0] if self.thermocouple and self.is_emf(dimension) else None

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
        known = self.covered or self.value
        if known.dimension == extent.dimension:
            return extent.holds(known)
        seen = self.seen_as(extent.dimension)
        return seen is not None and seen in extent

    def convert(self, amount: Quantity) -> Fraction:
        """An amount, which is a difference, as one of the quantity measured."""
        if (between := _between(amount, self.value)) is not None:
            return amount.value * between
        if self.is_emf(amount.dimension) and (slope := self.emf()[1]):
            return amount.value / abs(slope)
        if self.covered and self.covered.value and (between := _between(amount, self.covered)):
            return amount.value * between * abs(self.value.value / self.covered.value)
        raise refuse(
            "其单位（{a}）与被测量（{b}）不符。",
            "It is in {a}, but the quantity measured is in {b}.",
            a=_symbol(amount),
            b=_symbol(self.value),
        )
