"""The free-standing budget document, and what to say when its linear result cannot be trusted."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from pydantic import Field

from common.errors import located, refuse, require_known
from common.files.json_toml import Section
from common.text import Text, as_text, join, quoted, say
from procedures.engine.calculation.document import Readings
from procedures.engine.calculation.output import budget_lines, finite
from procedures.engine.schema import Rounding
from procedures.metrology.budget import DIVISORS, Budget, Component, Distribution, Input, deviation, propagate
from procedures.metrology.formulas.arithmetic import EXACT, Numbers
from procedures.metrology.formulas.formula import NAME, RESERVED, formula
from procedures.metrology.monte_carlo import MAX_TRIALS, MIN_TRIALS, Simulation, correlation_root, simulate
from procedures.metrology.rounding import Reported, brief, report
from procedures.metrology.typed.readings import bare_reading, number

MAX_DRAWS = 400_000_000


class ComponentData(Section):
    name: str = ""
    dof: str | None = None
    standard: str | None = None
    expanded: str | None = None
    k: str | None = None
    half_width: str | None = None
    distribution: Distribution | None = None


class InputData(Section):
    value: str | None = None
    readings: Readings | None = None
    averaged: int | None = Field(None, ge=1, le=10**6)
    unit: str = ""
    components: list[ComponentData] = Field([], max_length=50)


class CoverageData(Section):
    k: str | None = None
    p: str | None = None


class MonteCarlo(Section):
    trials: int = Field(1_000_000, ge=MIN_TRIALS, le=MAX_TRIALS)
    seed: int = Field(1, ge=0, lt=2**63)


class BudgetDocument(Section):
    model: str
    unit: str = ""
    inputs: dict[str, InputData] = Field(max_length=100)
    correlations: list[tuple[str, str, str]] = []
    coverage: CoverageData = CoverageData()
    rounding: Rounding = Rounding()
    monte_carlo: MonteCarlo | None = None


@dataclass(frozen=True)
class EvaluatedBudget:
    values: dict[str, Fraction]
    value: Fraction
    budget: Budget
    k: float
    p: float | None
    reported: Reported
    simulation: Simulation | None
    warnings: list[Text]

    @property
    def U(self) -> float:
        return self.k * self.budget.uc


def _figure(section: Section, key: str, least: int, *, inclusive: bool = True) -> float:
    with located(key):
        typed = getattr(section, key)
        if typed is None:
            raise refuse("缺少此项。", "This key is missing.")
        value = number(typed)
        if value < least or (value == least and not inclusive):
            sign = "≥" if inclusive else ">"
            raise refuse(
                "{typed} 应 {sign} {least}。",
                "{typed} must be {sign} {least}.",
                typed=quoted(typed),
                sign=sign,
                least=least,
            )
        return float(value)


def _component(data: ComponentData) -> Component:
    given = [key for key in ("standard", "expanded", "half_width") if getattr(data, key) is not None]
    if len(given) != 1:
        raise refuse(
            "standard、expanded、half_width 须填写且只填写一项。",
            "Give exactly one of standard, expanded and half_width.",
        )
    if data.k is not None and given != ["expanded"]:
        raise refuse("k 只用于扩展不确定度。", "k goes only with an expanded uncertainty.", at=("k",))
    size, title = _figure(data, given[0], 0), as_text(data.name)
    dof = math.inf if data.dof in (None, "inf", "∞") else _figure(data, "dof", 1)
    if given == ["half_width"]:
        if data.distribution not in DIVISORS:
            message = ("半宽度需要分布：{names}。", "A half-width needs a distribution: {names}.")
            raise refuse(*message, names=", ".join(DIVISORS), at=("distribution",))
        return Component(title, size / DIVISORS[data.distribution], data.distribution, dof, basis=f"±{data.half_width}")
    k = _figure(data, "k", 0, inclusive=False) if given == ["expanded"] else 1
    basis = f"U = {data.expanded}, k = {data.k}" if given == ["expanded"] else f"u = {data.standard}"
    return Component(title, size / k, data.distribution or "normal", dof, basis=basis)


def _input(name: str, data: InputData) -> tuple[Fraction, Input]:
    if not re.fullmatch(NAME, name) or name in RESERVED:
        raise refuse("{name} 不能用作输入量的名称。", "{name} cannot be the name of an input.", name=quoted(name))
    if (data.value is None) == (data.readings is None):
        raise refuse("value 和 readings 须填写且只填写一项。", "Give either a value or readings.")
    components = []
    if data.readings is None:
        if data.averaged:
            raise refuse("averaged 只用于 readings。", "averaged goes only with readings.", at=("averaged",))
        with located("value"):
            value = bare_reading(data.value or "")
    else:
        readings = []
        for index, typed in enumerate(data.readings):
            with located("readings", index):
                readings.append(bare_reading(typed))
        if (n := len(readings)) < 2:
            raise refuse("至少需要 2 个读数。", "At least 2 readings are needed.", at=("readings",))
        value, s, m = sum(readings, Fraction(0)) / n, deviation(readings), data.averaged or n
        basis = f"s = {brief(s, 3)}, n = {n}, m = {m}"
        components.append(Component(Text("测量重复性", "Repeatability"), s / math.sqrt(m), "normal", n - 1, "A", basis))
    for index, component in enumerate(data.components):
        with located("components", index):
            components.append(_component(component))
    return value, Input((name,), data.unit, tuple(components))


def _correlations(document: BudgetDocument) -> dict[tuple[int, int], float]:
    names, found = list(document.inputs), dict[tuple[int, int], float]()
    for index, (a, b, typed) in enumerate(document.correlations):
        with located(index):
            require_known(a, names)
            require_known(b, names)
            first, second = sorted((names.index(a), names.index(b)))
            r = float(number(typed))
            if a == b or found.setdefault((first, second), r) != r:
                raise refuse(
                    "{a} 与 {b} 是同一个量，或已有不同的相关系数。",
                    "{a} and {b} are one input, or already have another correlation.",
                    a=a,
                    b=b,
                )
            if abs(r) > 1:
                raise refuse(
                    "相关系数 {r} 不可能：应在 −1 到 1 之间。",
                    "The correlation {r} is impossible: it must be from −1 to 1.",
                    r=quoted(typed),
                )
    correlation_root(found)
    return found


def _coverage(coverage: CoverageData, budget: Budget) -> tuple[float, float | None]:
    if coverage.p is None:
        return (2 if coverage.k is None else _figure(coverage, "k", 0, inclusive=False)), None
    if coverage.k is not None:
        raise refuse("k 和 p 只能填写一项。", "Give k or p, not both.")
    if (p := _figure(coverage, "p", 0, inclusive=False)) >= 1:
        raise refuse(
            "包含概率 {p} 应小于 1，如 0.95。",
            "The probability {p} must be below 1, such as 0.95.",
            p=quoted(coverage.p),
            at=("p",),
        )
    return budget.coverage_factor(p), p


def cautions(budget: Budget, simulation: Simulation | None) -> list[Text]:
    found = []
    uncertain = [(s, c) for s, c in zip(budget.inputs, budget.sensitivities, strict=True) if s.u]
    if not uncertain:
        found.append(
            Text("没有任何输入量带有不确定度，U = 0 没有意义。", "No input has an uncertainty, so U = 0 means nothing.")
        )
    elif not any(c for _, c in uncertain):
        found.append(Text(
            "所有灵敏系数均为零，线性结果不可信，请用蒙特卡洛法。",
            "All sensitivities are zero, so the linear result cannot be trusted. Use Monte Carlo.",
        ))  # fmt: skip
    elif flat := [s.names[0] for s, c in uncertain if not c and len(s.names) == 1 and not simulation]:
        found.append(say(
            "{names} 的灵敏系数为零，线性结果不含其高阶影响。",
            "The sensitivity to {names} is zero; the linear result leaves out any higher-order effect.",
            names=join(flat),
        ))  # fmt: skip
    if budget.uc and budget.dof is None:
        found.append(Text(
            "相关的输入量具有有限自由度，韦尔奇-萨特思韦特公式不适用，有效自由度不可信；按概率求 k 时取各分量中最小的自由度。",
            "Correlated inputs have finite degrees of freedom, so Welch-Satterthwaite does not apply and the effective "
            "degrees of freedom cannot be trusted. A k from a probability uses the fewest of any component.",
        ))  # fmt: skip
    return found + (_simulation_cautions(budget, simulation) if simulation else [])


def _simulation_cautions(budget: Budget, simulation: Simulation) -> list[Text]:
    found = []
    if not simulation.agrees:
        found.append(Text(
            "蒙特卡洛法与线性结果不一致（JCGM 101 第 8 章），线性包含区间不可信，应以模拟的区间为准。",
            "Monte Carlo disagrees with the linear result (JCGM 101, clause 8), so the linear interval cannot be "
            "trusted. Use the simulated one.",
        ))  # fmt: skip
    if not simulation.decisive:
        found.append(
            Text(
                "差异接近数值容差，增加试验次数可能改变结论。",
                "The gap is near the tolerance; more trials could change the verdict.",
            )
        )
    joint = {index for pair, r in budget.correlations.items() if r for index in pair}
    if any(c.distribution != "normal" or math.isfinite(c.dof) for i in joint for c in budget.inputs[i].counted):
        found.append(Text("相关的输入量按联合正态分布模拟。", "Correlated inputs were simulated as jointly normal."))
    if any(
        c.distribution == "normal" and c.dof <= 2
        for i, s in enumerate(budget.inputs)
        if i not in joint
        for c in s.counted
    ):
        found.append(Text(
            "自由度不大于 2 的 t 分布没有有限方差，模拟的 u 不稳定，只有区间可用。",
            "A t distribution with 2 or fewer degrees of freedom has no finite variance: use the intervals, not the simulated u.",
        ))  # fmt: skip
    return found


def evaluate(document: BudgetDocument) -> EvaluatedBudget:
    values, inputs = {}, []
    for name, data in document.inputs.items():
        with located("inputs", name):
            values[name], source = _input(name, data)
            inputs.append(source)
    with located("correlations"):
        correlations = _correlations(document)
    floats = {name: float(value) for name, value in values.items()}

    def model(errors: Sequence[Any], numbers: Numbers) -> Mapping[str, Any]:
        return {
            "y": parsed.evaluate(
                {name: x + error for (name, x), error in zip(floats.items(), errors, strict=True)}, numbers
            )
        }

    with located("model"):
        parsed = formula(document.model)
        for name in sorted(parsed.names):
            require_known(name, values)
        value = parsed.evaluate(values, EXACT)
        budget = propagate(model, inputs, correlations)["y"]
    with located("coverage"):
        k, p = _coverage(document.coverage, budget)
    simulation, rounding = None, document.rounding
    if settings := document.monte_carlo:
        with located("monte_carlo"):
            if settings.trials * (len(budget.lines) + len(document.model) // 10) > MAX_DRAWS:
                raise refuse(
                    "对这么大的模型，试验次数过多。", "That is too many trials for a model this large.", at=("trials",)
                )
            simulation = simulate(
                model,
                "y",
                float(value),
                budget,
                trials=settings.trials,
                seed=settings.seed,
                p=p or 0.95,
                digits=min(rounding.digits, 2),
            )
    warnings = cautions(budget, simulation)
    if unused := [name for name in values if name not in parsed.names]:
        warnings.append(say("模型未用到 {names}。", "The model does not use {names}.", names=join(unused)))
    return EvaluatedBudget(
        values, value, budget, k, p, report(value, k * budget.uc, rounding.digits, rounding.mode), simulation, warnings
    )


def as_json(evaluation: EvaluatedBudget) -> dict[str, Any]:
    output = {
        "value": float(evaluation.value),
        "uc": evaluation.budget.uc,
        "dof": finite(evaluation.budget.dof),
        "k": evaluation.k,
        "p": evaluation.p,
        "U": evaluation.U,
        "reported": asdict(evaluation.reported),
        "budget": budget_lines(evaluation.budget),
        "warnings": [str(warning) for warning in evaluation.warnings],
    }
    if evaluation.simulation:
        output["monte_carlo"] = {
            k: v for k, v in asdict(evaluation.simulation).items() if not k.startswith("histogram")
        }
    return output
