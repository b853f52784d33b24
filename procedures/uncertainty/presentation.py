"""A budget as its table and charts, the same for a record's row and for a worksheet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from common.text import Text
from common.web.charts import Chart, chart
from procedures.metrology.budget import DISTRIBUTIONS, Budget, BudgetLine
from procedures.metrology.monte_carlo import Simulation
from procedures.metrology.rounding import plain, significant, to_place
from procedures.models import SimulationRun
from procedures.uncertainty import simulations
from procedures.uncertainty.budgets import cautions


@dataclass(frozen=True)
class ShownLine:
    line: BudgetLine
    symbols: list[str]
    distribution: Text
    share: str  # of the variance, in percent
    bar: str  # against the largest contribution, in percent


@dataclass(frozen=True)
class ShownBudget:
    budget: Budget
    lines: list[ShownLine]
    unit: str
    run: SimulationRun | None
    simulation: Simulation | None
    cautions: list[Text]

    @property
    def has_uncounted(self) -> bool:
        return not all(one.line.component.counted for one in self.lines)

    @property
    def refusal(self) -> Text | None:
        return Text(**self.run.refusal) if self.run and self.run.refusal else None

    @property
    def simulated(self) -> dict[str, str]:
        """Estimates and interval ends to the third digit of u, however large the value."""
        if not (run := self.simulation):
            return {}
        place = significant(run.u or 1, 3).adjusted() - 2

        def shown(*values: float) -> str:
            return ", ".join(plain(to_place(Fraction(value), place)) for value in values)

        return {
            "mean": shown(run.mean),
            "symmetric": shown(*run.symmetric),
            "shortest": shown(*run.shortest),
            "linear": shown(*run.linear),
        }

    @property
    def density(self) -> Chart | None:
        run = self.simulation
        if not run or not run.u:
            return None
        (low, high), count = run.histogram_span, len(run.histogram)
        steps = [
            (low + (high - low) * (i + side) / count, 100 * n / run.trials)
            for i, n in enumerate(run.histogram)
            for side in (0, 1)
        ]
        uprights = [(end, True) for end in run.symmetric] + [(end, False) for end in run.linear]
        title = Text(
            "试验占比 (%)；实线为模拟区间，虚线为线性区间", "Share of trials (%); solid lines simulated, dashed linear"
        )
        return chart(title, self.unit, lines=[steps], uprights=uprights)


def show(budget: Budget, unit: str, symbols: Mapping[str, str], request: str | None) -> ShownBudget:
    counted = [line.contribution for line in budget.lines if line.component.counted]
    total, largest = math.hypot(*counted) or 1, max(counted, default=0) or 1
    lines = [
        ShownLine(
            line,
            [symbols.get(name, name) for name in line.input.names],
            DISTRIBUTIONS[line.component.distribution],
            f"{100 * (line.contribution / total) ** 2:.1f}",
            f"{100 * line.contribution / largest:.1f}",
        )
        for line in budget.lines
    ]
    run = simulations.run_of(request) if request else None
    simulation = simulations.simulation_of(run)
    return ShownBudget(budget, lines, unit, run, simulation, cautions(budget, simulation))
