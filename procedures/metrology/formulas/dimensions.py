"""Dimensional analysis of a formula, so that volts minus amperes fails before any reading is taken."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from common.errors import Refusal
from common.text import Text
from procedures.metrology.formulas.arithmetic import EXACT
from procedures.metrology.formulas.formula import KEEPING_THE_UNIT, SUMMARIES, Formula, Node
from procedures.metrology.units import NUMBER, Dimension, describe_dimension, multiply_dimensions

_DISAGREE = Text(
    "量纲不一致：“{operation}” 连接了 {a} 和 {b}。", 'Dimensions disagree: "{operation}" joins {a} and {b}.'
)


def _is_constant(node: Node) -> bool:
    return node.kind != "name" and all(_is_constant(operand) for operand in node.operands)


def _common_dimension(dimensions: list[Dimension], operation: str) -> Dimension:
    first = dimensions[0]
    for other in dimensions:
        if other != first:
            raise Refusal(
                _DISAGREE.format(operation=operation, a=describe_dimension(first), b=describe_dimension(other))
            )
    return first


def dimension_of(node: Node, names: Mapping[str, Dimension]) -> Dimension:
    if node.kind == "name":
        return names[node.text]
    dimensions = [dimension_of(operand, names) for operand in node.operands]
    if node.kind in KEEPING_THE_UNIT:
        return _common_dimension(dimensions, node.kind)
    if node.kind in ("*", "/"):
        left, right = dimensions
        return multiply_dimensions(left, right, 1 if node.kind == "*" else -1)
    if node.kind == "sqrt":
        return multiply_dimensions(NUMBER, dimensions[0], Fraction(1, 2))
    if node.kind == "**":
        _, exponent = node.operands
        if _is_constant(exponent):
            power = Formula("**", exponent, frozenset()).evaluate({}, EXACT)
            return multiply_dimensions(NUMBER, dimensions[0], power)
    # All else takes pure numbers, and gives one.
    return _common_dimension([NUMBER, *dimensions], node.kind)


def is_per_run(node: Node, lists: set[str]) -> bool:
    """Whether the formula still holds one value per run, with no mean or other summary around it."""
    if node.kind == "name":
        return node.text in lists
    return node.kind not in SUMMARIES and any(is_per_run(operand, lists) for operand in node.operands)
