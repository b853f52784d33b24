"""Work done while a standard was in doubt waits for a recorded decision."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from accounts.models import Lab
from certificates.models import Certificate, Recall
from certificates.traceability import corrections
from certificates.traceability.recalls import began_after_return, decisions_of, standing
from certificates.traceability.reliance import Reliance, behind_certificate
from common.errors import Place
from common.rules import rule
from common.text import Text, quoted, say
from equipment.models import QUARANTINED, Standard, StatusChange
from equipment.services import standards_in_full
from equipment.status import casts_doubt, last_known_good
from procedures.calculation.figures import Problem, breach
from records import history, standards
from records.assessment import Assessment
from records.models import Record

UNDER_RECALL = rule("work-under-recall", "stop", __name__)
BEFORE_QUARANTINE = rule("work-before-a-quarantine", "stop", __name__)
RETIRED_SINCE = rule("standard-retired-since", "notice", __name__)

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
    "须由核验员或管理员发起追溯调查并判定本记录“结果不受影响”，或在“变更状态”中改为“在用”并确认此前的校准不受影响。",
    " A reviewer or manager must open a recall and decide that this record is unaffected, or set its status to "
    "in service and confirm there that earlier work stands.",
)
NOTHING_MENDED = Text(
    "对 {name} 的追溯调查决定更换此证书，但标准器和结果都与原证书相同。请改正指标或数据，或在该调查中判定本记录“结果不受影响”。",
    "The recall of {name} decided to replace this certificate, but its standards and results are the original's. "
    "Correct the statement or the data, or have this record found unaffected there.",
)
RETIRED = Text(
    "{name} 在此次校准之后于 {since} 报废（{why}），请确认它在校准时是准确的。",
    "{name} was retired on {since}, after this calibration ({why}). Make sure that it was sound on the day.",
)
ISSUED_IN_DOUBT = Text(
    "{name} 自 {since} 起被隔离；上次确认合格以来，已用它签发 {n} 份证书。请发起追溯调查，或在“变更状态”中确认它们不受影响。",
    "{name} was quarantined from {since}, and {n} certificates were issued with it since it was last known good. "
    "Open a recall, or confirm in its status that they stand.",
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
    concerned = (recall for recall in covering if recall.standard_certificate in (None, reliance.entry))
    return [recall for recall in concerned if not began_after_return(reliance.records[-1], recall)]


def _awaits_mending(assessment: Assessment, recall: Recall) -> bool:
    """The decision to replace a certificate is not met by issuing the same one again."""
    one = standing(assessment.record, decisions_of(recall))
    is_replacement = one.decision is None and one.inherited is not None and one.inherited.decision == "replace"
    is_first = one.inherited is not None and one.inherited.record_id == assessment.record.replaces_id
    return is_replacement and is_first and not corrections.mends_anything(assessment)


def _recall_problems(assessment: Assessment, reliance: Reliance, place: Place) -> Iterator[Problem]:
    for recall in _recalls_over(reliance):
        if not _is_cleared_by(reliance, recall):
            message = RECALLED.format(name=_name(reliance), since=recall.since, until=recall.until)
            yield breach(UNDER_RECALL, place, message)
        elif _awaits_mending(assessment, recall):
            yield breach(UNDER_RECALL, place, NOTHING_MENDED.format(name=_name(reliance)))


def _recorded_on(quarantine: StatusChange) -> date:
    return Lab.get().day_of(quarantine.recorded_at) if quarantine.recorded_at else quarantine.since


def _began_unaware(record: Record, quarantine: StatusChange) -> bool:
    return quarantine.recorded_at is not None and history.opened_at(record) < quarantine.recorded_at


def _is_cleared(reliance: Reliance, quarantine: StatusChange) -> bool:
    if not casts_doubt(quarantine):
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
    was_backdated = reliance.day < _recorded_on(quarantine)
    if not (was_backdated or _began_unaware(record, quarantine)):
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


def _retirement_problems(reliance: Reliance, place: Place, today: date) -> Iterator[Problem]:
    standard = reliance.standard
    if not reliance.is_direct or standard.status_on(today) != "retired":
        return
    retirement = next(change for change in standard.status_changes.all() if change.status == "retired")
    if last_known_good(standard, retirement.since) <= reliance.day < retirement.since:
        message = RETIRED.format(name=str(standard), since=retirement.since, why=quoted(retirement.reason))
        yield breach(RETIRED_SINCE, place, message)


def problems(assessment: Assessment, reliance: Reliance, place: Place) -> Iterator[Problem]:
    today = assessment.lab.today()
    yield from _recall_problems(assessment, reliance, place)
    yield from _quarantine_problems(reliance, place, today)
    yield from _retirement_problems(reliance, place, today)


def unexamined_quarantines(today: date) -> Iterator[tuple[Standard, Text]]:
    """Those that put issued certificates in doubt, where nobody has opened a recall or cleared the work."""
    for standard in standards_in_full().filter(status_changes__status=QUARANTINED).distinct():
        for quarantine in filter(casts_doubt, standard.quarantines):
            if quarantine.since > today or standard.recalls.filter(opened_on__gte=quarantine.since).exists():
                continue
            issued = Certificate.objects.filter(
                record__standard_uses__standard=standard,
                calibrated_on__gte=last_known_good(standard, quarantine.since),
                withdrawal=None,
                replacement=None,
            )
            count = issued.filter(calibrated_on__lte=_recorded_on(quarantine)).count()
            if count:
                yield standard, ISSUED_IN_DOUBT.format(name=str(standard), since=quarantine.since, n=count)


def recalls_awaiting(certificate: Certificate) -> list[Recall]:
    """The open recalls that reach this certificate, by any chain, and have not settled it."""
    reaching = {recall for reliance in behind_certificate(certificate) for recall in _recalls_over(reliance)}
    still_open = sorted((recall for recall in reaching if not recall.closed_on), key=lambda recall: recall.pk)
    return [recall for recall in still_open if not standing(certificate.record, decisions_of(recall)).is_settled]
