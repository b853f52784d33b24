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
from procedures.metrology.statements.ambiguities import Question, Terms, check_floor, with_term_replaced
from procedures.metrology.statements.coverage import StatedCoverage, separate_coverage
from procedures.metrology.statements.grammar import Parser, Product
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.statements.settling import circumstances_of, settle
from procedures.metrology.statements.terms import (
    REWRITTEN_DIGITS,
    StatementTerm,
    is_bare_number,
    missing_unit_refusal,
    term_of,
)
from procedures.metrology.statements.tokens import StatementToken, tokenise
from procedures.metrology.units import TEMPERATURE, Quantity, unit

MAX_LENGTH = 200
# From here up, a relative figure with no % may have lost one.
_DOUBTFUL_RELATIVE_FIGURE = Fraction(1, 100)

_GRADE = re.compile(
    r"(?:(?<![A-Za-z])[A-RT-Z]{1,3}[0-9]?"  # AA级 and E2级, but not the S of 0.2S级
    r"|[Ⅰ-Ⅻ一二三四五]"  # Ⅱ级
    r"|(?<![0-9.,])0+)\s*等?级"  # 00级
    r"|[0-9一二三四五]\s*等(?!级\s*[:=为]?\s*[0-9])"  # 二等
    r"|(?i:\bgrade\b|\bclass\s+(?:[a-z]|0+\b(?![.,])))"  # grade 1, class A, class 0
)
# As in 万分之一天平, a balance that reads to 0.1 mg.
_READABILITY = re.compile("[十百千万]+分之一")
# A bound or a span after a figure, as in ±0.5 ℃ (≤100 ℃).
_PIECEWISE = re.compile(r"[0-9].*[(,;@].*[≤<≥>~]")

