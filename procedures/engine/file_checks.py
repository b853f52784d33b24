"""What a procedure's shape cannot show: unknown names, dimensions that disagree, terms that do not fit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from common.errors import Place, Refusal, Refusals, located, refuse, require_known
from common.text import Text, quoted
from procedures.engine import scale_differences
from procedures.engine.file_statements import statements_in
from procedures.engine.part_checks import (
    check_budget_term,
    check_column,
    check_condition,
    check_points,
    check_reference_limit,
    dimension_of_quantity,
    require_dimension,
    statement_terms_at,
)
from procedures.engine.remembering import once_each
from procedures.engine.schema import CONDITIONS, Column, Derived, Item, Procedure, Result
from procedures.metrology.formulas.dimensions import dimension_of, is_per_run
from procedures.metrology.formulas.formula import RESERVED, formula
from procedures.metrology.formulas.kinds import check_kinds
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.typed.readings import quantity
from procedures.metrology.units import Dimension, unit

# One of a table's columns: error, U(error) or limit(error).
LAYOUT_ENTRY = re.compile(r"(?:(?P<part>U|limit)\()?(?P<name>\w+)\)?")
STATEMENT_KEYS = ("accuracy", "agree_within", "required")
# A row of a record document has these beside its cells, so no column may take their names.
_ROW_KEYS = ("stage", "repeatability", "standards", "deleted")

_NAME_TAKEN = Text("名称 {name} 重复或为保留字。", "The name {name} is used twice, or is reserved.")
_RUNS_NOT_REDUCED = Text(
    "公式须用 mean、max、min 或 sum 合成为一个值。",
    "Reduce the runs to one value with mean, max, min or sum.",
)
_VERDICT_UNPAIRED = Text(
    "verdict 与 process_analysis 须同时使用。", 'A verdict goes with document = "process_analysis".'
)


def _check_heading_field(field: Column) -> None:
    check_column(field)
    if field.is_list:
        raise refuse("表头字段只能有一个值。", "A heading field holds one value.")
    if field.near_room:
        raise refuse("表头字段不使用此键。", "A heading field does not take this key.", at=("near_room",))


def _declared_names(item: Item) -> list[str]:
    """Each as often as it is declared. A column's choices all give the same names, so only its first counts."""
    names = [*item.cells, *item.constants]
    for column in item.columns.values():
        choices = list(column.choices.values())
        if choices:
            names += choices[0].values
    return [*names, *item.derived, *item.results]


def _dimensions_of_inputs(item: Item) -> dict[str, Dimension]:
    dimensions = {}
    for name, column in item.cells.items():
        if column.unit is not None:
            dimensions[name] = unit(column.unit).dimension
    for values in [item.constants, *item.choice_values]:
        for name, typed in values.items():
            dimensions[name] = quantity(typed).dimension
    return dimensions


def _check_formula(item: Item, step: Derived, dimensions: dict[str, Dimension]) -> None:
    parsed = formula(step.formula)
    for name in sorted(parsed.names):
        require_known(name, dimensions)
    require_dimension(dimension_of(parsed.root, dimensions), unit(step.unit).dimension)
    columns_of_runs = {name for name, column in item.columns.items() if column.is_list}
    if is_per_run(parsed.root, columns_of_runs):
        raise Refusal(_RUNS_NOT_REDUCED)


def _check_layout_entry(item: Item, entry: str) -> None:
    match = LAYOUT_ENTRY.fullmatch(entry)
    name = match["name"] if match else entry
    if match and match["part"]:  # Only a result has a U or a limit.
        require_known(name, item.results)
    else:
        require_known(name, [*item.cells, *item.steps])


def _place_of_step(key: str, item: Item, name: str) -> Place:
    section = "results" if name in item.results else "derived"
    return "items", key, section, name


