"""The notation as release 0.1.0 read it, faults and all. Never mend this file.

Records frozen by that release are recalculated with it, so that they keep the figures that were issued.
"""

from __future__ import annotations

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from common.errors import refuse
from common.text import quoted
from procedures.metrology.editions import reading_with
from procedures.metrology.rounding import plain, significant, to_place
from procedures.metrology.spellings import narrow
from procedures.metrology.statements.accuracy import Statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm
from procedures.metrology.typed.readings import Reading, number, split
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import NUMBER, TEMPERATURE, Quantity, Unit, factors, from_pint, multiply, unknown_unit

EDITION = 1

_RATIOS = {"1": 1, "r": 1, "%": 100, "%FS": 100, "%RH": 100, "‰": 1000, "ppm": 10**6}
_ALIASES = dict(
    pair.split("=")
    for pair in "°=degree ℉=degF °F=degF Nm=joule 伏=V 毫伏=mV 安=A 毫安=mA 欧=Ω 毫欧=mΩ 米=m 毫米=mm 秒=s 千牛=kN".split()  # noqa: SIM905
)
_CELSIUS = re.compile(r"°\s?C|ºC|degC|摄氏度")
_BETWEEN = re.compile(r"\s*(?:~|—|至|到|\bto\b|\.\.+|…|(?<=[^\seE^])\s*-(?=\s*[0-9+-]))\s*")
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


def _unreadable(typed: str) -> Exception:
    return refuse("无法读取 {typed}。", "Cannot read {typed}.", typed=quoted(typed))


def _single(name: str) -> Unit:
    if name in _RATIOS or name.upper() in ("%FS", "%RH"):
        return Unit(name, Fraction(1, _RATIOS.get(name, 100)), NUMBER)
    if name == "℃":
        return Unit(name, Fraction(1), TEMPERATURE)
    if name == "rpm":
        return Unit(name, Fraction(1, 60), from_pint("Hz").dimension)
    return from_pint(_ALIASES.get(name, name))


@lru_cache(maxsize=1024)
def unit(symbol: str) -> Unit:
    symbol = _CELSIUS.sub("℃", symbol.strip()).replace("\u2126", "Ω").replace("\u00b5", "μ")
    factor = Fraction(1)
    dimension = NUMBER
    for name, power in factors(symbol):
        try:
            part = _single(name)
        except (AttributeError, TypeError, ValueError, KeyError):
            raise unknown_unit(symbol) from None
        factor *= part.factor**power
        dimension = multiply(dimension, part.dimension, power)
    return Unit(symbol, factor, dimension)


def _unit_after(symbol: str) -> Unit:
    if not re.match(r"[^\W\d_]|[%‰°℃℉/]", symbol):
        raise unknown_unit(symbol)
    return unit("1" + symbol if symbol[0] == "/" else symbol)


def quantity(typed: str) -> Quantity:
    value, symbol = split(typed)
    own = _unit_after(symbol) if symbol else unit("")
    return Quantity(Fraction(value) * own.factor, own.dimension)


def read(typed: str, column_unit: str, *, difference: bool = False) -> Reading:
    value, symbol = split(typed)
    step = Fraction(10) ** int(value.as_tuple().exponent)
    if not symbol:
        return Reading(Fraction(value), plain(value), step)
    own = _unit_after(symbol)
    wanted = unit(column_unit)
    # That release also refused kelvin among Celsius readings, so no frozen record holds one.
    if own.dimension != wanted.dimension:
        raise _unreadable(typed)
    scale = own.factor / wanted.factor
    exact = Fraction(value) * scale
    return Reading(exact, plain(to_place(exact, significant(step * scale, 12).adjusted())), step * scale)


