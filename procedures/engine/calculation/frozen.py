"""Recalculating a frozen record, with the notation that it was issued under."""

from __future__ import annotations

from collections.abc import MutableMapping
from fractions import Fraction
from typing import Any

from procedures.engine.calculation import record
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.figures import Calculation, ItemFigures
from procedures.engine.schema import Procedure
from procedures.metrology import released
from procedures.metrology.units import unit


def _rescale(values: MutableMapping[str, Any], scales: dict[str, Fraction]) -> None:
    for name, scale in scales.items():
        if name in values:
            value = values[name]
            values[name] = tuple(run * scale for run in value) if isinstance(value, tuple) else value * scale


def _to_todays_factors(figures: ItemFigures) -> None:
    """Pages divide a value by its unit's factor, and those of ℉ and pH are no longer what they were."""
    scales = {}
    for name in figures.item.quantities:
        symbol = figures.item.unit_of(name)
        scales[name] = unit(symbol).factor / released.unit(symbol).factor
    for row in figures.rows:
        _rescale(row.values, scales)
        for series in row.series:
            for repeat in series.repeats:
                _rescale(repeat.steps, scales)


def calculate(procedure: Procedure, document: RecordDocument) -> Calculation:
    """As `record.calculate`, for a document that may name an earlier notation."""
    if document.notation != released.EDITION:
        return record.calculate(procedure, document)
    with released.notation():
        calculation = record.calculate(procedure, document)
    for figures in calculation.items.values():
        _to_todays_factors(figures)
    return calculation
