"""Formulas over quantities on different scales: ℃ with K, dBm with dBW, turns with radians.

Each value stays on its own unit's scale. Where a formula joins two scales, the conversion is written into it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from common.errors import refuse
from procedures.metrology.conversion import PI
from procedures.metrology.formulas.formula import Node
from procedures.metrology.units import ABSOLUTE_ZERO, LEVEL, LEVELS_OF, RADIAN, TEMPERATURE, TURN, Unit

_ANGLES = (TURN, RADIAN)
_WITH_PI = [factor for turn in (PI, 2 * PI, PI / 30) for factor in (turn, 1 / turn)]


@dataclass(frozen=True, slots=True)
class Standing:
    """How a value stands on its scale."""

    # 1 for a place on the scale, such as a temperature, and 0 for a difference. The sum of two places has 2.
    weight: Fraction = Fraction(0)
    zero: Fraction = Fraction(0)
    kind: str = ""
    # Its value, where that is the same on every row.
    constant: Fraction | None = None


def has_zero(own: Unit) -> bool:
    """Whether a place on its scale and a difference convert in different ways."""
    return own.dimension == TEMPERATURE or (own.dimension == LEVEL and own.kind in LEVELS_OF)


def standing_of(own: Unit, *, is_place: bool, constant: Fraction | None = None) -> Standing:
    kind = own.kind if own.kind in _ANGLES + LEVELS_OF else ""
    return Standing(Fraction(is_place and has_zero(own)), own.zero, kind, constant)


def _joined(operator: str, node: Node, amount: Fraction) -> Node:
    return Node(operator, (node, Node("number", text=str(amount), value=amount)))


def _onto(node: Node, own: Standing, wanted: Standing) -> Node:
    if own.weight and wanted.weight:
        if own.kind != wanted.kind:
            raise refuse("功率电平与电压电平不能混用。", "A level of power and a level of voltage do not mix.")
        if own.zero != wanted.zero:
            return _joined("+", node, own.weight * (own.zero - wanted.zero))
    if own.kind != wanted.kind and own.kind in _ANGLES and wanted.kind in _ANGLES:
        return _joined("*" if own.kind == TURN else "/", node, 2 * PI)
    return node


def _leading(standings: list[Standing]) -> Standing:
    """The operand onto whose scale the others are brought."""
    places = [one for one in standings if one.weight]
    angles = [one for one in standings if one.kind in _ANGLES]
    return (places or angles or standings)[0]


def _may_hold_pi(standing: Standing) -> bool:
    """A formula with 2π or 9.549 in it converts its own angles."""
    if standing.constant is None or standing.kind:
        return False
    return any(abs(standing.constant / factor - 1) < Fraction(1, 500) for factor in _WITH_PI)


@dataclass
class Alignment:
    """One pass over formulas, given how each name stands."""

    names: Mapping[str, Standing]
    # The weight of each finished sum, which for a sound formula is 0 or 1.
    sums: list[Fraction] = field(default_factory=list)
    # How often places and differences met in one mean, max or min.
    mixed: int = 0

    def step(self, root: Node, own: Unit) -> tuple[Node, Standing]:
        """A formula that gives its value on the scale of its own unit."""
        node, found = self._walk(root)
        wanted = standing_of(own, is_place=found.weight == 1)
        return _onto(node, found, wanted), wanted

    def weight(self, root: Node) -> Fraction:
        return self._walk(root)[1].weight

    def _walk(self, node: Node) -> tuple[Node, Standing]:
        if node.kind == "name":
            return node, self.names[node.text]
        if node.kind in ("number", "pi"):
            return node, Standing(constant=node.value if node.kind == "number" else PI)
        walked = [self._walk(operand) for operand in node.operands]
        nodes = [one for one, _ in walked]
        standings = [standing for _, standing in walked]
        if node.kind in ("+", "-", "mean", "max", "min", "sum"):
            return self._together(node.kind, nodes, standings)
        if node.kind in ("*", "/"):
            return self._product(node.kind, nodes, standings)
        return self._function(node.kind, nodes, standings)

    def _together(self, operator: str, nodes: list[Node], standings: list[Standing]) -> tuple[Node, Standing]:
        lead = _leading(standings)
        weights = [one.weight for one in standings]
        if operator == "+" and any(one.constant == -ABSOLUTE_ZERO for one in standings):
            # t + 273.15 K converts by itself.
            other = next((one for one in standings if one.constant != -ABSOLUTE_ZERO), lead)
            if other.weight and not other.zero:
                return Node(operator, tuple(nodes)), replace(other, zero=ABSOLUTE_ZERO, constant=None)
        if operator in ("+", "-"):
            weight = weights[0] + weights[1] if operator == "+" else weights[0] - weights[1]
        else:
            weight = sum(weights, Fraction(0)) if operator == "sum" else lead.weight
            self.mixed += operator != "sum" and len(set(weights)) > 1
        aligned = tuple(_onto(node, own, lead) for node, own in zip(nodes, standings, strict=True))
        return Node(operator, aligned), Standing(weight, lead.zero, lead.kind)

    def _product(self, operator: str, nodes: list[Node], standings: list[Standing]) -> tuple[Node, Standing]:
        left, right = standings
        node = Node(operator, tuple(nodes))
        if left.kind in _ANGLES and right.kind in _ANGLES:
            return Node(operator, (nodes[0], _onto(nodes[1], right, left) if operator == "/" else nodes[1])), Standing()
        if _may_hold_pi(left) or _may_hold_pi(right):
            self._finish(nodes, standings)
            return node, Standing(constant=PI if left.constant and right.constant else None)
        if nodes[1].kind == "number" and nodes[1].value:
            scale = nodes[1].value if operator == "*" else 1 / nodes[1].value
            return node, replace(left, weight=left.weight * scale, constant=None)
        if nodes[0].kind == "number" and operator == "*":
            return node, replace(right, weight=right.weight * nodes[0].value, constant=None)
        self._finish(nodes, standings)
        angles = [one.kind for one in standings[: 2 if operator == "*" else 1] if one.kind in _ANGLES]
        return node, Standing(kind=angles[0] if angles else "")

    def _function(self, name: str, nodes: list[Node], standings: list[Standing]) -> tuple[Node, Standing]:
        first = standings[0]
        if name == "neg":
            return Node(name, tuple(nodes)), replace(first, weight=-first.weight, constant=None)
        self._finish(nodes, standings)
        if name in ("sin", "cos", "tan"):
            nodes = [_onto(nodes[0], first, Standing(kind=RADIAN))]
        kind = first.kind if name == "abs" and first.kind in _ANGLES else ""
        return Node(name, tuple(nodes)), Standing(kind=kind)

    def _finish(self, nodes: list[Node], standings: list[Standing]) -> None:
        self.sums += [own.weight for node, own in zip(nodes, standings, strict=True) if node.kind in ("+", "-")]


def summed_names(node: Node, *, in_sum: bool = False) -> set[str]:
    """The names that a formula adds or subtracts."""
    if node.kind == "name":
        return {node.text} if in_sum else set()
    scaled = node.kind in ("*", "/") and any(operand.kind == "number" for operand in node.operands)
    passes_on = scaled or node.kind in ("neg", "mean", "max", "min", "sum")
    inside = node.kind in ("+", "-") or (in_sum and passes_on)
    return set().union(*(summed_names(operand, in_sum=inside) for operand in node.operands))
