"""A standard's status: interim checks, quarantine, and the way back into service."""

from __future__ import annotations

from datetime import date

from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, Lab, User
from common.db.transactions import writing
from common.errors import Forbidden, Refusal, located, refuse, require_known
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
    reason_as_stored,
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
_ONLY_WITH_A_RETURN = Text(
    "只有改为“在用”时才能作此确认。",
    "This goes only with a return to service.",
)


def last_known_good(standard: Standard, before: date) -> date:
    """The last day before this one on which a check or a certificate found the standard in order."""
    good_days = [check.checked_on for check in standard.interim_checks.all() if check.passed]
    good_days += [certificate.valid_from for certificate in standard.certificates.all() if not certificate.revoked]
    earlier_days = [day for day in good_days if day < before]
    return max(earlier_days, default=date.min)


def casts_doubt(quarantine: StatusChange) -> bool:
    """Whether the work before it awaits a decision. A recall's own quarantine leaves that to the recall."""
    returns = quarantine.standard.returns_after(quarantine)
    is_cleared = any(change.clears_earlier_work for change in returns)
    return not is_cleared and not quarantine.for_recall


def _failed_check_on(standard: Standard, day: date) -> InterimCheck | None:
    return standard.interim_checks.filter(passed=False, checked_on=day).first()


def _first_known_good(standard: Standard, day: date) -> date | None:
    """The first day, from this one on, on which a check or a certificate found the standard in order."""
    passed_checks = standard.interim_checks.filter(passed=True, checked_on__gte=day)
    failed_check = _failed_check_on(standard, day)
    if failed_check:  # A pass on the same day counts only if it was recorded after the failure.
        passed_checks = passed_checks.exclude(checked_on=day, pk__lt=failed_check.pk)
    certificates = standard.certificates.filter(revoked=False, valid_from__gte=day)
    good_days = [check.checked_on for check in passed_checks]
    good_days += [certificate.valid_from for certificate in certificates]
    return min(good_days, default=None)


def standing_failure(standard: Standard) -> InterimCheck | None:
    """Its last failed check, if it has passed nothing since."""
    failed_check = standard.interim_checks.filter(passed=False).first()
    if failed_check is None:
        return None
    has_passed_since = _first_known_good(standard, failed_check.checked_on) is not None
    return None if has_passed_since else failed_check


def doubt_begins(quarantine: StatusChange) -> date:
    """What is entered after the quarantine never shortens the doubt. A certificate revoked since lengthens it."""
    on_file_now = last_known_good(quarantine.standard, quarantine.since)
    if quarantine.known_good_on is None:
        return on_file_now
    return min(on_file_now, quarantine.known_good_on)


def doubt_ends(quarantine: StatusChange) -> date:
    """The first day that is not in doubt. After a failed check, only a pass or a certificate brings that day."""
    if _failed_check_on(quarantine.standard, quarantine.since) is None:
        return quarantine.since
    cleared_on = _first_known_good(quarantine.standard, quarantine.since)
    return date.max if cleared_on is None else cleared_on


def may_lift(person: User) -> bool:
    return person.is_reviewer or person.is_manager


def _require_may_lift(actor: User) -> None:
    if not may_lift(actor):
        refusal = Forbidden(NOT_YOURS_TO_LIFT, ("status",))
        refusal.rule = LIFTING_A_QUARANTINE.name
        raise refusal


def _require_cause_cleared(actor: User, change: StatusChange, quarantine: StatusChange) -> None:
    _require_may_lift(actor)
    failed_check = standing_failure(quarantine.standard)
    if failed_check and failed_check.checked_on <= quarantine.since:
        raise LIFTING_A_QUARANTINE.refusal(STILL_FAILING.format(day=failed_check.checked_on), at=("status",))
    earliest = _first_known_good(quarantine.standard, quarantine.since)
    if earliest is None:  # Nothing on file dates the clearing, so the return cannot be backdated.
        earliest = max(Lab.get().today(), quarantine.since)
    if change.since < earliest:
        raise LIFTING_A_QUARANTINE.refusal(LIFTED_TOO_EARLY.format(day=earliest), at=("since",))


def _quarantines_lifted_by(change: StatusChange) -> list[StatusChange]:
    """The quarantines that this change would end, or end sooner than is on file."""
    if change.status != IN_SERVICE:
        return []
    on_file = Standard.objects.get(pk=change.standard.pk)
    return on_file.quarantines_on(change.since)


def store_status(actor: User | None, change: StatusChange) -> None:
    change.recorded_at = timezone.now()
    if change.status == QUARANTINED:
        on_file = Standard.objects.get(pk=change.standard.pk)
        change.known_good_on = last_known_good(on_file, change.since)
    audit.save(actor, change, Text("状态变更", "Status changed"), under=change.standard)


@writing()
def change_status(actor: User, change: StatusChange) -> None:
    require(actor, *STAFF)
    with located("status"):
        require_known(change.status, STATUSES)
    for quarantine in _quarantines_lifted_by(change):
        _require_cause_cleared(actor, change, quarantine)
    if change.clears_earlier_work:
        _require_may_lift(actor)
        if change.status != IN_SERVICE:
            raise Refusal(_ONLY_WITH_A_RETURN, ("clears_earlier_work",))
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
        reason = reason_as_stored(FAILED_CHECK)
        quarantine = StatusChange(standard=check.standard, status=QUARANTINED, since=check.checked_on, reason=reason)
        store_status(actor, quarantine)
