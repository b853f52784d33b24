"""Accuracy statements as data sheets and certificates give them, and their size at a point."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.editions import by_edition
from procedures.metrology.questions import Ambiguous
from procedures.metrology.rounding import brief
from procedures.metrology.spellings import narrow
from procedures.metrology.statements.coverage import StatedCoverage, set_apart
from procedures.metrology.statements.doubts import Question, check_floor
from procedures.metrology.statements.grammar import Parser, Sum
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.settling import circumstances_of, settle
from procedures.metrology.statements.terms import StatementTerm, is_bare_number, needs_unit, term_of
from procedures.metrology.statements.tokens import StatementToken, tokens
from procedures.metrology.units import TEMPERATURE, Quantity, unit

MAX_LENGTH = 200

_GRADE = re.compile(
    r"(?:(?<![A-Za-z])[A-RT-Z]{1,3}[0-9]?|[Ⅰ-Ⅻ一二三四五]|(?<![0-9.,])0+)\s*等?级|[0-9一二三四五]\s*等(?!级\s*[:=为]?\s*[0-9])"
    r"|(?i:\bgrade\b|\bclass\s+(?:[a-z]|0+\b(?![.,])))"
)
_READABILITY = re.compile("[十百千万]+分之一")
# A bound or a span after a figure, as in ±0.5 ℃ (≤100 ℃).
_PIECE = re.compile(r"[0-9].*[(,;@].*[≤<≥>~]")
_BY_RANGE = Text(
    "分段的指标请按每段各添加一个量程。",
    "Give each piece of a statement a range of its own.",
)
_HELP = Text(
    "写法示例：±0.01%、±(0.05%+3字)、±0.1%FS、0.3级、U=0.06 ℃ (k=2)。",
    "Write it like ±0.01%, ±(0.05%+3 digits), ±0.1%FS, class 0.3 or U=0.06 ℃ (k=2).",
)


@dataclass(frozen=True, slots=True)
class Statement:
    typed: str
    terms: tuple[StatementTerm, ...]
    k: Fraction | None = None  # None for a maximum permissible error
    dof: float = math.inf
    # The probability that k was found from, where k itself is not stated.
    p: Fraction | None = None
    # Of several alternatives the greater applies, unless the statement says otherwise.
    takes_smaller: bool = False
    _settled: dict[Hashable, list[list[StatementTerm]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def needs(self, what: str) -> bool:
        wanted = ("range", "span", "upper") if what == "range" else (what,)
        return any(term.of in wanted for term in self.terms)

    def settled(self, point: MeasuringPoint) -> list[list[StatementTerm]]:
        """Its alternatives as they are understood at the point. Raises `Ambiguous` where that must be asked."""
        circumstances = circumstances_of(self.terms, point)
        try:
            _check_readability(self.typed, point)
            check_floor(self.terms, point)
            if circumstances not in self._settled:
                self._settled[circumstances] = _alternatives(settle(self.terms, point))
            return self._settled[circumstances]
        except Question as question:
            choices = [
                f"{self.typed} {reading}" if isinstance(reading, str) else self.rewritten(reading)
                for reading in question.readings
            ]
            raise Ambiguous(self.typed, choices, question.why) from None

    def size(self, point: MeasuringPoint) -> Fraction:
        """The limit or U at the point, in coherent SI."""
        try:
            sizes = [_total(terms, point) for terms in self.settled(point)]
        except Ambiguous:
            raise
        except Refusal as why:
            raise refuse(
                "无法使用 {typed}：{why}", "Cannot apply {typed}. {why}", typed=quoted(self.typed), why=why.message
            ) from None
        return min(sizes) if self.takes_smaller else max(sizes)

    def rewritten(self, terms: Sequence[StatementTerm]) -> str:
        """The statement with other terms, written so that it reads back as them."""
        alternatives = _alternatives(terms)
        is_bracketed = self.k is None or len(alternatives) > 1
        sums = ["+".join(term.written() for term in each) for each in alternatives]
        sums = [
            f"({text})" if is_bracketed and len(each) > 1 else text
            for text, each in zip(sums, alternatives, strict=True)
        ]
        figures = str(Text("或", " or ")).join(text if self.k else f"±{text}" for text in sums)
        if len(sums) > 1:
            smaller = Text("，取小者", ", whichever is smaller")
            figures += str(smaller if self.takes_smaller else Text("，取大者", ", whichever is greater"))
        if self.k is None:
            return figures
        coverage = f"p={brief(self.p * 100)}%" if self.p else f"k={brief(self.k)}"
        dof = f", νeff={brief(self.dof)}" if math.isfinite(self.dof) else ""
        return f"U={figures} ({coverage}{dof})"


def _check_readability(typed: str, point: MeasuringPoint) -> None:
    if _READABILITY.fullmatch(typed.strip()) and point.value.dimension == unit("g").dimension:
        raise refuse(
            "对天平，这是分度值而不是误差限。请填写证书给出的误差限或 U。",
            "For a balance that is its scale interval, and no limit. Type the limit or U that its certificate gives.",
        )


def _alternatives(terms: Sequence[StatementTerm]) -> list[list[StatementTerm]]:
    numbers = dict.fromkeys(term.alternative for term in terms)
    return [[term for term in terms if term.alternative == number] for number in numbers]


def _temperature(term: StatementTerm, beside: Sequence[StatementTerm], point: MeasuringPoint) -> Fraction:
    """A share of a temperature depends on its scale: the statement's own, else the range's, else the column's."""
    stated = [one.unit for one in beside if one.of == "fixed" and one.symbol in ("℃", "℉")]
    if term.letter == "t":
        stated.append(unit("℃"))
    written = point.extent and point.extent.as_written.unit
    if written and written.dimension == TEMPERATURE:
        stated.append(written)
    return point.value.value + point.value.zero - (stated[0].zero if stated else point.value.zero)


