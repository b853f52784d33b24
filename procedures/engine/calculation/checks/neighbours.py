"""An error far from those of the points around it, as when two digits are transposed."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from common.errors import Place, Refusal
from common.rules import rule
from common.text import join, say
from procedures.engine.calculation.checks.slips import transpositions
from procedures.engine.calculation.figures import Problems, RowFigures, breach
from procedures.engine.calculation.model import exact_steps, needed_columns
from procedures.engine.calculation.places import PlacedReading, cell_of
from procedures.engine.schema import Item
from procedures.metrology.budget import Budget
from procedures.metrology.units import unit

STRAY_ERROR = rule("stray-error", "notice", __name__)

_NEIGHBOURS = 6
_MAX_RUNS = 20
# An error is far when it is this many times its own noise, and its neighbours' scatter, from their trend.
_TIMES_NOISE = 5
_TIMES_SCATTER = 12
# Where no transposition explains it, it must be this many times farther still.
_UNEXPLAINED = 2
# Where swapping two adjacent digits back puts it on the trend, less will do. By the count of neighbours, these
# are Student's t for 1 to 2 %, since few neighbours often scatter little by chance.
_SWAPPED_TIMES_SCATTER = {2: 12, 3: 12, 4: 8, 5: 4.6, 6: 4.6}
_SWAPPED_TIMES_NOISE = 2.5
# It is on the trend within this many times the scatter, or the noise.
_ON_TREND = 2

Entries = Mapping[str, Sequence[PlacedReading]]


@dataclass(frozen=True, slots=True)
class _Point:
    row: RowFigures
    entries: Entries
    at: float
    error: float
    noise: float


@dataclass(frozen=True, slots=True)
class _Trend:
    """The straight line through the neighbours' errors."""

    count: int
    centre: float
    mean: float
    slope: float
    spread: float  # the sum of squares of their places about the centre
    scatter: float

    def offset(self, at: float, error: float) -> float:
        """From the line, scaled down where the line itself is uncertain."""
        leverage = (at - self.centre) ** 2 / self.spread if self.spread else 0
        return abs(error - self.mean - self.slope * (at - self.centre)) / math.sqrt(1 + 1 / self.count + leverage)


def _trend(points: Sequence[_Point]) -> _Trend:
    count = len(points)
    centre = sum(point.at for point in points) / count
    mean = sum(point.error for point in points) / count
    is_one_place = points[0].at == points[-1].at
    spread = 0 if is_one_place else sum((point.at - centre) ** 2 for point in points)
    slope = sum((point.at - centre) * (point.error - mean) for point in points) / spread if spread else 0
    squares = sum((point.error - mean - slope * (point.at - centre)) ** 2 for point in points)
    # Two points lie on a line whatever their scatter, so a share of their difference stands in for it.
    scatter = math.sqrt(squares / (count - 2)) if count > 2 else abs(points[0].error - points[1].error) / 4
    return _Trend(count, centre, mean, slope, spread, scatter)


def _suspects(item: Item, row: RowFigures) -> list[str]:
    """The columns that a slip may lie in, the instrument's own indication first."""
    shown = {term.of[0] for term in item.budget if term.has_series or term.has_resolution}
    needed = needed_columns(item)
    names = [name for name in row.readings if name in needed and not item.cells[name].setting]
    return sorted(names, key=lambda name: (name not in shown, item.is_set_point(name)))


def _mended(
    item: Item, point: _Point, trend: _Trend, name: str, adjacent: bool
) -> Iterator[tuple[float, PlacedReading]]:
    """For each transposition in a column, how far from the trend the row would then lie."""
    runs = point.row.runs(name)
    factor = unit(item.unit_of(name)).factor
    for index, entry in enumerate(point.entries[name][:_MAX_RUNS]):
        for value in transpositions(entry.reading, adjacent=adjacent):
            changed = (*runs[:index], value * factor, *runs[index + 1 :])
            mended = RowFigures((), values=point.row.values | {name: changed if len(runs) > 1 else changed[0]})
            with suppress(Refusal):
                mended.values |= exact_steps(item, mended.values)
                at = float(mended.value(item.point_name))
                yield trend.offset(at, float(mended.value(item.main_result))), entry


def _transposed(item: Item, point: _Point, trend: _Trend, within: float, *, adjacent: bool) -> list[PlacedReading]:
    """The readings in which one swap brings the row within this of the trend. Either side of a difference may."""
    entries = []
    for name in _suspects(item, point.row):
        best = min(_mended(item, point, trend, name, adjacent), key=lambda found: found[0], default=None)
        if best and best[0] < within:
            entries.append(best[1])
    return entries


