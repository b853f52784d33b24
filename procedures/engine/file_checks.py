"""What a procedure's shape cannot show: unknown names, dimensions that disagree, terms that do not fit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from common.errors import Place, Refusal, Refusals, located, refuse, require_known
from common.text import Text, quoted
from procedures.engine import differences
from procedures.engine.file_statements import sample_point, statements_in
from procedures.engine.remembering import once_each
from procedures.engine.schema import CONDITIONS, BudgetTerm, Column, Derived, Item, Procedure, Result
from procedures.metrology import editions
from procedures.metrology.formulas.dimensions import dimension_of, is_per_run
from procedures.metrology.formulas.formula import RESERVED, formula
from procedures.metrology.formulas.kinds import check_kinds
from procedures.metrology.limits import limit
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.accuracy import Statement, statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm
from procedures.metrology.typed.readings import number, quantity, read
from procedures.metrology.typed.spans import span
from procedures.metrology.units import TEMPERATURE, Dimension, describe, unit

# One of a table's columns: error, U(error) or limit(error).
LAYOUT_ENTRY = re.compile(r"(?:(?P<part>U|limit)\()?(?P<name>\w+)\)?")
STATEMENT_KEYS = ("accuracy", "agree_within", "required")
# A row of a record document has these beside its cells, so no column may take their names.
_ROW_KEYS = ("stage", "repeatability", "standards", "deleted")
_KEYS_OF_EVERY_TERM = {"kind", "of", "title", "when"}
_KEYS_OF_KIND = {
    "scatter": {"averaged", "resolution", "varies_with", "agree_within"},
    "repeatability": {"averaged", "varies_with", "agree_within"},
    "resolution": {"resolution"},
    "standard": {"role", "covers", "thermocouple", "relative_to"},
    "limit": {"accuracy", "distribution"},
}

_DIMENSIONS_DISAGREE = Text(
    "量纲不一致：得到 {found}，需要 {wanted}。",
    "Dimensions disagree: this is in {found}, but {wanted} is needed.",
)
_NEAR_ROOM_MISUSED = Text(
    "near_room 用于单个温度读数，且应大于零。",
    "near_room is for one temperature, and must be above zero.",
)
_CHOICES_DIFFER = Text(
    "各选项须给出名称和量纲相同的值。",
    "Every choice must give the same values, in the same dimensions.",
)
_KEY_OF_OTHER_KIND = Text("{kind} 分量不使用此键。", "A {kind} term does not take this key.")
_NAME_TAKEN = Text("名称 {name} 重复或为保留字。", "The name {name} is used twice, or is reserved.")
_RUNS_NOT_REDUCED = Text(
    "公式须用 mean、max、min 或 sum 合成为一个值。",
    "Reduce the runs to one value with mean, max, min or sum.",
)
_VERDICT_UNPAIRED = Text(
    "verdict 与 process_analysis 须同时使用。", 'A verdict goes with document = "process_analysis".'
)


def require_dimension(dimension: Dimension, wanted: Dimension) -> None:
    if dimension != wanted:
        raise Refusal(_DIMENSIONS_DISAGREE.format(found=describe(dimension), wanted=describe(wanted)))


def dimension_of_quantity(item: Item, name: str) -> Dimension:
    return unit(item.unit_of(name)).dimension


def statement_terms_at(stated: Statement, point: MeasuringPoint) -> Sequence[StatementTerm]:
    """Raises `Ambiguous` where their meaning there must be asked, which the first release never did."""
    if not editions.is_current():
        return stated.terms
    return [term for terms in stated.settled(point) for term in terms]


def check_condition(typed: str, symbol: str) -> None:
    if typed:
        require_dimension(span(typed, symbol).dimension, unit(symbol).dimension)


def _dimension_of_range(typed: str, symbol: str) -> Dimension:
    try:
        return span(typed, symbol).dimension
    except Refusal:
        return unit(symbol).dimension


def check_reference_limit(typed: str, symbol: str) -> None:
    try:
        limit(typed, symbol)
    except Refusal:
        # If it is of another quantity, that is the plainer thing to say.
        require_dimension(_dimension_of_range(typed, symbol), unit(symbol).dimension)
        raise


def _check_near_room(column: Column) -> None:
    symbol = column.unit or ""
    require_dimension(unit(symbol).dimension, TEMPERATURE)
    if column.is_list or read(column.near_room, symbol, difference=True).value <= 0:
        raise Refusal(_NEAR_ROOM_MISUSED)


def _check_choices(column: Column) -> None:
    dimensions_by_choice = []
    for choice in column.choices.values():
        dimensions_by_choice.append({name: quantity(typed).dimension for name, typed in choice.values.items()})
    if any(dimensions != dimensions_by_choice[0] for dimensions in dimensions_by_choice):
        raise Refusal(_CHOICES_DIFFER)


def check_column(column: Column) -> None:
    if column.unit is not None:
        with located("unit"):
            unit(column.unit)
            if column.choices:
                raise refuse("一列不能既有单位又有选项。", "A column has a unit or choices, not both.")
    elif column.is_list:
        raise refuse("多个读数的列需要单位。", "A column of several readings needs a unit.")
    with located("default"):
        if column.default and column.choices:
            require_known(column.default, column.choices)
        elif column.default and column.unit is not None:
            read(column.default, column.unit)
    with located("near_room"):
        if column.near_room:
            _check_near_room(column)
    with located("choices"):
        _check_choices(column)


def _columns_of_one_number(item: Item) -> list[str]:
    return [name for name, column in item.columns.items() if column.unit is not None and not column.is_list]


def _columns_with_choices(item: Item) -> list[str]:
    return [name for name, column in item.columns.items() if column.choices]


def _quantities_of_one_value(item: Item) -> list[str]:
    names = []
    for name, definition in item.quantities.items():
        has_runs = isinstance(definition, Column) and definition.is_list
        if not has_runs:
            names.append(name)
    return names


def check_points(item: Item) -> None:
    points = item.points
    if points.column or points.of_range or points.values:
        with located("column"):
            require_known(points.column, _columns_of_one_number(item))
    for typed in points.values:
        read(typed, item.unit_of(points.column))
    for typed in points.of_range:
        number(typed)
        require_known("range", item.columns)
        require_dimension(dimension_of_quantity(item, "range"), dimension_of_quantity(item, points.column))


def _check_term_keys(term: BudgetTerm) -> None:
    foreign_keys = term.model_fields_set - _KEYS_OF_EVERY_TERM - _KEYS_OF_KIND[term.kind]
    if foreign_keys:
        raise Refusal(_KEY_OF_OTHER_KIND.format(kind=term.kind), (min(foreign_keys),))


def _check_term_quantities(item: Item, term: BudgetTerm) -> None:
    for name in term.of:
        require_known(name, item.quantities)
        require_dimension(dimension_of_quantity(item, name), dimension_of_quantity(item, term.of[0]))
    if term.has_series and len(term.of) > 1:
        raise refuse("每个量的重复性应单列一项。", "Give each quantity's repeatability a term of its own.")


def _check_standard_term(procedure: Procedure, item: Item, term: BudgetTerm) -> None:
    with located("role"):
        require_known(term.role, procedure.standards)
    if term.covers:
        with located("covers"):
            require_known(term.covers, _quantities_of_one_value(item))
    if term.relative_to:
        with located("relative_to"):
            require_known(term.relative_to, _quantities_of_one_value(item))
    if term.thermocouple:
        with located("thermocouple"):
            require_known(term.thermocouple, _columns_with_choices(item))
            require_dimension(dimension_of_quantity(item, term.of[0]), TEMPERATURE)


def _check_limit_term(item: Item, term: BudgetTerm) -> None:
    if term.title is None:
        raise refuse("缺少此项。", "This key is missing.", at=("title",))
    name = term.of[0]
    with located("accuracy"):
        stated = statement(term.accuracy)
        for part in statement_terms_at(stated, sample_point(item, name)):
            if part.of == "fixed":
                require_dimension(part.dimension, dimension_of_quantity(item, name))
        if term.distribution == "normal" and stated.k is None:
            raise refuse("正态分布须写作 U=… (k=…)。", "Write a normal term as U=… (k=…).")


def check_budget_term(procedure: Procedure, item: Item, term: BudgetTerm) -> None:
    _check_term_keys(term)
    with located("of"):
        _check_term_quantities(item, term)
    with located("when"):
        for name, choice in term.when.items():
            require_known(name, _columns_with_choices(item))
            require_known(choice, item.columns[name].choices)
    if term.has_resolution:
        with located("resolution"):
            require_known(term.resolution, _quantities_of_one_value(item))
            require_dimension(dimension_of_quantity(item, term.resolution), dimension_of_quantity(item, term.of[0]))
    with located("varies_with"):
        for name in term.varies_with:
            columns = [single for single in _quantities_of_one_value(item) if single in item.columns]
            require_known(name, columns)
            require_known(term.of[0], columns)
    with located("agree_within"):
        if term.agree_within:
            statement(term.agree_within)
    if term.kind == "standard":
        _check_standard_term(procedure, item, term)
    if term.kind == "limit":
        _check_limit_term(item, term)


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
            differences.formulas(item)  # It refuses scales that cannot be brought together.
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


def faults(procedure: Procedure) -> list[Refusal]:
    review = _Review(procedure)
    review.run()
    return review.faults


@once_each
def outdated(procedure: Procedure) -> list[Refusal]:
    """In a file that an earlier release took, what no longer holds. Its statements are asked about where they apply."""
    return [fault for fault in faults(procedure) if fault.place[-1] not in STATEMENT_KEYS]


def check(procedure: Procedure) -> None:
    refusals = faults(procedure)
    if refusals:
        raise Refusals(refusals)
