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
from procedures.metrology.typed.readings import Reading, number, split_number
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import (
    NUMBER,
    TEMPERATURE,
    Quantity,
    Unit,
    factors,
    from_pint,
    multiply_dimensions,
    unknown_unit,
)

EDITION = 1

# How many of each make one.
_RATIOS = {"1": 1, "r": 1, "%": 100, "%FS": 100, "%RH": 100, "‰": 1000, "ppm": 10**6}
_ALIASES = {
    "°": "degree",
    "℉": "degF",
    "°F": "degF",
    "Nm": "joule",
    "伏": "V",
    "毫伏": "mV",
    "安": "A",
    "毫安": "mA",
    "欧": "Ω",
    "毫欧": "mΩ",
    "米": "m",
    "毫米": "mm",
    "秒": "s",
    "千牛": "kN",
}
_CELSIUS = re.compile(r"°\s?C|ºC|degC|摄氏度")
_UNIT_START = re.compile(r"[^\W\d_]|[%‰°℃℉/]")
_BETWEEN = re.compile(
    r"\s*(?:~|—|至|到|\bto\b|\.\.+|…"  # 1~5
    r"|(?<=[^\seE^])\s*-(?=\s*[0-9+-]))\s*"  # 1-5, but not the hyphen of 1e-5
)
_READING = r"r|rd|rdg\.?|reading|output|setting|value|读数|读数值|示值|输出|输出值|设定值|测量值"
_RANGE = r"f\.?s\.?|rng|range|full ?scale|量程|满量程|满度|满度值"
# What a share is of: "of reading", "×量程", "(FS)", or nothing.
_BASE = rf"(?:of|[×*·x])?\s*\(?(?:(?P<reading>{_READING})|(?P<range>{_RANGE}))?\)?"
_SHARE = re.compile(rf"(?P<scale>%|‰|ppm)?\s*{_BASE}", re.IGNORECASE)
_DIGITS = re.compile(r"个?字|d|dgts?\.?|digits?|counts?|lsd", re.IGNORECASE)
_CLASS = re.compile(rf"(?:class\s*(?P<english>[0-9.]+)|(?P<chinese>[0-9.]+)\s*级)\s*{_BASE}", re.IGNORECASE)
# Urel = 0.1 % (k = 2)
_EXPANDED = re.compile(
    r"""
    (?P<u> [Uu] ) (?: _? (?P<relative> rel|r ) )?
    \s* [=:] \s*
    (?P<terms> .+? )
    (?: [\s,;(]+ [kK] \s* = \s* (?P<k> [^)\s]+ ) \s* \)? )?
    """,
    re.VERBOSE,
)
_LABEL = re.compile(r"^(?:MPEV?|最大允许误差)\s*[:=]?\s*", re.IGNORECASE)
_PLUS = re.compile(r"(?<![0-9][eE])\+")  # between terms, but not in 1e+3
_LARGEST_K = 100


def _unreadable(typed: str) -> Exception:
    return refuse("无法读取 {typed}。", "Cannot read {typed}.", typed=quoted(typed))


def _named_unit(name: str) -> Unit:
    if name in _RATIOS or name.upper() in ("%FS", "%RH"):
        return Unit(name, Fraction(1, _RATIOS.get(name, 100)), NUMBER)
    if name == "℃":
        return Unit(name, Fraction(1), TEMPERATURE)
    if name == "rpm":
        return Unit(name, Fraction(1, 60), from_pint("Hz").dimension)
    return from_pint(_ALIASES.get(name, name))


@lru_cache(maxsize=1024)
def unit(symbol: str) -> Unit:
    symbol = _CELSIUS.sub("℃", symbol.strip())
    symbol = symbol.replace("\N{OHM SIGN}", "Ω").replace("\N{MICRO SIGN}", "μ")
    factor = Fraction(1)
    dimension = NUMBER
    for name, power in factors(symbol):
        try:
            part = _named_unit(name)
        except (AttributeError, TypeError, ValueError, KeyError):
            raise unknown_unit(symbol) from None
        factor *= part.factor**power
        dimension = multiply_dimensions(dimension, part.dimension, power)
    return Unit(symbol, factor, dimension)


def _unit_after(symbol: str) -> Unit:
    if not _UNIT_START.match(symbol):
        raise unknown_unit(symbol)
    return unit("1" + symbol if symbol.startswith("/") else symbol)


def quantity(typed: str) -> Quantity:
    value, symbol = split_number(typed)
    own = _unit_after(symbol) if symbol else unit("")
    return Quantity(Fraction(value) * own.factor, own.dimension)


def read(typed: str, column_unit: str, *, difference: bool = False) -> Reading:
    value, symbol = split_number(typed)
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
    last_digit = step * scale
    last_place = significant(last_digit, 12).adjusted()
    return Reading(exact, plain(to_place(exact, last_place)), last_digit)


def _units_of_ends(typed: str, symbols: list[str], default_unit: str | None) -> list[Unit]:
    shared_symbol = symbols[-1] or symbols[0]
    if shared_symbol:
        return [_unit_after(symbol or shared_symbol) for symbol in symbols]
    if default_unit is None:
        raise _unreadable(typed)
    return [unit(default_unit)] * len(symbols)


