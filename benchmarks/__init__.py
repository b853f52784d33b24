"""Each benchmark compares things within one run, and yields its figures. docs/performance.md has the methods."""

from __future__ import annotations

import gc
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def __str__(self) -> str:
        target = (
            f"≥ {self.at_least}"
            if self.at_least is not None
            else f"≤ {self.at_most}"
            if self.at_most is not None
            else ""
        )
        return (
            f"{'ok  ' if self.holds else 'MISS'} {self.what}: {self.value:.3g}"
            + (f" (target {target})" if target else "")
            + f"  {self.detail}"
        )


def timings(*jobs: Callable[[], object], rounds: int, tidy: bool = False) -> list[list[float]]:
    """Seconds for each job, after one warm-up. They take turns, so that a busy spell slows all alike."""
    found: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, seconds in zip(jobs, found, strict=True):
            if tidy:
                gc.collect()
            start = time.perf_counter()
            job()
            seconds.append(time.perf_counter() - start)
    return [seconds[1:] for seconds in found]


def medians(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Of a few long runs, each is spared the garbage of the one before."""
    return [statistics.median(seconds) for seconds in timings(*jobs, rounds=rounds, tidy=rounds < 20)]


def p95(seconds: list[float]) -> float:
    return statistics.quantiles(seconds, n=20)[-1]
