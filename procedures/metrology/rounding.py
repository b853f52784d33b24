"""Rounding, once and in decimal (GB/T 8170, JJF 1059.1 clause 5.3.8)."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Literal

Mode = Literal["up", "nearest"]

# A float's digits past these are noise, and must never round U up.
_TRUSTED_DIGITS = 12
_WIDE = Context(prec=2000)


@dataclass(frozen=True, slots=True)
class Reported:
    value: str
    U: str | None = None


def plain(value: Decimal) -> str:
    """No exponent, and no negative zero."""
    return format(value if value else value.copy_abs(), "f")


def to_place(value: Fraction, exponent: int) -> Decimal:
    """Half-even at 10^exponent."""
    return Decimal(round(value / Fraction(10) ** exponent)).scaleb(exponent, _WIDE)


def significant(value: Fraction | float, digits: int) -> Decimal:
    numerator, denominator = value.as_integer_ratio()
    return Context(prec=digits).divide(Decimal(numerator), Decimal(denominator))


def brief(value: Fraction | float, digits: int = 6) -> str:
    """A working figure: at most these digits, and no padding."""
    return plain(significant(value, digits).normalize(_WIDE))


def _keep(value: Decimal, digits: int, mode: Mode) -> Decimal:
    kept = Context(prec=digits, rounding=ROUND_CEILING if mode == "up" else ROUND_HALF_EVEN).plus(value)
    return kept.quantize(Decimal(1).scaleb(kept.adjusted() - digits + 1), context=_WIDE)


def round_uncertainty(expanded: Fraction | float, digits: int, mode: Mode) -> Decimal:
    value = significant(expanded, _TRUSTED_DIGITS)
    kept = _keep(value, digits, mode)
    if digits > 1:
        return kept
    if kept.as_tuple().digits[0] > 2 and kept < value * Decimal("0.95"):
        kept = _keep(value, 1, "up")
    return kept if kept.as_tuple().digits[0] > 2 else _keep(value, 2, mode)


def report(value: Fraction, expanded: Fraction | float, digits: int, mode: Mode) -> Reported:
    if not expanded:
        return Reported(brief(value, _TRUSTED_DIGITS), "0")
    kept = round_uncertainty(expanded, digits, mode)
    return Reported(plain(to_place(value, int(kept.as_tuple().exponent))), plain(kept))
