"""Formulas set as mathematics, in HTML that browsers and the PDF renderer both lay out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from common.web.tags import symbol
from procedures.engine.schema import Item
from procedures.metrology.formulas.formula import Node, formula

GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "rho": "ρ", "theta": "θ", "lambda": "λ", "phi": "φ"}
_BINDING = {"+": 1, "-": 1, "neg": 2, "*": 2, "/": 2, "**": 3}
_SIGNS = {"+": " + ", "-": " − ", "*": " · "}


def typeset(node: Node, symbols: Mapping[str, str], around: int = 0) -> SafeString:
    """`around` is how tightly the surroundings bind, which decides the brackets."""

    def part(index: int, binding: int = 0) -> SafeString:
        return typeset(node.operands[index], symbols, binding)

    binding = _BINDING.get(node.kind, 9)
    if node.kind == "name":
        return symbol(symbols.get(node.text) or node.text)
    if node.kind in ("number", "pi"):
        return mark_safe("π") if node.kind == "pi" else escape(node.text)
    if node.kind == "/":
        html = format_html('<span class="fraction"><span>{}</span><span>{}</span></span>', part(0), part(1))
    elif node.kind in _SIGNS:
        signed = node.operands[1].kind == "neg"
        html = format_html(
            "{}{}{}", part(0, binding), _SIGNS[node.kind], part(1, 3 if signed else binding + (node.kind == "-"))
        )
    elif node.kind == "**":
        html = format_html("{}<sup>{}</sup>", part(0, 4), part(1))
    elif node.kind == "neg":
        html = format_html("−{}", part(0, 2))
    elif node.kind == "abs":
        html = format_html("|{}|", part(0))
    else:
        arguments = format_html_join(", ", "{}", ((part(index),) for index in range(len(node.operands))))
        html = format_html("{}({})", "√" if node.kind == "sqrt" else node.kind, arguments)
    return format_html("({})", html) if binding < around else html


def symbols_of(item: Item) -> dict[str, str]:
    return GREEK | {name: quantity.symbol or name for name, quantity in item.quantities.items()}


def names_behind(item: Item, result: str) -> list[str]:
    """The result, then everything it is made from."""
    names = [result]
    for name in names:
        if name in item.steps:
            names += [used for used in sorted(formula(item.steps[name].formula).names) if used not in names]
    return names


def model_lines(item: Item, result: str, choices: Mapping[str, str] | None = None) -> Iterator[SafeString]:
    symbols, constants = symbols_of(item), dict(item.constants)
    for column, choice in (choices or {}).items():
        if item.cells[column].choices:
            constants |= item.cells[column].choices[choice].values
    for name in names_behind(item, result):
        if name in item.steps or name in constants:
            right = constants.get(name) or typeset(formula(item.steps[name].formula).root, symbols)
            yield format_html("{} = {}", symbol(symbols.get(name, name)), right)
