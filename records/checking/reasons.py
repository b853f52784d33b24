"""A deviation's written reason belongs to the one cause that it was written for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from common.rules import rule
from procedures.engine.calculation.figures import Problem
from procedures.engine.schema import STAGES
from records.models import Record

ONE_REASON_ONE_CAUSE = rule("one-reason-one-cause", "safeguard", __name__)

# A reason's cell in the heading is named by this and the deviation's topic.
CELL_PREFIX = "deviation."

_QUOTED_WORDS = r"“[^”]*”"
_FIGURE_OR_NAME = r"[-+.0-9A-Za-z]+"
_STAGE = "|".join(stage.zh for stage in STAGES.values())
_PARTICULARS = re.compile(f"{_QUOTED_WORDS}|{_FIGURE_OR_NAME}|{_STAGE}")
# Whatever is not ASCII in the English wording was typed by someone, as the name of a channel is.
_TYPED = re.compile(r"[^\x00-\x7f]+")


def cause_of(deviation: Problem) -> str:
    """The figures, stages, names and quoted words in its message, which outlast a change of wording."""
    particulars = _PARTICULARS.findall(deviation.message.zh)
    typed_words = _TYPED.findall(deviation.message.en)
    return " ".join(particulars + typed_words)


def is_for_present_cause(record: Record, deviation: Problem) -> bool:
    """A reason that was sent ahead of its cause is tied to it at submission."""
    if deviation.topic not in record.reason_causes:
        return True
    return record.reason_causes[deviation.topic] == cause_of(deviation)


def tie_to_causes(record: Record, topics: Collection[str], deviations: Iterable[Problem]) -> None:
    """Ties the reasons of these topics to the causes that they have now."""
    causes = {topic: cause for topic, cause in record.reason_causes.items() if topic not in topics}
    for deviation in deviations:
        if deviation.topic in topics:
            causes[deviation.topic] = cause_of(deviation)
    record.reason_causes = causes
    record.save(update_fields=["reason_causes"])


def inherit_causes(correction: Record, original: Record, deviations: Iterable[Problem]) -> None:
    """A correction starts with the original's reasons, for the original's causes."""
    if original.reason_causes:
        correction.reason_causes = original.reason_causes
    else:
        correction.reason_causes = {deviation.topic: cause_of(deviation) for deviation in deviations}
    correction.save(update_fields=["reason_causes"])
