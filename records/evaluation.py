"""The uncertainty evaluation of one result at one point, as the specifications' appendices set it out."""

from __future__ import annotations

from dataclasses import dataclass

from django.utils.safestring import SafeString

from common.errors import Refusals, refuse
from common.text import Text
from procedures import notation, presentation, tasks
from procedures.calculation.figures import ResultFigure
from procedures.metrology.rounding import plain, round_uncertainty
from procedures.metrology.units import unit
from procedures.schema import Item, Result
from procedures.soundness import known
from records import layout, sheet, tables
from records.assessment import Assessment


@dataclass(frozen=True)
class Evaluation:
    row: str
    where: Text
    item: Item
    name: str
    result: Result
    symbol: str
    figure: ResultFigure
    k: str | None
    model: list[SafeString]
    # Each quantity of the model: symbol, title, value, unit.
    quantities: list[tuple[str, Text, str, str]]
    # Each input: its symbols, its sensitivity and that figure's unit.
    sensitivities: list[tuple[list[str], float, str]]
    series: list[sheet.Series]
    components: list[tuple[str, str, str]]
    shown: presentation.ShownBudget
    relative: str | None
    relative_to: Text
    simulation_request: str


def _ratio(top: str, bottom: str) -> str:
    if top == bottom or not bottom:
        return "" if bottom else top
    return "/".join(f"({part})" if "/" in part else part or "1" for part in (top, bottom))


def evaluate(assessment: Assessment, key: str, name: str = "") -> Evaluation:
    if key not in assessment.points:
        raise refuse("此行没有数据。", "This row holds no data.")
    row, figures = assessment.points[key]
    item = assessment.procedure.items[row.item]
    name = name or item.main_result
    known(name, [n for n, result in item.results.items() if result.uncertainty])
    figure = figures.results.get(name)
    if figure is None or figure.budget is None or figure.U is None:
        causes = [
            found.refusal() for found in assessment.of_severity("error") if found.row in (key, "", layout.HEADING)
        ]
        raise Refusals([refuse("此行的不确定度还不完整。", "This row's budget is not complete yet."), *causes])

    symbols, result, point = notation.symbols_of(item), item.results[name], item.point_name
    relative = None
    if (
        point in figures.values
        and figures.value(point)
        and unit(item.unit_of(point)).dimension == unit(result.unit).dimension
    ):
        share = 100 * figure.U * float(unit(result.unit).factor / abs(figures.value(point)))
        relative = plain(round_uncertainty(share, 2, (assessment.document.rounding or item.rounding).mode))
    slopes = {
        source.names: ([symbols[n] for n in source.names], c, _ratio(result.unit, source.unit))
        for source, c in zip(figure.budget.inputs, figure.budget.sensitivities, strict=True)
    }
    request = tasks.row_request(assessment.record.procedure, assessment.document, row.item, int(figures.place[3]), name)
    printer = tables.ItemTables(row.item, assessment.calculation.items[row.item], assessment.assembly.row_at, False)
    return Evaluation(
        row=key,
        where=layout.row_title(assessment.procedure, row.kind, row.item, row.number),
        item=item,
        name=name,
        result=result,
        symbol=symbols[name],
        figure=figure,
        k=tables.coverage_factor(figure),
        model=list(notation.model_lines(item, name, figures.texts)),
        quantities=[
            (symbols[n], item.quantities[n].title, tables.printed(item, figures, n), item.unit_of(n))
            for n in notation.names_behind(item, name)
            if n in item.quantities
        ],
        sensitivities=list(slopes.values()),
        series=[printer.series(series) for series in figures.series],
        components=[
            (added.name, added.accuracy, added.reason) for added in assessment.document.items[row.item].components
        ],
        shown=presentation.show(figure.budget, result.unit, symbols, request),
        relative=relative,
        relative_to=item.quantities[point].title,
        simulation_request=request,
    )
