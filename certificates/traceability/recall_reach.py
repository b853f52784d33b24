"""The work that a recall reaches, by any chain, and what has been decided of each piece."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from certificates.models import Certificate, InHouseLink, Recall, RecallDecision
from certificates.traceability.reliance import entry_behind
from equipment.models import (
    Customer,
    Standard,
    StandardCertificate,
    StatusChange,
)
from equipment.services import standards_in_full
from records import history
from records.models import Record, State

UNAFFECTED = "unaffected"


@dataclass
class AffectedWork:
    """A piece of work that a recall reaches."""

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
        decision = self.decision
        if decision is None:
            decision = self.inherited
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
        if self.decision.decision == "recalibrate":
            return _is_recalibrated(certificate)
        return self.decision.decision in (UNAFFECTED, "informed")


def _items_of(certificate: Certificate) -> set[str]:
    return {item.key for item in certificate.facts.sheet.items}


def _is_recalibrated(certificate: Certificate) -> bool:
    """Every item of it, on later certificates."""
    later = certificate.instrument.certificates.filter(
        procedure=certificate.procedure, calibrated_on__gte=certificate.calibrated_on, withdrawal=None, replaces=None
    )
    items_left = _items_of(certificate)
    for recalibration in later.filter(pk__gt=certificate.pk):
        items_left -= _items_of(recalibration)
    return not items_left


def began_after_return(record: Record, recall: Recall) -> bool:
    """Work on a recall's last day is outside it, if it began once the standard was back in service."""
    if record.calibrated_on != recall.until or recall.standard_certificate_id:
        return False
    standard = recall.standard
    that_day = [quarantine for quarantine in standard.quarantines if quarantine.since == recall.until]
    if not that_day or recall.opened_on != recall.until:
        return False
    last_quarantine = max(that_day, key=lambda quarantine: quarantine.pk)
    for return_to_service in standard.returns_after(last_quarantine):
        if return_to_service.recorded_at and return_to_service.recorded_at < history.opened_at(record):
            return True
    return False


def records_using(standard: Standard, since: date, until: date) -> list[Record]:
    records = Record.objects.filter(standard_uses__standard=standard, calibrated_on__range=(since, until))
    records = records.exclude(state=State.VOID).order_by("calibrated_on", "pk")
    records = records.select_related(
        "instrument__customer", "certificate__customer", "certificate__withdrawal", "certificate__replacement"
    )
    return list(records.defer("frozen", "certificate__snapshot", "certificate__replacement__snapshot"))


def _records_resting_on(entry: StandardCertificate, since: date, until: date) -> list[Record]:
    """A newer certificate from elsewhere may have taken over before this one ran out."""
    standard = standards_in_full().get(pk=entry.standard_id)
    records = []
    for record in records_using(standard, since, until):
        its_entry = entry_behind(record, standard, record.calibrated_on or since)
        if its_entry is None or its_entry == entry:
            records.append(record)
    return records


def records_served_by(entry: StandardCertificate) -> list[Record]:
    return _records_resting_on(entry, entry.valid_from, entry.valid_until)


def _records_reached_directly(recall: Recall) -> list[Record]:
    if recall.standard_certificate:
        return _records_resting_on(recall.standard_certificate, recall.since, recall.until)
    records = records_using(recall.standard, recall.since, recall.until)
    return [record for record in records if not began_after_return(record, recall)]


def _in_house_entries() -> dict[int, list[StandardCertificate]]:
    """By the id of the record that calibrated the standard."""
    entries: dict[int, list[StandardCertificate]] = {}
    for link in InHouseLink.objects.select_related("certificate", "standard_certificate__standard"):
        entries.setdefault(link.certificate.record_id, []).append(link.standard_certificate)
    return entries


def affected_work(recall: Recall) -> list[AffectedWork]:
    """A standard calibrated against a bad one carries the fault for as long as that certificate served."""
    reached = {record.pk: AffectedWork(record, through=[]) for record in _records_reached_directly(recall)}
    in_house_entries = _in_house_entries()
    queue = list(reached.values())
    for upper in queue:  # It grows as the chain is followed down.
        for entry in in_house_entries.get(upper.record.pk, ()):
            for record in records_served_by(entry):
                if record.pk not in reached:
                    lower = AffectedWork(record, through=[*upper.through, entry.standard])
                    reached[record.pk] = lower
                    queue.append(lower)
    decisions = decisions_of(recall)
    return [work_with_decision(work.record, decisions, work.through) for work in queue]


def decisions_of(recall: Recall) -> dict[int, RecallDecision]:
    return {decision.record_id: decision for decision in recall.decisions.select_related("by")}


def work_with_decision(
    record: Record, decisions: Mapping[int, RecallDecision], through: Sequence[Standard] = ()
) -> AffectedWork:
    """A record with what one recall has decided of it."""
    inherited = None
    for original in history.lineage(record)[:-1]:  # Oldest first, so the nearest decision stands.
        if original.pk in decisions:
            inherited = decisions[original.pk]
    return AffectedWork(record, list(through), decisions.get(record.pk), inherited)


def outstanding_work(recall: Recall) -> list[AffectedWork]:
    return [work for work in affected_work(recall) if not work.is_settled]
