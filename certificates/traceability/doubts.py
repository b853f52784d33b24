"""Work done while a standard was in doubt waits for a recorded decision."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from accounts.models import Lab
from certificates.models import Certificate, Recall
from certificates.traceability.recalls import decisions_of, standing
from certificates.traceability.reliance import Reliance, behind_certificate
from common.errors import Place
from common.rules import rule
from common.text import Text, say
from equipment.models import QUARANTINED, StatusChange
from equipment.status import last_known_good
from procedures.calculation.figures import Problem, breach
from records import history, standards
from records.models import Record

UNDER_RECALL = rule("work-under-recall", "stop", __name__)
BEFORE_QUARANTINE = rule("work-before-a-quarantine", "stop", __name__)

RECALLED = Text(
    "{name} 在 {since} 至 {until} 期间的工作正在追溯调查。须由核验员或管理员在该调查中判定本记录“结果不受影响”，否则请改用其他标准器重新校准。",
    "Work with {name} from {since} to {until} is under recall. A reviewer or manager must decide there that this "
    "record is unaffected; otherwise calibrate again with another standard.",
)
QUARANTINED_SINCE = Text(
    "{name} 自 {since} 起被隔离，而 {day} 之后没有通过的核查或校准。",
    "{name} was quarantined from {since}, with no passed check or calibration after {day}.",
)
HOW_TO_CLEAR = Text(
    "须由核验员或管理员发起追溯调查并判定本记录“结果不受影响”，或在解除隔离时确认此前的校准不受影响。",
    " A reviewer or manager must open a recall and decide that this record is unaffected, or confirm on lifting "
    "the quarantine that earlier work stands.",
)


def _name(reliance: Reliance) -> Text:
    if reliance.is_direct:
        return Text(str(reliance.standard), str(reliance.standard))
    return say(
        "{upper}（{lower} 的上级标准器）",
        "{upper}, on which {lower} rests,",
        upper=str(reliance.standard),
        lower=str(reliance.through),
    )


def _is_cleared_by(reliance: Reliance, recall: Recall) -> bool:
    """An in-house calibration that is found unaffected clears all that rests on it."""
    decisions = decisions_of(recall)
    return any(standing(record, decisions).is_cleared for record in reliance.records)


def _recalls_over(reliance: Reliance) -> list[Recall]:
    covering = reliance.standard.recalls.filter(since__lte=reliance.day, until__gte=reliance.day).order_by("pk")
    return [recall for recall in covering if recall.standard_certificate in (None, reliance.entry)]


def _uncleared_recalls(reliance: Reliance) -> list[Recall]:
    return [recall for recall in _recalls_over(reliance) if not _is_cleared_by(reliance, recall)]


def _began_unaware(record: Record, quarantine: StatusChange) -> bool:
    return quarantine.recorded_at is not None and history.opened_at(record) < quarantine.recorded_at


def _is_cleared(reliance: Reliance, quarantine: StatusChange) -> bool:
    # A return with no time of recording is older than the question, and counts as a yes.
    returns = reliance.standard.returns_after(quarantine)
    if any(back.clears_earlier_work or back.recorded_at is None for back in returns):
        return True
    opened_since = reliance.standard.recalls.filter(opened_on__gte=quarantine.since)
    return any(_is_cleared_by(reliance, recall) for recall in opened_since)


def _is_in_doubtful_period(reliance: Reliance, quarantine: StatusChange) -> bool:
    if reliance.day == quarantine.since:
        return _began_unaware(reliance.records[-1], quarantine)
    return last_known_good(reliance.standard, quarantine.since) <= reliance.day < quarantine.since


def _used_despite(reliance: Reliance, quarantine: StatusChange) -> bool:
    """Whether the record's own standard was known to be out of service, which no decision clears."""
    record = reliance.records[0]
    if not _began_unaware(record, quarantine):
        return True
    if not quarantine.for_recall:
        return False
    assert quarantine.recorded_at
    was_finished = record.is_in_review and record.submitted_at and record.submitted_at < quarantine.recorded_at
    return not (was_finished or _recalls_over(reliance))


def _quarantine_problems(reliance: Reliance, place: Place, today: date) -> Iterator[Problem]:
    standard = reliance.standard
    that_day = standard.quarantines_on(reliance.day)
    out_of_service = standards.out_of_service(_name(reliance), reliance.day, QUARANTINED)
    for quarantine in standard.quarantines:
        if quarantine in that_day and reliance.is_direct and _used_despite(reliance, quarantine):
            yield breach(standards.IN_SERVICE_THAT_DAY, place, out_of_service)
        elif quarantine.for_recall or quarantine.since > today:
            continue  # A recall has a period of its own.
        elif quarantine in that_day and not _is_cleared(reliance, quarantine):
            yield breach(BEFORE_QUARANTINE, place, out_of_service + HOW_TO_CLEAR)
        elif _is_in_doubtful_period(reliance, quarantine) and not _is_cleared(reliance, quarantine):
            message = QUARANTINED_SINCE.format(name=_name(reliance), since=quarantine.since, day=reliance.day)
            yield breach(BEFORE_QUARANTINE, place, message + HOW_TO_CLEAR)


def problems(reliance: Reliance, place: Place, lab: Lab) -> Iterator[Problem]:
    for recall in _uncleared_recalls(reliance):
        message = RECALLED.format(name=_name(reliance), since=recall.since, until=recall.until)
        yield breach(UNDER_RECALL, place, message)
    yield from _quarantine_problems(reliance, place, lab.today())


def recalls_awaiting(certificate: Certificate) -> list[Recall]:
    """The open recalls that reach this certificate, by any chain, and have not settled it."""
    reaching = {recall for reliance in behind_certificate(certificate) for recall in _recalls_over(reliance)}
    still_open = sorted((recall for recall in reaching if not recall.closed_on), key=lambda recall: recall.pk)
    return [recall for recall in still_open if not standing(certificate.record, decisions_of(recall)).is_settled]