def span(typed: str, default_unit: str | None = None, *, difference: bool | None = None) -> Span:
    text = re.sub(r"[()\[\]]", " ", narrow(typed)).replace("+/-", "±").strip()
    text = re.sub(r"^(±|≤|<=)\s*", "", text)
    around = "±" in text
    parts = [split(part) for part in (text.split("±", 1) if around else _BETWEEN.split(text, maxsplit=1))]
    shared = parts[-1][1] or parts[0][1]
    if not shared and default_unit is None:
        raise _unreadable(typed)
    units = [_unit_after(own or shared) if shared else unit(default_unit or "") for _, own in parts]
    ends = [Fraction(value) * own.factor for (value, _), own in zip(parts, units, strict=True)]
    if around:
        ends = [ends[0] - ends[1], ends[0] + ends[1]]
    low, high = ends if len(ends) == 2 else (-ends[0], ends[0])
    if low >= high or units[0].dimension != units[-1].dimension:
        raise _unreadable(typed)
    return Span(low, high, units[0].dimension, units[0])


@dataclass(frozen=True, slots=True)
class _Statement(Statement):
    def settled(self, point: MeasuringPoint) -> list[list[StatementTerm]]:
        return [[replace(term, of=point.class_of or "reading") if term.of == "class" else term for term in self.terms]]

    def size(self, point: MeasuringPoint) -> Fraction:
        amounts = [self._amount(term, point) for term in self.terms]
        fixed = [amount for amount in amounts if isinstance(amount, Quantity)]
        share = sum(amount for amount in amounts if isinstance(amount, Fraction))
        reading = abs(point.value.value)
        if any(point.is_emf(amount.dimension) for amount in fixed):
            reading = point.convert(Quantity(abs(point.emf()[0]), unit("V").dimension))
        return share * reading + sum(map(point.convert, fixed))

    def _amount(self, term: StatementTerm, point: MeasuringPoint) -> Quantity | Fraction:
        of = point.class_of if term.of == "class" else term.of
        if of == "reading":
            return term.size
        if of == "fixed":
            return Quantity(term.size, term.dimension)
        base = point.full_scale if of == "range" else point.digit
        if of is None or base is None:
            raise _unreadable(self.typed)
        return Quantity(term.size * base.value, base.dimension)


def _term(text: str, relative: bool) -> StatementTerm:
    figure, rest = split(text.strip().removeprefix("±"))
    size = Fraction(figure)
    if size < 0 or not (rest or relative):
        raise _unreadable(text)
    if _DIGITS.fullmatch(rest):
        return StatementTerm("digit", size)
    if share := _SHARE.fullmatch(rest):
        return StatementTerm(
            "range" if share["range"] else "reading", size * unit((share["scale"] or "").lower()).factor
        )
    own = _unit_after(rest)
    if own.dimension == NUMBER and "/" in rest:
        return StatementTerm("reading", size * own.factor)
    if relative:
        raise _unreadable(text)
    return StatementTerm("fixed", size * own.factor, own.dimension)


def _terms(text: str, relative: bool = False) -> tuple[StatementTerm, ...]:
    text = text.removeprefix("±").strip()
    if text[:1] in "([" and text[-1:] in ")]":
        text = text[1:-1]
    return tuple(_term(part, relative) for part in re.split(r"(?<![0-9][eE])\+", text))


@lru_cache(maxsize=1024)
def statement(typed: str) -> Statement:
    text = _LABEL.sub("", re.sub(r"\+/?-", "±", narrow(typed)))
    if grade := _CLASS.fullmatch(text):
        size = number(grade["a"] or grade["b"]) / 100
        term = StatementTerm("reading" if grade["reading"] else "range" if grade["range"] else "class", size)
        return _Statement(typed, (term,))
    if expanded := _EXPANDED.fullmatch(text):
        k = number(expanded["k"] or "1")
        if (expanded["u"] == "U" and not expanded["k"]) or not 1 <= k <= 100:
            raise _unreadable(typed)
        return _Statement(typed, _terms(expanded["terms"], bool(expanded["relative"])), k)
    return _Statement(typed, _terms(text))


def notation() -> AbstractContextManager[None]:
    """Within this block, units, readings, ranges and statements are read as that release read them."""
    return reading_with({"unit": unit, "quantity": quantity, "read": read, "span": span, "statement": statement})
