"""A standard's status: interim checks, quarantine, and the way back into service."""

from __future__ import annotations

from datetime import date

from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, Lab, User
from common.db.transactions import writing
from common.errors import Forbidden, located, refuse, require_known
from common.rules import rule
from common.text import Text
from equipment.models import (
    FAILED_CHECK,
    IN_SERVICE,
    QUARANTINED,
    STATUSES,
    InterimCheck,
    Standard,
    StatusChange,
    stored,
)

LIFTING_A_QUARANTINE = rule("lifting-a-quarantine", "stop", __name__)

NOT_YOURS_TO_LIFT = Text(
    "只有核验员或管理员可以解除隔离。",
    "Only a reviewer or a manager may lift a quarantine.",
)
STILL_FAILING = Text(
    "{day} 的期间核查未通过。请先记录一次通过的核查，或登记此后的溯源证书，再解除隔离。",
    "It failed its interim check on {day}. Record a check that it passed, or a later certificate, before lifting "
    "the quarantine.",
)
LIFTED_TOO_EARLY = Text(
    "解除隔离的日期不能早于 {day}：没有记录表明隔离的原因在此之前已经消除。",
    "The quarantine cannot be lifted before {day}: nothing on file shows that its cause was cleared earlier.",
)


def last_known_good(standard: Standard, before: date) -> date:
    """The last day before this one on which a check or a certificate found the standard in order."""
    checked = [check.checked_on for check in standard.interim_checks.all() if check.passed]
    certified = [certificate.valid_from for certificate in standard.certificates.all() if not certificate.revoked]
    return max((day for day in checked + certified if day < before), default=date.min)


def casts_doubt(quarantine: StatusChange) -> bool:
    """Whether the work before it awaits a decision. A recall's own quarantine leaves that to the recall."""
    is_cleared = any(back.clears_earlier_work for back in quarantine.standard.returns_after(quarantine))
    return not (is_cleared or quarantine.for_recall)


def _failed_check(quarantine: StatusChange) -> InterimCheck | None:
    return quarantine.standard.interim_checks.filter(checked_on=quarantine.since, passed=False).first()


def _found_good_from(standard: Standard, day: date) -> date | None:
    checks = standard.interim_checks.filter(passed=True, checked_on__gte=day)
    failed = standard.interim_checks.filter(passed=False, checked_on=day).first()
    if failed:
        checks = checks.exclude(checked_on=day, pk__lt=failed.pk)
    certificates = standard.certificates.filter(revoked=False, valid_from__gte=day)
    days = [check.checked_on for check in checks] + [certificate.valid_from for certificate in certificates]
    return min(days, default=None)


def standing_failure(standard: Standard) -> InterimCheck | None:
    """Its last failed check, if it has passed nothing since."""
    failed = standard.interim_checks.filter(passed=False).first()
    return failed if failed and _found_good_from(standard, failed.checked_on) is None else None


def doubt_begins(quarantine: StatusChange) -> date:
    """What is entered after the quarantine never shortens the doubt. A certificate revoked since lengthens it."""
    on_file_now = last_known_good(quarantine.standard, quarantine.since)
    return min(on_file_now, quarantine.known_good_on or on_file_now)


def doubt_ends(quarantine: StatusChange) -> date:
    """The first day that is not in doubt. After a failed check, only a pass or a certificate brings that day."""
    if _failed_check(quarantine) is None:
        return quarantine.since
    return _found_good_from(quarantine.standard, quarantine.since) or date.max


def may_lift(person: User) -> bool:
    return person.is_reviewer or person.is_manager


def _require_may_lift(actor: User) -> None:
    if not may_lift(actor):
        refusal = Forbidden(NOT_YOURS_TO_LIFT, ("status",))
        refusal.rule = LIFTING_A_QUARANTINE.name
        raise refusal


def _require_cause_cleared(actor: User, change: StatusChange, quarantine: StatusChange) -> None:
    _require_may_lift(actor)
    failed = standing_failure(quarantine.standard)
    if failed and failed.checked_on <= quarantine.since:
        raise LIFTING_A_QUARANTINE.refusal(STILL_FAILING.format(day=failed.checked_on), at=("status",))
    cleared_on = _found_good_from(quarantine.standard, quarantine.since)
    earliest = cleared_on or max(Lab.get().today(), quarantine.since)
    if change.since < earliest:
        raise LIFTING_A_QUARANTINE.refusal(LIFTED_TOO_EARLY.format(day=earliest), at=("since",))


def _lifted_by(change: StatusChange) -> list[StatusChange]:
    """The quarantines that this change would end, or end sooner than is on file."""
    if change.status != IN_SERVICE:
        return []
    return Standard.objects.get(pk=change.standard.pk).quarantines_on(change.since)


def store_status(actor: User | None, change: StatusChange) -> None:
    change.recorded_at = timezone.now()
    if change.status == QUARANTINED:
        change.known_good_on = last_known_good(Standard.objects.get(pk=change.standard.pk), change.since)
    audit.save(actor, change, Text("状态变更", "Status changed"), under=change.standard)


@writing()
def change_status(actor: User, change: StatusChange) -> None:
    require(actor, *STAFF)
    with located("status"):
        require_known(change.status, STATUSES)
    for quarantine in _lifted_by(change):
        _require_cause_cleared(actor, change, quarantine)
    if change.clears_earlier_work:
        _require_may_lift(actor)
        if change.status != IN_SERVICE:
            raise refuse(
                "只有改为“在用”时才能作此确认。",
                "This goes only with a return to service.",
                at=("clears_earlier_work",),
            )
    store_status(actor, change)


@writing()
def record_interim_check(actor: User, check: InterimCheck) -> None:
    """A standard that fails is quarantined from that day."""
    require(actor, *STAFF)
    if check.checked_on > Lab.get().today():
        raise refuse("核查日期不能晚于今天。", "The date cannot be in the future.", at=("checked_on",))
    check.by = actor
    audit.save(actor, check, Text("期间核查", "Interim check"), under=check.standard)
    if not check.passed:
        reason = stored(FAILED_CHECK)
        store_status(
            actor, StatusChange(standard=check.standard, status=QUARANTINED, since=check.checked_on, reason=reason)
        )
