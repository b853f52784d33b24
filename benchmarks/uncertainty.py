"""The short-circuit current model, against suncal (GPL, used here only) and plain NumPy."""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Iterator

import numpy as np
import suncal

from benchmarks import Figure, medians
from procedures.engine import loader
from procedures.engine.calculation.record import calculate
from procedures.engine.worked_examples import document_of
from procedures.metrology.monte_carlo import simulate

ROWS, TRIALS = 100, 1_000_000


def run() -> Iterator[Figure]:
    procedure = loader.built_in("battery-short-circuit")
    example = document_of(procedure, procedure.examples[0])
    data, counter = example.items["current"], itertools.count()
    s = statistics.stdev(map(float, data.repeatability[0].readings))

    def ours() -> None:
        """From typed text, never the same twice, to both results' reported figures, with every check."""
        rows = [data.rows[0].model_copy(update={"voltage": f"25.{next(counter):04d}"}) for _ in range(ROWS)]
        calculate(procedure, example.model_copy(update={"items": {"current": data.model_copy(update={"rows": rows})}}))

    def model() -> suncal.Model:
        made = suncal.Model("y = Ix - Vs / R")
        made.var("Ix").measure(1006.2).typeb(dist="t", std=s * math.sqrt(9 / 7), df=9)
        made.var("Vs").measure(25.1351).typeb(dist="uniform", a=25.1351 * 0.000034)
        made.var("R").measure(0.025).typeb(dist="uniform", a=0.025 * 0.0001)
        return made

    peer = model()
    mine, theirs = medians(ours, peer.calculate_gum, rounds=15)
    yield Figure(
        "a row's budget, suncal / ours",
        theirs / mine * ROWS,
        f"{theirs * 1000:.1f} ms / {mine / ROWS * 1000:.3f} ms",
        at_least=20,
    )

    row = calculate(procedure, example).items["current"].rows[0]

    def plain() -> tuple[float, ...]:
        """The same distributions and the same outputs: mean, u, and both intervals."""
        rng = np.random.default_rng(1)
        volts, ohms = (
            25.1351 * rng.uniform(1 - 0.000034, 1 + 0.000034, TRIALS),
            0.025 * rng.uniform(0.9999, 1.0001, TRIALS),
        )
        y = np.sort(1006.2 + s * rng.standard_t(9, TRIALS) - volts / ohms)
        return y.mean(), y.std(ddof=1), y[25_000], y[975_000], y[np.argmin(y[950_000:] - y[:50_000])]

    def simulated() -> float:
        return simulate(row.model, "error", 0.796, row.results["error"].budget, trials=TRIALS, seed=1).u

    def peers() -> float:
        result = peer.monte_carlo(samples=TRIALS)
        result.expand("y", conf=0.95), result.expand("y", conf=0.95, shortest=True)
        return float(result.uncertainty["y"])

    assert math.isclose(simulated(), plain()[1], rel_tol=0.01) and math.isclose(simulated(), peers(), rel_tol=0.01)
    mine, numpy, theirs = medians(simulated, plain, peers, rounds=9)
    yield Figure(
        "10⁶ trials, suncal / ours", theirs / mine, f"{theirs * 1000:.0f} ms / {mine * 1000:.0f} ms", at_least=1
    )
    yield Figure("10⁶ trials, ours / NumPy", mine / numpy, f"{mine * 1000:.0f} ms / {numpy * 1000:.0f} ms", at_most=1.3)
