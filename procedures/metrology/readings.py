"""Numbers as people type them, read exactly. A float never holds a reading."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from common.errors import Refusal, refuse
from common.text import quoted
from procedures.metrology.rounding import plain, significant, to_place
from procedures.metrology.units import SUPERSCRIPTS, TEMPERATURE, Quantity, Unit, unit

MAX_LENGTH = 60
MAX_EXPONENT = 40

# Not NFKC, which would turn 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "。｡−–﹣\u3000\u00a0\u2009\u202f〜∼", "..---    ~~", "\u200b\ufeff"
)
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,]*[0-9][0-9.,]*(?: [0-9]{3}[0-9.]*)*(?:(?<=[0-9]{3}) [0-9]{1,2})?)"
    r"(?:[eE](?P<e>[+-]?[0-9]+)| ?[×xX*] ?10(?:\^(?P<power>[+-]?[0-9]+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)))?"
)
_PLAIN = re.compile(r"[0-9]*\.?[0-9]*")
_SPACED = re.compile(r"(?:[0-9]{1,3}(?: [0-9]{3})*|[0-9]+)(?:\.(?:(?:[0-9]{3} )*[0-9]{1,3}|[0-9]+))?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")


class Ambiguous(Refusal):
    """A comma that may be a decimal mark or a thousands mark."""

    def __init__(self, typed: str, choices: tuple[str, str]) -> None:
        message = refuse(
            "{typed} 有歧义：是 {a} 还是 {b}？", "{typed} is ambiguous: is it {a} or {b}?",
            typed=quoted(typed), a=choices[0], b=choices[1],
        ).message  # fmt: skip
        super().__init__(message)
        self.choices = choices


@dataclass(frozen=True, slots=True)
class Reading:
    value: Fraction  # in the column's unit
    printed: str  # in the column's unit, with the typed digits
    last_digit: Fraction  # the worth of one step in the last typed place


def narrow(typed: str) -> str:
    """Full-width forms from a Chinese keyboard as their ASCII twins."""
    return typed.translate(_NARROW).strip()


def _not_a_number(typed: str) -> Refusal:
    return refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))


def _digits(digits: str, typed: str) -> str:
    if " " in digits:
        if not _SPACED.fullmatch(digits):
            raise _not_a_number(typed)
        digits = digits.replace(" ", "")
    if _THOUSANDS.fullmatch(digits):
        if digits.count(",") == 1 and "." not in digits:
            raise Ambiguous(typed, (narrow(typed).replace(",", "."), narrow(typed).replace(",", "")))
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[0-9]+,[0-9]+", digits):
        digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise _not_a_number(typed)
    return digits


def split(typed: str) -> tuple[Decimal, str]:
    """The leading number, and whatever follows it."""
    text = narrow(typed)
    if len(text) > MAX_LENGTH:
        raise refuse("{typed} 超过 {n} 个字符。", "{typed} is over {n} characters.", typed=quoted(typed), n=MAX_LENGTH)
    match = _NUMBER.match(text)
    if not match:
        raise _not_a_number(typed)
    exponent = int(match["e"] or match["power"] or (match["raised"] or "0").translate(SUPERSCRIPTS))
    digits = _digits(match["digits"], typed)
    if abs(exponent) > MAX_EXPONENT or abs(Decimal(digits).adjusted() + exponent) > MAX_EXPONENT:
        raise refuse(
            "{typed} 的数量级超出 10^±{n}。", "{typed} is beyond 10^±{n}.", typed=quoted(typed), n=MAX_EXPONENT
        )
    return Decimal(f"{match['sign']}{digits}e{exponent}"), text[match.end() :].strip()


def number(typed: str) -> Fraction:
    value, rest = split(typed)
    if rest:
        raise _not_a_number(typed)
    return Fraction(value)


def unit_after(typed: str, symbol: str) -> Unit:
    if not re.match(r"[^\W\d_]|[%‰°℃℉/]", symbol) or symbol[0] in "⁰¹²³⁴⁵⁶⁷⁸⁹":
        raise _not_a_number(typed)
    try:
        return unit("1" + symbol if symbol[0] == "/" else symbol)
    except Refusal as unknown:
        raise refuse(
            "{typed} 无法读取：{why}", "Cannot read {typed}. {why}", typed=quoted(typed), why=unknown.message
        ) from None


def quantity(typed: str) -> Quantity:
    value, symbol = split(typed)
    own = unit_after(typed, symbol) if symbol else unit("")
    return Quantity(Fraction(value) * own.factor, own.dimension)


@lru_cache(maxsize=16384)
def read(typed: str, column_unit: str, *, difference: bool = False) -> Reading:
    """A reading in its column's unit. Kelvin and Celsius convert only for a difference."""
    value, symbol = split(typed)
    step = Fraction(10) ** int(value.as_tuple().exponent)
    if not symbol:
        return Reading(Fraction(value), plain(value), step)
    own, wanted = unit_after(typed, symbol), unit(column_unit)
    zeros_differ = own.dimension == TEMPERATURE and (own.symbol == "℃") != (wanted.symbol == "℃")
    if own.dimension != wanted.dimension or (zeros_differ and not difference):
        raise refuse(
            "{typed} 的单位不能换算为 {unit}。", "The unit of {typed} does not convert to {unit}.",
            typed=quoted(typed), unit=column_unit or "1",
        )  # fmt: skip
    scale = own.factor / wanted.factor
    exact, step = Fraction(value) * scale, step * scale
    return Reading(exact, plain(to_place(exact, significant(step, 12).adjusted())), step)
