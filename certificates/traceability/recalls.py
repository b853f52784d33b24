"""Recalls: everything that leaned on a standard in a doubtful period, and the decision on each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import Lab, Role, User
from certificates.models import Certificate, InHouseLink, Recall, RecallDecision
from certificates.traceability.reliance import entry_behind
from common.db.transactions import writing
from common.errors import located, refuse, require_known
from common.rules import rule
from common.text import Text, say
from equipment.models import QUARANTINED, RECALL_OPENED, Customer, Standard, StandardCertificate, StatusChange, stored
from equipment.services import standards_in_full
from equipment.status import last_known_good, store_status
from records import history
from records.models import EDITABLE, IN_REVIEW, Record, State

RECALL_QUARANTINES = rule("a-recall-quarantines", "safeguard", __name__)
OPEN_UNTIL_CARRIED_OUT = rule("a-recall-stays-open", "stop", __name__)
FOUND_OUTSIDE_OPENS_RECALL = rule("a-standard-found-outside-opens-a-recall", "safeguard", __name__)
REVOKED_OPENS_RECALL = rule("a-revoked-certificate-opens-a-recall", "safeguard", __name__)

UNAFFECTED = "unaffected"

REVOKED = Text("溯源证书 {number} 已作废", "Its certificate {number} is revoked")
VALIDITY_CHANGED = Text("溯源证书 {number} 的有效期已更改", "The validity of its certificate {number} was changed")
DECISION_ON = Text("对 {record} 的处置", "Decision on {record}")


@dataclass
class Affected:
    record: Record
    through: list[Standard]  # the in-house standards between it and the one recalled
    decision: RecallDecision | None = None
    # The decision on a certificate that this record corrects.
    inherited: RecallDecision | None = None

    @property
    def pk(self) -> int:
        return self.record.pk

    @property
    def certificate(self) -> Certificate | None:
        return getattr(self.record, "certificate", None)

    @property
    def customer(self) -> Customer:
        return self.certificate.customer if self.certificate else self.record.customer

    @property
    def is_cleared(self) -> bool:
        """Whether it may be issued. The decision to replace a certificate is one to issue its correction."""
        if self.decision:
            return self.decision.decision == UNAFFECTED
        return self.inherited is not None and self.inherited.decision in (UNAFFECTED, "replace")

    def was_decided_after(self, quarantine: StatusChange) -> bool:
        """An earlier decision, also one of the same day, was made without knowing of it."""
        decision = self.decision or self.inherited
        if decision is None or decision.decided_at is None:
            return False
        return quarantine.recorded_at is None or quarantine.recorded_at < decision.decided_at

    @property
    def is_settled(self) -> bool:
        """Whether it has a decision, and what was decided is done."""
        certificate = self.certificate
        if certificate and certificate.status != "valid":
            return True
        if certificate is None or self.decision is None:
            return self.is_cleared
        decided = self.decision.decision
        if decided == "recalibrate":
            return _is_recalibrated(certificate)
        return decided in (UNAFFECTED, "informed")


def _items_of(certificate: Certificate) -> set[str]:
    return {item.key for item in certificate.facts.sheet.items}


def _is_recalibrated(certificate: Certificate) -> bool:
    """Every item of it, on later certificates."""
    later = certificate.instrument.certificates.filter(
        procedure=certificate.procedure, calibrated_on__gte=certificate.calibrated_on, withdrawal=None, replaces=None
    )
    done = {key for one in later.filter(pk__gt=certificate.pk) for key in _items_of(one)}
    return _items_of(certificate) <= done


def began_after_return(record: Record, recall: Recall) -> bool:
    """Work on a recall's last day is outside it, if it began once the standard was back in service."""
    if record.calibrated_on != recall.until or recall.standard_certificate_id:
        return False
    standard = recall.standard
    that_day = [one for one in standard.quarantines if one.since == recall.until == recall.opened_on]
    returns = standard.returns_after(max(that_day, key=lambda one: one.pk)) if that_day else []
    return any(back.recorded_at and back.recorded_at < history.opened_at(record) for back in returns)


