"""One item's rows, each from typed cells to reported figures."""

from __future__ import annotations

from fractions import Fraction

from common.errors import Place, path, require_known
from common.text import Text, as_text, say
from procedures.engine.calculation import claims
from procedures.engine.calculation.budget_terms import repeatability
from procedures.engine.calculation.budget_terms.standards import limit_term, standard_term
from procedures.engine.calculation.cells import read_row
from procedures.engine.calculation.checks import slips
from procedures.engine.calculation.document import RecordDocument, RowData, StandardData
from procedures.engine.calculation.figures import Problems, Repeatability, ResultFigure, RowFigures
from procedures.engine.calculation.model import disturbed, exact_steps, needed_columns
from procedures.engine.file_checks import outdated
from procedures.engine.schema import BudgetTerm, Derived, Procedure
from procedures.metrology import editions
from procedures.metrology.budget import Component, Input, propagate
from procedures.metrology.rounding import Reported, brief, plain, report, significant, to_place
from procedures.metrology.units import unit

_OUTDATED = Text(
    "校准程序的 {key} 已不再成立，请发布新版本：{why}",
    "The procedure's {key} no longer holds, so it needs a new version. {why}",
)


def without_uncertainty(value: Fraction, step: Derived) -> str:
    return brief(value) if step.decimals is None else plain(to_place(value, -step.decimals))


