"""What each term means at a point, or the question that must be asked first."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

from common.errors import Refusal, refuse
from common.text import Text, quoted, say
from procedures.metrology.rounding import brief
from procedures.metrology.statements import doubts
from procedures.metrology.statements.doubts import Question, Terms, ask
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.terms import LETTERS, Of, StatementTerm
from procedures.metrology.statements.tokens import is_unit_remark
from procedures.metrology.typed.spans import Span
from procedures.metrology.typed.unit_meanings import (
    CASE_DECIDES,
    any_meanings,
    are_namesakes,
    is_another_unit,
    meanings,
    plain_readings,
)
from procedures.metrology.units import LEVEL, LEVELS_OF, NUMBER, TEMPERATURE, Dimension, Unit, describe, unit

# For these a class is a percentage. Class 1 of a gauge block, a weight or a thermocouple is a grade in a table.
_CLASSED_IN_PERCENT = ("V", "A", "Ω", "W", "J", "Pa", "N", "Hz", "m3/s", "kg/s")
# A larger coefficient with no % is no share of anything.
_LARGEST_SHARE = Fraction(1, 10)
# With a smaller coefficient, L is a quantity: 2×10⁻⁶L is 2 ppm, whatever unit L is said to be in.
_SMALLEST_COEFFICIENT = Fraction(1, 10_000)
# Scales that data sheets also write with a plain %.
_PERCENT_SCALES = ("%LEL", "°Bx")
_PARTS = ("ppm", "ppb")
_CONCENTRATIONS = ("mg/L", "mol/L")
GRADE = Text(
    "此类量的“级”通常不是百分数，那样请改填证书或规程给出的误差限",
    "for this quantity a class is usually a grade, whose limit must be typed instead",
)


def _measured_in(point: MeasuringPoint) -> Unit:
    return point.value.unit or Unit("", Fraction(1), point.value.dimension)


def _dimensions(point: MeasuringPoint) -> list[Dimension]:
    return [one.dimension for one in (point.value, point.covered) if one]


def _is_of(point: MeasuringPoint, symbols: Sequence[str]) -> bool:
    return any(unit(symbol).dimension in _dimensions(point) for symbol in symbols)


def _other_quantity(term: StatementTerm, point: MeasuringPoint) -> Refusal:
    return refuse(
        "{term} 指的不是被测量（{unit}）。",
        "{term} is not of the quantity measured, which is in {unit}.",
        term=quoted(term.letter or term.symbol),
        unit=_measured_in(point).symbol or describe(point.value.dimension),
    )


def _fixed(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    measured = _measured_in(point)
    if term.letter and term.dimension != measured.dimension and _is_of(point, LETTERS[term.letter].split()):
        return replace(term, of="reading", size=term.coefficient, dimension=NUMBER, symbol="")
    found = meanings(term.symbol, measured) if term.symbol else [unit("")]
    if not found or found[0].dimension != measured.dimension:
        found = any_meanings(term.symbol)
    options = [option for one in found for option in plain_readings(term.coefficient, one)]
    if len(options) > 1 or is_another_unit(term.symbol, found[0]):
        raise ask(terms, index, CASE_DECIDES, *(term.as_amount(figure, one) for figure, one in options))
    own = found[0]
    if are_namesakes(own, measured):
        raise _other_quantity(term, point)
    if own.quotient_of and not measured.is_ratio:
        is_emf = point.is_emf(own.quotient_of)
        if own.quotient_of == TEMPERATURE or not (is_emf or own.quotient_of in _dimensions(point)):
            raise _other_quantity(term, point)
        return term.as_share("reading")
    return term.as_amount(term.coefficient, own)


def _counted(term: StatementTerm, outer: Unit, counted_in: Unit) -> StatementTerm:
    share = term.coefficient * outer.factor / counted_in.factor
    figure = term.figure if share == term.coefficient else brief(share * 10**6, 12)
    return replace(term, size=share, dimension=NUMBER, figure=figure, symbol="" if share == term.coefficient else "ppm")


def _counted_in(terms: Terms, index: int, outer: Unit, point: MeasuringPoint) -> Unit:
    """The unit of L in (0.5+5L) μm."""
    term = terms[index]
    measured = _measured_in(point)
    if term.counted_in:
        return unit(term.counted_in)
    if outer.dimension == TEMPERATURE:
        return unit("℉" if outer.symbol == "℉" else "℃")
    is_length = outer.dimension == unit("m").dimension
    if not is_length and outer.factor == measured.factor:
        return outer
    if is_length and term.coefficient < _SMALLEST_COEFFICIENT:
        return outer
    symbols = (
        ["m", "mm", "km" if term.letter == "D" else outer.symbol] if is_length else [measured.symbol, outer.symbol]
    )
    why = say("没有说明 {letter} 的单位", "it does not say what unit {letter} is in", letter=term.letter)
    readings: list[Terms | str] = []
    for symbol in filter(None, symbols):
        remark = f"{term.letter}: {symbol}"
        share = _counted(term, outer, unit(symbol)).as_share("reading")
        readings.append(f"({remark})" if is_unit_remark(remark) else doubts.swapped(terms, index, share))
    raise Question(why, readings)


def _check_letter(term: StatementTerm, point: MeasuringPoint) -> None:
    symbols = LETTERS[term.letter].split()
    if symbols and not any(unit(symbol).dimension == point.value.dimension for symbol in symbols):
        raise _other_quantity(term, point)


def _lettered(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    _check_letter(term, point)
    outer = term.unit if term.dimension != NUMBER else None
    is_plain = not (term.symbol or "×10" in term.figure or "e" in term.figure.lower())
    beside = [one for one in terms if one.of == "fixed" and one.dimension == unit("m").dimension]
    if is_plain and beside and point.value.dimension == unit("m").dimension:
        outer = beside[0].unit  # 2 μm+L/300
    if outer is None:
        if is_plain and term.size >= _LARGEST_SHARE:
            raise _other_quantity(term, point)
        return term
    if outer.dimension != point.value.dimension:
        raise _other_quantity(term, point)
    counted_in = _counted_in(terms, index, outer, point)
    if counted_in.dimension != outer.dimension:
        raise _other_quantity(term, point)
    share = _counted(term, outer, counted_in)
    if share.size < term.coefficient < _SMALLEST_COEFFICIENT:
        why = say(
            "{figure} 可能已是相对值，与 {letter} 的单位无关",
            "{figure} may be a share already, whatever unit {letter} is in",
            figure=term.figure,
            letter=term.letter,
        )
        raise ask(terms, index, why, _counted(term, outer, outer).as_share("reading"), share.as_share("reading"))
    return share


def _class(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    if point.value.dimension == LEVEL:
        raise refuse(
            "以分贝计的量，其等级不是百分数。请填写误差限。", "A class of a level is no percentage; give its limit."
        )
    if _measured_in(point).is_scale:
        raise refuse(
            "以 {unit} 计的量，其等级不是百分数。请填写证书或规程给出的误差限。",
            "A class in {unit} is a grade, and no percentage; give its limit.",
            unit=_measured_in(point).symbol,
        )
    bases: list[Of] = [point.class_of] if point.class_of else ["reading", "range"]
    if term.letter:
        why = Text("S 级的误差限在小电流时更大", "the limit of an S class is wider at small currents")
        raise ask(terms, index, why, term.as_share("reading"))
    if "." not in term.figure and not _is_of(point, _CLASSED_IN_PERCENT):
        raise ask(terms, index, GRADE, *map(term.as_share, bases))
    if point.class_of is None:
        raise refuse("须说明等级是按读数还是按量程。", "Say whether the class is of reading or of range (class_of).")
    return term.as_share(point.class_of)


def _share_of_level(terms: Terms, index: int, point: MeasuringPoint) -> None:
    term = terms[index]
    is_referenced = point.value.kind in LEVELS_OF
    if not (term.is_bare or is_referenced):
        return
    decibels = [Fraction(brief(per_decade * math.log10(1 + term.size), 2)) for per_decade in (10, 20)]
    options = [term.as_amount(figure, unit("dB")) for figure in decibels]
    if term.of != "reading" and point.extent:
        options.append(term.as_amount(term.size * (point.extent.high - point.extent.low), unit("dB")))
    why = Text(
        "百分数可能是功率的、幅值的，或分贝数本身的", "a share may be of the power, the amplitude or the figure in dB"
    )
    raise ask(terms, index, why, *options, *([] if is_referenced else [term.as_share("reading")]))


def _is_concentration(measured: Unit) -> bool:
    """Unlike a density, it is stated for a litre, or is less than 1 kg/m³."""
    is_per_volume = any(measured.dimension == unit(symbol).dimension for symbol in _CONCENTRATIONS)
    return is_per_volume and (measured.factor < 1 or (measured.symbol.endswith(("L", "l")) and measured.factor < 1000))


def _may_be_amount(term: StatementTerm, measured: Unit) -> bool:
    """2% on a hygrometer may be 2 %RH. On a quantity in ppm it can only be a share."""
    if measured.symbol in _PERCENT_SCALES:
        return term.symbol == "%"
    if term.symbol in _PARTS and _is_concentration(measured):
        return True
    if measured.dimension != NUMBER or measured.is_angular:
        return False
    if not term.symbol:
        return True
    return measured.is_ratio and term.unit.factor <= measured.factor


def _in_water(term: StatementTerm, measured: Unit) -> StatementTerm:
    """1 ppm is 1 mg/L. In a gas, or in moles, it depends on the substance."""
    if measured.dimension != unit("mg/L").dimension or not measured.symbol.endswith(("L", "l")):
        raise refuse(
            "{amount} 换算为 {unit} 与物质有关。请填写换算后的值；若是读数的比例，请写作 {amount}读数。",
            "{amount} in {unit} depends on the substance. Type it converted, or as {amount} of reading if it is a share.",
            amount=term.amount,
            unit=measured.symbol,
        )
    return term.as_amount(term.coefficient, unit("mg/L" if term.symbol == "ppm" else "μg/L"))


def _is_in_own_unit(term: StatementTerm, measured: Unit) -> bool:
    return measured.symbol in _PERCENT_SCALES or term.unit.factor == measured.factor


def _as_amount(term: StatementTerm, measured: Unit) -> StatementTerm:
    if _is_concentration(measured):
        return _in_water(term, measured)
    return term.as_amount(term.coefficient, measured if _is_in_own_unit(term, measured) else term.unit)


def _bare(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    measured = _measured_in(point)
    others = [one for position, one in enumerate(terms) if position != index and one.of == "reading"]
    shares = [one for one in others if not (one.is_bare and _may_be_amount(one, measured))]
    if _may_be_amount(term, measured):
        if shares and (_is_in_own_unit(term, measured) or _is_concentration(measured)):
            return _as_amount(term, measured)
        why = Text("它可能是绝对量，也可能是读数的比例", "it may be an amount or a share of the reading")
        raise ask(terms, index, why, _as_amount(term, measured), term.as_share("reading"))
    twins = [one for one in shares if one.alternative == term.alternative]
    if not twins:
        return term.as_share("reading")
    first = next((one for one in twins if not one.is_bare), term)
    split = [one.as_share("reading" if one is first else "range") if one.is_bare else one for one in terms]
    raise Question(doubts.WHICH_SHARE, [split, [one.as_share("reading") if one.is_bare else one for one in terms]])


def _range_of(point: MeasuringPoint) -> Span | None:
    """The range, unless the full scale was given apart from it."""
    extent = point.extent
    return extent if extent and point.full_scale and point.full_scale.value == extent.full_scale else None


def _of_range(terms: Terms, index: int, point: MeasuringPoint) -> StatementTerm:
    term = terms[index]
    extent = _range_of(point)
    if term.of == "range" and point.value.kind == "%FS":
        return term.as_amount(term.size * 100, _measured_in(point))
    if extent is None:
        return term
    if term.of == "range" and not extent.has_plain_full_scale:
        why = Text(
            "对这样的测量范围，满量程可能指绝对值最大的一端（上限），也可能指两端之差（跨度）",
            "for such a range, full scale may be its largest magnitude or its whole span",
        )
        of_range = [one.of in ("range", "class") for one in terms]
        bases: tuple[Of, ...] = ("upper", "span")
        pairs = list(zip(terms, of_range, strict=True))
        raise Question(why, [[one.as_share(of) if moves else one for one, moves in pairs] for of in bases])
    if term.of == "span" and extent.form == "figure":
        why = Text(
            "测量范围只有一个数，跨度可能从零算起，也可能是它的两倍",
            "the range is one figure, so its span may be that or twice that",
        )
        twice = replace(term.as_share("upper"), size=term.size * 2, figure=brief(term.coefficient * 2, 12))
        raise ask(terms, index, why, term.as_share("upper"), twice)
    return term


def _may_be_nominal(stated: StatementTerm, term: StatementTerm, point: MeasuringPoint) -> bool:
    """The 10 V of 10 V±0.1%, or the ±10 V of ±10 V ±0.1% where that is the whole range."""
    if stated.opening == "unsigned":
        return term.of == "fixed" or (term.is_bare and _may_be_amount(term, _measured_in(point)))
    extent = point.extent
    if stated.opening and extent and term.of == "fixed" and term.dimension == extent.dimension:
        return term.size >= extent.as_written.largest
    return False


def circumstances_of(stated: Terms, point: MeasuringPoint) -> Hashable:
    """All of a point that decides what `settle` returns. Rows that agree in this are settled once."""
    extent = _range_of(point)
    shape = (extent.form, extent.has_plain_full_scale) if extent else None
    # The ends can differ on every row, and only tell a nominal value from a limit.
    ends = (point.extent, point.extent.as_written) if point.extent and stated[0].opening else None
    return point.value.unit and point.value.unit.symbol, *_dimensions(point), point.class_of, shape, ends


def settle(stated: Terms, point: MeasuringPoint) -> list[StatementTerm]:
    """Each term as an amount, a count of digits, or a share of something named."""
    terms = list(stated)
    for index, term in enumerate(terms):
        if term.of == "fixed":
            terms[index] = _fixed(terms, index, point)
        elif term.of == "class":
            terms[index] = _class(terms, index, point)
        elif term.letter:
            _check_letter(term, point)
    if _may_be_nominal(stated[0], terms[0], point):
        raise doubts.about_nominal(terms)
    doubts.check_max(terms)
    of_level = ("reading", "range", "span", "upper") if point.value.kind in LEVELS_OF else ("reading",)
    for index, term in enumerate(terms):
        if term.of == "fixed":
            doubts.check_lost_letter(terms, index)
        elif term.of in of_level and point.value.dimension == LEVEL:
            _share_of_level(terms, index, point)
        elif term.of == "reading" and term.letter:
            terms[index] = _lettered(terms, index, point)
        elif term.is_bare:
            terms[index] = _bare(terms, index, point)
        elif term.of in ("range", "span"):
            terms[index] = _of_range(terms, index, point)
    doubts.check_twin_shares(terms)
    return terms
