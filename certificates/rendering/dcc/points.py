"""One point as a list of quantities: its reference value, indication, error and other results."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from certificates.rendering.dcc.elements import D, decision, is_number, listed, quantity, real, statement, words
from common.errors import Refusal
from common.text import Text
from procedures.engine.schema import STAGES
from procedures.metrology.conformity import OUTCOMES
from procedures.metrology.limits import limit
from procedures.metrology.rounding import brief
from records.report.sheet import PrintedComparison, PrintedFigure, PrintedItem, PrintedPoint, PrintedQuantity
from records.report.tables.items import with_unit

_REF_TYPES = {
    "error": "basic_measurementError",
    "relative_error": "lab_relativeError",
    "correction": "lab_correction",
    "relative_correction": "lab_relativeCorrection",
}


def _tolerances(figure: PrintedFigure, result: PrintedQuantity, is_signed: bool) -> Iterator[Any]:
    symbol = result.unit
    try:
        ends = limit(figure.limit, symbol, difference=result.is_difference)
    except Refusal:  # An earlier release read it; its words still stand.
        return
    # "≤ 5" bounds the magnitude, but -5 says nothing about a result that is never negative.
    lower_matters = not ends.of_magnitude or is_signed or Fraction(figure.value) < 0
    if ends.low is not None and lower_matters:
        yield quantity(Text("下限", "Lower limit"), real(brief(ends.low, 12), symbol), "basic_toleranceLimitLower")
    if ends.high is not None:
        yield quantity(Text("上限", "Upper limit"), real(brief(ends.high, 12), symbol), "basic_toleranceLimitUpper")


def _conformity(figure: PrintedFigure, result: PrintedQuantity, is_signed: bool) -> Any:
    outcome = next(text for name, text in OUTCOMES.items() if name == figure.outcome)
    more = decision(figure.outcome) + listed("data", _tolerances(figure, result, is_signed))
    applied = with_unit(figure.limit, result.unit)
    judged = statement(outcome, applied, more=more, tag="metaData", refType="basic_conformity")
    return D.measurementMetaData(judged)


def _result(item: PrintedItem, point: PrintedPoint, name: str, ref_type: str, is_signed: bool = False) -> Any:
    result = item.results[name]
    figure = point.figures[name]
    title = result.title + (" (%FS)" if result.unit == "%FS" else "")
    element = quantity(title, real(figure.value, result.unit, figure.U, figure.k, item.probability), ref_type)
    if figure.outcome:
        element.append(_conformity(figure, result, is_signed))
    return element


def _ref_type(comparison: PrintedComparison, name: str) -> str:
    meaning = comparison.results[name]
    stands_for_the_error = meaning == "relative_error" and "error" not in comparison.results.values()
    return "basic_measurementError lab_relativeError" if stands_for_the_error else _REF_TYPES[meaning]


def _compared(item: PrintedItem, point: PrintedPoint) -> Iterator[list[Any]]:
    for comparison, pair in zip(item.comparisons, point.compared, strict=True):
        reference = comparison.reference
        indication = comparison.indication
        yield [
            quantity(reference.title, real(pair.reference, reference.unit), "basic_referenceValue"),
            quantity(indication.title, real(pair.indication, indication.unit), "basic_measuredValue"),
            *(_result(item, point, name, _ref_type(comparison, name), is_signed=True) for name in comparison.results),
        ]


def _position(item: PrintedItem, point: PrintedPoint) -> list[Any]:
    """Where the point lies, unless one of its other quantities is that very one."""
    stated = [*item.results.values(), *(side for one in item.comparisons for side in (one.reference, one.indication))]
    is_stated = any((one.title, one.unit) == (item.point.title, item.point.unit) for one in stated)
    if is_stated or not is_number(point.at):
        return []
    return [quantity(item.point.title, real(point.at, item.point.unit), "lab_point")]


def _other_results(item: PrintedItem, point: PrintedPoint) -> Iterator[Any]:
    compared = {name for comparison in item.comparisons for name in comparison.results}
    for name in item.results:
        if name not in compared:
            yield _result(item, point, name, "basic_measuredValue" if name == item.measured else "lab_result")


def _stage(stage: str) -> Any:
    name = STAGES[stage]
    condition = D.influenceCondition(words("name", name), D.status(f"{stage}Adjustment"), D.data(words("text", name)))
    return D.influenceConditions(condition)


def point_lists(item: PrintedItem, point: PrintedPoint, *, states_stage: bool = False) -> Iterator[Any]:
    """One list, or one for each comparison where there are several, such as rising and falling."""
    groups = list(_compared(item, point)) or [[]]
    groups[0] += _other_results(item, point)
    for quantities in groups:
        element = D.list(*_position(item, point), *quantities)
        if item.group_title and point.group:
            element.insert(0, words("name", item.group_title + f" {point.group}"))
        if states_stage and point.stage:
            element.append(_stage(point.stage))
        if point.outside_scope:
            outside = Text("不在认可范围内", "Outside the accredited scope")
            scope = statement(Text("认可范围", "Accredited scope"), outside, tag="metaData")
            element.append(D.measurementMetaData(scope))
        yield element
