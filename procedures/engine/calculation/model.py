"""An item's formulas as one measurement model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from procedures.engine import differences
from procedures.engine.schema import Item
from procedures.metrology.budget import Input, Model
from procedures.metrology.conversion import kind_factor
from procedures.metrology.formulas.arithmetic import EXACT, Numbers
from procedures.metrology.formulas.formula import formula
from procedures.metrology.units import unit

Values = Mapping[str, Fraction | tuple[Fraction, ...]]


def needed_columns(item: Item) -> frozenset[str]:
    """The columns without which there is no figure."""
    names = {name for step in item.steps.values() for name in formula(step.formula).names}
    for term in item.budget:
        names |= {*term.of, *term.when, *term.varies_with, term.covers, term.relative_to}
        names |= {term.resolution} if term.has_resolution else set()
    choosing = {n for n, column in item.columns.items() for one in column.choices.values() if names & one.values.keys()}
    return frozenset((names | choosing) & item.cells.keys())


def exact_steps(item: Item, given: Values) -> dict[str, Fraction]:
    values: dict[str, Any] = dict(given)
    for name, step in differences.formulas(item).items():
        values[name] = step.evaluate(values, EXACT)
    return {name: values[name] for name in item.steps}


def step_on(item: Item, name: str, symbol: str) -> Fraction:
    """What a step of one `symbol` adds to the value of a quantity."""
    own = unit(symbol)
    return own.factor * (kind_factor(own, unit(item.unit_of(name))) or 1)


def disturbed(item: Item, exact: Values, inputs: Sequence[Input]) -> Model:
    """The model with each input's error, in that input's own unit, added to the quantities it acts on."""
    given = {
        name: tuple(map(float, value)) if isinstance(value, tuple) else float(value)
        for name, value in exact.items()
        if name not in item.steps
    }
    acting: dict[str, list[tuple[int, float]]] = {}
    for index, source in enumerate(inputs):
        for name in source.names:
            acting.setdefault(name, []).append((index, float(step_on(item, name, source.unit))))
    steps = differences.formulas(item)
    to_results = {name: float(1 / unit(r.unit).factor) for name, r in item.results.items() if r.uncertainty}

    def model(errors: Sequence[Any], numbers: Numbers) -> Mapping[str, Any]:
        def with_errors(name: str, value: Any) -> Any:
            for index, factor in acting.get(name, ()):
                error = errors[index] if factor == 1 else errors[index] * factor
                value = tuple(run + error for run in value) if isinstance(value, tuple) else value + error
            return value

        values = {name: with_errors(name, value) for name, value in given.items()}
        for name, step in steps.items():
            values[name] = with_errors(name, step.evaluate(values, numbers))
        return {name: values[name] if scale == 1 else values[name] * scale for name, scale in to_results.items()}

    return model
