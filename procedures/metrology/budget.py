"""The GUM's law of propagation (JCGM 100 clause 5 and annex G), with sensitivities from GTC."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from common.errors import Refusal, refuse
from common.text import Text
from procedures.metrology.formulas.arithmetic import Numbers, uncertain

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]
DIVISORS: dict[Distribution, float] = {
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}
DISTRIBUTIONS: dict[Distribution, Text] = {
    "normal": Text("正态", "Normal"),
    "rectangular": Text("均匀", "Rectangular"),
    "triangular": Text("三角", "Triangular"),
    "arcsine": Text("反正弦", "Arcsine"),
}

# A model takes one error per input, in the order of the inputs, and gives its outputs by name.
Model = Callable[[Sequence[Any], Numbers], Mapping[str, Any]]
Correlations = Mapping[tuple[int, int], float]

# GTC numbers its variables from one process-wide counter.
_gtc = threading.Lock()


@dataclass(frozen=True, slots=True)
class Component:
    title: Text
    u: float
    distribution: Distribution = "normal"
    dof: float = math.inf
    evaluation: Literal["A", "B"] = "B"
    basis: Text | str = ""  # how u was found, such as "±0.01%"
    counted: bool = True


@dataclass(frozen=True, slots=True)
class Input:
    """One error that acts on the named quantities together, such as a meter's on both of its readings."""

    names: tuple[str, ...]
    unit: str
    components: tuple[Component, ...]

    @property
    def counted(self) -> list[Component]:
        return [component for component in self.components if component.counted]

    @property
    def u(self) -> float:
        return math.hypot(*(component.u for component in self.components if component.counted))


@dataclass(frozen=True, slots=True)
class BudgetLine:
    input: Input
    component: Component
    sensitivity: float

    @property
    def contribution(self) -> float:
        return abs(self.sensitivity) * self.component.u


@dataclass(frozen=True, slots=True)
class Budget:
    inputs: Sequence[Input]
    sensitivities: Sequence[float]
    uc: float
    correlations: Correlations = field(default_factory=dict)

    @property
    def lines(self) -> list[BudgetLine]:
        pairs = zip(self.inputs, self.sensitivities, strict=True)
        return [BudgetLine(source, component, c) for source, c in pairs for component in source.components]

    def _correlated_dofs(self) -> list[float]:
        involved = {index for pair, r in self.correlations.items() if r for index in pair}
        return [c.dof for index in involved for c in self.inputs[index].counted if math.isfinite(c.dof)]

    @property
    def dof(self) -> float | None:
        """Welch-Satterthwaite; None where it is undefined, as it is for correlated inputs with finite dof."""
        return None if not self.uc or self._correlated_dofs() else self._welch_satterthwaite()

    def _welch_satterthwaite(self) -> float:
        counted = (line for line in self.lines if line.component.counted)
        total = sum((line.contribution / self.uc) ** 4 / line.component.dof for line in counted)
        return 1 / total if total else math.inf

    def coverage_factor(self, probability: float) -> float:
        dof = self.dof
        if dof is None:  # The fewest degrees of freedom of any term is the cautious choice.
            dof = min((c.dof for source in self.inputs for c in source.counted), default=math.inf)
        # The nudge keeps 8.999999999999998, which is 9, from truncating to 8.
        return student(probability, max(math.floor(dof * (1 + 1e-9)), 1) if dof < 1e12 else math.inf)


@lru_cache(maxsize=1024)
def student(probability: float, dof: float) -> float:
    from scipy.special import ndtri, stdtrit

    tail = (1 + probability) / 2
    return float(ndtri(tail) if math.isinf(dof) else stdtrit(dof, tail))


def deviation(readings: Sequence[Fraction]) -> float:
    """Bessel's experimental standard deviation."""
    mean = sum(readings) / len(readings)
    return math.sqrt(sum((reading - mean) ** 2 for reading in readings) / (len(readings) - 1))


def no_derivative() -> Refusal:
    return refuse("测量模型在该点不可导，或数值过大。", "The model has no finite derivative at these values.")


def propagate(model: Model, inputs: Sequence[Input], correlations: Correlations | None = None) -> dict[str, Budget]:
    """A budget for each output of the model."""
    arithmetic = uncertain()
    from GTC import ureal
    from GTC.lib import UncertainReal

    # Unit errors give the sensitivity of every input, also of one whose u is zero.
    with _gtc:
        errors = [ureal(0.0, 1.0) for _ in inputs]
    try:
        outputs = model(errors, arithmetic)
    except (Refusal, TypeError):
        raise no_derivative() from None
    sizes = [source.u for source in inputs]
    budgets = {}
    for name, output in outputs.items():
        if isinstance(output, UncertainReal):
            sensitivities = [float(output.sensitivity(error)) for error in errors]
        elif isinstance(output, int | float):
            sensitivities = [0.0] * len(inputs)
        else:  # A root of a negative number turns complex.
            raise no_derivative()
        terms = [c * u for c, u in zip(sensitivities, sizes, strict=True)]
        budgets[name] = Budget(inputs, sensitivities, _combine(terms, correlations or {}), correlations or {})
    return budgets


def _combine(terms: Sequence[float], correlations: Correlations) -> float:
    independent = math.hypot(*terms)
    if not independent < 1e150:
        raise no_derivative()
    if not correlations or not independent:
        return independent
    shares = [term / independent for term in terms]
    variance = 1 + 2 * math.fsum(r * shares[i] * shares[j] for (i, j), r in correlations.items())
    return independent * math.sqrt(variance) if variance > 1e-14 else 0.0
