"""Limits that a result is judged against: ±0.5, -0.2～0.5, +0.5/-0.2, ≤ 5 mΩ, ≥ 100 MΩ."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology import editions
from procedures.metrology.conversion import converts
from procedures.metrology.formulas.scales import has_zero
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import read, split
from procedures.metrology.typed.unit_meanings import unit_after
from procedures.metrology.units import describe, unit

MAX_LENGTH = 200

Sign = Literal["≤", "<", "≥", ">"]

# Each negation comes before the word that it negates.
_BEFORE: dict[Sign, str] = {
    "≤": r"≤|⩽|≦|≯|<=|=<|不得?(?:大于|超过|高于|多于)|小于或?等于|最大值?|至多|上限|max(?:imum|\.)?|at most|up to"
    r"|not? (?:more|greater) than",
    "≥": r"≥|⩾|≧|≮|>=|=>|不得?(?:小于|低于|少于)|大于或?等于|最小值?|至少|下限|min(?:imum|\.)?|at least|not? less than",
    "<": r"<|﹤|小于|低于|less than|below",
    ">": r">|﹥|大于|高于|(?:more|greater) than|above",
}
_AFTER: dict[Sign, str] = {
    "≤": r"\s*[及或]?以[下内]|(?:\s+|(?<=[0-9Ω%]))max(?:imum|\.)?|\s+or less",
    "≥": r"\s*[及或]?以上|(?:\s+|(?<=[0-9Ω%]))min(?:imum|\.)?|\s+or more",
}
_ANY_SIGN = "|".join(_BEFORE.values())
_AND = re.compile(rf"(?<=\S)\s*(?:[,;、]\s*且?|且|\band\b)\s*(?={_ANY_SIGN})|(?<=[^\s=])\s+(?=[≤⩽≦<≥⩾≧>])", re.I)
_BETWEEN = re.compile(r"\s*(?:~|—|至|到|\bto\b|\.\.+|…|(?<=[^\seE^])\s*-(?=\s*[0-9+-]))\s*")
_INTERVAL = re.compile(r"[(\[](?P<low>[^,()\[\]]+),(?P<high>[^,()\[\]]+)[)\]](?P<unit>[^,]*)")
_OFFSETS = re.compile(
    r"(?P<nominal>[0-9-][^+/]*?)??\s*(?P<first>[+-][0-9.][^/]*|(?<![0-9.])0)\s*/\s*(?P<second>[+-]?[0-9.].*)"
)
_ENDLESS = re.compile(r"[+-]?\s*(?:∞|inf)\s*(?P<unit>.*)", re.I)
_HELP = Text(
    "写法示例：±0.5、-0.2～0.5、≤ 5、≥ 100。",
    "Write it like ±0.5, -0.2～0.5, ≤ 5 or ≥ 100.",
)


@dataclass(frozen=True, slots=True)
class Limit:
    """In the unit of the result. An end that is None is not limited."""

    low: Fraction | None
    high: Fraction | None
    # A result exactly on a strict end, written < or >, is outside.
    low_strict: bool = False
    high_strict: bool = False
    # Written as an upper bound alone. It holds for the magnitude, so that a large negative error fails too.
    of_magnitude: bool = False

    @property
    def half_width(self) -> Fraction | None:
        """The MPEV. A limit with one end has none."""
        if self.low is None or self.high is None:
            return None
        return (self.high - self.low) / 2

    @property
    def ends(self) -> list[Fraction]:
        return [end for end in (self.low, self.high) if end is not None]

    def margin(self, value: Fraction) -> Fraction:
        """How far inside the nearer end a value lies; negative outside."""
        above_low = [] if self.low is None else [value - self.low]
        below_high = [] if self.high is None else [self.high - value]
        return min(above_low + below_high)

    def holds(self, value: Fraction, spare: Fraction | int = 0) -> bool:
        """Whether the value is inside, with this much to spare at each end."""
        if self.low_strict and value - spare == self.low:
            return False
        if self.high_strict and value + spare == self.high:
            return False
        return self.margin(value) >= spare

    def __contains__(self, value: Fraction) -> bool:
        return self.holds(value)


@dataclass(frozen=True)
class _Reader:
    symbol: str
    difference: bool

    def figure(self, text: str, shared_unit: str = "", *, offset: bool = False) -> Fraction:
        value, own_unit = split(text)
        typed = text if own_unit else f"{value} {shared_unit}".strip()
        try:
            return read(typed, self.symbol, difference=self.difference or offset).value
        except Refusal:
            self.check_dimension(typed, own_unit or shared_unit)
            raise

    def check_dimension(self, typed: str, symbol: str) -> None:
        wanted = unit(self.symbol)
        own = unit_after(typed, symbol, wanted) if symbol else wanted
        if not converts(own, wanted):
            raise refuse(
                "量纲不一致：得到 {found}，需要 {wanted}。",
                "Dimensions disagree: this is in {found}, but {wanted} is needed.",
                found=describe(own.dimension),
                wanted=self.symbol or "1",
            )

    def is_minutes(self, text: str) -> bool:
        """Of a time, "30 min" is no minimum."""
        is_time = unit(self.symbol).dimension == unit("s").dimension
        return is_time and bool(re.search(r"[0-9.]\s*min$", text))

    def signed(self, text: str) -> tuple[Sign | None, str]:
        """The sign of inequality, in symbols or words, and the rest."""
        for sign, words in _BEFORE.items():
            if match := re.fullmatch(rf"(?:{words})\s*[:=]?\s*(?P<rest>.*)", text, re.I):
                return sign, match["rest"]
        for sign, words in _AFTER.items():
            match = re.fullmatch(rf"(?P<rest>.+?)(?:{words})", text, re.I)
            if match and not self.is_minutes(text):
                return sign, match["rest"]
        return None, text

    def between(self, low: str, high: str) -> Limit:
        endless = [_ENDLESS.fullmatch(end) for end in (low, high)]
        units = [match["unit"] if match else split(end)[1] for match, end in zip(endless, (low, high), strict=True)]
        shared = units[1] or units[0]
        return Limit(
            low=None if endless[0] else self.figure(low, shared),
            high=None if endless[1] else self.figure(high, shared),
        )

    def around(self, nominal: str, *offsets: str) -> Limit:
        """220±11, or 10 +0.5/-0.2."""
        units = [split(part)[1] for part in (nominal, *offsets) if part]
        shared = next(filter(None, reversed(units)), "")
        centre = self.figure(nominal, shared) if nominal else Fraction(0)
        sizes = [self.figure(offset, shared, offset=True) for offset in offsets]
        if len(sizes) == 1:
            return Limit(centre - sizes[0], centre + sizes[0])
        return Limit(centre + min(sizes), centre + max(sizes))

    def two_ended(self, text: str) -> Limit | None:
        if "±" in text:
            nominal, _, offset = text.partition("±")
            return self.around(nominal.strip(), offset)
        if match := _OFFSETS.fullmatch(text):
            return self.around((match["nominal"] or "").strip(), match["first"], match["second"])
        ends = _BETWEEN.split(text, maxsplit=1)
        return self.between(*ends) if len(ends) == 2 else None

    def bounded(self, text: str) -> Limit:
        sign, rest = self.signed(text)
        strict = sign in ("<", ">")
        if sign in ("≥", ">"):
            return Limit(self.figure(rest), None, low_strict=strict)
        if both := self.two_ended(rest):
            return Limit(both.low, both.high, strict, strict)
        bound = self.figure(rest)
        # A temperature or a level has no magnitude: -50 ℃ is well below 40 ℃.
        is_place = not self.difference and has_zero(unit(self.symbol))
        if sign and (bound <= 0 or is_place):
            return Limit(None, bound, high_strict=strict)
        return Limit(-bound, bound, strict, strict, of_magnitude=sign is not None)

    def joined(self, *parts: str) -> Limit:
        """≥ 1 且 ≤ 5."""
        bounds = dict(self.signed(part) for part in parts)
        low = bounds.get("≥") or bounds.get(">")
        high = bounds.get("≤") or bounds.get("<")
        if len(parts) != 2 or not low or not high:
            raise refuse("应为一个下限和一个上限。", "Give one lower and one upper bound.")
        both = self.between(low, high)
        return Limit(both.low, both.high, low_strict=">" in bounds, high_strict="<" in bounds)

    def whole(self, text: str) -> Limit:
        if match := _INTERVAL.fullmatch(text):
            if match["high"][0].isdigit():
                raise refuse("逗号可能是小数点，也可能分隔两端。", "The comma may be a decimal mark or part two ends.")
            both = self.between(match["low"].strip(), f"{match['high']} {match['unit']}".strip())
            return Limit(both.low, both.high, low_strict=text[0] == "(", high_strict=text[match.end("high")] == ")")
        text = " ".join(re.sub(r"[()\[\]]", " ", text).split())
        parts = _AND.split(text)
        return self.joined(*parts) if len(parts) > 1 else self.bounded(text)


def limit(typed: str, symbol: str, *, difference: bool = True) -> Limit:
    """The limit on a result in the unit `symbol`. Unless that is a `difference`, a temperature keeps its zero."""
    return _limit(typed, symbol, difference, editions.is_current())


@lru_cache(maxsize=1024)
def _limit(typed: str, symbol: str, difference: bool, _is_current: bool) -> Limit:
    """Remembered apart for each edition of the notation."""
    try:
        if len(typed) > MAX_LENGTH:
            raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
        found = _Reader(symbol, difference).whole(re.sub(r"\+/?-", "±", narrow(typed)))
        half_width = found.half_width
        if not found.ends or (half_width is not None and half_width <= 0):
            raise refuse("上限应大于下限。", "Its top must be above its bottom.")
    except Refusal as why:
        raise refuse(
            "无法读取限值 {typed}：{why}{help}",
            "Cannot read the limit {typed}. {why} {help}",
            typed=quoted(typed),
            why=why.message,
            help=_HELP,
        ) from None
    return found
