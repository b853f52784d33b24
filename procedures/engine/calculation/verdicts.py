"""The statement of conformity over a whole record, and what must be said beside it."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from common.errors import Place
from common.rules import rule
from common.text import Text, join, say
from procedures.engine.calculation.claims import limit_on
from procedures.engine.calculation.figures import Calculation, ItemFigures, RowFigures, breach
from procedures.engine.calculation.model import needed_columns
from procedures.engine.calculation.places import group_title, in_unit, same_dimension
from procedures.engine.schema import Item
from procedures.metrology import editions
from procedures.metrology.conformity import Outcome, worst_of
from procedures.metrology.formulas.formula import formula
from procedures.metrology.spellings import narrow

LAST_STATE = rule("verdict-of-last-state", "safeguard", __name__)
NOT_MEASURED_AGAIN = rule("failed-and-not-measured-again", "notice", __name__)
U_EXCEEDS_LIMIT = rule("uncertainty-exceeds-limit", "notice", __name__)

# How near two rows lie when they are the same point, as a share of its value.
_SET_AGAIN = Fraction(1, 200)
_OBSERVED_AGAIN = Fraction(1, 20)
# The whole run was made again, and a peak or a load lands where it will.
_ALL_OBSERVED_AGAIN = Fraction(1, 5)
_MAX_NAMED = 10


def _sources(item: Item, name: str) -> set[str]:
    """The columns that a quantity is calculated from."""
    sources = {name}
    for step in reversed(item.steps):
        if step in sources:
            sources |= formula(item.steps[step].formula).names
    return sources & item.cells.keys()


def _locators(item: Item) -> list[str]:
    """The quantities that say where on the scale a row lies.

    There are none where the point is the very value judged, which an adjustment is meant to move.
    """
    point = item.point_name
    column = item.cells.get(point)
    if column and (column.setting or item.is_set_point(point)):
        return [point]
    others = _sources(item, item.main_result) - _sources(item, point)
    if all(item.cells[name].setting for name in others):
        return []
    references = [term.of[0] for term in item.budget if term.kind == "standard"]
    return list(dict.fromkeys([point, *(name for name in references if same_dimension(item, name, point))]))


def _circumstances(item: Item) -> list[str]:
    """The columns that tell one channel, range or mode from another. A standard may change between stages."""
    needed = needed_columns(item)
    ignored = {item.point_name}
    for term in item.budget:
        ignored |= {name for name in term.of if not item.is_set_point(name)} | term.when.keys()
        ignored |= {term.resolution} if term.has_resolution else set()
    names = []
    for name, column in item.cells.items():
        is_label = name not in needed and not column.optional and column.set_point is not False
        is_chosen = column.setting or column.choices or column.set_point or name == item.group_by
        if (is_label or is_chosen) and not column.is_list and name not in ignored:
            names.append(name)
    return names


def _circumstance(row: RowFigures, name: str) -> object:
    if name in row.texts:
        return re.sub(r"(?<![0-9.])0+(?=[0-9])", "", narrow(row.texts[name]).casefold())  # CH01 is CH1.
    return row.values.get(name, Fraction(0) if name == "range_min" else None)


def _nearest(points: Sequence[Fraction], value: Fraction) -> Fraction:
    index = bisect_left(points, value)
    return min(points[max(index - 1, 0) : index + 1], key=lambda point: abs(point - value))


def _measured_again(item: Item, name: str, before: Sequence[RowFigures], after: Sequence[RowFigures]) -> set[int]:
    """Of the rows before, by index. A row after stands for the nearest point only, with that point's repeats."""
    points = sorted(row.value(name) for row in before)
    column = item.cells.get(name)
    is_set = column is not None and (column.setting or item.is_set_point(name))
    share = _SET_AGAIN if is_set else _OBSERVED_AGAIN
    if not is_set and len(after) >= len(before) > 1:
        share = _ALL_OBSERVED_AGAIN
    near_zero = 0 if is_set else max(map(abs, points)) / 1000
    again = []
    for row in after:
        point = _nearest(points, row.value(name))
        if abs(point - row.value(name)) <= max(abs(point) * share, near_zero):
            again.append(point)
    again.sort()
    repeat_share = 0 if is_set else _SET_AGAIN
    return {
        index
        for index, row in enumerate(before if again else ())
        if abs(_nearest(again, row.value(name)) - row.value(name)) <= abs(row.value(name)) * repeat_share
    }


def last_states(item: Item, rows: Sequence[RowFigures]) -> Iterator[RowFigures]:
    """Every row, except those before adjustment whose point was measured again after it."""
    circumstances = _circumstances(item)
    locators = _locators(item)
    alike: dict[object, list[RowFigures]] = {}
    for row in rows:
        alike.setdefault(tuple(_circumstance(row, name) for name in circumstances), []).append(row)
    for group in alike.values():
        before = [row for row in group if row.stage == "before"]
        after = [row for row in group if row.stage == "after"]
        yield from (row for row in group if row.stage != "before")
        if not before:
            continue
        # Where nothing tells the points apart, they pair in order, as the table prints them.
        replaced = set() if locators else set(range(len(after)))
        for name in locators:
            if all(name in row.values for row in group):
                replaced |= _measured_again(item, name, before, after)
        yield from (row for index, row in enumerate(before) if index not in replaced)