def _growth(point: _Point, trend: _Trend) -> float:
    """Scatter beyond the noise is often a share of the value, and so is larger at the top of the scale."""
    level = math.sqrt(trend.centre**2 + trend.spread / trend.count)
    return max(1, abs(point.at) / level) if level and trend.scatter > point.noise else 1


def _check_point(item: Item, point: _Point, trend: _Trend, problems: Problems) -> None:
    offset = trend.offset(point.at, point.error)
    if offset <= _SWAPPED_TIMES_NOISE * point.noise:
        return
    if offset <= min(_SWAPPED_TIMES_SCATTER[trend.count] * _growth(point, trend), _TIMES_SCATTER) * trend.scatter:
        return
    far = max(_TIMES_NOISE * point.noise, _TIMES_SCATTER * trend.scatter)
    on_trend = _ON_TREND * max(point.noise, trend.scatter)
    entries = _transposed(item, point, trend, min(offset / 4, on_trend), adjacent=True)
    if not entries and offset > far:
        entries = _transposed(item, point, trend, min(offset / 4, 0.6 * far), adjacent=False)
    about = {
        "title": item.results[item.main_result].title,
        "value": f"{point.row.results[item.main_result].reported.value} {item.unit_of(item.main_result)}".strip(),
    }
    if entries:
        message = say(
            "{title} {value} 明显偏离相邻各点，{typed} 可能有两位数字写反。",
            "{title} {value} is far from its neighbours. Two digits of {typed} may be transposed.",
            typed=join((entry.reading.printed for entry in entries), " 或 ", " or "),
            **about,
        )
        problems.append(breach(STRAY_ERROR, entries[0].place, message))
    elif offset > _UNEXPLAINED * far and trend.count > 2:
        message = say(
            "{title} {value} 明显偏离相邻各点，请核对本行读数。",
            "{title} {value} is far from its neighbours. Check this row's readings.",
            **about,
        )
        suspects = _suspects(item, point.row)
        place = cell_of(item, point.row, suspects[0]) if suspects else point.row.place
        problems.append(breach(STRAY_ERROR, place, message))


def _noise(item: Item, row: RowFigures, budget: Budget) -> float:
    """What an error may vary by from point to point. Most of a standard's error is shared by neighbours."""
    steps = {term.of: row.value(term.resolution) for term in item.budget if term.has_resolution}
    sizes = [budget.uc / 3]
    for line in budget.lines:
        if line.component.evaluation == "A":
            sizes.append(abs(line.sensitivity) * line.component.u)
        if line.input.names in steps:
            step = steps[line.input.names] / unit(line.input.unit).factor
            sizes.append(abs(line.sensitivity) * float(step))
    return max(sizes)


def _curves(item: Item, rows: Sequence[RowFigures], entries: Sequence[Entries]) -> list[list[_Point]]:
    """The rows that share a channel, range, stage and choices, in order along the scale."""
    factor = float(unit(item.unit_of(item.main_result)).factor)
    needed = needed_columns(item)
    measured = {name for term in item.budget for name in term.of}
    shared = [
        name
        for name, column in item.cells.items()
        if (column.setting or column.choices or not (column.optional or name in needed))
        and name not in (*measured, item.point_name)
    ]
    curves: dict[object, list[_Point]] = {}
    for row, typed in zip(rows, entries, strict=True):
        figure = row.results.get(item.main_result)
        if figure and figure.budget and figure.budget.uc and item.point_name in row.values:
            at = float(row.value(item.point_name))
            point = _Point(
                row, typed, at, float(row.value(item.main_result)), _noise(item, row, figure.budget) * factor
            )
            settings = tuple(row.texts.get(name, row.values.get(name)) for name in shared)
            curves.setdefault((row.group(item), row.stage, settings), []).append(point)
    return [sorted(curve, key=lambda point: point.at) for curve in curves.values()]


def check(
    item: Item, rows: Sequence[RowFigures], entries: Sequence[Entries], flagged: Collection[Place], problems: Problems
) -> None:
    """Rows already `flagged` are neither flagged again nor taken as evidence."""
    for curve in _curves(item, rows, entries):
        points = [point for point in curve if point.row.place not in flagged]
        for index, point in enumerate(points if len(points) >= 3 else ()):
            start = max(0, min(index - _NEIGHBOURS // 2, len(points) - _NEIGHBOURS - 1))
            around = [other for other in points[start : start + _NEIGHBOURS + 1] if other is not point]
            with suppress(OverflowError):
                _check_point(item, point, _trend(around), problems)
