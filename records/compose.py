"""Building a record's sheet, and the fingerprint that a signature is given on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

from common.dates import valid_through
from common.errors import Refusal
from common.rules import rule
from common.storage import canonical, sha256
from common.text import Text
from procedures.calculation.cells import read_choice, read_number
from procedures.calculation.figures import Calculation, RowFigures
from procedures.metrology import editions
from procedures.metrology.budget import DISTRIBUTIONS
from procedures.metrology.conformity import OUTCOMES, RULE_NAMES, RULES
from procedures.notation import model_lines
from procedures.schema import CONDITIONS, Column, Item
from records import history, layout, sheet
from records.assessment import Assessment
from records.models import Record, Row
from records.tables import ItemTables

FORMAT = 1
_NOTHING = ("", "无", "没有", "/", "-", "—", "none", "n/a")
Facts = dict[Text, object]

ITEMS_LEFT_OUT = rule("items-left-out-are-named", "safeguard", __name__)
CONDITIONS_NOT_RECORDED = rule("unrecorded-conditions-say-so", "safeguard", __name__)


def _field(name: str, column: Column, typed: str) -> sheet.Fact:
    value: sheet.Value = typed
    try:
        if column.choices:
            value = column.choices[read_choice(typed, column)].title
        elif column.unit is not None:
            value = read_number(typed, column).printed
    except Refusal:
        pass  # Only a preview gets here; it shows what was typed.
    return sheet.Fact(key=name, title=column.title, value=value, unit=column.unit or "")


def standards_of(assessment: Assessment) -> list[sheet.Standard]:
    """Each standard once, with only the ranges that served."""
    used: dict[int, tuple[str, dict[int, tuple[str, str]]]] = {}
    for row, figures in assessment.points.values():
        for role, index in figures.ranges_used.items():
            if (choice := assessment.assembly.choice(row, role)) in assessment.chosen:
                part = assessment.chosen[choice].ranges[index]
                used.setdefault(part.standard_id, (choice, {}))[1][part.pk] = (part.accuracy, part.range)
    found = []
    for choice, parts in used.values():
        standard, certificate = assessment.chosen[choice].standard, assessment.chosen[choice].certificate
        found.append(
            sheet.Standard(
                name=standard.name,
                model=standard.model,
                maker=standard.maker,
                number=standard.number,
                accuracy=[accuracy for _, (accuracy, _) in sorted(parts.items())],
                range=[extent for _, (_, extent) in sorted(parts.items())],
                certificate=certificate.number if certificate else "",
                valid_until=certificate.valid_until if certificate else None,
                issuer=certificate.issuer if certificate else "",
            )
        )
    return found


def _analysis(item: Item, row: RowFigures, point: sheet.Point) -> sheet.Analysis | None:
    name, figure = item.main_result, row.results[item.main_result]
    if not figure.budget or figure.U is None:
        return None

    def percent(amount: float) -> float | None:
        return 100 * amount / abs(float(figure.value)) if figure.value else None

    lines = [
        sheet.Line(
            source=item.quantities[line.input.names[0]].title + Text("：", ": ") + line.component.title,
            basis=line.component.basis,
            evaluation=line.component.evaluation,
            distribution=DISTRIBUTIONS[line.component.distribution],
            u=line.component.u,
            unit=line.input.unit,
            contribution=line.contribution,
            relative=percent(line.contribution),
            counted=line.component.counted,
        )
        for line in figure.budget.lines
    ]
    result = item.results[name]
    return sheet.Analysis(
        title=result.title,
        symbol=result.symbol or name,
        unit=result.unit,
        model=list(model_lines(item, name, row.texts)),
        lines=lines,
        uc=figure.budget.uc,
        relative_uc=percent(figure.budget.uc),
        relative_U=percent(figure.U),
        figure=point.figures[name],
    )


def _conformity(assessment: Assessment) -> sheet.Conformity | None:
    asked = assessment.document.conformity
    overall = assessment.calculation.overall
    if not asked or not overall:
        return None
    return sheet.Conformity(
        rule=RULE_NAMES[asked.rule],
        description=RULES[asked.rule],
        outcome=overall,
        words=OUTCOMES[overall],
        caveats=assessment.calculation.caveats,
    )


def _not_calibrated(assessment: Assessment) -> list[Text]:
    return [item.title for key, item in assessment.procedure.items.items() if key not in assessment.calculation.items]


def _not_recorded(assessment: Assessment) -> list[sheet.Fact]:
    return [
        sheet.Fact(key=name, title=column.title, value=Text("未记录", "Not recorded"))
        for name, column in CONDITIONS.items()
        if getattr(assessment.procedure.conditions, name) and name not in assessment.heading.conditions
    ]


def _customer(record: Record) -> sheet.Party:
    return sheet.Party(name=record.customer.name, address=record.customer.address)


def _instrument(record: Record) -> sheet.Instrument:
    return sheet.Instrument(**{name: getattr(record.instrument, name) for name in sheet.Instrument.model_fields})


def _due_on(assessment: Assessment) -> date | None:
    calibrated_on = assessment.heading.dates.get("calibrated_on")
    months = assessment.record.instrument.interval_months or assessment.procedure.interval_months
    return valid_through(calibrated_on, months) if calibrated_on else None


def _answer(cells: Mapping[str, layout.Cell], typed: Mapping[str, str], name: str) -> sheet.Value:
    return cells[name].options.get(typed.get(name, ""), typed.get(name, ""))


def sheet_of(assessment: Assessment) -> sheet.Sheet:
    record, procedure, heading = assessment.record, assessment.procedure, assessment.heading
    if record.frozen:
        return sheet.Sheet.model_validate(assessment.frozen["sheet"])
    cells = {cell.name: cell for cell in layout.cells_of(procedure, layout.HEADING, "")}
    conditions = [
        sheet.Fact(
            key=name, title=CONDITIONS[name].title, value=heading.condition(name), unit=CONDITIONS[name].unit or ""
        )
        for name in heading.conditions
    ]
    if heading["disturbance"]:
        conditions.append(
            sheet.Fact(
                key="disturbance", title=cells["disturbance"].title, value=_answer(cells, heading.cells, "disturbance")
            )
        )
    deviations = [
        sheet.Deviation(what=found.problem.message, reason=found.reason)
        for found in assessment.of_severity("deviation")
    ]
    if heading["other_deviation"].casefold().rstrip("。.") not in _NOTHING:
        deviations.append(sheet.Deviation(what=None, reason=heading["other_deviation"]))

    items, analyses = [], []
    for key, figures in assessment.calculation.items.items():
        tables = ItemTables(key, figures, assessment.assembly.row_at, assessment.mark.prints)
        items.append(
            tables.build(
                [(added.name, added.accuracy, added.reason) for added in assessment.document.items[key].components]
            )
        )
        if procedure.verdict:
            analyses += [_analysis(figures.item, row, tables.point(row)) for row in figures.rows if row.results]
    authorship = history.authorship(record, assessment.lab)
    return sheet.Sheet(
        document=procedure.document,
        record_number=str(record),
        specification=sheet.Specification(
            key=procedure.key,
            version=procedure.version,
            title=procedure.title,
            subject=procedure.subject,
            designation=assessment.designation,
        ),
        customer=_customer(record),
        instrument=_instrument(record),
        calibrated_on=heading.dates.get("calibrated_on"),
        received_on=heading.dates.get("received_on"),
        due_on=_due_on(assessment),
        prints_due_date=record.customer.agrees_to_due_date,
        place=heading["place"],
        sampling=heading["sampling"],
        fields=[
            _field(name, c, typed)
            for name, c in procedure.fields.items()
            if (typed := heading[f"field.{name}"] or c.default)
        ],
        conditions=conditions,
        appearance=_answer(cells, heading.cells, "appearance"),
        appearance_criteria=procedure.appearance,
        appearance_note=heading["appearance_note"],
        standards=standards_of(assessment),
        items=items,
        deviations=deviations,
        remarks=heading["remarks"],
        attachments=[(one.name, one.digest) for one in record.attachments.filter(removed=False)],
        conformity=_conformity(assessment),
        verdict=heading["verdict"] or assessment.calculation.verdict or "",
        suggestion=heading["suggestion"],
        analyses=[analysis for analysis in analyses if analysis],
        not_calibrated=_not_calibrated(assessment),
        not_recorded=_not_recorded(assessment),
        entered_by=authorship.entered_by,
        corrections=authorship.corrections,
    )


def reported_figures(calculation: Calculation) -> list[object]:
    rows = (row for item in calculation.items.values() for row in item.rows)
    return [(one.reported.value, one.reported.U, one.outcome) for row in rows for one in row.results.values()]


def facts(assessment: Assessment) -> Facts:
    """What a record prints that can change while its cells do not, free of any release's wording and layout."""
    record = assessment.record
    mark = assessment.mark
    in_scope = [figures.accredited for _, figures in assessment.points.values()]
    return {
        Text("委托单位", "the customer"): _customer(record).model_dump(),
        Text("仪器信息", "the instrument"): _instrument(record).model_dump(),
        Text("复校日期", "the due date"): record.customer.agrees_to_due_date and str(_due_on(assessment)),
        Text("规范代号", "the designation"): assessment.designation,
        Text("标准器", "the standards"): [one.model_dump(mode="json") for one in standards_of(assessment)],
        Text("认可标识和范围", "the accreditation"): mark.prints and [mark.number, mark.image, in_scope],
        Text("结果或不确定度", "the results or their uncertainty"): reported_figures(assessment.calculation),
        Text("总体结论", "the overall verdict"): assessment.calculation.overall,
    }


def facts_digest(assessment: Assessment) -> str:
    return sha256(canonical(list(facts(assessment).values())))


def rows_digest(rows: Iterable[Row]) -> str:
    return sha256(
        canonical(
            sorted((row.key, row.kind, row.item, row.number, sorted(row.cells.items())) for row in rows if row.is_live)
        )
    )


def frozen_text(assessment: Assessment, composed: sheet.Sheet) -> str:
    parts = {"document": assessment.document.model_dump(mode="json"), "sheet": composed.model_dump(mode="json")}
    return canonical(
        {"format": FORMAT, "notation": editions.CURRENT, "rows": rows_digest(assessment.assembly.rows), **parts}
    )


def fingerprint(assessment: Assessment, composed: sheet.Sheet) -> str:
    """It covers the standards and the customer too, which can change without a change to the record."""
    return sha256(f"{assessment.record.version}:{frozen_text(assessment, composed)}")
