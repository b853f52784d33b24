"""The accuracy statements in a procedure file, each with the quantity that it is of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from common.errors import Place
from procedures.engine.schema import Item, Procedure
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.units import Quantity, in_unit, unit


@dataclass(frozen=True)
class FileStatement:
    # Where it is in the file.
    place: Place
    typed: str
    # The item, and its quantity that the statement is of.
    key: str
    item: Item
    name: str
    # The quantity that the standard's range must cover, if that is another.
    covers: str = ""

    @property
    def is_requirement(self) -> bool:
        return self.place[0] == "standards"

    @property
    def sample(self) -> MeasuringPoint:
        point = sample_point(self.item, self.name)
        if self.covers:
            return replace(point, covered=unit_quantity(self.item, self.covers))
        return point


def unit_quantity(item: Item, name: str) -> Quantity:
    """The figure 1, in the unit of that quantity."""
    return in_unit(Fraction(1), unit(item.unit_of(name)))


def sample_point(item: Item, name: str) -> MeasuringPoint:
    """Enough of a point to tell what a statement means, though not its size."""
    return MeasuringPoint(unit_quantity(item, name))


def statements_in(procedure: Procedure, key: str) -> Iterator[FileStatement]:
    """Those that one item uses."""
    item = procedure.items[key]
    for index, term in enumerate(item.budget):
        place = ("items", key, "budget", index)
        if term.accuracy:
            yield FileStatement((*place, "accuracy"), term.accuracy, key, item, term.of[0])
        if term.agree_within:
            yield FileStatement((*place, "agree_within"), term.agree_within, key, item, term.of[0])
        required = procedure.standards[term.role].required if term.kind == "standard" else ""
        if required:
            name = term.relative_to or term.of[0]
            yield FileStatement(("standards", term.role, "required"), required, key, item, name, term.covers)
