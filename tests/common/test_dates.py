from datetime import date

import pytest

from common.dates import read_date, valid_through
from tests.tools import refused


@pytest.mark.parametrize(
    "typed",
    [
        "2026-03-04",
        "2026/3/4",
        "2026.3.4",
        "2026年3月4日",
        "２０２６／３／４",
        "20260304",
        "46085",
        "2026-03-04 08:30:00",
    ],
)
def test_dates_as_people_write_them(typed):
    assert read_date(typed) == date(2026, 3, 4)


@pytest.mark.parametrize("typed", ["3/4/2026", "2026-02-30", "2026", "26-3-4", "0001-01-01", "soon"])
def test_a_doubtful_date_is_refused(typed):
    with refused(f'"{typed}" is not a date'):
        read_date(typed)


@pytest.mark.parametrize(
    ("start", "months", "last"),
    [
        ("2025-03-01", 12, "2026-02-28"),
        ("2023-03-01", 12, "2024-02-29"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2025-08-31", 6, "2026-02-28"),
        ("2025-01-15", 6, "2025-07-14"),
    ],
)
def test_a_period_ends_the_day_before_its_anniversary(start, months, last):
    assert str(valid_through(date.fromisoformat(start), months)) == last
