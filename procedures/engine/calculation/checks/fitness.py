"""Whether the standard chosen for a role is as accurate as the procedure requires."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from common.errors import Refusal
from common.rules import rule
from common.text import Text, join, say
from procedures.engine.calculation.figures import Problems, RowFigures, Service, breach
from procedures.metrology.rounding import brief
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.typed.spans import Span
from procedures.metrology.units import unit

COARSE_STANDARD = rule("coarse-standard", "deviation", __name__)


@dataclass(frozen=True)
class _Shortfall:
    service: Service
    allowed: Fraction

    @property
    def ratio(self) -> float:
        return float(self.service.size / self.allowed) if self.allowed else float("inf")

    def in_words(self) -> Text:
        service = self.service
        factor = unit(service.symbol).factor
        digits = 2
        while digits < 12 and brief(service.size / factor, digits) == brief(self.allowed / factor, digits):
            digits += 1
        return say(
            "{name}为 ±{size} {unit}，允许 ±{allowed} {unit}",
            "{name}gives ±{size} {unit} where ±{allowed} {unit} is allowed",
            name=f"{service.standard.name} " if service.standard.name else Text("实际", "it "),
            size=brief(service.size / factor, digits),
            allowed=brief(self.allowed / factor, digits),
            unit=service.symbol,
        )


def _instrument_range(service: Service) -> tuple[Fraction, Fraction] | None:
    """The ends of the instrument's range, as the quantity that the standard measures."""
    item = service.item
    row = service.row
    if "range" not in row.values:
        return None
    low = row.value("range_min") if "range_min" in row.values else Fraction(0)
    high = row.value("range")
    dimension = unit(item.unit_of("range")).dimension
    if dimension == service.point.value.dimension:
        return low, high
    at = row.value(item.point_name) if item.point_name in row.values else 0
    if at and dimension == unit(item.unit_of(item.point_name)).dimension:
        ratio = abs(service.point.value.value / at)
        return low * ratio, high * ratio
    return None


def _allowed(service: Service, largest: Fraction) -> Fraction:
    """A required %FS is of the instrument's range, or else of the largest value measured.

    The standard's own range counts only where that is stricter, so a wide range buys no allowance.
    """
    required = statement(service.role.required)
    value = service.point.value
    low, high = _instrument_range(service) or (Fraction(0), largest)
    extent = Span(low, high, value.dimension, value.unit)
    top = extent.largest
    applies_to_standard = service.extent is not None or not required.needs("range")
    if not top:
        return required.size(service.point) if applies_to_standard else service.size
    allowed = required.size(replace(service.point, full_scale=extent.quantity(top), extent=extent))
    if applies_to_standard:
        with suppress(Refusal):
            return min(allowed, required.size(service.point))
    return allowed


def _shortfalls(services: Sequence[Service], problems: Problems) -> list[_Shortfall]:
    """Each standard's worst."""
    largest = max(abs(service.point.value.value) for service in services)
    worst: dict[str, _Shortfall] = {}
    for service in services:
        with problems.catching(*service.row.place, "standards", service.term.role):
            found = _Shortfall(service, _allowed(service, largest))
            known = worst.get(service.standard.name)
            if service.size > found.allowed and (known is None or found.ratio >= known.ratio):
                worst[service.standard.name] = found
    return [worst[name] for name in sorted(worst)]


def check_accuracy(key: str, rows: Sequence[RowFigures], problems: Problems) -> None:
    by_term: dict[int, list[Service]] = {}
    for row in rows:
        for service in row.services:
            if service.role.required:
                by_term.setdefault(id(service.term), []).append(service)
    for services in by_term.values():
        if not (shortfalls := _shortfalls(services, problems)):
            continue
        worst = max(shortfalls, key=lambda one: one.ratio)
        service = worst.service
        message = say(
            "{item}：{role}的误差限不满足规范要求的 {required}（{found}）。",
            "{item}: the {role} is coarser than the required {required} ({found}).",
            item=service.item.title,
            role=service.role.title,
            required=service.role.required,
            found=join((one.in_words() for one in shortfalls), "；", "; "),
        )
        topic = f"coarse.{key}.{service.term.role}"
        problems.append(breach(COARSE_STANDARD, service.row.place, message, topic, worst.ratio))
