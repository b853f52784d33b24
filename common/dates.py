"""Dates as people write them."""

from __future__ import annotations

import re
import unicodedata
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from common.errors import refuse
from common.text import quoted

_WRITTEN = re.compile(r"([0-9]{4}) ?[-/.。年] ?([0-9]{1,2}) ?[-/.。月] ?([0-9]{1,2}) ?[日号.]?(?:[ T][0-9:.]+)?")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_EXCEL_SERIAL = re.compile(r"([2-7][0-9]{4})(?:\.[0-9]+)?")


def read_date(typed: str) -> date:
    """Year first only: 3/4/2026 is March in one country and April in the next."""
    text = unicodedata.normalize("NFKC", typed).strip()
    if serial := _EXCEL_SERIAL.fullmatch(text):
        return date(1899, 12, 30) + timedelta(days=int(serial[1]))
    if parts := _WRITTEN.fullmatch(text) or _COMPACT.fullmatch(text):
        try:
            if 1900 <= int(parts[1]) <= 2200:
                return date(*map(int, parts.groups()))
        except ValueError:
            pass
    raise refuse(
        "{typed} 不是有效日期，请按年月日填写，如 2026-03-04。",
        "{typed} is not a date. Write the year first, as in 2026-03-04.",
        typed=quoted(typed),
    )


def valid_through(start: date, months: int) -> date:
    """The last day of a period that counts its first: 12 months from 2025-03-01 end on 2026-02-28."""
    end = start + relativedelta(months=months)
    # A month too short to hold the starting day already ends the period on its last.
    return end if end.day < start.day else end - timedelta(days=1)
