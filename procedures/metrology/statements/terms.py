"""The terms of a statement, and how each is written without ambiguity."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, cast

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.rounding import brief
from procedures.metrology.statements.coverage import StatedCoverage
from procedures.metrology.statements.grammar import Opening, Product, Word
from procedures.metrology.typed.unit_meanings import units_meant_for_any_quantity
from procedures.metrology.units import NUMBER, Dimension, Unit, unit, unknown_unit

Of = Literal["reading", "range", "span", "upper", "digit", "class", "fixed"]

# The letters that stand for the value measured, with the units of what each may be. An x is anything.
_MEASURED_IN = {
    "LlDdHh": "m",
    "t": "℃ s",
    "T": "℃ s N·m",
    "θ": "℃ °",
    "fn": "Hz",
    "F": "N Hz",
    "V": "V L",
    "v": "m/s",
    "U": "V",
    "I": "A",
    "R": "Ω",
    "C": "F",
    "Pp": "Pa W",
    "mM": "kg N·m",
    "xX": "",
}
LETTERS = {letter: symbols for letters, symbols in _MEASURED_IN.items() for letter in letters}
# Any of them, perhaps with a subscript as in Ux or Ln. But lx is lux.
_LETTER = re.compile(rf"(?!lx$)[{''.join(LETTERS)}][xX]?|[Ll]n")
# Straight after a number these are as often the value measured as litres, tonnes or teslas.
_LETTER_OR_UNIT = ("L", "l", "t", "T")
_NEVER_UNITS = ("I", "U", "D", "f", "p", "ln", "Ln")

# The most significant digits in a figure that was worked out, and not typed.
REWRITTEN_DIGITS = 12
_UNSPACED_SYMBOLS = ("", "%", "‰", "°", "′", "″")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_ABSOLUTE = Text("(绝对)", " (absolute)")
_BASE_WORDS = {
    "reading": Text("读数", " of reading"),
    "range": Text("量程", " of range"),
    "span": Text("跨度", " of span"),
    "upper": Text("上限", " of upper limit"),
    "digit": Text("字", " digits"),
}


@lru_cache(maxsize=1024)
def _unit_named(symbol: str) -> Unit:
    units = units_meant_for_any_quantity(symbol)
    if not units:
        raise unknown_unit(symbol)
    return units[0]


@dataclass(frozen=True, slots=True)
class StatementTerm:
    of: Of
    size: Fraction  # a share, a count of digits, or an amount in coherent SI
    dimension: Dimension = NUMBER
    # Its figure and its unit or % as typed.
    figure: str = ""
    symbol: str = ""
    # A share that does not say what it is of.
    is_bare: bool = False
    # The letter for the value measured, as in 5L; and the unit in which that is counted, if it is stated.
    letter: str = ""
    counted_in: str = ""
    # The terms of one alternative add.
    alternative: int = 0
    # The word that says what a share is of, such as R or 读数.
    base_word: str = ""
    # A share followed by Max, which is "at most" on a data sheet and the capacity on a balance.
    may_be_of_upper: bool = False
    # These two are as in the `Product` that it was read from.
    opening: Opening = ""
    may_be_condition: bool = False

    @property
    def unit(self) -> Unit:
        return _unit_named(self.symbol)

    @property
    def coefficient(self) -> Fraction:
        """Its size in its own unit."""
        return self.size / self.unit.factor

    def as_share(self, of: Of) -> StatementTerm:
        return replace(self, of=of, is_bare=False, letter="", dimension=NUMBER, may_be_of_upper=False)

    def as_amount(self, figure: Fraction, amount_unit: Unit) -> StatementTerm:
        typed = self.figure if figure == self.coefficient else brief(figure, REWRITTEN_DIGITS)
        return StatementTerm(
            of="fixed",
            size=figure * amount_unit.factor,
            dimension=amount_unit.dimension,
            figure=typed,
            symbol=amount_unit.symbol,
            alternative=self.alternative,
        )

    @property
    def amount(self) -> str:
        """Its figure with its unit."""
        if self.symbol in _UNSPACED_SYMBOLS:
            return self.figure + self.symbol
        return f"{self.figure} {self.symbol}"

    def notation(self) -> str:
        """Text that reads back as this term."""
        if self.of == "class":
            return str(Text(f"{self.figure}级", f"class {self.figure}"))
        if self.of == "reading" and self.letter:
            return self._notation_with_letter()
        if self.of == "fixed":
            looks_like_share = self.dimension == NUMBER and not self.unit.kind
            return f"{self.amount}{_ABSOLUTE}" if looks_like_share else self.amount
        if self.is_bare:
            return self.amount
        return f"{self.amount}{_BASE_WORDS[self.of]}"

    def _notation_with_letter(self) -> str:
        if self.dimension == NUMBER:
            return f"{self.amount}×{self.letter}"
        per_unit = f"/{self.counted_in}" if self.counted_in else ""
        return f"({self.figure}×{self.letter}{per_unit}) {self.symbol}"


def _figure_text(product: Product) -> str:
    if product.typed:
        return product.typed
    if not product.figure:
        return brief(Fraction(0), REWRITTEN_DIGITS)
    if not product.is_small_power:
        return brief(product.figure, REWRITTEN_DIGITS)
    mantissa, _, exponent = f"{float(product.figure):.9e}".partition("e")
    superscript = str(int(exponent)).translate(_SUPERSCRIPTS)
    return f"{brief(Fraction(mantissa), 10)}×10{superscript}"


def missing_unit_refusal(product: Product) -> Refusal:
    return refuse(
        "{term} 须带单位或百分号，如 0.05 V、0.05 pH 或 0.05%。",
        "{term} needs a unit or a %, as in 0.05 V, 0.05 pH or 0.05%.",
        term=quoted(_figure_text(product)),
    )


def is_bare_number(product: Product) -> bool:
    return not (product.ratio or product.base or product.words or product.is_class or product.is_small_power)


def _is_letter(word: Word, product: Product) -> bool:
    """Whether the word stands for the value measured, and is no unit."""
    if word.is_outer or not _LETTER.fullmatch(word.text):
        return False
    is_before_outer_unit = len(product.words) > 1 and word is product.words[0] and product.words[-1].is_outer
    is_never_unit = word.text.endswith(("x", "X")) or word.text in _NEVER_UNITS
    return word.is_letter or is_before_outer_unit or is_never_unit


def _counts_digits(product: Product) -> bool:
    """2d is two digits, but 2 ppm×D is a share of the distance."""
    is_d = [word.text.lower() for word in product.words] == ["d"]
    return is_d and not (product.ratio or product.is_small_power)


def _class_term(product: Product, term: StatementTerm) -> StatementTerm:
    suffix = "".join(word.text for word in product.words).upper()
    is_quotient = not product.typed  # 1/2级 is two classes.
    if suffix not in ("", "S") or is_quotient or product.ratio or product.base in ("digit", "absolute"):
        raise missing_unit_refusal(product)
    share = replace(term, of="class", size=term.size / 100, symbol="%", letter=suffix)
    if product.base and not suffix:
        return share.as_share(cast("Of", product.base))
    return share


def _term_without_unit(product: Product, term: StatementTerm, coverage: StatedCoverage) -> StatementTerm:
    if product.base:
        base = product.base
    elif term.letter:
        base = "reading"
    else:
        base = coverage.base
    term = replace(term, size=term.size * unit(product.ratio).factor, symbol=product.ratio)
    if base == "digit" and product.ratio:
        raise missing_unit_refusal(product)
    if base == "absolute":
        return term
    if not base:
        return replace(term, of="reading", is_bare=True)
    return replace(term, of=cast("Of", base))


def _term_with_unit(product: Product, term: StatementTerm, word: Word, coverage: StatedCoverage) -> StatementTerm:
    term_unit = _unit_named(word.text)
    size = term.size * term_unit.factor
    is_share = bool(product.ratio) or product.base not in ("", "absolute")
    is_labelled_relative = coverage.base == "reading"
    if term_unit.quotient_of and not product.ratio:  # Such as μV/V, which can do the work of a %.
        if is_share:
            return replace(term, of=cast("Of", product.base), size=size, symbol=word.text)
        if term.letter or is_labelled_relative:
            return replace(term, of="reading", size=size, symbol=word.text)
    if is_share and word.is_outer:  # (0.5%读数+0.3) ℃
        return _term_without_unit(product, term, coverage)
    if is_share or is_labelled_relative:
        raise refuse("相对量不应带单位。", "A relative figure has no unit.")
    amount = replace(term, size=size, dimension=term_unit.dimension, symbol=word.text)
    if term.letter:
        return replace(amount, of="reading")
    may_be_letter = word.text in _LETTER_OR_UNIT or (product.is_small_power and word.text in LETTERS)
    if may_be_letter:
        return replace(amount, letter=word.text, counted_in=coverage.counted_in.get(word.text.lower(), ""))
    return amount


def term_of(product: Product, alternative: int, coverage: StatedCoverage) -> StatementTerm:
    if _counts_digits(product):
        product = replace(product, words=(), base="digit")
    figure = product.figure
    if figure is None:
        if not (product.words and _is_letter(product.words[0], product)):
            raise refuse("其中一项不是数字。", "One of its terms is not a number.")
        figure = Fraction(1)  # L alone is 1×L.
        product = replace(product, figure=figure)
    term = StatementTerm(
        of="fixed",
        size=figure,
        figure=_figure_text(product),
        alternative=alternative,
        base_word=product.base_word,
        may_be_of_upper=product.base == "max",
        opening=product.opening,
        may_be_condition=product.may_be_condition,
    )
    if term.may_be_of_upper:
        product = replace(product, base="")
    if product.is_class or (coverage.is_class and not product.ratio):
        return _class_term(product, term)

    letters = [word for word in product.words if _is_letter(word, product)]
    units = [word for word in product.words if word not in letters]
    has_two_bases = bool(letters) and product.base not in ("", "reading")
    if len(letters) > 1 or len(units) > 1 or has_two_bases:
        raise unknown_unit(" ".join(word.text for word in product.words))
    if letters:
        word = letters[0]
        letter = word.text[0]  # without its subscript
        counted_in = word.counted_in or coverage.counted_in.get(letter.lower(), "")
        term = replace(term, letter=letter, counted_in=counted_in)
    if units:
        return _term_with_unit(product, term, units[0], coverage)
    return _term_without_unit(product, term, coverage)
