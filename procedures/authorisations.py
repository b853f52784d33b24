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
from common.text import Text
from procedures.engine.schema import Procedure
from procedures.models import Authorisation, ProcedureVersion

Duty = Literal["calibrate", "check", "sign"]

_NOT_AUTHORISED = Text(
    "{name} 在 {day} 没有“{procedure}”的{duty}授权。",
    'On {day}, {name} is not authorised for "{duty}" under {procedure}.',
)
_ON_FILE = Text("（已有授权：{a} 至 {b}）", " (On file: {a} to {b}.)")


def require_authorised(actor: User, duty: Duty, procedure: Procedure, day: date) -> None:
    require(actor, Role.TECHNICIAN if duty == "calibrate" else Role.REVIEWER)
    if duty == "sign" and not actor.is_signatory:
        raise Forbidden(Text("只有授权签字人可以批准。", "Only an authorised signatory may approve."))
    lack = lack_of_authority(actor, duty, procedure, day)
    if lack:
        raise Forbidden(lack)


def _grants(authorisation: Authorisation, duty: Duty, procedure: Procedure) -> bool:
    is_for_procedure = not authorisation.key or authorisation.key == procedure.key
    return is_for_procedure and getattr(authorisation, f"may_{duty}")


def _is_in_force(authorisation: Authorisation, day: date) -> bool:
    has_ended = authorisation.valid_until is not None and authorisation.valid_until < day
    return authorisation.valid_from <= day and not has_ended


def lack_of_authority(person: User, duty: Duty, procedure: Procedure, day: date) -> Text | None:
    """By what is on file for that day, whatever the person's roles are now."""
    on_file = list(Authorisation.objects.filter(user=person))
    if not on_file:
        return None
    granting = [authorisation for authorisation in on_file if _grants(authorisation, duty, procedure)]
    if any(_is_in_force(authorisation, day) for authorisation in granting):
        return None
    duty_title = Authorisation.LABELS[f"may_{duty}"]
    message = _NOT_AUTHORISED.format(name=person.name, day=day, procedure=procedure.subject, duty=duty_title)
    for authorisation in granting:
        message += _ON_FILE.format(a=authorisation.valid_from, b=authorisation.valid_until or "—")
    return message


def save_authorisation(actor: User, authorisation: Authorisation) -> None:
    require(actor, Role.MANAGER)
    if authorisation.key:
        with located("key"):
            keys = set(ProcedureVersion.objects.values_list("key", flat=True))
            require_known(authorisation.key, sorted(keys))
    if not (authorisation.may_calibrate or authorisation.may_check or authorisation.may_sign):
        raise refuse("请至少选择一项：校准、核验或签发。", "Choose at least one of calibrate, check and sign.")
    if authorisation.valid_until and authorisation.valid_until < authorisation.valid_from:
        raise refuse("截止日期不能早于生效日期。", "It cannot end before it starts.", at=("valid_until",))
    audit.save(actor, authorisation, Text("授权", "Authorisation"), under=authorisation.user)
