"""Recalls: everything that leaned on a standard in a doubtful period, and the decision on each."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import Lab, Role, User
from certificates.models import Certificate, Recall, RecallDecision
from certificates.traceability.recall_reach import (
    AffectedWork,
    affected_work,
    outstanding_work,
    records_served_by,
    records_using,
)
from common.db.transactions import writing
from common.errors import Refusal, located, refuse, require_known
from common.rules import rule
from common.text import Text
from equipment.models import (
    QUARANTINED,
    RECALL_OPENED,
    Standard,
    StandardCertificate,
    StatusChange,
    reason_as_stored,
)
from equipment.services import standards_in_full
from equipment.status import last_known_good, store_status
from records import history
from records.models import EDITABLE, IN_REVIEW, Record

RECALL_QUARANTINES = rule("a-recall-quarantines", "safeguard", __name__)
OPEN_UNTIL_CARRIED_OUT = rule("a-recall-stays-open", "stop", __name__)
FOUND_OUTSIDE_OPENS_RECALL = rule("a-standard-found-outside-opens-a-recall", "safeguard", __name__)
REVOKED_OPENS_RECALL = rule("a-revoked-certificate-opens-a-recall", "safeguard", __name__)


REVOKED = Text("溯源证书 {number} 已作废", "Its certificate {number} is revoked")
VALIDITY_CHANGED = Text("溯源证书 {number} 的有效期已更改", "The validity of its certificate {number} was changed")
DECISION_ON = Text("对 {record} 的处置", "Decision on {record}")
_ENDS_AFTER_TODAY = Text(
    "截止日期不能晚于今天。标准器自今天起隔离，此后不能再用。",
    "It cannot end after today. The standard is quarantined from today, so no later work can use it.",
)
_NOT_CARRIED_OUT = Text(
    "还有 {n} 份记录未作决定，或决定尚未执行。",
    "{n} records still have no decision, or one that is not yet carried out.",
)


def recalls_in_progress() -> QuerySet[Recall]:
    """A closed one counts while a record that was typed up afterwards waits for its decision."""
    recall_id = OuterRef(OuterRef("pk"))  # Two queries out: a decision, of a record, of a recall.
    its_decision = RecallDecision.objects.filter(recall=recall_id, record=OuterRef("pk"))
    undecided_records = Record.objects.filter(
        ~Exists(its_decision),
        state__in=(*EDITABLE, *IN_REVIEW),
        replaces=None,
        standard_uses__standard=OuterRef("standard"),
        calibrated_on__gte=OuterRef("since"),
        calibrated_on__lte=OuterRef("until"),
    )
    closed = Recall.objects.filter(Exists(undecided_records), standard_certificate=None, closed_on__isnull=False)
    revived_ids = [recall.pk for recall in closed if outstanding_work(recall)]
    return Recall.objects.filter(Q(closed_on=None) | Q(pk__in=revived_ids)).select_related("standard").order_by("pk")


def take_out_of_service(actor: User | None, recall: Recall) -> None:
    today = Lab.get().today()
    standard = standards_in_full().get(pk=recall.standard_id)
    if standard.status_on(today) != "retired" and not standard.quarantines_on(today):
        reason = reason_as_stored(RECALL_OPENED)
        change = StatusChange(standard=standard, status=QUARANTINED, since=today, reason=reason, for_recall=True)
        store_status(actor, change)


def _open(actor: User | None, recall: Recall) -> Recall:
    recall.opened_on = Lab.get().today()
    return audit.save(actor, recall, Text("发起追溯调查", "Opened a recall"))


def _in_both_languages(finding: Text) -> str:
    return f"{finding.zh}\n{finding.en}"


@writing()
def open_recall(actor: User, recall: Recall) -> Recall:
    require(actor, Role.MANAGER, Role.REVIEWER)
    if recall.until < recall.since:
        raise refuse("截止日期不能早于起始日期。", "It cannot end before it starts.", at=("until",))
    if recall.until > Lab.get().today():
        raise Refusal(_ENDS_AFTER_TODAY, ("until",))
    _open(actor, recall)
    take_out_of_service(actor, recall)
    return recall


def recall_unsupported(actor: User | None, entry: StandardCertificate, resting: list[Record]) -> None:
    """Opens a recall for those of these records whose valid certificate this entry no longer supports."""
    certificates = [record.certificate for record in resting if hasattr(record, "certificate")]
    days = [certificate.calibrated_on for certificate in certificates if certificate.status == "valid"]
    unsupported_days = [day for day in days if entry.revoked or not entry.valid_from <= day <= entry.valid_until]
    if not unsupported_days:
        return
    finding = REVOKED if entry.revoked else VALIDITY_CHANGED
    recall = Recall(
        standard=entry.standard,
        standard_certificate=entry,
        since=min(unsupported_days),
        until=max(unsupported_days),
        finding=_in_both_languages(finding.format(number=entry.number)),
    )
    _open(actor, recall)


def recall_found_outside(actor: User | None, standard: Standard, certificate: Certificate, finding: Text) -> None:
    """Of the work since it was last known good. New work is left to the rule on its statement."""
    originals = history.lineage(certificate.record)
    if standard.recalls.filter(found_by__record__in=originals).exists():
        return
    found_on = certificate.calibrated_on
    good_on = last_known_good(standard, found_on)
    days = []
    for record in records_using(standard, good_on, date.max):
        day = record.calibrated_on
        if day and (day <= found_on or record.frozen):
            days.append(day)
    if good_on != date.min:  # Work that is typed up later may fall anywhere in between.
        days += [good_on, found_on - timedelta(days=1)]
    if days:
        recall = Recall(standard=standard, found_by=certificate, since=min(days), until=max(days))
        recall.finding = _in_both_languages(finding)
        _open(actor, recall)


@contextmanager
def watch_certificates(actor: User | None, entry: models.Model) -> Iterator[None]:
    """Around every stored change, so that it holds however a standard's certificate is revoked or cut short."""
    if not isinstance(entry, StandardCertificate):
        yield
        return
    before = StandardCertificate.objects.filter(pk=entry.pk, revoked=False).first()
    resting = records_served_by(before) if before else []
    yield  # The entry is stored here.
    recall_unsupported(actor, entry, resting)


