"""One item's rows, each from typed cells to reported figures."""

from __future__ import annotations

from fractions import Fraction
from typing import assert_never

from common.errors import Place, format_place, require_known
from common.text import Text, as_text
from procedures.engine.calculation import claims
from procedures.engine.calculation.budget_terms import repeatability
from procedures.engine.calculation.budget_terms.standards import standard_term
from procedures.engine.calculation.budget_terms.stated_limits import limit_term
from procedures.engine.calculation.cells import read_row
from procedures.engine.calculation.checks import typing_slips
from procedures.engine.calculation.document import AddedComponent, RecordDocument, RowData, StandardData
from procedures.engine.calculation.figures import Problems, Repeatability, ResultFigure, RowFigures
from procedures.engine.calculation.model import exact_steps, model_with_errors, needed_columns
from procedures.engine.file_checks import faults_in_published_file
from procedures.engine.schema import BudgetTerm, Derived, Procedure
from procedures.metrology import editions
from procedures.metrology.budget import Budget, Component, Input, propagate
from procedures.metrology.rounding import Reported, brief, plain, round_result, significant, to_place
from procedures.metrology.units import unit

_DEFAULT_K = 2
# A CMC is compared at this many digits, so that floating-point noise does not round U up.
_CMC_DIGITS = 12

_OUTDATED = Text(
    "校准程序的 {key} 已不再成立，请发布新版本：{why}",
    "The procedure's {key} no longer holds, so it needs a new version. {why}",
)
_NO_SERIES = Text(
    "缺少{title}的重复性数据，不确定度不完整。",
    "There is no repeatability series of {title}, so the budget is incomplete.",
)
_NO_STANDARD = Text("请选择标准器：{role}。", "No standard is chosen as the {role}.")
_NO_STATEMENT = Text("{role}没有适用的准确度指标。", "The {role} has no accuracy statement that applies.")
_ZERO_UNCERTAINTY = Text(
    "{title}的不确定度为零，请检查重复性数据和标准器。",
    "The uncertainty of {title} is zero; check the series and standards.",
)


def text_without_uncertainty(value: Fraction, step: Derived) -> str:
    if step.decimals is None:
        return brief(value)
    return plain(to_place(value, -step.decimals))


