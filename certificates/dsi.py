"""Units in the D-SI notation of the Digital Calibration Certificate."""

from __future__ import annotations

from procedures.metrology.units import factors, unit

_PREFIXES = {
    "p": "pico", "n": "nano", "μ": "micro", "u": "micro", "m": "milli", "c": "centi", "d": "deci", "h": "hecto",
    "k": "kilo", "M": "mega", "G": "giga", "T": "tera",
}  # fmt: skip
_PREFIXED = {
    "m": "metre", "g": "gram", "s": "second", "A": "ampere", "K": "kelvin", "mol": "mole", "cd": "candela",
    "Hz": "hertz", "N": "newton", "Pa": "pascal", "J": "joule", "W": "watt", "C": "coulomb", "V": "volt",
    "F": "farad", "Ω": "ohm", "ohm": "ohm", "S": "siemens", "Wb": "weber", "T": "tesla", "H": "henry",
    "lm": "lumen", "lx": "lux", "rad": "radian", "L": "litre", "l": "litre",
}  # fmt: skip
_WHOLE = {
    "1": "one", "%": "percent", "%FS": "percent", "%RH": "percent", "ppm": "ppm", "℃": "degreecelsius",
    "kg": "kilogram", "min": "minute", "h": "hour", "°": "degree", "t": "tonne", "dB": "decibel",
}  # fmt: skip
_BASES = {
    "[mass]": "kilogram", "[length]": "metre", "[time]": "second", "[current]": "ampere",
    "[temperature]": "kelvin", "[substance]": "mole", "[luminosity]": "candela",
}  # fmt: skip


def _power(name: str, exponent: float) -> str:
    return f"\\{name}" + ("" if exponent == 1 else f"\\tothe{{{exponent:g}}}")


def _name(symbol: str) -> str | None:
    if symbol in _WHOLE or symbol in _PREFIXED:
        return (_WHOLE | _PREFIXED)[symbol]
    return (
        f"{_PREFIXES[symbol[0]]}\\{_PREFIXED[symbol[1:]]}"
        if symbol[0] in _PREFIXES and symbol[1:] in _PREFIXED
        else None
    )


def notation(symbol: str) -> str | None:
    """None for a unit outside the SI, such as psi."""
    parts = [(_name(name), exponent) for name, exponent in factors(unit(symbol).symbol) if name != "1"]
    return None if any(name is None for name, _ in parts) else "".join(_power(str(n), e) for n, e in parts) or "\\one"


def coherent(symbol: str) -> str | None:
    """The base units of the same quantity; None where no factor leads to them."""
    powers = dict(unit(symbol).dimension)
    if powers.keys() - _BASES.keys():
        return None
    return "".join(_power(name, float(powers[base])) for base, name in _BASES.items() if base in powers) or "\\one"
