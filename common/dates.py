"""Dates as people write them."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from common.errors import Refusal
from common.text import Text, quoted

_WITH_SEPARATORS = re.compile(
    r"""
    (?P<year>[0-9]{4})    [ ]? [-/.。年] [ ]?
    (?P<month>[0-9]{1,2}) [ ]? [-/.。月] [ ]?
    (?P<day>[0-9]{1,2})   [ ]? [日号.]?
    (?:[ T][0-9:.]+)?     # a time of day, which is ignored
    """,
    re.VERBOSE,
)
_COMPACT = re.compile(r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})")
# A count of days that falls between 1954 and 2119. Its fraction is the time of day.
_EXCEL_SERIAL = re.compile(r"(?P<days>[2-7][0-9]{4})(?:\.[0-9]+)?")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_FIRST_YEAR = 1900
_LAST_YEAR = 2200

_NOT_A_DATE = Text(
    "{typed} 不是有效日期，请按年月日填写，如 2026-03-04。",
    "{typed} is not a date. Write the year first, as in 2026-03-04.",
)


def read_date(typed: str) -> date:
    """Year first only: 3/4/2026 is March in one country and April in the next."""
    text = unicodedata.normalize("NFKC", typed).strip()
    serial = _EXCEL_SERIAL.fullmatch(text)
    if serial:
        return _EXCEL_DAY_ZERO + timedelta(days=int(serial["days"]))
    parts = _WITH_SEPARATORS.fullmatch(text) or _COMPACT.fullmatch(text)
    if parts and _FIRST_YEAR <= int(parts["year"]) <= _LAST_YEAR:
        with suppress(ValueError):  # The calendar has no such day.
            return date(int(parts["year"]), int(parts["month"]), int(parts["day"]))
    raise Refusal(_NOT_A_DATE.format(typed=quoted(typed)))


def valid_through(start: date, months: int) -> date:
    """The last day of a period that counts its first: 12 months from 2025-03-01 end on 2026-02-28."""
    end = start + relativedelta(months=months)
    # A month too short to hold the starting day already ends the period on its last.
    return end if end.day < start.day else end - timedelta(days=1)
