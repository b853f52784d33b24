"""One quantity of a row, as the documents print it."""

from __future__ import annotations

from decimal import Decimal

from procedures.engine.calculation.figures import RowFigures
from procedures.engine.calculation.rows import without_uncertainty
from procedures.engine.schema import Item
from procedures.metrology.rounding import plain, to_place
from procedures.metrology.units import unit

ABSENT = "—"


def printed(item: Item, row: RowFigures, name: str) -> str:
    """A derived quantity has as many places as the result, unless it is one of the readings."""
    if name in row.results:
        return row.results[name].reported.value
    if name in row.readings:
        return " ".join(reading.printed for reading in row.readings[name])
    if name not in row.values:
        return ABSENT
    step = item.steps[name]
    main = row.results[item.main_result]
    value = row.value(name) / unit(step.unit).factor
    if step.decimals is not None or not main.budget or step.unit != item.unit_of(item.main_result):
        return without_uncertainty(value, step)
    lists = (runs for column, runs in row.readings.items() if item.cells[column].open_ended)
    alike = (reading.printed for runs in lists for reading in runs if reading.value == value)
    last_place = int(Decimal(main.reported.U or 0).as_tuple().exponent)
    return next(alike, plain(to_place(value, last_place)))
