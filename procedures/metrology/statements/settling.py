"""What each term means at a point, or the question that must be asked first."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

from common.errors import Refusal
from common.text import Text
from procedures.metrology.rounding import brief
from procedures.metrology.statements import ambiguities
from procedures.metrology.statements.ambiguities import Question, Terms, other_quantity_refusal, question_about_term
from procedures.metrology.statements.bare_shares import may_be_amount, settle_bare_share
from procedures.metrology.statements.grammar import Opening
from procedures.metrology.statements.letters import check_letter, settle_letter
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import LETTERS, REWRITTEN_DIGITS, Of, StatementTerm
from procedures.metrology.typed.spans import Span
from procedures.metrology.typed.unit_meanings import (
    CASE_DECIDES,
    are_namesakes,
    figures_meant,
    is_another_unit,
    units_meant,
    units_meant_for_any_quantity,
)
from procedures.metrology.units import LEVEL, LEVELS_OF, NUMBER, TEMPERATURE, Dimension, Unit, unit

# For these a class is a percentage. Class 1 of a gauge block, a weight or a thermocouple is a grade in a table.
_CLASSED_IN_PERCENT = ("V", "A", "Ω", "W", "J", "Pa", "N", "Hz", "m3/s", "kg/s")
# For a power, and for an amplitude.
_DECIBELS_PER_DECADE = (10, 20)

GRADE = Text(
    "此类量的“级”通常不是百分数，那样请改填证书或规程给出的误差限",
    "for this quantity a class is usually a grade, whose limit must be typed instead",
)
_CLASS_OF_LEVEL = Text(
    "以分贝计的量，其等级不是百分数。请填写误差限。",
    "A class of a level is no percentage; give its limit.",
)
_CLASS_OF_SCALE = Text(
    "以 {unit} 计的量，其等级不是百分数。请填写证书或规程给出的误差限。",
    "A class in {unit} is a grade, and no percentage; give its limit.",
)
_S_CLASS = Text("S 级的误差限在小电流时更大", "the limit of an S class is wider at small currents")
_CLASS_OF_WHAT = Text("须说明等级是按读数还是按量程。", "Say whether the class is of reading or of range (class_of).")
_SHARE_OF_LEVEL = Text(
    "百分数可能是功率的、幅值的，或分贝数本身的",
    "a share may be of the power, the amplitude or the figure in dB",
)
_WHICH_FULL_SCALE = Text(
    "对这样的测量范围，满量程可能指绝对值最大的一端（上限），也可能指两端之差（跨度）",
    "for such a range, full scale may be its largest magnitude or its whole span",
)
_WHICH_SPAN = Text(
    "测量范围只有一个数，跨度可能从零算起，也可能是它的两倍",
    "the range is one figure, so its span may be that or twice that",
)


def _is_letter_after_all(term: StatementTerm, point: MeasuringPoint) -> bool:
    """The L of 5×10⁻⁶L is litres, unless a length is measured."""
    if not term.letter or term.dimension == point.measured_unit.dimension:
        return False
    return point.is_in_any(LETTERS[term.letter].split())


def _units_meant(symbol: str, measured_unit: Unit) -> Sequence[Unit]:
    """What the symbol may mean, the likeliest first. A unit of the quantity measured is preferred."""
    units = units_meant(symbol, measured_unit) if symbol else [unit("")]
    if units and units[0].dimension == measured_unit.dimension:
        return units
    return units_meant_for_any_quantity(symbol)


def _is_quotient_of_measured(quotient_of: Dimension, point: MeasuringPoint) -> bool:
    """As μV/V is where a voltage is measured, which makes it a share of the reading."""
    if quotient_of == TEMPERATURE:
        return False
    return point.is_emf(quotient_of) or quotient_of in point.dimensions


def _settle_amount(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    if _is_letter_after_all(term, point):
        return replace(term, of="reading", size=term.coefficient, dimension=NUMBER, symbol="")
    measured_unit = point.measured_unit
    units = _units_meant(term.symbol, measured_unit)
    spellings = [spelling for candidate in units for spelling in figures_meant(term.coefficient, candidate)]
    term_unit = units[0]
    if len(spellings) > 1 or is_another_unit(term.symbol, term_unit):
        options = [term.as_amount(figure, candidate) for figure, candidate in spellings]
        raise question_about_term(terms, index, CASE_DECIDES, options)
    if are_namesakes(term_unit, measured_unit):
        raise other_quantity_refusal(term, point)
    if term_unit.quotient_of and not measured_unit.is_ratio:
        if not _is_quotient_of_measured(term_unit.quotient_of, point):
            raise other_quantity_refusal(term, point)
        return term.as_share("reading")
    return term.as_amount(term.coefficient, term_unit)


def _settle_class(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    if point.value.dimension == LEVEL:
        raise Refusal(_CLASS_OF_LEVEL)
    if point.measured_unit.is_scale:
        raise Refusal(_CLASS_OF_SCALE.format(unit=point.measured_unit.symbol))
    if term.letter:  # the S of class 0.2S
        raise question_about_term(terms, index, _S_CLASS, [term.as_share("reading")])
    may_be_grade = "." not in term.figure and not point.is_in_any(_CLASSED_IN_PERCENT)
    if may_be_grade:
        bases: list[Of] = [point.class_of] if point.class_of else ["reading", "range"]
        raise question_about_term(terms, index, GRADE, [term.as_share(base) for base in bases])
    if point.class_of is None:
        raise Refusal(_CLASS_OF_WHAT)
    return term.as_share(point.class_of)


def _has_reference_level(point: MeasuringPoint) -> bool:
    """A level such as dBm is relative to a fixed reference; plain dB is not."""
    return point.value.kind in LEVELS_OF


def _is_share_of_level(term: StatementTerm, point: MeasuringPoint) -> bool:
    if point.value.dimension != LEVEL:
        return False
    if term.of in ("range", "span", "upper"):
        return _has_reference_level(point)
    return term.of == "reading"


def _check_share_of_level(terms: Terms, index: int, point: MeasuringPoint) -> None:
    term = terms[index]
    if not (term.is_bare or _has_reference_level(point)):
        return
    options = []
    for per_decade in _DECIBELS_PER_DECADE:
        decibels = Fraction(brief(per_decade * math.log10(1 + term.size), 2))
        options.append(term.as_amount(decibels, unit("dB")))
    if term.of != "reading" and point.extent:
        span_in_decibels = point.extent.high - point.extent.low
        options.append(term.as_amount(term.size * span_in_decibels, unit("dB")))
    if not _has_reference_level(point):
        options.append(term.as_share("reading"))
    raise question_about_term(terms, index, _SHARE_OF_LEVEL, options)


def _range_of(point: MeasuringPoint) -> Span | None:
    """The range, unless the full scale was given apart from it."""
    extent = point.extent
    if extent and point.full_scale and point.full_scale.value == extent.full_scale:
        return extent
    return None


def _with_full_scale_as(base: Of, terms: Terms) -> Terms:
    return [term.as_share(base) if term.of in ("range", "class") else term for term in terms]


def _settle_share_of_range(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    extent = _range_of(point)
    if term.of == "range" and point.value.kind == "%FS":
        return term.as_amount(term.size * 100, point.measured_unit)
    if extent is None:
        return term
    if term.of == "range" and not extent.has_plain_full_scale:
        raise Question(_WHICH_FULL_SCALE, [_with_full_scale_as("upper", terms), _with_full_scale_as("span", terms)])
    if term.of == "span" and extent.form == "figure":
        from_zero = term.as_share("upper")
        either_side = replace(from_zero, size=term.size * 2, figure=brief(term.coefficient * 2, REWRITTEN_DIGITS))
        raise question_about_term(terms, index, _WHICH_SPAN, [from_zero, either_side])
    return term


def _may_be_nominal(opening: Opening, term: StatementTerm, point: MeasuringPoint) -> bool:
    """The 10 V of 10 V±0.1%, or the ±10 V of ±10 V ±0.1% where that is the whole range."""
    if opening == "unsigned":
        return term.of == "fixed" or (term.is_bare and may_be_amount(term, point.measured_unit))
    extent = point.extent
    if opening == "signed" and extent and term.of == "fixed" and term.dimension == extent.dimension:
        return term.size >= extent.as_written.largest
    return False


def circumstances_of(stated: Terms, point: MeasuringPoint) -> Hashable:
    """A cache key: all of a point that decides what `settle` returns. Rows that share it are settled once."""
    symbol = point.value.unit.symbol if point.value.unit else None
    extent = _range_of(point)
    shape = (extent.form, extent.has_plain_full_scale) if extent else None
    # The ends can differ on every row, and only tell a nominal value from a limit.
    ends = (point.extent, point.extent.as_written) if point.extent and stated[0].opening else None
    return symbol, point.dimensions, point.class_of, shape, ends


def settle(stated: Terms, point: MeasuringPoint) -> list[StatementTerm]:
    """Each term as an amount, a count of digits, or a share of something named."""
    terms = list(stated)
    # Amounts and classes come first: they may turn out to be shares, and what a share means depends on the others.
    for index, term in enumerate(terms):
        if term.of == "fixed":
            terms[index] = _settle_amount(terms, index, point)
        elif term.of == "class":
            terms[index] = _settle_class(terms, index, point)
        elif term.letter:
            check_letter(term, point)
    if _may_be_nominal(stated[0].opening, terms[0], point):
        raise ambiguities.question_about_nominal(terms)
    ambiguities.check_max(terms)
    for index, term in enumerate(terms):
        if term.of == "fixed":
            ambiguities.check_lost_letter(terms, index)
        elif _is_share_of_level(term, point):
            _check_share_of_level(terms, index, point)
        elif term.of == "reading" and term.letter:
            terms[index] = settle_letter(terms, index, point)
        elif term.is_bare:
            terms[index] = settle_bare_share(terms, index, point)
        elif term.of in ("range", "span"):
            terms[index] = _settle_share_of_range(terms, index, point)
    ambiguities.check_twin_shares(terms)
    return terms
