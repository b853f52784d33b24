"""Stored notation read twice, as the first release read it and as it is read today."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Literal

from common.errors import Refusal, path
from common.text import Text
from procedures.engine import differences, file_checks, said_back
from procedures.engine.calculation.budget_terms.standards import resolution_of
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.file_statements import one_of, statements_in
from procedures.engine.schema import Item, Procedure
from procedures.metrology import released
from procedures.metrology.formulas.formula import formula
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import Base, MeasuringPoint
from procedures.metrology.statements.understanding import Understanding, not_understood, understand, understand_on
from procedures.metrology.typed.spans import span
from procedures.metrology.units import Quantity, Unit, unit

Points = Callable[[], Sequence[MeasuringPoint]]
Rows = Callable[[], Sequence[RowFigures]]
_BASES: dict[str, Base] = {"reading": "reading", "range": "range"}


@dataclass(frozen=True)
class NotationChange:
    typed: str
    outcome: Literal["ambiguous", "refused", "different"]
    old: Text
    new: Text
    # In a procedure file: its key, and the item that it concerns.
    key: str = ""
    item: str = ""


def _figures(typed: str, points: Sequence[MeasuringPoint]) -> list[float] | None:
    """Each point, and the statement's size and k there, in the unit of the point."""
    figures = []
    try:
        stated = statement(typed)
        for point in points:
            place = point.covered or point.value
            figures += [_in_own_unit(place), _in_own_unit(replace(point.value, value=stated.size(point)))]
    except Refusal:
        return None
    return [*figures, float(stated.k or 0)]


def _in_own_unit(quantity: Quantity) -> float:
    return float(quantity.value / (quantity.unit.factor if quantity.unit else 1))


def _then(typed: str, points: Points, sized: bool) -> tuple[Understanding, list[float] | None]:
    with released.notation():
        try:
            at = points()
        except Refusal as why:
            return not_understood(why), None
        figures = _figures(typed, at)
        return understand(typed, at, sized=sized and figures is not None), figures


def _now(typed: str, points: Points, sized: bool) -> tuple[Understanding, list[float] | None]:
    try:
        at = points()
    except Refusal as why:
        return not_understood(why), None
    return understand_on(typed, at) if sized else understand(typed, at, sized=False), _figures(typed, at)


def _compare(typed: str, points: Points, *, sized: bool = True) -> list[NotationChange]:
    """Nothing where it reads as before, or where it could not be read before either."""
    old, old_figures = _then(typed, points, sized)
    new, new_figures = _now(typed, points, sized)
    if old.fault:
        return []
    if new.choices:
        return [NotationChange(typed, "ambiguous", old.in_full, new.in_full)]
    if new.fault:
        return [NotationChange(typed, "refused", old.in_full, new.in_full)] if old_figures else []
    pairs = zip(old_figures or (), new_figures or (), strict=False)
    if all(math.isclose(before, after, rel_tol=1e-9) for before, after in pairs):
        return []
    return [NotationChange(typed, "different", old.in_full, new.in_full)]


def _range_ends(typed_range: str, resolution: str, class_of: str, symbol: str) -> list[MeasuringPoint]:
    own = unit(symbol)
    extent = span(typed_range, symbol, difference=False)
    known = MeasuringPoint(
        Quantity(extent.low, own.dimension, own),
        full_scale=Quantity(extent.full_scale, own.dimension, own),
        digit=resolution_of(resolution, own) if resolution else None,
        class_of=_BASES.get(class_of),
        extent=extent,
    )
    return [known, replace(known, value=replace(known.value, value=extent.high))]


def served_units(item: Item, roles: Collection[str]) -> set[str]:
    """Those in which an item holds its readings against the ranges of these standards."""
    terms = [term for term in item.budget if term.kind == "standard" and term.role in roles]
    return {item.unit_of(term.covers or term.relative_to or term.of[0]) for term in terms}


def _is_rescaled(column: Unit, own: Unit) -> bool:
    return column.zero != own.zero or (column.is_angular and own.is_angular and column.kind != own.kind)


