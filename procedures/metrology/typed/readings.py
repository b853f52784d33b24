"""Numbers as people type them, read exactly. A float never holds a reading."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.conversion import convert
from procedures.metrology.editions import by_edition
from procedures.metrology.questions import Ambiguous
from procedures.metrology.rounding import brief, plain, significant, to_place
from procedures.metrology.spellings import TWINS, narrow
from procedures.metrology.typed.overloads import is_overload, is_overload_figure, overloaded
from procedures.metrology.typed.unit_meanings import CASE_DECIDES, are_namesakes, plain_readings, unit_after
from procedures.metrology.units import LEVEL, SUPERSCRIPTS, Quantity, Unit, in_unit, unit

MAX_LENGTH = 60
MAX_EXPONENT = 40

_NUMBER = re.compile(
    r"(?P<sign>[-+—‐‑‒―]?) ?(?P<digits>[0-9.,]*[0-9][0-9.,]*(?: [0-9]{3}[0-9.,]*)*(?:(?<=[0-9]{3}) [0-9]{1,2})?)"
    r"(?:[eE](?P<e>[+-]?[0-9]+)| ?[×xX*] ?10(?:(?:\^|(?=-))(?P<power>[+-]?[0-9]+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)))?"
)
_PLAIN = re.compile(r"[0-9]*\.?[0-9]*")
_SPACED = re.compile(r"(?:[0-9]{1,3}(?: [0-9]{3})*|[0-9]+)(?:\.(?:(?:[0-9]{3} )*[0-9]{1,3}|[0-9]+))?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_DOTTED_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+")
_CLOCK = re.compile(
    r"(?:(?P<hours>[0-9]{1,3}):)?(?P<minutes>[0-9]{1,3}):(?P<seconds>[0-5][0-9](?P<fraction>\.[0-9]+)?)"
)
_SCALE_FIRST = re.compile(r"(?P<scale>(?i:pH|HR[ABC])) ?[=:]? ?(?P<figures>[0-9][0-9.~ -]*)")
_PART = re.compile(r" ?(?P<figure>[0-9]+(?:\.[0-9]+)?) ?(?P<symbol>′′|[°′″度分秒]|min|[hs]|小时|分钟)")
_SIXTIETHS = re.compile(rf"(?P<sign>[-+—‐‑‒―]?)(?P<parts>(?:{_PART.pattern}){{2,3}})")


@dataclass(frozen=True, slots=True)
class Reading:
    value: Fraction  # in the column's unit
    printed: str  # in the column's unit, with the typed digits
    last_digit: Fraction  # the worth of one step in the last typed place


def _not_a_number(typed: str) -> Refusal:
    return refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))


def _digits(digits: str, typed: str) -> str:
    if " " in digits:
        digits = digits.replace(",", ".") if "." not in digits else digits
        if not _SPACED.fullmatch(digits):
            raise _not_a_number(typed)
        digits = digits.replace(" ", "")
    if _THOUSANDS.fullmatch(digits):
        if digits.count(",") == 1 and "." not in digits:
            raise Ambiguous(typed, (narrow(typed).replace(",", "."), narrow(typed).replace(",", "")))
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[0-9]+,[0-9]+", digits) or _DOTTED_THOUSANDS.fullmatch(digits):
        digits = digits.replace(".", "").replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise _not_a_number(typed)
    return digits


def _exponent(written: re.Match[str]) -> int:
    return int(written["e"] or written["power"] or (written["raised"] or "0").translate(SUPERSCRIPTS))


def scale_last(text: str) -> str:
    """pH 7.01 and HRC60.5, with the scale after the figure. HV10 is a scale by itself."""
    written = _SCALE_FIRST.fullmatch(text)
    return f"{written['figures']} {written['scale']}" if written else text


def split(typed: str) -> tuple[Decimal, str]:
    """The leading number, and whatever follows it."""
    text = narrow(typed)
    if len(text) > MAX_LENGTH:
        raise refuse("{typed} 超过 {n} 个字符。", "{typed} is over {n} characters.", typed=quoted(typed), n=MAX_LENGTH)
    match = _NUMBER.match(text)
    if not match:
        raise _not_a_number(typed)
    exponent = _exponent(match)
    digits = _digits(match["digits"], typed)
    if abs(exponent) > MAX_EXPONENT or abs(Decimal(digits).adjusted() + exponent) > MAX_EXPONENT:
        raise refuse(
            "{typed} 的数量级超出 10^±{n}。", "{typed} is beyond 10^±{n}.", typed=quoted(typed), n=MAX_EXPONENT
        )
    sign = "" if match["sign"] in ("", "+") else "-"
    return Decimal(f"{sign}{digits}e{exponent}"), text[match.end() :].strip()


def number(typed: str) -> Fraction:
    value, rest = split(typed)
    if rest:
        raise _not_a_number(typed)
    return Fraction(value)


def bare_reading(typed: str) -> Fraction:
    """A reading that has no unit of its own."""
    if is_overload(narrow(typed)) or is_overload_figure(split(typed)[0]):
        raise overloaded(typed)
    return number(typed)


@by_edition
def quantity(typed: str) -> Quantity:
    value, symbol = split(typed)
    return in_unit(Fraction(value), unit_after(typed, symbol) if symbol else unit(""))


def _step(value: Decimal) -> Fraction:
    return Fraction(10) ** int(value.as_tuple().exponent)


def _no_conversion(typed: str, wanted: Unit) -> Refusal:
    return refuse(
        "{typed} 的单位不能换算为 {unit}。",
        "The unit of {typed} does not convert to {unit}.",
        typed=quoted(typed),
        unit=wanted.symbol or "1",
    )


def _converted(exact: Fraction, step: Fraction, coarsest: int = 0) -> Reading:
    """It prints to the place of its last typed digit, or in full where a few more digits make it exact."""
    place = min(significant(step, 12).adjusted(), coarsest)
    whole = next((finer for finer in range(place, place - 4, -1) if Fraction(to_place(exact, finer)) == exact), place)
    return Reading(exact, plain(to_place(exact, whole)), step)


def _clock_time(typed: str, text: str) -> str:
    """A stopwatch's 1:02:03 or 2:03.45 with its units; any other text as it is."""
    clock = _CLOCK.fullmatch(text)
    if not clock:
        return text
    minutes_and_seconds = f"{clock['minutes']} min {clock['seconds']} s"
    if clock["hours"]:
        return f"{clock['hours']} h {minutes_and_seconds}"
    if not clock["fraction"]:
        raise Ambiguous(typed, (minutes_and_seconds, f"{clock['minutes']} h {clock['seconds']} min"))
    return minutes_and_seconds


