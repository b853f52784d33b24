"""Building a record's sheet, and the fingerprint that a signature is given on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from common.dates import valid_through
from common.errors import Refusal
from common.storage import canonical, sha256
from common.text import Text
from procedures import services as procedures
from procedures.calculation.cells import read_choice, read_number
from procedures.calculation.figures import RowFigures
from procedures.metrology.budget import DISTRIBUTIONS
from procedures.metrology.conformity import OUTCOMES, RULE_NAMES, RULES
from procedures.notation import model_lines
from procedures.schema import CONDITIONS, Column, Item
from records import layout, sheet
from records.assessment import Assessment
from records.models import Row
from records.tables import ItemTables

FORMAT = 1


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


def _standards(assessment: Assessment) -> list[sheet.Standard]:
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
    outcomes = {
        figure.outcome
        for _, row in assessment.points.values()
        if row.stage != "before"
        for figure in row.results.values()
    }
    outcomes = (outcomes - {None}) or {
        figure.outcome for _, row in assessment.points.values() for figure in row.results.values()
    }
    worst = [outcome for outcome in OUTCOMES if outcome in outcomes]
    if not (asked := assessment.document.conformity) or not worst:
        return None
    return sheet.Conformity(
        rule=RULE_NAMES[asked.rule], description=RULES[asked.rule], outcome=worst[-1], words=OUTCOMES[worst[-1]]
    )


def _answer(cells: Mapping[str, layout.Cell], typed: Mapping[str, str], name: str) -> sheet.Value:
    return cells[name].options.get(typed.get(name, ""), typed.get(name, ""))


def sheet_of(assessment: Assessment) -> sheet.Sheet:
    record, procedure, heading = assessment.record, assessment.procedure, assessment.heading
    if record.frozen:
        return sheet.Sheet.model_validate(assessment.frozen["sheet"])
    instrument, calibrated_on = record.instrument, heading.dates.get("calibrated_on")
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
    if heading["other_deviation"]:
        deviations.append(sheet.Deviation(what=None, reason=heading["other_deviation"]))

    items, analyses = [], []
    # A lab that states no accreditation has no scope to be outside of.
    marks_scope = bool(assessment.lab.accreditation_number or assessment.lab.accreditation_mark)
    marks_scope = marks_scope and any(figures.accredited for _, figures in assessment.points.values())
    for key, figures in assessment.calculation.items.items():
        tables = ItemTables(key, figures, assessment.assembly.row_at, marks_scope)
        items.append(
            tables.build(
                [(added.name, added.accuracy, added.reason) for added in assessment.document.items[key].components]
            )
        )
        if procedure.verdict:
            analyses += [_analysis(figures.item, row, tables.point(row)) for row in figures.rows if row.results]
    months = instrument.interval_months or procedure.interval_months
    return sheet.Sheet(
        document=procedure.document,
        record_number=str(record),
        specification=sheet.Specification(
            key=procedure.key,
            version=procedure.version,
            title=procedure.title,
            subject=procedure.subject,
            designation=procedures.designation(procedure),
        ),
        customer=sheet.Party(name=instrument.customer.name, address=instrument.customer.address),
        instrument=sheet.Instrument(**{name: getattr(instrument, name) for name in sheet.Instrument.model_fields}),
        calibrated_on=calibrated_on,
        received_on=heading.dates.get("received_on"),
        due_on=valid_through(calibrated_on, months) if calibrated_on else None,
        prints_due_date=instrument.customer.agrees_to_due_date,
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
        standards=_standards(assessment),
        items=items,
        deviations=deviations,
        remarks=heading["remarks"],
        attachments=[(one.name, one.digest) for one in record.attachments.filter(removed=False)],
        conformity=_conformity(assessment),
        verdict=heading["verdict"] or assessment.calculation.verdict or "",
        suggestion=heading["suggestion"],
        analyses=[analysis for analysis in analyses if analysis],
    )


def rows_digest(rows: Iterable[Row]) -> str:
    return sha256(
        canonical(
            sorted((row.key, row.kind, row.item, row.number, sorted(row.cells.items())) for row in rows if row.is_live)
        )
    )


def frozen_text(assessment: Assessment, composed: sheet.Sheet) -> str:
    parts = {"document": assessment.document.model_dump(mode="json"), "sheet": composed.model_dump(mode="json")}
    return canonical({"format": FORMAT, "rows": rows_digest(assessment.assembly.rows), **parts})


def fingerprint(assessment: Assessment, composed: sheet.Sheet) -> str:
    """It covers the standards and the customer too, which can change without a change to the record."""
    return sha256(f"{assessment.record.version}:{frozen_text(assessment, composed)}")
