"""The many ways of typing a statement, brought to one spelling before it is cut into tokens."""

from __future__ import annotations

import re

from procedures.metrology import spellings
from procedures.metrology.spellings import narrow

_LOOKALIKES = (
    spellings.TWINS
    | str.maketrans("[]{}【】〔〕", "()()()()")
    | str.maketrans("、;", ",,")
    | str.maketrans("₀₁₂₃₄₅₆₇₈₉ᵣₑₗ", "0123456789rel")
    | str.maketrans("士✕✖∗υ", "±××*ν")
    | str.maketrans("⩽≦﹤", "≤≤<")
    | str.maketrans("∣丨│", "|||")
)

# Each pattern with its replacement. They are applied in this order.
_REWRITES = [
    # +/- and <=
    (re.compile(r"\+ ?/? ?-"), "±"),
    (re.compile(r"<="), "≤"),
    # A heading such as 直流电压: or DCV: is dropped.
    (re.compile(r"^(?:[直交]流|[AD]C ?)?(?:电[压流阻容]|频率|温度|湿度|压力|长度|(?<=C)[VIA]) ?: ?"), ""),
    # %/FS and %(v/v)
    (re.compile(r"% ?/ ?(?=F\.? ?S)"), "%"),
    (re.compile(r"% ?\((?i:v/v)\)"), "%vol"),
    # 5x10⁻⁶
    (re.compile(r"(?<=[0-9)]) ?[xX*·] ?(?=10)"), "×"),
    # 5×10-6, whose superscript was lost in copying
    (re.compile(r"× ?10 ?(?=-[0-9])"), "×10^"),
    # 0.01% x reading
    (re.compile(r"(?<=[0-9%m]) ?x ?(?=[^\x00-\x7f]|[A-Z|])|(?<=\s)x(?=\s)"), "×"),
    # Seconds of arc, typed as two primes
    (re.compile(r"(?<=[0-9])′′"), "″"),
    # A closing full stop
    (re.compile(r"\.$"), ""),
    # -0.5 V~+0.5 V is ±0.5 V.
    (
        re.compile(
            r"^-(?P<figure>[0-9.]+) ?"
            r"(?:(?P<unit>\D+?) ?~ ?\+?(?P=figure) ?(?P=unit)$"  # a unit at both ends
            r"|~ ?\+?(?P=figure)(?![0-9.]))"  # or only after the second
        ),
        r"±\g<figure>\g<unit>",
    ),
    # abs(t) is |t|.
    (re.compile(r"\babs ?\(([A-Za-z])\)"), r"|\1|"),
    # s/24 h is s/d.
    (re.compile(r"/ ?24 ?h\b"), "/d"),
    # An opening 取 that does not choose the greater or smaller, and the 约 of (约95%), are dropped.
    (re.compile(r"^取(?![大小较最其两二])|(?<=[(,]) ?约(?=9)"), ""),
    # at k=2
    (re.compile(r"(?:\b(?:at|with)|@) ?(?=k ?=)"), ","),
    # (of the reading)
    (re.compile(r"\(of (?:the )?"), "("),
    # @95%
    (re.compile(r"@ ?(?=9[059](?:\.[0-9]+)? ?%$)"), ","),
    # 1′30″ is a sum.
    (re.compile(r"(?<![0-9.])([0-9]+[°′]) ?([0-9.]+[′″])(?! ?[0-9])"), r"(\1+\2)"),
]

# 千分之五 is 5‰.
_SHARE_IN_WORDS = re.compile(
    r"(?P<whole>百万|[百千万])分之(?P<part>[一二三四五六七八九](?![一二三四五六七八九十点])|[0-9.]+)"
)
_WHOLES = {"百": "%", "千": "‰", "万": "×10⁻⁴", "百万": " ppm"}
_NUMERALS = str.maketrans("一二三四五六七八九", "123456789")

_ALSO_IN_FAHRENHEIT = re.compile(
    r"(?<![0-9.,])(?P<in_celsius>(?P<celsius>[0-9]+(?:\.[0-9]+)?) ?(?:℃|° ?C))"
    r" ?\( ?±? ?(?P<fahrenheit>[0-9]+(?:\.[0-9]+)?) ?(?:℉|° ?F) ?\)"
)
# A difference of 1 ℃ is 1.8 ℉, give or take a data sheet's rounding.
_LEAST_FAHRENHEIT_PER_CELSIUS = 1.5
_MOST_FAHRENHEIT_PER_CELSIUS = 2.1


def _share_in_figures(share: re.Match[str]) -> str:
    return share["part"].translate(_NUMERALS) + _WHOLES[share["whole"]]


def _without_fahrenheit(pair: re.Match[str]) -> str:
    """±0.5 ℃ (±0.9 ℉) says one thing twice."""
    celsius = float(pair["celsius"])
    fahrenheit = float(pair["fahrenheit"])
    if _LEAST_FAHRENHEIT_PER_CELSIUS * celsius <= fahrenheit <= _MOST_FAHRENHEIT_PER_CELSIUS * celsius:
        return pair["in_celsius"]
    return pair.group()


def plain_text(typed: str) -> str:
    text = narrow(typed).translate(_LOOKALIKES)
    text = " ".join(text.split())
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    text = _SHARE_IN_WORDS.sub(_share_in_figures, text)
    return _ALSO_IN_FAHRENHEIT.sub(_without_fahrenheit, text)
