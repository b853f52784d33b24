"""What the reviewer's page says beside the figures: why the verdict is as it is, and where each finding lies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.html import format_html
from django.utils.safestring import SafeString

from common.text import Text, as_text, join, say
from common.typography import alignment
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from records.cells import HEADING, USE, list_in
from records.checking.findings import Assessment, Finding
from records.report import sheet
from records.report.tables.items import with_unit

_MAX_NAMED = 10
# A cell with more characters than this may wrap.
_SHORT = 14


def run_title(item: sheet.PrintedItem, group: str, stage: str) -> Text:
    named = [item.group_title + f" {group}"] if item.group_title and group else []
    return join([*named, *([STAGES[stage]] if stage else [])], "，")


def limits(item: sheet.PrintedItem) -> dict[str, Text]:
    """By result: the limit that it was judged by."""
    judged = {name: one.limit for point in item.points for name, one in point.figures.items() if one.outcome}
    return {
        name: item.results[name].title + f" {with_unit(limit, item.results[name].unit)}"
        for name, limit in judged.items()
    }


def reference_limits(item: sheet.PrintedItem) -> list[Text]:
    """Those of the results that were not judged."""
    judged = limits(item)
    return [
        result.title + f" {with_unit(result.reference_limit, result.unit)}"
        for name, result in item.results.items()
        if result.reference_limit and name not in judged
    ]


def _is_last_state(point: sheet.PrintedPoint) -> bool:
    return point.stage != "before" or point.stands


def _places(item: sheet.PrintedItem, points: Sequence[sheet.PrintedPoint], was_adjusted: bool) -> Iterator[Text]:
    runs: dict[tuple[str, str], list[str]] = {}
    for point in points[:_MAX_NAMED]:
        runs.setdefault((point.group, point.stage), []).append(point.at)
    for (group, stage), places in runs.items():
        title = run_title(item, group, stage)
        words = join([*([title] if title.zh else []), join(places) + f" {item.point.unit}".rstrip()], "，")
        if stage == "before" and was_adjusted:
            words += Text("，调整后未再测量", ", not measured again")
        yield words
    if len(points) > _MAX_NAMED:
        yield as_text("…")


def causes(whole: sheet.Sheet) -> Iterator[Text]:
    """The results that keep the verdict from a pass, each with its limit and its points."""
    was_adjusted = any(point.stage == "after" for item in whole.items for point in item.points)
    for item in whole.items:
        last = [point for point in item.points if _is_last_state(point)]
        for name, limit in limits(item).items():
            for outcome, words in reversed(OUTCOMES.items()):
                points = [point for point in last if point.figures[name].outcome == outcome]
                if points and outcome != "pass":
                    yield say(
                        "{item}：{outcome} {n} 个（限值：{limit}）。{places}。",
                        "{item}: {n} × {outcome} (limit: {limit}). {places}.",
                        item=item.title,
                        outcome=words,
                        n=len(points),
                        limit=limit,
                        places=join(_places(item, points, was_adjusted), "；", "; "),
                    )


def superseded(whole: sheet.Sheet) -> int:
    """How many points did not pass before adjustment, and no longer count."""
    earlier = (point for item in whole.items for point in item.points if not _is_last_state(point))
    return sum(any(one.outcome not in ("", "pass") for one in point.figures.values()) for point in earlier)


@dataclass(frozen=True)
class MarkedLine:
    """A table's line, or a series, under the key of its row, which findings link to."""

    key: str
    cells: list[SafeString]


class Marks:
    """Findings by the cell that they name. Laying a table out notes where on the page each has come to lie."""

    def __init__(self, assessment: Assessment, findings: Sequence[Finding]) -> None:
        self.assessment = assessment
        self.by_row: dict[str, list[Finding]] = {}
        self.anchors: dict[Finding, str] = {}
        for finding in findings:
            self.by_row.setdefault(finding.row, []).append(finding)

    def _cell(self, value: sheet.Value, filler: str, findings: Sequence[Finding], anchor: str) -> SafeString:
        wraps = isinstance(value, Text) or (len(value) > _SHORT and not alignment.figure_in(value))
        kind = "long" if wraps else ""
        if not findings:
            return format_html('<td class="{}" data-pad="{}">{}</td>', kind, filler, value)
        self.anchors |= dict.fromkeys(findings, anchor)
        return format_html(
            '<td class="{} flagged {}" data-pad="{}" id="{}" title="{}">{}</td>',
            kind,
            "bad" if any(finding.blocks for finding in findings) else "warn",
            filler,
            anchor,
            join((finding.problem.message for finding in findings), " ", " "),
            value,
        )

    def _line(
        self, key: str, names: Sequence[str], values: Sequence[sheet.Value], fillers: Sequence[str]
    ) -> MarkedLine:
        """A finding whose cell is not shown marks the cell with no name, which is the row's number."""
        named: dict[str, list[Finding]] = {}
        for finding in self.by_row.get(key, ()):
            self.anchors[finding] = key
            fitting = (name for name in (finding.cell, finding.cell.partition(".")[0]) if name in names)
            named.setdefault(next(fitting, ""), []).append(finding)
        cells = [
            self._cell(value, filler, named.pop(name, ()), f"{key}:{name}")
            for name, value, filler in zip(names, values, fillers, strict=True)
        ]
        return MarkedLine(key, cells)

    def table(self, item: sheet.PrintedItem) -> list[MarkedLine]:
        points = self.assessment.points.items()
        keys = {str(row.number): key for key, (row, _) in points if row.item == item.key}
        names = _cell_names(item.record.headers)
        fillers = zip(*map(_fillers, zip(*item.record.rows, strict=True)), strict=True)
        return [
            self._line(keys[str(line[0])], names, line, filler)
            for line, filler in zip(item.record.rows, fillers, strict=True)
        ]

    def series(self, item: sheet.PrintedItem) -> Iterator[tuple[sheet.PrintedSeries, MarkedLine]]:
        calculated = self.assessment.calculation.items[item.key].series
        for series, figures in zip(item.series, calculated, strict=False):
            row = self.assessment.assembly.row_at[figures.place]
            names = [f"readings.{index}" for index, typed in enumerate(list_in(row.cells, "readings")) if typed]
            yield series, self._line(row.key, names, series.readings, _fillers(series.readings))

    def link(self, finding: Finding) -> str:
        """To its place on the reviewer's page, once the tables are laid out."""
        place = finding.problem.place
        if finding in self.anchors:
            return f"#{self.anchors[finding]}"
        if place[:1] == ("items",) and place[1] in self.assessment.calculation.items:
            return f"#item-{place[1]}"
        if finding.cell.startswith(USE):
            return "#standards"
        return "#heading" if finding.row == HEADING else ""


def _fillers(column: Sequence[sheet.Value]) -> list[str]:
    return alignment.fillers([alignment.figure_in(value) for value in column])


def _cell_names(headers: Sequence[sheet.Header]) -> list[str]:
    """As the grid names them: a column of runs has a cell for each."""
    quantities = [header.quantity if header.shows == "value" else "" for header in headers]
    runs = Counter(quantities)
    return [
        f"{name}.{quantities[:index].count(name)}" if name and runs[name] > 1 else name
        for index, name in enumerate(quantities)
    ]
