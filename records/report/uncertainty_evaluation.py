"""The uncertainty evaluation of one result at one point, as the specifications' appendices set it out."""

from __future__ import annotations

from dataclasses import dataclass

from django.utils.safestring import SafeString

from common.errors import Refusals, refuse, require_known
from common.text import Text
from procedures.engine.calculation.figures import ResultFigure
from procedures.engine.schema import Item, Result
from procedures.metrology.rounding import plain, round_uncertainty
from procedures.metrology.units import unit
from procedures.uncertainty import equations, presentation, simulations
from records import cells
from records.checking.findings import Assessment
from records.report import sheet
from records.report.tables import items, values


@dataclass(frozen=True)
class UncertaintyEvaluation:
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
    series: list[sheet.PrintedSeries]
    components: list[tuple[str, str, str]]
    shown: presentation.ShownBudget
    relative: str | None
    relative_to: Text
    simulation_request: str


def _ratio(top: str, bottom: str) -> str:
    if top == bottom or not bottom:
        return "" if bottom else top
    return "/".join(f"({part})" if "/" in part else part or "1" for part in (top, bottom))


def evaluate(assessment: Assessment, key: str, name: str = "") -> UncertaintyEvaluation:
    if key not in assessment.points:
        raise refuse("此行没有数据。", "This row holds no data.")
    row, figures = assessment.points[key]
    item = assessment.procedure.items[row.item]
    name = name or item.main_result
    require_known(name, [n for n, result in item.results.items() if result.uncertainty])
    figure = figures.results.get(name)
    if figure is None or figure.budget is None or figure.U is None:
        causes = [found.refusal() for found in assessment.of_severity("error") if found.row in (key, "", cells.HEADING)]
        raise Refusals([refuse("此行的不确定度还不完整。", "This row's budget is not complete yet."), *causes])

    symbols, result, point = equations.symbols_of(item), item.results[name], item.point_name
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
    request = simulations.row_request(
        assessment.record.procedure, assessment.document, row.item, int(figures.place[3]), name
    )
    printer = items.ItemTables(row.item, assessment.calculation.items[row.item], assessment.assembly.row_at, False)
    return UncertaintyEvaluation(
        row=key,
        where=cells.row_title(assessment.procedure, row.kind, row.item, row.number),
        item=item,
        name=name,
        result=result,
        symbol=symbols[name],
        figure=figure,
        k=items.coverage_factor(figure),
        model=list(equations.model_lines(item, name, figures.texts)),
        quantities=[
            (symbols[n], item.quantities[n].title, values.printed(item, figures, n), item.unit_of(n))
            for n in equations.names_behind(item, name)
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
