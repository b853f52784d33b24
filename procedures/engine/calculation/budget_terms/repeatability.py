"""Repeatability series, and the scatter term that they and the resolution give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from common.errors import Place, refuse, require_known
from common.text import Text, quoted
from procedures.engine.calculation.cells import is_blank
from procedures.engine.calculation.document import SeriesData
from procedures.engine.calculation.figures import Problems, Repeat, Repeatability, RowFigures
from procedures.engine.calculation.model import exact_steps, step_on
from procedures.engine.differences import is_difference
from procedures.engine.schema import BudgetTerm, Item
from procedures.metrology.budget import Component, deviation
from procedures.metrology.rounding import brief
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.typed.readings import Reading, number, read
from procedures.metrology.units import in_unit, unit


def _reading(item: Item, name: str, typed: str) -> Reading:
    return read(typed, item.unit_of(name), difference=bool(is_difference(item, name)))


def _subject(item: Item, series: SeriesData) -> str:
    if not series.of and len(item.series_terms) == 1:
        return next(iter(item.series_terms))
    if not item.series_terms:
        raise refuse("本项目的不确定度不使用重复性数据。", "This item's budget takes no repeatability series.")
    if not series.of:
        raise refuse(
            "请说明是哪个量的重复性：{names}。",
            "Say what the series is of: {names}.",
            names=", ".join(item.series_terms),
        )
    require_known(series.of, item.series_terms)
    return series.of


def _study(item: Item, of: str, series: SeriesData, place: Place, problems: Problems) -> Repeatability | None:
    s = n = None
    with problems.catching(*place, "s"):
        if not is_blank(series.readings):
            raise refuse(
                "请填写读数，或填写已有的 s 和 n，不要同时填写。", "Give readings, or the s and n of a study, not both."
            )
        if is_blank(series.s) or (given := read(series.s, item.unit_of(of), difference=True).value) < 0:
            raise refuse("s 应为不小于零的数，而不是 {s}。", "s must be zero or more, not {s}.", s=quoted(series.s))
        s = float(given)
    with problems.catching(*place, "n"):
        if is_blank(series.n) or (count := number(series.n)).denominator != 1 or count < 2:
            raise refuse(
                "n 应为不小于 2 的整数，而不是 {n}。", "n must be a whole number from 2, not {n}.", n=quoted(series.n)
            )
        n = int(count)
    if not series.reference.strip():
        problems.add(
            "blank", (*place, "reference"), Text("引用已有评定时须注明出处。", "A cited study needs its reference.")
        )
    return None if s is None or n is None else Repeatability(place, of, (), None, s, n, series.reference)


def _read(item: Item, series: SeriesData, place: Place, problems: Problems) -> Repeatability | None:
    of, before = "", len(problems)
    with problems.catching(*place, "of"):
        of = _subject(item, series)
    if not of:
        return None
    if series.s or series.n:
        return _study(item, of, series, place, problems)
    varying = series.model_extra or {}
    for name in varying:
        with problems.catching(*place, name):
            require_known(name, item.series_terms[of].varies_with)
    repeats = []
    for index, typed in enumerate(series.readings if len(problems) == before else ()):
        conditions = {}
        for name, each in varying.items():
            with problems.catching(*place, name, index):
                if not is_blank(each[index : index + 1]):
                    conditions[name] = _reading(item, name, each[index])
        with problems.catching(*place, "readings", index):
            if not is_blank(typed):
                repeats.append(Repeat(_reading(item, of, typed), conditions, {}))
    if len(problems) > before:
        return None
    if len(repeats) < 2:
        message = Text("重复性至少需要 2 个读数。", "A repeatability series needs at least 2 readings.")
        problems.add("error", (*place, "readings", len(repeats)), message, unfilled=True)
        return None
    values = [repeat.reading.value for repeat in repeats]
    mean = sum(values, Fraction(0)) / len(values)
    return Repeatability(place, of, tuple(repeats), mean, deviation(values), len(values), series.reference)


def read_series(
    item: Item, every: Sequence[SeriesData], place: Place, problems: Problems
) -> list[Repeatability] | None:
    """None if any is unreadable, since that one might have had the largest s."""
    read_each = [_read(item, series, (*place, "repeatability", i), problems) for i, series in enumerate(every)]
    return None if None in read_each else [series for series in read_each if series]


def _at_row_conditions(item: Item, series: Repeatability, row: RowFigures) -> tuple[list[Repeat], list[Fraction]]:
    """Each reading as it would have been at the row's conditions, so that their drift is not taken for scatter."""
    factor, result = unit(item.unit_of(series.of)).factor, item.main_result
    repeats, corrected = [], []
    for repeat in series.repeats:
        value = repeat.reading.value * factor
        own = {name: reading.value * unit(item.unit_of(name)).factor for name, reading in repeat.conditions.items()}
        steps = exact_steps(item, row.values | {series.of: value} | own)
        nudge = repeat.reading.last_digit * factor
        here, nudged = (exact_steps(item, row.values | {series.of: x})[result] for x in (value, value + nudge))
        shift = (steps[result] - here) * nudge / (nudged - here) if nudged != here else 0
        repeats.append(replace(repeat, steps=steps))
        corrected.append((value + shift) / factor)
    return repeats, corrected


def for_row(item: Item, term: BudgetTerm, series: Repeatability, row: RowFigures, problems: Problems) -> Repeatability:
    if not series.repeats or not (term.varies_with or term.agree_within):
        return series
    repeats, values = _at_row_conditions(item, series, row)
    mean, own, agrees = sum(values, Fraction(0)) / len(values), unit(item.unit_of(series.of)), True
    if term.agree_within:
        allowed = statement(term.agree_within).size(MeasuringPoint(in_unit(mean, own))) / own.factor
        for index, value in enumerate(values):
            if abs(value - mean) > allowed:
                agrees = False
                repeats[index] = replace(repeats[index], agrees=False)
    return replace(series, repeats=tuple(repeats), s=deviation(values), agrees=agrees)


def scatter(item: Item, term: BudgetTerm, series: Repeatability | None, row: RowFigures) -> tuple[Component, ...]:
    """Repeatability and resolution overlap, so only the larger counts."""
    symbol, found = item.unit_of(term.of[0]), []
    if series:
        basis = f"s = {brief(series.s, 3)} {symbol}, n = {series.n}" + (
            f", m = {term.averaged}" if term.averaged > 1 else ""
        )
        u = series.s / math.sqrt(term.averaged)
        found.append(
            Component(term.title or Text("测量重复性", "Repeatability"), u, "normal", series.n - 1, "A", basis)
        )
    if term.has_resolution:
        step = row.value(term.resolution) / step_on(item, term.resolution, symbol)
        title = (None if series else term.title) or Text("分辨力", "Resolution")
        found.append(Component(title, float(step) / math.sqrt(12), "rectangular", basis=f"δ = {brief(step)} {symbol}"))
    larger = max(found, key=lambda component: component.u)
    return tuple(component if component is larger else replace(component, counted=False) for component in found)
