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
from procedures.metrology.typed.unit_meanings import any_meanings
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
_LETTER = re.compile(rf"(?!lx$)[{''.join(LETTERS)}][xX]?|[Ll]n")
# Straight after a number these are as often the value measured as litres, tonnes or teslas.
_LETTER_OR_UNIT = ("L", "l", "t", "T")
_BASES = {
    "reading": Text("读数", " of reading"),
    "range": Text("量程", " of range"),
    "span": Text("跨度", " of span"),
    "upper": Text("上限", " of upper limit"),
    "digit": Text("字", " digits"),
}


@lru_cache(maxsize=1024)
def _unit_named(symbol: str) -> Unit:
    found = any_meanings(symbol)
    if not found:
        raise unknown_unit(symbol)
    return found[0]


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
    opening: Opening = ""
    may_be_condition: bool = False

    @property
    def unit(self) -> Unit:
        return _unit_named(self.symbol)

    @property
    def coefficient(self) -> Fraction:
        return self.size / self.unit.factor

    def as_share(self, of: Of) -> StatementTerm:
        return replace(self, of=of, is_bare=False, letter="", dimension=NUMBER, may_be_of_upper=False)

    def as_amount(self, figure: Fraction, own: Unit) -> StatementTerm:
        typed = self.figure if figure == self.coefficient else brief(figure, 12)
        return StatementTerm(
            "fixed", figure * own.factor, own.dimension, typed, own.symbol, alternative=self.alternative
        )

    @property
    def amount(self) -> str:
        """Its figure with its unit."""
        return self.figure + ("" if self.symbol in ("", "%", "‰", "°", "′", "″") else " ") + self.symbol

    def written(self) -> str:
        if self.of == "class":
            return str(Text(f"{self.figure}级", f"class {self.figure}"))
        if self.letter and self.of == "reading":
            product = f"{self.figure}×{self.letter}" + (f"/{self.counted_in}" if self.counted_in else "")
            return f"({product}) {self.symbol}" if self.dimension != NUMBER else f"{self.amount}×{self.letter}"
        if self.of == "fixed":
            is_plain = self.dimension == NUMBER and not self.unit.kind
            return self.amount + (str(Text("(绝对)", " (absolute)")) if is_plain else "")
        return self.amount if self.is_bare else f"{self.amount}{_BASES[self.of]}"


def _figure(product: Product) -> str:
    figure = product.figure or Fraction(0)
    if product.typed or not product.is_small_power or not figure:
        return product.typed or brief(figure, 12)
    mantissa, _, exponent = f"{float(figure):.9e}".partition("e")
    raised = str(int(exponent)).translate(str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"))
    return f"{brief(Fraction(mantissa), 10)}×10{raised}"


def needs_unit(product: Product) -> Refusal:
    return refuse(
        "{term} 须带单位或百分号，如 0.05 V、0.05 pH 或 0.05%。",
        "{term} needs a unit or a %, as in 0.05 V, 0.05 pH or 0.05%.",
        term=quoted(_figure(product)),
    )


def _is_letter(word: Word, product: Product) -> bool:
    if word.is_outer or not _LETTER.fullmatch(word.text):
        return False
    beside_unit = len(product.words) > 1 and word is product.words[0] and product.words[-1].is_outer
    return word.is_letter or beside_unit or word.text[-1] in "xX" or word.text in ("I", "U", "D", "f", "p", "ln", "Ln")


def _counts_digits(product: Product) -> bool:
    """2d is two digits, but 2 ppm×D is a share of the distance."""
    is_d = [word.text.lower() for word in product.words] == ["d"]
    return is_d and not (product.ratio or product.is_small_power)


def _class(product: Product, term: StatementTerm) -> StatementTerm:
    suffix = "".join(word.text for word in product.words).upper()
    is_quotient = not product.typed  # 1/2级 is two classes.
    if suffix not in ("", "S") or is_quotient or product.ratio or product.base in ("digit", "absolute"):
        raise needs_unit(product)
    share = replace(term, of="class", size=term.size / 100, symbol="%", letter=suffix)
    return share.as_share(cast("Of", product.base)) if product.base and not suffix else share


def _with_unit(product: Product, term: StatementTerm, word: Word, coverage: StatedCoverage) -> StatementTerm:
    own = _unit_named(word.text)
    is_share = bool(product.ratio or product.base not in ("", "absolute"))
    if own.quotient_of and not product.ratio and (is_share or term.letter or coverage.base == "reading"):
        base = product.base if is_share else "reading"
        return replace(term, of=cast("Of", base), size=term.size * own.factor, symbol=word.text)
    if is_share and word.is_outer:  # (0.5%读数+0.3) ℃
        return _share(product, term, coverage)
    if is_share or coverage.base == "reading":
        raise refuse("相对量不应带单位。", "A relative figure has no unit.")
    amount = replace(term, size=term.size * own.factor, dimension=own.dimension, symbol=word.text)
    if term.letter:
        return replace(amount, of="reading")
    may_be_letter = word.text in _LETTER_OR_UNIT or (product.is_small_power and word.text in LETTERS)
    if may_be_letter:
        return replace(amount, letter=word.text, counted_in=coverage.counted_in.get(word.text.lower(), ""))
    return amount


def _share(product: Product, term: StatementTerm, coverage: StatedCoverage) -> StatementTerm:
    base = product.base or ("reading" if term.letter else coverage.base)
    share = replace(term, size=term.size * unit(product.ratio).factor, symbol=product.ratio)
    if base == "digit" and product.ratio:
        raise needs_unit(product)
    if base == "absolute":
        return share
    return replace(share, of=cast("Of", base or "reading"), is_bare=not base)


def is_bare_number(product: Product) -> bool:
    return not (product.ratio or product.base or product.words or product.is_class or product.is_small_power)


def term_of(product: Product, alternative: int, coverage: StatedCoverage) -> StatementTerm:
    if _counts_digits(product):
        product = replace(product, words=(), base="digit")
    if product.figure is None and not (product.words and _is_letter(product.words[0], product)):
        raise refuse("其中一项不是数字。", "One of its terms is not a number.")
    if product.figure is None:
        product = replace(product, figure=Fraction(1))
    term = StatementTerm("fixed", product.figure or Fraction(0), figure=_figure(product), alternative=alternative)
    term = replace(term, base_word=product.base_word, opening=product.opening)
    term = replace(term, may_be_condition=product.may_be_condition)
    if product.base == "max":
        product = replace(product, base="")
        term = replace(term, may_be_of_upper=True)
    if product.is_class or (coverage.is_class and not product.ratio):
        return _class(product, term)
    letters = [word for word in product.words if _is_letter(word, product)]
    units = [word for word in product.words if word not in letters]
    if len(letters) > 1 or len(units) > 1 or (letters and product.base not in ("", "reading")):
        raise unknown_unit(" ".join(word.text for word in product.words))
    if letters:
        letter = letters[0].text[0]
        counted_in = letters[0].counted_in or coverage.counted_in.get(letter.lower(), "")
        term = replace(term, letter=letter, counted_in=counted_in)
    return _with_unit(product, term, units[0], coverage) if units else _share(product, term, coverage)
