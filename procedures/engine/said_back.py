"""How the statements of a CMC, an added component and a procedure file are understood."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from common.errors import Refusal, path
from procedures.engine import file_checks, loader
from procedures.engine.calculation.budget_terms.standards import limit_point
from procedures.engine.calculation.claims import read_span
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.calculation.record import calculate
from procedures.engine.file_statements import Stated, one_of, sample_point, statements_in
from procedures.engine.schema import Item, Procedure
from procedures.engine.worked_examples import document_of
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.understanding import Understanding, ends_of, understand

# Of a file's statements that are written alike, so many are tried to find the one at a key.
MAX_ALIKE = 20


def capability_ends(item: Item, typed_range: str) -> list[MeasuringPoint]:
    ends = ends_of(read_span(typed_range, item.unit_of(item.point_name)))
    result = one_of(item, item.main_result)
    if result.dimension == ends[0].value.dimension:
        return ends
    return [replace(end, value=result, covered=end.value) for end in ends]


def capability(item: Item, typed_range: str, uncertainty: str) -> Understanding:
    try:
        ends = capability_ends(item, typed_range)
    except Refusal:  # The range's own field says what is wrong with it.
        return understand(uncertainty, [sample_point(item, item.main_result)], sized=False)
    # A share of a result that is not the point has no size until there is a result.
    return understand(uncertainty, ends, sized=ends[0].covered is None or _is_constant(uncertainty, ends[0]))


def _is_constant(typed: str, point: MeasuringPoint) -> bool:
    twice = replace(point, value=replace(point.value, value=point.value.value * 2))
    return understand(typed, [point]).sizes == understand(typed, [twice]).sizes


def row_ends(item: Item, name: str, rows: Sequence[RowFigures], *, on_range: bool = True) -> list[MeasuringPoint]:
    """The ends of the instrument's range where the quantity lies on it, else its lowest and highest row."""
    points = [limit_point(item, row, (name,)) for row in rows if name in row.values]
    if not points:
        return []
    ends = [min(points, key=lambda point: point.value.value), max(points, key=lambda point: point.value.value)]
    bottom = ends[0].extent
    top = ends[1].extent
    if on_range and bottom and top and name in item.columns and top.unit == ends[1].value.unit:
        return [replace(ends[0], value=bottom.quantity(bottom.low)), replace(ends[1], value=top.quantity(top.high))]
    return ends


def component(item: Item, name: str, typed: str, rows: Sequence[RowFigures]) -> Understanding:
    ends = row_ends(item, name, rows)
    return understand(typed, ends) if ends else understand(typed, [sample_point(item, name)], sized=False)


@dataclass(frozen=True)
class InFile:
    key: str
    typed: str
    understanding: Understanding
    # Which of the file's quoted texts like it this is, counted from 0; None where that cannot be told.
    occurrence: int | None = None


def example_rows(procedure: Procedure) -> dict[str, list[RowFigures]]:
    rows: dict[str, list[RowFigures]] = {key: [] for key in procedure.items}
    for example in procedure.examples:
        try:
            calculation = calculate(procedure, document_of(procedure, example))
        except Refusal:
            continue
        for key, figures in calculation.items.items():
            rows[key] += figures.rows
    return rows


def in_procedure(stated: Stated, rows: Sequence[RowFigures]) -> Understanding:
    if not stated.is_requirement:
        return component(stated.item, stated.name, stated.typed, rows)
    # A requirement's range and class are those of whichever standard is chosen.
    sample = replace(stated.sample, class_of="range")
    ends = [replace(sample, value=end.value) for end in row_ends(stated.item, stated.name, rows)]
    sized = understand(stated.typed, ends) if ends and not stated.covers else None
    return sized if sized and not sized.fault else understand(stated.typed, [sample], sized=False)


def _occurrence(source: str, stated: Stated) -> int | None:
    quoted = list(re.finditer(rf"""(["']){re.escape(stated.typed)}\1""", source))
    for number, match in enumerate(quoted[:MAX_ALIKE]):
        try:
            marked = loader.shape(f'{source[: match.start()]}"?"{source[match.end() :]}')
        except Refusal:
            continue
        if any(one.place == stated.place and one.typed == "?" for one in statements_in(marked, stated.key)):
            return number
    return None


def in_file(source: str) -> list[InFile]:
    """Nothing until the file is sound but for its ambiguities."""
    try:
        procedure = loader.shape(source)
    except Refusal:
        return []
    faults = file_checks.faults(procedure)
    if not all(isinstance(fault, Ambiguous) and fault.place[-1] in file_checks.STATEMENT_KEYS for fault in faults):
        return []
    rows = example_rows(procedure)
    found = {}
    for key in procedure.items:
        for stated in statements_in(procedure, key):
            understanding = in_procedure(stated, rows[key])
            if stated.place not in found or understanding.fault:
                occurrence = _occurrence(source, stated) if understanding.choices else None
                found[stated.place] = InFile(path(stated.place), stated.typed, understanding, occurrence)
    return list(found.values())