def set_closed(actor: User | None, recall: Recall, closed: bool) -> None:
    if closed and not recall.closed_on:
        recall.closed_on = Lab.get().today()
        audit.save(actor, recall, Text("结束调查", "Closed it"))
    elif not closed and recall.closed_on:
        recall.closed_on = None
        audit.save(actor, recall, Text("重新开启", "Reopened it"))


def close_settled(actor: User) -> None:
    """After a certificate is issued, replaced or withdrawn, which may be what a decision was waiting for."""
    has_begun = Q(decisions__isnull=False) | Q(standard_certificate__isnull=False)
    for recall in Recall.objects.filter(has_begun, closed_on=None).distinct():
        set_closed(actor, recall, closed=not outstanding_work(recall))


@writing()
def close_recall(actor: User, recall: Recall) -> None:
    require(actor, Role.MANAGER, Role.REVIEWER)
    unsettled = outstanding_work(recall)
    if unsettled:
        raise OPEN_UNTIL_CARRIED_OUT.refusal(_NOT_CARRIED_OUT.format(n=len(unsettled)))
    set_closed(actor, recall, closed=True)


def _store_decision(actor: User, recall: Recall, work: AffectedWork, decision: str, note: str) -> None:
    if work.decision is None:
        work.decision = RecallDecision(recall=recall, record=work.record)
    row = work.decision
    is_repeated = row.decision == decision and row.note == note and row.by_id == actor.pk
    row.decision = decision
    row.note = note
    row.by = actor
    row.decided_at = timezone.now()
    action = DECISION_ON.format(record=str(work.record))
    audit.save(actor, row, action, under=recall)
    if is_repeated:  # No field shows a change, but it now covers what has happened since.
        audit.log(actor, action, recall, reason=note)


@writing()
def decide(actor: User, recall: Recall, record_ids: list[int], decision: str, note: str) -> None:
    require(actor, Role.MANAGER, Role.REVIEWER)
    with located("decision"):
        require_known(decision, RecallDecision.WORDINGS["decision"])
    recall.refresh_from_db()
    work_by_id = {work.record.pk: work for work in affected_work(recall)}
    if not record_ids or any(pk not in work_by_id for pk in record_ids):
        raise refuse("请从列表中勾选记录。", "Tick records from the list.")
    for pk in set(record_ids):
        _store_decision(actor, recall, work_by_id[pk], decision, note)
    set_closed(actor, recall, closed=all(work.is_settled for work in work_by_id.values()))
