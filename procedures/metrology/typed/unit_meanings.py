"""The unit after a typed number, in whatever case it was typed."""

from __future__ import annotations

import re
from contextlib import suppress
from fractions import Fraction

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology import spellings
from procedures.metrology.conversion import converts
from procedures.metrology.questions import Ambiguous
from procedures.metrology.units import Unit, unit, unknown_unit

# Pint has these as years and knots, which no laboratory means.
_UNLIKELY = re.compile(r"[pnuμmkMGh]a|kn")
# Nor does one measure in petafarads: PF is pF with Caps Lock on.
_PETA = re.compile(r"(?:^|[/·])P(?:[VAΩFHSsmWCgLlJNTK]|ohm)(?:$|[/·])")
# Everyday units, rightly written, that are another quantity's in another case.
_EVERYDAY = re.compile(r"[pnμum][sS]|nm|Pa")
# Units of one dimension that measure different things.
_NAMESAKES = [
    re.compile(rf"[pnμumckMGT]?({names})(?:[/·]?(?:h|min|s))?") for names in ("W|VA|var", "Gy|Sv", "Bq|Hz", "J|N·m")
]
CASE_DECIDES = Text("单位的大小写不同，含义就不同", "the case of its unit decides what it means")


def _known(symbols: list[str]) -> list[Unit]:
    found = []
    for symbol in dict.fromkeys(symbols):
        with suppress(Refusal):
            found += [] if _PETA.search(symbol) else [unit(symbol)]
    return found


def meanings(symbol: str, wanted: Unit | None = None) -> list[Unit]:
    """The units that a typed symbol may stand for. The quantity that is wanted rules the others out."""
    symbol = spellings.normal("1" + symbol if symbol.startswith("/") else symbol)
    exact = _known([symbol])
    if wanted is None and exact and not _UNLIKELY.fullmatch(symbol):
        return exact
    if symbol in ("mohm", "mohms") and wanted is not None and wanted.factor >= 10**6:  # MOhm with no capitals at all
        exact = []
    if wanted is not None and exact and converts(exact[0], wanted):
        return exact
    recased = _known(spellings.recased(symbol, shared=wanted is not None))
    return [one for one in recased if wanted is None or converts(one, wanted)] or exact


def any_meanings(symbol: str) -> list[Unit]:
    """While the quantity is not known, and a symbol such as 度 may yet be of any."""
    return meanings(symbol) or _known(spellings.recased(spellings.normal(symbol), shared=True))


def is_another_unit(symbol: str, meant: Unit) -> bool:
    """As ms is, where mS is wanted: it may as well be in the wrong column as in the wrong case."""
    symbol = spellings.normal(symbol)
    return bool(_EVERYDAY.fullmatch(symbol)) and unit(symbol).dimension != meant.dimension


def are_namesakes(own: Unit, wanted: Unit) -> bool:
    """Such as VA and W, or Gy and Sv."""
    pairs = [(family.fullmatch(own.symbol), family.fullmatch(wanted.symbol)) for family in _NAMESAKES]
    return any(one and other and one[1] != other[1] for one, other in pairs)


def plain_readings(figure: Fraction, own: Unit) -> list[tuple[Fraction, Unit]]:
    """MV is far more often mV with Caps Lock on than a megavolt, which can be typed as 1000 kV."""
    if not spellings.is_unusual_mega(own.symbol):
        return [(figure, own)]
    return [(figure, unit("m" + own.symbol[1:])), (figure * 1000, unit("k" + own.symbol[1:]))]


def unit_after(typed: str, symbol: str, wanted: Unit | None = None) -> Unit:
    """The unit that `symbol`, a part of `typed`, names."""
    if not re.match(r"[^\W\d_]|[%‰°℃℉′″/]", symbol.translate(spellings.TWINS)) or symbol[0] in "⁰¹²³⁴⁵⁶⁷⁸⁹":
        raise refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))
    found = meanings(symbol, wanted)
    if not found:
        why = unknown_unit(symbol).message
        raise refuse("{typed} 无法读取：{why}", "Cannot read {typed}. {why}", typed=quoted(typed), why=why)
    if len(found) > 1 or is_another_unit(symbol, found[0]):
        raise Ambiguous(typed, [spellings.narrow(typed).replace(symbol, one.symbol) for one in found], CASE_DECIDES)
    return found[0]
