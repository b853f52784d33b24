"""Whether a record's certificate may carry the accreditation mark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from accounts import accreditation
from accounts.models import Lab
from common.rules import rule
from common.text import Text
from procedures import capabilities, publishing
from procedures.models import ProcedureVersion

PLACEHOLDER_DESIGNATION = rule("no-mark-beside-a-placeholder", "safeguard", __name__)

_PLACEHOLDER = re.compile(
    r"""
    # Digits still to be given out: JJF XXXX-2025, JJF 1234-202X
      (?<![a-z]) ( x{2,} | ×+ | \*{2,} | \?+ | _{2,} | \#{2,} | □+ ) (?![a-z])
    | \b (19|20) [0-9] x (?![a-z])

    # The number left out: JJF, JJF(京) -2025, JJF 0000-2025
    | ^ \s* ( jjf | jjg | gb(/t)? ) \s* ( \( [^)]* \) )? \s* ( 0* \s* [-—–]+ \s* (19|20) [0-9]{2} )? \s* $

    # The year left out: JJF 1234-
    | [0-9)] \s* [-—–]+ \s* $

    # The name of a stage before publication
    | 报批 | 送审 | 意见稿 | 讨论稿 | 草案 | 草稿 | 待定 | 暂无 | [待未] ( 发布 | 颁布 | 批 | 编号 )
    | \b ( draft | tb[ad] | pending | unpublished ) \b
    """,
    re.IGNORECASE | re.VERBOSE,
)

NOT_ACCREDITED = Text(
    "{day} 不在认可的有效期内，因此不印认可标识。",
    "The lab was not accredited on {day}, so the accreditation mark is left off.",
)
NOT_FINAL = Text(
    "规范代号“{designation}”尚未确定，因此不印认可标识。规范发布后，请管理员在该程序的设置中填写正式代号。",
    'The designation "{designation}" is not final, so the accreditation mark is left off. Once the specification '
    "is published, a manager enters its designation in the procedure's settings.",
)


@dataclass(frozen=True)
class AccreditationMark:
    """What prints in the mark's place: nothing, by default."""

    number: str = ""
    image: str = ""
    why_left_off: Text | None = None

    @property
    def prints(self) -> bool:
        return bool(self.number or self.image)


def is_placeholder(designation: str) -> bool:
    return _PLACEHOLDER.search(unicodedata.normalize("NFKC", designation)) is not None


def mark_for(lab: Lab, designation: str, day: date) -> AccreditationMark:
    """For work within a CMC, done on this day."""
    period = accreditation.in_force(lab, day)
    if period is None:
        has_a_mark = lab.accreditation_number or lab.accreditation_mark
        if has_a_mark:
            return AccreditationMark(why_left_off=NOT_ACCREDITED.format(day=day))
        return AccreditationMark()
    if is_placeholder(designation):
        return AccreditationMark(why_left_off=NOT_FINAL.format(designation=designation))
    return AccreditationMark(period.number, period.mark)


def marks_left_off(lab: Lab) -> Iterator[tuple[ProcedureVersion, Text]]:
    """For the manager: each procedure with a CMC whose certificates would go without the mark today, and why."""
    keys_with_a_cmc = set(capabilities.in_force(lab.today()).values_list("key", flat=True))
    if not keys_with_a_cmc:
        return
    for key, version in publishing.versions_in_use().items():
        if key not in keys_with_a_cmc:
            continue
        mark = mark_for(lab, publishing.designation(version.definition), lab.today())
        if mark.why_left_off:
            yield version, mark.why_left_off