def _users(standard: Standard, since: date, until: date) -> list[Record]:
    records = Record.objects.filter(standard_uses__standard=standard, calibrated_on__range=(since, until))
    records = records.exclude(state=State.VOID).order_by("calibrated_on", "pk")
    records = records.select_related(
        "instrument__customer", "certificate__customer", "certificate__withdrawal", "certificate__replacement"
    )
    return list(records.defer("frozen", "certificate__snapshot", "certificate__replacement__snapshot"))


def _resting_on(entry: StandardCertificate, since: date, until: date) -> list[Record]:
    """A newer certificate from elsewhere may have taken over before this one ran out."""
    standard = standards_in_full().get(pk=entry.standard_id)
    users = _users(standard, since, until)
    return [
        record for record in users if entry_behind(record, standard, record.calibrated_on or since) in (entry, None)
    ]


def affected(recall: Recall) -> list[Affected]:
    """A standard calibrated against a bad one carries the fault for as long as that certificate served."""
    if recall.standard_certificate:
        first = _resting_on(recall.standard_certificate, recall.since, recall.until)
    else:
        users = _users(recall.standard, recall.since, recall.until)
        first = [record for record in users if not began_after_return(record, recall)]
    found = {record.pk: Affected(record, []) for record in first}
    links: dict[int, list[StandardCertificate]] = {}
    for link in InHouseLink.objects.select_related("certificate", "standard_certificate__standard"):
        links.setdefault(link.certificate.record_id, []).append(link.standard_certificate)
    queue = list(found.values())
    for one in queue:
        for entry in links.get(one.record.pk, ()):
            for record in _resting_on(entry, entry.valid_from, entry.valid_until):
                if record.pk not in found:
                    found[record.pk] = Affected(record, [*one.through, entry.standard])
                    queue.append(found[record.pk])
    decisions = decisions_of(recall)
    return [standing(one.record, decisions, one.through) for one in found.values()]


def decisions_of(recall: Recall) -> dict[int, RecallDecision]:
    return {decision.record_id: decision for decision in recall.decisions.select_related("by")}


def standing(record: Record, decisions: Mapping[int, RecallDecision], through: Sequence[Standard] = ()) -> Affected:
    """A record with what one recall has decided of it."""
    corrected = reversed(history.lineage(record)[:-1])
    inherited = next((decisions[one.pk] for one in corrected if one.pk in decisions), None)
    return Affected(record, list(through), decisions.get(record.pk), inherited)


def outstanding(recall: Recall) -> list[Affected]:
    return [one for one in affected(recall) if not one.is_settled]


def open_ones() -> QuerySet[Recall]:
    """A closed one counts while a record that was typed up afterwards waits for its decision."""
    decided = RecallDecision.objects.filter(recall=OuterRef(OuterRef("pk")), record=OuterRef("pk"))
    waiting = Record.objects.filter(
        ~Exists(decided),
        state__in=(*EDITABLE, *IN_REVIEW),
        replaces=None,
        standard_uses__standard=OuterRef("standard"),
        calibrated_on__gte=OuterRef("since"),
        calibrated_on__lte=OuterRef("until"),
    )
    closed = Recall.objects.filter(Exists(waiting), standard_certificate=None, closed_on__isnull=False)
    come_back = [recall.pk for recall in closed if outstanding(recall)]
    return Recall.objects.filter(Q(closed_on=None) | Q(pk__in=come_back)).select_related("standard").order_by("pk")


def take_out_of_service(actor: User | None, recall: Recall) -> None:
    today = Lab.get().today()
    standard = standards_in_full().get(pk=recall.standard_id)
    if standard.status_on(today) != "retired" and not standard.quarantines_on(today):
        reason = stored(RECALL_OPENED)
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
        raise refuse(
            "截止日期不能晚于今天。标准器自今天起隔离，此后不能再用。",
            "It cannot end after today. The standard is quarantined from today, so no later work can use it.",
            at=("until",),
        )
    _open(actor, recall)
    take_out_of_service(actor, recall)
    return recall


