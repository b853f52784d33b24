"""Plots of a sheet's errors: against the reference limits, beside the last calibration, and over the years."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from common.text import Text, say
from common.web.charts import Chart, ChartMark, chart
from procedures.metrology.limits import limit
from records.report.overview import run_title
from records.report.sheet import PrintedItem, PrintedPoint, Sheet

# Each outline is drawn from the point itself: a disc, a square, a triangle and a diamond.
_SHAPES = ("m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", "m-3.5 -3.5h7v7h-7z", "m0 -5l4.5 8h-9z", "m0 -5l5 5l-5 5l-5 -5z")
_COLOURS = 3
# Channels stand a little apart, in pixels, or one would hide another with the same errors.
_APART = 9
_WIDEST = 36


@dataclass(frozen=True)
class Marker:
    title: Text
    shape: str
    look: str  # classes of the style sheet
    shift: int = 0


@dataclass(frozen=True)
class _Marked(ChartMark):
    marker: Marker | None = None


EARLIER = Marker(Text("上次校准", "Previous calibration"), _SHAPES[0], "earlier hollow")


def _title(item: PrintedItem) -> Text:
    result = item.results[item.ranked]
    return result.title + (f" ({result.unit})" if result.unit else "")


def _levels(item: PrintedItem) -> list[float]:
    result = item.results[item.ranked]
    figures = [point.figures[item.ranked] for point in item.points]
    typed = next((figure.limit for figure in figures if figure.limit), result.reference_limit)
    if not typed:
        return []
    allowed = limit(typed, result.unit, difference=result.is_difference)
    # The lower end of a bound on the magnitude matters only where a result is negative.
    only_upper = allowed.of_magnitude and all(Fraction(figure.value) >= 0 for figure in figures)
    return [float(end) for end in (allowed.ends[-1:] if only_upper else allowed.ends)]


def _mark(item: PrintedItem, point: PrintedPoint, x: float, label: str, marker: Marker | None = None) -> ChartMark:
    figure = point.figures[item.ranked]
    label = " ".join(
        filter(
            None,
            [label, point.group and f"[{point.group}]", f"{point.at}:", figure.value, figure.U and f"± {figure.U}"],
        )
    )
    return _Marked(x, float(figure.value), float(figure.U or 0), label, marker=marker)


def matching(item: PrintedItem, other: Sheet | None) -> PrintedItem | None:
    """The same item of another sheet, if its figures are in the same units."""
    for candidate in other.items if other else ():
        alike = (
            candidate.key == item.key and candidate.ranked == item.ranked and candidate.point.unit == item.point.unit
        )
        if alike and candidate.results[item.ranked].unit == item.results[item.ranked].unit:
            return candidate
    return None


def markers(item: PrintedItem) -> dict[tuple[str, str], Marker]:
    """By channel and stage. A channel has a shape and a colour, while they last, and is hollow before adjustment."""
    groups = list(dict.fromkeys(point.group for point in item.points))
    are_told_apart = len(groups) <= len(_SHAPES) * _COLOURS
    apart = min(_APART, _WIDEST // len(groups)) if groups and are_told_apart else 0
    found = {}
    for group, stage in dict.fromkeys((point.group, point.stage) for point in item.points):
        index = groups.index(group) if are_told_apart else 0
        found[group, stage] = Marker(
            title=run_title(item, group if are_told_apart else "", stage),
            shape=_SHAPES[index % len(_SHAPES)],
            look=f"colour-{index % _COLOURS}" + (" hollow" if stage == "before" else ""),
            shift=round(apart * (index - (len(groups) - 1) / 2)),
        )
    return found


def legend(item: PrintedItem, previous: PrintedItem | None) -> list[Marker]:
    return [*dict.fromkeys(markers(item).values()), *([EARLIER] if previous else [])]


def errors(item: PrintedItem, previous: PrintedItem | None) -> Chart | None:
    own = markers(item)
    marks = [
        _mark(one, point, float(point.at), "", own[point.group, point.stage] if one is item else EARLIER)
        for one in (previous, item)
        if one
        for point in one.points
        if point.at[-1].isdigit()
    ]
    return (
        chart(_title(item), item.point.title + f" ({item.point.unit})", marks, levels=_levels(item)) if marks else None
    )


def drift(sheets: Sequence[Sheet]) -> list[Chart]:
    """Each item's worst point at each calibration, oldest first. It takes two to show a drift."""
    found = []
    for item in sheets[-1].items if sheets else ():
        marks = []
        for sheet in sheets:
            if sheet.calibrated_on and (then := matching(item, sheet)) and then.points:
                as_found = [point for point in then.points if point.stage != "after"] or then.points
                worst = max(as_found, key=lambda point: abs(float(point.figures[item.ranked].value)))
                marks.append(_mark(then, worst, sheet.calibrated_on.toordinal(), str(sheet.calibrated_on)))
        if len({mark.x for mark in marks}) > 1:
            title = say(
                "{item} · 最大误差点的{what}", "{item} · worst point, {what}", item=item.title, what=_title(item)
            )
            line = [(mark.x, mark.y) for mark in marks]
            found.append(
                chart(
                    title,
                    "",
                    marks,
                    lines=[line],
                    levels=_levels(item),
                    x_name=lambda day: str(date.fromordinal(int(day))),
                )
            )
    return found


def beyond_limits(sheet: Sheet) -> Iterator[Text]:
    """For the reviewer's eye. It is no judgement, and prints nowhere."""
    for item in sheet.items:
        for name, result in item.results.items():
            is_judged_by_it = any(point.figures[name].limit == result.reference_limit for point in item.points)
            if not result.reference_limit or is_judged_by_it:
                continue
            allowed = limit(result.reference_limit, result.unit, difference=result.is_difference)
            if count := sum(Fraction(point.figures[name].value) not in allowed for point in item.points):
                message = Text(
                    "{item}：{n} 个点的{result}超出参考指标。",
                    "{item}: {result} is beyond the reference limit at {n} points.",
                )
                yield message.format(item=item.title, n=count, result=result.title)
