"""Where a row lies on the scale, and how a finding names it and its cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from common.errors import Place
from common.text import Text, join
from procedures.engine.calculation.cells import is_blank
from procedures.engine.calculation.document import ItemData, RowData
from procedures.engine.calculation.figures import Repeatability, RowFigures
from procedures.engine.schema import STAGES, Item
from procedures.metrology.rounding import brief
from procedures.metrology.typed.readings import Reading
from procedures.metrology.units import unit


@dataclass(frozen=True, slots=True)
class PlacedReading:
    """A reading, with the cell that it was typed in."""

    reading: Reading
    place: Place


def _entries(readings: Sequence[Reading], typed: Sequence[object], place: Place) -> list[PlacedReading]:
    """Blank cells hold no reading, but keep their position."""
    positions = [position for position, text in enumerate(typed) if not is_blank(text)]
    return [PlacedReading(reading, (*place, position)) for reading, position in zip(readings, positions, strict=True)]


def row_entries(item: Item, row: RowFigures, typed: RowData) -> dict[str, list[PlacedReading]]:
    """By column."""
    found = {}
    for name, readings in row.readings.items():
        if item.cells[name].is_list:
            found[name] = _entries(readings, (typed.model_extra or {})[name], (*row.place, name))
        else:
            found[name] = [PlacedReading(readings[0], (*row.place, name))]
    return found


def _typed_readings(series: Repeatability, data: ItemData) -> list[str]:
    _, _, *row, _, index = series.place
    owner = data.rows[int(row[1])] if row else data
    return owner.repeatability[int(index)].readings


def series_entries(series: Repeatability, data: ItemData) -> list[PlacedReading]:
    readings = [repeat.reading for repeat in series.repeats]
    return _entries(readings, _typed_readings(series, data), (*series.place, "readings"))


def condition_entries(series: Repeatability, data: ItemData) -> Iterator[tuple[str, PlacedReading]]:
    """What each repeat gives for itself, such as its temperature."""
    for repeat, entry in zip(series.repeats, series_entries(series, data), strict=True):
        for name, reading in repeat.conditions.items():
            yield name, PlacedReading(reading, (*series.place, name, entry.place[-1]))


def cell_of(item: Item, row: RowFigures, name: str) -> Place:
    """The quantity's cell, or the row where it has no one cell."""
    is_one_cell = name in item.cells and not item.cells[name].is_list
    return (*row.place, name) if is_one_cell else row.place


def group_title(item: Item, group: str, stage: str) -> Text:
    named = [item.columns[item.group_by].title + f" {group}"] if group else []
    return join([*named, *([STAGES[stage]] if stage else [])], "，")


def same_dimension(item: Item, name: str, other: str) -> bool:
    return unit(item.unit_of(name)).dimension == unit(item.unit_of(other)).dimension


def in_unit(item: Item, name: str, value: Fraction) -> str:
    return brief(value / unit(item.unit_of(name)).factor)


def range_of(item: Item, row: RowFigures, name: str) -> tuple[Fraction, Fraction] | None:
    """The ends of the instrument's range, if the row has one and this quantity lies along it."""
    if "range" not in row.readings or name not in row.values or not same_dimension(item, name, "range"):
        return None
    low = row.value("range_min") if "range_min" in row.readings else Fraction(0)
    high = row.value("range")
    return (low, high) if low < high else None


def range_text(item: Item, row: RowFigures) -> str:
    low = row.value("range_min") if "range_min" in row.values else Fraction(0)
    return (
        f"{in_unit(item, 'range', low)}～{in_unit(item, 'range', row.value('range'))} {item.unit_of('range')}".strip()
    )
