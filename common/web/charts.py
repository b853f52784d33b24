"""Geometry for the small SVG charts on pages and documents. Templates do the drawing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from common.text import Text

WIDTH, HEIGHT = 560, 220
LEFT, RIGHT, TOP, BOTTOM = 62, 546, 12, 182


@dataclass(frozen=True)
class ChartMark:
    x: float
    y: float
    bar: float = 0
    label: str = ""
    earlier: bool = False


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float) -> Axis:
        low, high = min(values), max(values)
        margin = (high - low) * 0.08 or abs(high) * 0.1 or 1
        return cls(low - margin, high + margin, start, end)

    def __call__(self, value: float) -> str:
        return f"{self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start):.1f}"

    def ticks(self, name: Callable[[float], str] | None = None) -> list[tuple[str, str]]:
        rough = (self.high - self.low) / 6
        power = 10 ** math.floor(math.log10(rough))
        step = max(next(power * m for m in (1, 2, 5, 10) if power * m >= rough), 1 if name else 0)
        values = [n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(self(value), name(value) if name else f"{value:.10g}") for value in values]


@dataclass(frozen=True)
class Chart:
    title: Text
    x_title: Text | str
    x_ticks: list[tuple[str, str]]
    y_ticks: list[tuple[str, str]]
    # x, y, the two ends of the bar, and the mark itself
    marks: list[tuple[str, str, str, str, ChartMark]]
    lines: list[str]
    levels: list[str]
    uprights: list[tuple[str, bool]]


def chart(
    title: Text,
    x_title: Text | str,
    marks: Sequence[ChartMark] = (),
    *,
    lines: Sequence[Sequence[tuple[float, float]]] = (),
    levels: Sequence[float] = (),
    uprights: Sequence[tuple[float, bool]] = (),
    x_name: Callable[[float], str] | None = None,
) -> Chart:
    """`levels` are limits across the chart; `uprights` mark places along it, solid or dashed."""
    traced = [point for line in lines for point in line]
    x = Axis.over([m.x for m in marks] + [p[0] for p in [*traced, *uprights]], LEFT, RIGHT)
    y = Axis.over(
        [m.y + side * m.bar for m in marks for side in (-1, 1)] + [p[1] for p in traced] + list(levels), BOTTOM, TOP
    )
    return Chart(
        title,
        x_title,
        x.ticks(x_name),
        y.ticks(),
        [(x(m.x), y(m.y), y(m.y - m.bar), y(m.y + m.bar), m) for m in marks],
        [" ".join(f"{x(a)},{y(b)}" for a, b in line) for line in lines],
        [y(level) for level in levels],
        [(x(place), solid) for place, solid in uprights],
    )