def _point_title(item: Item, row: RowFigures) -> tuple[Text, str]:
    """Its item and channel, and its place on the scale."""
    name = item.point_name
    group = group_title(item, row.group(item), "")
    at = f"{in_unit(item, name, row.value(name))} {item.unit_of(name)}".strip() if name in row.values else ""
    return join([item.title, *([group] if group.zh else [])], "，"), at


def _not_measured_again(points: Sequence[tuple[Text, str]]) -> Text:
    more = say("等 {n} 个点", " and others, {n} in all", n=len(points)) if len(points) > _MAX_NAMED else ""
    runs: dict[Text, list[str]] = {}
    for title, at in points[:_MAX_NAMED]:
        runs.setdefault(title, []).extend([at] if at else [])
    named = [join([title, join(places)], "，") if places else title for title, places in runs.items()]
    return say(
        "以下各点调整前未判为合格，调整后未再测量，按调整前的结果判定：{points}。",
        "These points did not pass before adjustment and were not measured again, so that result stands: {points}.",
        points=join(named, "；", "; ") + more,
    )


def _u_exceeds_limit(item: Item, row: RowFigures, name: str) -> bool:
    figure = row.results.get(name)
    if figure is None or not figure.outcome:
        return False
    expanded = Fraction(figure.reported.U or 0)
    allowed = limit_on(item, name, figure.limit)
    if allowed.half_width is not None:
        return expanded > allowed.half_width
    # Far from a one-sided limit, a large U leaves no doubt.
    return expanded > abs(allowed.ends[0]) and expanded > abs(allowed.margin(figure.value))


def _check_uncertainty(figures: ItemFigures, calculation: Calculation) -> None:
    item = figures.item
    for name, result in item.results.items():
        doubtful = [row for row in figures.rows if _u_exceeds_limit(item, row, name)]
        if not doubtful:
            continue
        row = max(doubtful, key=lambda row: Fraction(row.results[name].reported.U or 0))
        figure = row.results[name]
        message = say(
            "{item}：{result}的扩展不确定度 U = {U} {unit} 大于限值 {limit}，本次测量不足以确定其是否符合。",
            "{item}: for {result}, U = {U} {unit} exceeds the limit {limit}, so this measurement cannot establish conformity.",
            item=item.title,
            result=result.title,
            U=figure.reported.U,
            unit=result.unit,
            limit=f"{figure.limit} {result.unit}".strip() if figure.limit[-1].isdigit() else figure.limit,
        )
        calculation.problems.append(breach(U_EXCEEDS_LIMIT, row.place, message))
        calculation.caveats.append(message)


def _is_judged(figures: ItemFigures) -> bool:
    return any(figure.outcome for row in figures.rows for figure in row.results.values())


def _state_overall(items: Mapping[str, ItemFigures], calculation: Calculation) -> None:
    was_adjusted = any(row.stage == "after" for figures in items.values() for row in figures.rows)
    outcomes = set()
    left_failing: dict[tuple[Text, str], Place] = {}
    for figures in items.values():
        for row in last_states(figures.item, figures.rows):
            outcome = worst_of([figure.outcome for figure in row.results.values()])
            outcomes.add(outcome)
            if was_adjusted and row.stage == "before" and outcome not in (None, "pass"):
                left_failing.setdefault(_point_title(figures.item, row), row.place)
    calculation.overall = worst_of(outcomes)
    if left_failing:
        message = _not_measured_again(list(left_failing))
        calculation.caveats.append(message)
        calculation.problems.append(breach(NOT_MEASURED_AGAIN, next(iter(left_failing.values())), message))


def _overall_as_first_released(items: Mapping[str, ItemFigures]) -> Outcome | None:
    """What the signers of that release saw: it passed over every row before adjustment, if there was another."""
    rows = [row for figures in items.values() for row in figures.rows]
    later = [figure.outcome for row in rows if row.stage != "before" for figure in row.results.values()]
    return worst_of(later) or worst_of([figure.outcome for row in rows for figure in row.results.values()])


def conclude(calculation: Calculation) -> None:
    """There is no overall verdict while an error hides some figure."""
    items = calculation.items
    judged = [figures for figures in items.values() if _is_judged(figures)]
    if judged and not calculation.errors:
        _state_overall(items, calculation)
        if not editions.is_current():
            calculation.overall = _overall_as_first_released(items)
    for figures in judged:
        _check_uncertainty(figures, calculation)
    unjudged = [figures.item.title for figures in items.values() if figures.rows and not _is_judged(figures)]
    if calculation.overall and unjudged:
        calculation.caveats.append(
            say(
                "以下项目没有限值，未作判定：{items}。",
                "Not judged, for want of a limit: {items}.",
                items=join(unjudged),
            )
        )
