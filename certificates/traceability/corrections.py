"""A correction is calculated from the register as it is today, which may not be what its original used."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from certificates.traceability.reliance import Reliance, entry_behind, standards_used
from common.errors import Place
from common.rules import rule
from common.text import Text
from equipment.models import Standard
from procedures.engine.calculation.figures import Calculation, Problem, breach
from records.checking.findings import Assessment
from records.models import Record
from records.report import build, fingerprint

STATEMENT_CHANGED = rule("statement-changed-since-the-original", "notice", __name__)

_STATED_OTHERWISE = Text(
    "{name} 的准确度指标在原证书上是 {then}，现为 {now}，U 按现在的计算。请确认它适用于校准当天。",
    "The original gives {name} as {then}. It is now {now}, and U follows that. Make sure that it held on "
    "the calibration date.",
)


def _allowances(calculation: Calculation) -> list[Fraction]:
    """The size of each standard's statement at each point, however the statement is worded."""
    sizes = []
    for item in calculation.items.values():
        for row in item.rows:
            sizes += [service.size for service in row.services]
    return sizes


def _has_new_certificate(original: Record, standard: Standard, day: date) -> bool:
    return entry_behind(original, standard, day) != standard.certificate_on(day)


def mends_anything(assessment: Assessment, reliance: Reliance) -> bool:
    """Whether it has another standard, statement or figure than the certificate that it corrects."""
    original = assessment.record.replaces
    if original is None or reliance.through not in standards_used(original):
        return True
    if not reliance.is_direct and _has_new_certificate(original, reliance.through, assessment.day):
        return True  # The mending was done higher up the chain.
    then = Assessment(original).calculation
    now = assessment.calculation
    if _allowances(then) != _allowances(now):
        return True
    return fingerprint.reported_figures(then) != fingerprint.reported_figures(now)


def problems(assessment: Assessment, places: dict[Standard, Place]) -> Iterator[Problem]:
    original = assessment.record.replaces
    if original is None:
        return
    on_original = {standard.number: standard for standard in original.certificate.facts.sheet.standards}
    place_of = {standard.number: place for standard, place in places.items()}
    for now in build.standards_of(assessment):
        then = on_original.get(now.number)
        if then and then.range == now.range and then.accuracy != now.accuracy:
            message = _STATED_OTHERWISE.format(
                name=f"{now.name} {now.number}",
                then="; ".join(then.accuracy),
                now="; ".join(now.accuracy),
            )
            yield breach(STATEMENT_CHANGED, place_of[now.number], message)
