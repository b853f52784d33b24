"""Limits that a result is judged against: ±0.5, -0.2～0.5, +0.5/-0.2, ≤ 5 mΩ, ≥ 100 MΩ."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology import editions
from procedures.metrology.conversion import is_convertible
from procedures.metrology.formulas.scales import has_zero
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import read, split_number
from procedures.metrology.typed.unit_meanings import unit_after
from procedures.metrology.units import describe_dimension, unit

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
_AND = re.compile(
    rf"(?<=\S)\s*(?:[,;、]\s*且?|且|\band\b)\s*(?={_ANY_SIGN})"  # ≥ 1 且 ≤ 5
    r"|(?<=[^\s=])\s+(?=[≤⩽≦<≥⩾≧>])",  # ≥ 1 ≤ 5
    re.IGNORECASE,
)
_BETWEEN = re.compile(
    r"\s*(?:~|—|至|到|\bto\b|\.\.+|…"  # 1~5
    r"|(?<=[^\seE^])\s*-(?=\s*[0-9+-]))\s*"  # 1-5, but not the hyphen of 1e-5
)
# [1, 5) mΩ
_INTERVAL = re.compile(
    r"""
    (?P<opening> [(\[] )
    (?P<low> [^,()\[\]]+ ) , (?P<high> [^,()\[\]]+ )
    (?P<closing> [)\]] )
    (?P<unit> [^,]* )
    """,
    re.VERBOSE,
)
# 10 +0.5/-0.2, with or without the 10. Only an offset of 0 may come first with no sign.
_OFFSETS = re.compile(
    r"""
    (?P<nominal> [0-9-][^+/]*? )?? \s*
    (?P<first> [+-][0-9.][^/]* | (?<![0-9.])0 )
    \s* / \s*
    (?P<second> [+-]?[0-9.].* )
    """,
    re.VERBOSE,
)
_ENDLESS = re.compile(r"[+-]?\s*(?:∞|inf)\s*(?P<unit>.*)", re.IGNORECASE)

_WRONG_DIMENSION = Text(
    "量纲不一致：得到 {found}，需要 {wanted}。",
    "Dimensions disagree: this is in {found}, but {wanted} is needed.",
)
_UNREADABLE = Text("无法读取限值 {typed}：{why}{help}", "Cannot read the limit {typed}. {why} {help}")
_HELP = Text("写法示例：±0.5、-0.2～0.5、≤ 5、≥ 100。", "Write it like ±0.5, -0.2～0.5, ≤ 5 or ≥ 100.")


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
        margins = []
        if self.low is not None:
            margins.append(value - self.low)
        if self.high is not None:
            margins.append(self.high - value)
        return min(margins)

    def holds(self, value: Fraction, spare: Fraction | int = 0) -> bool:
        """Whether the value is inside, with this much to spare at each end."""
        if self.low_strict and value - spare == self.low:
            return False
        if self.high_strict and value + spare == self.high:
            return False
        return self.margin(value) >= spare

    def __contains__(self, value: Fraction) -> bool:
        return self.holds(value)


def _symbol_of_end(end: str) -> str:
    endless = _ENDLESS.fullmatch(end)
    if endless:
        return endless["unit"]
    _, symbol = split_number(end)
    return symbol


def _last_symbol(parts: list[str]) -> str:
    """The unit typed last, which serves for every part that has none."""
    last = ""
    for part in parts:
        if part:
            _, symbol = split_number(part)
            last = symbol or last
    return last


@dataclass(frozen=True)
class _LimitReader:
    """Reads limits on a result in the unit `symbol`."""

    symbol: str
    difference: bool

    def read_limit(self, text: str) -> Limit:
        interval = _INTERVAL.fullmatch(text)
        if interval:
            return self.read_interval(interval)
        without_brackets = re.sub(r"[()\[\]]", " ", text)
        text = " ".join(without_brackets.split())
        inequalities = _AND.split(text)
        if len(inequalities) > 1:
            return self.read_inequalities(inequalities)
        return self.read_bound(text)

    def read_interval(self, interval: re.Match[str]) -> Limit:
        """[1, 5) mΩ, where a round bracket leaves its end out."""
        if interval["high"][0].isdigit():
            raise refuse("逗号可能是小数点，也可能分隔两端。", "The comma may be a decimal mark or part two ends.")
        low = interval["low"].strip()
        high = f"{interval['high']} {interval['unit']}".strip()
        ends = self.read_ends(low, high)
        return replace(ends, low_strict=interval["opening"] == "(", high_strict=interval["closing"] == ")")

    def read_inequalities(self, inequalities: list[str]) -> Limit:
        """≥ 1 且 ≤ 5."""
        bounds = dict(self.split_sign(inequality) for inequality in inequalities)
        low = bounds.get("≥") or bounds.get(">")
        high = bounds.get("≤") or bounds.get("<")
        if len(inequalities) != 2 or not low or not high:
            raise refuse("应为一个下限和一个上限。", "Give one lower and one upper bound.")
        ends = self.read_ends(low, high)
        return replace(ends, low_strict=">" in bounds, high_strict="<" in bounds)

    def read_bound(self, text: str) -> Limit:
        """With one sign of inequality or none: ≥ 100, ≤ 5, < ±5, 5, or 1～5."""
        sign, rest = self.split_sign(text)
        is_strict = sign in ("<", ">")
        if sign in ("≥", ">"):
            return Limit(low=self.read_figure(rest), high=None, low_strict=is_strict)
        ends = self.read_two_ended(rest)
        if ends:
            return replace(ends, low_strict=is_strict, high_strict=is_strict)
        bound = self.read_figure(rest)
        # A temperature or a level has no magnitude: -50 ℃ is well below 40 ℃.
        is_place = not self.difference and has_zero(unit(self.symbol))
        if sign and (bound <= 0 or is_place):
            return Limit(low=None, high=bound, high_strict=is_strict)
        return Limit(-bound, bound, low_strict=is_strict, high_strict=is_strict, of_magnitude=sign is not None)

    def read_two_ended(self, text: str) -> Limit | None:
        """220±11, 10 +0.5/-0.2 or 1～5; None for one figure."""
        if "±" in text:
            nominal, _, offset = text.partition("±")
            return self.read_offsets(nominal.strip(), [offset])
        offsets = _OFFSETS.fullmatch(text)
        if offsets:
            nominal = offsets["nominal"] or ""
            return self.read_offsets(nominal.strip(), [offsets["first"], offsets["second"]])
        ends = _BETWEEN.split(text, maxsplit=1)
        if len(ends) != 2:
            return None
        low, high = ends
        return self.read_ends(low, high)

    def read_offsets(self, nominal: str, offsets: list[str]) -> Limit:
        """A single offset applies either side of the nominal value."""
        shared_symbol = _last_symbol([nominal, *offsets])
        centre = self.read_figure(nominal, shared_symbol) if nominal else Fraction(0)
        sizes = [self.read_figure(offset, shared_symbol, is_offset=True) for offset in offsets]
        if len(sizes) == 1:
            return Limit(centre - sizes[0], centre + sizes[0])
        return Limit(centre + min(sizes), centre + max(sizes))

    def read_ends(self, low: str, high: str) -> Limit:
        low_symbol = _symbol_of_end(low)
        high_symbol = _symbol_of_end(high)
        shared_symbol = high_symbol or low_symbol
        return Limit(
            low=None if _ENDLESS.fullmatch(low) else self.read_figure(low, shared_symbol),
            high=None if _ENDLESS.fullmatch(high) else self.read_figure(high, shared_symbol),
        )

    def read_figure(self, text: str, shared_symbol: str = "", *, is_offset: bool = False) -> Fraction:
        value, own_symbol = split_number(text)
        typed = text if own_symbol else f"{value} {shared_symbol}".strip()
        try:
            return read(typed, self.symbol, difference=self.difference or is_offset).value
        except Refusal:
            # Where the dimension is the fault, say that instead.
            self.check_dimension(typed, own_symbol or shared_symbol)
            raise

    def check_dimension(self, typed: str, symbol: str) -> None:
        wanted = unit(self.symbol)
        own = unit_after(typed, symbol, wanted) if symbol else wanted
        if not is_convertible(own, wanted):
            raise Refusal(_WRONG_DIMENSION.format(found=describe_dimension(own.dimension), wanted=self.symbol or "1"))

    def split_sign(self, text: str) -> tuple[Sign | None, str]:
        """The sign of inequality, in symbols or words, and the rest."""
        for sign, words in _BEFORE.items():
            match = re.fullmatch(rf"(?:{words})\s*[:=]?\s*(?P<rest>.*)", text, re.IGNORECASE)
            if match:
                return sign, match["rest"]
        for sign, words in _AFTER.items():
            match = re.fullmatch(rf"(?P<rest>.+?)(?:{words})", text, re.IGNORECASE)
            if match and not self.is_minutes(text):
                return sign, match["rest"]
        return None, text

    def is_minutes(self, text: str) -> bool:
        """Of a time, "30 min" is no minimum."""
        is_time = unit(self.symbol).dimension == unit("s").dimension
        return is_time and bool(re.search(r"[0-9.]\s*min$", text))


def _check_in_order(bounds: Limit) -> None:
    half_width = bounds.half_width
    is_backwards = half_width is not None and half_width <= 0
    if is_backwards or not bounds.ends:
        raise refuse("上限应大于下限。", "Its top must be above its bottom.")


def limit(typed: str, symbol: str, *, difference: bool = True) -> Limit:
    """The limit on a result in the unit `symbol`. Unless that is a `difference`, a temperature keeps its zero."""
    return _limit(typed, symbol, difference, editions.is_current())


@lru_cache(maxsize=1024)
def _limit(typed: str, symbol: str, difference: bool, _is_current: bool) -> Limit:
    """Remembered apart for each edition of the notation."""
    try:
        if len(typed) > MAX_LENGTH:
            raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
        text = re.sub(r"\+/?-", "±", narrow(typed))
        bounds = _LimitReader(symbol, difference).read_limit(text)
        _check_in_order(bounds)
    except Refusal as refusal:
        raise Refusal(_UNREADABLE.format(typed=quoted(typed), why=refusal.message, help=_HELP)) from None
    return bounds
