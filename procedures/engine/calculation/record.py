"""A whole record: every row, each channel's worst point, and the checks that span rows."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from common.errors import Place, Refusal, require_known
from common.text import Text
from procedures.engine.calculation import claims, verdicts
from procedures.engine.calculation.cells import is_blank, read_choice, read_number, unfilled
from procedures.engine.calculation.checks import (
    bounds,
    conditions,
    digits,
    fitness,
    functions,
    levels,
    neighbours,
    points,
    signs,
    slips,
)
from procedures.engine.calculation.document import ItemData, RecordDocument
from procedures.engine.calculation.figures import Calculation, ItemFigures, Problems, RowFigures
from procedures.engine.calculation.places import (
    PlacedReading,
    condition_entries,
    row_entries,
    series_entries,
)
from procedures.engine.calculation.rows import RowCalculator
from procedures.engine.schema import Item, Procedure
from procedures.metrology import editions
from procedures.metrology.conformity import Outcome
from procedures.metrology.units import unit

Groups = dict[tuple[str, str], list[int]]


def _check_value(item: Item, name: str, entry: PlacedReading, problems: Problems) -> None:
    """A temperature that a standard measures, or that places the point, is no difference."""
    measured = name == item.point_name or any(name in term.of for term in item.budget if term.kind == "standard")
    bounds.check(item.quantities[name], entry, problems, may_be_difference=not measured)


def _check_series(figures: ItemFigures, data: ItemData, problems: Problems) -> None:
    for series in figures.series:
        entries = series_entries(series, data)
        for entry in entries:
            _check_value(figures.item, series.of, entry, problems)
        for name, entry in condition_entries(series, data):
            _check_value(figures.item, name, entry, problems)
        slips.check_repeats(entries, problems)
        slips.check_agreement(figures.item, series, entries, problems)


def _flagged(problems: Problems) -> set[Place]:
    """The rows that hold a slip or an impossible value."""
    rules = (
        slips.MISPLACED_POINT,
        slips.STRAY_REPEAT,
        signs.WRONG_SIGN,
        neighbours.STRAY_ERROR,
        bounds.IMPOSSIBLE_VALUE,
    )
    names = {rule.name for rule in rules}
    return {problem.place[:4] for problem in problems if problem.rule in names}


def _check_readings(figures: ItemFigures, data: ItemData, problems: Problems) -> None:
    item = figures.item
    rows = figures.rows
    entries = [row_entries(item, row, typed) for row, typed in zip(rows, data.rows, strict=True)]
    for row, columns in zip(rows, entries, strict=True):
        for name, runs in columns.items():
            for entry in runs:
                _check_value(item, name, entry, problems)
            s = max((series.s for series in row.series if series.of == name), default=0)
            # Readings taken for as long as one likes, and with no series of their own, are there to show a drift.
            may_drift = item.cells[name].open_ended and name not in item.series_terms
            slips.check_repeats(runs, problems, s, may_drift=may_drift)
    signs.check(item, rows, problems)
    conditions.check(item, rows, problems)
    # One slip draws one notice: a row already flagged is left out of the checks across rows.
    neighbours.check(item, rows, entries, _flagged(problems), problems)
    flagged = _flagged(problems)
    levels.check(item, rows, flagged, problems)
    for row in rows:
        if row.place not in flagged:
            points.check_within_range(item, row, problems)
    digits.check(item, rows, entries, flagged, problems)


def _check_stages(rows: list[RowFigures], problems: Problems) -> None:
    unstaged = [row for row in rows if not row.stage]
    if 0 < len(unstaged) < len(rows):
        message = Text("已有调整前后的数据时，每一行都须注明阶段。", "Once one row has a stage, every row needs one.")
        problems.add("blank", (*unstaged[0].place, "stage"), message)


def _badness(item: Item, row: RowFigures) -> Fraction:
    """The magnitude; or under a limit that is not even about zero, how near the row comes to breaking it."""
    name = item.ranked_result
    figure = row.results[name]
    typed = figure.limit or item.results[name].reference_limit
    if typed and editions.is_current():
        with suppress(Refusal):
            return -claims.limit_on(item, name, typed).margin(figure.value)
    return abs(figure.value)


def _item(procedure: Procedure, document: RecordDocument, key: str, problems: Problems) -> ItemFigures:
    calculator = RowCalculator(procedure, document, key, problems)
    item = calculator.item
    rows = [calculator.calculate(index) for index in range(len(calculator.data.rows))]
    groups: Groups = {}
    for index, row in enumerate(rows):
        groups.setdefault((row.group(item), row.stage), []).append(index)
    worst = {}
    for group, indexes in groups.items():
        if done := [index for index in indexes if rows[index].results]:
            worst[group] = max(done, key=lambda index: _badness(item, rows[index]))
    # A series as a row saw it carries that row's corrections.
    series = {one.place: one for one in calculator.series or ()} | {
        one.place: one for row in rows[::-1] for one in row.series
    }
    figures = ItemFigures(item, rows, list(series.values()), worst)
    _check_readings(figures, calculator.data, problems)
    _check_series(figures, calculator.data, problems)
    fitness.check_accuracy(key, rows, problems)
    grouped = {group: [rows[index] for index in indexes] for group, indexes in groups.items()}
    points.check_count(key, item, grouped, problems)
    points.check_suggested(key, item, rows, problems)
    points.check_spread(key, item, grouped, problems)
    points.check_reach(key, item, rows, problems)
    _check_stages(rows, problems)
    return figures


def _check_fields(procedure: Procedure, document: RecordDocument, problems: Problems) -> None:
    for name in {**document.fields, **procedure.fields}:
        with problems.catching("fields", name):
            require_known(name, procedure.fields)
            column = procedure.fields[name]
            typed = document.fields.get(name) or column.default
            if is_blank(typed):
                if not column.optional:
                    problems.add("blank", ("fields", name), unfilled(column.title), unfilled=True)
            elif column.choices:
                read_choice(typed, column)
            elif column.unit is not None:
                bounds.check(column, PlacedReading(read_number(typed, column), ("fields", name)), problems)


def _verdict(procedure: Procedure, document: RecordDocument, items: dict[str, ItemFigures]) -> Outcome | None:
    if not procedure.verdict or procedure.verdict.item not in items:
        return None
    figures, field = items[procedure.verdict.item], procedure.fields[procedure.verdict.allowed]
    main = figures.item.main_result
    try:
        typed = document.fields.get(procedure.verdict.allowed) or field.default
        allowed = (
            read_number(typed, field).value * unit(field.unit or "").factor / unit(figures.item.unit_of(main)).factor
        )
    except Refusal:
        return None
    reported = [row.results[main].reported.U if row.results else None for row in figures.rows]
    if not reported or None in reported:
        return None
    within = all(Fraction(expanded or 0) <= allowed for expanded in reported)
    return "pass" if within and all(series.agrees for row in figures.rows for series in row.series) else "fail"


def calculate(procedure: Procedure, document: RecordDocument) -> Calculation:
    """Every figure that can be had, and a problem for each that cannot."""
    problems = Problems()
    for section, given, names in (
        ("standards", document.standards, procedure.standards),
        ("items", document.items, procedure.items),
    ):
        for name in given:
            with problems.catching(section, name):
                require_known(name, names)
    _check_fields(procedure, document, problems)
    items = {key: _item(procedure, document, key, problems) for key in procedure.items if key in document.items}
    functions.check(procedure, document, problems)
    calculation = Calculation(items, problems.distinct(), _verdict(procedure, document, items))
    verdicts.conclude(calculation)
    return calculation
