"""The short-circuit current model, against suncal (GPL, used here only) and plain NumPy."""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import suncal

from benchmarks import Figure, medians
from procedures.engine import loader
from procedures.engine.calculation.record import calculate
from procedures.engine.worked_examples import document_of
from procedures.metrology.monte_carlo import simulate

ROWS = 100
TRIALS = 1_000_000
TRIALS_COVERED = 950_000  # by a 95 % interval
TRIALS_LEFT_OUT = TRIALS - TRIALS_COVERED

# The procedure's first worked example: error = indicated - voltage / resistance. The limits are relative.
INDICATED = 1006.2
VOLTAGE = 25.1351
VOLTAGE_LIMIT = 0.000034
RESISTANCE = 0.025
RESISTANCE_LIMIT = 0.0001
ERROR = 0.796
DEGREES_OF_FREEDOM = 9


class NumpyOutputs(NamedTuple):
    mean: float
    u: float
    symmetric_low: float
    symmetric_high: float
    shortest_low: float


def _suncal_model(s: float) -> suncal.Model:
    # suncal takes the standard deviation of a t distribution, not its scale.
    t_deviation = s * math.sqrt(DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM - 2))
    model = suncal.Model("y = Ix - Vs / R")
    model.var("Ix").measure(INDICATED).typeb(dist="t", std=t_deviation, df=DEGREES_OF_FREEDOM)
    model.var("Vs").measure(VOLTAGE).typeb(dist="uniform", a=VOLTAGE * VOLTAGE_LIMIT)
    model.var("R").measure(RESISTANCE).typeb(dist="uniform", a=RESISTANCE * RESISTANCE_LIMIT)
    return model


def _simulate_in_numpy(s: float) -> NumpyOutputs:
    """The same distributions and the same outputs as ours."""
    rng = np.random.default_rng(1)
    volts = VOLTAGE * rng.uniform(1 - VOLTAGE_LIMIT, 1 + VOLTAGE_LIMIT, TRIALS)
    ohms = RESISTANCE * rng.uniform(1 - RESISTANCE_LIMIT, 1 + RESISTANCE_LIMIT, TRIALS)
    errors = np.sort(INDICATED + s * rng.standard_t(DEGREES_OF_FREEDOM, TRIALS) - volts / ohms)
    tail = TRIALS_LEFT_OUT // 2
    return NumpyOutputs(
        mean=errors.mean(),
        u=errors.std(ddof=1),
        symmetric_low=errors[tail],
        symmetric_high=errors[TRIALS - tail],
        shortest_low=errors[np.argmin(errors[TRIALS_COVERED:] - errors[:TRIALS_LEFT_OUT])],
    )


def run() -> Iterator[Figure]:
    procedure = loader.built_in("battery-short-circuit")
    example = document_of(procedure, procedure.examples[0])
    data = example.items["current"]
    s = statistics.stdev(float(reading) for reading in data.repeatability[0].readings)
    suncal_model = _suncal_model(s)
    counter = itertools.count()

    def calculate_rows() -> None:
        """From typed text, never the same twice, to both results' reported figures, with every check."""
        rows = [data.rows[0].model_copy(update={"voltage": f"25.{next(counter):04d}"}) for _ in range(ROWS)]
        items = {"current": data.model_copy(update={"rows": rows})}
        calculate(procedure, example.model_copy(update={"items": items}))

    ours, theirs = medians(calculate_rows, suncal_model.calculate_gum, rounds=15)
    detail = f"{theirs * 1000:.1f} ms / {ours / ROWS * 1000:.3f} ms"
    yield Figure("a row's budget, suncal / ours", theirs / ours * ROWS, detail, at_least=20)

    row = calculate(procedure, example).items["current"].rows[0]

    def u_by_us() -> float:
        return simulate(row.model, "error", ERROR, row.results["error"].budget, trials=TRIALS, seed=1).u

    def u_by_numpy() -> float:
        return _simulate_in_numpy(s).u

    def u_by_suncal() -> float:
        result = suncal_model.monte_carlo(samples=TRIALS)
        result.expand("y", conf=0.95)
        result.expand("y", conf=0.95, shortest=True)
        return float(result.uncertainty["y"])

    assert math.isclose(u_by_us(), u_by_numpy(), rel_tol=0.01)
    assert math.isclose(u_by_us(), u_by_suncal(), rel_tol=0.01)
    ours, numpy, theirs = medians(u_by_us, u_by_numpy, u_by_suncal, rounds=9)
    yield Figure(
        "10⁶ trials, suncal / ours", theirs / ours, f"{theirs * 1000:.0f} ms / {ours * 1000:.0f} ms", at_least=1
    )
    yield Figure("10⁶ trials, ours / NumPy", ours / numpy, f"{ours * 1000:.0f} ms / {numpy * 1000:.0f} ms", at_most=1.3)
