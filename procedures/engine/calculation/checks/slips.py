"""Likely typing slips within a row or a series. They are flagged and allowed: the odd reading may be the true one."""

from __future__ import annotations

import statistics
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, pairwise

from common.errors import Place, Refusal
from common.rules import rule
from common.text import Text, join, say
from procedures.engine.calculation.figures import Problems, Repeatability, RowFigures, breach
from procedures.engine.calculation.model import exact_steps
from procedures.engine.calculation.places import PlacedReading, range_of, same_dimension
from procedures.engine.schema import Item
from procedures.metrology.typed.readings import Reading
from procedures.metrology.units import unit

MISPLACED_POINT = rule("misplaced-decimal-point", "notice", __name__)
STRAY_REPEAT = rule("stray-repeat", "notice", __name__)
REPEATS_DISAGREE = rule("repeats-disagree", "notice", __name__)

_SHIFTS = [Fraction(10) ** power for power in (-3, -2, -1, 1, 2, 3)]
_MAX_SWAPPED_LENGTH = 16


def transpositions(reading: Reading, *, adjacent: bool = False) -> Iterator[Fraction]:
    """What the reading would be with two of its digits exchanged."""
    printed = reading.printed
    digits = [position for position, character in enumerate(printed) if character.isdigit()]
    if len(printed) > _MAX_SWAPPED_LENGTH:
        return
    for first, second in pairwise(digits) if adjacent else combinations(digits, 2):
        if printed[first] != printed[second]:
            characters = list(printed)
            characters[first] = printed[second]
            characters[second] = printed[first]
            yield Fraction("".join(characters))


def _flag_shift(typed: Text | str, place: Place, problems: Problems) -> None:
    message = say("{typed} 的小数点位置可能有误。", "The decimal point of {typed} may be misplaced.", typed=typed)
    problems.append(breach(MISPLACED_POINT, place, message))


def _is_shifted(value: Fraction, expected: Fraction) -> bool:
    return any(abs(value * shift - expected) < abs(expected) / 10 for shift in _SHIFTS)


def _mending_shift(item: Item, row: RowFigures, name: str) -> Fraction | None:
    """The shift of the point that all but cancels an error about as large as the reading itself."""

    def error(scale: Fraction | int) -> Fraction:
        return abs(exact_steps(item, row.values | {name: row.value(name) * scale})[item.main_result])

    found = abs(row.value(item.main_result))
    without = found
    with suppress(Refusal):  # A divisor cannot be zero.
        without = error(0)
    with suppress(Refusal):
        if found > without / 2:
            return next((shift for shift in _SHIFTS if error(shift) < min(found, without) / 10), None)
    return None


def _evidence(item: Item, row: RowFigures, name: str, shift: Fraction) -> int:
    """How strongly the range and the digits say that this reading is the shifted one."""
    score = 0
    if ends := range_of(item, row, name):
        top = max(map(abs, ends)) * Fraction(3, 2)
        score += 3 if abs(row.value(name)) > top else 0
        score -= 3 if abs(row.value(name)) * shift > top else 0
    last_digit = row.readings[name][0].last_digit
    steps = [
        row.value(term.resolution) / unit(item.unit_of(name)).factor
        for term in item.budget
        if term.has_resolution and term.resolution in row.values and same_dimension(item, name, term.resolution)
    ]
    if last_digit * shift in steps:
        score += 1
    elif last_digit in steps or last_digit >= 1 or item.is_set_point(name):
        score -= 1
    return score


def _check_decimal_point(item: Item, row: RowFigures, problems: Problems) -> None:
    """Shifting either side of a difference would cancel it, so the likelier of them is marked."""
    single = [name for name in row.readings if not item.cells[name].is_list]
    shown = [term.of[0] for term in item.budget if (term.has_series or term.has_resolution) and term.of[0] in single]
    shifts = {name: shift for name in shown if (shift := _mending_shift(item, row, name))}
    if not shifts:
        return
    for name in single:
        if name not in shown and not item.cells[name].setting and (shift := _mending_shift(item, row, name)):
            shifts[name] = shift
    scores = {name: _evidence(item, row, name, shift) for name, shift in shifts.items()}
    likeliest = [name for name, score in scores.items() if score == max(scores.values())]
    typed = join((row.readings[name][0].printed for name in likeliest), " 或 ", " or ")
    _flag_shift(typed, (*row.place, likeliest[0]), problems)


def _is_warming_up(first: float, rest: Sequence[float], step: float) -> bool:
    """Whether the later readings, all taken from their median, are still settling the way that the first left."""
    return first * rest[0] > 0 and abs(first) <= 10 * max(max(rest) - min(rest), 2 * step)


def check_repeats(
    entries: Sequence[PlacedReading], problems: Problems, s: float = 0, *, may_drift: bool = False
) -> None:
    """A reading far from the rest: over 6 of their standard deviations, and over 5 steps of the last digit.

    Three or four runs show too little of their own scatter, so they are held against the `s` of a series.
    """
    if not 3 <= len(entries) <= 100:
        return
    values = [entry.reading.value for entry in entries]
    middle = statistics.median_low(values)
    index = max(range(len(values)), key=lambda i: abs(values[i] - middle))
    odd = entries[index]
    rest = [float(value - middle) for value in values[:index] + values[index + 1 :]]
    gap = abs(values[index] - middle)
    if _is_shifted(values[index], middle) and max(map(abs, rest)) < abs(middle) / 10:
        _flag_shift(odd.reading.printed, odd.place, problems)
        return
    step = min(entry.reading.last_digit for entry in entries)
    if may_drift and index == 0 and _is_warming_up(float(values[0] - middle), rest, float(step)):
        return
    if len(rest) >= 4:
        is_stray = gap > 6 * statistics.stdev(rest) and gap > 5 * step
    else:
        is_stray = s > 0 and gap > 8 * max(s, float(step), max(rest) - min(rest))
    if is_stray:
        message = say(
            "{typed} 明显偏离同组其他读数。", "{typed} lies far from the other readings.", typed=odd.reading.printed
        )
        problems.append(breach(STRAY_REPEAT, odd.place, message))


def check_agreement(item: Item, series: Repeatability, entries: Sequence[PlacedReading], problems: Problems) -> None:
    for repeat, entry in zip(series.repeats, entries, strict=True):
        if not repeat.agrees:
            message = say(
                "第 {n} 次读数 {typed} 与平均值之差超过 {limit}。",
                "Repeat {n}, {typed}, is not within {limit} of the mean.",
                n=int(entry.place[-1]) + 1,
                typed=entry.reading.printed,
                limit=item.series_terms[series.of].agree_within,
            )
            problems.append(breach(REPEATS_DISAGREE, entry.place, message))


def check_runs(readings: Sequence[Reading], place: Place, problems: Problems) -> None:
    """For readings with no blank cell among them."""
    check_repeats([PlacedReading(reading, (*place, index)) for index, reading in enumerate(readings)], problems)


def check_series(series: Repeatability, problems: Problems) -> None:
    check_runs([repeat.reading for repeat in series.repeats], (*series.place, "readings"), problems)


def check_row(item: Item, row: RowFigures, problems: Problems) -> None:
    """What a row shows by itself, before its budget is made."""
    _check_decimal_point(item, row, problems)
