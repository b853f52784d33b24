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
from records.report.tables.items import series_summary, worst_points

UNDERSTOOD = "understood"
Offered = Mapping[str, Mapping[str, Text | str]]


@dataclass(frozen=True)
class Grid:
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
    return [
        replace(cell, options=offered.get(cell.name.removeprefix(USE), {})) if cell.kind == "standard" else cell
        for cell in cells
    ]


def _outputs(item: Item) -> list[tuple[str, Text]]:
    found = []
    for name, result in item.results.items():
        found.append((name, result.title + (f" ({result.unit})" if result.unit else "")))
        if result.uncertainty:
            found.append((f"U({name})", Text("U", "U") + (f" ({result.unit})" if result.unit else "")))
    return found


def _item_grids(procedure: Procedure, offered: Offered) -> list[ItemGrids]:
    found = []
    for key, item in procedure.items.items():
        cells, series = _with_standards(point_cells(procedure, item), offered), series_cells(item)
        summary = [("mean", Text("平均值", "Mean")), ("s", Text("s", "s"))]
        found.append(
            ItemGrids(
                key,
                item,
                Grid(RowKind.POINT, key, cells, _outputs(item)),
                Grid(RowKind.SERIES, key, series, summary) if series else None,
                Grid(RowKind.COMPONENT, key, component_cells(item), [(UNDERSTOOD, Text("理解为", "Understood as"))]),
                [cell for cell in cells if cell.setting and cell.kind != "standard"],
            )
        )
    return found


def page(procedure: Procedure, day: date) -> dict[str, Any]:
    offered = standards.offered(procedure, day)
    sections = {name: _with_standards(cells, offered) for name, cells in heading_sections(procedure).items()}
    return {"procedure": procedure, "sections": sections, "grids": _item_grids(procedure, offered)}


def rows_around(record: Record, saved: Collection[Row]) -> list[Row]:
    """The saved rows and what their figures lean on, and no other point."""
    shared = Q(kind=RowKind.HEADING) | Q(
        kind__in=(RowKind.SERIES, RowKind.COMPONENT), item__in={row.item for row in saved}
    )
    return [*record.rows.filter(shared), *(row for row in saved if row.kind == RowKind.POINT and row.pk)]


def _figures(assessment: Assessment) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for key, (_, figures) in assessment.points.items():
        found[key] = {name: figure.reported.value for name, figure in figures.results.items()}
        found[key] |= {f"U({name})": figure.reported.U or values.ABSENT for name, figure in figures.results.items()}
    for series in (series for item in assessment.calculation.items.values() for series in item.series):
        found[assessment.assembly.row_at[series.place].key] = dict(
            zip(("mean", "s"), series_summary(series), strict=True)
        )
    return found


def _components(assessment: Assessment, rows: Collection[Row]) -> dict[str, Understanding]:
    """How each added component's statement is understood, even before its item has a point."""
    found = {}
    for row in rows:
        item = assessment.procedure.items.get(row.item)
        name = row.cells.get("of", "")
        if (
            item
            and row.kind == RowKind.COMPONENT
            and row.is_live
            and row.cells.get("accuracy")
            and name in item.quantities
        ):
            figures = assessment.calculation.items.get(row.item)
            found[row.key] = said_back.component(item, name, row.cells["accuracy"], figures.rows if figures else [])
    return found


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


def row_states(assessment: Assessment, rows: Collection[Row], *, whole: bool) -> dict[str, Any]:
    figures, problems = _figures(assessment), dict[str, list[Any]]()
    for finding in assessment.findings if whole else assessment.cell_findings:
        if finding.problem.severity != "deviation" or finding.row == HEADING:
            problems.setdefault(finding.row, []).append(_problem(finding))
    for key, said in _components(assessment, rows).items():
        figures[key] = {UNDERSTOOD: "" if said.fault else str(said.in_full)}
        if said.fault and all(problem["cell"] != "accuracy" for problem in problems.get(key, [])):
            problems.setdefault(key, []).append(_statement_problem(said.fault, said.choices))
    return {
        row.key: {
            "kind": row.kind,
            "item": row.item,
            "number": row.number,
            "cells": row.cells,
            "figures": figures.get(row.key, {}),
            "problems": problems.get(row.key, []),
        }
        for row in sorted(rows, key=lambda row: row.number)
    }


def whole_state(record: Record) -> dict[str, Any]:
    record.refresh_from_db(fields=["version"])  # Read first, so that the rows are never older than it.
    rows = list(record.rows.all())
    assessment = Assessment(record, rows)
    items: dict[str, Any] = {key: {"worst": [], "problems": []} for key in assessment.procedure.items}
    for key, figures in assessment.calculation.items.items():
        items[key]["worst"] = [str(line) for line in worst_points(figures)]
    for finding in assessment.findings:
        place = finding.problem.place
        if place[:1] == ("items",) and (not finding.row or finding.problem.severity == "deviation"):
            items[str(place[1])]["problems"].append(_problem(finding))
    return {
        "version": record.version,
        "rows": row_states(assessment, rows, whole=True),
        "items": items,
        "blockers": len(assessment.blockers),
    }