class RowCalculator:
    def __init__(self, procedure: Procedure, document: RecordDocument, key: str, problems: Problems) -> None:
        self.procedure, self.document, self.key, self.problems = procedure, document, key, problems
        self.item, self.data = procedure.items[key], document.items[key]
        self.place: Place = ("items", key)
        self.needed = needed_columns(self.item)
        self.series = repeatability.read_series(self.item, self.data.repeatability, self.place, problems)
        for fault in outdated(procedure) if editions.is_current() else ():
            if fault.place[:2] == self.place:
                problems.add("error", self.place, _OUTDATED.format(key=path(fault.place), why=fault.message))

    def standard(self, row: RowData, role: str) -> StandardData | None:
        return row.standards.get(role) or self.document.standards.get(role)

    def calculate(self, index: int) -> RowFigures:
        item, problems, row = self.item, self.problems, self.data.rows[index]
        figures = read_row(item, self.needed, row, (*self.place, "rows", index), problems)
        own_series = repeatability.read_series(item, row.repeatability, figures.place, problems)
        for role in row.standards:
            with problems.catching(*figures.place, "standards", role):
                require_known(role, item.roles)
        if not self.needed <= figures.readings.keys() | figures.texts.keys():
            self._note_what_else_is_missing(row, own_series)
            return figures
        with problems.catching(*figures.place):
            figures.values |= exact_steps(item, figures.values)
            for name, result in item.results.items():
                value = figures.value(name) / unit(result.unit).factor
                figures.results[name] = ResultFigure(value, Reported(without_uncertainty(value, result)))
            slips.check_row(item, figures, problems)
            if (inputs := self._inputs(row, figures, own_series)) is not None:
                self._report(figures, inputs)
            if self.document.conformity:
                claims.judge(self.key, item, figures, self.document.conformity, problems)
        return figures

    def _note_what_else_is_missing(self, row: RowData, own: list[Repeatability] | None) -> None:
        """So that a list of problems is whole before the readings are in."""
        for term in self.item.budget:
            if term.has_series and not term.when:
                self._series_for(term, own)
            elif term.kind == "standard" and not term.when:
                self._chosen(term, row)

    def _inputs(self, row: RowData, figures: RowFigures, own_series: list[Repeatability] | None) -> list[Input] | None:
        """None where any term is missing: an incomplete budget is never a smaller one."""
        item, found = self.item, []
        for term in item.budget:
            if all(figures.texts[name] == choice for name, choice in term.when.items()):
                found.append(Input(term.of, item.unit_of(term.of[0]), self._term(term, row, figures, own_series)))
        for index, added in enumerate(self.data.components):
            found.append(Input((), "", ()))
            with self.problems.catching(*self.place, "components", index, "of"):
                require_known(added.of, [name for name in item.quantities if name in figures.values])
                with self.problems.catching(*self.place, "components", index, "accuracy"):
                    term_of = (added.of,)
                    component = limit_term(
                        item, figures, as_text(added.name), term_of, added.accuracy, added.distribution
                    )
                    found[-1] = Input(term_of, item.unit_of(added.of), (component,))
        return found if all(source.components for source in found) else None

    def _term(
        self, term: BudgetTerm, row: RowData, figures: RowFigures, own: list[Repeatability] | None
    ) -> tuple[Component, ...]:
        if term.kind == "standard":
            return self._standard(term, row, figures)
        if term.kind == "limit":
            return (
                limit_term(self.item, figures, term.title or as_text(""), term.of, term.accuracy, term.distribution),
            )
        if not term.has_series:
            return repeatability.scatter(self.item, term, None, figures)
        series = self._largest_series(term, figures, own)
        return repeatability.scatter(self.item, term, series, figures) if series else ()

    def _series_for(self, term: BudgetTerm, own: list[Repeatability] | None) -> list[Repeatability]:
        name = term.of[0]
        pool = own if own is None or any(series.of == name for series in own) else self.series
        fitting = [series for series in pool or () if series.of == name]
        if pool is not None and not fitting:
            message = say(
                "缺少{title}的重复性数据，不确定度不完整。", "There is no repeatability series of {title}, so the budget is incomplete.",
                title=self.item.quantities[name].title,
            )  # fmt: skip
            self.problems.add(
                "error", (*self.place, "repeatability"), message, f"series.{self.key}.{name}", unfilled=True
            )
        return fitting

    def _largest_series(
        self, term: BudgetTerm, figures: RowFigures, own: list[Repeatability] | None
    ) -> Repeatability | None:
        fitting = [
            repeatability.for_row(self.item, term, s, figures, self.problems) for s in self._series_for(term, own)
        ]
        figures.series += fitting
        return max(fitting, key=lambda series: series.s, default=None)

    def _chosen(self, term: BudgetTerm, row: RowData) -> StandardData | None:
        if (standard := self.standard(row, term.role)) is None:
            title = self.procedure.standards[term.role].title
            message = say("请选择标准器：{role}。", "No standard is chosen as the {role}.", role=title)
            self.problems.add("error", ("standards", term.role), message, f"standard.{term.role}", unfilled=True)
        return standard

    def _standard(self, term: BudgetTerm, row: RowData, figures: RowFigures) -> tuple[Component, ...]:
        role, standard = self.procedure.standards[term.role], self._chosen(term, row)
        source = (*(figures.place if term.role in row.standards else ()), "standards", term.role)
        if standard and (standard.accuracy or standard.ranges):
            with self.problems.catching(*figures.place):
                return (standard_term(self.item, term, figures, role, standard, source, self.problems),)
        elif standard:
            message = say(
                "{role}没有适用的准确度指标。", "The {role} has no accuracy statement that applies.", role=role.title
            )
            self.problems.add("error", source, message)
        return ()

    def _report(self, figures: RowFigures, inputs: list[Input]) -> None:
        item, rounding = self.item, self.document.rounding or self.item.rounding
        figures.model = disturbed(item, figures.values, inputs)
        floors = claims.floors(item, figures, self.document.capabilities.get(self.key, ()))
        figures.accredited = floors is not None
        for name, budget in propagate(figures.model, inputs).items():
            k = budget.coverage_factor(item.probability) if item.probability else 2
            figure, least = figures.results[name], k * (floors or {}).get(name, 0)
            expanded = max(k * budget.uc, least)
            if not expanded:
                message = Text(
                    "{title}的不确定度为零，请检查重复性数据和标准器。",
                    "The uncertainty of {title} is zero; check the series and standards.",
                )
                self.problems.add("error", figures.place, message.format(title=item.results[name].title))
                continue
            figure.budget, figure.k, figure.U, figure.raised_to_cmc = budget, k, expanded, least > k * budget.uc
            figure.reported = report(figure.value, expanded, rounding.digits, rounding.mode)
            if least and Fraction(figure.reported.U or 0) < Fraction(significant(least, 12)):
                figure.reported = report(figure.value, expanded, rounding.digits, "up")
