"""Certificate numbers. The next one is read off the certificates themselves, so no counter can drift from them."""

from __future__ import annotations

import re
from datetime import date

from django.db.models import Max

from accounts import audit
from accounts.access import require
from accounts.models import Lab, Role, User
from certificates.models import Certificate, Numbering
from common.db.transactions import writing
from common.errors import refuse
from common.text import quoted

_SEQUENCE = re.compile(r"\{seq(?::0?([1-9])d?)?\}")


def _dated(pattern: str, day: date) -> str:
    return pattern.replace("{year}", f"{day:%Y}").replace("{yy}", f"{day:%y}").replace("{month}", f"{day:%m}")


def series_of(pattern: str, day: date) -> str:
    """A pattern with the year in it starts a new series, from 1, each year."""
    return _SEQUENCE.sub("{seq}", _dated(pattern, day))


def last_issued(series: str) -> int:
    return Certificate.objects.filter(series=series).aggregate(last=Max("sequence"))["last"] or 0


def last_used(numbering: Numbering, day: date) -> int:
    series = series_of(numbering.pattern, day)
    return last_issued(series) or (numbering.continue_from if series == numbering.continued_series else 0)


def next_number(numbering: Numbering, day: date) -> tuple[str, str, int]:
    """The number, its series and its place in it."""
    sequence = last_used(numbering, day) + 1
    number = _SEQUENCE.sub(lambda field: str(sequence).zfill(int(field[1] or 1)), _dated(numbering.pattern, day))
    if Certificate.objects.filter(number=number).exists():
        raise refuse(
            "下一个编号 {number} 已按以前的格式用过，请管理员修改编号格式。", "The next number, {number}, was issued under an earlier pattern; a manager must change the pattern.",
            number=number, at=("pattern",),
        )  # fmt: skip
    return number, series_of(numbering.pattern, day), sequence


@writing()
def save_numbering(actor: User, numbering: Numbering) -> None:
    require(actor, Role.MANAGER)
    today = Lab.get().today()
    rest, count = _SEQUENCE.subn("", _dated(numbering.pattern, today))
    if count != 1 or re.search(r"[{}]", rest):
        raise refuse(
            "{typed} 须含一个 {{seq}} 或 {{seq:4}}，此外只能用 {{year}}、{{yy}}、{{month}}。",
            "{typed} needs one {{seq}} or {{seq:4}}, and may also have {{year}}, {{yy}} and {{month}}.",
            typed=quoted(numbering.pattern), at=("pattern",),
        )  # fmt: skip
    numbering.continued_series = series_of(numbering.pattern.strip(), today)
    if numbering.continue_from > 10**8:
        raise refuse("序号不能超过一亿。", "The number cannot pass a hundred million.", at=("continue_from",))
    if (last := last_issued(numbering.continued_series)) and numbering.continue_from != last:
        raise refuse(
            "此系列已签发到 {last} 号；改动会造成空号或重号。",
            "This series has reached {last}; any other figure would leave a gap or a duplicate.",
            last=last,
            at=("continue_from",),
        )
    next_number(numbering, today)
    audit.save(actor, numbering)
