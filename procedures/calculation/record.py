"""A whole record: every row, each channel's worst point, and the checks that span rows."""

from __future__ import annotations

from fractions import Fraction

from common.errors import Refusal
from common.text import Text, as_text, join, say
from procedures.calculation import slips
from procedures.calculation.cells import is_blank, read_choice, read_number, unfilled
from procedures.calculation.document import RecordDocument
from procedures.calculation.figures import Calculation, ItemFigures, Problems, RowFigures
from procedures.calculation.rows import RowCalculator
from procedures.calculation.standards import reaches_instrument_range
from procedures.metrology.conformity import Outcome
from procedures.metrology.readings import read
from procedures.metrology.units import unit
from procedures.schema import STAGES, Item, Procedure
from procedures.soundness import known

Groups = dict[tuple[str, str], list[int]]


def group_title(item: Item, group: str, stage: str) -> Text:
    named = [item.columns[item.group_by].title + f" {group}"] if group else []
    return join([*named, *([STAGES[stage]] if stage else [])], "，")


def _check_points(key: str, item: Item, rows: list[RowFigures], groups: Groups, problems: Problems) -> None:
    short = []
    for (group, stage), indexes in groups.items():
        points = {rows[i].value(item.point_name) if item.point_name in rows[i].values else (i,) for i in indexes}
        if len(points) < item.points.at_least:
            title = group_title(item, group, stage)
            short.append((title + Text("：", ": ") if title.zh else as_text("")) + say("{n} 个", "{n}", n=len(points)))
    if short:
        message = say(
            "{item}：校准点少于规范建议的 {n} 个（{found}）。", "{item}: fewer points than the suggested {n} ({found}).",
            item=item.title, n=item.points.at_least, found=join(short, "；", "; "),
        )  # fmt: skip
        problems.add("deviation", ("items", key), message, f"points.{key}")
    column = item.points.column
    taken = {row.readings[column][0].value for row in rows if column in row.readings}
    if taken and (absent := [v for v in item.points.values if read(v, item.unit_of(column)).value not in taken]):
        message = Text(
            "未包含建议的校准点 {points} {unit}。", "The suggested points {points} {unit} are not among the rows."
        )
        problems.add("notice", ("items", key), message.format(points=join(absent), unit=item.unit_of(column)))


def _check_reach(calculator: RowCalculator, rows: list[RowFigures]) -> None:
    """Labs change standards between points, so it is enough that one of them spans the range."""
    item = calculator.item
    for term in item.budget:
        role = calculator.procedure.standards.get(term.role)
        if not role or not role.covers_range:
            continue
        served = [
            (row, data) for row, data in zip(rows, calculator.data.rows, strict=True) if term.role in row.ranges_used
        ]
        used = {id(s): s for _, data in served if (s := calculator.standard(data, term.role))}.values()
        for row in {(row.values.get("range"), row.values.get("range_min")): row for row, _ in served}.values():
            if all(reaches_instrument_range(item, term, row, standard) is False for standard in used):
                message = say(
                    "{item}：{role}的测量范围未覆盖被校设备的测量范围。", "{item}: the {role} does not cover the instrument's range.",
                    item=item.title, role=role.title,
                )  # fmt: skip
                calculator.problems.add("deviation", row.place, message, f"reach.{calculator.key}.{term.role}")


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
            worst[group] = max(done, key=lambda index: abs(rows[index].results[item.ranked_result].value))
    # A series as a row saw it carries that row's corrections.
    series = {one.place: one for one in calculator.series or ()} | {
        one.place: one for row in rows[::-1] for one in row.series
    }
    for one in series.values():
        slips.check_series(one, problems)
    _check_points(key, item, rows, groups, problems)
    _check_reach(calculator, rows)
    if {""} < {row.stage for row in rows}:
        message = Text("已有调整前后的数据时，每一行都须注明阶段。", "Once one row has a stage, every row needs one.")
        problems.add("blank", (*next(row.place for row in rows if not row.stage), "stage"), message)
    return ItemFigures(item, rows, list(series.values()), worst)


def _check_fields(procedure: Procedure, document: RecordDocument, problems: Problems) -> None:
    for name in {**document.fields, **procedure.fields}:
        with problems.catching("fields", name):
            known(name, procedure.fields)
            column = procedure.fields[name]
            typed = document.fields.get(name) or column.default
            if is_blank(typed):
                if not column.optional:
                    problems.add("blank", ("fields", name), unfilled(column.title), unfilled=True)
            elif column.choices:
                read_choice(typed, column)
            elif column.unit is not None:
                read_number(typed, column)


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
                known(name, names)
    _check_fields(procedure, document, problems)
    items = {key: _item(procedure, document, key, problems) for key in procedure.items if key in document.items}
    return Calculation(items, problems.distinct(), _verdict(procedure, document, items))
