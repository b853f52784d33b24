"""A statement's text as tokens. This is its whole vocabulary, in Chinese and English."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from common.errors import refuse
from common.text import quoted
from procedures.metrology import spellings
from procedures.metrology.spellings import narrow

_SAME = spellings.TWINS | str.maketrans(
    "[]{}【】〔〕、;士₀₁₂₃₄₅₆₇₈₉ᵣₑₗ✕✖∗υ⩽≦﹤∣丨│", "()()()(),,±0123456789rel××*ν≤≤<|||"
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\+ ?/? ?-", "±"),
        (r"<=", "≤"),
        (r"^(?:[直交]流|[AD]C ?)?(?:电[压流阻容]|频率|温度|湿度|压力|长度|(?<=C)[VIA]) ?: ?", ""),
        (r"% ?/ ?(?=F\.? ?S)", "%"),
        (r"% ?\((?i:v/v)\)", "%vol"),
        (r"(?<=[0-9)]) ?[xX*·] ?(?=10)", "×"),
        (r"× ?10 ?(?=-[0-9])", "×10^"),  # a superscript lost in copying
        (r"(?<=[0-9%m]) ?x ?(?=[^\x00-\x7f]|[A-Z|])|(?<=\s)x(?=\s)", "×"),
        (r"(?<=[0-9])′′", "″"),
        (r"\.$", ""),
        (
            r"^-(?P<figure>[0-9.]+) ?(?:(?P<unit>\D+?) ?~ ?\+?(?P=figure) ?(?P=unit)$|~ ?\+?(?P=figure)(?![0-9.]))",
            r"±\g<figure>\g<unit>",
        ),
        (r"\babs ?\(([A-Za-z])\)", r"|\1|"),
        (r"/ ?24 ?h\b", "/d"),
        (r"^取(?![大小较最其两二])|(?<=[(,]) ?约(?=9)", ""),
        (r"(?:\b(?:at|with)|@) ?(?=k ?=)", ","),
        (r"\(of (?:the )?", "("),
        (r"@ ?(?=9[059](?:\.[0-9]+)? ?%$)", ","),
        (r"(?<![0-9.])([0-9]+[°′]) ?([0-9.]+[′″])(?! ?[0-9])", r"(\1+\2)"),
    )
]

_IN_WORDS = re.compile(
    r"(?P<whole>百万|[百千万])分之(?P<part>[一二三四五六七八九](?![一二三四五六七八九十点])|[0-9.]+)"
)
_WHOLES = {"百": "%", "千": "‰", "万": "×10⁻⁴", "百万": " ppm"}
_NUMERALS = str.maketrans("一二三四五六七八九", "123456789")
_ALSO_IN_FAHRENHEIT = re.compile(
    r"(?<![0-9.,])(?P<kept>(?P<c>[0-9]+(?:\.[0-9]+)?) ?(?:℃|° ?C)) ?\( ?±? ?(?P<f>[0-9]+(?:\.[0-9]+)?) ?(?:℉|° ?F) ?\)"
)

_END = r"(?![A-Za-z]|[/·][A-Za-z])"
_FIGURE = r"[0-9]+(?:\.[0-9]+)?"
_LETTER = "[LlDHtTfx]"
_COUNTED_IN = r"(?:kilo|milli)?met(?:er|re)s?|[kcmμu]?m|千米|毫米|米|℃|[kMG]?Hz|min|[msh]s?|k?g|[mk]?[VA]"
_CHINESE_UNITS = "|".join(sorted([*spellings.CHINESE, "摄氏度", "华氏度", "度", "分"], key=len, reverse=True))

# The first that matches is taken, so a phrase comes before the words in it.
_KINDS = {
    # What is said about the figures
    "k": rf"(?i:(?:包含因子|coverage factor(?: of)?)\s*(?:k\s*)?[=:为]?|k(?:p|95|99)?\s*[=:≈])\s*(?P<k_figure>√?{_FIGURE})",
    "sigma": rf"(?P<sigma_figure>{_FIGURE})\s*(?:σ|(?i:sigma))",
    "p": rf"(?i:(?:(?:包含|置信)(?:概率|水平|水准|度)|confidence(?: level)?(?: of)?)\s*(?:p\s*)?[=:≈]?\s*(?:约?为?约?)"
    rf"|p\s*[=:≈])\s*(?P<p_figure>{_FIGURE})\s*%?",
    "confidence": rf"(?i:(?:at )?(?P<confidence_figure>{_FIGURE})\s*%\s*"
    r"(?:confidence(?: level)?|c\.?l\b\.?|(?:置信|包含)(?:概率|水平|度)))",
    "bracketed_p": r"(?<=[(,])\s*(?P<bracketed_p_figure>9[059](?:\.[0-9]+)?)\s*%(?=\s*(?:[),]|$))",
    "dof": rf"(?i:(?:有效)?自由度\s*(?:[νv]_?(?:eff)?)?\s*[=:为]?|(?:[νv]_?(?:eff)?|dof|df)\s*[=:])\s*(?P<dof_figure>{_FIGURE}|∞)",
    "counted_in": rf"(?:(?i:where|with) |式中[:,]?\s*)?(?P<counted_in_letter>{_LETTER})\s*"
    rf"(?:[:=—-]|为|是|is\b|in\b|以|的?单位)(?:[^0-9()+±]{{0,30}}?(?<![A-Za-z]))"
    rf"(?:\((?P<counted_in_bracketed>{_COUNTED_IN})\)|(?P<counted_in_unit>{_COUNTED_IN})){_END}(?:为单位|计)?",
    "remark": rf"(?:式中[:,]?\s*)?{_LETTER}\s*(?:为|是|—+)[\u4e00-\u9fff]{{2,10}}(?=\s*(?:[),]|$))"
    r"|(?<=[(,])\s*(?i:(?:[12]|one)[ -]?years?|[1一]年|(?:90|180)[ -]?(?:days?|天)|24[ -]?(?:hours?|h|小时))(?=\s*(?:[),]|$))"
    r"|(?i:rectangular(?: distribution)?)|(?:均匀|矩形)分布|以内",
    "normal": r"正态分布|(?i:normal(?: distribution)?)",
    # Labels
    "uncertainty": r"(?P<uncertainty_relative>相对|(?i:relative ))?(?:(?P<uncertainty_standard>(?:合成)?标准|(?i:standard ))"
    r"|扩展|测量|(?i:expanded |measurement ))?(?:不确定度|(?i:uncertainty))",
    "U": r"(?<![0-9A-Za-z%×])(?<![0-9%] )(?P<U_case>[Uu])c?[_ ]??(?P<U_before>rel|r)?_?,?(?:(?:0\.)?(?P<U_p>9[059]|p)%?)?_?,?(?P<U_after>rel|r)?"
    r"(?:\([^\W\d]\w{0,3}\))?(?=\s*[=:≈≤(]|\s+[0-9±])",
    "class_label": r"(?:准确度|精度)?等级\s*(?=[:=为]?\s*[0-9])|(?i:accuracy class)",
    "limit": r"(?!(?:绝对|引用|相对)误差\s*\))(?P<limit_base>相对|引用|绝对)?(?:最大)?(?:允许|基本|示值|测量)*(?:误差限?|允差|准确度|精确?度)|[Δδ](?=\s*[=:≤])"
    rf"|(?i:(?:E0?,)?mpe_?[ve]?|(?:basic )?accuracy|tolerance|(?:max(?:imum|\.)? )?(?:permissible )?error|limits? of error){_END}",
    "ceiling": r"[但且](?:最[大多])?(?:不大于|不超过|不高于)|(?i:but (?:not? (?:more|greater) than|at most))",
    "filler": r"[=:≈≤<]|不大于|不超过|优于|小于|为|(?i:within|better than|less than|up to)",
    # The greater or the smaller
    "greater_of": r"(?i:(?:the )?(?:greater|larger) of|max\s*(?=\((?! ?[kp] ?=)))",
    "capacity": rf"最大(?:[秤称]量|量程)|(?i:(?:max(?:imum|\.)? )?cap(?:acity)?){_END}",
    "max": rf"(?i:max){_END}\.?",
    "greater": r"(?i:(?:whichever (?:(?:value )?is )?(?:the )?)?(?:greater|larger|higher|bigger)|w\.i\.g\b\.?)"
    r"|(?:两者|二者)?[中的]?(?:取|以)?(?:其中?|两者中?|二者中?)?(?:绝对值)?的?(?:[较最]大(?:[者值]|的一个)?|大[者值]|(?<=取)大)(?:为准)?",
    "smaller": r"(?i:whichever is (?:the )?(?:smaller|less|lesser|lower))"
    r"|(?:两者|二者)?[中的]?(?:取|以)(?:其中?|两者中?|二者中?)?的?[较最]?小[者值]?(?:为准)?",
    "floor": r"[但且]?(?:不小于|不低于|至少|最小)|(?i:(?:but )?(?:not less than|at least)|(?:with a )?minimum(?: of)?)"
    r"|(?<=[(,])\s*(?i:min)\.?(?=\s*±?[0-9])",
    "or": rf"或者?|(?i:or){_END}",
    "and": rf"[和与]|(?i:and){_END}",
    # What a share is of
    "upper": rf"(?:测量范围|测量|量程)?上限值?|(?i:url|upper (?:range )?(?:limit|value)){_END}",
    "span": rf"(?:量程)?跨度|(?i:(?:calibrated )?span|fs[ros]){_END}",
    "range": r"[满全]?量程值?|满(?:刻?度|程)值?|引用误差|额定(?:值|输出|[载负]荷)"
    rf"|(?i:(?:o\.)?f[.·]? ?s(?:\.?d)?|rng|rg|r\.?o|rated (?:value|output|load)|range(?: setting| value)?|full[ -]?(?:scale|range)(?: value| reading| deflection)?){_END}\.?",
    "reading": r"读数值?|读值|[显指]?示值|(?:测量|测得|实测|被测|标称)值|(?:输出|输入|设定|设置)值?|相对(?:值|误差)?"
    r"|(?i:rdg?|readings?|(?:measured |indicated |set |displayed )?value|output|input|setting|set|indication|measurement|rate"
    rf"|o\.r|m\.v|(?<=of )mv|(?<=%)[mi]v|applied(?: value| load)?|(?<=% )pv|(?<=%)pv|(?<=of )pv|rel(?:ative)?){_END}\.?|(?:R|(?<=%)r|(?<=% )r){_END}",
    "absolute": rf"绝对(?:值|误差)?|(?:abs|ABS|(?i:absolute)){_END}\.?",
    "digit": rf"个?(?:数?字|末位数?字|最低位|位数|计数)|(?i:dgts?|dig|digits?|counts?|cts?|ls[db]s?){_END}\.?",
    "class": rf"级|(?i:class|cl\.?){_END}",
    "of": rf"的|(?i:of(?: the)?){_END}",
    # Figures and units
    "power": r"10(?:\^\((?P<power_bracketed>[+-]?[0-9]+)\)|\^(?P<power_plain>[+-]?[0-9]+)|(?P<power_raised>[⁻⁺]?[⁰¹²³⁴-⁹]+))",
    "number": r"(?:[0-9]+(?:[.,][0-9]+)*\.?|\.[0-9]+)(?: [0-9]{3}(?![0-9])(?:\.[0-9]+)?)*(?:(?<=[0-9]{3}) [0-9]{1,2}(?![0-9]))?"
    r"(?:[eE][+-]?[0-9]+)?",
    "special": rf"(?i:pp[mb]v|%\s?(?:r\.?h\b\.?|lel|vol)|vol\s?%|rh\s?%){_END}|dB ?\([ACZ]\)",
    "ratio": r"%|‰|(?i:pp[mb]|per ?cent)",
    "counted": rf"(?P<counted_letter>[LD])/(?P<counted_unit>[km]?m){_END}",
    "plus": rf"[+±]|加|(?i:plus){_END}",
    "word": rf"(?:{_CHINESE_UNITS})(?:/(?:{_CHINESE_UNITS}))?|(?i:deg\.? ?[CF]){_END}|° ?[CF]{_END}|[mk]?N m{_END}|[mk]?[VA] [AD]C{_END}"
    r"|[A-Za-zμΩÅθ°℃℉′″](?:[A-Za-zμεΩÅ°℃℉²³⁻¹]|(?<=H)2(?=O)|(?<=H[VB])[0-9.]+|(?<=m)[23]|[/·.](?=[A-Za-zμΩ°℃]))*",
    "times": r"[×*·]",
    "sign": r"[()/,|]",
}
# A letter with the subscript of a rated or a largest value: Un, Ie, Rm, Qmax.
_RATED = re.compile(r"[VUIXRPQF](?:[mnN]|max|fs)|[UI]e")
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()), re.ASCII)


@dataclass(frozen=True)
class StatementToken:
    kind: str  # a sign is its own kind
    match: re.Match[str]

    @property
    def text(self) -> str:
        return self.match[0].strip()

    def part(self, name: str) -> str:
        return self.match[f"{self.kind}_{name}"] or ""


def _without_fahrenheit(pair: re.Match[str]) -> str:
    """±0.5 ℃ (±0.9 ℉) says one thing twice, give or take a data sheet's rounding."""
    return pair["kept"] if 1.5 * float(pair["c"]) <= float(pair["f"]) <= 2.1 * float(pair["c"]) else pair[0]


