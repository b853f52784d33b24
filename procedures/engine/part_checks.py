"""Checks of one column, limit or budget term of a procedure file, each refusing at its first fault."""

from __future__ import annotations

from collections.abc import Sequence

from common.errors import Refusal, located, refuse, require_known
from common.text import Text
from procedures.engine.file_statements import sample_point
from procedures.engine.schema import BudgetTerm, Column, Item, Procedure
from procedures.metrology import editions
from procedures.metrology.limits import limit
from procedures.metrology.statements.accuracy import Statement, statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm
from procedures.metrology.typed.readings import number, quantity, read
from procedures.metrology.typed.spans import span
from procedures.metrology.units import TEMPERATURE, Dimension, describe_dimension, unit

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


def require_dimension(dimension: Dimension, wanted: Dimension) -> None:
    if dimension != wanted:
        raise Refusal(
            _DIMENSIONS_DISAGREE.format(found=describe_dimension(dimension), wanted=describe_dimension(wanted))
        )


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
