"""Likely typing slips. They are flagged and allowed: the odd reading is sometimes the true one."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from common.errors import Place, Refusal
from common.text import say
from procedures.calculation.figures import Problems, Repeatability, RowFigures
from procedures.calculation.model import exact_steps
from procedures.metrology.readings import Reading
from procedures.metrology.units import unit
from procedures.schema import Item

_SHIFTS = [Fraction(10) ** power for power in (-3, -2, -1, 1, 2, 3)]


def _flag_shift(reading: Reading, place: Place, problems: Problems) -> None:
    message = say(
        "{typed} 的小数点位置可能有误。", "The decimal point of {typed} may be misplaced.", typed=reading.printed
    )
    problems.add("notice", place, message)


def _is_shifted(value: Fraction, expected: Fraction) -> bool:
    return any(abs(value * shift - expected) < abs(expected) / 10 for shift in _SHIFTS)


def _misplaced_point(item: Item, row: RowFigures, name: str, problems: Problems) -> None:
    """An error about as large as the reading itself, which a shift of the point would all but cancel."""

    def error(scale: Fraction | int) -> Fraction:
        return abs(exact_steps(item, row.values | {name: row.value(name) * scale})[item.main_result])

    with suppress(Refusal):
        found, without = abs(row.value(item.main_result)), error(0)
        if found > without / 2 and any(error(shift) < min(found, without) / 10 for shift in _SHIFTS):
            _flag_shift(row.readings[name][0], (*row.place, name), problems)


def check_runs(readings: Sequence[Reading], place: Place, problems: Problems) -> None:
    """A reading far from the rest: over 6 of their standard deviations, and over 5 steps of the last digit."""
    if not 3 <= len(readings) <= 100:
        return
    values = [reading.value for reading in readings]
    middle = statistics.median_low(values)
    index = max(range(len(values)), key=lambda i: abs(values[i] - middle))
    rest = [float(value - middle) for value in values[:index] + values[index + 1 :]]
    gap = abs(values[index] - middle)
    if _is_shifted(values[index], middle) and max(map(abs, rest)) < abs(middle) / 10:
        _flag_shift(readings[index], (*place, index), problems)
    elif len(rest) >= 4 and gap > 6 * statistics.stdev(rest) and gap > 5 * min(r.last_digit for r in readings):
        message = say(
            "{typed} 明显偏离同组其他读数。", "{typed} lies far from the other readings.", typed=readings[index].printed
        )
        problems.add("notice", (*place, index), message)


def check_series(series: Repeatability, problems: Problems) -> None:
    check_runs([repeat.reading for repeat in series.repeats], (*series.place, "readings"), problems)


def check_row(item: Item, row: RowFigures, problems: Problems) -> None:
    for name, readings in row.readings.items():
        check_runs(readings, (*row.place, name), problems)
    for term in item.budget:
        name = term.of[0]
        if name not in row.readings or not (term.has_series or term.has_resolution):
            continue
        if not item.cells[name].is_list:
            _misplaced_point(item, row, name, problems)
        if term.has_resolution:
            step = row.value(term.resolution) / unit(item.unit_of(name)).factor
            for index, reading in enumerate(row.readings[name]):
                if reading.last_digit * 10 <= step:
                    message = say(
                        "{typed} 的位数多于分辨力。",
                        "{typed} has more digits than the resolution.",
                        typed=reading.printed,
                    )
                    problems.add("notice", (*row.place, name, *([index] if item.cells[name].is_list else [])), message)
