"""A statement said back in words, with its size at the ends of a range."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest

from common.errors import Refusal
from common.text import Text, as_text, join, say
from procedures.metrology.questions import Ambiguous
from procedures.metrology.rounding import brief
from procedures.metrology.statements.accuracy import Statement, statement
from procedures.metrology.statements.point import Base, MeasuringPoint
from procedures.metrology.statements.terms import StatementTerm
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import LEVELS_OF, Quantity, Unit, describe, in_unit, unit

_SHARES = {
    "reading": Text("读数的 {share}", "{share} of the reading"),
    "range": Text("满量程{base}的 {share}", "{share} of full scale{base}"),
    "span": Text("跨度{base}的 {share}", "{share} of the span{base}"),
    "upper": Text("测量上限{base}的 {share}", "{share} of the upper limit{base}"),
}
_BY_SENSOR = Text(
    "以电动势表示，其大小按每一行的热电偶分度号换算。",
    "It is in emf, so its size follows from each row's thermocouple type.",
)
_BY_ROW = Text(
    "它的单位与测量范围的不是同一种量，只适用于按另一种量标定范围的标准器，请核对。",
    "Its unit is not of the range's quantity. Check that the standard is one rated by another quantity.",
)


@dataclass(frozen=True)
class Understanding:
    words: Text | None = None
    # Pairs of where and how large, as they print.
    sizes: tuple[tuple[str, str], ...] = ()
    # Why no size can be given, though it is understood.
    caveat: Text | None = None
    # Why it is not understood, and the readings to choose from if there are any.
    fault: Text | None = None
    choices: tuple[str, ...] = ()
    why: Text | None = None
    # How large each choice would be, where that can be told.
    choice_sizes: tuple[Text | None, ...] = ()

    @property
    def sized_choices(self) -> list[tuple[str, Text | None]]:
        return list(zip_longest(self.choices, self.choice_sizes))

    @property
    def doubt(self) -> Text:
        """The fault without its choices, for a page that shows them as buttons."""
        if self.why is None:
            return Text("有歧义。", "It is ambiguous. ")
        return say("有歧义：{why}。", "It is ambiguous: {why}. ", why=self.why)

    @property
    def sizes_in_words(self) -> Text:
        each = (say("{at} 处为 {size}", "{size} at {at}", at=at, size=size) for at, size in self.sizes)
        return join(each, "，", ", ")

    @property
    def in_full(self) -> Text:
        parts = (self.fault, self.words, self.sizes_in_words if self.sizes else None, self.caveat)
        return join([part for part in parts if part], "；", "; ")


def not_understood(why: Refusal) -> Understanding:
    if not isinstance(why, Ambiguous):
        return Understanding(fault=why.message)
    return Understanding(fault=why.message, choices=why.choices, why=why.why)


def _unit_of(quantity: Quantity) -> Unit:
    return quantity.unit or Unit(describe(quantity.dimension), Fraction(1), quantity.dimension)


def shown(value: Fraction, own: Unit, digits: int = 6) -> str:
    return f"{brief(value / own.factor, digits)} {own.symbol}".strip()


def _share(term: StatementTerm, point: MeasuringPoint) -> Text:
    base = point.base_of(term.of) if term.of != "reading" else None
    of = say("（{base}）", " ({base})", base=shown(base.value, _unit_of(base))) if base else as_text("")
    is_as_typed = term.symbol or "×10" in term.figure
    return _SHARES[term.of].format(share=term.amount if is_as_typed else f"{brief(term.size * 100)}%", base=of)


def _term(term: StatementTerm, point: MeasuringPoint) -> Text:
    if term.of == "fixed":
        alike = point.value if term.dimension == point.value.dimension else Quantity(term.size, term.dimension)
        return as_text(term.amount or shown(term.size, _unit_of(alike)))
    if term.of != "digit":
        return _share(term, point)
    step = point.digit and shown(point.digit.value, _unit_of(point.digit))
    each = say("（每字 {step}）", " of {step}", step=step) if step else as_text("")
    return say("{n} 个字", "{n} digit" if term.size == 1 else "{n} digits", n=brief(term.size)) + each


def _kind(stated: Statement) -> Text:
    if stated.k is None:
        return Text("误差限", "A limit of error")
    if stated.k == 1:
        return Text("标准不确定度", "A standard uncertainty")
    coverage = f"k = {brief(stated.k, 4)}"
    coverage += f", ν = {brief(stated.dof)}" if math.isfinite(stated.dof) else ""
    source = say("，由 p = {p}% 得出", ", from p = {p}%", p=brief(stated.p * 100)) if stated.p else as_text("")
    return say("扩展不确定度（{k}{source}）", "An expanded uncertainty ({k}{source})", k=coverage, source=source)


def in_words(stated: Statement, point: MeasuringPoint) -> Text:
    sums = [join([_term(term, point) for term in terms], " 加 ", " plus ") for terms in stated.settled(point)]
    figures = join(sums, "，或 ", ", or ")
    if len(sums) > 1:
        smaller = Text("，取小者", ", whichever is smaller")
        figures += smaller if stated.takes_smaller else Text("，取大者", ", whichever is greater")
    return _kind(stated) + Text("：", ": ") + figures


def _sizes(stated: Statement, points: Sequence[MeasuringPoint]) -> tuple[tuple[str, str], ...]:
    """In the statement's own unit where it has one, so that micrometres do not print as metres."""
    measured = points[0].value
    amounts = [term for terms in stated.settled(points[0]) for term in terms if term.of == "fixed" and term.symbol]
    alike = [term.unit for term in amounts if (term.dimension, term.unit.kind) == (measured.dimension, measured.kind)]
    own = alike[0] if alike else _unit_of(measured)
    if own.kind in LEVELS_OF:
        own = unit("dB")  # A limit on a level is a difference.
    sign = "±" if stated.k is None else "u = " if stated.k == 1 else "U = "
    places = [point.covered or point.value for point in points]
    found = [
        (shown(at.value, _unit_of(at)), sign + shown(stated.size(point), own, 4))
        for at, point in zip(places, points, strict=True)
    ]
    return tuple(dict.fromkeys(found))