def _reading(term: StatementTerm, beside: Sequence[StatementTerm], point: MeasuringPoint) -> Fraction:
    if point.value.dimension != TEMPERATURE:
        return abs(point.value.value)
    if not term.letter and any(point.is_emf(one.dimension) for one in beside):
        return point.convert(Quantity(abs(point.emf()[0]), unit("V").dimension))
    return abs(_temperature(term, beside, point))


def _base(term: StatementTerm, point: MeasuringPoint) -> Quantity:
    base = point.base_of(term.of)
    if base is None and term.of == "digit":
        raise refuse("需要标准器的分辨力。", "It needs the standard's resolution.")
    if base is None:
        raise refuse("需要标准器的测量范围。", "It needs the standard's range.")
    return base


def _total(terms: Sequence[StatementTerm], point: MeasuringPoint) -> Fraction:
    total = Fraction(0)
    for term in terms:
        if term.of == "reading":
            total += term.size * _reading(term, terms, point)
        elif term.of == "fixed":
            total += point.convert(Quantity(term.size, term.dimension, term.unit))
        else:
            total += term.size * point.convert(_base(term, point))
    return total


def _check_bare_numbers(stated: Statement, sums: Sequence[Sum], coverage: StatedCoverage) -> None:
    """A number with nothing after it is understood only as a small relative uncertainty."""
    products = [product for each in sums for product in each]
    for index, (product, term) in enumerate(zip(products, stated.terms, strict=True)):
        if coverage.is_class or not is_bare_number(product):
            continue
        if coverage.base == "reading" and term.size < Fraction(1, 100):
            continue
        if coverage.base == "reading":
            why = Text("相对值没有百分号", "the relative figure has no %")
            options = [replace(term, symbol="%", figure=figure) for figure in (term.figure, brief(term.size * 100, 12))]
        elif index and term.size.denominator == 1 and not is_bare_number(products[0]):
            why = Text(
                "最后的数没有单位；若不是“字”，请写上单位", "a number has no unit; unless it counts digits, add one"
            )
            options = [term.as_share("digit")]
        else:
            raise needs_unit(product)
        choices = [stated.rewritten([*stated.terms[:index], one, *stated.terms[index + 1 :]]) for one in options]
        raise Ambiguous(stated.typed, choices, why)


def _check_humidity(stated: Statement, found: Sequence[StatementToken], coverage: StatedCoverage) -> None:
    is_humidity = any(term.of == "fixed" and term.unit.kind == "%RH" for term in stated.terms)
    if is_humidity and not (coverage.is_uncertainty or coverage.k) and any(one.kind == "bracketed_p" for one in found):
        why = Text("括号中的百分数可能是湿度，也可能是包含概率", "the % in brackets may be a humidity or a probability")
        limit = replace(stated, k=None, p=None)
        raise Ambiguous(stated.typed, [limit.rewritten(stated.terms), stated.rewritten(stated.terms)], why)


def _parse(typed: str) -> Statement:
    if len(typed) > MAX_LENGTH:
        raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
    if _GRADE.search(narrow(typed)):
        raise refuse(
            "这是等别或级别，不是百分数。请填写证书或规程给出的误差限或 U。",
            "That is a grade, not a percentage. Type the limit or U that its certificate or standard gives.",
        )
    found = list(tokens(typed))
    if not any(token.kind in ("number", "power") for token in found):
        raise refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))
    coverage, figures = set_apart(found)
    parser = Parser(figures)
    sums = parser.whole()
    terms = tuple(term_of(product, number, coverage) for number, each in enumerate(sums) for product in each)
    if not all(any(term.size for term in each) for each in _alternatives(terms)):
        raise refuse("不能为零。", "It cannot be zero.")
    probability = None if coverage.k else coverage.p
    stated = Statement(typed, terms, coverage.factor(typed), coverage.dof, probability, parser.takes_smaller)
    _check_bare_numbers(stated, sums, coverage)
    _check_humidity(stated, found, coverage)
    return stated


@by_edition
@lru_cache(maxsize=1024)
def statement(typed: str) -> Statement:
    try:
        return _parse(typed)
    except Ambiguous as question:
        if question.typed == typed:
            raise
        # One of its numbers, such as 1,005.
        choices = [narrow(typed).replace(question.typed, choice) for choice in question.choices]
        raise Ambiguous(typed, choices) from None
    except Refusal as why:
        raise refuse(
            "无法读取准确度指标 {typed}：{why}{help}",
            "Cannot read the accuracy statement {typed}. {why} {help}",
            typed=quoted(typed),
            why=why.message,
            help=_BY_RANGE if _PIECE.search(narrow(typed)) else _HELP,
        ) from None
