"""What the entry page shows: its tables, and the figures that its script writes into them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import Q

from common.text import Text
from procedures.engine import said_back
from procedures.engine.schema import Item, Procedure
from procedures.metrology.statements.understanding import Understanding
from records.cells import HEADING, USE, Cell, component_cells, heading_sections, point_cells, series_cells
from records.checking import standards
from records.checking.findings import Assessment, Finding
from records.models import Record, Row, RowKind
from records.report.tables import values
from records.report.tables.notes import worst_points
from records.report.tables.repeats import series_summary

UNDERSTOOD = "understood"
# For each role, the standards on offer: what a cell stores, and its words.
Offered = Mapping[str, Mapping[str, Text | str]]


@dataclass(frozen=True)
class Grid:
    """One table of the page. Its outputs are the calculated columns, each a name and a title."""

    kind: str
    item: str
    cells: list[Cell]
    outputs: list[tuple[str, Text]]


@dataclass(frozen=True)
class ItemGrids:
    key: str
    item: Item
    points: Grid
    series: Grid | None
    components: Grid
    settings: list[Cell]


def _with_standards(cells: Sequence[Cell], offered: Offered) -> list[Cell]:
    filled_cells = []
    for cell in cells:
        if cell.kind == "standard":
            role = cell.name.removeprefix(USE)
            cell = replace(cell, options=offered.get(role, {}))
        filled_cells.append(cell)
    return filled_cells


def _point_outputs(item: Item) -> list[tuple[str, Text]]:
    outputs = []
    for name, result in item.results.items():
        in_unit = f" ({result.unit})" if result.unit else ""
        outputs.append((name, result.title + in_unit))
        if result.uncertainty:
            outputs.append((f"U({name})", Text("U", "U") + in_unit))
    return outputs


def _item_grids(procedure: Procedure, key: str, offered: Offered) -> ItemGrids:
    item = procedure.items[key]
    cells_of_point = _with_standards(point_cells(procedure, item), offered)
    cells_of_series = series_cells(item)
    series_outputs = [("mean", Text("平均值", "Mean")), ("s", Text("s", "s"))]
    component_outputs = [(UNDERSTOOD, Text("理解为", "Understood as"))]
    return ItemGrids(
        key=key,
        item=item,
        points=Grid(RowKind.POINT, key, cells_of_point, _point_outputs(item)),
        series=Grid(RowKind.SERIES, key, cells_of_series, series_outputs) if cells_of_series else None,
        components=Grid(RowKind.COMPONENT, key, component_cells(item), component_outputs),
        settings=[cell for cell in cells_of_point if cell.setting and cell.kind != "standard"],
    )


def page_context(procedure: Procedure, day: date) -> dict[str, Any]:
    offered = standards.options_by_role(procedure, day)
    sections = {name: _with_standards(cells, offered) for name, cells in heading_sections(procedure).items()}
    grids = [_item_grids(procedure, key, offered) for key in procedure.items]
    return {"procedure": procedure, "sections": sections, "grids": grids}


def rows_to_recalculate(record: Record, saved: Collection[Row]) -> list[Row]:
    """The saved rows and what their figures lean on, and no other point."""
    item_keys = {row.item for row in saved}
    heading = Q(kind=RowKind.HEADING)
    series_and_components = Q(kind__in=(RowKind.SERIES, RowKind.COMPONENT), item__in=item_keys)
    shared_rows = list(record.rows.filter(heading | series_and_components))
    saved_points = [row for row in saved if row.kind == RowKind.POINT and row.pk]
    return shared_rows + saved_points


def _figures_by_row(assessment: Assessment) -> dict[str, dict[str, str]]:
    figures_by_row = {}
    for key, (_, point) in assessment.points.items():
        figures = {name: result.reported.value for name, result in point.results.items()}
        for name, result in point.results.items():
            figures[f"U({name})"] = result.reported.U or values.ABSENT
        figures_by_row[key] = figures
    for item in assessment.calculation.items.values():
        for series in item.series:
            row = assessment.assembly.row_at[series.place]
            mean, s = series_summary(series)
            figures_by_row[row.key] = {"mean": mean, "s": s}
    return figures_by_row


def _component_understandings(assessment: Assessment, rows: Collection[Row]) -> dict[str, Understanding]:
    """How each added component's statement is understood, even before its item has a point."""
    understandings = {}
    for row in rows:
        if row.kind != RowKind.COMPONENT or not row.is_live:
            continue
        item = assessment.procedure.items.get(row.item)
        quantity = row.cells.get("of", "")
        statement = row.cells.get("accuracy")
        if item and statement and quantity in item.quantities:
            item_figures = assessment.calculation.items.get(row.item)
            points = item_figures.rows if item_figures else []
            understandings[row.key] = said_back.of_component(item, quantity, statement, points)
    return understandings


