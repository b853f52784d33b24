"""What a log's cell is: a number, an overload mark, a time stamp, or words."""

from __future__ import annotations

import re
from functools import lru_cache

from procedures.metrology.spellings import narrow
from procedures.metrology.typed.overloads import is_overload
from procedures.metrology.typed.unit_meanings import units_meant

# One letter for each kind of cell, so that a row's shape is a short word such as "SNN".
NUMBER = "N"
STAMP = "S"
TEXT = "T"
EMPTY = "."

# A number that float() takes as it stands.
PLAIN_NUMBER = re.compile(
    r"""
    [ ]*
    [+-]?
    (?: [0-9]+ \.? [0-9]* | \. [0-9]+ )
    (?: [eE] [+-]? [0-9]{1,3} )?
    [ ]*
    """,
    re.VERBOSE,
)
# A number as any instrument may write it.
NUMBER_AS_WRITTEN = re.compile(
    r"""
    (?P<digits>
        [+-]? [ ]?
        (?: [0-9]{1,3} (?: [ ] [0-9]{3} )+ [.,] [0-9]+  # thousands set off by spaces
          | [.,]? [0-9] [0-9.,]*                        # points and commas, whichever is the decimal mark
        )
    )
    (?P<exponent> [eE] [+-]? [0-9]{1,3} )?
    \s*
    (?P<unit> [^0-9\s:.,/-] [^0-9:]* )?
    """,
    re.VERBOSE,
)
_STAMP = re.compile(
    r"""
      [0-9] : [0-9]{2}                                     # 3:04
    | [0-9] (?P<mark> [-/.] ) [0-9]{1,2} (?P=mark) [0-9]   # 2026-01-02
    | [0-9] 年
    | [0-9] - [A-Za-z]{3} - [0-9]                          # 2-Jan-26
    """,
    re.VERBOSE,
)
_COUPLING = re.compile(r"[\s_]*(?:AC\+DC|AC|DC|RMS|pk|pp)$", re.IGNORECASE)
_OHMS_AFTER_PREFIX = re.compile(r"ohms?$", re.IGNORECASE)
_LONGEST_SYMBOL = 6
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
    if name.startswith("dB("):  # The bracket of dB(A) belongs to the symbol.
        name += ")"
    name = _SPELLINGS.get(name.lower(), _OHMS_AFTER_PREFIX.sub("Ω", name))
    if not name or len(name) > _LONGEST_SYMBOL or name.isdigit() or name.startswith("/"):
        return ""
    units = units_meant(name)
    # One whose case leaves it in doubt stays as written, to be asked about when a figure is taken from it.
    if len(units) > 1:
        return name
    return units[0].symbol if units else ""


def kind_of(cell: str) -> str:
    cell = narrow(cell)
    if not cell:
        return EMPTY
    if _STAMP.search(cell):
        return STAMP
    if is_overload(cell):
        return NUMBER
    number = NUMBER_AS_WRITTEN.fullmatch(cell)
    if not number:
        return TEXT
    if number["unit"] and not unit_named(number["unit"]):
        return TEXT
    return NUMBER