def _size_of_choice(choice: str, points: Sequence[MeasuringPoint]) -> Text | None:
    try:
        return Understanding(sizes=_sizes(statement(choice), points)).sizes_in_words
    except Refusal:
        return None


def understand(typed: str, points: Sequence[MeasuringPoint], *, sized: bool = True) -> Understanding:
    """How a statement reads at these points. Unless they are `sized`, they only say what quantity is measured."""
    try:
        stated = statement(typed)
        return Understanding(in_words(stated, points[0]), _sizes(stated, points) if sized else ())
    except Refusal as why:
        found = not_understood(why)
    return replace(found, choice_sizes=tuple(_size_of_choice(choice, points) for choice in found.choices if sized))


def ends_of(extent: Span, digit: Quantity | None = None, class_of: Base | None = None) -> list[MeasuringPoint]:
    """A range of one figure is shown from zero."""
    bottom = max(extent.low, Fraction(0)) if extent.form == "figure" else extent.low
    full_scale = extent.quantity(extent.full_scale)
    return [
        MeasuringPoint(extent.quantity(end), full_scale=full_scale, digit=digit, class_of=class_of, extent=extent)
        for end in (bottom, extent.high)
    ]


def _foreign_unit(stated: Statement, extent: Span) -> Unit | None:
    """The unit of what a standard gives, where its range is of something else: a shunt's ohms beside its amperes."""
    for term in stated.terms:
        if term.of == "fixed" and not term.letter and extent.dimension not in (term.dimension, term.unit.quotient_of):
            like = term.unit.quotient_of
            return Unit(describe(like), Fraction(1), like) if like else term.unit
    return None


def understand_on(typed: str, ends: Sequence[MeasuringPoint]) -> Understanding:
    """How a standard's statement reads over its range."""
    found = understand(typed, ends)
    extent = ends[0].extent
    try:
        foreign = _foreign_unit(statement(typed), extent) if found.fault and not found.choices and extent else None
    except Refusal:
        return found
    if foreign is None:
        return found
    if ends[0].is_emf(foreign.dimension):
        return replace(understand(typed, ends, sized=False), caveat=_BY_SENSOR)
    rated = replace(ends[-1], value=in_unit(Fraction(1), foreign), covered=ends[-1].value)
    return replace(understand(typed, [rated], sized=False), caveat=_BY_ROW)
