"""An item's figures as the tables of the certificate and the raw record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property

from common.errors import Place
from common.text import Text, join, say
from procedures.engine.calculation.figures import ItemFigures, Repeatability, ResultFigure, RowFigures
from procedures.engine.calculation.places import group_title
from procedures.engine.calculation.verdicts import last_states
from procedures.engine.comparison import measured_result
from procedures.engine.differences import is_difference
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from procedures.metrology.rounding import brief, plain, round_uncertainty, significant, to_place
from procedures.metrology.units import unit
from records.cells import list_in
from records.models import Row
from records.report import sheet
from records.report.tables import columns
from records.report.tables.columns import TableColumn
from records.report.tables.comparisons import Compared
from records.report.tables.values import ABSENT, printed

# The heading of every U in sheets that were stored before headings named the result.
UNCERTAINTY = Text("测量不确定度", "Uncertainty")

REFERENCE_ONLY = Text(
    "参考技术指标：{limits}；仅供参考，不作合格性判别。",
    "For reference only, and no judgement of conformity: {limits}.",
)


def coverage_factor(figure: ResultFigure) -> str | None:
    return None if figure.k is None else "2" if figure.k == 2 else f"{figure.k:.2f}"


def with_unit(limit: str, symbol: str) -> str:
    return f"{limit} {symbol}".strip() if limit[-1:].isdigit() else limit


def series_summary(series: Repeatability) -> tuple[str, str]:
    """The mean to one place more than the readings, and s to three digits."""
    s = plain(round_uncertainty(series.s, 3, "nearest")) if series.s else "0"
    if series.mean is None:
        return ABSENT, brief(series.s)  # a study's s, as it was given
    place = significant(min(repeat.reading.last_digit for repeat in series.repeats), 12).adjusted() - 1
    return plain(to_place(series.mean, place)), s


def worst_points(figures: ItemFigures) -> list[Text]:
    item, lines = figures.item, []
    for (group, stage), index in figures.worst.items() if len(figures.rows) > 1 else ():
        row, result = figures.rows[index], item.results[item.ranked_result]
        where = group_title(item, group, stage)
        lines.append(
            (where + Text("：", ": ") if where.zh else where)
            + say(
                "{title} {value} {unit}（{at} {at_unit} 处）", "{title} {value} {unit} at {at} {at_unit}",
                title=result.title, value=printed(item, row, item.ranked_result), unit=result.unit,
                at=printed(item, row, item.point_name), at_unit=item.unit_of(item.point_name),
            )
        )  # fmt: skip
    return lines


class ItemTables:
    def __init__(self, key: str, figures: ItemFigures, stored: Mapping[Place, Row], marks_scope: bool) -> None:
        self.key, self.figures, self.item, self.stored = key, figures, figures.item, stored
        self.marks_scope = marks_scope and not all(row.accredited for row in figures.rows)
        self.judged = {name for row in figures.rows for name, figure in row.results.items() if figure.outcome}
        self.compared = Compared(self.item)

    def _entries(self, layout: Sequence[str], raw: bool) -> list[TableColumn]:
        decisions = [TableColumn("outcome", name) for name in self.item.results if name in self.judged and not raw]
        return columns.entries(self.figures, layout, raw) + decisions

    def _header(self, entry: TableColumn, stage: str = "") -> sheet.Header:
        return columns.header(self.item, entry, self.judged, stage)

    def _cell(self, entry: TableColumn, row: RowFigures, raw: bool) -> sheet.Value:
        what, name, run = entry
        figure, column = row.results.get(name), self.item.cells.get(name)
        if what == "limit":
            return self.item.results[name].reference_limit
        if figure and what == "outcome":
            return OUTCOMES[figure.outcome] if figure.outcome else ABSENT
        if figure and what == "k":
            return coverage_factor(figure) or ABSENT
        if figure and what == "U":
            return (figure.reported.U or ABSENT) + ("*" if self.marks_scope and not row.accredited and not raw else "")
        if column and name in row.texts:
            return column.choices[row.texts[name]].title if column.choices else row.texts[name]
        if name == "range" and name in row.readings:
            return f"{printed(self.item, row, 'range_min') if 'range_min' in row.readings else 0}～{printed(self.item, row, name)}"
        if column and raw:  # as typed
            cells = self.stored[row.place].cells
            typed = (
                " ".join(filter(None, list_in(cells, name)))
                if column.open_ended
                else cells.get(name if run is None else f"{name}.{run}")
            )
            return typed or column.default or ABSENT
        return (
            row.readings[name][run].printed
            if run is not None and name in row.readings
            else printed(self.item, row, name)
        )

    def _ordered(self) -> list[RowFigures]:
        """Each channel's rows together, in the order the channels were first entered."""
        groups = list(dict.fromkeys(row.group(self.item) for row in self.figures.rows))
        order = {group: index for index, group in enumerate(groups)}
        return sorted(self.figures.rows, key=lambda row: order[row.group(self.item)])

    def _side_by_side(self, entries: list[TableColumn]) -> sheet.PrintedTable:
        item = self.item
        alike = {name for name, column in item.cells.items() if column.setting or name == item.points.column}
        shared = [entry for entry in entries if entry.name in alike]
        staged = [entry for entry in entries if entry not in shared]
        lines: dict[tuple[sheet.Value, ...], list[dict[str, RowFigures]]] = {}
        for row in self._ordered():
            pairs = lines.setdefault(tuple(self._cell(entry, row, False) for entry in shared), [])
            if all(row.stage in pair for pair in pairs):
                pairs.append({})
            next(pair for pair in pairs if row.stage not in pair)[row.stage] = row
        return sheet.PrintedTable(
            headers=[*map(self._header, shared), *(self._header(entry, stage) for stage in STAGES for entry in staged)],
            rows=[
                [
                    *start,
                    *(
                        self._cell(entry, pair[stage], False) if stage in pair else ABSENT
                        for stage in STAGES
                        for entry in staged
                    ),
                ]
                for start, pairs in lines.items()
                for pair in pairs
            ],
        )

    def certificate(self) -> sheet.PrintedTable:
        entries, stages = (
            self._entries(self.item.certificate_columns, raw=False),
            {row.stage for row in self.figures.rows},
        )
        if stages == set(STAGES):
            return self._side_by_side(entries)
        headers = [self._header(entry, next(iter(stages)) if len(stages) == 1 else "") for entry in entries]
        return sheet.PrintedTable(
            headers=headers, rows=[[self._cell(entry, row, False) for entry in entries] for row in self._ordered()]
        )

    def record(self) -> sheet.PrintedTable:
        entries, rows = self._entries(self.item.record_columns, raw=True), self.figures.rows
        headers = [sheet.Header(title=Text("行", "Row")), *map(self._header, entries)]
        lines: list[list[sheet.Value]] = [
            [str(self.stored[r.place].number), *(self._cell(e, r, True) for e in entries)] for r in rows
        ]
        if any(row.stage for row in rows):
            headers.append(sheet.Header(title=Text("阶段", "Stage")))
            lines = [[*line, STAGES.get(row.stage, ABSENT)] for line, row in zip(lines, rows, strict=True)]
        return sheet.PrintedTable(headers=headers, rows=lines)

    def _limit_applied(self, name: str, limit: str) -> Text:
        """Without a word on the magnitude, -0.7 would seem to fail ≤ 0.5 in error."""
        title = self.item.results[name].title
        figures = [row.results[name] for row in self.figures.rows if name in row.results]
        if any(figure.of_magnitude and figure.value < 0 for figure in figures):
            title += Text("的绝对值", ", in magnitude,")
        return title + f" {with_unit(limit, self.item.unit_of(name))}"

    def _notes(self) -> list[Text]:
        item, rows = self.item, self.figures.rows
        if item.probability:
            coverage = say("包含概率 p = {p} %", "coverage probability p = {p} %", p=brief(item.probability * 100))
        else:
            coverage = Text("包含因子 k = 2", "coverage factor k = 2")
        notes = [
            say(
                "测量不确定度为扩展不确定度 U，{coverage}。",
                "Uncertainties are expanded, {coverage}.",
                coverage=coverage,
            )
        ]
        applied = {name: f.limit for row in rows for name, f in row.results.items() if f.outcome}
        if applied:
            limits = (self._limit_applied(name, limit) for name, limit in applied.items())
            notes.append(say("判定所用限值：{limits}。", "Limits applied: {limits}.", limits=join(limits, "，")))
        elif references := [
            r.title + f" {with_unit(r.reference_limit, r.unit)}" for r in item.results.values() if r.reference_limit
        ]:
            notes.append(REFERENCE_ONLY.format(limits=join(references, "，")))
        if self.marks_scope:
            notes.append(
                Text(
                    "标 * 的结果不在本实验室的认可范围内。",
                    "Results marked * are outside the laboratory's accredited scope.",
                )
            )
        return notes + ([item.note] if item.note else [])

    def series(self, series: Repeatability) -> sheet.PrintedSeries:
        item, (mean, s) = self.item, series_summary(series)
        beside = []
        if series.repeats and series.repeats[0].steps:
            first = next(row for row in self.figures.rows if any(one.place == series.place for one in row.series))
            for name in item.series_terms[series.of].varies_with:
                values = [(repeat.conditions.get(name) or first.readings[name][0]).printed for repeat in series.repeats]
                beside.append((item.columns[name].title, item.unit_of(name), values))
            for name, step in item.steps.items():
                place = int(Decimal(printed(item, first, name)).as_tuple().exponent)
                values = [
                    plain(to_place(repeat.steps[name] / unit(step.unit).factor, place)) for repeat in series.repeats
                ]
                beside.append((step.title, step.unit, values))
        return sheet.PrintedSeries(
            title=item.quantities[series.of].title,
            unit=item.unit_of(series.of),
            readings=[typed for typed in list_in(self.stored[series.place].cells, "readings") if typed],
            mean=mean,
            s=s,
            n=series.n,
            reference=series.reference,
            row=self.stored[series.place[:4]].number if len(series.place) > 4 else None,
            agrees=series.agrees,
            beside=beside,
        )

    @cached_property
    def standing(self) -> set[Place]:
        return {row.place for row in last_states(self.item, self.figures.rows) if row.stage == "before"}

    def point(self, row: RowFigures) -> sheet.PrintedPoint:
        item, name = self.item, self.item.point_name
        at = (
            brief(row.value(name) / unit(item.unit_of(name)).factor)
            if len(row.readings.get(name, ())) > 1
            else printed(item, row, name)
        )
        figures = {
            key: sheet.PrintedFigure(
                value=f.reported.value, U=f.reported.U, k=coverage_factor(f), limit=f.limit, outcome=f.outcome or ""
            )
            for key, f in row.results.items()
        }
        return sheet.PrintedPoint(
            group=row.group(item),
            stage=row.stage,
            at=at,
            figures=figures,
            accredited=row.accredited,
            outside_scope=self.marks_scope and not row.accredited,
            compared=self.compared.values(row),
            stands=row.place in self.standing,
        )

    def _result(self, name: str) -> sheet.PrintedQuantity:
        result = self.item.results[name]
        return sheet.PrintedQuantity(
            title=result.title,
            unit=result.unit,
            reference_limit=result.reference_limit,
            is_difference=is_difference(self.item, name) is not False,
        )

    def build(self, components: list[tuple[str, str, str]]) -> sheet.PrintedItem:
        item = self.item
        return sheet.PrintedItem(
            key=self.key,
            title=item.title,
            record_title=item.record_title or item.title,
            clause=item.clause,
            notes=self._notes(),
            certificate=self.certificate(),
            record=self.record(),
            series=[self.series(series) for series in self.figures.series],
            components=components,
            worst=worst_points(self.figures),
            point=sheet.PrintedQuantity(
                title=item.quantities[item.point_name].title, unit=item.unit_of(item.point_name)
            ),
            group_title=item.columns[item.group_by].title if item.group_by else None,
            results={name: self._result(name) for name in item.results},
            ranked=item.ranked_result,
            probability=item.probability,
            points=[self.point(row) for row in self._ordered() if row.results],
            method=item.method,
            comparisons=self.compared.described,
            measured=measured_result(item),
        )
