"""Ranges and limits as written on data sheets: 380 mV, (0～2000) A, ±10 V, 220±11 V, ≤ 5 mΩ."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from common.errors import refuse
from common.text import quoted
from procedures.metrology.readings import narrow, split, unit_after
from procedures.metrology.units import Dimension, unit

_BETWEEN = re.compile(r"\s*(?:~|—|至|到|\bto\b|\.\.+|…|(?<=[^\seE^])\s*-(?=\s*[0-9+-]))\s*")


@dataclass(frozen=True, slots=True)
class Span:
    low: Fraction
    high: Fraction
    dimension: Dimension

    @property
    def full_scale(self) -> Fraction:
        return max(abs(self.low), abs(self.high))

    def __contains__(self, value: Fraction) -> bool:
        return self.low <= value <= self.high


@lru_cache(maxsize=1024)
def span(typed: str, default_unit: str | None = None) -> Span:
    """One figure is a limit on the magnitude, either side of zero."""
    text = re.sub(r"[()\[\]]", " ", narrow(typed)).replace("+/-", "±").strip()
    text = re.sub(r"^(±|≤|<=)\s*", "", text)
    around = "±" in text
    parts = [split(part) for part in (text.split("±", 1) if around else _BETWEEN.split(text, maxsplit=1))]
    shared = parts[-1][1] or parts[0][1]
    if not shared and default_unit is None:
        raise refuse("范围 {typed} 缺少单位。", "The range {typed} has no unit.", typed=quoted(typed))
    units = [unit_after(typed, own or shared) if shared else unit(default_unit or "") for _, own in parts]
    if units[0].dimension != units[-1].dimension:
        raise refuse(
            "范围 {typed} 两端的单位不一致。", "The ends of {typed} are different quantities.", typed=quoted(typed)
        )
    ends = [Fraction(value) * own.factor for (value, _), own in zip(parts, units, strict=True)]
    if around:
        ends = [ends[0] - ends[1], ends[0] + ends[1]]
    low, high = ends if len(ends) == 2 else (-ends[0], ends[0])
    if low >= high:
        raise refuse(
            "范围 {typed} 的上限应大于下限。", "The top of {typed} must be above its bottom.", typed=quoted(typed)
        )
    return Span(low, high, units[0].dimension)
