"""Whether a standard's function is of the kind that its role needs, told from the register's words.

Words that say nothing, or say both kinds, fit any role.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from common.errors import Place
from common.rules import rule
from common.text import Text, join, quoted
from procedures.engine.calculation.document import RecordDocument, StandardData
from procedures.engine.calculation.figures import Problems, breach
from procedures.engine.schema import Function, Procedure, StandardRole
from procedures.metrology.spellings import narrow

WRONG_FUNCTION = rule("wrong-function", "deviation", __name__)

FUNCTION_NAMES: dict[Function, Text] = {
    "dc": Text("直流", "DC"),
    "ac": Text("交流或有效值", "AC or RMS"),
    "source": Text("输出", "sourcing"),
    "measure": Text("测量", "measuring"),
}
_MAX_LENGTH = 200

_OF_ANOTHER_KIND = Text(
    "{role}应具有{needs}功能，所选的{chosen}不属于此类。",
    "The {role} needs a function for {needs}, and {chosen} is of another kind.",
)

# The words for each kind, as verbose patterns over lower case: a space that counts is written [ ].
# An abbreviation stands between (?<![a-z]) and (?![a-z]), so that "ac" is not found in "accuracy".
_DC_AND_AC = r"""
    多用表 | 万用表 | 多功能 | 钳 | 示波 | 交直流 | 交[/、]直流
    | multi | dmm | clamp | scope
"""
_DC = r"""
    直流 | direct[ -]current
    | (?<![a-z]) [vai]?dc[via]? (?![a-z])  # DC, VDC, DCI
"""
_AC = r"""
    交流 | 有效值 | 工频 | 射频 | 高频毫伏 | alternating
    | (?<![a-z]) (?: [vai]?ac[via]? | [tv]?rms | rf ) (?![a-z])  # AC, VAC, ACI, TRMS, RF
"""
_SOURCE_AND_MEASURE = r"""
    源表 | 校准[仪器] | 校验仪
    | calibrator | source[ -]?meter | (?<![a-z]) smu (?![a-z])
"""
_SOURCE = r"""
    (?<![有无溯]) 源 (?!.*[仪表计器])  # not active, passive or traceable, nor an instrument for testing a source
    | 发生器 | 输出 | 模拟器?$ | 电阻箱 | 标准电阻器?$ | 标准电池
    | supply (?![ ](?:test|analy))  # not a supply tester or analyser
    | sourc | generat | output | simulat | decade
"""
_MEASURE = r"""
    (?<!仪) 表 (?!面)  # not instruments in general, nor a surface
    | (?<!设) 计 (?!量)  # not design, nor metrology
    | 测量 | 采集 | 示波 | 传感器 | 分流器 | 测[力温]仪 | (?:功率|频谱|质量)分析仪 | 记录仪 | 巡检仪 | 电桥
    | (?<!dc[ ]) (?:power|spectrum|quality) [ ] analy[sz]er  # a DC power analyser is also a supply
    | (?<!para) meter
    | measur | dmm | scope | sensor | shunt | recorder | logger | bridge
"""
_CURRENTS: dict[Function, str] = {
    "dc": f"{_DC} | {_DC_AND_AC}",
    "ac": f"{_AC} | {_DC_AND_AC}",
}
_DIRECTIONS: dict[Function, str] = {
    "source": f"{_SOURCE} | {_SOURCE_AND_MEASURE}",
    "measure": f"{_MEASURE} | {_SOURCE_AND_MEASURE}",
}


def _kinds_named(patterns: Mapping[Function, str], words: str) -> set[Function]:
    words = narrow(words).casefold()
    return {kind for kind, pattern in patterns.items() if re.search(pattern, words, re.VERBOSE)}


def _currents_offered(title: str, function: str) -> set[Function]:
    by_function = _kinds_named(_CURRENTS, function)
    if by_function:
        return by_function
    return _kinds_named(_CURRENTS, title)


def _directions_offered(title: str, function: str) -> set[Function]:
    by_title = _kinds_named(_DIRECTIONS, title)
    by_function = _kinds_named(_DIRECTIONS, function)
    # A voltmeter whose function is "output voltage" still measures.
    if len(by_title) == 1:
        return by_title | by_function
    if by_function:
        return by_function
    return by_title


def _rules_out(needed: set[Function], offered: set[Function]) -> bool:
    if not needed or not offered:
        return False
    return needed.isdisjoint(offered)


@lru_cache(maxsize=1024)
def _fits(needs: tuple[Function, ...], title: str, function: str) -> bool:
    currents_needed = {kind for kind in needs if kind in _CURRENTS}
    directions_needed = {kind for kind in needs if kind in _DIRECTIONS}
    is_wrong_current = _rules_out(currents_needed, _currents_offered(title, function))
    is_wrong_direction = _rules_out(directions_needed, _directions_offered(title, function))
    return not is_wrong_current and not is_wrong_direction


def missing_function(role: StandardRole, title: str, function: str) -> Text | None:
    """What the role needs, if the standard of this title and function is plainly of another kind."""
    if _fits(role.function, title[:_MAX_LENGTH], function[:_MAX_LENGTH]):
        return None
    return join((FUNCTION_NAMES[kind] for kind in FUNCTION_NAMES if kind in role.function), "", " ")


def _standards_chosen(
    procedure: Procedure, document: RecordDocument, role: str
) -> Iterator[tuple[Place, StandardData]]:
    """The standards that rows rely on for a role, each with the place where it was chosen."""
    for key, item in procedure.items.items():
        if key not in document.items or role not in item.roles:
            continue
        for index, row in enumerate(document.items[key].rows):
            if role in row.standards:
                yield ("items", key, "rows", index, "standards", role), row.standards[role]
            elif role in document.standards:
                yield ("standards", role), document.standards[role]


def _title_of(standard: StandardData) -> str:
    """A record document may describe its standard by the name alone."""
    if standard.title or standard.function:
        return standard.title
    return standard.name


def _description_of(standard: StandardData) -> str:
    parts = [part for part in (standard.name, standard.title, standard.function) if part]
    return " ".join(dict.fromkeys(parts))


def check(procedure: Procedure, document: RecordDocument, problems: Problems) -> None:
    """One finding for each role, at the first place where an unfit standard was chosen."""
    for name, role in procedure.standards.items():
        needs = None
        unfit = set()
        places = []
        for place, standard in _standards_chosen(procedure, document, name):
            lacking = missing_function(role, _title_of(standard), standard.function)
            if lacking:
                needs = lacking
                unfit.add(_description_of(standard))
                places.append(place)
        if needs:
            message = _OF_ANOTHER_KIND.format(role=role.title, needs=needs, chosen=join(map(quoted, sorted(unfit))))
            problems.append(breach(WRONG_FUNCTION, places[0], message, f"function.{name}"))
