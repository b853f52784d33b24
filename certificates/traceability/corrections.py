"""A correction is calculated from the register as it is today, which may not be what its original used."""

from __future__ import annotations

from collections.abc import Iterator

from common.errors import Place
from common.rules import rule
from common.text import say
from equipment.models import Standard
from procedures.calculation.figures import Problem, breach
from records import compose, sheet
from records.assessment import Assessment

STATEMENT_CHANGED = rule("statement-changed-since-the-original", "notice", __name__)


def _original(assessment: Assessment) -> sheet.Sheet | None:
    replaces = assessment.record.replaces
    return replaces.certificate.facts.sheet if replaces else None


def mends_anything(assessment: Assessment) -> bool:
    """Whether its standards or its figures differ from those of the certificate that it corrects."""
    original = _original(assessment)
    if original is None or original.standards != compose.standards_of(assessment):
        return True
    assert assessment.record.replaces
    then = Assessment(assessment.record.replaces).calculation
    return compose.reported_figures(then) != compose.reported_figures(assessment.calculation)


def problems(assessment: Assessment, places: dict[Standard, Place]) -> Iterator[Problem]:
    original = _original(assessment)
    if original is None:
        return
    printed = {one.number: one for one in original.standards}
    place_of = {standard.number: place for standard, place in places.items()}
    for now in compose.standards_of(assessment):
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
