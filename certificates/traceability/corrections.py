"""A correction is calculated from the register as it is today, which may not be what its original used."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from certificates.traceability.reliance import Reliance, entry_behind, standards_used
from common.errors import Place
from common.rules import rule
from common.text import say
from equipment.models import Standard
from procedures.engine.calculation.figures import Calculation, Problem, breach
from records.checking.findings import Assessment
from records.models import Record
from records.report import build, fingerprint, sheet

STATEMENT_CHANGED = rule("statement-changed-since-the-original", "notice", __name__)


def _original(assessment: Assessment) -> sheet.Sheet | None:
    replaces = assessment.record.replaces
    return replaces.certificate.facts.sheet if replaces else None


def _allowances(calculation: Calculation) -> list[Fraction]:
    """The size of each standard's statement at each point, however the statement is worded."""
    rows = (row for item in calculation.items.values() for row in item.rows)
    return [service.size for row in rows for service in row.services]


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
    return _allowances(then) != _allowances(now) or fingerprint.reported_figures(then) != fingerprint.reported_figures(
        now
    )


def problems(assessment: Assessment, places: dict[Standard, Place]) -> Iterator[Problem]:
    original = _original(assessment)
    if original is None:
        return
    printed = {one.number: one for one in original.standards}
    place_of = {standard.number: place for standard, place in places.items()}
    for now in build.standards_of(assessment):
        then = printed.get(now.number)
        if then and then.range == now.range and then.accuracy != now.accuracy:
            message = say(
                "{name} 的准确度指标在原证书上是 {then}，现为 {now}，U 按现在的计算。请确认它适用于校准当天。",
                "The original gives {name} as {then}. It is now {now}, and U follows that. Make sure that it held on "
                "the calibration date.",
                name=f"{now.name} {now.number}",
                then="; ".join(then.accuracy),
                now="; ".join(now.accuracy),
            )
            yield breach(STATEMENT_CHANGED, place_of[now.number], message)
