"""What the reviewer's page says beside the figures: why the verdict is as it is, and where each finding lies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.html import format_html
from django.utils.safestring import SafeString

from common.text import Text, as_text, join
from common.typography import alignment
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from records.cells import HEADING, USE, list_in
from records.checking.findings import Assessment, Finding
from records.report import sheet
from records.report.tables.items import with_unit

_MAX_POINTS_NAMED = 10
# A cell with more characters than this may wrap.
_MAX_UNWRAPPED_LENGTH = 14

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
    return result.title + f" {with_unit(limit, result.unit)}"


def limits(item: sheet.PrintedItem) -> dict[str, Text]:
    """By result: the limit that it was judged by."""
    typed_limits = {}
    for point in item.points:
        for name, figure in point.figures.items():
            if figure.outcome:
                typed_limits[name] = figure.limit
    return {name: _title_with_limit(item.results[name], limit) for name, limit in typed_limits.items()}


def reference_limits(item: sheet.PrintedItem) -> list[Text]:
    """Those of the results that were not judged."""
    limits_applied = limits(item)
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


def causes(whole: sheet.Sheet) -> Iterator[Text]:
    """The results that keep the verdict from a pass, each with its limit and its points."""
    was_adjusted = any(point.stage == "after" for item in whole.items for point in item.points)
    for item in whole.items:
        last_states = [point for point in item.points if _is_last_state(point)]
        for name, limit in limits(item).items():
            for outcome, words in reversed(OUTCOMES.items()):  # the worst first
                points = [point for point in last_states if point.figures[name].outcome == outcome]
                if points and outcome != "pass":
                    places = _places_in_words(item, points, was_adjusted)
                    yield _CAUSE.format(item=item.title, outcome=words, n=len(points), limit=limit, places=places)


def superseded(whole: sheet.Sheet) -> int:
    """How many points did not pass before adjustment, and no longer count."""
    count = 0
    for item in whole.items:
        for point in item.points:
            did_not_pass = any(figure.outcome not in ("", "pass") for figure in point.figures.values())
            if did_not_pass and not _is_last_state(point):
                count += 1
    return count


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
        width_class = "long" if _may_wrap(value) else ""
        if not findings:
            return format_html('<td class="{}" data-pad="{}">{}</td>', width_class, filler, value)
        for finding in findings:
            self.anchors[finding] = anchor
        return format_html(
            '<td class="{width} flagged {severity}" data-pad="{filler}" id="{anchor}" title="{messages}">{value}</td>',
            width=width_class,
            severity="bad" if any(finding.blocks for finding in findings) else "warn",
            filler=filler,
            anchor=anchor,
            messages=join((finding.problem.message for finding in findings), " ", " "),
            value=value,
        )

    def _line(
        self, key: str, names: Sequence[str], values: Sequence[sheet.Value], fillers: Sequence[str]
    ) -> MarkedLine:
        findings_by_cell: dict[str, list[Finding]] = {}
        for finding in self.by_row.get(key, ()):
            self.anchors[finding] = key
            findings_by_cell.setdefault(_cell_to_mark(finding, names), []).append(finding)
        cells = []
        for name, value, filler in zip(names, values, fillers, strict=True):
            # Several cells may have no name, and only the first of them is marked.
            findings = findings_by_cell.pop(name, [])
            cells.append(self._cell(value, filler, findings, anchor=f"{key}:{name}"))
        return MarkedLine(key, cells)

    def table(self, item: sheet.PrintedItem) -> list[MarkedLine]:
        keys_by_number = {}
        for key, (row, _) in self.assessment.points.items():
            if row.item == item.key:
                keys_by_number[str(row.number)] = key
        names = _cell_names(item.record.headers)
        fillers_by_column = [_fillers(column) for column in zip(*item.record.rows, strict=True)]
        lines = []
        for index, values in enumerate(item.record.rows):
            row_number = str(values[0])
            fillers = [column[index] for column in fillers_by_column]
            lines.append(self._line(keys_by_number[row_number], names, values, fillers))
        return lines

    def series(self, item: sheet.PrintedItem) -> Iterator[tuple[sheet.PrintedSeries, MarkedLine]]:
        series_figures = self.assessment.calculation.items[item.key].series
        for series, figures in zip(item.series, series_figures, strict=False):
            row = self.assessment.assembly.row_at[figures.place]
            names = [f"readings.{index}" for index, typed in enumerate(list_in(row.cells, "readings")) if typed]
            yield series, self._line(row.key, names, series.readings, _fillers(series.readings))

    def link(self, finding: Finding) -> str:
        """To its place on the reviewer's page, once the tables are laid out."""
        if finding in self.anchors:
            return f"#{self.anchors[finding]}"
        place = finding.problem.place
        if place[:1] == ("items",):
            _, item_key = place[:2]
            if item_key in self.assessment.calculation.items:
                return f"#item-{item_key}"
        if finding.cell.startswith(USE):
            return "#standards"
        return "#heading" if finding.row == HEADING else ""


def _may_wrap(value: sheet.Value) -> bool:
    if isinstance(value, Text):
        return True
    return len(value) > _MAX_UNWRAPPED_LENGTH and not alignment.figure_in(value)


def _cell_to_mark(finding: Finding, names: Sequence[str]) -> str:
    """A finding whose cell is not shown marks the cell with no name, which is the row's number."""
    if finding.cell in names:
        return finding.cell
    list_name, _, _ = finding.cell.partition(".")
    return list_name if list_name in names else ""


def _fillers(column: Sequence[sheet.Value]) -> list[str]:
    return alignment.fillers([alignment.figure_in(value) for value in column])


def _cell_names(headers: Sequence[sheet.Header]) -> list[str]:
    """As the grid names them: a column of runs has a cell for each."""
    quantities = [header.quantity if header.shows == "value" else "" for header in headers]
    run_counts = Counter(quantities)
    names = []
    for index, quantity in enumerate(quantities):
        if quantity and run_counts[quantity] > 1:
            run = quantities[:index].count(quantity)
            names.append(f"{quantity}.{run}")
        else:
            names.append(quantity)
    return names
