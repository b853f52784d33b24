"""Work done while a standard was in doubt waits for a recorded decision."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from itertools import islice

from django.db.models import Q, QuerySet

from accounts.models import Lab
from certificates.models import Certificate, Recall
from certificates.traceability import corrections
from certificates.traceability.recalls import affected, began_after_return, decisions_of, standing
from certificates.traceability.reliance import Reliance, behind_certificate
from common.errors import Place
from common.rules import rule
from common.text import Text, quoted, say
from equipment.models import NEVER_PASSED, QUARANTINED, Standard, StatusChange
from equipment.services import standards_in_full
from equipment.status import casts_doubt, doubt_begins, doubt_ends, last_known_good
from procedures.engine.calculation.figures import Problem, breach
from records import history
from records.checking import standards
from records.checking.findings import Assessment
from records.models import IN_REVIEW, Record

UNDER_RECALL = rule("work-under-recall", "stop", __name__)
BEFORE_QUARANTINE = rule("work-before-a-quarantine", "stop", __name__)
RETIRED_SINCE = rule("standard-retired-since", "notice", __name__)

RECALLED = Text(
    "{name} 在 {since} 至 {until} 期间的工作已列入{recall}。须由核验员或管理员在该调查中判定本记录“结果不受影响”，否则请改用其他标准器重新校准。",
    "Work with {name} from {since} to {until} is under recall. A reviewer or manager must decide in {recall} that "
    "this record is unaffected; otherwise calibrate again with another standard.",
)
QUARANTINED_SINCE = Text(
    "{name} 自 {since} 起被隔离，隔离时没有记录表明它在 {day} 是合格的。",
    "{name} was quarantined from {since}, and nothing then on file showed it to be sound on {day}.",
)
HOW_TO_CLEAR = Text(
    "须由核验员或管理员发起追溯调查并判定本记录“结果不受影响”，或在“变更状态”中改为“在用”并确认此前的校准不受影响。",
    " A reviewer or manager must open a recall and decide that this record is unaffected, or set its status to "
    "in service and confirm there that earlier work stands.",
)
USE_ANOTHER = Text(
    "请改用其他标准器，或等核验员或管理员解除隔离。",
    " Use another standard, or wait until a reviewer or manager returns it to service.",
)
NOTHING_MENDED = Text(
    "{recall}（{name}）决定更换此证书，但标准器、指标和结果都与原证书相同。请改正指标或数据，或在该调查中判定本记录“结果不受影响”。",
    "{recall}, of {name}, decided to replace this certificate, but its standards and results are the original's. "
    "Correct the statement or the data, or have this record found unaffected there.",
)
RETIRED = Text(
    "{name} 在此次校准之后于 {since} 报废（{why}），请确认它在校准时是准确的。",
    "{name} was retired on {since}, after this calibration ({why}). Make sure that it was sound on the day.",
)
WORK_IN_DOUBT = Text(
    "{name} 自 {since} 起被隔离；上次确认合格以来，已用它签发 {issued} 份证书，另有 {waiting} 份记录在审核中。请发起追溯调查，或在“变更状态”中确认它们不受影响。",
    "{name} was quarantined from {since}. Since it was last known good, {issued} certificates were issued with it "
    "and {waiting} records are in review. Open a recall, or confirm in its status that they stand.",
)
RETURNED_UNCHECKED = Text(
    "{name} 期间核查未通过之后，未经通过的核查或校准就恢复了使用，已在升级时重新隔离。请核查或送校，再解除隔离。",
    "{name} went back into service after a failed check without passing one, so the upgrade quarantined it again. "
    "Have it checked or calibrated, then lift the quarantine.",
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


def _awaits_mending(assessment: Assessment, reliance: Reliance, recall: Recall) -> bool:
    """The decision to replace a certificate is not met by issuing the same one again."""
    one = standing(assessment.record, decisions_of(recall))
    is_replacement = one.decision is None and one.inherited is not None and one.inherited.decision == "replace"
    is_first = one.inherited is not None and one.inherited.record_id == assessment.record.replaces_id
    return is_replacement and is_first and not corrections.mends_anything(assessment, reliance)


def _recall_problems(assessment: Assessment, reliance: Reliance, place: Place) -> Iterator[Problem]:
    for recall in _recalls_over(reliance):
        about = {"name": _name(reliance), "recall": recall.title}
        if not _is_cleared_by(reliance, recall):
            yield breach(UNDER_RECALL, place, RECALLED.format(since=recall.since, until=recall.until, **about))
        elif _awaits_mending(assessment, reliance, recall):
            yield breach(UNDER_RECALL, place, NOTHING_MENDED.format(**about))


def _recorded_on(quarantine: StatusChange) -> date:
    return Lab.get().day_of(quarantine.recorded_at) if quarantine.recorded_at else quarantine.since


def _began_unaware(record: Record, quarantine: StatusChange) -> bool:
    return quarantine.recorded_at is not None and history.opened_at(record) < quarantine.recorded_at


def _recalls_about(quarantine: StatusChange) -> QuerySet[Recall]:
    """One about a revoked certificate says nothing of how the standard itself performed."""
    return quarantine.standard.recalls.filter(opened_on__gte=quarantine.since, standard_certificate=None)


def _is_cleared(reliance: Reliance, quarantine: StatusChange) -> bool:
    if not casts_doubt(quarantine):
        return True
    every = map(decisions_of, _recalls_about(quarantine))
    standings = (standing(record, decisions) for decisions in every for record in reliance.records)
    return any(one.is_cleared and one.was_decided_after(quarantine) for one in standings)


def _is_in_doubtful_period(reliance: Reliance, quarantine: StatusChange) -> bool:
    if reliance.day == quarantine.since and _began_unaware(reliance.records[-1], quarantine):
        return True
    return doubt_begins(quarantine) <= reliance.day < doubt_ends(quarantine)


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


def _cause(quarantine: StatusChange) -> Text | str:
    by_hand = quarantine.standard.recalls.filter(standard_certificate=None, found_by=None)
    recall = by_hand.filter(opened_on__lte=quarantine.since).order_by("pk").last() if quarantine.for_recall else None
    return say("原因见{recall}。", " See {recall}.", recall=recall.title) if recall else ""


def _quarantine_problems(reliance: Reliance, place: Place, today: date) -> Iterator[Problem]:
    standard = reliance.standard
    that_day = standard.quarantines_on(reliance.day)
    out_of_service = standards.out_of_service(_name(reliance), reliance.day, QUARANTINED)
    for quarantine in standard.quarantines:
        if quarantine in that_day and reliance.is_direct and _used_despite(reliance, quarantine):
            yield breach(standards.IN_SERVICE_THAT_DAY, place, out_of_service + _cause(quarantine) + USE_ANOTHER)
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
    yield from islice(_quarantine_problems(reliance, place, today), 1)  # The latest. One decision answers them all.
    yield from _retirement_problems(reliance, place, today)


def _unexamined_work(quarantine: StatusChange) -> set[Record]:
    """Valid certificates and records in review that it puts in doubt, and that no recall has taken up."""
    used = Record.objects.filter(standard_uses__standard=quarantine.standard)
    used = used.filter(calibrated_on__gte=doubt_begins(quarantine))
    used = used.filter(Q(calibrated_on__lte=_recorded_on(quarantine)) | Q(calibrated_on__lt=doubt_ends(quarantine)))
    is_valid = Q(certificate__isnull=False, certificate__withdrawal=None, certificate__replacement=None)
    work = set(used.filter(is_valid | Q(state__in=IN_REVIEW)).only("state"))
    for recall in _recalls_about(quarantine) if work else ():
        for one in affected(recall):
            if not one.is_settled or one.was_decided_after(quarantine):
                work.discard(one.record)
    return work


def unexamined_quarantines(today: date) -> Iterator[tuple[Standard, Text]]:
    """What the manager has yet to decide, for each standard that is or was quarantined."""
    for standard in standards_in_full().filter(status_changes__status=QUARANTINED).distinct():
        reasons = [one.why for one in standard.quarantines_on(today)]
        if NEVER_PASSED in reasons and standard.status_on(today) == QUARANTINED:
            yield standard, RETURNED_UNCHECKED.format(name=str(standard))
        begun = (one for one in standard.quarantines if casts_doubt(one) and one.since <= today)
        by_quarantine = {one: _unexamined_work(one) for one in begun}
        work = {record for records in by_quarantine.values() for record in records}
        if work:
            since = min(one.since for one, records in by_quarantine.items() if records)
            waiting = sum(record.is_in_review for record in work)
            counts = {"issued": len(work) - waiting, "waiting": waiting}
            yield standard, WORK_IN_DOUBT.format(name=str(standard), since=since, **counts)


def recalls_awaiting(certificate: Certificate) -> list[Recall]:
    """The open recalls that reach this certificate, by any chain, and have not settled it."""
    reaching = {recall for reliance in behind_certificate(certificate) for recall in _recalls_over(reliance)}
    still_open = sorted((recall for recall in reaching if not recall.closed_on), key=lambda recall: recall.pk)
    return [recall for recall in still_open if not standing(certificate.record, decisions_of(recall)).is_settled]
