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
from common.text import Text, quoted
from procedures.metrology.statements.tokens import StatementToken
from procedures.metrology.typed.readings import number

MAX_DEPTH = 6
MAX_PRODUCTS = 12
BASES = ("reading", "range", "span", "upper", "digit", "absolute", "max")
_STARTS_FACTOR = (*BASES, "number", "power", "ratio", "special", "word", "counted", "class", "(", "|")
_OPERATORS = ("times", "of", "/")
_CONTINUES_PRODUCT = _STARTS_FACTOR + _OPERATORS
_JOINS = ("or", "floor", "ceiling", "greater", "smaller")

_NO_DIVISION = Text(
    "两个数之间的“/”不是除号。按长度给出的请写作 0.02 mm/m；两个指标请各填一个量程。",
    "A / between two figures is no division. Write a limit for a length as 0.02 mm/m, "
    "and give two statements a range each.",
)
_NOTHING_TO_CHOOSE = Text("取大者或小者需要至少两个量。", "The greater or smaller needs two figures to choose from.")
_ADDS_TO_WHICH = Text(
    "不清楚最后一项是加在两者上还是只加在后者上，请加括号。",
    "Its last term may add to both alternatives or to one; add brackets.",
)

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
    """Factors that were multiplied together, such as 0.01, % and "reading"."""

    figure: Fraction | None = None
    # The figure as it was typed, while it is still one number.
    typed: str = ""
    # It holds a negative power of ten, as a relative figure does.
    is_small_power: bool = False
    # %, ‰, ppm or ppb.
    ratio: str = ""
    # What it is a share or a count of: one of `BASES`.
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


def _check_length(alternatives: Alternatives) -> None:
    if sum(len(products) for products in alternatives) > MAX_PRODUCTS:
        raise refuse("它的项超过 {n} 个。", "It has over {n} terms.", n=MAX_PRODUCTS)


def _multiply_products(left: Product, right: Product, at: StatementToken) -> Product:
    if (left.ratio and right.ratio) or (left.base and right.base) or (left.is_class and right.is_class):
        raise _not_understood(at)
    figure: Fraction | None
    if left.figure is not None and right.figure is not None:
        if right.typed:  # 3×105 has lost a superscript, and 20 (0.5) is no product.
            raise _not_understood(at)
        figure = left.figure * right.figure
        typed = ""
    else:
        figure = right.figure if left.figure is None else left.figure
        typed = left.typed or right.typed
    return Product(
        figure=figure,
        typed=typed,
        is_small_power=left.is_small_power or right.is_small_power,
        ratio=left.ratio or right.ratio,
        base=left.base or right.base,
        is_class=left.is_class or right.is_class,
        words=left.words + right.words,
        base_word=left.base_word or right.base_word,
        opening=left.opening or right.opening,
    )


def _multiply_sums(left_sum: Sum, right_sum: Sum, at: StatementToken) -> Sum:
    return [_multiply_products(left, right, at) for left in left_sum for right in right_sum]


def _multiply(left: Alternatives, right: Alternatives, at: StatementToken) -> Alternatives:
    alternatives = [_multiply_sums(left_sum, right_sum, at) for left_sum in left for right_sum in right]
    _check_length(alternatives)
    return alternatives


def _add(left: Alternatives, right: Alternatives) -> Alternatives:
    alternatives = [left_sum + right_sum for left_sum in left for right_sum in right]
    _check_length(alternatives)
    return alternatives


def _is_quotient(dividend: Product, divisor: Fraction) -> bool:
    """L/300 and 1/2 digit are quotients. 0.02/1000 mm is a limit for a length, and 0.05/0.1%FS two statements."""
    has_letter = any(word.is_letter or word.text[0] in "LlDH" for word in dividend.words)
    is_one_part = dividend == Product(Fraction(1), typed="1") and divisor.denominator == 1
    return has_letter or is_one_part or dividend.figure is None


