"""Whether the readings have the digits that the resolution says."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from common.errors import Place
from common.rules import rule
from common.text import Text
from procedures.engine.calculation.figures import Problems, RowFigures, breach
from procedures.engine.calculation.places import ReadingsByColumn, cell_of, has_same_dimension, value_text
from procedures.engine.schema import BudgetTerm, Item
from procedures.metrology.formulas.formula import formula
from procedures.metrology.typed.readings import Reading
from procedures.metrology.units import unit

MORE_DIGITS = rule("more-digits-than-resolution", "notice", __name__)
FEWER_DIGITS = rule("fewer-digits-than-resolution", "notice", __name__)
RESOLUTION_TOO_FINE = rule("resolution-too-fine", "notice", __name__)

_TOO_MANY_DIGITS = Text("{typed} 的位数多于分辨力。", "{typed} has more digits than the resolution.")
_DIGIT_MISSING = Text(
    "{typed} 的小数位数少于分辨力 {step} {unit}，是否漏了一位？",
    "{typed} has fewer decimals than the resolution, {step} {unit}. Is a digit missing?",
)
_FINER_THAN_ANY_READING = Text(
    "分辨力 {step} {unit} 小于所有读数的末位，如 {typed}。",
    "The resolution, {step} {unit}, is finer than the last digit of any reading, such as {typed}.",
)


class _Display(NamedTuple):
    """One channel at one resolution."""

    resolution: str  # the column that gives it
    step: Fraction  # in coherent SI
    channel: str


@dataclass(frozen=True, slots=True)
class _DisplayReading:
    row: RowFigures
    reading: Reading
    place: Place
    last_digit: Fraction  # in coherent SI


def _column_of(item: Item, term: BudgetTerm) -> str:
    """The column that a resolution describes: the term's own, or the one that its step is taken from."""
    name = term.of[0]
    if name in item.steps:
        sources = list(formula(item.steps[name].formula).names)
        if len(sources) == 1 and sources[0] in item.quantities and has_same_dimension(item, name, sources[0]):
            return sources[0]
    return name


def _keeps_its_digits(reading: Reading) -> bool:
    """Not one converted from ℉ or rad/s, whose printed digits are not those that were typed."""
    step = reading.last_digit
    # 1000/1 and 1/1000 both give a one followed by zeros.
    is_power_of_ten = str(step.numerator * step.denominator).rstrip("0") == "1"
    return is_power_of_ten and reading.value % step == 0


def _has_series_as_fine(item: Item, row: RowFigures, step: Fraction) -> bool:
    for series in row.series:
        if series.repeats:
            last_digit = series.repeats[0].reading.last_digit * unit(item.unit_of(series.of)).factor
            if last_digit <= step:
                return True
    return False


def _check_more_digits(display: _Display, indications: Sequence[_DisplayReading], problems: Problems) -> None:
    for indication in indications:
        # A step of 2 or 5 in the last place is no extra digit.
        if indication.last_digit * 10 <= display.step:
            message = _TOO_MANY_DIGITS.format(typed=indication.reading.printed)
            problems.append(breach(MORE_DIGITS, indication.place, message))


def _check_fewer_digits(
    item: Item, display: _Display, indications: Sequence[_DisplayReading], problems: Problems
) -> None:
    """Where other readings bear the resolution out, the short readings are at fault. Otherwise the resolution is."""
    step = display.step
    # A zero is often written with no decimals.
    short = [indication for indication in indications if indication.last_digit > step and indication.reading.value != 0]
    if not short:
        return
    first = short[0]
    step_text = value_text(item, display.resolution, step)
    symbol = item.unit_of(display.resolution)
    is_any_as_fine = any(indication.last_digit <= step for indication in indications)
    if is_any_as_fine or (len(short) == 1 and _has_series_as_fine(item, first.row, step)):
        for indication in short:
            message = _DIGIT_MISSING.format(typed=indication.reading.printed, step=step_text, unit=symbol)
            problems.append(breach(FEWER_DIGITS, indication.place, message))
    else:
        message = _FINER_THAN_ANY_READING.format(typed=first.reading.printed, step=step_text, unit=symbol)
        problems.append(breach(RESOLUTION_TOO_FINE, cell_of(item, first.row, display.resolution), message))


def _by_display(
    item: Item, rows: Sequence[RowFigures], readings: Sequence[ReadingsByColumn], flagged: Collection[Place]
) -> dict[_Display, list[_DisplayReading]]:
    described = [(term.resolution, _column_of(item, term)) for term in item.budget if term.has_resolution]
    displays: dict[_Display, list[_DisplayReading]] = {}
    for resolution, column in dict.fromkeys(described):
        factor = unit(item.unit_of(column)).factor
        for row, row_readings in zip(rows, readings, strict=True):
            if resolution not in row.values or row.place in flagged:
                continue
            display = _Display(resolution, row.value(resolution), row.group(item))
            indications = displays.setdefault(display, [])
            for entry in row_readings.get(column, ()):
                reading = entry.reading
                if _keeps_its_digits(reading):
                    indications.append(_DisplayReading(row, reading, entry.place, reading.last_digit * factor))
    return displays


def check(
    item: Item,
    rows: Sequence[RowFigures],
    readings: Sequence[ReadingsByColumn],
    flagged: Collection[Place],
    problems: Problems,
) -> None:
    for display, indications in _by_display(item, rows, readings, flagged).items():
        _check_more_digits(display, indications, problems)
        _check_fewer_digits(item, display, indications, problems)