def _sixtieths(typed: str, written: re.Match[str], wanted: Unit) -> Reading:
    """An angle or a time in parts, such as 1°30′ or 2 min 5 s."""
    total = Fraction(0)
    larger = None
    for part in _PART.finditer(written["parts"]):
        figure = Decimal(part["figure"])
        worth = convert(Fraction(1), unit_after(typed, part["symbol"], wanted), wanted)
        if worth is None:
            raise _no_conversion(typed, wanted)
        if larger is not None and (worth >= larger or figure >= 60):
            raise _not_a_number(typed)
        total += Fraction(figure) * worth
        larger = worth
        step = _step(figure) * worth
    return _converted(total if written["sign"] in ("", "+") else -total, step)


def _check_capitals(typed: str, value: Decimal, own: Unit, wanted: Unit) -> None:
    """Unless the column is in kilovolts or the like."""
    options = plain_readings(Fraction(value), own)
    if len(options) > 1 and own.dimension == wanted.dimension and wanted.factor < options[1][1].factor:
        (_, milli), (thousands, kilo) = options
        raise Ambiguous(typed, (f"{value} {milli.symbol}", f"{brief(thousands, 30)} {kilo.symbol}"), CASE_DECIDES)


def _with_unit(typed: str, value: Decimal, own: Unit, wanted: Unit, difference: bool) -> Reading:
    _check_capitals(typed, value, own, wanted)
    exact = convert(Fraction(value), own, wanted, difference=difference)
    next_up = convert(Fraction(value) + _step(value), own, wanted, difference=difference)
    if are_namesakes(own, wanted) or convert(Fraction(1), own, wanted, difference=difference) is None:
        raise _no_conversion(typed, wanted)
    if exact is None or next_up is None:
        raise refuse(
            "{typed} 这个值不能用 {unit} 表示，请核对。",
            "No value in {unit} is {typed}; check the figure.",
            typed=quoted(typed),
            unit=wanted.symbol,
        )
    if next_up == exact:
        raise _too_fine(typed)
    becomes_level = wanted.dimension == LEVEL and own.dimension != LEVEL
    return _converted(exact, next_up - exact, -2 if becomes_level else 0)


def _check_fraction(typed: str, value: Decimal, column_unit: str) -> None:
    """A gas certificate writes 50 μmol/mol as 50×10⁻⁶, and 21 % as 21×10⁻²."""
    written = _NUMBER.match(narrow(typed))
    if not written or not value or _exponent(written) > -2:
        return
    wanted = unit(column_unit)
    if not wanted.is_ratio or wanted.factor >= 1 or wanted.kind in ("%RH", "%FS"):
        return
    # Instruments print any small figure with an E.
    if written["e"] and not Fraction(10) ** _exponent(written) <= wanted.factor <= Fraction(1, 10**6):
        return
    whole = _converted(Fraction(value) / wanted.factor, _step(value) / wanted.factor)
    why = Text("10 的幂可能已经代替了单位", "its power of ten may stand in place of the unit")
    raise Ambiguous(typed, (f"{whole.printed} {wanted.symbol}", f"{plain(value)} {wanted.symbol}"), why)


def _too_fine(typed: str) -> Refusal:
    return refuse("{typed} 的位数太多，无法换算。", "{typed} has too many digits to convert.", typed=quoted(typed))


@by_edition
@lru_cache(maxsize=16384)
def read(typed: str, column_unit: str, *, difference: bool = False) -> Reading:
    """A reading in its column's unit. A difference of 1 K is 1 ℃, where a temperature of 1 K is not."""
    text = narrow(typed).translate(TWINS)
    is_no_litres = text in ("0L", "0l") and unit(column_unit).dimension == unit("L").dimension
    if is_overload(text) and not is_no_litres:
        raise overloaded(typed)
    if ":" in text and unit(column_unit).dimension == unit("s").dimension:
        text = _clock_time(typed, text)
    if len(text) <= MAX_LENGTH and (in_parts := _SIXTIETHS.fullmatch(text)):
        return _sixtieths(typed, in_parts, unit(column_unit))
    value, symbol = split(scale_last(text) if _SCALE_FIRST.fullmatch(text) else typed)
    if is_overload_figure(value):
        raise overloaded(typed)
    if not symbol:
        _check_fraction(typed, value, column_unit)
        return Reading(Fraction(value), plain(value), _step(value))
    wanted = unit(column_unit)
    if symbol in ("k", "K", "M") and wanted.dimension == unit("Ω").dimension:
        symbol += "Ω" if wanted.factor >= 1 else "OHM"  # As resistors are marked. Among milliohms, M is asked about.
    return _with_unit(typed, value, unit_after(typed, symbol, wanted), wanted, difference)
