"""A condition that a result is corrected for, such as a sample's temperature, typed wrongly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from common.rules import rule
from common.text import say
from procedures.engine.calculation.figures import Problem, Problems, Repeatability, RowFigures, breach
from procedures.engine.schema import CONDITIONS, Item
from procedures.metrology.typed.readings import Reading, read

UNLIKE_ITS_SERIES = rule("condition-unlike-its-series", "notice", __name__)
FAR_FROM_THE_ROOM = rule("far-from-the-rooms-temperature", "notice", __name__)

_ROOM_UNIT = CONDITIONS["temperature"].unit


def _extent(readings: Sequence[Reading]) -> str:
    low = min(readings, key=lambda one: one.value)
    high = max(readings, key=lambda one: one.value)
    return low.printed if low.value == high.value else f"{low.printed}～{high.printed}"


def _is_within(reading: Reading, others: Sequence[Reading], widths: int) -> bool:
    """Whether it lies among them, give or take this many times their own spread or last digit."""
    low = min(one.value for one in others)
    high = max(one.value for one in others)
    margin = widths * max(high - low, reading.last_digit, others[0].last_digit)
    return low - margin <= reading.value <= high + margin


def _is_unlike(row: RowFigures, series: Repeatability, name: str, own: Sequence[Reading]) -> bool:
    """The same reading under another condition. A series from another day would have read differently."""
    reads_alike = _is_within(row.readings[series.of][0], [repeat.reading for repeat in series.repeats], widths=1)
    return reads_alike and not _is_within(row.readings[name][0], own, widths=10)


def _against_series(item: Item, row: RowFigures, name: str) -> Iterator[Problem]:
    given = []
    for series in row.series:
        own = [repeat.conditions[name] for repeat in series.repeats if name in repeat.conditions]
        if own and not _is_unlike(row, series, name, own):
            return
        given += own
    if given:
        message = say(
            "{title} {typed} {unit} 与重复性测量时的 {given} {unit} 相差很大，而两者的读数几乎相同，请核对。",
            "{title} {typed} {unit} is far from the {given} {unit} of the series, which reads much the same. Check it.",
            title=item.columns[name].title,
            typed=row.readings[name][0].printed,
            given=_extent(given),
            unit=item.unit_of(name),
        )
        yield breach(UNLIKE_ITS_SERIES, (*row.place, name), message)


def check(item: Item, rows: Sequence[RowFigures], problems: Problems) -> None:
    for name in dict.fromkeys(name for term in item.series_terms.values() for name in term.varies_with):
        for row in rows:
            problems.extend(_against_series(item, row, name))


def _against_room(item: Item, rows: Sequence[RowFigures], name: str, room: Sequence[Reading]) -> Iterator[Problem]:
    column = item.columns[name]
    symbol = item.unit_of(name)
    allowed = read(column.near_room, symbol, difference=True).value
    ends = [read(f"{one.printed} {_ROOM_UNIT}", symbol).value for one in room]
    for row in rows:
        if name in row.readings and not min(ends) - allowed <= row.readings[name][0].value <= max(ends) + allowed:
            message = say(
                "{title} {typed} {unit} 与室温 {room} {room_unit} 相差超过 {allowed}，请核对。",
                "{title} {typed} {unit} is more than {allowed} from the room's {room} {room_unit}. Check it.",
                title=column.title,
                typed=row.readings[name][0].printed,
                unit=symbol,
                room=_extent(room),
                room_unit=_ROOM_UNIT,
                allowed=column.near_room,
            )
            yield breach(FAR_FROM_THE_ROOM, (*row.place, name), message)


def far_from_room(item: Item, rows: Sequence[RowFigures], room: Sequence[Reading]) -> Iterator[Problem]:
    """`room` is its temperature, or the lowest and highest. A record has it in its heading, not in its document."""
    for name, column in item.columns.items():
        if column.near_room and room:
            yield from _against_room(item, rows, name, room)