class _Review:
    """Gathers every fault of a file, so that they can be mended in one pass."""

    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self.faults: list[Refusal] = []

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """A refusal ends the block and is noted at this place, and the review goes on."""
        try:
            with located(*place):
                yield
        except Refusal as fault:
            self.faults.append(fault)

    def run(self) -> None:
        procedure = self.procedure
        for name, column in CONDITIONS.items():
            with self.at("conditions", name):
                check_condition(getattr(procedure.conditions, name), column.unit or "")
        for name, role in procedure.standards.items():
            with self.at("standards", name, "required"):
                if role.required:
                    statement(role.required)
        for name, field in procedure.fields.items():
            with self.at("fields", name):
                _check_heading_field(field)
        for key, item in procedure.items.items():
            self.check_item(key, item)
        with self.at("verdict"):
            self.check_verdict()

    def check_item(self, key: str, item: Item) -> None:
        earlier_faults = len(self.faults)
        for stage in (self.check_inputs, self.check_formulas, self.check_uses, self.check_ambiguities):
            stage(key, item)
            if len(self.faults) > earlier_faults:
                return  # Each stage leans on the one before.

    def check_inputs(self, key: str, item: Item) -> None:
        for name, times_declared in Counter(_declared_names(item)).items():
            with self.at("items", key):
                if times_declared > 1 or name in RESERVED or name in _ROW_KEYS:
                    raise Refusal(_NAME_TAKEN.format(name=quoted(name)))
        for name, column in item.columns.items():
            with self.at("items", key, "columns", name):
                check_column(column)
                if name in ("range", "range_min") and (column.unit is None or column.is_list):
                    raise refuse("测量范围应为带单位的单个数。", "A range is one number with a unit.")
        for name, typed in item.constants.items():
            with self.at("items", key, "constants", name):
                quantity(typed)

    def check_formulas(self, key: str, item: Item) -> None:
        # Each step is added in its turn, so a formula can use only those before it.
        dimensions = _dimensions_of_inputs(item)
        for name, step in item.steps.items():
            place = _place_of_step(key, item, name)
            with self.at(*place, "unit"):
                dimension = unit(step.unit).dimension
                with self.at(*place, "formula"):
                    _check_formula(item, step, dimensions)
                dimensions[name] = dimension
            has_sound_unit = name in dimensions
            if isinstance(step, Result) and step.reference_limit and has_sound_unit:
                with self.at(*place, "reference_limit"):
                    check_reference_limit(step.reference_limit, step.unit)

    def check_uses(self, key: str, item: Item) -> None:
        """All that uses the item's quantities: its results, points, budget and tables."""
        with self.at("items", key, "results"):
            if not item.main_result:
                raise refuse("至少一个结果须有不确定度。", "At least one result must have an uncertainty.")
        with self.at("items", key):
            scale_differences.aligned_formulas(item)  # It refuses scales that cannot be brought together.
        self.check_unit_kinds(key, item)
        with self.at("items", key, "group_by"):
            if item.group_by:
                require_known(item.group_by, [name for name, column in item.columns.items() if not column.is_list])
        with self.at("items", key, "point"):
            if item.point:
                require_known(item.point, item.quantities)
        with self.at("items", key, "points"):
            check_points(item)
        for index, term in enumerate(item.budget):
            with self.at("items", key, "budget", index):
                check_budget_term(self.procedure, item, term)
        for layout in ("certificate_columns", "record_columns"):
            for entry in getattr(item, layout):
                with self.at("items", key, layout):
                    _check_layout_entry(item, entry)

    def check_unit_kinds(self, key: str, item: Item) -> None:
        units = {}
        for name, typed in item.constants.items():
            constant = quantity(typed)
            if constant.unit:
                units[name] = constant.unit
        for name in item.quantities:
            units[name] = unit(item.unit_of(name))
        for name, step in item.steps.items():
            with self.at(*_place_of_step(key, item, name), "formula"):
                check_kinds(formula(step.formula).root, units, unit(step.unit))

    def check_ambiguities(self, key: str, item: Item) -> None:
        """A statement that could mean two things of the quantity that it is used on."""
        for stated in statements_in(self.procedure, key):
            try:
                statement_terms_at(statement(stated.typed), replace(stated.sample, class_of="range"))
            except Ambiguous as question:
                question.place = stated.place
                if all(fault.place != stated.place for fault in self.faults):
                    self.faults.append(question)
            except Refusal:
                continue  # It is reported at its key, or it depends on the standard that is chosen.

    def check_verdict(self) -> None:
        procedure = self.procedure
        verdict = procedure.verdict
        has_verdict = verdict is not None
        needs_verdict = procedure.document == "process_analysis"
        if has_verdict != needs_verdict:
            raise Refusal(_VERDICT_UNPAIRED)
        if verdict is None or self.faults:
            return
        require_known(verdict.item, procedure.items)
        require_known(verdict.allowed, [name for name, field in procedure.fields.items() if field.unit is not None])
        item = procedure.items[verdict.item]
        allowed = procedure.fields[verdict.allowed]
        require_dimension(unit(allowed.unit or "").dimension, dimension_of_quantity(item, item.main_result))


def find_faults(procedure: Procedure) -> list[Refusal]:
    review = _Review(procedure)
    review.run()
    return review.faults


@once_each
def faults_in_published_file(procedure: Procedure) -> list[Refusal]:
    """In a file that an earlier release took, what no longer holds. Its statements are asked about where they apply."""
    return [fault for fault in find_faults(procedure) if fault.place[-1] not in STATEMENT_KEYS]


def check(procedure: Procedure) -> None:
    refusals = find_faults(procedure)
    if refusals:
        raise Refusals(refusals)