def recall_unsupported(actor: User | None, entry: StandardCertificate, resting: list[Record]) -> None:
    """Opens a recall for those of these records whose valid certificate this entry no longer supports."""
    issued = [record.certificate for record in resting if hasattr(record, "certificate")]
    days = [one.calibrated_on for one in issued if one.status == "valid"]
    lost = [day for day in days if entry.revoked or not entry.valid_from <= day <= entry.valid_until]
    if not lost:
        return
    words = REVOKED if entry.revoked else VALIDITY_CHANGED
    finding = _in_both_languages(words.format(number=entry.number))
    recall = Recall(
        standard=entry.standard, standard_certificate=entry, since=min(lost), until=max(lost), finding=finding
    )
    _open(actor, recall)


def recall_found_outside(actor: User | None, standard: Standard, certificate: Certificate, finding: Text) -> None:
    """Of the work since it was last known good. New work is left to the rule on its statement."""
    originals = history.lineage(certificate.record)
    if standard.recalls.filter(found_by__record__in=originals).exists():
        return
    found_on = certificate.calibrated_on
    good_on = last_known_good(standard, found_on)
    users = _users(standard, good_on, date.max)
    done = [one.calibrated_on for one in users if one.calibrated_on and (one.calibrated_on <= found_on or one.frozen)]
    if good_on != date.min:  # Work that is typed up later may fall anywhere in between.
        done += [good_on, found_on - timedelta(days=1)]
    if done:
        recall = Recall(standard=standard, found_by=certificate, since=min(done), until=max(done))
        recall.finding = _in_both_languages(finding)
        _open(actor, recall)


def served_by(entry: StandardCertificate) -> list[Record]:
    return _resting_on(entry, entry.valid_from, entry.valid_until)


@contextmanager
def watch_certificates(actor: User | None, thing: models.Model) -> Iterator[None]:
    """Around every stored change, so that it holds however a standard's certificate is revoked or cut short."""
    if not isinstance(thing, StandardCertificate):
        yield
        return
    before = StandardCertificate.objects.filter(pk=thing.pk, revoked=False).first()
    resting = served_by(before) if before else []
    yield
    recall_unsupported(actor, thing, resting)


def set_closed(actor: User | None, recall: Recall, closed: bool) -> None:
    if closed != bool(recall.closed_on):
        recall.closed_on = Lab.get().today() if closed else None
        audit.save(actor, recall, Text("结束调查", "Closed it") if closed else Text("重新开启", "Reopened it"))


def close_settled(actor: User) -> None:
    """After a certificate is issued, replaced or withdrawn, which may be what a decision was waiting for."""
    has_begun = Q(decisions__isnull=False) | Q(standard_certificate__isnull=False)
    for recall in Recall.objects.filter(has_begun, closed_on=None).distinct():
        set_closed(actor, recall, not outstanding(recall))


@writing()
def close(actor: User, recall: Recall) -> None:
    require(actor, Role.MANAGER, Role.REVIEWER)
    left = len(outstanding(recall))
    if left:
        message = say(
            "还有 {n} 份记录未作决定，或决定尚未执行。",
            "{n} records still have no decision, or one that is not yet carried out.",
            n=left,
        )
        raise OPEN_UNTIL_CARRIED_OUT.refusal(message)
    set_closed(actor, recall, True)


@writing()
def decide(actor: User, recall: Recall, record_ids: list[int], decision: str, note: str) -> None:
    require(actor, Role.MANAGER, Role.REVIEWER)
    with located("decision"):
        require_known(decision, RecallDecision.WORDINGS["decision"])
    recall.refresh_from_db()
    concerned = {one.record.pk: one for one in affected(recall)}
    if not record_ids or not set(record_ids) <= concerned.keys():
        raise refuse("请从列表中勾选记录。", "Tick records from the list.")
    for one in (concerned[pk] for pk in set(record_ids)):
        one.decision = one.decision or RecallDecision(recall=recall, record=one.record)
        is_repeated = (one.decision.decision, one.decision.note, one.decision.by_id) == (decision, note, actor.pk)
        one.decision.decision = decision
        one.decision.note = note
        one.decision.by = actor
        one.decision.decided_at = timezone.now()
        action = DECISION_ON.format(record=str(one.record))
        audit.save(actor, one.decision, action, under=recall)
        if is_repeated:  # No field shows a change, but it now covers what has happened since.
            audit.log(actor, action, recall, reason=note)
    set_closed(actor, recall, all(one.is_settled for one in concerned.values()))
