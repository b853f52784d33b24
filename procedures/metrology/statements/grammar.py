"""The figures of a statement, multiplied out into alternatives that are each a sum of products.

choice  = sum { "or" sum } [ "whichever is greater" [ "+" sum ] ]  |  "max" "(" sum { "," sum } ")"
sum     = [ "±" ] product { ( "+" | "±" ) product }
product = factor { [ "×" | "/" | "of" ] factor }
factor  = number | "%" | unit | letter | "reading" | "range" | "digits" | "class" | "(" choice ")" | "|" letter "|"
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from common.errors import Refusal, refuse
from common.text import quoted
from procedures.metrology.statements.tokens import StatementToken
from procedures.metrology.typed.readings import number

MAX_DEPTH = 6
MAX_PRODUCTS = 12
BASES = ("reading", "range", "span", "upper", "digit", "absolute", "max")
_STARTS_FACTOR = (*BASES, "number", "power", "ratio", "special", "word", "counted", "class", "(", "|")
_JOINS = ("or", "floor", "ceiling", "greater", "smaller")

# Of what opens a statement and is followed by ±, as in 10 V±0.1%: whether it has a ± of its own.
Opening = Literal["", "signed", "unsigned"]


@dataclass(frozen=True)
class Word:
    """A unit, or a letter that stands for the value measured."""

    text: str
    # After %, × or the like, or between bars, it can only be a letter.
    is_letter: bool = False
    # It followed a bracket, as μm does in (0.5+5L) μm.
    is_outer: bool = False
    counted_in: str = ""


@dataclass(frozen=True)
class Product:
    figure: Fraction | None = None
    # The figure as it was typed, while it is still one number.
    typed: str = ""
    # It holds a negative power of ten, as a relative figure does.
    is_small_power: bool = False
    ratio: str = ""
    base: str = ""
    is_class: bool = False
    words: tuple[Word, ...] = ()
    # The word that named its base.
    base_word: str = ""
    opening: Opening = ""
    # It followed "at least" with no "but", so it may as well be where the statement starts to apply.
    may_be_condition: bool = False


Sum = list[Product]
Alternatives = list[Sum]


def _not_understood(token: StatementToken | None) -> Refusal:
    if token is None:
        return refuse("它不完整。", "It is incomplete.")
    rest = token.match.string[token.match.start() :]
    return refuse("无法理解 {rest}。", "{rest} is not understood.", rest=quoted(rest.strip()))


def _times(left: Product, right: Product, at: StatementToken) -> Product:
    two_figures = left.figure is not None and right.figure is not None
    if (left.ratio and right.ratio) or (left.base and right.base) or (left.is_class and right.is_class):
        raise _not_understood(at)
    if two_figures and right.typed:  # 3×105 has lost a superscript, and 20 (0.5) is no product.
        raise _not_understood(at)
    figure = right.figure if left.figure is None else left.figure * (1 if right.figure is None else right.figure)
    return Product(
        figure=figure,
        typed="" if two_figures else left.typed or right.typed,
        is_small_power=left.is_small_power or right.is_small_power,
        ratio=left.ratio or right.ratio,
        base=left.base or right.base,
        is_class=left.is_class or right.is_class,
        words=left.words + right.words,
        base_word=left.base_word or right.base_word,
        opening=left.opening or right.opening,
    )


def _check_division(dividend: Alternatives, divisor: Product) -> None:
    """L/300 and 1/2 digit are quotients. 0.02/1000 mm is a limit for a length, and 0.05/0.1%FS two statements."""
    for product in (product for each in dividend for product in each):
        has_letter = any(word.is_letter or word.text[0] in "LlDH" for word in product.words)
        is_one_part = product == Product(Fraction(1), "1") and divisor.figure and divisor.figure.numerator == 1
        if not (has_letter or is_one_part or product.figure is None):
            raise refuse(
                "两个数之间的“/”不是除号。按长度给出的请写作 0.02 mm/m；两个指标请各填一个量程。",
                "A / between two figures is no division. Write a limit for a length as 0.02 mm/m, "
                "and give two statements a range each.",
            )


def _bounded(found: Alternatives) -> Alternatives:
    if sum(map(len, found)) > MAX_PRODUCTS:
        raise refuse("它的项超过 {n} 个。", "It has over {n} terms.", n=MAX_PRODUCTS)
    return found


def _added(left: Alternatives, right: Alternatives) -> Alternatives:
    return _bounded([one + other for one in left for other in right])


def _unwrapped(found: list[StatementToken]) -> list[StatementToken]:
    """Without the brackets and commas around "whichever is greater" and "at least"."""
    kept = list(found)
    for token in found:
        if token.kind not in _JOINS:
            continue
        at = kept.index(token)
        closing = next((one for one in kept[at:] if one.kind in "()"), None)
        if at and kept[at - 1].kind == "(" and closing and closing.kind == ")":
            kept.remove(closing)
            del kept[at - 1]
        elif at and kept[at - 1].kind == ",":
            del kept[at - 1]
    return kept


class Parser:
    def __init__(self, found: list[StatementToken]) -> None:
        self.rest = _unwrapped(found)
        self.depth = 0
        kinds = {token.kind for token in found}
        self.is_signed = False
        self.has_opened = False
        self.takes_smaller = bool(kinds & {"smaller", "ceiling"})
        self.says_which = bool(kinds & {"greater", "greater_of", "smaller"})
        takes_greater = kinds & {"greater", "greater_of", "floor"} or ("or" in kinds and "smaller" not in kinds)
        if self.takes_smaller and takes_greater:
            raise refuse("不能既取大者又取小者。", "It takes both the greater and the smaller.")

    def _peek(self) -> str:
        return self.rest[0].kind if self.rest else ""

    def _take(self, *kinds: str) -> StatementToken | None:
        return self.rest.pop(0) if self._peek() in kinds else None

    def _need(self, *kinds: str) -> StatementToken:
        token = self._take(*kinds)
        if token is None:
            raise _not_understood(self.rest[0] if self.rest else None)
        return token

    def whole(self) -> Alternatives:
        if self.rest and self.rest[0].text == "+":
            raise refuse("误差限应为对称的 ±。", "A limit of error is written with ±.")
        found = self._choice()
        if self.rest:
            raise _not_understood(self.rest[0])
        if self.says_which and len(found) < 2:
            raise refuse("取大者或小者需要至少两个量。", "The greater or smaller needs two figures to choose from.")
        return found

    def _choice(self) -> Alternatives:
        self._take("greater_of")
        separators = ("or", "floor", "ceiling", *(("and", ",") if self.says_which else ()))
        found, first_length = self._sum()
        while separator := self._take(*separators):
            more, length = self._sum()
            if separator.kind == "floor" and not separator.text.lower().startswith(("但", "且", "but", "with")):
                more = [[replace(product, may_be_condition=True) for product in each] for each in more]
            if length > first_length:
                raise refuse(
                    "不清楚最后一项是加在两者上还是只加在后者上，请加括号。",
                    "Its last term may add to both alternatives or to one; add brackets.",
                )
            found = _bounded(found + more)
        if self._take("greater", "smaller"):
            self._take(",")
            if self._peek() == "plus":
                found = _added(found, self._sum()[0])
        return found

    def _sum(self) -> tuple[Alternatives, int]:
        """With the number of its parts outside brackets."""
        if self._take("plus"):
            self.is_signed = True
        found = self._opening(self._choice() if self._peek() == "greater_of" else self._product())
        length = 1
        while self._take("plus"):
            self._take("plus")
            found = _added(found, self._product())
            length += 1
        return found, length

    def _opening(self, found: Alternatives) -> Alternatives:
        """Marks what may be a nominal value or a range rather than a term."""
        if self.has_opened or self._peek() != "plus":
            return found
        self.has_opened = True
        if self.rest[0].text != "±" or len(found) > 1:
            return found
        return [[replace(one, opening="signed" if self.is_signed else "unsigned") for one in found[0]]]

    def _product(self) -> Alternatives:
        before = self._peek()
        found = self._factor(is_letter=True, is_outer=False)
        while self._peek() in (*_STARTS_FACTOR, "times", "of", "/"):
            at = self.rest[0]
            operator = self._take("times", "of", "/")
            kind = self._peek()
            if at.kind == "/":
                divisor = self._divisor()
                _check_division(found, divisor)
                factor = [[divisor]]
            else:
                if at.kind == "of":
                    self._take("plus")  # 读数的±0.02%
                    kind = self._peek()
                is_outer = before == "(" and operator is None
                factor = self._factor(is_letter=operator is not None or before == "ratio", is_outer=is_outer)
            found = _bounded([[_times(a, b, at) for a in left for b in right] for left in found for right in factor])
            before = "(" if before == "(" and kind == "power" else kind
        return found

    def _divisor(self) -> Product:
        token = self._need("number")
        if not number(token.text):
            raise _not_understood(token)
        return Product(figure=1 / number(token.text))

    def _factor(self, *, is_letter: bool, is_outer: bool) -> Alternatives:
        token = self._need(*_STARTS_FACTOR)
        if token.kind == "(":
            self.depth += 1
            if self.depth > MAX_DEPTH:
                raise _not_understood(token)
            found = self._choice()
            self._need(")")
            self.depth -= 1
            return found
        if token.kind == "|":
            inside = self._need("word", "reading")
            self._need("|")
            return [[_single(inside, is_letter=True, is_outer=False)]]
        return [[_single(token, is_letter=is_letter and not is_outer, is_outer=is_outer)]]


def _single(token: StatementToken, *, is_letter: bool, is_outer: bool) -> Product:
    if token.kind == "number":
        return Product(number(token.text), token.text, is_small_power="e-" in token.text.lower())
    if token.kind == "power":
        exponent = token.part("bracketed") or token.part("plain")
        figure = number(f"1e{exponent}" if exponent else f"1×{token.text}")
        return Product(figure, is_small_power=figure < 1)
    if token.kind == "ratio":
        return Product(ratio="%" if token.text.lower().endswith("cent") else token.text.lower())
    if token.kind == "class":
        return Product(is_class=True)
    if token.kind == "counted":
        return Product(words=(Word(token.part("letter"), is_letter=True, counted_in=token.part("unit")),))
    if token.kind in BASES:
        return Product(base=token.kind, base_word=token.text)
    return Product(words=(Word(token.text, is_letter and token.kind == "word", is_outer),))
