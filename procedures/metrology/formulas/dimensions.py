"""Dimensional analysis of a formula, so that volts minus amperes fails before any reading is taken."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from common.errors import refuse
from procedures.metrology.formulas.arithmetic import EXACT
from procedures.metrology.formulas.formula import SUMMARIES, Formula, Node
from procedures.metrology.units import NUMBER, Dimension, describe, multiply


def _is_constant(node: Node) -> bool:
    return node.kind != "name" and all(map(_is_constant, node.operands))


def _same(dimensions: list[Dimension], operation: str) -> Dimension:
    for other in dimensions[1:]:
        if other != dimensions[0]:
            raise refuse(
                "量纲不一致：“{operation}” 连接了 {a} 和 {b}。",
                'Dimensions disagree: "{operation}" joins {a} and {b}.',
                operation=operation,
                a=describe(dimensions[0]),
                b=describe(other),
            )
    return dimensions[0]


def dimension_of(node: Node, names: Mapping[str, Dimension]) -> Dimension:
    if node.kind == "name":
        return names[node.text]
    operands = [dimension_of(operand, names) for operand in node.operands]
    if node.kind in ("+", "-", "neg", "abs", *SUMMARIES):
        return _same(operands, node.kind)
    if node.kind in ("*", "/"):
        return multiply(operands[0], operands[1], 1 if node.kind == "*" else -1)
    if node.kind == "sqrt":
        return multiply(NUMBER, operands[0], Fraction(1, 2))
    if node.kind == "**" and _is_constant(node.operands[1]):
        exponent = Formula("**", node.operands[1], frozenset()).evaluate({}, EXACT)
        return multiply(NUMBER, operands[0], exponent)
    return _same([NUMBER, *operands], node.kind)


def is_per_run(node: Node, lists: set[str]) -> bool:
    """Whether the formula still holds one value per run, with no mean or other summary around it."""
    if node.kind == "name":
        return node.text in lists
    return node.kind not in SUMMARIES and any(is_per_run(operand, lists) for operand in node.operands)