def _other_scales(own: Unit, used_in: Iterable[str], procedures: Iterable[Procedure]) -> list[str]:
    """Those that a range served on. If it never served, those that the lab has no choice but to use it on."""
    used = [symbol for symbol in sorted(used_in) if unit(symbol).dimension == own.dimension]
    if used:
        return [symbol for symbol in used if _is_rescaled(unit(symbol), own)]
    items = [item for procedure in procedures for item in procedure.items.values()]
    served = {symbol for item in items for symbol in served_units(item, item.roles)}
    alike = [symbol for symbol in sorted(served) if unit(symbol).dimension == own.dimension]
    return alike if all(_is_rescaled(unit(symbol), own) for symbol in alike) else []


def of_range(
    accuracy: str,
    typed_range: str,
    resolution: str,
    class_of: str,
    procedures: Iterable[Procedure],
    used_in: Iterable[str] = (),
) -> list[NotationChange]:
    """In the range's own unit, then in those of its columns that are on another scale, such as ℃ for K."""
    try:
        own = released.span(typed_range).unit or unit("")
    except Refusal:
        return []
    symbols = [own.symbol, *_other_scales(unit(own.symbol), used_in, procedures)]
    each = (_compare(accuracy, partial(_range_ends, typed_range, resolution, class_of, symbol)) for symbol in symbols)
    return next(filter(None, each), [])


def of_capability(item: Item, typed_range: str, uncertainty: str) -> list[NotationChange]:
    def ends() -> list[MeasuringPoint]:
        result = one_of(item, item.main_result)
        points = _range_ends(typed_range, "", "", item.unit_of(item.point_name))
        if result.dimension == points[0].value.dimension:
            return points
        return [replace(point, value=result, covered=point.value) for point in points]

    is_at_point = one_of(item, item.main_result).dimension == one_of(item, item.point_name).dimension
    return _compare(uncertainty, ends, sized=is_at_point)


def _trial_points(item: Item, name: str) -> list[MeasuringPoint]:
    """Made-up points, at which any change in how the terms are read shows."""
    one = one_of(item, name)
    top = replace(one, value=one.value * 10)
    step = replace(one, value=one.value * Fraction(1, 100))
    return [MeasuringPoint(value, full_scale=top, digit=step, class_of="range") for value in (one, top)]


def of_limit(item: Item, name: str, typed: str, rows: Rows) -> list[NotationChange]:
    """A statement on one quantity of an item. Its rows are calculated only if they can matter."""
    in_general = _compare(typed, partial(_trial_points, item, name), sized=False)
    try:
        if not in_general and not released.statement(typed).needs("range"):
            return []
    except Refusal:
        return []
    if not said_back.row_ends(item, name, rows()):
        return in_general
    return _compare(typed, lambda: said_back.row_ends(item, name, rows(), on_range=False)) or in_general


def _of_formulas(key: str, item: Item) -> list[NotationChange]:
    old = Text("各量的数值直接参与运算，不换算其零点或角度单位。", "Its quantities' figures were taken as they stood.")
    new = Text(
        "各量先换算到同一温标、电平基准或角度单位。",
        "Its quantities are first brought to one temperature scale, reference level or unit of angle.",
    )
    return [
        NotationChange(step.formula, "different", old, new, f"items.{key}.{name}", key)
        for name, step in item.steps.items()
        if differences.formulas(item)[name].root != formula(step.formula).root
    ]


def of_procedure(procedure: Procedure) -> list[NotationChange]:
    changes = []
    faults = file_checks.outdated(procedure)
    for fault in faults:
        accepted = Text("可以使用。", "It was accepted.")
        changes.append(NotationChange(path(fault.place), "refused", accepted, fault.message))
    for key, item in procedure.items.items():
        for stated in statements_in(procedure, key):
            found = of_limit(item, stated.name, stated.typed, list)
            changes += [replace(change, key=path(stated.place), item=key) for change in found]
        changes += [] if faults else _of_formulas(key, item)
    return changes