def _plain(typed: str) -> str:
    text = " ".join(narrow(typed).translate(_SAME).split())
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    text = _IN_WORDS.sub(lambda share: share["part"].translate(_NUMERALS) + _WHOLES[share["whole"]], text)
    return _ALSO_IN_FAHRENHEIT.sub(_without_fahrenheit, text)


def _kind(match: re.Match[str], before: StatementToken | None) -> str:
    """Some words name what a share is of only where they follow one."""
    kind = str(match.lastgroup)
    is_multiplied = before is not None and before.kind in ("times", "of")
    is_after_share = before is not None and (before.kind in ("ratio", "power") or "e-" in before.text.lower())
    if kind == "word" and (is_multiplied or is_after_share) and _RATED.fullmatch(match[0]):
        return "range"
    if kind == "capacity" or (kind == "max" and is_multiplied):
        return "upper"
    if kind == "max" and not is_after_share:
        return "remark" if match.end() == len(match.string) else "word"
    return match[0] if kind == "sign" else kind


def is_unit_remark(text: str) -> bool:
    """Whether text such as "L: m" is read as the unit of a letter."""
    return re.fullmatch(_KINDS["counted_in"], text, re.ASCII) is not None


def tokens(typed: str) -> Iterator[StatementToken]:
    text = _plain(typed)
    position = 0
    token = None
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match:
            token = StatementToken(_kind(match, token), match)
            yield token
            position = match.end()
        elif text[position] == " ":
            position += 1
        else:
            raise refuse("无法理解 {rest}。", "{rest} is not understood.", rest=quoted(text[position:]))
