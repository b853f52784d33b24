"""Each benchmark compares things within one run, and yields its figures. docs/performance.md has the methods."""

from __future__ import annotations

import gc
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

# With this many rounds, a stray garbage collection no longer moves the median.
MANY_ROUNDS = 20


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        is_high_enough = self.at_least is None or self.value >= self.at_least
        is_low_enough = self.at_most is None or self.value <= self.at_most
        return is_high_enough and is_low_enough

    def __str__(self) -> str:
        verdict = "ok  " if self.holds else "MISS"
        target = ""
        if self.at_least is not None:
            target = f" (target ≥ {self.at_least})"
        elif self.at_most is not None:
            target = f" (target ≤ {self.at_most})"
        return f"{verdict} {self.what}: {self.value:.3g}{target}  {self.detail}"


def timings(*jobs: Callable[[], object], rounds: int, tidy: bool = False) -> list[list[float]]:
    """Seconds for each job, after one warm-up. They take turns, so that a busy spell slows all alike."""
    seconds_by_job: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, seconds in zip(jobs, seconds_by_job, strict=True):
            if tidy:
                gc.collect()
            start = time.perf_counter()
            job()
            seconds.append(time.perf_counter() - start)
    return [seconds[1:] for seconds in seconds_by_job]


def medians(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Of a few long runs, each is spared the garbage of the one before."""
    seconds_by_job = timings(*jobs, rounds=rounds, tidy=rounds < MANY_ROUNDS)
    return [statistics.median(seconds) for seconds in seconds_by_job]


def p95(seconds: list[float]) -> float:
    twentieths = statistics.quantiles(seconds, n=20)
    return twentieths[-1]