def _check_division(dividend: Alternatives, divisor: Fraction) -> None:
    for products in dividend:
        if not all(_is_quotient(product, divisor) for product in products):
            raise Refusal(_NO_DIVISION)


def _may_start_condition(separator: StatementToken) -> bool:
    """A bare "at least" may say where a statement starts to apply. "But at least" can only be a floor."""
    return separator.kind == "floor" and not separator.text.lower().startswith(("但", "且", "but", "with"))


def _as_possible_conditions(products: Sum) -> Sum:
    return [replace(product, may_be_condition=True) for product in products]


def _first_bracket(tokens: list[StatementToken]) -> StatementToken | None:
    for token in tokens:
        if token.kind in ("(", ")"):
            return token
    return None


def _unwrap_joins(tokens: list[StatementToken]) -> list[StatementToken]:
    """Without the brackets and commas around "whichever is greater" and "at least"."""
    kept = list(tokens)
    for token in tokens:
        if token.kind not in _JOINS:
            continue
        position = kept.index(token)
        if position == 0:
            continue
        previous = kept[position - 1]
        next_bracket = _first_bracket(kept[position:])
        if previous.kind == "(" and next_bracket and next_bracket.kind == ")":
            kept.remove(next_bracket)
            kept.remove(previous)
        elif previous.kind == ",":
            kept.remove(previous)
    return kept


def _has_any(tokens: list[StatementToken], *kinds: str) -> bool:
    return any(token.kind in kinds for token in tokens)


def _product_of(token: StatementToken, *, is_letter: bool, is_outer: bool) -> Product:
    if token.kind == "number":
        return Product(number(token.text), token.text, is_small_power="e-" in token.text.lower())
    if token.kind == "power":
        exponent = token.part("bracketed") or token.part("plain")
        figure = number(f"1e{exponent}" if exponent else f"1×{token.text}")
        return Product(figure, is_small_power=figure < 1)
    if token.kind == "ratio":
        ratio = token.text.lower()
        return Product(ratio="%" if ratio.endswith("cent") else ratio)
    if token.kind == "class":
        return Product(is_class=True)
    if token.kind == "counted":
        letter = Word(token.part("letter"), is_letter=True, counted_in=token.part("unit"))
        return Product(words=(letter,))
    if token.kind in BASES:
        return Product(base=token.kind, base_word=token.text)
    word = Word(token.text, is_letter=is_letter and token.kind == "word", is_outer=is_outer)
    return Product(words=(word,))


