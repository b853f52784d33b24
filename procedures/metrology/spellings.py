"""The many ways one unit symbol is written."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from itertools import product

# Not NFKC, which would turn 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "。｡−–﹣\u3000\u00a0\u2009\u202f〜∼", "..---    ~~", "\u200b\ufeff"
)
# One character that stands for another: kelvin, ohm, micro and ångström signs, and squared units such as ㎜.
_COMPATIBLE = (0x212A, 0x2126, 0x00B5, 0x212B, 0x2113, 0x1D707, 0x1D6C0, *range(0x3380, 0x33E0))
TWINS = {code: unicodedata.normalize("NFKC", chr(code)) for code in _COMPATIBLE} | str.maketrans(
    "º˚∕⁄⋅∙•・’‘'”“\"﹪", "°°//····′′′″″″%"
)

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"°\s?[Cc]\b|\b(?i:deg\.?\s?C|celsius)\b|摄氏度", "℃"),
        (r"°\s?[Ff]\b|\b(?i:deg\.?\s?F|fahrenheit)\b|华氏度", "℉"),
        (r"°\s?K\b", "K"),
        (r"′′", "″"),
        (r"(?i:%\s?r\.?h\.?|^rh\s?%)", "%RH"),
        (r"(?i:%\s?f\.?s\.?)", "%FS"),
        (r"^(?i:%\s?lel)", "%LEL"),
        (r"^(?i:%\s?vol|vol\s?%|%\s?\(?v/v\)?)$", "%vol"),
        (r"^(?i:ppmv?)$", "ppm"),
        (r"^(?i:ppbv?)$", "ppb"),
        (r"^(?i:rpm)$", "rpm"),
        (r"^(?i:lux)$", "lx"),
        (r"^(?i:db)\s?\(?([ACZ]|SPL)\)?$", r"dB(\1)"),
        (r"^(?i:db)(?=(?:m|W|V|mV|[uμ]V|u|c)?$)", "dB"),
        (r"^dBuV$", "dBμV"),
        (r"^(?i:dbm)$", "dBm"),
        (r"^(?i:ph)$", "pH"),
        (r"^(?i:ft[-·.]?lbf?|lbf?[-·.]?ft)$", "lbf·ft"),
        (r"^oC$", "℃"),
        (r"^°(?i:brix)$", "°Bx"),
        (r"H[2₂][Oo0]", "H₂O"),
        (r"^([mckK]?N|k?gf|lbf|ozf)[. -]?(m|cm|mm|ft|in)$", r"\1·\2"),
        (r"(?<=[A-Za-z])\.(?=[A-Za-z])", "·"),
        (r"^([μumkKM]?[VvA])[ _]?\(?(?i:dc|ac|rms)\)?$", r"\1"),
        (r"^(?:DC|AC) ?([μumk]?[VA])$", r"\1"),
    )
]

_CAPITALS = ("HRA", "HRB", "HRC", "HBW", "NTU", "FNU", "FTU")
_CHINESE_PREFIXES = {"": "", "纳": "n", "微": "μ", "毫": "m", "厘": "c", "百": "h", "千": "k", "兆": "M"}
_CHINESE_BASES = {
    "V": "伏 伏特",
    "A": "安 安培",
    "Ω": "欧 欧姆",
    "m": "米",
    "s": "秒",
    "N": "牛 牛顿",
    "g": "克",
    "Pa": "帕",
    "W": "瓦",
    "Hz": "赫 赫兹",
    "L": "升",
}
CHINESE = {
    prefix_word + word: prefix + base
    for prefix_word, prefix in _CHINESE_PREFIXES.items()
    for base, words in _CHINESE_BASES.items()
    for word in words.split()
} | {
    "公斤": "kg",
    "吨": "t",
    "分钟": "min",
    "小时": "h",
    "天": "d",
    "转": "r",
    "次": "count",
    "分贝": "dB",
    "角秒": "″",
    "角分": "′",
}

# No other prefix in use shares a letter with these, so their case decides nothing.
_PREFIXES = {"": "", "p": "p", "n": "n", "G": "G", "m": "m", "M": "M"} | {
    typed: prefix
    for prefix, forms in (("k", "kK"), ("p", "P"), ("n", "N"), ("μ", "μuU"), ("c", "cC"), ("h", "hH"))
    for typed in forms
}
_DISTINCT_BASES = ("V", "A", "Ω", "W", "Hz", "Pa", "N", "g", "bar", "Wh", "Ah", "VA")
# These are other units, or words, in the other case. Only a column's own quantity can tell them apart.
_SHARED_BASES = ("m", "s", "S", "F", "H", "K", "L", "J", "T")
_SHARED_WHOLES = {
    "c": "℃",
    "f": "℉",
    "度": "℃ °",
    "分": "min ′",
    "秒": "″",
    "nm": "N·m",
    "ph": "picohenry",
    "mil": "thou",
    "′": "min",
    "″": "s in",
    "h": "h",
    "r": "r",
    "min": "min",
    "sec": "s",
}
_MOST_PARTS = 5
_WHOLES = {"psi": "psi", "mmhg": "mmHg", "torr": "torr", "megohm": "MΩ", "kgf": "kgf"}
# Milli and mega differ by case alone. Where the rest of a symbol is in the wrong case, so may its prefix be,
# and it is believed only if the other prefix is not in use with that unit.
_MEGA_IN_USE = ("Ω", "W", "Hz", "Pa", "Wh", "VA", "J", "N")
_MILLI_IN_USE = ("V", "A", "Ω", "W", "g", "bar", "Ah", "m", "s", "S", "F", "H", "K", "L", "T")


def narrow(typed: str) -> str:
    """Full-width forms from a Chinese keyboard as their ASCII twins."""
    return typed.translate(_NARROW).strip()


@lru_cache(maxsize=1024)
def normal(symbol: str) -> str:
    """The usual way to write the symbol. The case of a prefix is never changed."""
    symbol = symbol.translate(TWINS).strip()
    if symbol.upper() in _CAPITALS:
        return symbol.upper()
    for pattern, replacement in _REWRITES:
        symbol = pattern.sub(replacement, symbol)
    return symbol


def _prefixed(prefix: str, typed_base: str, base: str) -> list[str]:
    if prefix == "m" and base in _MEGA_IN_USE and typed_base.islower():
        return ["m" + base, "M" + base]
    if prefix == "M" and base in _MILLI_IN_USE and typed_base.isupper():
        return ["m" + base, "M" + base]
    return [prefix + base]


def _recased(symbol: str, shared: bool) -> list[str]:
    folded = symbol.lower()
    found = [_WHOLES[folded]] if folded in _WHOLES else []
    if shared:
        found += _SHARED_WHOLES.get(folded, "").split()
    for cut in (0, 1):
        prefix = _PREFIXES.get(symbol[:cut])
        typed_base = symbol[cut:]
        for base in _DISTINCT_BASES + (_SHARED_BASES if shared else ()):
            names = ("ω", "ohm", "ohms") if base == "Ω" else (base.lower(),)
            if prefix is not None and typed_base.lower() in names:
                found += _prefixed(prefix, typed_base, base)
    return found


def recased(symbol: str, *, shared: bool) -> list[str]:
    """What a symbol typed in the wrong case may stand for. With `shared`, also those that are other units as typed."""
    parts = re.split(r"([/·])", symbol)
    if len(parts) > _MOST_PARTS:
        return []
    return ["".join(each) for each in product(*(_recased(part, shared) or [part] for part in parts))]


def is_unusual_mega(symbol: str) -> bool:
    return symbol[:1] == "M" and symbol[1:] in _MILLI_IN_USE and symbol[1:] not in _MEGA_IN_USE
