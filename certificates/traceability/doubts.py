"""Work done while a standard was in doubt waits for a recorded decision."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from django.db.models import Q, QuerySet

from accounts.models import Lab
from certificates.models import Certificate, Recall
from certificates.traceability import corrections
from certificates.traceability.recall_reach import affected_work, began_after_return, decisions_of, work_with_decision
from certificates.traceability.reliance import Reliance, reliances_behind
from common.errors import Place
from common.rules import rule
from common.text import Text, as_text, quoted, say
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
_UPPER_STANDARD = Text("{upper}（{lower} 的上级标准器）", "{upper}, on which {lower} rests,")


def _standard_in_words(reliance: Reliance) -> Text:
    if reliance.is_direct:
        return as_text(str(reliance.standard))
    return _UPPER_STANDARD.format(upper=str(reliance.standard), lower=str(reliance.through))


def _is_cleared_in_recall(reliance: Reliance, recall: Recall) -> bool:
    """An in-house calibration that is found unaffected clears all that rests on it."""
    decisions = decisions_of(recall)
    return any(work_with_decision(record, decisions).is_cleared for record in reliance.records)


def _recalls_over(reliance: Reliance) -> list[Recall]:
    recalls = []
    for recall in reliance.standard.recalls.filter(since__lte=reliance.day, until__gte=reliance.day).order_by("pk"):
        is_of_another_certificate = recall.standard_certificate not in (None, reliance.entry)
        if not is_of_another_certificate and not began_after_return(reliance.records[-1], recall):
            recalls.append(recall)
    return recalls


def _awaits_mending(assessment: Assessment, reliance: Reliance, recall: Recall) -> bool:
    """The decision to replace a certificate is not met by issuing the same one again."""
    work = work_with_decision(assessment.record, decisions_of(recall))
    if work.decision is not None or work.inherited is None:
        return False
    is_replacement = work.inherited.decision == "replace"
    is_first_correction = work.inherited.record_id == assessment.record.replaces_id
    return is_replacement and is_first_correction and not corrections.mends_anything(assessment, reliance)


def _recall_problems(assessment: Assessment, reliance: Reliance, place: Place) -> Iterator[Problem]:
    for recall in _recalls_over(reliance):
        name = _standard_in_words(reliance)
        if not _is_cleared_in_recall(reliance, recall):
            message = RECALLED.format(name=name, recall=recall.title, since=recall.since, until=recall.until)
            yield breach(UNDER_RECALL, place, message)
        elif _awaits_mending(assessment, reliance, recall):
            yield breach(UNDER_RECALL, place, NOTHING_MENDED.format(name=name, recall=recall.title))


def _recorded_on(quarantine: StatusChange) -> date:
    return Lab.get().day_of(quarantine.recorded_at) if quarantine.recorded_at else quarantine.since


def _began_unaware(record: Record, quarantine: StatusChange) -> bool:
    return quarantine.recorded_at is not None and history.opened_at(record) < quarantine.recorded_at


def _recalls_about(quarantine: StatusChange) -> QuerySet[Recall]:
    """One about a revoked certificate says nothing of how the standard itself performed."""
    return quarantine.standard.recalls.filter(opened_on__gte=quarantine.since, standard_certificate=None)


def _is_cleared_of(reliance: Reliance, quarantine: StatusChange) -> bool:
    if not casts_doubt(quarantine):
        return True
    for recall in _recalls_about(quarantine):
        decisions = decisions_of(recall)
        for record in reliance.records:
            work = work_with_decision(record, decisions)
            if work.is_cleared and work.was_decided_after(quarantine):
                return True
    return False


def _is_in_doubtful_period(reliance: Reliance, quarantine: StatusChange) -> bool:
    if reliance.day == quarantine.since and _began_unaware(reliance.records[-1], quarantine):
        return True
    return doubt_begins(quarantine) <= reliance.day < doubt_ends(quarantine)


def _was_used_despite(reliance: Reliance, quarantine: StatusChange) -> bool:
    """Whether the record's own standard was known to be out of service, which no decision clears."""
    record = reliance.records[0]
    was_backdated = reliance.day < _recorded_on(quarantine)
    if not (was_backdated or _began_unaware(record, quarantine)):
        return True
    if not quarantine.for_recall:
        return False
    assert quarantine.recorded_at
    was_submitted_before = record.submitted_at is not None and record.submitted_at < quarantine.recorded_at
    if record.is_in_review and was_submitted_before:
        return False
    return not _recalls_over(reliance)


def _pointer_to_recall(quarantine: StatusChange) -> Text | str:
    if not quarantine.for_recall:
        return ""
    opened_by_hand = quarantine.standard.recalls.filter(standard_certificate=None, found_by=None)
    recall = opened_by_hand.filter(opened_on__lte=quarantine.since).order_by("pk").last()
    return say("原因见{recall}。", " See {recall}.", recall=recall.title) if recall else ""


