"""An item's figures as the tables of the certificate and the raw record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from common.errors import Place
from common.text import Text
from procedures.engine.calculation.figures import ItemFigures, Repeatability, ResultFigure, RowFigures
from procedures.engine.calculation.verdicts import last_states
from procedures.engine.comparison import measured_result
from procedures.engine.scale_differences import is_difference
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from procedures.metrology.rounding import brief
from procedures.metrology.units import unit
from records.cells import list_in
from records.models import Row
from records.report import sheet
from records.report.tables import columns
from records.report.tables.columns import TableColumn
from records.report.tables.comparisons import ItemComparisons
from records.report.tables.notes import (
    notes_under_table,
    worst_points,
)
from records.report.tables.repeats import lines_beside_repeats, series_summary
from records.report.tables.values import ABSENT, printed_value

# The heading of every U in sheets that were stored before headings named the result.
UNCERTAINTY = Text("测量不确定度", "Uncertainty")


# A row's place is ("items", key, "rows", index). The place of a row's own series starts with it.
_LENGTH_OF_ROW_PLACE = 4


def coverage_factor(figure: ResultFigure) -> str | None:
    if figure.k is None:
        return None
    return "2" if figure.k == 2 else f"{figure.k:.2f}"


class ItemTables:
    def __init__(self, key: str, figures: ItemFigures, stored: Mapping[Place, Row], marks_scope: bool) -> None:
        self.key = key
        self.figures = figures
        self.item = figures.item
        self.stored = stored
        self.marks_scope = marks_scope and not all(row.accredited for row in figures.rows)
        # The names of the results that have a decision at any point.
        self.judged = {name for row in figures.rows for name, figure in row.results.items() if figure.outcome}
        self.compared = ItemComparisons(self.item)

    def _header(self, column: TableColumn, stage: str = "") -> sheet.Header:
        return columns.header_of(self.item, column, self.judged, stage)

    def _is_outside_scope(self, row: RowFigures) -> bool:
        return self.marks_scope and not row.accredited

    def _cells(self, table_columns: Sequence[TableColumn], row: RowFigures, *, raw: bool) -> list[sheet.Value]:
        return [self._cell(column, row, raw) for column in table_columns]

    def _cell(self, column: TableColumn, row: RowFigures, raw: bool) -> sheet.Value:
        if column.what == "limit":
            return self.item.results[column.name].reference_limit
        figure = row.results.get(column.name)
        if figure and column.what == "outcome":
            return OUTCOMES[figure.outcome] if figure.outcome else ABSENT
        if figure and column.what == "k":
            return coverage_factor(figure) or ABSENT
        if figure and column.what == "U":
            uncertainty = figure.reported.U or ABSENT
            return f"{uncertainty}*" if self._is_outside_scope(row) and not raw else uncertainty
        return self._value(column, row, raw)

    def _value(self, column: TableColumn, row: RowFigures, raw: bool) -> sheet.Value:
        name = column.name
        cell = self.item.cells.get(name)
        if cell and name in row.texts:
            text = row.texts[name]
            return cell.choices[text].title if cell.choices else text
        if name == "range" and name in row.readings:
            lower_end = printed_value(self.item, row, "range_min") if "range_min" in row.readings else "0"
            return f"{lower_end}～{printed_value(self.item, row, name)}"
        if cell and raw:
            return self._as_typed(column, row, cell.open_ended) or cell.default or ABSENT
        if column.run is not None and name in row.readings:
            return row.readings[name][column.run].printed
        return printed_value(self.item, row, name)

    def _as_typed(self, column: TableColumn, row: RowFigures, is_list: bool) -> str:
        cells: dict[str, str] = self.stored[row.place].cells
        if is_list:
            return " ".join(text for text in list_in(cells, column.name) if text)
        if column.run is None:
            return cells.get(column.name, "")
        return cells.get(f"{column.name}.{column.run}", "")

    def _rows_by_channel(self) -> list[RowFigures]:
        """Each channel's rows together, in the order the channels were first entered."""
        channels: dict[str, list[RowFigures]] = {}
        for row in self.figures.rows:
            channels.setdefault(row.group(self.item), []).append(row)
        return [row for rows in channels.values() for row in rows]

    def _pair_stages(
        self, point_columns: Sequence[TableColumn]
    ) -> dict[tuple[sheet.Value, ...], list[dict[str, RowFigures]]]:
        """By point, its rows by stage. A point measured twice in one stage has a second pair."""
        pairs_by_point: dict[tuple[sheet.Value, ...], list[dict[str, RowFigures]]] = {}
        for row in self._rows_by_channel():
            point = tuple(self._cells(point_columns, row, raw=False))
            pairs = pairs_by_point.setdefault(point, [])
            pairs_with_room = [pair for pair in pairs if row.stage not in pair]
            if pairs_with_room:
                pairs_with_room[0][row.stage] = row
            else:
                pairs.append({row.stage: row})
        return pairs_by_point

    def _side_by_side(self, table_columns: list[TableColumn]) -> sheet.PrintedTable:
        """What names the point comes once, then the rest before adjustment, then the rest after it."""
        item = self.item
        point_names = {name for name, cell in item.cells.items() if cell.setting or name == item.points.column}
        point_columns = [column for column in table_columns if column.name in point_names]
        stage_columns = [column for column in table_columns if column.name not in point_names]

        headers = [self._header(column) for column in point_columns]
        for stage in STAGES:
            headers += [self._header(column, stage) for column in stage_columns]
        lines = []
        for point, pairs in self._pair_stages(point_columns).items():
            for pair in pairs:
                line = list(point)
                for stage in STAGES:
                    if stage in pair:
                        line += self._cells(stage_columns, pair[stage], raw=False)
                    else:
                        line += [ABSENT] * len(stage_columns)
                lines.append(line)
        return sheet.PrintedTable(headers=headers, rows=lines)

    def certificate(self) -> sheet.PrintedTable:
        table_columns = columns.columns_of_table(self.figures, self.item.certificate_columns, raw=False)
        table_columns += [TableColumn("outcome", name) for name in self.item.results if name in self.judged]
        stages = {row.stage for row in self.figures.rows}
        if stages == set(STAGES):
            return self._side_by_side(table_columns)
        only_stage = stages.pop() if len(stages) == 1 else ""
        headers = [self._header(column, only_stage) for column in table_columns]
        lines = [self._cells(table_columns, row, raw=False) for row in self._rows_by_channel()]
        return sheet.PrintedTable(headers=headers, rows=lines)

    def record(self) -> sheet.PrintedTable:
        table_columns = columns.columns_of_table(self.figures, self.item.record_columns, raw=True)
        has_stages = any(row.stage for row in self.figures.rows)
        headers = [sheet.Header(title=Text("行", "Row"))]
        headers += [self._header(column) for column in table_columns]
        if has_stages:
            headers.append(sheet.Header(title=Text("阶段", "Stage")))
        lines = []
        for row in self.figures.rows:
            line: list[sheet.Value] = [str(self.stored[row.place].number)]
            line += self._cells(table_columns, row, raw=True)
            if has_stages:
                line.append(STAGES.get(row.stage, ABSENT))
            lines.append(line)
        return sheet.PrintedTable(headers=headers, rows=lines)

    def series(self, series: Repeatability) -> sheet.PrintedSeries:
        mean, s = series_summary(series)
        row_number = None
        if len(series.place) > _LENGTH_OF_ROW_PLACE:
            row_number = self.stored[series.place[:_LENGTH_OF_ROW_PLACE]].number
        return sheet.PrintedSeries(
            title=self.item.quantities[series.of].title,
            unit=self.item.unit_of(series.of),
            readings=[typed for typed in list_in(self.stored[series.place].cells, "readings") if typed],
            mean=mean,
            s=s,
            n=series.n,
            reference=series.reference,
            row=row_number,
            agrees=series.agrees,
            beside=lines_beside_repeats(series, self.figures),
        )

    @cached_property
    def _places_not_measured_again(self) -> set[Place]:
        return {row.place for row in last_states(self.item, self.figures.rows) if row.stage == "before"}

    def _point_value(self, row: RowFigures) -> str:
        name = self.item.point_name
        is_mean_of_runs = len(row.readings.get(name, ())) > 1
        if is_mean_of_runs:
            return brief(row.value(name) / unit(self.item.unit_of(name)).factor)
        return printed_value(self.item, row, name)

    def point(self, row: RowFigures) -> sheet.PrintedPoint:
        figures = {}
        for name, figure in row.results.items():
            figures[name] = sheet.PrintedFigure(
                value=figure.reported.value,
                U=figure.reported.U,
                k=coverage_factor(figure),
                limit=figure.limit,
                outcome=figure.outcome or "",
            )
        return sheet.PrintedPoint(
            group=row.group(self.item),
            stage=row.stage,
            at=self._point_value(row),
            figures=figures,
            accredited=row.accredited,
            outside_scope=self._is_outside_scope(row),
            compared=self.compared.pairs_at(row),
            stands=row.place in self._places_not_measured_again,
        )

    def _result(self, name: str) -> sheet.PrintedQuantity:
        result = self.item.results[name]
        return sheet.PrintedQuantity(
            title=result.title,
            unit=result.unit,
            reference_limit=result.reference_limit,
            # Where the formula leaves it open, it counts as a difference.
            is_difference=is_difference(self.item, name) is not False,
        )

    def build(self, components: list[tuple[str, str, str]]) -> sheet.PrintedItem:
        item = self.item
        point = sheet.PrintedQuantity(title=item.quantities[item.point_name].title, unit=item.unit_of(item.point_name))
        return sheet.PrintedItem(
            key=self.key,
            title=item.title,
            record_title=item.record_title or item.title,
            clause=item.clause,
            notes=notes_under_table(self.figures, self.marks_scope),
            certificate=self.certificate(),
            record=self.record(),
            series=[self.series(series) for series in self.figures.series],
            components=components,
            worst=worst_points(self.figures),
            point=point,
            group_title=item.columns[item.group_by].title if item.group_by else None,
            results={name: self._result(name) for name in item.results},
            ranked=item.ranked_result,
            probability=item.probability,
            points=[self.point(row) for row in self._rows_by_channel() if row.results],
            method=item.method,
            comparisons=self.compared.descriptions,
            measured=measured_result(item),
        )
