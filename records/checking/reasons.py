"""A deviation's written reason belongs to the one cause that it was written for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from common.rules import rule
from procedures.engine.calculation.figures import Problem
from procedures.engine.schema import STAGES
from records.models import Record

ONE_REASON_ONE_CAUSE = rule("one-reason-one-cause", "safeguard", __name__)

CELL = "deviation."

_FIGURES = re.compile("|".join([r"“[^”]*”", r"[-+.0-9A-Za-z]+", *(stage.zh for stage in STAGES.values())]))
# Whatever is not ASCII in the English wording was typed by someone, as the name of a channel is.
_TYPED = re.compile(r"[^\x00-\x7f]+")


def cause_of(deviation: Problem) -> str:
    """The figures, stages, names and quoted words in its message, which outlast a change of wording."""
    return " ".join([*_FIGURES.findall(deviation.message.zh), *_TYPED.findall(deviation.message.en)])


def answers(record: Record, deviation: Problem) -> bool:
    """A reason that was sent ahead of its cause is tied to it at submission."""
    cause = cause_of(deviation)
    return record.reason_causes.get(deviation.topic, cause) == cause


def tie(record: Record, topics: Collection[str], deviations: Iterable[Problem]) -> None:
    """Ties the reasons of these topics to the causes that they have now."""
    kept = {topic: cause for topic, cause in record.reason_causes.items() if topic not in topics}
    record.reason_causes = kept | {one.topic: cause_of(one) for one in deviations if one.topic in topics}
    record.save(update_fields=["reason_causes"])


def inherit(correction: Record, original: Record, deviations: Iterable[Problem]) -> None:
    """A correction starts with the original's reasons, for the original's causes."""
    correction.reason_causes = original.reason_causes or {one.topic: cause_of(one) for one in deviations}
    correction.save(update_fields=["reason_causes"])
