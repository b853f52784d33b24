"""Formulas set as mathematics, in HTML that browsers and the PDF renderer both lay out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from common.web.tags import symbol
from procedures.engine.schema import Item
from procedures.metrology.formulas.formula import Node, formula

GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "rho": "ρ", "theta": "θ", "lambda": "λ", "phi": "φ"}

# How tightly each form binds. It takes brackets where its surroundings bind tighter.
_SUM = 1
_PRODUCT = 2
_POWER = 3
_BASE_OF_POWER = 4
_FUNCTION = 9
_BINDING = {"+": _SUM, "-": _SUM, "neg": _PRODUCT, "*": _PRODUCT, "/": _PRODUCT, "**": _POWER}
_SIGNS = {"+": " + ", "-": " − ", "*": " · "}


def typeset(node: Node, symbols: Mapping[str, str], around: int = 0) -> SafeString:
    """`around` is how tightly the surroundings bind, which decides the brackets."""
    if node.kind == "name":
        return symbol(symbols.get(node.text) or node.text)
    if node.kind == "number":
        return escape(node.text)
    if node.kind == "pi":
        return mark_safe("π")
    is_operator = node.kind in ("+", "-", "*", "/", "**")
    html = _typeset_operator(node, symbols) if is_operator else _typeset_function(node, symbols)
    needs_brackets = _BINDING.get(node.kind, _FUNCTION) < around
    return format_html("({})", html) if needs_brackets else html


def _typeset_operator(node: Node, symbols: Mapping[str, str]) -> SafeString:
    left, right = node.operands
    if node.kind == "/":
        fraction = '<span class="fraction"><span>{}</span><span>{}</span></span>'
        return format_html(fraction, typeset(left, symbols), typeset(right, symbols))
    if node.kind == "**":
        return format_html("{}<sup>{}</sup>", typeset(left, symbols, _BASE_OF_POWER), typeset(right, symbols))
    binding = _BINDING[node.kind]
    if right.kind == "neg":
        around_right = _POWER  # a + (−b)
    elif node.kind == "-":
        around_right = _PRODUCT  # a − (b + c)
    else:
        around_right = binding
    return format_html(
        "{}{}{}", typeset(left, symbols, binding), _SIGNS[node.kind], typeset(right, symbols, around_right)
    )


def _typeset_function(node: Node, symbols: Mapping[str, str]) -> SafeString:
    if node.kind == "neg":
        return format_html("−{}", typeset(node.operands[0], symbols, _PRODUCT))
    if node.kind == "abs":
        return format_html("|{}|", typeset(node.operands[0], symbols))
    arguments = format_html_join(", ", "{}", [(typeset(operand, symbols),) for operand in node.operands])
    return format_html("{}({})", "√" if node.kind == "sqrt" else node.kind, arguments)


def symbols_of(item: Item) -> dict[str, str]:
    return GREEK | {name: quantity.symbol or name for name, quantity in item.quantities.items()}


def names_behind(item: Item, result: str) -> list[str]:
    """The result, then everything it is made from."""
    names = [result]
    for name in names:  # The list grows as it is read.
        if name in item.steps:
            used_names = sorted(formula(item.steps[name].formula).names)
            names += [used for used in used_names if used not in names]
    return names


def model_lines(item: Item, result: str, choices: Mapping[str, str] | None = None) -> Iterator[SafeString]:
    symbols = symbols_of(item)
    constants = dict(item.constants)
    for column, choice in (choices or {}).items():
        options = item.cells[column].choices
        if options:
            constants |= options[choice].values
    for name in names_behind(item, result):
        if name in item.steps or name in constants:
            right_side = constants.get(name) or typeset(formula(item.steps[name].formula).root, symbols)
            yield format_html("{} = {}", symbol(symbols.get(name, name)), right_side)
