"""Plots of a sheet's errors: against the reference limits, beside the last calibration, and over the years."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from common.charts import Chart, Mark, chart
from common.text import Text, say
from procedures.metrology.limits import limit
from records.sheet import Item, Point, Sheet


def _title(item: Item) -> Text:
    result = item.results[item.ranked]
    return result.title + (f" ({result.unit})" if result.unit else "")


def _levels(item: Item) -> list[float]:
    result = item.results[item.ranked]
    figures = [point.figures[item.ranked] for point in item.points]
    typed = next((figure.limit for figure in figures if figure.limit), result.reference_limit)
    if not typed:
        return []
    allowed = limit(typed, result.unit, difference=result.is_difference)
    # The lower end of a bound on the magnitude matters only where a result is negative.
    only_upper = allowed.of_magnitude and all(Fraction(figure.value) >= 0 for figure in figures)
    return [float(end) for end in (allowed.ends[-1:] if only_upper else allowed.ends)]


def _mark(item: Item, point: Point, x: float, label: str, *, earlier: bool = False) -> Mark:
    figure = point.figures[item.ranked]
    label = " ".join(
        filter(
            None,
            [label, point.group and f"[{point.group}]", f"{point.at}:", figure.value, figure.U and f"± {figure.U}"],
        )
    )
    return Mark(x, float(figure.value), float(figure.U or 0), label, earlier)


def matching(item: Item, other: Sheet | None) -> Item | None:
    """The same item of another sheet, if its figures are in the same units."""
    for candidate in other.items if other else ():
        alike = (
            candidate.key == item.key and candidate.ranked == item.ranked and candidate.point.unit == item.point.unit
        )
        if alike and candidate.results[item.ranked].unit == item.results[item.ranked].unit:
            return candidate
    return None


def errors(item: Item, previous: Item | None) -> Chart | None:
    marks = [
        _mark(one, point, float(point.at), "", earlier=one is previous)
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
            if not result.reference_limit:
                continue
            allowed = limit(result.reference_limit, result.unit, difference=result.is_difference)
            if count := sum(Fraction(point.figures[name].value) not in allowed for point in item.points):
                message = Text(
                    "{item}：{n} 个点的{result}超出参考指标。",
                    "{item}: {result} is beyond the reference limit at {n} points.",
                )
                yield message.format(item=item.title, n=count, result=result.title)
