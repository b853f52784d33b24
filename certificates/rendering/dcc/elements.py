"""The small elements that every part of a DCC is made of."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from importlib.metadata import version
from typing import Any

from lxml.builder import ElementMaker
from packaging.version import Version

from certificates.rendering.dcc import dsi
from common.db.validation import without_controls
from common.text import Text, join
from procedures.metrology.rounding import brief

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
D = ElementMaker(namespace=NAMESPACES["dcc"], nsmap=NAMESPACES)
SI = ElementMaker(namespace=NAMESPACES["si"], nsmap=NAMESPACES)

# The schema has no word for "undecided" or "to be improved", so those are stated in words alone.
_CONFORMITY = {
    "pass": "pass",
    "fail": "fail",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
}
_DIGITS = 12


def words(tag: str, *texts: Text | str) -> Any:
    """Each language comes once, so several texts become its lines. What a user typed has no language."""
    whole = join(filter(None, texts), "\n", "\n")
    if not any(isinstance(text, Text) for text in texts):
        return D(tag, D.content(without_controls(whole.zh)))
    return D(tag, D.content(without_controls(whole.zh), lang="zh"), D.content(without_controls(whole.en), lang="en"))


def optional(tag: str, value: object) -> list[Any]:
    """The schema allows such an element neither to be blank nor to have space around it."""
    text = without_controls(str(value or "")).strip()
    return [D(tag, text)] if text else []


def listed(tag: str, children: Iterable[Any]) -> list[Any]:
    """The schema allows no empty list."""
    element = D(tag, *children)
    return [element] if len(element) else []


def software() -> Any:
    """PTB's rules want a letter and then only numbers, so "0.2.0rc1" is release v0.2.0."""
    numbers = Version(version("calibration-lab")).release
    return D.software(words("name", "Calibration Lab"), D.release("v" + ".".join(map(str, numbers))))


def identification(issuer: str, value: str, name: Text) -> list[Any]:
    stated = optional("value", value)
    return [D.identification(D.issuer(issuer), *stated, words("name", name))] if stated else []


def made_by(maker: str, model: str) -> list[Any]:
    manufacturer = [D.manufacturer(words("name", maker))] if maker else []
    return manufacturer + optional("model", model)


def statement(
    name: Text, *texts: Text | str, more: Iterable[Any] = (), tag: str = "statement", **attributes: str
) -> Any:
    return D(tag, words("name", name), words("declaration", *texts), *more, **attributes)


def decision(outcome: str) -> list[Any]:
    return optional("conformity", _CONFORMITY.get(outcome))


def is_number(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text))


def _uncertainty(value: str, expanded: str, k: str, probability: float) -> Any:
    covering = SI.coverageProbability(str(probability))
    if Fraction(k) >= 1:
        return SI.expandedMU(SI.valueExpandedMU(expanded), SI.coverageFactor(k), covering)
    # D-SI takes no k below 1, which a probability under 68 % gives.
    return SI.coverageIntervalMU(
        SI.valueStandardMU(brief(Fraction(expanded) / Fraction(k))),
        SI.intervalMin(brief(Fraction(value) - Fraction(expanded), _DIGITS)),
        SI.intervalMax(brief(Fraction(value) + Fraction(expanded), _DIGITS)),
        covering,
    )


def real(
    value: str, symbol: str, expanded: str | None = None, k: str | None = None, probability: float | None = None
) -> Any:
    """A figure as it prints. In a unit that D-SI lacks it is marked so, after the same in SI where there is one."""

    def element(figure: str, notation: str, uncertainty: str | None) -> Any:
        # "%FS" and "%RH" are percent, and the rest of the symbol says of what.
        label = [SI.label(symbol)] if notation == r"\percent" and symbol != "%" else []
        stated = SI.real(*label, SI.value(figure), SI.unit(notation))
        if uncertainty:
            spread = _uncertainty(figure, uncertainty, k or "2", probability or 0.95)
            stated.append(SI.measurementUncertaintyUnivariate(spread))
        return stated

    notation = dsi.notation(symbol)
    if notation:
        return element(value, notation, expanded)
    as_printed = element(value, dsi.foreign(symbol), expanded)
    equivalent = dsi.equivalent(symbol)
    if not equivalent:
        return as_printed
    value_in_si = brief(Fraction(value) * equivalent.factor, _DIGITS)
    expanded_in_si = brief(Fraction(expanded) * equivalent.factor, _DIGITS) if expanded else None
    return SI.hybrid(element(value_in_si, equivalent.notation, expanded_in_si), as_printed)


def quantity(title: Text, figure: Any, ref_type: str = "") -> Any:
    return D.quantity(words("name", title), figure, {"refType": ref_type} if ref_type else {})
