"""What the reviewer's page says beside the figures: why the verdict is as it is, and where each finding lies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from common.text import Text, as_text, join
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from records.report import sheet
from records.report.tables.notes import limit_with_unit

_MAX_POINTS_NAMED = 10

_CAUSE = Text(
    "{item}：{outcome} {n} 个（限值：{limit}）。{places}。",
    "{item}: {n} × {outcome} (limit: {limit}). {places}.",
)


def run_title(item: sheet.PrintedItem, group: str, stage: str) -> Text:
    """A run is the points of one channel at one stage."""
    parts = []
    if item.group_title and group:
        parts.append(item.group_title + f" {group}")
    if stage:
        parts.append(STAGES[stage])
    return join(parts, "，")


def _title_with_limit(result: sheet.PrintedQuantity, limit: str) -> Text:
    return result.title + f" {limit_with_unit(limit, result.unit)}"


def limits_judged_by(item: sheet.PrintedItem) -> dict[str, Text]:
    """By result: the limit that it was judged by."""
    typed_limits = {}
    for point in item.points:
        for name, figure in point.figures.items():
            if figure.outcome:
                typed_limits[name] = figure.limit
    return {name: _title_with_limit(item.results[name], limit) for name, limit in typed_limits.items()}


def reference_limits(item: sheet.PrintedItem) -> list[Text]:
    """Those of the results that were not judged."""
    limits_applied = limits_judged_by(item)
    references = []
    for name, result in item.results.items():
        if result.reference_limit and name not in limits_applied:
            references.append(_title_with_limit(result, result.reference_limit))
    return references


def _is_last_state(point: sheet.PrintedPoint) -> bool:
    return point.stage != "before" or point.stands


def _places_in_words(item: sheet.PrintedItem, points: Sequence[sheet.PrintedPoint], was_adjusted: bool) -> Text:
    runs: dict[tuple[str, str], list[str]] = {}
    for point in points[:_MAX_POINTS_NAMED]:
        runs.setdefault((point.group, point.stage), []).append(point.at)
    phrases = []
    for (group, stage), places in runs.items():
        phrase = join(places) + f" {item.point.unit}".rstrip()
        title = run_title(item, group, stage)
        if title.zh:
            phrase = join([title, phrase], "，")
        if stage == "before" and was_adjusted:
            phrase += Text("，调整后未再测量", ", not measured again")
        phrases.append(phrase)
    if len(points) > _MAX_POINTS_NAMED:
        phrases.append(as_text("…"))
    return join(phrases, "；", "; ")


def causes_of_verdict(whole: sheet.Sheet) -> Iterator[Text]:
    """The results that keep the verdict from a pass, each with its limit and its points."""
    was_adjusted = any(point.stage == "after" for item in whole.items for point in item.points)
    for item in whole.items:
        last_states = [point for point in item.points if _is_last_state(point)]
        for name, limit in limits_judged_by(item).items():
            for outcome, words in reversed(OUTCOMES.items()):  # the worst first
                points = [point for point in last_states if point.figures[name].outcome == outcome]
                if points and outcome != "pass":
                    places = _places_in_words(item, points, was_adjusted)
                    yield _CAUSE.format(item=item.title, outcome=words, n=len(points), limit=limit, places=places)


def count_superseded_points(whole: sheet.Sheet) -> int:
    """How many points did not pass before adjustment, and no longer count."""
    count = 0
    for item in whole.items:
        for point in item.points:
            did_not_pass = any(figure.outcome not in ("", "pass") for figure in point.figures.values())
            if did_not_pass and not _is_last_state(point):
                count += 1
    return count
