"""Questions about how a statement's terms stand to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from common.text import Text, say
from procedures.metrology.rounding import brief
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import LETTERS, StatementTerm

Terms = Sequence[StatementTerm]
# Of the range, or with no range of the value.
_LARGEST_FLOOR = Fraction(1, 20)
WHICH_SHARE = Text(
    "没有说明每个比例是读数的还是量程的", "it does not say which share is of the reading and which of the range"
)


class Question(Exception):
    """The statement could be any of these. Each is its terms, or a remark to add to its text."""

    def __init__(self, why: Text, readings: Sequence[Terms | str]) -> None:
        super().__init__(why)
        self.why = why
        self.readings = readings


def swapped(terms: Terms, index: int, term: StatementTerm) -> Terms:
    return [*terms[:index], term, *terms[index + 1 :]]


def ask(terms: Terms, index: int, why: Text, *options: StatementTerm) -> Question:
    return Question(why, [swapped(terms, index, option) for option in options])


def about_nominal(terms: Terms) -> Question:
    why = Text(
        "± 之前的量可能是标称值或量程，而不是误差的一项",
        "what comes before the ± may be a nominal value or a range, and no part of the limit",
    )
    return Question(why, [terms[1:], terms])


def check_max(terms: Terms) -> None:
    why = Text("Max 可能指最大秤量（测量上限），也可能是“至多”", 'Max may be the upper limit, or mean "at most"')
    for index, term in enumerate(terms):
        if term.may_be_of_upper:
            raise ask(terms, index, why, term.as_share("upper"), replace(term, may_be_of_upper=False))


def check_floor(terms: Terms, point: MeasuringPoint) -> None:
    """In ±0.5% (at least 100 ℃), an amount so large is more likely where the statement starts to apply."""
    for term in terms:
        if not term.may_be_condition or term.of != "fixed" or term.dimension != point.value.dimension:
            continue
        scale = point.extent.largest if point.extent else abs(point.value.value)
        if scale * _LARGEST_FLOOR < term.size <= scale:
            why = say(
                "{amount} 可能是指标适用的起点，也可能是误差限的最小值",
                "{amount} may be where it starts to apply, or the least that its limit can be",
                amount=term.amount,
            )
            raise Question(why, [[one for one in terms if one.alternative != term.alternative], terms])


def check_lost_letter(terms: Terms, index: int) -> None:
    """In 5×10⁻⁶V+2 μV the V may be the voltage measured, set in italics where it was printed."""
    term = terms[index]
    amounts = [one for one in terms if one.of == "fixed" and one.alternative == term.alternative]
    is_alike = len(amounts) > 1 and len({one.dimension for one in amounts}) == 1
    if is_alike and term.symbol in LETTERS and ("×10⁻" in term.figure or "e-" in term.figure.lower()):
        why = say(
            "{letter} 可能是单位，也可能是被测量", "{letter} may be a unit or the value measured", letter=term.symbol
        )
        share = replace(term.as_share("reading"), size=term.coefficient, symbol="")
        raise ask(terms, index, why, share, replace(term, figure=brief(term.coefficient, 12)))


def _is_spelt_out(term: StatementTerm) -> bool:
    """R is the reading to one maker and the range to another."""
    return len(term.base_word) > 1


def check_twin_shares(terms: Terms) -> None:
    """Nobody adds two shares of the reading, unless both say so in the same word."""
    for alternative in dict.fromkeys(term.alternative for term in terms):
        twins = [term for term in terms if term.of == "reading" and term.alternative == alternative]
        if len(twins) < 2 or all(_is_spelt_out(term) and term.base_word == twins[0].base_word for term in twins):
            continue
        doubtful = [term for term in reversed(twins) if not _is_spelt_out(term)] or twins[-1:]
        plain = [term.as_share("reading") if term.of == "reading" else term for term in terms]
        places = [next(index for index, term in enumerate(terms) if term is one) for one in doubtful]
        splits = [swapped(plain, index, terms[index].as_share("range")) for index in places]
        raise Question(WHICH_SHARE, [*splits, plain])
