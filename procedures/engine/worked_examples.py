"""Running a procedure's worked examples (ISO/IEC 17025, 7.11.2)."""

from __future__ import annotations

from dataclasses import dataclass

from common.errors import Refusal, Refusals, located, refuse, require_known
from common.files.json_toml import read_model
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.record import calculate
from procedures.engine.schema import Example, ExpectedFigure, Item, Procedure
from procedures.metrology.rounding import Reported


@dataclass(frozen=True)
class FigureCheck:
    item: Item
    expected: ExpectedFigure
    computed: Reported

    @property
    def passed(self) -> bool:
        return self.computed == Reported(self.expected.value, self.expected.U)

    @property
    def differs_from_source(self) -> bool:
        return self.expected.printed not in ("", self.computed.U)


@dataclass(frozen=True)
class Trial:
    example: Example
    comparisons: list[FigureCheck]
    faults: list[Refusal]


def document_of(procedure: Procedure, example: Example) -> RecordDocument:
    return read_model(
        RecordDocument, {"procedure": procedure.key, "standards": example.standards, "items": example.items}
    )


def _compare(procedure: Procedure, example: Example, comparisons: list[FigureCheck]) -> None:
    calculation = calculate(procedure, document_of(procedure, example))
    if calculation.errors:
        raise Refusals([Refusal(problem.message, problem.place) for problem in calculation.errors])
    faults = []
    for index, expected in enumerate(example.expect):
        with located("expect", index):
            require_known(expected.item, calculation.items)
            figures = calculation.items[expected.item]
            require_known(str(expected.row), [str(n + 1) for n in range(len(figures.rows))])
            require_known(expected.result, figures.item.results)
        comparison = FigureCheck(
            figures.item, expected, figures.rows[expected.row - 1].results[expected.result].reported
        )
        comparisons.append(comparison)
        if not comparison.passed:
            faults.append(refuse(
                "示例未能复现：应为 {value}（U = {U}），算得 {got}（U = {got_U}）。",
                "The example does not reproduce: expected {value} (U = {U}), computed {got} (U = {got_U}).",
                value=expected.value, U=expected.U or "—", got=comparison.computed.value, got_U=comparison.computed.U or "—",
                at=("expect", index),
            ))  # fmt: skip
        elif comparison.differs_from_source and not example.difference:
            faults.append(
                refuse(
                    "与原文的数值不同，请说明原因。", "The source printed another figure; say why.", at=("difference",)
                )
            )
    if faults:
        raise Refusals(faults)


def run_examples(procedure: Procedure) -> list[Trial]:
    trials = []
    for index, example in enumerate(procedure.examples):
        trial = Trial(example, [], [])
        try:
            with located("examples", index):
                _compare(procedure, example, trial.comparisons)
        except Refusal as refusal:
            trial.faults.extend(refusal.each())
        trials.append(trial)
    return trials