class RowCalculator:
    """`calculate` lists the steps, and `_components` gives each kind of budget term its size."""

    def __init__(self, procedure: Procedure, document: RecordDocument, key: str, problems: Problems) -> None:
        self.procedure = procedure
        self.document = document
        self.key = key
        self.problems = problems
        self.item = procedure.items[key]
        self.data = document.items[key]
        self.place: Place = ("items", key)
        self.needed = needed_columns(self.item)
        self.series = repeatability.read_series(self.item, self.data.repeatability, self.place, problems)
        self._check_procedure_still_holds()

    def standard(self, row: RowData, role: str) -> StandardData | None:
        """A row's own choice comes before the record's."""
        if role in row.standards:
            return row.standards[role]
        return self.document.standards.get(role)

    def calculate(self, index: int) -> RowFigures:
        row = self.data.rows[index]
        place = (*self.place, "rows", index)
        figures = read_row(self.item, self.needed, row, place, self.problems)
        own_series = repeatability.read_series(self.item, row.repeatability, place, self.problems)
        self._check_roles(row, place)
        if not self._has_needed_cells(figures):
            self._note_what_else_is_missing(row, own_series)
            return figures

        with self.problems.catching(*place):
            self._evaluate_formulas(figures)
            typing_slips.check_decimal_point(self.item, figures, self.problems)
            inputs = self._budget_inputs(row, figures, own_series)
            # An incomplete budget is never a smaller one.
            if all(source.components for source in inputs):
                self._report_uncertainties(figures, inputs)
            if self.document.conformity:
                claims.judge_conformity(self.key, self.item, figures, self.document.conformity, self.problems)
        return figures

    # What must be there before any figure.

    def _check_procedure_still_holds(self) -> None:
        if not editions.is_current():
            return
        for fault in faults_in_published_file(self.procedure):
            is_in_this_item = fault.place[: len(self.place)] == self.place
            if is_in_this_item:
                self.problems.add(
                    "error", self.place, _OUTDATED.format(key=format_place(fault.place), why=fault.message)
                )

    def _check_roles(self, row: RowData, place: Place) -> None:
        for role in row.standards:
            with self.problems.catching(*place, "standards", role):
                require_known(role, self.item.roles)

    def _has_needed_cells(self, figures: RowFigures) -> bool:
        return all(name in figures.readings or name in figures.texts for name in self.needed)

    def _note_what_else_is_missing(self, row: RowData, own_series: list[Repeatability] | None) -> None:
        """So that a list of problems is whole before the readings are in."""
        for term in self.item.budget:
            if term.when:
                continue
            if term.has_series:
                self._find_series(term, own_series)
            elif term.kind == "standard":
                self._find_standard(term, row)

    # The values.

    def _evaluate_formulas(self, figures: RowFigures) -> None:
        figures.values |= exact_steps(self.item, figures.values)
        for name, result in self.item.results.items():
            value = figures.value(name) / unit(result.unit).factor
            figures.results[name] = ResultFigure(value, Reported(text_without_uncertainty(value, result)))

    # The budget.

    def _budget_inputs(self, row: RowData, figures: RowFigures, own_series: list[Repeatability] | None) -> list[Input]:
        """The procedure's terms, then those that the technician added. One that is missing has no components."""
        inputs = []
        for term in self.item.budget:
            applies = all(figures.texts[name] == choice for name, choice in term.when.items())
            if applies:
                components = self._components(term, row, figures, own_series)
                inputs.append(Input(term.of, self.item.unit_of(term.of[0]), components))
        for index, added in enumerate(self.data.components):
            inputs.append(self._added_input(added, (*self.place, "components", index), figures))
        return inputs

    def _components(
        self, term: BudgetTerm, row: RowData, figures: RowFigures, own_series: list[Repeatability] | None
    ) -> tuple[Component, ...]:
        """A new kind of budget term gets its case here.

        Each component is a standard uncertainty in the unit of the term's first quantity. Where the term cannot be
        sized there are none, and a problem says why.
        """
        match term.kind:
            case "scatter" | "repeatability":
                series = self._largest_series(term, figures, own_series)
                if series is None:
                    return ()
                return repeatability.scatter_components(self.item, term, series, figures)
            case "resolution":
                return repeatability.scatter_components(self.item, term, None, figures)
            case "standard":
                return self._standard_components(term, row, figures)
            case "limit":
                title = term.title or as_text("")
                return (limit_term(self.item, figures, title, term.of, term.accuracy, term.distribution),)
            case _:
                assert_never(term.kind)

    def _added_input(self, added: AddedComponent, place: Place, figures: RowFigures) -> Input:
        item = self.item
        names = (added.of,)
        with self.problems.catching(*place, "of"):
            require_known(added.of, [name for name in item.quantities if name in figures.values])
            with self.problems.catching(*place, "accuracy"):
                component = limit_term(item, figures, as_text(added.name), names, added.accuracy, added.distribution)
                return Input(names, item.unit_of(added.of), (component,))
        return Input(names=(), unit="", components=())

    def _find_series(self, term: BudgetTerm, own_series: list[Repeatability] | None) -> list[Repeatability]:
        """The row's own series of the term's quantity, or else the item's."""
        name = term.of[0]
        if own_series is None:  # Unreadable, and so it has its problem already.
            return []
        of_the_row = [series for series in own_series if series.of == name]
        if of_the_row:
            return of_the_row
        if self.series is None:  # Likewise.
            return []
        of_the_item = [series for series in self.series if series.of == name]
        if of_the_item:
            return of_the_item
        message = _NO_SERIES.format(title=self.item.quantities[name].title)
        self.problems.add("error", (*self.place, "repeatability"), message, f"series.{self.key}.{name}", unfilled=True)
        return []

    def _largest_series(
        self, term: BudgetTerm, figures: RowFigures, own_series: list[Repeatability] | None
    ) -> Repeatability | None:
        fitting = self._find_series(term, own_series)
        corrected = [
            repeatability.series_for_row(self.item, term, series, figures, self.problems) for series in fitting
        ]
        figures.series += corrected
        return max(corrected, key=lambda series: series.s, default=None)

    def _find_standard(self, term: BudgetTerm, row: RowData) -> StandardData | None:
        standard = self.standard(row, term.role)
        if standard is None:
            message = _NO_STANDARD.format(role=self.procedure.standards[term.role].title)
            self.problems.add("error", ("standards", term.role), message, f"standard.{term.role}", unfilled=True)
        return standard

    def _standard_components(self, term: BudgetTerm, row: RowData, figures: RowFigures) -> tuple[Component, ...]:
        role = self.procedure.standards[term.role]
        standard = self._find_standard(term, row)
        if standard is None:
            return ()
        chosen_at: Place = ("standards", term.role)
        if term.role in row.standards:
            chosen_at = (*figures.place, *chosen_at)
        if not standard.accuracy and not standard.ranges:
            self.problems.add("error", chosen_at, _NO_STATEMENT.format(role=role.title))
            return ()
        with self.problems.catching(*figures.place):
            return (standard_term(self.item, term, figures, role, standard, chosen_at, self.problems),)
        return ()

    # The uncertainties, as they print.

    def _report_uncertainties(self, figures: RowFigures, inputs: list[Input]) -> None:
        figures.model = model_with_errors(self.item, figures.values, inputs)
        floors = claims.cmc_floors(self.item, figures, self.document.capabilities.get(self.key, ()))
        figures.accredited = floors is not None
        for name, budget in propagate(figures.model, inputs).items():
            least_u = floors.get(name, 0) if floors else 0
            self._report_result(figures, name, budget, least_u)

    def _report_result(self, figures: RowFigures, name: str, budget: Budget, least_u: float) -> None:
        """`least_u` is the lab's CMC as a standard uncertainty, or zero."""
        probability = self.item.probability
        k = budget.coverage_factor(probability) if probability else _DEFAULT_K
        calculated = k * budget.uc
        cmc = k * least_u
        expanded = max(calculated, cmc)
        if not expanded:
            self.problems.add("error", figures.place, _ZERO_UNCERTAINTY.format(title=self.item.results[name].title))
            return
        figure = figures.results[name]
        figure.budget = budget
        figure.k = k
        figure.U = expanded
        figure.raised_to_cmc = cmc > calculated
        rounding = self.document.rounding or self.item.rounding
        figure.reported = round_result(figure.value, expanded, rounding.digits, rounding.mode)
        is_rounded_below_cmc = cmc != 0 and Fraction(figure.reported.U or 0) < Fraction(significant(cmc, _CMC_DIGITS))
        if is_rounded_below_cmc:
            figure.reported = round_result(figure.value, expanded, rounding.digits, "up")
