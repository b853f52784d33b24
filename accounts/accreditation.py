"""The lab's accreditation over time. A certificate carries the one in force on its calibration date."""

from __future__ import annotations

from datetime import date, timedelta

from accounts import audit
from accounts.models import Accreditation, Lab, User
from common.errors import Refusal, refuse
from common.rules import rule
from common.text import Text

ACCREDITATION_OF_THE_DAY = rule("accreditation-of-the-day", "safeguard", __name__)

# What a manager may say of a change to the settings.
CHANGES = {
    "correction": Text("更正：原先填错了，以往的工作也按更正后的印", "A correction, which holds for earlier work too"),
    "new": Text("新的认可：自生效日期起适用，以往的工作不变", "A new accreditation, from its start date on"),
}
WHICH_CHANGE = Text(
    "已有记录用到现在的认可。请选择这是更正，还是新的认可；若换了认可标识，请再选一次文件。",
    "Records already rest on the present accreditation. Say whether this is a correction or a new accreditation. "
    "If the mark changes, choose its file again.",
)
NEEDS_A_START = Text(
    "请填写新认可的生效日期，它须晚于原认可的生效日期 {day}。",
    "Give the day that the new accreditation starts, after the present one's {day}.",
)


def _as_set(lab: Lab, start: date) -> Accreditation:
    return Accreditation(
        number=lab.accreditation_number,
        mark=lab.accreditation_mark,
        valid_from=lab.accredited_from or start,
        valid_until=lab.accredited_until,
    )


def _is_held(period: Accreditation) -> bool:
    return bool(period.number or period.mark)


def in_force(lab: Lab, day: date) -> Accreditation | None:
    periods = list(Accreditation.objects.order_by("-pk")) or [_as_set(lab, date.min)]
    period = next((one for one in periods if one.valid_from <= day), None)
    if period is None or not _is_held(period):
        return None
    return period if day <= (period.valid_until or day) else None


def _settings(lab: Lab) -> tuple[object, ...]:
    return (lab.accreditation_number, lab.accreditation_mark, lab.accredited_from, lab.accredited_until)


def _latest(stored: Lab) -> Accreditation:
    return Accreditation.objects.order_by("-pk").first() or _as_set(stored, date.min)


def _is_used(period: Accreditation, until: date = date.max) -> bool:
    """Whether anyone has entered a record of a day in it, up to this one."""
    days = (period.valid_from, min(until, period.valid_until or date.max))
    return _is_held(period) and User.objects.filter(contributions__calibrated_on__range=days).exists()


def is_in_use() -> bool:
    return _is_used(_latest(Lab.get()))


def _renews(new: Accreditation, old: Accreditation, lab: Lab) -> bool:
    """A renewal starts later, and runs to a new end."""
    if not old.valid_from < new.valid_from <= (new.valid_until or date.max):
        return False
    if old.valid_until is not None:
        return (new.valid_until or date.max) > old.valid_until
    if lab.accredited_from is None:
        return False
    if old.valid_from == date.min:  # The first release kept no dates, so one in the past only fills them in.
        return new.valid_from >= lab.today()
    return new.valid_until is not None


def _kind_of_change(new: Accreditation, old: Accreditation, lab: Lab) -> str:
    """Where the manager has not said. It asks rather than take an accreditation from work that was done under it."""
    if (new.number, new.mark) != (old.number, old.mark):
        if new.valid_from > old.valid_from or lab.accredited_from is None:
            return "new"
        is_in_doubt = _is_used(old)
    elif _renews(new, old, lab):
        return "new"
    else:
        start = lab.accredited_from or old.valid_from
        is_in_doubt = date.min < old.valid_from < start and _is_used(old, until=start - timedelta(days=1))
    if is_in_doubt:
        raise Refusal(WHICH_CHANGE, ("accreditation_change",))
    return "correction"


def note_change(actor: User, lab: Lab, change: str = "") -> None:
    """Before the settings are stored. `change` is one of CHANGES. A new one with no date takes effect today."""
    if lab.accredited_from and lab.accredited_until and lab.accredited_until < lab.accredited_from:
        raise refuse("截止日期不能早于生效日期。", "It cannot end before it starts.", at=("accredited_until",))
    stored = Lab.get()
    if _settings(stored) == _settings(lab):
        return
    old = _latest(stored)
    new = _as_set(lab, lab.today())
    if not _is_held(new) and change != "correction":
        new.valid_from = lab.today()  # Giving it up takes nothing from the work already done.
    elif change == "new" and new.valid_from <= old.valid_from:
        raise Refusal(NEEDS_A_START.format(day=old.valid_from), ("accredited_from",))
    elif (change or _kind_of_change(new, old, lab)) == "correction":
        new.pk = old.pk
        new.valid_from = lab.accredited_from or old.valid_from
        old = new
    with audit.watching(actor, new):
        old.save()
        new.save()
