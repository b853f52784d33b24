"""The lab's accreditation over time. A certificate carries the one in force on its calibration date."""

from __future__ import annotations

from datetime import date

from accounts import audit
from accounts.models import Accreditation, Lab, User
from common.errors import refuse
from common.rules import rule

ACCREDITATION_OF_THE_DAY = rule("accreditation-of-the-day", "safeguard", __name__)


def _as_set(lab: Lab, start: date) -> Accreditation:
    return Accreditation(
        number=lab.accreditation_number,
        mark=lab.accreditation_mark,
        valid_from=lab.accredited_from or start,
        valid_until=lab.accredited_until,
    )


def in_force(lab: Lab, day: date) -> Accreditation | None:
    periods = list(Accreditation.objects.order_by("-pk")) or [_as_set(lab, date.min)]
    period = next((one for one in periods if one.valid_from <= day), None)
    if period is None or not (period.number or period.mark):
        return None
    return period if day <= (period.valid_until or day) else None


def _settings(lab: Lab) -> tuple[object, ...]:
    return (lab.accreditation_number, lab.accreditation_mark, lab.accredited_from, lab.accredited_until)


def _corrects(new: Accreditation, old: Accreditation) -> bool:
    """Whether only the dates of one accreditation were put right. A renewal starts later and ends later."""
    if (new.number, new.mark) != (old.number, old.mark):
        return False
    ends_later = old.valid_until is not None and (new.valid_until or date.max) > old.valid_until
    return not (ends_later and new.valid_from > old.valid_from)


def note_change(actor: User, lab: Lab) -> None:
    """Before the settings are stored. A change with no date takes effect today."""
    if lab.accredited_from and lab.accredited_until and lab.accredited_until < lab.accredited_from:
        raise refuse("截止日期不能早于生效日期。", "It cannot end before it starts.", at=("accredited_until",))
    stored = Lab.get()
    if _settings(stored) == _settings(lab):
        return
    old = Accreditation.objects.order_by("-pk").first() or _as_set(stored, date.min)
    new = _as_set(lab, lab.today())
    if not (new.number or new.mark):
        new.valid_from = lab.today()  # Giving it up takes nothing from the work already done.
    if _corrects(new, old):
        new.pk = old.pk
        new.valid_from = lab.accredited_from or old.valid_from
    with audit.watching(actor, new):
        old.save()
        new.save()
