"""What a statement says about its figures: whether they are a limit or a U, and with what coverage."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction

from common.errors import refuse
from common.text import Text
from procedures.metrology.budget import student
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.tokens import StatementToken
from procedures.metrology.typed.readings import number

_LABELS = ("uncertainty", "U", "limit", "class_label", "filler")
_ASIDES = ("k", "sigma", "p", "confidence", "bracketed_p", "dof", "counted_in", "remark", "normal")
_LABEL_BASES = {"相对": "reading", "引用": "range", "绝对": "absolute"}
_LONG_NAMES = {"kilomet": "km", "millimet": "mm", "met": "m"}


@dataclass
class StatedCoverage:
    """Gathered from the label before the figures, and from the asides around them."""

    is_uncertainty: bool = False
    is_standard: bool = False
    is_limit: bool = False
    is_class: bool = False
    # What a bare share is of, where the label says.
    base: str = ""
    k: Fraction | None = None
    p: Fraction | None = None
    dof: float = math.inf
    # The unit in which a letter such as L is counted.
    counted_in: dict[str, str] = field(default_factory=dict)

    def take_label(self, token: StatementToken) -> None:
        if token.kind == "limit":
            self.is_limit = self.is_limit or bool({"MPE", "允"} & {token.text[:3].upper(), *token.text})
            self.base = _LABEL_BASES.get(token.part("base"), self.base)
        elif token.kind == "class_label":
            self.is_class = True
        elif token.kind == "uncertainty":
            self._uncertainty(bool(token.part("standard")), bool(token.part("relative")))
        elif token.kind == "U":
            self._uncertainty(token.part("case") == "u", bool(token.part("before") or token.part("after")))
            if token.part("p").isdigit():
                self._probability(token.part("p"))

    def _uncertainty(self, standard: bool, relative: bool) -> None:
        self.is_uncertainty = True
        self.is_standard = self.is_standard or standard
        self.base = "reading" if relative else self.base

    def _probability(self, figure: str) -> None:
        p = number(figure) / (100 if number(figure) > 1 else 1)
        if not Fraction(1, 2) <= p < 1 or (self.p and abs(self.p - p) > Fraction(1, 100)):
            raise refuse("包含概率应只有一个，且在 50% 到 100% 之间。", "Give one probability, from 50% to under 100%.")
        self.p = p

    def _factor(self, figure: str) -> None:
        k = Fraction(math.sqrt(number(figure[1:]))) if figure.startswith("√") else number(figure)
        if not 1 <= k <= 100:
            raise refuse("包含因子应在 1 到 100 之间。", "The coverage factor must be from 1 to 100.")
        if self.k not in (None, k):
            raise refuse("包含因子只能有一个。", "It has two coverage factors.")
        self.k = k

    def take_aside(self, token: StatementToken) -> None:
        if token.kind in ("k", "sigma"):
            self._factor(token.part("figure"))
        elif token.kind in ("p", "confidence", "bracketed_p"):
            self._probability(token.part("figure"))
        elif token.kind == "dof" and token.part("figure") != "∞":
            self.dof = float(number(token.part("figure")))
            if self.dof < 1:
                raise refuse("自由度应不小于 1。", "The degrees of freedom must be at least 1.")
        elif token.kind == "normal":
            self.is_uncertainty = True
        elif token.kind == "counted_in":
            name = token.part("unit") or token.part("bracketed")
            symbol = next((short for start, short in _LONG_NAMES.items() if name.startswith(start)), name)
            self.counted_in[token.part("letter").lower()] = symbol

    def factor(self, typed: str) -> Fraction | None:
        """None for a limit of error. A probability alone is of a normal or t distribution (JCGM 100, 4.3.4)."""
        if self.is_limit and (self.k or self.p or self.is_uncertainty):
            raise refuse(
                "最大允许误差没有包含因子；不确定度请写作 U=… (k=…)。",
                "A maximum permissible error has no coverage factor; write an uncertainty as U=… (k=…).",
            )
        if self.k:
            return self.k
        if self.p:
            return Fraction(student(float(self.p), self.dof))
        if self.is_standard:
            return Fraction(1)
        if self.is_uncertainty or math.isfinite(self.dof):
            why = Text("缺少包含因子", "its coverage factor is missing")
            raise Ambiguous(typed, [f"{typed} (k={k})" for k in (2, 3)], why)
        return None


def _tidy(found: list[StatementToken]) -> list[StatementToken]:
    """Without the brackets and commas that held only asides."""
    kept: list[StatementToken] = []
    for token in found:
        while token.kind in (")", ",") and kept and kept[-1].kind == ",":
            kept.pop()
        after = kept[-1].kind if kept else ""
        if token.kind == ")" and after == "(":
            kept.pop()
        elif token.kind != "," or after not in ("", "("):
            kept.append(token)
    return kept[:-1] if kept and kept[-1].kind == "," else kept


def set_apart(found: list[StatementToken]) -> tuple[StatedCoverage, list[StatementToken]]:
    """The coverage, and the tokens of the figures."""
    coverage = StatedCoverage()
    for token in found:
        if token.kind in _ASIDES:
            coverage.take_aside(token)
    figures = _tidy([token for token in found if token.kind not in _ASIDES])
    while figures and figures[0].kind in _LABELS:
        coverage.take_label(figures.pop(0))
    return coverage, figures
