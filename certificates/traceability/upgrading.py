"""Today's rules on standards, applied to the quarantines, recalls and certificates of the first release."""

from __future__ import annotations

from datetime import date

from accounts import audit
from accounts.models import AuditEntry, Lab, User
from certificates.models import Certificate, InHouseLink, Recall
from certificates.traceability import identity, in_house, recall_reach, recalls
from common.text import say
from equipment import status
from equipment.models import NEVER_PASSED, QUARANTINED, Standard, StandardCertificate, StatusChange, reason_as_stored
from equipment.services import standards_in_full

# Actions as the first release's audit trail words them.
_INTERIM_CHECK = "期间核查"
_STATUS_CHANGE = "状态变更"
_CERTIFICATE_ENTERED = "证书 {number}"


def _audit_entries(standard: Standard, action: str) -> list[AuditEntry]:
    """Oldest first."""
    return [entry for entry in audit.history(standard).reverse() if entry.facts["action"].zh == action]


def _known_good_at(quarantine: StatusChange, recording: AuditEntry) -> date:
    """By the checks and certificates that had been entered by then."""
    standard = quarantine.standard
    check_count = sum(entry.number < recording.number for entry in _audit_entries(standard, _INTERIM_CHECK))
    checks = standard.interim_checks.order_by("pk")[:check_count]
    good_days = [check.checked_on for check in checks if check.passed]
    for certificate in standard.certificates.filter(revoked=False):
        entries = _audit_entries(standard, _CERTIFICATE_ENTERED.format(number=certificate.number))
        if any(entry.number < recording.number for entry in entries):
            good_days.append(certificate.valid_from)
    return max((day for day in good_days if day < quarantine.since), default=date.min)


def _was_lifted_rightly(change: StatusChange, recording: AuditEntry) -> bool:
    """The first release did not ask about earlier work. A return that would be allowed today counts as a yes."""
    standard = change.standard
    quarantines = []
    for quarantine in standard.quarantines:
        if status.casts_doubt(quarantine) and change in standard.returns_after(quarantine):
            quarantines.append(quarantine)
    if not quarantines:
        return False
    lifted_by = User.objects.get(pk=recording.facts["who"]["id"])
    if not status.may_lift(lifted_by):
        return False
    for quarantine in quarantines:
        has_earlier_return = any(other.pk < change.pk for other in standard.returns_after(quarantine))
        if has_earlier_return:
            return False
    return all(status.doubt_ends(quarantine) <= change.since for quarantine in quarantines)


def _quarantine_again(standard: Standard) -> None:
    today = Lab.get().today()
    is_out_of_service = standard.status_on(today) == "retired" or bool(standard.quarantines_on(today))
    if status.standing_failure(standard) and not is_out_of_service:
        change = StatusChange(standard=standard, status=QUARANTINED, since=today, reason=reason_as_stored(NEVER_PASSED))
        status.store_status(None, change)


def _adopt_status_changes() -> None:
    """Each has one audit entry, in the same order, which says when it was recorded and by whom."""
    undated = StatusChange.objects.filter(recorded_at=None).values("standard")
    for standard in Standard.objects.filter(pk__in=undated):
        changes = standard.status_changes.order_by("pk")
        recordings = _audit_entries(standard, _STATUS_CHANGE)
        for change, recording in zip(changes, recordings, strict=False):
            if change.recorded_at:
                continue
            change.recorded_at = recording.at
            if change.status == QUARANTINED:
                change.known_good_on = _known_good_at(change, recording)
            change.clears_earlier_work = _was_lifted_rightly(change, recording)
            change.save()
        _quarantine_again(standard)


def _date_decisions() -> None:
    for recall in Recall.objects.filter(opened_on=None):
        last_time_of = {entry.facts["action"].zh: entry.at for entry in audit.history(recall).reverse()}
        for decision in recall.decisions.select_related("record"):
            action = recalls.DECISION_ON.format(record=str(decision.record))
            decision.decided_at = last_time_of.get(action.zh)
            decision.save(update_fields=["decided_at"])


def _end_recalls_today() -> None:
    """One that ran into the future would stop all new work. It is taken as opened today, and quarantines instead."""
    today = Lab.get().today()
    for recall in Recall.objects.filter(until__gt=today):
        recall.since = min(recall.since, today)
        recall.until = today
        recall.opened_on = today
        recall.closed_on = None
        audit.save(None, recall)
        recalls.take_out_of_service(None, recall)


def _adopt_recalls() -> None:
    """One that has its decisions, all carried out, is closed. Any other takes its standard out of service."""
    lab = Lab.get()
    for recall in Recall.objects.filter(opened_on=None):
        opening = audit.history(recall).last()
        recall.opened_on = lab.day_of(opening.at) if opening else lab.today()
        recall.save(update_fields=["opened_on"])
        if recall.decisions.exists() and not recall_reach.outstanding_work(recall):
            recalls.set_closed(None, recall, closed=True)
        else:
            recalls.take_out_of_service(None, recall)


def _is_entry_for(entry: StandardCertificate, certificate: Certificate, lab: Lab) -> bool:
    """Nobody can be asked now, so it is enough that the lab is its issuer, or owns the instrument."""
    if identity.is_certificate_of(certificate, entry.standard) or identity.mentions_lab(entry.issuer, lab):
        return True
    recordings = _audit_entries(entry.standard, _CERTIFICATE_ENTERED.format(number=entry.number))
    if not recordings:
        return False
    was_issued_by_then = audit.history(certificate).filter(number__lt=recordings[0].number).exists()
    return was_issued_by_then and identity.mentions_lab(certificate.customer.name, lab)


def _link_own_certificates() -> None:
    lab = Lab.get()
    own_numbers = {identity.fold_spelling(number) for number in Certificate.objects.values_list("number", flat=True)}
    for entry in StandardCertificate.objects.filter(in_house=None, revoked=False, is_namesake=False):
        if identity.fold_spelling(entry.number) not in own_numbers:
            continue
        certificate = identity.certificate_with_number(entry.number)
        if certificate and _is_entry_for(entry, certificate, lab):
            InHouseLink.objects.create(standard_certificate=entry, certificate=certificate)
            entry.revoked = certificate.status != "valid"
            audit.save(None, entry, say("证书 {n}", "Certificate {n}", n=entry.number), under=entry.standard)


def _recall_revoked_certificates() -> None:
    for entry in StandardCertificate.objects.filter(revoked=True, recalls=None):
        recalls.recall_unsupported(None, entry, recall_reach.records_served_by(entry))


def _recall_standards_found_outside() -> None:
    """By the last calibration of each in this lab."""
    lab = Lab.get()
    for standard in standards_in_full():
        certificates = in_house.own_certificates(standard, lab.today(), lab)
        if certificates:
            in_house.recall_if_outside(None, certificates[0], standard)


def adopt_earlier_doubts() -> None:
    _adopt_status_changes()
    _date_decisions()
    _end_recalls_today()
    _adopt_recalls()
    _link_own_certificates()
    _recall_revoked_certificates()
    _recall_standards_found_outside()
