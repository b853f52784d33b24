"""Type B terms: the chosen standard at the value measured, and limits stated by a procedure or a technician."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from common.errors import Place, located, refuse
from common.rules import rule
from common.text import Text, quoted, say
from procedures.engine.calculation.document import RangeData, StandardData
from procedures.engine.calculation.figures import Problems, RowFigures, Service
from procedures.engine.schema import BudgetTerm, Item, StandardRole
from procedures.metrology import editions
from procedures.metrology.budget import DIVISORS, Component, Distribution
from procedures.metrology.conversion import onto
from procedures.metrology.rounding import brief
from procedures.metrology.statements.accuracy import Statement, statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.typed.readings import quantity as typed_quantity
from procedures.metrology.typed.readings import read, split
from procedures.metrology.typed.spans import Span, span
from procedures.metrology.units import NUMBER, Quantity, Unit, describe, in_unit, unit

OUTSIDE_THE_RANGE = rule("outside-the-standards-range", "stop", __name__)


def quantity(item: Item, row: RowFigures, name: str) -> Quantity:
    own = unit(item.unit_of(name))
    return Quantity(row.value(name), own.dimension, own)


def _runs(item: Item, row: RowFigures, names: tuple[str, ...]) -> list[Fraction]:
    """Every reading of these quantities, on the scale of the first."""
    runs = list(row.runs(names[0]))
    for name in names[1:]:
        own = unit(item.unit_of(name))
        runs += [onto(Quantity(run, own.dimension, own), unit(item.unit_of(names[0]))) for run in row.runs(name)]
    return runs


def _point(item: Item, row: RowFigures, names: tuple[str, ...]) -> MeasuringPoint:
    """One error serves all the readings, so it is sized at their mean."""
    runs = _runs(item, row, names)
    mean = runs[0] if len(runs) == 1 else sum(runs, Fraction(0)) / len(runs)
    own = unit(item.unit_of(names[0]))
    return MeasuringPoint(Quantity(mean, own.dimension, own))


def _component(title: Text, stated: Statement, size: Fraction, distribution: Distribution, basis: str) -> Component:
    if stated.k:
        return Component(title, float(size / stated.k), "normal", stated.dof, basis=basis)
    if distribution == "normal":
        raise refuse("正态分布须写作 U=… (k=…)。", "Write a normal term as U=… (k=…).")
    return Component(title, float(size) / DIVISORS[distribution], distribution, basis=basis)


def _instrument_range(item: Item, row: RowFigures) -> Span | None:
    if "range" not in row.readings or not editions.is_current():
        return None
    top = quantity(item, row, "range")
    bottom = row.value("range_min") if "range_min" in row.readings else Fraction(0)
    return Span(bottom, top.value, top.dimension, top.unit, "ends") if bottom < top.value else None


def limit_point(item: Item, row: RowFigures, names: tuple[str, ...]) -> MeasuringPoint:
    """Here "range" and "digits" are those of the instrument under calibration."""
    own = {name: quantity(item, row, name) for name in ("range", "resolution") if name in row.readings}
    extent = _instrument_range(item, row)
    full_scale = extent.quantity(extent.full_scale) if extent else own.get("range")
    return replace(_point(item, row, names), full_scale=full_scale, digit=own.get("resolution"), extent=extent)


def limit_term(
    item: Item, row: RowFigures, title: Text, names: tuple[str, ...], accuracy: str, distribution: Distribution
) -> Component:
    point = limit_point(item, row, names)
    stated = statement(accuracy)
    return _component(title, stated, stated.size(point) / unit(item.unit_of(names[0])).factor, distribution, accuracy)


def resolution_of(typed: str, measured: Unit) -> Quantity:
    """One digit of a standard. A bare number is in the unit measured."""
    step = typed_quantity(typed)
    if step.dimension != NUMBER:
        return step
    return in_unit(read(typed, measured.symbol, difference=True).value, measured)


def _check_bare_resolution(typed: str, measured: Unit, extent: Span | None) -> None:
    """0.1 on a range of 200 mV, used in a column of V."""
    of_range = extent.as_written.unit if extent else None
    is_other_size = of_range and of_range.dimension == measured.dimension and of_range.factor != measured.factor
    if of_range and is_other_size and not split(typed)[1]:
        raise refuse(
            "标准器的分辨力 {typed} 没有单位，可能是 {one} 或 {other}。请写上单位。",
            "The standard's resolution {typed} has no unit, and may be in {one} or {other}. Add its unit.",
            typed=quoted(typed),
            one=of_range.symbol,
            other=measured.symbol,
        )


class _Use:
    """One standard serving one term of one row."""

    def __init__(
        self, item: Item, term: BudgetTerm, row: RowFigures, role: StandardRole, standard: StandardData
    ) -> None:
        self.item, self.term, self.row, self.role, self.standard = item, term, row, role, standard
        self.measured = (term.relative_to,) if term.relative_to else term.of
        self.range_unit = item.unit_of(term.covers or self.measured[0])
        self.point = _point(item, row, self.measured)
        if term.covers or term.thermocouple:
            covered = quantity(item, row, term.covers) if term.covers else None
            self.point = replace(self.point, covered=covered, thermocouple=row.texts.get(term.thermocouple))

    def _covers(self, extent: Span) -> bool:
        runs = _runs(self.item, self.row, self.measured)
        each = (
            [self.point]
            if len(runs) == 1
            else [replace(self.point, value=replace(self.point.value, value=r)) for r in runs]
        )
        return all(point.lies_in(extent) for point in each)

    def choose_range(self) -> tuple[int, RangeData, Span | None]:
        ranges: list[RangeData] = self.standard.ranges or [self.standard]
        extents = [span(one.range, self.range_unit, difference=False) if one.range else None for one in ranges]
        fitting = [index for index, extent in enumerate(extents) if extent is None or self._covers(extent)]
        if fitting:
            index = min(fitting, key=lambda i: extent.high - extent.low if (extent := extents[i]) else float("inf"))
            return index, ranges[index], extents[index]
        names, stated = (
            (self.term.covers,) if self.term.covers else self.measured,
            "; ".join(one.range for one in ranges),
        )
        if all(extent and self.point.seen_as(extent.dimension) is None for extent in extents):
            raise refuse(
                "{role}的测量范围 {range} 不是以 {unit} 表示的量。", "The range {range} of the {role} is not a quantity in {unit}.",
                role=self.role.title, range=quoted(stated), unit=describe(unit(self.range_unit).dimension),
            )  # fmt: skip
        values = ", ".join(
            brief(run / unit(self.range_unit).factor) for name in names for run in self.row.runs(name)[:5]
        )
        message = say(
            "{value} {unit} 超出{role}的测量范围 {range}。",
            "{value} {unit} is outside the range {range} of the {role}.",
            value=values,
            unit=self.range_unit,
            role=self.role.title,
            range=quoted(stated),
        )
        raise OUTSIDE_THE_RANGE.refusal(message)

    def on_range(self, chosen: RangeData, extent: Span | None) -> MeasuringPoint:
        own = unit(self.item.unit_of(self.measured[0]))
        digit = resolution_of(chosen.resolution, own) if chosen.resolution else None
        if digit and digit.value <= 0:
            raise refuse(
                "分辨力应大于零，而不是 {typed}。",
                "A resolution must be above zero, not {typed}.",
                typed=quoted(chosen.resolution),
            )
        if digit and editions.is_current() and statement(chosen.accuracy).needs("digit"):
            _check_bare_resolution(chosen.resolution, own, extent)
        full_scale = extent.quantity(extent.full_scale) if extent else None
        class_of = chosen.class_of or (None if extent else "reading")
        return replace(self.point, full_scale=full_scale, digit=digit, class_of=class_of, extent=extent)

    def carry_to_target(self, size: Fraction) -> Fraction:
        if not self.term.relative_to:
            return size
        if not self.point.value.value:
            title = self.item.quantities[self.term.relative_to].title
            raise refuse(
                "{title}为零时无法按相对值评定。", "A relative term is undefined where {title} is zero.", title=title
            )
        return size * abs(self.row.value(self.term.of[0]) / self.point.value.value)


def standard_term(
    item: Item,
    term: BudgetTerm,
    row: RowFigures,
    role: StandardRole,
    standard: StandardData,
    source: Place,
    problems: Problems,
) -> Component:
    use = _Use(item, term, row, role, standard)
    with located("standards", term.role):
        index, chosen, extent = use.choose_range()
        stated, point = statement(chosen.accuracy), use.on_range(chosen, extent)
        size = stated.size(point)
        # What a procedure requires is not the standard's to reword, so its full scale is never asked about.
        settled = replace(point, extent=extent and replace(extent, form="either side", source=None))
        row.services.append(Service(item, term, row, role, standard, stated, settled, extent, size))
    if stated.needs("class") and not chosen.class_of:
        message = Text(
            "{typed} 未说明按读数还是按量程；因未给出量程，按读数计。",
            "{typed} names no base and has no range, so it is taken of the reading.",
        )
        problems.add("notice", source, message.format(typed=quoted(chosen.accuracy)))
    row.ranges_used[term.role] = index
    size = use.carry_to_target(size) / unit(item.unit_of(term.of[0])).factor
    basis = f"{chosen.accuracy} ({standard.name})" if standard.name else chosen.accuracy
    return _component(term.title or role.title, stated, size, "rectangular", basis)


def reaches_instrument_range(item: Item, term: BudgetTerm, row: RowFigures, standard: StandardData) -> bool | None:
    """Whether the standard spans the instrument's range; None where the two cannot be compared."""
    ranges: list[RangeData] = standard.ranges or [standard]
    if "range" not in row.values or not all(one.range for one in ranges):
        return None
    top = quantity(item, row, "range")
    extents = [span(one.range, item.unit_of(term.covers or term.of[0]), difference=False) for one in ranges]
    alike = [extent for extent in extents if extent.dimension == top.dimension]
    ends = [top, *([quantity(item, row, "range_min")] if "range_min" in row.values else [])]
    return all(any(extent.holds(end) for extent in alike) for end in ends) if alike else None