class Parser:
    """Reads the tokens from left to right, with a method for each rule of the grammar."""

    def __init__(self, tokens: list[StatementToken]) -> None:
        self.unread = _unwrap_joins(tokens)
        self.depth = 0
        self.has_leading_sign = False
        self.is_past_opening = False
        self.says_which = _has_any(tokens, "greater", "greater_of", "smaller")
        self.takes_smaller = _has_any(tokens, "smaller", "ceiling")
        # An "or" takes the greater, unless the statement says otherwise.
        has_plain_or = _has_any(tokens, "or") and not _has_any(tokens, "smaller")
        takes_greater = has_plain_or or _has_any(tokens, "greater", "greater_of", "floor")
        if self.takes_smaller and takes_greater:
            raise refuse("不能既取大者又取小者。", "It takes both the greater and the smaller.")

    def parse(self) -> Alternatives:
        if self.unread and self.unread[0].text == "+":
            raise refuse("误差限应为对称的 ±。", "A limit of error is written with ±.")
        alternatives = self._choice()
        if self.unread:
            raise _not_understood(self.unread[0])
        if self.says_which and len(alternatives) < 2:
            raise Refusal(_NOTHING_TO_CHOOSE)
        return alternatives

    def _next_kind(self) -> str:
        return self.unread[0].kind if self.unread else ""

    def _take(self, *kinds: str) -> StatementToken:
        """The next token, which must be of one of these kinds."""
        if self._next_kind() not in kinds:
            raise _not_understood(self.unread[0] if self.unread else None)
        return self.unread.pop(0)

    def _skip(self, *kinds: str) -> bool:
        """Passes over the next token if it is of one of these kinds, and says whether it was."""
        if self._next_kind() not in kinds:
            return False
        self.unread.pop(0)
        return True

    def _choice(self) -> Alternatives:
        self._skip("greater_of")
        separators = ["or", "floor", "ceiling"]
        if self.says_which:
            separators += ["and", ","]
        alternatives, parts_in_first = self._sum()
        while self._next_kind() in separators:
            separator = self._take(*separators)
            further, parts = self._sum()
            if _may_start_condition(separator):
                further = [_as_possible_conditions(products) for products in further]
            if parts > parts_in_first:
                raise Refusal(_ADDS_TO_WHICH)
            alternatives = alternatives + further
            _check_length(alternatives)
        if self._skip("greater", "smaller"):
            self._skip(",")
            if self._next_kind() == "plus":
                added_to_each, _ = self._sum()
                alternatives = _add(alternatives, added_to_each)
        return alternatives

    def _sum(self) -> tuple[Alternatives, int]:
        """With the number of its parts outside brackets."""
        if self._skip("plus"):
            self.has_leading_sign = True
        first_part = self._choice() if self._next_kind() == "greater_of" else self._product()
        alternatives = self._mark_opening(first_part)
        parts = 1
        while self._skip("plus"):
            self._skip("plus")  # 0.1% + ±2 mV
            alternatives = _add(alternatives, self._product())
            parts += 1
        return alternatives, parts

    def _mark_opening(self, alternatives: Alternatives) -> Alternatives:
        """Marks what may be a nominal value or a range rather than a term."""
        if self.is_past_opening or self._next_kind() != "plus":
            return alternatives
        self.is_past_opening = True
        if self.unread[0].text != "±" or len(alternatives) > 1:
            return alternatives
        opening: Opening = "signed" if self.has_leading_sign else "unsigned"
        return [[replace(product, opening=opening) for product in alternatives[0]]]

    def _product(self) -> Alternatives:
        previous_kind = self._next_kind()
        alternatives = self._factor(is_letter=True, is_outer=False)
        while self._next_kind() in _CONTINUES_PRODUCT:
            start = self.unread[0]
            has_operator = self._skip(*_OPERATORS)
            if start.kind == "of":
                self._skip("plus")  # 读数的±0.02%
            kind = self._next_kind()
            if start.kind == "/":
                divisor = self._divisor()
                _check_division(alternatives, divisor)
                factor = [[Product(figure=1 / divisor)]]
            else:
                is_letter = has_operator or previous_kind == "ratio"
                is_outer = previous_kind == "(" and not has_operator
                factor = self._factor(is_letter=is_letter, is_outer=is_outer)
            alternatives = _multiply(alternatives, factor, start)
            # The m of (0.5+5L)×10⁻⁶ m still follows the bracket.
            is_power_of_bracket = previous_kind == "(" and kind == "power"
            if not is_power_of_bracket:
                previous_kind = kind
        return alternatives

    def _divisor(self) -> Fraction:
        token = self._take("number")
        divisor = number(token.text)
        if divisor == 0:
            raise _not_understood(token)
        return divisor

    def _factor(self, *, is_letter: bool, is_outer: bool) -> Alternatives:
        token = self._take(*_STARTS_FACTOR)
        if token.kind == "(":
            self.depth += 1
            if self.depth > MAX_DEPTH:
                raise _not_understood(token)
            alternatives = self._choice()
            self._take(")")
            self.depth -= 1
            return alternatives
        if token.kind == "|":
            letter = self._take("word", "reading")
            self._take("|")
            return [[_product_of(letter, is_letter=True, is_outer=False)]]
        return [[_product_of(token, is_letter=is_letter and not is_outer, is_outer=is_outer)]]