def span(typed: str, default_unit: str | None = None, *, difference: bool | None = None) -> Span:
    text = re.sub(r"[()\[\]]", " ", narrow(typed)).replace("+/-", "±").strip()
    text = re.sub(r"^(±|≤|<=)\s*", "", text)
    has_centre = "±" in text
    parts = text.split("±", 1) if has_centre else _BETWEEN.split(text, maxsplit=1)
    figures = [split_number(part) for part in parts]
    units = _units_of_ends(typed, [symbol for _, symbol in figures], default_unit)
    values = [Fraction(figure) * own.factor for (figure, _), own in zip(figures, units, strict=True)]
    if has_centre:
        centre, offset = values
        low = centre - offset
        high = centre + offset
    elif len(values) == 2:
        low, high = values
    else:
        high = values[0]
        low = -high
    if low >= high or units[0].dimension != units[-1].dimension:
        raise _unreadable(typed)
    return Span(low, high, units[0].dimension, units[0])


@dataclass(frozen=True, slots=True)
class _ReleasedStatement(Statement):
    def settled(self, point: MeasuringPoint) -> list[list[StatementTerm]]:
        class_of = point.class_of or "reading"
        terms = [replace(term, of=class_of) if term.of == "class" else term for term in self.terms]
        return [terms]

    def size(self, point: MeasuringPoint) -> Fraction:
        amounts = [self._amount(term, point) for term in self.terms]
        fixed = [amount for amount in amounts if isinstance(amount, Quantity)]
        share_of_reading = sum(amount for amount in amounts if isinstance(amount, Fraction))
        reading = abs(point.value.value)
        if any(point.is_emf(amount.dimension) for amount in fixed):
            emf, _ = point.emf()
            reading = point.convert(Quantity(abs(emf), unit("V").dimension))
        return share_of_reading * reading + sum(point.convert(amount) for amount in fixed)

    def _amount(self, term: StatementTerm, point: MeasuringPoint) -> Quantity | Fraction:
        """A fraction is a share of the reading, and a quantity is a fixed amount."""
        of = point.class_of if term.of == "class" else term.of
        if of == "reading":
            return term.size
        if of == "fixed":
            return Quantity(term.size, term.dimension)
        base = point.full_scale if of == "range" else point.digit
        if of is None or base is None:
            raise _unreadable(self.typed)
        return Quantity(term.size * base.value, base.dimension)


def _read_term(text: str, is_relative: bool) -> StatementTerm:
    figure, rest = split_number(text.strip().removeprefix("±"))
    size = Fraction(figure)
    lacks_unit = not rest and not is_relative
    if size < 0 or lacks_unit:
        raise _unreadable(text)
    if _DIGITS.fullmatch(rest):
        return StatementTerm("digit", size)
    share = _SHARE.fullmatch(rest)
    if share:
        scale = share["scale"] or ""
        size *= unit(scale.lower()).factor
        return StatementTerm("range" if share["range"] else "reading", size)
    own = _unit_after(rest)
    if own.dimension == NUMBER and "/" in rest:  # such as μV/V
        return StatementTerm("reading", size * own.factor)
    if is_relative:
        raise _unreadable(text)
    return StatementTerm("fixed", size * own.factor, own.dimension)


def _read_terms(text: str, is_relative: bool = False) -> tuple[StatementTerm, ...]:
    text = text.removeprefix("±").strip()
    if text.startswith(("(", "[")) and text.endswith((")", "]")):
        text = text[1:-1]
    return tuple(_read_term(part, is_relative) for part in _PLUS.split(text))


def _class_term(accuracy_class: re.Match[str]) -> StatementTerm:
    size = number(accuracy_class["english"] or accuracy_class["chinese"]) / 100
    if accuracy_class["reading"]:
        return StatementTerm("reading", size)
    if accuracy_class["range"]:
        return StatementTerm("range", size)
    return StatementTerm("class", size)


def _expanded_statement(typed: str, expanded: re.Match[str]) -> Statement:
    k = number(expanded["k"] or "1")
    lacks_k = expanded["u"] == "U" and not expanded["k"]
    if lacks_k or not 1 <= k <= _LARGEST_K:
        raise _unreadable(typed)
    terms = _read_terms(expanded["terms"], is_relative=bool(expanded["relative"]))
    return _ReleasedStatement(typed, terms, k)


@lru_cache(maxsize=1024)
def statement(typed: str) -> Statement:
    text = re.sub(r"\+/?-", "±", narrow(typed))
    text = _LABEL.sub("", text)
    accuracy_class = _CLASS.fullmatch(text)
    if accuracy_class:
        return _ReleasedStatement(typed, (_class_term(accuracy_class),))
    expanded = _EXPANDED.fullmatch(text)
    if expanded:
        return _expanded_statement(typed, expanded)
    return _ReleasedStatement(typed, _read_terms(text))


def notation() -> AbstractContextManager[None]:
    """Within this block, units, readings, ranges and statements are read as that release read them."""
    return reading_with({"unit": unit, "quantity": quantity, "read": read, "span": span, "statement": statement})
