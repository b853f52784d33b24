"""Commands that calculate, with no database."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from calibration_lab.cli import Output
from common.errors import Refusal, Refusals, located, path, require_known
from common.files.json_toml import read_json, read_model
from common.files.tabular import decode
from common.text import Text, say
from procedures.engine import loader
from procedures.engine.calculation import output, record
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.figures import Calculation
from procedures.engine.schema import Procedure
from procedures.engine.worked_examples import Trial, run_examples
from procedures.metrology.conformity import OUTCOMES
from procedures.metrology.rounding import brief
from procedures.uncertainty import budgets

WARNING = Text("注意：", "Warning: ")


def _results(calculation: Calculation) -> Iterator[object]:
    for key, figures in calculation.items.items():
        yield f"{figures.item.title} ({key})"
        for number, row in enumerate(figures.rows, 1):
            for name, figure in row.results.items():
                result = figures.item.results[name]
                spread = f", U = {figure.reported.U} {result.unit} (k = {figure.k:.3g})" if figure.k else ""
                outcome = f"  {OUTCOMES[figure.outcome]}" if figure.outcome else ""
                yield f"  {number:>3}  {result.title}: {figure.reported.value} {result.unit}{spread}{outcome}"
    if calculation.verdict:
        yield Text("判定：", "Verdict: ") + OUTCOMES[calculation.verdict]
    yield from (WARNING + f"{path(problem.place)}: " + problem.message for problem in calculation.problems)


def calculate(arguments: Namespace) -> Output:
    document = read_model(RecordDocument, read_json(arguments.file.read_bytes()))
    with located("procedure"):
        procedure = (
            loader.parse(decode(arguments.procedure.read_bytes()))
            if arguments.procedure
            else loader.built_in(document.procedure)
        )
        require_known(document.procedure, [procedure.key])
    calculation = record.calculate(procedure, document)
    if calculation.errors:
        raise Refusals([Refusal(problem.message, problem.place) for problem in calculation.errors])
    return Output(
        {"procedure": procedure.key, "version": procedure.version, **output.as_json(calculation)},
        list(_results(calculation)),
    )


def _budget_lines(evaluation: budgets.EvaluatedBudget, unit: str) -> Iterator[object]:
    for line in evaluation.budget.lines:
        figures = f"u = {line.component.u:<11.4g} c = {line.sensitivity:<11.4g} |c|u = {line.contribution:<11.4g}"
        yield f"{line.input.names[0]:<8} {figures} {line.component.title}"
    dof = output.finite(evaluation.budget.dof)
    yield f"uc = {brief(evaluation.budget.uc, 4)}" + (f", ν_eff = {dof:.1f}" if dof else "")
    yield f"y = {evaluation.reported.value}, U = {evaluation.reported.U} {unit}".rstrip() + f" (k = {evaluation.k:.3g})"
    if run := evaluation.simulation:
        yield say(
            "蒙特卡洛法（{n} 次）：平均值 {mean:.10g}，u = {u:.4g}",
            "Monte Carlo ({n} trials): mean {mean:.10g}, u = {u:.4g}",
            n=run.trials,
            mean=run.mean,
            u=run.u,
        )
        for name, (low, high) in (
            (Text("对称区间", "symmetric"), run.symmetric),
            (Text("最短区间", "shortest"), run.shortest),
        ):
            yield f"  {name} (p = {run.p}): [{low:.10g}, {high:.10g}]"
        if run.agrees:
            yield Text("  与线性结果一致。", "  It agrees with the linear result.")
    yield from (WARNING + warning for warning in evaluation.warnings)


def budget(arguments: Namespace) -> Output:
    document = read_model(budgets.BudgetDocument, read_json(arguments.file.read_bytes()))
    evaluation = budgets.evaluate(document)
    return Output(budgets.as_json(evaluation), list(_budget_lines(evaluation, document.unit)))


def _trial_lines(trial: Trial) -> Iterator[object]:
    yield f"  {trial.example.source}"
    for one in trial.comparisons:
        yield say(
            "    {mark} {name}：算得 {value}，U = {U}；原文 U = {printed}", "    {mark} {name}: computed {value}, U = {U}; printed U = {printed}",
            mark="✓" if one.passed else "✗", name=f"{one.expected.item}.{one.expected.result}",
            value=one.computed.value, U=one.computed.U or "—", printed=one.expected.printed or "—",
        )  # fmt: skip
    yield from (f"    {note}" for note in [trial.example.difference, *trial.faults] if note)


def _trial_json(trial: Trial) -> dict[str, Any]:
    return {
        "source": str(trial.example.source),
        "passed": not trial.faults,
        "figures": [
            {**one.expected.model_dump(), "computed": asdict(one.computed), "passed": one.passed}
            for one in trial.comparisons
        ],
        "difference": str(trial.example.difference or "") or None,
        "faults": [str(fault) for fault in trial.faults],
    }


def validate(arguments: Namespace) -> Output:
    procedures: list[Procedure] = [] if arguments.files else [loader.built_in(key) for key in loader.built_in_sources()]
    for file in arguments.files:
        with located(str(file)):
            procedures.append(loader.parse(decode(file.read_bytes())))
    runs = [(procedure, run_examples(procedure)) for procedure in procedures]
    passed = not any(trial.faults for _, trials in runs for trial in trials)
    lines = [
        line
        for one, trials in runs
        for line in [f"{one.key} v{one.version}", *(line for t in trials for line in _trial_lines(t))]
    ]
    count = sum(len(trials) for _, trials in runs)
    lines.append(
        say("{n} 个示例全部复现。", "All {n} examples reproduce.", n=count)
        if passed
        else Text("有示例未能复现。", "Some examples do not reproduce.")
    )
    each = [
        {"key": one.key, "version": one.version, "examples": [_trial_json(t) for t in trials]} for one, trials in runs
    ]
    return Output({"version": version("calibration-lab"), "passed": passed, "procedures": each}, lines, not passed)
