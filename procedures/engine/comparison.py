"""What an item compares: which quantity is the reference, which the indication, and which results are errors.

A procedure file does not say so in words. The reference is the side of a subtraction that a standard's term acts on,
and the indication is the side that none does. Where that leaves a doubt, nothing is claimed.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from procedures.engine.schema import Item
from procedures.metrology.formulas.formula import Node, formula
from procedures.metrology.units import NUMBER, unit

# A correction is reference − indication: an error with its sign turned.
Meaning = Literal["error", "relative_error", "correction", "relative_correction"]


@dataclass(frozen=True)
class Comparison:
    reference: Node
    indication: Node
    results: dict[str, Meaning] = field(default_factory=dict)


@dataclass(frozen=True)
class _Difference:
    left: Node
    right: Node
    is_relative: bool = False


def names_in(node: Node) -> list[str]:
    if node.kind == "name":
        return [node.text]
    return [name for operand in node.operands for name in names_in(operand)]


def _sources(item: Item, node: Node) -> set[str]:
    """Every name that it depends on, through the steps too."""
    names = set(names_in(node))
    for name in reversed(item.steps):
        if name in names:
            names |= formula(item.steps[name].formula).names
    return names


def _standards_behind(item: Item, node: Node) -> set[str]:
    sources = _sources(item, node)
    return {term.role for term in item.budget if term.kind == "standard" and sources.intersection(term.of)}


def _rests_on_a_standard(item: Item, node: Node) -> bool:
    return bool(_standards_behind(item, node))


def _is_mean(node: Node) -> bool:
    return node.kind == "mean" and len(node.operands) == 1


def _without_mean(node: Node) -> Node:
    return _without_mean(node.operands[0]) if _is_mean(node) else node


def _definition(item: Item, node: Node) -> Node:
    """Past names of steps and means of runs, to the operation that makes the quantity."""
    node = _without_mean(node)
    while node.kind == "name" and node.text in item.steps:
        node = _without_mean(formula(item.steps[node.text].formula).root)
    return node


def _difference(item: Item, name: str) -> _Difference | None:
    """A result of the form a − b, (a − b) / c or a / b − 1."""
    node = _definition(item, Node("name", text=name))
    is_ratio = unit(item.unit_of(name)).dimension == NUMBER
    if node.kind == "/" and is_ratio and names_in(node.operands[1]):
        above = _definition(item, node.operands[0])
        return _Difference(above.operands[0], above.operands[1], is_relative=True) if above.kind == "-" else None
    if node.kind != "-":
        return None
    left, right = node.operands
    ratio = _definition(item, left)
    if ratio.kind == "/" and right.kind == "number" and right.value == 1:
        return _Difference(ratio.operands[0], ratio.operands[1], is_relative=True)
    return _Difference(left, right)


def _is_read_or_aimed_at(item: Item, node: Node) -> bool:
    """As an indication or a nominal value is, and a zero or a tare is not."""
    scattered = {name for term in item.budget if term.has_series or term.has_resolution for name in term.of}
    return bool(_sources(item, node) & {*scattered, item.point, item.points.column})


def _compared(item: Item, difference: _Difference) -> tuple[Node, Node, Meaning] | None:
    """The reference, the indication, and what their difference is."""
    left = _without_mean(difference.left)
    right = _without_mean(difference.right)
    if _rests_on_a_standard(item, left) == _rests_on_a_standard(item, right):
        return None
    if _rests_on_a_standard(item, right):
        is_typed = bool(_sources(item, left) & item.cells.keys())
        return (right, left, "relative_error" if difference.is_relative else "error") if is_typed else None
    if _is_read_or_aimed_at(item, right):
        return left, right, "relative_correction" if difference.is_relative else "correction"
    return None


def comparisons(item: Item) -> list[Comparison]:
    """One for each pair of reference and indication, in the order of the results."""
    found: dict[tuple[Node, Node], Comparison] = {}
    for name in item.results:
        difference = _difference(item, name)
        compared = _compared(item, difference) if difference else None
        if compared:
            reference, indication, meaning = compared
            comparison = found.setdefault((reference, indication), Comparison(reference, indication))
            comparison.results[name] = meaning
    return list(found.values())


def _may_be_a_deviation(item: Item, node: Node) -> bool:
    """Whether it sets against each other two things that the same standards did not both measure, as in abs(a − b)."""
    node = _definition(item, node)
    if node.kind in ("+", "-"):
        left, right = (_standards_behind(item, operand) for operand in node.operands)
        if left != right or not left:
            return True
    # A divisor may correct for an influence, which makes no deviation of the result.
    operands = node.operands[:1] if node.kind == "/" else node.operands
    return any(_may_be_a_deviation(item, operand) for operand in operands)


def measured_result(item: Item) -> str:
    """The main result, where the item compares nothing and the standards simply measure it."""
    node = Node("name", text=item.main_result)
    if comparisons(item) or not _rests_on_a_standard(item, node):
        return ""
    return "" if _may_be_a_deviation(item, node) else item.main_result
