"""Who may calibrate, check or sign under which procedure, and when (ISO/IEC 17025, 6.2.6).

A person with no authorisations on file works by role alone, which is all a three-person lab needs.
From their first one on, only what is on file counts. None is ever deleted: it is given an end date.
"""

from __future__ import annotations

from datetime import date
from typing import Literal

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common.errors import Forbidden, located, refuse, require_known
from common.text import Text, say
from procedures.engine.schema import Procedure
from procedures.models import Authorisation, ProcedureVersion

Duty = Literal["calibrate", "check", "sign"]


def require_authorised(actor: User, duty: Duty, procedure: Procedure, day: date) -> None:
    require(actor, Role.TECHNICIAN if duty == "calibrate" else Role.REVIEWER)
    if duty == "sign" and not actor.is_signatory:
        raise Forbidden(Text("只有授权签字人可以批准。", "Only an authorised signatory may approve."))
    lack = lack_of_authority(actor, duty, procedure, day)
    if lack:
        raise Forbidden(lack)


def lack_of_authority(person: User, duty: Duty, procedure: Procedure, day: date) -> Text | None:
    """By what is on file for that day, whatever the person's roles are now."""
    on_file = list(Authorisation.objects.filter(user=person))
    fitting = [one for one in on_file if one.key in ("", procedure.key) and getattr(one, f"may_{duty}")]
    if not on_file or any(one.valid_from <= day <= (one.valid_until or day) for one in fitting):
        return None
    message = say(
        "{name} 在 {day} 没有“{procedure}”的{duty}授权。", 'On {day}, {name} is not authorised for "{duty}" under {procedure}.',
        name=person.name, day=day, procedure=procedure.subject, duty=Authorisation.LABELS[f"may_{duty}"],
    )  # fmt: skip
    for one in fitting:
        message += say(
            "（已有授权：{a} 至 {b}）", " (On file: {a} to {b}.)", a=one.valid_from, b=one.valid_until or "—"
        )
    return message


def save_authorisation(actor: User, authorisation: Authorisation) -> None:
    require(actor, Role.MANAGER)
    if authorisation.key:
        with located("key"):
            require_known(authorisation.key, sorted(set(ProcedureVersion.objects.values_list("key", flat=True))))
    if not (authorisation.may_calibrate or authorisation.may_check or authorisation.may_sign):
        raise refuse("请至少选择一项：校准、核验或签发。", "Choose at least one of calibrate, check and sign.")
    if authorisation.valid_until and authorisation.valid_until < authorisation.valid_from:
        raise refuse("截止日期不能早于生效日期。", "It cannot end before it starts.", at=("valid_until",))
    audit.save(actor, authorisation, Text("授权", "Authorisation"), under=authorisation.user)
