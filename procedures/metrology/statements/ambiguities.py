"""Questions about how a statement's terms stand to one another, and to the quantity measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.rounding import brief
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import LETTERS, REWRITTEN_DIGITS, StatementTerm
from procedures.metrology.units import describe_dimension

Terms = Sequence[StatementTerm]

# Of the range, or with no range of the value.
_LARGEST_FLOOR = Fraction(1, 20)

WHICH_SHARE = Text(
    "没有说明每个比例是读数的还是量程的",
    "it does not say which share is of the reading and which of the range",
)
_NOMINAL_OR_TERM = Text(
    "± 之前的量可能是标称值或量程，而不是误差的一项",
    "what comes before the ± may be a nominal value or a range, and no part of the limit",
)
_WHICH_MAX = Text("Max 可能指最大秤量（测量上限），也可能是“至多”", 'Max may be the upper limit, or mean "at most"')
_CONDITION_OR_FLOOR = Text(
    "{amount} 可能是指标适用的起点，也可能是误差限的最小值",
    "{amount} may be where it starts to apply, or the least that its limit can be",
)
_UNIT_OR_LETTER = Text("{letter} 可能是单位，也可能是被测量", "{letter} may be a unit or the value measured")


class Question(Exception):
    """The statement could be any of these choices. Each is its terms, or a remark to add to its text."""

    def __init__(self, why: Text, choices: Sequence[Terms | str]) -> None:
        super().__init__(why)
        self.why = why
        self.choices = choices


def with_term_replaced(terms: Terms, index: int, term: StatementTerm) -> Terms:
    new_terms = list(terms)
    new_terms[index] = term
    return new_terms


def question_about_term(terms: Terms, index: int, why: Text, options: Sequence[StatementTerm]) -> Question:
    """Which of the options the term at this index is."""
    return Question(why, [with_term_replaced(terms, index, option) for option in options])


def question_about_nominal(terms: Terms) -> Question:
    return Question(_NOMINAL_OR_TERM, [terms[1:], terms])


def other_quantity_refusal(term: StatementTerm, point: MeasuringPoint) -> Refusal:
    return refuse(
        "{term} 指的不是被测量（{unit}）。",
        "{term} is not of the quantity measured, which is in {unit}.",
        term=quoted(term.letter or term.symbol),
        unit=point.measured_unit.symbol or describe_dimension(point.value.dimension),
    )


def check_max(terms: Terms) -> None:
    for index, term in enumerate(terms):
        if term.may_be_of_upper:
            at_most = replace(term, may_be_of_upper=False)
            raise question_about_term(terms, index, _WHICH_MAX, [term.as_share("upper"), at_most])


def check_floor(terms: Terms, point: MeasuringPoint) -> None:
    """In ±0.5% (at least 100 ℃), an amount so large is more likely where the statement starts to apply."""
    for term in terms:
        if not term.may_be_condition or term.of != "fixed" or term.dimension != point.value.dimension:
            continue
        scale = point.extent.largest if point.extent else abs(point.value.value)
        if scale * _LARGEST_FLOOR < term.size <= scale:
            without_floor = [other for other in terms if other.alternative != term.alternative]
            raise Question(_CONDITION_OR_FLOOR.format(amount=term.amount), [without_floor, terms])


def check_lost_letter(terms: Terms, index: int) -> None:
    """In 5×10⁻⁶V+2 μV the V may be the voltage measured, set in italics where it was printed."""
    term = terms[index]
    amounts = [other for other in terms if other.of == "fixed" and other.alternative == term.alternative]
    adds_like_amounts = len(amounts) > 1 and all(amount.dimension == term.dimension for amount in amounts)
    is_small_power = "×10⁻" in term.figure or "e-" in term.figure.lower()
    if adds_like_amounts and is_small_power and term.symbol in LETTERS:
        as_letter = replace(term.as_share("reading"), size=term.coefficient, symbol="")
        as_unit = replace(term, figure=brief(term.coefficient, REWRITTEN_DIGITS))
        raise question_about_term(terms, index, _UNIT_OR_LETTER.format(letter=term.symbol), [as_letter, as_unit])


def _is_spelt_out(term: StatementTerm) -> bool:
    """R is the reading to one maker and the range to another."""
    return len(term.base_word) > 1


def _have_one_base_word(shares: Terms) -> bool:
    return all(_is_spelt_out(share) and share.base_word == shares[0].base_word for share in shares)


def _which_is_of_range(terms: Terms, twin_indexes: list[int]) -> Question:
    """Any that does not spell out its base may be, and the last is offered first. If all do, only the last may."""
    doubtful = [index for index in reversed(twin_indexes) if not _is_spelt_out(terms[index])]
    if not doubtful:
        doubtful = [twin_indexes[-1]]
    all_of_reading = [term.as_share("reading") if term.of == "reading" else term for term in terms]
    choices = [with_term_replaced(all_of_reading, index, terms[index].as_share("range")) for index in doubtful]
    choices.append(all_of_reading)
    return Question(WHICH_SHARE, choices)


def check_twin_shares(terms: Terms) -> None:
    """Nobody adds two shares of the reading, unless both say so in the same word."""
    indexes_by_alternative: dict[int, list[int]] = {term.alternative: [] for term in terms}
    for index, term in enumerate(terms):
        if term.of == "reading":
            indexes_by_alternative[term.alternative].append(index)
    for indexes in indexes_by_alternative.values():
        shares = [terms[index] for index in indexes]
        if len(shares) > 1 and not _have_one_base_word(shares):
            raise _which_is_of_range(terms, indexes)
