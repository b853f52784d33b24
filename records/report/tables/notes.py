"""What is said under an item's table: its coverage, its limits and its worst points."""

from __future__ import annotations

from common.text import Text, join, say
from procedures.engine.calculation.figures import ItemFigures
from procedures.engine.calculation.places import group_title
from procedures.engine.schema import Item
from procedures.metrology.rounding import brief
from records.report.tables.values import printed_value

REFERENCE_ONLY = Text(
    "参考技术指标：{limits}；仅供参考，不作合格性判别。",
    "For reference only, and no judgement of conformity: {limits}.",
)
_UNCERTAINTIES_ARE_EXPANDED = Text(
    "测量不确定度为扩展不确定度 U，{coverage}。", "Uncertainties are expanded, {coverage}."
)
_OUTSIDE_SCOPE = Text(
    "标 * 的结果不在本实验室的认可范围内。",
    "Results marked * are outside the laboratory's accredited scope.",
)
_WORST_POINT = Text("{title} {value} {unit}（{at} {at_unit} 处）", "{title} {value} {unit} at {at} {at_unit}")


def limit_with_unit(limit: str, symbol: str) -> str:
    ends_in_a_digit = limit[-1:].isdigit()
    return f"{limit} {symbol}".strip() if ends_in_a_digit else limit


def worst_points(figures: ItemFigures) -> list[Text]:
    if len(figures.rows) <= 1:
        return []
    item = figures.item
    lines = []
    for (group, stage), index in figures.worst.items():
        row = figures.rows[index]
        result = item.results[item.ranked_result]
        line = _WORST_POINT.format(
            title=result.title,
            value=printed_value(item, row, item.ranked_result),
            unit=result.unit,
            at=printed_value(item, row, item.point_name),
            at_unit=item.unit_of(item.point_name),
        )
        where = group_title(item, group, stage)
        if where.zh:
            where += Text("：", ": ")
        lines.append(where + line)
    return lines


def _note_on_coverage(item: Item) -> Text:
    if item.probability:
        coverage = say("包含概率 p = {p} %", "coverage probability p = {p} %", p=brief(item.probability * 100))
    else:
        coverage = Text("包含因子 k = 2", "coverage factor k = 2")
    return _UNCERTAINTIES_ARE_EXPANDED.format(coverage=coverage)


def _limit_in_words(figures: ItemFigures, name: str, limit: str) -> Text:
    """Without a word on the magnitude, -0.7 would seem to fail ≤ 0.5 in error."""
    title = figures.item.results[name].title
    results = [row.results[name] for row in figures.rows if name in row.results]
    if any(result.of_magnitude and result.value < 0 for result in results):
        title += Text("的绝对值", ", in magnitude,")
    return title + f" {limit_with_unit(limit, figures.item.unit_of(name))}"


def _applied_limits(figures: ItemFigures) -> list[Text]:
    limits = {}
    for row in figures.rows:
        for name, figure in row.results.items():
            if figure.outcome:
                limits[name] = figure.limit
    return [_limit_in_words(figures, name, limit) for name, limit in limits.items()]


def _reference_limits(item: Item) -> list[Text]:
    limits = []
    for result in item.results.values():
        if result.reference_limit:
            limits.append(result.title + f" {limit_with_unit(result.reference_limit, result.unit)}")
    return limits


def notes_under_table(figures: ItemFigures, marks_scope: bool) -> list[Text]:
    item = figures.item
    applied_limits = _applied_limits(figures)
    reference_limits = _reference_limits(item)
    notes = [_note_on_coverage(item)]
    if applied_limits:
        notes.append(say("判定所用限值：{limits}。", "Limits applied: {limits}.", limits=join(applied_limits, "，")))
    elif reference_limits:
        notes.append(REFERENCE_ONLY.format(limits=join(reference_limits, "，")))
    if marks_scope:
        notes.append(_OUTSIDE_SCOPE)
    if item.note:
        notes.append(item.note)
    return notes
