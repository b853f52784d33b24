"""Whether an item's points are enough, spread over the instrument's range, and within its standards' reach."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction

from common.rules import rule
from common.text import Text, as_text, join, say
from procedures.engine.calculation.budget_terms.standards import reaches_instrument_range
from procedures.engine.calculation.document import StandardData
from procedures.engine.calculation.figures import Problems, RowFigures, breach
from procedures.engine.calculation.places import cell_of, group_title, in_unit, range_of, range_text
from procedures.engine.schema import BudgetTerm, Item
from procedures.metrology.typed.readings import read

TOO_FEW_POINTS = rule("too-few-points", "deviation", __name__)
SUGGESTED_POINT_MISSING = rule("suggested-point-missing", "notice", __name__)
POINTS_BUNCHED = rule("points-bunched", "notice", __name__)
POINT_BEYOND_RANGE = rule("point-beyond-range", "notice", __name__)
STANDARD_SHORT_OF_RANGE = rule("standard-short-of-range", "deviation", __name__)

# The rows of each channel and stage.
Groups = Mapping[tuple[str, str], Sequence[RowFigures]]

# How far past the range a point may lie, as a share of it. What is observed lands less exactly than what is set.
_SET_OVERSHOOT = Fraction(1, 200)
_OBSERVED_OVERSHOOT = Fraction(1, 50)


def _titled(title: Text, words: Text) -> Text:
    return title + Text("：", ": ") + words if title.zh else words


def check_count(key: str, item: Item, groups: Groups, problems: Problems) -> None:
    short = []
    for (group, stage), rows in groups.items():
        points = {row.value(item.point_name) if item.point_name in row.values else row.place for row in rows}
        if len(points) < item.points.at_least:
            short.append(_titled(group_title(item, group, stage), say("{n} 个", "{n}", n=len(points))))
    if short:
        message = say(
            "{item}：校准点少于规范建议的 {n} 个（{found}）。",
            "{item}: fewer points than the suggested {n} ({found}).",
            item=item.title,
            n=item.points.at_least,
            found=join(short, "；", "; "),
        )
        problems.append(breach(TOO_FEW_POINTS, ("items", key), message, f"points.{key}"))


def check_suggested(key: str, item: Item, rows: Sequence[RowFigures], problems: Problems) -> None:
    column = item.points.column
    taken = {row.readings[column][0].value for row in rows if column in row.readings}
    if len(taken) < item.points.at_least:  # That is a deviation already.
        return
    # An observed point is only ever near the suggested one.
    slack = _OBSERVED_OVERSHOOT if item.columns[column].set_point is False else 0
    absent = []
    for typed in item.points.values:
        wanted = read(typed, item.unit_of(column)).value
        if all(abs(value - wanted) > abs(wanted) * slack for value in taken):
            absent.append(typed)
    if absent:
        message = say(
            "未包含建议的校准点 {points} {unit}。",
            "The suggested points {points} {unit} are not among the rows.",
            points=join(absent),
            unit=item.unit_of(column),
        )
        problems.append(breach(SUGGESTED_POINT_MISSING, ("items", key), message))


def _bunch(points: Set[Fraction], fewest: int, width: Fraction) -> list[Fraction]:
    """The points in order, if they lie within this width. The one nearest zero does not spread the others."""
    ordered = sorted(points, key=float)
    without_lowest = ordered[1:] if abs(ordered[0]) < abs(ordered[-1]) else ordered[:-1]
    for some in (ordered, without_lowest):
        if len(some) >= fewest and some[-1] - some[0] <= width:
            return some
    return []


def check_spread(key: str, item: Item, groups: Groups, problems: Problems) -> None:
    name = item.point_name
    # Where one point is enough, a few rows close together are its repeats.
    fewest = 3 if item.points.at_least > 1 else 5
    for (group, stage), rows in groups.items():
        by_range: dict[tuple[Fraction, Fraction], list[RowFigures]] = {}
        for row in rows:
            if ends := range_of(item, row, name):
                by_range.setdefault(ends, []).append(row)
        for (low, high), alike in by_range.items():
            points = {row.value(name) for row in alike}
            bunch = _bunch(points, fewest, (high - low) / 10)
            if not bunch:
                continue
            message = say(
                "校准点集中在 {low}～{high} {unit}，不超过测量范围 {range} 的十分之一。",
                "The points are bunched in {low}～{high} {unit}, within a tenth of the range {range}.",
                low=in_unit(item, name, bunch[0]),
                high=in_unit(item, name, bunch[-1]),
                unit=item.unit_of(name),
                range=range_text(item, alike[0]),
            )
            if len(bunch) < len(points):
                message = Text("除最低的一点外，", "The lowest aside: ") + message
            problems.append(breach(POINTS_BUNCHED, ("items", key), _titled(group_title(item, group, stage), message)))


def check_within_range(item: Item, row: RowFigures, problems: Problems) -> None:
    name = item.point_name
    if not (ends := range_of(item, row, name)):
        return
    low, high = ends
    slack = (high - low) * (_SET_OVERSHOOT if item.is_set_point(name) else _OBSERVED_OVERSHOOT)
    if not low - slack <= row.value(name) <= high + slack:
        message = say(
            "校准点 {at} {unit} 超出被校设备的测量范围 {range}。",
            "The point {at} {unit} is beyond the instrument's range, {range}.",
            at=in_unit(item, name, row.value(name)),
            unit=item.unit_of(name),
            range=range_text(item, row),
        )
        problems.append(breach(POINT_BEYOND_RANGE, cell_of(item, row, name), message))


def _reach(standard: StandardData) -> Text:
    ranges = join(one.range for one in standard.ranges or [standard])
    return as_text(f"{standard.name} " if standard.name else "") + ranges


def _check_term_reach(key: str, item: Item, term: BudgetTerm, rows: Sequence[RowFigures], problems: Problems) -> None:
    services = [service for row in rows for service in row.services if service.term is term]
    if not services or not services[0].role.covers_range:
        return
    standards = {id(service.standard): service.standard for service in services}.values()
    by_range = {(one.row.values.get("range"), one.row.values.get("range_min")): one.row for one in services}
    uncovered = [
        row
        for row in by_range.values()
        if all(reaches_instrument_range(item, term, row, standard) is False for standard in standards)
    ]
    if uncovered:
        message = say(
            "{item}：{role}的测量范围（{reach}）未覆盖被校设备的测量范围 {range}。",
            "{item}: the {role} ({reach}) does not cover the instrument's range, {range}.",
            item=item.title,
            role=services[0].role.title,
            reach=join(dict.fromkeys(map(_reach, standards)), "；", "; "),
            range=join(range_text(item, row) for row in uncovered),
        )
        problems.append(breach(STANDARD_SHORT_OF_RANGE, uncovered[0].place, message, f"reach.{key}.{term.role}"))


def check_reach(key: str, item: Item, rows: Sequence[RowFigures], problems: Problems) -> None:
    """Labs change standards between points, so it is enough that one of them spans the range."""
    for term in item.budget:
        _check_term_reach(key, item, term, rows, problems)
