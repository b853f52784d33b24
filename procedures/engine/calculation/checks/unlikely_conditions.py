"""A condition that a result is corrected for, such as a sample's temperature, typed wrongly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from common.rules import rule
from common.text import Text
from procedures.engine.calculation.figures import Problem, Problems, Repeatability, RowFigures, breach
from procedures.engine.schema import CONDITIONS, Item
from procedures.metrology.typed.readings import Reading, read

UNLIKE_ITS_SERIES = rule("condition-unlike-its-series", "notice", __name__)
FAR_FROM_THE_ROOM = rule("far-from-the-rooms-temperature", "notice", __name__)

_ROOM_UNIT = CONDITIONS["temperature"].unit

# How far outside a series' own values a row's may lie, in widths of their spread.
_WIDTHS_FOR_A_READING = 1
_WIDTHS_FOR_A_CONDITION = 10

_UNLIKE_SERIES = Text(
    "{title} {typed} {unit} 与重复性测量时的 {given} {unit} 相差很大，而两者的读数几乎相同，请核对。",
    "{title} {typed} {unit} is far from the {given} {unit} of the series, which reads much the same. Check it.",
)
_UNLIKE_ROOM = Text(
    "{title} {typed} {unit} 与室温 {room} {room_unit} 相差超过 {allowed}，请核对。",
    "{title} {typed} {unit} is more than {allowed} from the room's {room} {room_unit}. Check it.",
)


def _extent_text(readings: Sequence[Reading]) -> str:
    low = min(readings, key=lambda reading: reading.value)
    high = max(readings, key=lambda reading: reading.value)
    return low.printed if low.value == high.value else f"{low.printed}～{high.printed}"


def _is_among(reading: Reading, others: Sequence[Reading], widths: int) -> bool:
    """Give or take this many times their own spread or last digit."""
    low = min(other.value for other in others)
    high = max(other.value for other in others)
    margin = widths * max(high - low, reading.last_digit, others[0].last_digit)
    return low - margin <= reading.value <= high + margin


def _is_unlike(row: RowFigures, series: Repeatability, name: str, conditions: Sequence[Reading]) -> bool:
    """The same reading under another condition. A series from another day would have read differently."""
    repeats = [repeat.reading for repeat in series.repeats]
    reads_alike = _is_among(row.readings[series.of][0], repeats, _WIDTHS_FOR_A_READING)
    return reads_alike and not _is_among(row.readings[name][0], conditions, _WIDTHS_FOR_A_CONDITION)


def _check_against_series(item: Item, row: RowFigures, name: str, problems: Problems) -> None:
    """One series that bears the row out is enough."""
    all_conditions = []
    for series in row.series:
        conditions = [repeat.conditions[name] for repeat in series.repeats if name in repeat.conditions]
        if conditions and not _is_unlike(row, series, name, conditions):
            return
        all_conditions += conditions
    if all_conditions:
        message = _UNLIKE_SERIES.format(
            title=item.columns[name].title,
            typed=row.readings[name][0].printed,
            given=_extent_text(all_conditions),
            unit=item.unit_of(name),
        )
        problems.append(breach(UNLIKE_ITS_SERIES, (*row.place, name), message))


def check(item: Item, rows: Sequence[RowFigures], problems: Problems) -> None:
    names = [name for term in item.series_terms.values() for name in term.varies_with]
    for name in dict.fromkeys(names):
        for row in rows:
            _check_against_series(item, row, name, problems)


def _against_room(item: Item, rows: Sequence[RowFigures], name: str, room: Sequence[Reading]) -> Iterator[Problem]:
    column = item.columns[name]
    symbol = item.unit_of(name)
    allowed = read(column.near_room, symbol, difference=True).value
    room_values = [read(f"{temperature.printed} {_ROOM_UNIT}", symbol).value for temperature in room]
    lowest = min(room_values) - allowed
    highest = max(room_values) + allowed
    for row in rows:
        if name not in row.readings:
            continue
        reading = row.readings[name][0]
        if not lowest <= reading.value <= highest:
            message = _UNLIKE_ROOM.format(
                title=column.title,
                typed=reading.printed,
                unit=symbol,
                room=_extent_text(room),
                room_unit=_ROOM_UNIT,
                allowed=column.near_room,
            )
            yield breach(FAR_FROM_THE_ROOM, (*row.place, name), message)


def far_from_room(item: Item, rows: Sequence[RowFigures], room: Sequence[Reading]) -> Iterator[Problem]:
    """`room` is its temperature, or the lowest and highest. A record has it in its heading, not in its document."""
    for name, column in item.columns.items():
        if column.near_room and room:
            yield from _against_room(item, rows, name, room)
