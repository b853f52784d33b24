"""Whether a standard's function is of the kind that its role needs, told from the register's words.

Words that say nothing, or say both kinds, fit any role.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from common.errors import Place
from common.rules import rule
from common.text import Text, join, quoted, say
from procedures.engine.calculation.document import RecordDocument, StandardData
from procedures.engine.calculation.figures import Problems, breach
from procedures.engine.schema import Function, Procedure, StandardRole
from procedures.metrology.spellings import narrow

WRONG_FUNCTION = rule("wrong-function", "deviation", __name__)

NAMES: dict[Function, Text] = {
    "dc": Text("直流", "DC"),
    "ac": Text("交流或有效值", "AC or RMS"),
    "source": Text("输出", "sourcing"),
    "measure": Text("测量", "measuring"),
}
_MANY_FUNCTIONS = r"多用表|万用表|多功能|钳|示波|交直流|交[/、]直流|multi|dmm|clamp|scope"
_CURRENTS: dict[Function, str] = {
    "dc": rf"直流|(?<![a-z])[vai]?dc[via]?(?![a-z])|direct[ -]current|{_MANY_FUNCTIONS}",
    "ac": rf"交流|有效值|工频|射频|高频毫伏|(?<![a-z])(?:[vai]?ac[via]?|[tv]?rms|rf)(?![a-z])|alternating|{_MANY_FUNCTIONS}",
}
_BOTH_WAYS = r"源表|校准[仪器]|校验仪|calibrator|source[ -]?meter|(?<![a-z])smu(?![a-z])"
_DIRECTIONS: dict[Function, str] = {
    "source": r"(?<![有无溯])源(?!.*[仪表计器])|发生器|输出|模拟器?$|电阻箱|标准电阻器?$|标准电池"
    rf"|sourc|supply(?! (?:test|analy))|generat|output|simulat|decade|{_BOTH_WAYS}",
    "measure": r"(?<!仪)表(?!面)|(?<!设)计(?!量)|测量|采集|示波|传感器|分流器|测[力温]仪|(?:功率|频谱|质量)分析仪|记录仪|巡检仪|电桥"
    r"|(?<!dc )(?:power|spectrum|quality) analy[sz]er|recorder|logger|bridge"
    rf"|(?<!para)meter|measur|dmm|scope|sensor|shunt|{_BOTH_WAYS}",
}


def _named(patterns: Mapping[Function, str], words: str) -> set[Function]:
    return {kind for kind, pattern in patterns.items() if re.search(pattern, narrow(words).casefold())}


def _directions(title: str, function: str) -> set[Function]:
    by_title = _named(_DIRECTIONS, title)
    by_function = _named(_DIRECTIONS, function)
    # A voltmeter whose function is "output voltage" still measures.
    if len(by_title) == 1:
        return by_title | by_function
    return by_function or by_title


@lru_cache(maxsize=1024)
def _fits(needs: tuple[Function, ...], title: str, function: str) -> bool:
    currents = _named(_CURRENTS, function) or _named(_CURRENTS, title)
    for kinds, offered in ((_CURRENTS, currents), (_DIRECTIONS, _directions(title, function))):
        needed = kinds.keys() & needs
        if needed and offered and not needed & offered:
            return False
    return True


def mismatch(role: StandardRole, title: str, function: str) -> Text | None:
    """What the role needs, if the standard of this title and function is plainly of another kind."""
    if _fits(role.function, title[:200], function[:200]):
        return None
    return join((NAMES[kind] for kind in NAMES if kind in role.function), "", " ")


def _choices(procedure: Procedure, document: RecordDocument, role: str) -> Iterator[tuple[Place, StandardData]]:
    """The standards that rows rely on for a role, each with the place where it was chosen."""
    for key, item in procedure.items.items():
        if key not in document.items or role not in item.roles:
            continue
        for index, row in enumerate(document.items[key].rows):
            if role in row.standards:
                yield ("items", key, "rows", index, "standards", role), row.standards[role]
            elif role in document.standards:
                yield ("standards", role), document.standards[role]


def check(procedure: Procedure, document: RecordDocument, problems: Problems) -> None:
    for name, role in procedure.standards.items():
        unfit: dict[str, Place] = {}
        needs = None
        for place, standard in _choices(procedure, document, name):
            # A record document may describe its standard by the name alone.
            title = standard.title or ("" if standard.function else standard.name)
            if lacking := mismatch(role, title, standard.function):
                needs = lacking
                words = dict.fromkeys(filter(None, (standard.name, standard.title, standard.function)))
                unfit.setdefault(" ".join(words), place)
        if needs:
            message = say(
                "{role}应具有{needs}功能，所选的{chosen}不属于此类。",
                "The {role} needs a function for {needs}, and {chosen} is of another kind.",
                role=role.title,
                needs=needs,
                chosen=join(map(quoted, sorted(unfit))),
            )
            problems.append(breach(WRONG_FUNCTION, next(iter(unfit.values())), message, f"function.{name}"))