WHICHEVER_IS_GREATER = Text("，取大者", ", whichever is greater")
WHICHEVER_IS_SMALLER = Text("，取小者", ", whichever is smaller")
_OR = Text("或", " or ")
_CANNOT_APPLY = Text("无法使用 {typed}：{why}", "Cannot apply {typed}. {why}")
_CANNOT_READ = Text(
    "无法读取准确度指标 {typed}：{why}{help}", "Cannot read the accuracy statement {typed}. {why} {help}"
)
_HELP = Text(
    "写法示例：±0.01%、±(0.05%+3字)、±0.1%FS、0.3级、U=0.06 ℃ (k=2)。",
    "Write it like ±0.01%, ±(0.05%+3 digits), ±0.1%FS, class 0.3 or U=0.06 ℃ (k=2).",
)
_HELP_WITH_PIECES = Text("分段的指标请按每段各添加一个量程。", "Give each piece of a statement a range of its own.")
_IS_GRADE = Text(
    "这是等别或级别，不是百分数。请填写证书或规程给出的误差限或 U。",
    "That is a grade, not a percentage. Type the limit or U that its certificate or standard gives.",
)
_IS_SCALE_INTERVAL = Text(
    "对天平，这是分度值而不是误差限。请填写证书给出的误差限或 U。",
    "For a balance that is its scale interval, and no limit. Type the limit or U that its certificate gives.",
)
_NO_PERCENT_SIGN = Text("相对值没有百分号", "the relative figure has no %")
_MAY_COUNT_DIGITS = Text(
    "最后的数没有单位；若不是“字”，请写上单位",
    "a number has no unit; unless it counts digits, add one",
)
_HUMIDITY_OR_PROBABILITY = Text(
    "括号中的百分数可能是湿度，也可能是包含概率",
    "the % in brackets may be a humidity or a probability",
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
        """Whether a term is of the "range", a "digit" or a "class"."""
        bases = ("range", "span", "upper") if what == "range" else (what,)
        return any(term.of in bases for term in self.terms)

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
            choices = [self._choice_text(choice) for choice in question.choices]
            raise Ambiguous(self.typed, choices, question.why) from None

    def size(self, point: MeasuringPoint) -> Fraction:
        """The limit or U at the point, in coherent SI."""
        try:
            sizes = [_total(terms, point) for terms in self.settled(point)]
        except Ambiguous:
            raise
        except Refusal as why:
            raise Refusal(_CANNOT_APPLY.format(typed=quoted(self.typed), why=why.message)) from None
        return min(sizes) if self.takes_smaller else max(sizes)

    def rewritten(self, terms: Sequence[StatementTerm]) -> str:
        """The statement with other terms, written so that it reads back as them."""
        figures = self._figures_text(_alternatives(terms))
        if self.k is None:
            return figures
        coverage = f"p={brief(self.p * 100)}%" if self.p else f"k={brief(self.k)}"
        if math.isfinite(self.dof):
            coverage += f", νeff={brief(self.dof)}"
        return f"U={figures} ({coverage})"

    def _figures_text(self, alternatives: Sequence[Terms]) -> str:
        is_limit = self.k is None
        has_choice = len(alternatives) > 1
        sums = []
        for terms in alternatives:
            text = "+".join(term.notation() for term in terms)
            if len(terms) > 1 and (is_limit or has_choice):
                text = f"({text})"
            sums.append(f"±{text}" if is_limit else text)
        figures = str(_OR).join(sums)
        if has_choice:
            figures += str(WHICHEVER_IS_SMALLER if self.takes_smaller else WHICHEVER_IS_GREATER)
        return figures

    def _choice_text(self, choice: Terms | str) -> str:
        if isinstance(choice, str):  # a remark to add
            return f"{self.typed} {choice}"
        return self.rewritten(choice)


def _alternatives(terms: Terms) -> list[list[StatementTerm]]:
    by_number: dict[int, list[StatementTerm]] = {}
    for term in terms:
        by_number.setdefault(term.alternative, []).append(term)
    return list(by_number.values())


def _check_readability(typed: str, point: MeasuringPoint) -> None:
    if _READABILITY.fullmatch(typed.strip()) and point.value.dimension == unit("g").dimension:
        raise Refusal(_IS_SCALE_INTERVAL)


def _zero_of_scale(share: StatementTerm, terms: Terms, point: MeasuringPoint) -> Fraction:
    """A share of a temperature depends on its scale: the statement's own, else the range's, else the column's."""
    for term in terms:
        if term.of == "fixed" and term.symbol in ("℃", "℉"):
            return term.unit.zero
    if share.letter == "t":
        return unit("℃").zero
    range_unit = point.extent.as_written.unit if point.extent else None
    if range_unit and range_unit.dimension == TEMPERATURE:
        return range_unit.zero
    return point.value.zero


def _reading(share: StatementTerm, terms: Terms, point: MeasuringPoint) -> Fraction:
    """What a share of the reading is taken of. Beside an amount in volts, that is a thermocouple's emf."""
    if point.value.dimension != TEMPERATURE:
        return abs(point.value.value)
    if not share.letter and any(point.is_emf(term.dimension) for term in terms):
        emf, _ = point.emf()
        return point.convert(Quantity(abs(emf), unit("V").dimension))
    celsius = point.value.value + point.value.zero
    return abs(celsius - _zero_of_scale(share, terms, point))


def _base(term: StatementTerm, point: MeasuringPoint) -> Quantity:
    base = point.base_of(term.of)
    if base is None and term.of == "digit":
        raise refuse("需要标准器的分辨力。", "It needs the standard's resolution.")
    if base is None:
        raise refuse("需要标准器的测量范围。", "It needs the standard's range.")
    return base


def _total(terms: Terms, point: MeasuringPoint) -> Fraction:
    total = Fraction(0)
    for term in terms:
        if term.of == "reading":
            total += term.size * _reading(term, terms, point)
        elif term.of == "fixed":
            total += point.convert(Quantity(term.size, term.dimension, term.unit))
        else:
            total += term.size * point.convert(_base(term, point))
    return total


def _which_term(stated: Statement, index: int, why: Text, options: Terms) -> Ambiguous:
    choices = [stated.rewritten(with_term_replaced(stated.terms, index, option)) for option in options]
    return Ambiguous(stated.typed, choices, why)


def _check_bare_numbers(stated: Statement, products: Sequence[Product], coverage: StatedCoverage) -> None:
    """A number with nothing after it is understood only as a small relative uncertainty."""
    if coverage.is_class:
        return
    for index, product in enumerate(products):
        if not is_bare_number(product):
            continue
        term = stated.terms[index]
        if coverage.base == "reading":
            if term.size < _DOUBTFUL_RELATIVE_FIGURE:
                continue
            as_percent = replace(term, symbol="%")
            as_fraction = replace(term, symbol="%", figure=brief(term.size * 100, REWRITTEN_DIGITS))
            raise _which_term(stated, index, _NO_PERCENT_SIGN, [as_percent, as_fraction])
        may_count_digits = index > 0 and term.size.denominator == 1 and not is_bare_number(products[0])
        if may_count_digits:  # the 3 of ±(0.05%+3)
            raise _which_term(stated, index, _MAY_COUNT_DIGITS, [term.as_share("digit")])
        raise missing_unit_refusal(product)


def _check_humidity(stated: Statement, all_tokens: Sequence[StatementToken], coverage: StatedCoverage) -> None:
    """The 90% of ±2 %RH (90%) may be where it applies."""
    is_humidity = any(term.of == "fixed" and term.unit.kind == "%RH" for term in stated.terms)
    has_bracketed_percent = any(token.kind == "bracketed_p" for token in all_tokens)
    is_surely_uncertainty = coverage.is_uncertainty or coverage.k is not None
    if is_humidity and has_bracketed_percent and not is_surely_uncertainty:
        as_limit = replace(stated, k=None, p=None)
        choices = [as_limit.rewritten(stated.terms), stated.rewritten(stated.terms)]
        raise Ambiguous(stated.typed, choices, _HUMIDITY_OR_PROBABILITY)


def _check_not_zero(terms: Terms) -> None:
    for alternative in _alternatives(terms):
        if all(term.size == 0 for term in alternative):
            raise refuse("不能为零。", "It cannot be zero.")


def _parse(typed: str) -> Statement:
    if len(typed) > MAX_LENGTH:
        raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
    if _GRADE.search(narrow(typed)):
        raise Refusal(_IS_GRADE)
    all_tokens = list(tokenise(typed))
    if not any(token.kind in ("number", "power") for token in all_tokens):
        raise refuse("{typed} 不是数字。", "{typed} is not a number.", typed=quoted(typed))
    coverage, figure_tokens = separate_coverage(all_tokens)
    parser = Parser(figure_tokens)
    products = []
    terms = []
    for number, alternative in enumerate(parser.parse()):
        for product in alternative:
            products.append(product)
            terms.append(term_of(product, number, coverage))
    _check_not_zero(terms)
    stated = Statement(
        typed,
        tuple(terms),
        k=coverage.factor(typed),
        dof=coverage.dof,
        p=None if coverage.k else coverage.p,
        takes_smaller=parser.takes_smaller,
    )
    _check_bare_numbers(stated, products, coverage)
    _check_humidity(stated, all_tokens, coverage)
    return stated


@by_edition
@lru_cache(maxsize=1024)
def statement(typed: str) -> Statement:
    try:
        return _parse(typed)
    except Ambiguous as question:
        if question.typed == typed:
            raise
        # The question is about one of its numbers, such as 1,005.
        choices = [narrow(typed).replace(question.typed, choice) for choice in question.choices]
        raise Ambiguous(typed, choices) from None
    except Refusal as why:
        advice = _HELP_WITH_PIECES if _PIECEWISE.search(narrow(typed)) else _HELP
        raise Refusal(_CANNOT_READ.format(typed=quoted(typed), why=why.message, help=advice)) from None
