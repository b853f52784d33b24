"""What a certificate may claim: no U below the lab's capability, and conformity only on request."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from common.errors import refuse
from common.text import quoted
from procedures.engine.calculation.budget_terms.standards import quantity
from procedures.engine.calculation.document import CapabilityData, ConformityData
from procedures.engine.calculation.figures import Problems, RowFigures
from procedures.engine.calculation.model import disturbed
from procedures.engine.differences import is_difference
from procedures.engine.schema import Item
from procedures.metrology import editions
from procedures.metrology.budget import Input, propagate
from procedures.metrology.conformity import outcome_of
from procedures.metrology.limits import Limit, limit
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.typed.spans import Span, span
from procedures.metrology.units import Quantity, unit


def read_span(typed: str, symbol: str) -> Span:
    extent = span(typed, symbol)
    if extent.dimension != unit(symbol).dimension:
        raise refuse(
            "{typed} 不是以 {unit} 表示的量。", "{typed} is not a quantity in {unit}.", typed=quoted(typed), unit=symbol
        )
    return extent


def least_uncertainty(capability: CapabilityData, item: Item, at: Quantity, result: Quantity) -> float:
    """The CMC as a standard uncertainty, in the unit of the item's main result."""
    stated, extent = statement(capability.uncertainty), read_span(capability.range, item.unit_of(item.point_name))
    if stated.k is None:
        raise refuse("CMC 应写作 U=… (k=2) 或 Urel=… (k=2)。", "Write a CMC as U=… (k=2) or Urel=… (k=2).")
    value = at if at.dimension == result.dimension else result
    size = stated.size(MeasuringPoint(value, covered=at, full_scale=extent.quantity(extent.full_scale), extent=extent))
    return float(size / stated.k / unit(item.unit_of(item.main_result)).factor)


def floors(item: Item, row: RowFigures, capabilities: Sequence[CapabilityData]) -> dict[str, float] | None:
    """The least standard uncertainty of each result; None outside the accredited scope."""
    if not capabilities or item.point_name not in row.values:
        return None
    at, main = quantity(item, row, item.point_name), item.main_result
    within = [one for one in capabilities if at.value in read_span(one.range, item.unit_of(item.point_name))]
    if not within:
        return None
    # Where ranges meet or overlap, the larger figure never claims too much.
    least = max(least_uncertainty(one, item, at, quantity(item, row, main)) for one in within)
    on_main = [Input((main,), item.unit_of(main), ())]
    carried = propagate(disturbed(item, row.values, on_main), on_main)
    return {name: abs(budget.sensitivities[0]) * least for name, budget in carried.items()}


def limit_on(item: Item, name: str, typed: str) -> Limit:
    """The first release read every limit as a difference."""
    difference = not editions.is_current() or is_difference(item, name) is not False
    return limit(typed, item.unit_of(name), difference=difference)


def judge(key: str, item: Item, row: RowFigures, conformity: ConformityData, problems: Problems) -> None:
    """Against the U that prints, so that a reader can repeat the decision."""
    for name, figure in row.results.items():
        result = item.results[name]
        typed = conformity.limits.get(f"{key}.{name}") or result.reference_limit
        if not typed or (result.uncertainty and figure.reported.U is None):
            continue
        with problems.catching("conformity", "limits", f"{key}.{name}"):
            expanded = Fraction(figure.reported.U or 0)
            applied = limit_on(item, name, typed)
            figure.outcome = outcome_of(conformity.rule, figure.value, expanded, applied)
            figure.limit = typed
            figure.of_magnitude = applied.of_magnitude
