"""The unit after a typed number, in whatever case it was typed."""

from __future__ import annotations

import re
from contextlib import suppress
from fractions import Fraction

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology import spellings
from procedures.metrology.conversion import is_convertible
from procedures.metrology.questions import Ambiguous
from procedures.metrology.units import Unit, unit, unknown_unit

# Pint has these as years and knots, which no laboratory means.
_UNLIKELY = re.compile(r"[pnuμmkMGh]a|kn")
# Nor does one measure in petafarads: PF is pF with Caps Lock on.
_PETA = re.compile(r"(?:^|[/·])P(?:[VAΩFHSsmWCgLlJNTK]|ohm)(?:$|[/·])")
# Everyday units, rightly written, that are another quantity's in another case.
_EVERYDAY = re.compile(r"[pnμum][sS]|nm|Pa")
# Units of one dimension that measure different things.
_NAMESAKES = ("W|VA|var", "Gy|Sv", "Bq|Hz", "J|N·m")
# Each with any prefix, and times or over a time.
_NAMESAKE_FAMILIES = [re.compile(rf"[pnμumckMGT]?(?P<name>{names})(?:[/·]?(?:h|min|s))?") for names in _NAMESAKES]
_UNIT_START = re.compile(r"[^\W\d_]|[%‰°℃℉′″/]")
_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

CASE_DECIDES = Text("单位的大小写不同，含义就不同", "the case of its unit decides what it means")
_NO_CONVERSION = Text("{typed} 的单位不能换算为 {unit}。", "The unit of {typed} does not convert to {unit}.")


def not_a_number(typed: str) -> Refusal:
    return refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))


def no_conversion(typed: str, wanted: Unit) -> Refusal:
    return Refusal(_NO_CONVERSION.format(typed=quoted(typed), unit=wanted.symbol or "1"))


def _units_among(symbols: list[str]) -> list[Unit]:
    """Each once, and passing over the symbols that name none."""
    units = []
    for symbol in dict.fromkeys(symbols):
        if not _PETA.search(symbol):
            with suppress(Refusal):
                units.append(unit(symbol))
    return units


def units_meant(symbol: str, wanted: Unit | None = None) -> list[Unit]:
    """The units that a typed symbol may stand for. The quantity that is wanted rules the others out."""
    symbol = spellings.usual_spelling("1" + symbol if symbol.startswith("/") else symbol)
    as_typed = _units_among([symbol])
    if wanted is None:
        if as_typed and not _UNLIKELY.fullmatch(symbol):
            return as_typed
        in_other_cases = _units_among(spellings.other_cases(symbol, shared=False))
        return in_other_cases or as_typed
    if symbol in ("mohm", "mohms") and wanted.factor >= 10**6:  # MOhm with no capitals at all
        as_typed = []
    if as_typed and is_convertible(as_typed[0], wanted):
        return as_typed
    in_other_cases = _units_among(spellings.other_cases(symbol, shared=True))
    convertible = [own for own in in_other_cases if is_convertible(own, wanted)]
    return convertible or as_typed


def units_meant_for_any_quantity(symbol: str) -> list[Unit]:
    """While the quantity is not known, and a symbol such as 度 may yet be of any."""
    units = units_meant(symbol)
    if units:
        return units
    return _units_among(spellings.other_cases(spellings.usual_spelling(symbol), shared=True))


def is_another_unit(symbol: str, meant: Unit) -> bool:
    """As ms is, where mS is wanted: it may as well be in the wrong column as in the wrong case."""
    symbol = spellings.usual_spelling(symbol)
    return bool(_EVERYDAY.fullmatch(symbol)) and unit(symbol).dimension != meant.dimension


def are_namesakes(own: Unit, wanted: Unit) -> bool:
    """Such as VA and W, or Gy and Sv."""
    for family in _NAMESAKE_FAMILIES:
        own_match = family.fullmatch(own.symbol)
        wanted_match = family.fullmatch(wanted.symbol)
        if own_match and wanted_match and own_match["name"] != wanted_match["name"]:
            return True
    return False


def figures_meant(figure: Fraction, own: Unit) -> list[tuple[Fraction, Unit]]:
    """MV is far more often mV with Caps Lock on than a megavolt, which can be typed as 1000 kV."""
    if not spellings.is_unusual_mega(own.symbol):
        return [(figure, own)]
    base = own.symbol.removeprefix("M")
    return [(figure, unit("m" + base)), (figure * 1000, unit("k" + base))]


def _starts_like_a_unit(symbol: str) -> bool:
    # To a regular expression, a raised digit is a letter.
    return bool(_UNIT_START.match(symbol.translate(spellings.TWINS))) and symbol[0] not in _RAISED_DIGITS


def unit_after(typed: str, symbol: str, wanted: Unit | None = None) -> Unit:
    """The unit that `symbol`, a part of `typed`, names."""
    if not _starts_like_a_unit(symbol):
        raise not_a_number(typed)
    units = units_meant(symbol, wanted)
    if not units:
        why = unknown_unit(symbol).message
        raise refuse("{typed} 无法读取：{why}", "Cannot read {typed}. {why}", typed=quoted(typed), why=why)
    if len(units) > 1 or is_another_unit(symbol, units[0]):
        choices = [spellings.narrow(typed).replace(symbol, meant.symbol) for meant in units]
        raise Ambiguous(typed, choices, CASE_DECIDES)
    return units[0]
