"""Building a record's sheet, and the fingerprint that a signature is given on."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

from common.dates import valid_through
from common.errors import Refusal
from common.rules import rule
from common.text import Text
from procedures.engine.calculation.cells import read_choice, read_number
from procedures.engine.calculation.figures import RowFigures
from procedures.engine.schema import CONDITIONS, Column, Item
from procedures.metrology.budget import DISTRIBUTIONS
from procedures.metrology.conformity import OUTCOMES, RULE_NAMES, RULES
from procedures.uncertainty.equations import model_lines
from records.cells import HEADING, Cell, cells_of
from records.checking.findings import Assessment
from records.models import Record
from records.report import authorship as records_authorship
from records.report import sheet
from records.report.tables.items import ItemTables

_NOTHING = ("", "无", "没有", "/", "-", "—", "none", "n/a")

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


def standards_of(assessment: Assessment) -> list[sheet.PrintedStandard]:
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
            sheet.PrintedStandard(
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


def _analysis(item: Item, row: RowFigures, point: sheet.PrintedPoint) -> sheet.Analysis | None:
    name, figure = item.main_result, row.results[item.main_result]
    if not figure.budget or figure.U is None:
        return None

    def percent(amount: float) -> float | None:
        return 100 * amount / abs(float(figure.value)) if figure.value else None

    lines = [
        sheet.AnalysisLine(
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


def _conformity(assessment: Assessment) -> sheet.PrintedConformity | None:
    asked = assessment.document.conformity
    overall = assessment.calculation.overall
    if not asked or not overall:
        return None
    return sheet.PrintedConformity(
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


def customer_of(record: Record) -> sheet.Party:
    return sheet.Party(name=record.customer.name, address=record.customer.address)


def instrument_of(record: Record) -> sheet.PrintedInstrument:
    return sheet.PrintedInstrument(
        **{name: getattr(record.instrument, name) for name in sheet.PrintedInstrument.model_fields}
    )


def due_date_of(assessment: Assessment) -> date | None:
    calibrated_on = assessment.heading.dates.get("calibrated_on")
    months = assessment.record.instrument.interval_months or assessment.procedure.interval_months
    return valid_through(calibrated_on, months) if calibrated_on else None


def _answer(cells: Mapping[str, Cell], typed: Mapping[str, str], name: str) -> sheet.Value:
    return cells[name].options.get(typed.get(name, ""), typed.get(name, ""))


def sheet_of(assessment: Assessment) -> sheet.Sheet:
    record, procedure, heading = assessment.record, assessment.procedure, assessment.heading
    if record.frozen:
        return sheet.Sheet.model_validate(assessment.frozen["sheet"])
    cells = {cell.name: cell for cell in cells_of(procedure, HEADING, "")}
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
    authorship = records_authorship.authorship_of(record, assessment.lab)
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
        customer=customer_of(record),
        instrument=instrument_of(record),
        calibrated_on=heading.dates.get("calibrated_on"),
        received_on=heading.dates.get("received_on"),
        due_on=due_date_of(assessment),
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