def _quarantine_problem(reliance: Reliance, place: Place, today: date) -> Problem | None:
    """Of the latest quarantine that stops the work. One decision answers them all."""
    standard = reliance.standard
    name = _standard_in_words(reliance)
    in_force = standard.quarantines_on(reliance.day)
    out_of_service = standards.out_of_service(name, reliance.day, QUARANTINED)
    for quarantine in standard.quarantines:
        was_in_force = quarantine in in_force
        if was_in_force and reliance.is_direct and _was_used_despite(reliance, quarantine):
            message = out_of_service + _pointer_to_recall(quarantine) + USE_ANOTHER
            return breach(standards.IN_SERVICE_THAT_DAY, place, message)
        if quarantine.for_recall or quarantine.since > today:
            continue  # A recall has a period of its own.
        if was_in_force and not _is_cleared_of(reliance, quarantine):
            return breach(BEFORE_QUARANTINE, place, out_of_service + HOW_TO_CLEAR)
        if _is_in_doubtful_period(reliance, quarantine) and not _is_cleared_of(reliance, quarantine):
            message = QUARANTINED_SINCE.format(name=name, since=quarantine.since, day=reliance.day)
            return breach(BEFORE_QUARANTINE, place, message + HOW_TO_CLEAR)
    return None


def _retirement_problems(reliance: Reliance, place: Place, today: date) -> Iterator[Problem]:
    standard = reliance.standard
    if not reliance.is_direct or standard.status_on(today) != "retired":
        return
    retirements = [change for change in standard.status_changes.all() if change.status == "retired"]
    retirement = retirements[0]
    if last_known_good(standard, retirement.since) <= reliance.day < retirement.since:
        message = RETIRED.format(name=str(standard), since=retirement.since, why=quoted(retirement.reason))
        yield breach(RETIRED_SINCE, place, message)


def problems(assessment: Assessment, reliance: Reliance, place: Place) -> Iterator[Problem]:
    today = assessment.lab.today()
    yield from _recall_problems(assessment, reliance, place)
    quarantine_problem = _quarantine_problem(reliance, place, today)
    if quarantine_problem:
        yield quarantine_problem
    yield from _retirement_problems(reliance, place, today)


def _unexamined_work(quarantine: StatusChange) -> set[Record]:
    """Valid certificates and records in review that it puts in doubt, and that no recall has taken up."""
    records = Record.objects.filter(standard_uses__standard=quarantine.standard)
    records = records.filter(calibrated_on__gte=doubt_begins(quarantine))
    before_it_was_known = Q(calibrated_on__lte=_recorded_on(quarantine))
    before_doubt_ended = Q(calibrated_on__lt=doubt_ends(quarantine))
    records = records.filter(before_it_was_known | before_doubt_ended)
    has_valid_certificate = Q(certificate__isnull=False, certificate__withdrawal=None, certificate__replacement=None)
    unexamined = set(records.filter(has_valid_certificate | Q(state__in=IN_REVIEW)).only("state"))
    if not unexamined:
        return unexamined
    for recall in _recalls_about(quarantine):
        for work in affected_work(recall):
            if not work.is_settled or work.was_decided_after(quarantine):
                unexamined.discard(work.record)
    return unexamined


def _work_in_doubt(standard: Standard, today: date) -> Text | None:
    records: set[Record] = set()
    quarantine_dates = []
    for quarantine in standard.quarantines:
        if casts_doubt(quarantine) and quarantine.since <= today:
            unexamined = _unexamined_work(quarantine)
            if unexamined:
                records |= unexamined
                quarantine_dates.append(quarantine.since)
    if not records:
        return None
    waiting = sum(record.is_in_review for record in records)
    issued = len(records) - waiting
    return WORK_IN_DOUBT.format(name=str(standard), since=min(quarantine_dates), issued=issued, waiting=waiting)


def unexamined_quarantines(today: date) -> Iterator[tuple[Standard, Text]]:
    """What the manager has yet to decide, for each standard that is or was quarantined."""
    for standard in standards_in_full().filter(status_changes__status=QUARANTINED).distinct():
        reasons = [quarantine.why for quarantine in standard.quarantines_on(today)]
        if NEVER_PASSED in reasons and standard.status_on(today) == QUARANTINED:
            yield standard, RETURNED_UNCHECKED.format(name=str(standard))
        message = _work_in_doubt(standard, today)
        if message:
            yield standard, message


def recalls_awaiting(certificate: Certificate) -> list[Recall]:
    """The open recalls that reach this certificate, by any chain, and have not settled it."""
    reaching: set[Recall] = set()
    for reliance in reliances_behind(certificate):
        reaching.update(_recalls_over(reliance))
    awaiting = []
    for recall in sorted(reaching, key=lambda recall: recall.pk):
        if not recall.closed_on and not work_with_decision(certificate.record, decisions_of(recall)).is_settled:
            awaiting.append(recall)
    return awaiting
