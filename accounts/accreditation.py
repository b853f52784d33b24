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


def _period_in_settings(lab: Lab, start: date) -> Accreditation:
    return Accreditation(
        number=lab.accreditation_number,
        mark=lab.accreditation_mark,
        valid_from=lab.accredited_from or start,
        valid_until=lab.accredited_until,
    )


def _is_held(period: Accreditation) -> bool:
    return bool(period.number or period.mark)


def _last_day(period: Accreditation) -> date:
    return period.valid_until or date.max


def in_force(lab: Lab, day: date) -> Accreditation | None:
    newest_first = list(Accreditation.objects.order_by("-pk"))
    if not newest_first:
        newest_first = [_period_in_settings(lab, date.min)]
    for period in newest_first:
        if period.valid_from <= day:
            is_in_force = _is_held(period) and day <= _last_day(period)
            return period if is_in_force else None
    return None


def _has_changed(stored: Lab, lab: Lab) -> bool:
    return (
        lab.accreditation_number != stored.accreditation_number
        or lab.accreditation_mark != stored.accreditation_mark
        or lab.accredited_from != stored.accredited_from
        or lab.accredited_until != stored.accredited_until
    )


def _latest(stored: Lab) -> Accreditation:
    return Accreditation.objects.order_by("-pk").first() or _period_in_settings(stored, date.min)


def _is_used(period: Accreditation, until: date = date.max) -> bool:
    """Whether anyone has entered a record of a day in it, up to this one."""
    if not _is_held(period):
        return False
    last_day = min(until, _last_day(period))
    return User.objects.filter(contributions__calibrated_on__range=(period.valid_from, last_day)).exists()


def is_in_use() -> bool:
    return _is_used(_latest(Lab.get()))


def _renews(new: Accreditation, old: Accreditation, lab: Lab) -> bool:
    """A renewal starts later, and runs to a new end."""
    if not old.valid_from < new.valid_from <= _last_day(new):
        return False
    if old.valid_until is not None:
        return _last_day(new) > old.valid_until
    if lab.accredited_from is None:
        return False
    if old.valid_from == date.min:  # The first release kept no dates, so one in the past only fills them in.
        return new.valid_from >= lab.today()
    return new.valid_until is not None


def _kind_of_change(new: Accreditation, old: Accreditation, lab: Lab) -> str:
    """Where the manager has not said. It asks rather than take an accreditation from work that was done under it."""
    if new.number != old.number or new.mark != old.mark:
        if new.valid_from > old.valid_from or lab.accredited_from is None:
            return "new"
        is_in_doubt = _is_used(old)
    elif _renews(new, old, lab):
        return "new"
    else:
        start = lab.accredited_from or old.valid_from
        start_is_postponed = date.min < old.valid_from < start
        is_in_doubt = start_is_postponed and _is_used(old, until=start - timedelta(days=1))
    if is_in_doubt:
        raise Refusal(WHICH_CHANGE, ("accreditation_change",))
    return "correction"


def note_change(actor: User, lab: Lab, change: str = "") -> None:
    """Before the settings are stored. `change` is one of CHANGES. A new one with no date takes effect today."""
    if lab.accredited_from and lab.accredited_until and lab.accredited_until < lab.accredited_from:
        raise refuse("截止日期不能早于生效日期。", "It cannot end before it starts.", at=("accredited_until",))
    stored = Lab.get()
    if not _has_changed(stored, lab):
        return
    old = _latest(stored)
    new = _period_in_settings(lab, lab.today())
    if not _is_held(new) and change != "correction":
        new.valid_from = lab.today()  # Giving it up takes nothing from the work already done.
    elif change == "new" and new.valid_from <= old.valid_from:
        raise Refusal(NEEDS_A_START.format(day=old.valid_from), ("accredited_from",))
    else:
        kind = change or _kind_of_change(new, old, lab)
        if kind == "correction":  # It takes the old period's place.
            new.pk = old.pk
            new.valid_from = lab.accredited_from or old.valid_from
            old = new
    with audit.watching(actor, new):
        old.save()  # So far it may have been in the settings only.
        new.save()
