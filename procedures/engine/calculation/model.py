"""An item's formulas as one measurement model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from procedures.engine import scale_differences
from procedures.engine.schema import Item
from procedures.metrology.budget import Input, Model
from procedures.metrology.conversion import kind_factor
from procedures.metrology.formulas.arithmetic import EXACT, Numbers
from procedures.metrology.formulas.formula import formula
from procedures.metrology.units import unit

Values = Mapping[str, Fraction | tuple[Fraction, ...]]


def needed_columns(item: Item) -> frozenset[str]:
    """The columns without which there is no figure."""
    names: set[str] = set()
    for step in item.steps.values():
        names.update(formula(step.formula).names)
    for term in item.budget:
        names.update(term.of, term.when, term.varies_with, (term.covers, term.relative_to))
        if term.has_resolution:
            names.add(term.resolution)
    needed = {name for name in item.cells if name in names}
    # A choice is needed for the values that it brings, such as a metal's temperature coefficient.
    for name, column in item.columns.items():
        for choice in column.choices.values():
            if not names.isdisjoint(choice.values):
                needed.add(name)
    return frozenset(needed)


def exact_steps(item: Item, given: Values) -> dict[str, Fraction]:
    """Every derived quantity and result, in coherent SI."""
    values: dict[str, Any] = dict(given)
    for name, step in scale_differences.aligned_formulas(item).items():
        values[name] = step.evaluate(values, EXACT)
    return {name: values[name] for name in item.steps}


def step_in_si(item: Item, name: str, symbol: str) -> Fraction:
    """What a step of one `symbol` adds to the value of a quantity."""
    step_unit = unit(symbol)
    between_kinds = kind_factor(step_unit, unit(item.unit_of(name)))
    if between_kinds:
        return step_unit.factor * between_kinds
    return step_unit.factor


def _given_as_floats(item: Item, exact: Values) -> dict[str, float | tuple[float, ...]]:
    """The readings and constants, without what is calculated from them."""
    given: dict[str, float | tuple[float, ...]] = {}
    for name, value in exact.items():
        if name not in item.steps:
            given[name] = tuple(map(float, value)) if isinstance(value, tuple) else float(value)
    return given


def model_with_errors(item: Item, exact: Values, inputs: Sequence[Input]) -> Model:
    """The model with each input's error, in that input's own unit, added to the quantities it acts on."""
    given = _given_as_floats(item, exact)
    steps = scale_differences.aligned_formulas(item)
    # For each quantity, the index of every input that acts on it, and the factor from that input's unit.
    acting_on: dict[str, list[tuple[int, float]]] = {}
    for index, source in enumerate(inputs):
        for name in source.names:
            factor = float(step_in_si(item, name, source.unit))
            acting_on.setdefault(name, []).append((index, factor))
    result_scales = {}
    for name, result in item.results.items():
        if result.uncertainty:
            result_scales[name] = float(1 / unit(result.unit).factor)

    def model(errors: Sequence[Any], numbers: Numbers) -> Mapping[str, Any]:
        def with_errors(name: str, value: Any) -> Any:
            for index, factor in acting_on.get(name, ()):
                error = _scale(errors[index], factor)
                value = tuple(run + error for run in value) if isinstance(value, tuple) else value + error
            return value

        values = {name: with_errors(name, value) for name, value in given.items()}
        for name, step in steps.items():
            values[name] = with_errors(name, step.evaluate(values, numbers))
        return {name: _scale(values[name], scale) for name, scale in result_scales.items()}

    return model


def _scale(value: Any, factor: float) -> Any:
    """Multiplying by one would still build another uncertain number, or copy a whole array of trials."""
    return value if factor == 1 else value * factor
