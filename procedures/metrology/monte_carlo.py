"""Propagation of distributions (JCGM 101), and its check of the linear result (clause 8)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from common.errors import refuse
from procedures.metrology.budget import DIVISORS, Budget, Component, Correlations, Input, Model
from procedures.metrology.formulas.arithmetic import arrays
from procedures.metrology.rounding import significant

MIN_TRIALS = 1_000
MAX_TRIALS = 10_000_000
_BATCH = 32_768  # Small enough to stay in the processor's cache.

Samples = NDArray[np.float64]


@dataclass(frozen=True)
class Simulation:
    trials: int
    seed: int
    p: float
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    linear: tuple[float, float]
    tolerance: float
    agrees: bool
    # False where more trials could change the answer.
    decisive: bool
    histogram: tuple[int, ...]
    histogram_span: tuple[float, float]


def correlation_root(correlations: Correlations) -> tuple[list[int], Samples]:
    """The correlated inputs, and a matrix that gives independent normals their correlations."""
    involved = sorted({index for pair, r in correlations.items() if r for index in pair})
    matrix = np.eye(len(involved))
    for (i, j), r in correlations.items():
        if r:
            matrix[involved.index(i), involved.index(j)] = matrix[involved.index(j), involved.index(i)] = r
    values, vectors = np.linalg.eigh(matrix)
    if len(values) and values.min() < -1e-10:
        raise refuse(
            "这些相关系数不可能同时成立（相关矩阵不是半正定的）。",
            "These correlations are impossible together: their matrix is not positive semi-definite.",
        )
    return involved, vectors * np.sqrt(values.clip(min=0))


def _draw(component: Component, rng: np.random.Generator, size: int) -> Samples:
    if component.distribution == "normal":
        if math.isfinite(component.dof):  # JCGM 101, 6.4.9
            return component.u * rng.standard_t(component.dof, size)
        return rng.normal(0, component.u, size)
    limit = component.u * DIVISORS[component.distribution]
    if component.distribution == "rectangular":
        return rng.uniform(-limit, limit, size)
    if component.distribution == "triangular":
        return limit * (rng.random(size) - rng.random(size))
    return limit * np.cos(rng.uniform(0, np.pi, size))


def _errors(source: Input, rng: np.random.Generator, size: int) -> Samples | np.float64:
    draws = [_draw(component, rng, size) for component in source.counted if component.u]
    return sum(draws[1:], draws[0]) if draws else np.float64(0)


def _run(
    model: Model, output: str, inputs: Sequence[Input], correlations: Correlations, trials: int, seed: int
) -> Samples:
    rng = np.random.default_rng(seed)
    involved, root = correlation_root(correlations)
    results = np.empty(trials)
    with np.errstate(all="ignore"):
        for start in range(0, trials, _BATCH):
            size = min(_BATCH, trials - start)
            # Correlated inputs are jointly normal (JCGM 101, 6.4.8).
            joint = dict(zip(involved, root @ rng.standard_normal((len(involved), size)), strict=True))
            errors = [s.u * joint[i] if i in joint else _errors(s, rng, size) for i, s in enumerate(inputs)]
            results[start : start + size] = model(errors, arrays())[output]
    results.sort()
    if not (abs(results[0]) < 1e150 and abs(results[-1]) < 1e150):
        raise refuse(
            "{trials} 次试验中有 {n} 次测量模型无定义：某个输入量的分布超出了模型的定义域。",
            "The model is undefined in {n} of {trials} trials: an input's distribution leaves its domain.",
            n=int(np.count_nonzero(~(np.abs(results) < 1e150))),
            trials=trials,
        )
    return results


def simulate(
    model: Model, output: str, value: float, budget: Budget, *, trials: int, seed: int, p: float = 0.95, digits: int = 2
) -> Simulation:
    inside = int(p * trials + 0.5)
    if trials - inside < 10 or inside < 10:
        raise refuse(
            "{trials} 次试验不足以确定 p = {p} 的区间。", "{trials} trials are too few for p = {p}.", trials=trials, p=p
        )
    results = _run(model, output, budget.inputs, budget.correlations, trials, seed)
    first = (trials - inside + 1) // 2 - 1
    symmetric = (float(results[first]), float(results[first + inside]))
    narrowest = int(np.argmin(results[inside:] - results[: trials - inside]))
    expanded = budget.coverage_factor(p) * budget.uc
    linear = (value - expanded, value + expanded)
    mean = float(results.mean())
    centred = results - mean
    u = math.sqrt(float(np.einsum("i,i->", centred, centred)) / (trials - 1))

    tolerance = 0.5 * 10.0 ** (significant(budget.uc or u, digits).adjusted() - digits + 1) if u else 0.0
    gap = max(abs(a - b) for a, b in zip(linear, symmetric, strict=True))
    # An end of the interval is uncertain by about the square root of its rank.
    spread = min(2 * math.isqrt(first), first)
    noise = max(float(results[end + spread] - results[end - spread]) / 2 for end in (first, first + inside))
    edges = np.linspace(results[trials // 2000], results[-1 - trials // 2000], 61)
    return Simulation(
        trials=trials,
        seed=seed,
        p=p,
        mean=mean,
        u=u,
        symmetric=symmetric,
        shortest=(float(results[narrowest]), float(results[narrowest + inside])),
        linear=linear,
        tolerance=tolerance,
        agrees=gap <= tolerance or bool(results[0] == results[-1]),
        decisive=abs(gap - tolerance) >= noise,
        histogram=tuple(np.diff(np.searchsorted(results, edges)).tolist()),
        histogram_span=(float(edges[0]), float(edges[-1])),
    )
