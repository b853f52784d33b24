"""Units as exact factors to coherent SI, with their dimensions."""

from __future__ import annotations

import re
import threading
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from common.errors import Refusal, refuse
from common.text import quoted

Dimension = frozenset[tuple[str, Fraction]]
NUMBER: Dimension = frozenset()
TEMPERATURE: Dimension = frozenset({("[temperature]", Fraction(1))})

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FACTOR = re.compile(r"(1|[^\W\d]+|[%‰°][^\W\d]*|℃|℉)(?:\^?(-?\d))?")
_RATIOS = {
    "1": Fraction(1),
    "r": Fraction(1),
    "%": Fraction(1, 100),
    "%FS": Fraction(1, 100),
    "%RH": Fraction(1, 100),
    "‰": Fraction(1, 1000),
    "ppm": Fraction(1, 10**6),
}
_ALIASES = {
    "°": "degree", "℉": "degF", "°F": "degF", "Nm": "joule", "伏": "V", "毫伏": "mV", "安": "A", "毫安": "mA",
    "欧": "Ω", "毫欧": "mΩ", "米": "m", "毫米": "mm", "秒": "s", "千牛": "kN",
}  # fmt: skip
_CELSIUS = re.compile(r"°\s?C|ºC|degC|摄氏度")
_loading = threading.Lock()


def multiply(a: Dimension, b: Dimension, power: Fraction | int = 1) -> Dimension:
    """The dimension of a·b^power."""
    powers = dict(a)
    for name, exponent in b:
        powers[name] = powers.get(name, Fraction(0)) + exponent * power
    return frozenset((name, exponent) for name, exponent in powers.items() if exponent)


def describe(dimension: Dimension) -> str:
    for symbol in ("1", "V", "A", "Ω", "℃", "m", "s", "kg", "N", "Pa", "W", "Hz", "m/s"):
        if unit(symbol).dimension == dimension:
            return symbol
    return "·".join(name if power == 1 else f"{name}^{power}" for name, power in sorted(dimension))


@dataclass(frozen=True, slots=True)
class Unit:
    symbol: str
    factor: Fraction
    dimension: Dimension


@dataclass(frozen=True, slots=True)
class Quantity:
    """A value in coherent SI. Celsius keeps its own zero: formulas see 23.5, never 296.65."""

    value: Fraction
    dimension: Dimension


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


def _single(name: str) -> tuple[Fraction, Dimension]:
    if name in _RATIOS or name.upper() in ("%FS", "%RH"):
        return _RATIOS.get(name, Fraction(1, 100)), NUMBER
    if name == "℃":
        return Fraction(1), TEMPERATURE
    if name == "rpm":  # Pint counts radians; a tachometer counts turns.
        return Fraction(1, 60), unit("Hz").dimension
    with _loading:
        registry = _registry()
        full_name = registry.get_name(_ALIASES.get(name, name))
        if not registry.Quantity(1, full_name)._is_multiplicative:
            # Fahrenheit and decibels have no factor to SI, so they convert to nothing else.
            return Fraction(1), frozenset({(f"[{full_name}]", Fraction(1))})
        factor, _ = registry.get_base_units(full_name)
        powers = registry.get_dimensionality(full_name)
    return Fraction(factor), frozenset((base, Fraction(power)) for base, power in powers.items())


def _unknown(symbol: str) -> Refusal:
    return refuse("无法识别单位 {unit}。", "Unknown unit {unit}.", unit=quoted(symbol))


def factors(symbol: str) -> list[tuple[str, int]]:
    """Products and quotients are split here, so that Pint's own evaluator never sees a user's text."""
    found = []
    for index, part in enumerate(symbol.translate(SUPERSCRIPTS).split("/") if symbol else ()):
        for term in re.split(r"[·⋅*]", part.strip(" ()")):
            if len(symbol) > 30 or not (match := _FACTOR.fullmatch(term.strip())):
                raise _unknown(symbol)
            found.append((match[1], int(match[2] or 1) * (-1 if index else 1)))
    return found


@lru_cache(maxsize=1024)
def unit(symbol: str) -> Unit:
    symbol = _CELSIUS.sub("℃", symbol.strip()).replace("\u2126", "Ω").replace("\u00b5", "μ")
    factor, dimension = Fraction(1), NUMBER
    for name, power in factors(symbol):
        try:
            scale, base = _single(name)
        except (AttributeError, TypeError, ValueError, KeyError):
            raise _unknown(symbol) from None
        factor, dimension = factor * scale**power, multiply(dimension, base, power)
    return Unit(symbol, factor, dimension)
