"""The kinds of number a formula runs over: exact for the value, GTC for the budget, arrays for Monte Carlo."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, reduce
from typing import Any

from common.errors import refuse
from procedures.metrology.conversion import PI
from procedures.metrology.formulas.formula import MAX_POWER
from procedures.metrology.rounding import significant

_DIGITS = 50
_PRECISE = Context(prec=_DIGITS, Emax=1000, Emin=-1000)
_LARGEST = 10**150  # Its square is still a float.
_SURELY_SMALLER_BITS = 490  # A numerator this short is under _LARGEST, which saves the comparison.
_MOST_DENOMINATOR_BITS = 1000  # Past this, a fraction is rounded to _DIGITS.


@dataclass(frozen=True)
class Numbers:
    constant: Callable[[Fraction], Any]
    operations: Mapping[str, Callable[..., Any]]


def _total(values: list[Any]) -> Any:
    return reduce(operator.add, values)


_SHARED: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
    "pi": lambda: math.pi,
    "sum": _total,
    "mean": lambda values: _total(values) / len(values),
}


def _with_bounds(operation: Callable[..., Fraction]) -> Callable[..., Fraction]:
    """Keeps a chain of products from growing without end."""

    def apply(*operands: Fraction) -> Fraction:
        result = operation(*operands)
        if result.denominator.bit_length() > _MOST_DENOMINATOR_BITS:
            result = Fraction(_PRECISE.plus(significant(result, _DIGITS)))
        if result.numerator.bit_length() > _SURELY_SMALLER_BITS and abs(result) > _LARGEST:
            raise OverflowError
        return result

    return apply


def _in_decimal(function: Callable[..., Decimal]) -> Callable[..., Fraction]:
    """For a function that has no exact result."""

    def apply(*operands: Fraction) -> Fraction:
        decimals = [significant(operand, _DIGITS) for operand in operands]
        return Fraction(function(*decimals))

    return _with_bounds(apply)


def _logarithm(x: Decimal) -> Decimal:
    if x <= 0:
        raise ValueError
    return _PRECISE.ln(x)


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if abs(exponent) > MAX_POWER:
        raise refuse("指数的绝对值不得超过 {n}。", "An exponent may not pass ±{n}.", n=MAX_POWER)
    if exponent.denominator == 1:
        return base**exponent.numerator
    return _in_decimal(_PRECISE.power)(base, exponent)


EXACT = Numbers(
    constant=lambda value: value,
    operations={
        **_SHARED,
        "*": _with_bounds(operator.mul),
        "/": _with_bounds(operator.truediv),
        "**": _with_bounds(_power),
        "pi": lambda: PI,
        "sqrt": _in_decimal(_PRECISE.sqrt),
        "exp": _in_decimal(_PRECISE.exp),
        "log": _in_decimal(_logarithm),
        "sin": lambda x: Fraction(math.sin(x)),
        "cos": lambda x: Fraction(math.cos(x)),
        "tan": lambda x: Fraction(math.tan(x)),
        "abs": abs,
        "max": max,
        "min": min,
    },
)


@cache
def uncertain_numbers() -> Numbers:
    import GTC  # Loads SciPy, which commands that never propagate should not wait for.

    def power(base: Any, exponent: Any) -> Any:
        if isinstance(exponent, float) and exponent.is_integer():
            exponent = int(exponent)
        return base**exponent

    return Numbers(
        constant=float,
        operations={
            **_SHARED,
            **{name: getattr(GTC, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan")},
            "**": power,
            # GTC's own abs drops the uncertainty, and its magnitude raises at zero.
            "abs": lambda x: -x if GTC.value(x) < 0 else x,
            "max": lambda values: max(values, key=GTC.value),
            "min": lambda values: min(values, key=GTC.value),
        },
    )


@cache
def array_numbers() -> Numbers:
    import numpy as np

    return Numbers(
        constant=np.float64,
        operations={
            **_SHARED,
            **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "abs")},
            "max": lambda values: reduce(np.maximum, values),
            "min": lambda values: reduce(np.minimum, values),
        },
    )
