"""Whether the readings have the digits that the resolution says."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from common.errors import Place
from common.rules import rule
from common.text import say
from procedures.engine.calculation.figures import Problems, RowFigures, breach
from procedures.engine.calculation.places import PlacedReading, cell_of, in_unit, same_dimension
from procedures.engine.schema import BudgetTerm, Item
from procedures.metrology.formulas.formula import formula
from procedures.metrology.typed.readings import Reading
from procedures.metrology.units import unit

MORE_DIGITS = rule("more-digits-than-resolution", "notice", __name__)
FEWER_DIGITS = rule("fewer-digits-than-resolution", "notice", __name__)
RESOLUTION_TOO_FINE = rule("resolution-too-fine", "notice", __name__)


@dataclass(frozen=True, slots=True)
class _Shown:
    """A reading of the display that a resolution describes."""

    row: RowFigures
    entry: PlacedReading
    last_digit: Fraction  # in coherent SI


def _column_of(item: Item, term: BudgetTerm) -> str:
    """The column that a resolution describes: the term's own, or the one that its step is taken from."""
    name = term.of[0]
    if name in item.steps:
        sources = list(formula(item.steps[name].formula).names)
        if len(sources) == 1 and sources[0] in item.quantities and same_dimension(item, name, sources[0]):
            return sources[0]
    return name


def _keeps_its_digits(reading: Reading) -> bool:
    """Not one converted from ℉ or rad/s, whose printed digits are not those that were typed."""
    step = reading.last_digit
    return str(step.numerator * step.denominator).rstrip("0") == "1" and reading.value % step == 0


def _series_reach(item: Item, row: RowFigures, step: Fraction) -> bool:
    return any(
        repeat.reading.last_digit * unit(item.unit_of(series.of)).factor <= step
        for series in row.series
        for repeat in series.repeats[:1]
    )


def _check_display(item: Item, resolution: str, step: Fraction, shown: Sequence[_Shown], problems: Problems) -> None:
    about = {"step": in_unit(item, resolution, step), "unit": item.unit_of(resolution)}
    for one in shown:
        if one.last_digit * 10 <= step:
            message = say(
                "{typed} 的位数多于分辨力。",
                "{typed} has more digits than the resolution.",
                typed=one.entry.reading.printed,
            )
            problems.append(breach(MORE_DIGITS, one.entry.place, message))
    # A zero is often written with no decimals.
    coarse = [one for one in shown if one.last_digit > step and one.entry.reading.value]
    if not coarse:
        return
    is_reached = any(one.last_digit <= step for one in shown)
    if is_reached or (len(coarse) == 1 and _series_reach(item, coarse[0].row, step)):
        for one in coarse:
            message = say(
                "{typed} 的小数位数少于分辨力 {step} {unit}，是否漏了一位？",
                "{typed} has fewer decimals than the resolution, {step} {unit}. Is a digit missing?",
                typed=one.entry.reading.printed,
                **about,
            )
            problems.append(breach(FEWER_DIGITS, one.entry.place, message))
    else:
        message = say(
            "分辨力 {step} {unit} 小于所有读数的末位，如 {typed}。",
            "The resolution, {step} {unit}, is finer than the last digit of any reading, such as {typed}.",
            typed=coarse[0].entry.reading.printed,
            **about,
        )
        problems.append(breach(RESOLUTION_TOO_FINE, cell_of(item, coarse[0].row, resolution), message))


def check(
    item: Item,
    rows: Sequence[RowFigures],
    entries: Sequence[Mapping[str, Sequence[PlacedReading]]],
    flagged: Collection[Place],
    problems: Problems,
) -> None:
    described = dict.fromkeys((term.resolution, _column_of(item, term)) for term in item.budget if term.has_resolution)
    displays: dict[tuple[str, Fraction, str], list[_Shown]] = {}
    for resolution, name in described:
        factor = unit(item.unit_of(name)).factor
        for row, typed in zip(rows, entries, strict=True):
            if resolution in row.values and row.place not in flagged:
                shown = displays.setdefault((resolution, row.value(resolution), row.group(item)), [])
                as_typed = [entry for entry in typed.get(name, ()) if _keeps_its_digits(entry.reading)]
                shown += [_Shown(row, entry, entry.reading.last_digit * factor) for entry in as_typed]
    for (resolution, step, _), shown in displays.items():
        _check_display(item, resolution, step, shown, problems)
