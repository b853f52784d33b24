"""Accuracy statements as data sheets and certificates give them, and their size at a point."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

import thermocouple_its90

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.editions import by_edition
from procedures.metrology.readings import narrow, number, split, unit_after
from procedures.metrology.rounding import brief
from procedures.metrology.spans import Span
from procedures.metrology.units import NUMBER, TEMPERATURE, Dimension, Quantity, describe, unit

Base = Literal["reading", "range"]

_READING = r"r|rd|rdg\.?|reading|output|setting|value|读数|读数值|示值|输出|输出值|设定值|测量值"
_RANGE = r"f\.?s\.?|rng|range|full ?scale|量程|满量程|满度|满度值"
_BASE = rf"(?:of|[×*·x])?\s*\(?(?:(?P<reading>{_READING})|(?P<range>{_RANGE}))?\)?"
_SHARE = re.compile(rf"(?P<scale>%|‰|ppm)?\s*{_BASE}", re.IGNORECASE)
_DIGITS = re.compile(r"个?字|d|dgts?\.?|digits?|counts?|lsd", re.IGNORECASE)
_CLASS = re.compile(rf"(?:class\s*(?P<a>[0-9.]+)|(?P<b>[0-9.]+)\s*级)\s*{_BASE}", re.IGNORECASE)
_EXPANDED = re.compile(
    r"(?P<u>[Uu])(?:_?(?P<relative>rel|r))?\s*[=:]\s*(?P<terms>.+?)(?:[\s,;(]+[kK]\s*=\s*(?P<k>[^)\s]+)\s*\)?)?"
)
_LABEL = re.compile(r"^(?:MPEV?|最大允许误差)\s*[:=]?\s*", re.IGNORECASE)
_HELP = Text(
    "写法示例：±0.01%、±(0.05%+3字)、±0.1%FS、0.3级、U=0.06 ℃ (k=2)。",
    "Write it like ±0.01%, ±(0.05%+3 digits), ±0.1%FS, class 0.3 or U=0.06 ℃ (k=2).",
)


@dataclass(frozen=True, slots=True)
class Term:
    of: Literal["reading", "range", "digit", "class", "fixed"]
    size: Fraction
    dimension: Dimension = NUMBER


@dataclass(frozen=True, slots=True)
class Point:
    """Where a statement is applied, and what is known of the standard there."""

    value: Quantity
    # What the standard's range is stated in, if that differs: a sense resistor is rated by its current.
    covered: Quantity | None = None
    thermocouple: str | None = None
    full_scale: Quantity | None = None
    digit: Quantity | None = None
    class_of: Base | None = None
    extent: Span | None = None

    def is_emf(self, dimension: Dimension) -> bool:
        return self.value.dimension == TEMPERATURE and dimension == unit("V").dimension

    def emf(self) -> tuple[Fraction, Fraction]:
        """The ITS-90 emf in V, and the Seebeck coefficient in V/℃."""
        if not self.thermocouple:
            raise refuse("以电动势表示的指标需要热电偶类型。", "A statement in emf needs a thermocouple type.")
        try:
            sensor, celsius = thermocouple_its90.get(self.thermocouple), float(self.value.value + self.value.zero)
            return Fraction(sensor.emf(celsius)) / 1000, Fraction(sensor.seebeck(celsius)) / 1000
        except ValueError:
            raise refuse(
                "{t} ℃ 超出 {sensor} 型热电偶的分度表。", "{t} ℃ is outside the tables for type {sensor}.",
                t=brief(self.value.value), sensor=self.thermocouple,
            ) from None  # fmt: skip

    def seen_as(self, dimension: Dimension) -> Fraction | None:
        """The point as the quantity that a range of this dimension must cover."""
        known = self.covered or self.value
        if known.dimension == dimension:
            return known.value
        return self.emf()[0] if self.thermocouple and self.is_emf(dimension) else None

    def lies_in(self, extent: Span) -> bool:
        known = self.covered or self.value
        if known.dimension == extent.dimension:
            return extent.holds(known)
        seen = self.seen_as(extent.dimension)
        return seen is not None and seen in extent

    def convert(self, amount: Quantity) -> Fraction:
        if amount.dimension == self.value.dimension:
            return amount.value
        if self.is_emf(amount.dimension) and (slope := self.emf()[1]):
            return amount.value / abs(slope)
        if self.covered and self.covered.dimension == amount.dimension and self.covered.value:
            return amount.value * abs(self.value.value / self.covered.value)
        raise refuse(
            "其单位（{a}）与被测量（{b}）不符。", "It is in {a}, but the quantity measured is in {b}.",
            a=describe(amount.dimension), b=describe(self.value.dimension),
        )  # fmt: skip


@dataclass(frozen=True, slots=True)
class Statement:
    typed: str
    terms: tuple[Term, ...]
    k: Fraction | None = None  # None for a maximum permissible error

    def needs(self, what: str) -> bool:
        return any(term.of == what for term in self.terms)

    def size(self, point: Point) -> Fraction:
        """The limit or U at the point, in coherent SI."""
        try:
            amounts = [self._amount(term, point) for term in self.terms]
            fixed = [amount for amount in amounts if isinstance(amount, Quantity)]
            share = sum(amount for amount in amounts if isinstance(amount, Fraction))
            reading = abs(point.value.value)
            if any(point.is_emf(amount.dimension) for amount in fixed):
                reading = point.convert(Quantity(abs(point.emf()[0]), unit("V").dimension))
            return share * reading + sum(map(point.convert, fixed))
        except Refusal as why:
            raise refuse(
                "无法使用 {typed}：{why}", "Cannot apply {typed}. {why}", typed=quoted(self.typed), why=why.message
            ) from None

    @staticmethod
    def _amount(term: Term, point: Point) -> Quantity | Fraction:
        of = point.class_of if term.of == "class" else term.of
        if of is None:
            raise refuse(
                "须说明等级是按读数还是按量程（class_of）。",
                "Say whether the class is of reading or of range (class_of).",
            )
        if of == "reading":
            return term.size
        if of == "fixed":
            return Quantity(term.size, term.dimension)
        base = point.full_scale if of == "range" else point.digit
        if base is None and of == "range":
            raise refuse("需要标准器的量程（range）。", "It needs the standard's range.")
        if base is None:
            raise refuse("需要标准器的分辨力（resolution）。", "It needs the standard's resolution.")
        return Quantity(term.size * base.value, base.dimension)


def _term(text: str, relative: bool) -> Term:
    figure, rest = split(text.strip().removeprefix("±"))
    size = Fraction(figure)
    if size < 0 or not (rest or relative):
        raise refuse(
            "{term} 应为带单位或百分号的正数。",
            "{term} must be positive, with a unit or a %.",
            term=quoted(text.strip()),
        )
    if _DIGITS.fullmatch(rest):
        return Term("digit", size)
    if share := _SHARE.fullmatch(rest):
        return Term("range" if share["range"] else "reading", size * unit((share["scale"] or "").lower()).factor)
    own = unit_after(text, rest)
    if own.dimension == NUMBER and "/" in rest:  # μV/V
        return Term("reading", size * own.factor)
    if relative:
        raise refuse("相对不确定度不应带单位。", "A relative uncertainty has no unit.")
    return Term("fixed", size * own.factor, own.dimension)


def _terms(text: str, relative: bool = False) -> tuple[Term, ...]:
    text = text.removeprefix("±").strip()
    if text[:1] in "([" and text[-1:] in ")]":
        text = text[1:-1]
    return tuple(_term(part, relative) for part in re.split(r"(?<![0-9][eE])\+", text))


def _parse(typed: str) -> Statement:
    text = _LABEL.sub("", re.sub(r"\+/?-", "±", narrow(typed)))
    if grade := _CLASS.fullmatch(text):
        of: Literal["reading", "range", "class"]
        of = "reading" if grade["reading"] else "range" if grade["range"] else "class"
        return Statement(typed, (Term(of, number(grade["a"] or grade["b"]) / 100),))
    if expanded := _EXPANDED.fullmatch(text):
        if expanded["u"] == "U" and not expanded["k"]:
            raise refuse("缺少包含因子，如 (k=2)。", "Its coverage factor, such as (k=2), is missing.")
        k = number(expanded["k"] or "1")
        if not 1 <= k <= 100:
            raise refuse("包含因子应在 1 到 100 之间。", "The coverage factor must be from 1 to 100.")
        return Statement(typed, _terms(expanded["terms"], bool(expanded["relative"])), k)
    return Statement(typed, _terms(text))


@by_edition
@lru_cache(maxsize=1024)
def statement(typed: str) -> Statement:
    try:
        if len(typed) > 200:
            raise refuse("超过 200 个字符。", "It is over 200 characters.")
        parsed = _parse(typed)
        if not any(term.size for term in parsed.terms):
            raise refuse("不能为零。", "It cannot be zero.")
    except Refusal as why:
        raise refuse(
            "无法读取准确度指标 {typed}：{why}{help}", "Cannot read the accuracy statement {typed}. {why} {help}",
            typed=quoted(typed), why=why.message, help=_HELP,
        ) from None  # fmt: skip
    return parsed
