"""Geometry for the small SVG charts on pages and documents. Templates do the drawing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from common.text import Text

# The size of the templates' view box. These two are released names; the code needs only the edges below.
WIDTH = 560
HEIGHT = 220
# The edges of the plotted area. The templates draw its frame at the same places.
LEFT = 62
RIGHT = 546
TOP = 12
BOTTOM = 182

_MARGIN_OF_SPREAD = 0.08
_MARGIN_OF_LONE_VALUE = 0.1
_MOST_STEPS = 6


def _margin(low: float, high: float) -> float:
    """Never zero, so that an axis has a length even where all its values are equal."""
    margin = (high - low) * _MARGIN_OF_SPREAD
    if margin == 0:
        margin = abs(high) * _MARGIN_OF_LONE_VALUE
    if margin == 0:
        margin = 1
    return margin


def _round_step(least: float) -> float:
    """The next step up that is 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(least))
    for multiple in (1, 2, 5):
        if power * multiple >= least:
            return power * multiple
    return power * 10


@dataclass(frozen=True)
class ChartMark:
    x: float
    y: float
    bar: float = 0
    label: str = ""
    earlier: bool = False


@dataclass(frozen=True)
class Axis:
    """Lays the values from `low` to `high` along the picture from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float) -> Axis:
        low = min(values)
        high = max(values)
        margin = _margin(low, high)
        return cls(low - margin, high + margin, start, end)

    def __call__(self, value: float) -> str:
        fraction = (value - self.low) / (self.high - self.low)
        position = self.start + fraction * (self.end - self.start)
        return f"{position:.1f}"

    def ticks(self, name: Callable[[float], str] | None = None) -> list[tuple[str, str]]:
        """Each tick's position and label."""
        step = _round_step((self.high - self.low) / _MOST_STEPS)
        if name:  # Only whole values, such as days, have names.
            step = max(step, 1)
        first = math.ceil(self.low / step)
        last = math.floor(self.high / step)
        ticks = []
        for count in range(first, last + 1):
            value = count * step
            label = name(value) if name else f"{value:.10g}"
            ticks.append((self(value), label))
        return ticks


class PlacedMark(NamedTuple):
    x: str
    y: str
    bar_low: str
    bar_high: str
    mark: ChartMark


@dataclass(frozen=True)
class Chart:
    title: Text
    x_title: Text | str
    x_ticks: list[tuple[str, str]]
    y_ticks: list[tuple[str, str]]
    marks: list[PlacedMark]
    lines: list[str]
    levels: list[str]
    uprights: list[tuple[str, bool]]


def _place_mark(mark: ChartMark, x_axis: Axis, y_axis: Axis) -> PlacedMark:
    return PlacedMark(
        x=x_axis(mark.x),
        y=y_axis(mark.y),
        bar_low=y_axis(mark.y - mark.bar),
        bar_high=y_axis(mark.y + mark.bar),
        mark=mark,
    )


def _place_line(line: Sequence[tuple[float, float]], x_axis: Axis, y_axis: Axis) -> str:
    return " ".join(f"{x_axis(x)},{y_axis(y)}" for x, y in line)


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
    x_values = []
    y_values = []
    for mark in marks:
        x_values.append(mark.x)
        y_values.append(mark.y - mark.bar)
        y_values.append(mark.y + mark.bar)
    for line in lines:
        for x, y in line:
            x_values.append(x)
            y_values.append(y)
    x_values.extend(x for x, _ in uprights)
    y_values.extend(levels)

    x_axis = Axis.over(x_values, LEFT, RIGHT)
    y_axis = Axis.over(y_values, BOTTOM, TOP)
    return Chart(
        title=title,
        x_title=x_title,
        x_ticks=x_axis.ticks(x_name),
        y_ticks=y_axis.ticks(),
        marks=[_place_mark(mark, x_axis, y_axis) for mark in marks],
        lines=[_place_line(line, x_axis, y_axis) for line in lines],
        levels=[y_axis(level) for level in levels],
        uprights=[(x_axis(x), is_solid) for x, is_solid in uprights],
    )
