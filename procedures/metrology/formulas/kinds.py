"""What a dimension cannot keep apart in a formula: rad/s from Hz, an angle from a ratio, mol/mol from g/g."""

from __future__ import annotations

from collections.abc import Mapping

from common.errors import refuse
from procedures.metrology.conversion import kind_factor
from procedures.metrology.formulas.formula import SUMMARIES, Node
from procedures.metrology.units import LEVEL, NUMBER, RADIAN, Unit, unit

# A sum divided by a whole number up to this is a mean.
_MOST_AVERAGED = 12


def _stands_for_radians(own: Unit) -> bool:
    """A plain number does, and so does a slope in mm/m."""
    return own.symbol in ("", "1") or own.quotient_of == unit("m").dimension


def _check_alike(one: Unit, other: Unit) -> None:
    if one.dimension == LEVEL or kind_factor(one, other) is not None:
        return
    if one.dimension == NUMBER and all(own.kind == RADIAN or _stands_for_radians(own) for own in (one, other)):
        return
    raise refuse(
        "{a} 与 {b} 不是同一种量。请统一单位，或在公式中写出换算。",
        "{a} and {b} are different kinds of quantity. Use one unit, or write the conversion into the formula.",
        a=one.symbol or "1",
        b=other.symbol or "1",
    )


def _is_mean(node: Node) -> bool:
    return node.kind == "/" and node.operands[1].value in range(1, _MOST_AVERAGED + 1)


def _unit_of(node: Node, names: Mapping[str, Unit]) -> Unit | None:
    """None for a product or a function, which may be a conversion."""
    if node.kind == "name":
        return names.get(node.text)
    operands = [_unit_of(operand, names) for operand in node.operands]
    if _is_mean(node):
        return operands[0]
    if node.kind not in ("+", "-", "neg", "abs", *SUMMARIES):
        return None
    known = [own for own in operands if own]
    leading = max(known, key=lambda own: bool(own.kind), default=None)
    for own in known:
        _check_alike(leading or own, own)
    return leading


def check_kinds(root: Node, names: Mapping[str, Unit], wanted: Unit) -> None:
    """Of a formula whose dimensions agree."""
    if found := _unit_of(root, names):
        _check_alike(found, wanted)