def _statement_problem(fault: Text, choices: tuple[str, ...]) -> dict[str, Any]:
    return {"cell": "accuracy", "severity": "error", "message": str(fault), "choices": choices, "unfilled": False}


def _problem(finding: Finding) -> dict[str, Any]:
    problem = finding.problem
    return {
        "cell": finding.cell,
        "severity": problem.severity,
        "message": str(problem.message),
        # The readings of a standard's statement belong in the register, not in the cell that names the standard.
        "choices": () if finding.cell.startswith(USE) else problem.choices,
        "unfilled": problem.unfilled,
    }


def _problems_by_row(findings: Sequence[Finding]) -> dict[str, list[dict[str, Any]]]:
    """A deviation in a table is left out: it shows under its item."""
    problems: dict[str, list[dict[str, Any]]] = {}
    for finding in findings:
        if finding.problem.severity != "deviation" or finding.row == HEADING:
            problems.setdefault(finding.row, []).append(_problem(finding))
    return problems


def row_states(assessment: Assessment, rows: Collection[Row], *, whole: bool) -> dict[str, Any]:
    """By row key. `whole` adds the findings that take the whole record to find."""
    figures = _figures_by_row(assessment)
    problems = _problems_by_row(assessment.findings if whole else assessment.cell_findings)
    for key, understanding in _component_understandings(assessment, rows).items():
        if not understanding.fault:
            figures[key] = {UNDERSTOOD: str(understanding.in_full)}
            continue
        figures[key] = {UNDERSTOOD: ""}
        row_problems = problems.setdefault(key, [])
        is_already_told = any(problem["cell"] == "accuracy" for problem in row_problems)
        if not is_already_told:
            row_problems.append(_statement_problem(understanding.fault, understanding.choices))

    states = {}
    for row in sorted(rows, key=lambda row: row.number):
        states[row.key] = {
            "kind": row.kind,
            "item": row.item,
            "number": row.number,
            "cells": row.cells,
            "figures": figures.get(row.key, {}),
            "problems": problems.get(row.key, []),
        }
    return states


def _item_states(assessment: Assessment) -> dict[str, Any]:
    """What shows under each item's table: its worst points, its deviations, and its problems of no one row."""
    states: dict[str, Any] = {key: {"worst": [], "problems": []} for key in assessment.procedure.items}
    for key, figures in assessment.calculation.items.items():
        states[key]["worst"] = [str(line) for line in worst_points(figures)]
    for finding in assessment.findings:
        if finding.row and finding.problem.severity != "deviation":
            continue
        match finding.problem.place:
            case ("items", item_key, *_):
                states[str(item_key)]["problems"].append(_problem(finding))
    return states


def whole_state(record: Record) -> dict[str, Any]:
    record.refresh_from_db(fields=["version"])  # Read first, so that the rows are never older than it.
    rows = list(record.rows.all())
    assessment = Assessment(record, rows)
    items = _item_states(assessment)
    return {
        "version": record.version,
        "rows": row_states(assessment, rows, whole=True),
        "items": items,
        "blockers": len(assessment.blockers),
    }
