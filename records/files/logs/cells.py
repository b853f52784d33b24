"""What a log's cell is: a number, an overload mark, a time stamp, or words."""

from __future__ import annotations

import re
from functools import lru_cache

from procedures.metrology.spellings import narrow
from procedures.metrology.typed.overloads import is_overload
from procedures.metrology.typed.unit_meanings import meanings

NUMBER, STAMP, TEXT, EMPTY = "N", "S", "T", "."

PLAIN = re.compile(r" *[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})? *")
WRITTEN = re.compile(
    r"(?P<digits>[+-]? ?(?:[0-9]{1,3}(?: [0-9]{3})+[.,][0-9]+|[.,]?[0-9][0-9.,]*))"
    r"(?P<exponent>[eE][+-]?[0-9]{1,3})?\s*(?P<unit>[^0-9\s:.,/-][^0-9:]*)?"
)
_STAMP = re.compile(r"[0-9]:[0-9]{2}|[0-9]([-/.])[0-9]{1,2}\1[0-9]|[0-9]年|[0-9]-[A-Za-z]{3}-[0-9]")
_COUPLING = re.compile(r"[\s_]*(?:AC\+DC|AC|DC|RMS|pk|pp)$", re.IGNORECASE)
_SPELLINGS = {
    "c": "℃",
    "deg c": "℃",
    "f": "℉",
    "volt": "V",
    "volts": "V",
    "amp": "A",
    "amps": "A",
    "ohm": "Ω",
    "ohms": "Ω",
    "%rh": "%RH",
    "rh%": "%RH",
}


@lru_cache(maxsize=1024)
def unit_named(written: str) -> str:
    """The symbol for "VDC", "Volt DC" or "(C)"; blank where it names no unit."""
    name = _COUPLING.sub("", narrow(written).strip(" ()[]"))
    name += ")" if name.startswith("dB(") else ""
    name = _SPELLINGS.get(name.lower(), re.sub(r"(?i)ohms?$", "Ω", name))
    if not 0 < len(name) <= 6 or name.isdigit() or name.startswith("/"):
        return ""
    found = meanings(name)
    # One whose case leaves it in doubt stays as written, to be asked about when a figure is taken from it.
    return name if len(found) > 1 else "".join(one.symbol for one in found)


def kind_of(cell: str) -> str:
    cell = narrow(cell)
    if not cell:
        return EMPTY
    if _STAMP.search(cell):
        return STAMP
    written = WRITTEN.fullmatch(cell)
    return NUMBER if is_overload(cell) or (written and (not written["unit"] or unit_named(written["unit"]))) else TEXT
