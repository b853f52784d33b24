"""Terms with a letter for the value measured, such as the 5L of (0.5+5L) μm, as shares of the reading."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from common.text import Text
from procedures.metrology.rounding import brief
from procedures.metrology.statements.ambiguities import (
    Question,
    Terms,
    other_quantity_refusal,
    question_about_term,
    with_term_replaced,
)
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import LETTERS, REWRITTEN_DIGITS, StatementTerm
from procedures.metrology.statements.tokens import is_unit_remark
from procedures.metrology.units import NUMBER, TEMPERATURE, Unit, unit

# A larger coefficient with no % is no share of anything.
_LARGEST_SHARE = Fraction(1, 10)
# With a smaller coefficient, L is a quantity: 2×10⁻⁶L is 2 ppm, whatever unit L is said to be in.
_SMALLEST_COEFFICIENT = Fraction(1, 10_000)

_WHICH_UNIT = Text("没有说明 {letter} 的单位", "it does not say what unit {letter} is in")
_MAY_BE_SHARE = Text(
    "{figure} 可能已是相对值，与 {letter} 的单位无关",
    "{figure} may be a share already, whatever unit {letter} is in",
)


def check_letter(term: StatementTerm, point: MeasuringPoint) -> None:
    symbols = LETTERS[term.letter].split()
    if symbols and not any(unit(symbol).dimension == point.value.dimension for symbol in symbols):
        raise other_quantity_refusal(term, point)


def _is_plain_coefficient(term: StatementTerm) -> bool:
    """It has no unit, no % and no power of ten."""
    return not (term.symbol or "×10" in term.figure or "e" in term.figure.lower())


def _outer_unit(term: StatementTerm, terms: Terms, point: MeasuringPoint) -> Unit | None:
    """The unit that the term comes out in: μm, both in (0.5+5L) μm and in 2 μm+L/300."""
    own_unit = term.unit if term.dimension != NUMBER else None
    length = unit("m").dimension
    if _is_plain_coefficient(term) and point.value.dimension == length:
        for other in terms:
            if other.of == "fixed" and other.dimension == length:
                return other.unit
    return own_unit


def _share_of_reading(term: StatementTerm, outer_unit: Unit, letter_unit: Unit) -> StatementTerm:
    share = term.coefficient * outer_unit.factor / letter_unit.factor
    if share == term.coefficient:
        return replace(term, size=share, dimension=NUMBER, symbol="")
    return replace(term, size=share, dimension=NUMBER, figure=brief(share * 10**6, REWRITTEN_DIGITS), symbol="ppm")


def _which_unit(terms: Terms, index: int, outer_unit: Unit, symbols: list[str]) -> Question:
    """Each choice is a remark such as (L: m). For a unit that no remark can name, it is the term as a share."""
    term = terms[index]
    choices: list[Terms | str] = []
    for symbol in symbols:
        if not symbol:
            continue
        remark = f"{term.letter}: {symbol}"
        share = _share_of_reading(term, outer_unit, unit(symbol)).as_share("reading")
        if is_unit_remark(remark):
            choices.append(f"({remark})")
        else:
            choices.append(with_term_replaced(terms, index, share))
    return Question(_WHICH_UNIT.format(letter=term.letter), choices)


def _letter_unit(terms: Terms, index: int, outer_unit: Unit, point: MeasuringPoint) -> Unit:
    """The unit of L in (0.5+5L) μm."""
    term = terms[index]
    if term.counted_in:
        return unit(term.counted_in)
    if outer_unit.dimension == TEMPERATURE:
        return unit("℉" if outer_unit.symbol == "℉" else "℃")
    if outer_unit.dimension == unit("m").dimension:
        if term.coefficient < _SMALLEST_COEFFICIENT:
            return outer_unit
        # D is a surveyor's distance.
        third_choice = "km" if term.letter == "D" else outer_unit.symbol
        raise _which_unit(terms, index, outer_unit, ["m", "mm", third_choice])
    measured_unit = point.measured_unit
    if outer_unit.factor == measured_unit.factor:
        return outer_unit
    raise _which_unit(terms, index, outer_unit, [measured_unit.symbol, outer_unit.symbol])


def settle_letter(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    check_letter(term, point)
    outer_unit = _outer_unit(term, terms, point)
    if outer_unit is None:
        if _is_plain_coefficient(term) and term.size >= _LARGEST_SHARE:
            raise other_quantity_refusal(term, point)
        return term
    if outer_unit.dimension != point.value.dimension:
        raise other_quantity_refusal(term, point)
    letter_unit = _letter_unit(terms, index, outer_unit, point)
    if letter_unit.dimension != outer_unit.dimension:
        raise other_quantity_refusal(term, point)
    share = _share_of_reading(term, outer_unit, letter_unit)
    if share.size < term.coefficient < _SMALLEST_COEFFICIENT:
        unscaled = _share_of_reading(term, outer_unit, outer_unit)
        why = _MAY_BE_SHARE.format(figure=term.figure, letter=term.letter)
        raise question_about_term(terms, index, why, [unscaled.as_share("reading"), share.as_share("reading")])
    return share
