"""Setting up the lab and its people."""

from __future__ import annotations

import re
import secrets
from functools import cache
from zoneinfo import available_timezones

from accounts import accreditation, audit, passwords
from accounts.access import require
from accounts.models import Lab, Role, User
from common.db.transactions import writing
from common.db.validation import validate
from common.errors import Forbidden, refuse
from common.files import storage
from common.text import Text, quoted


@cache
def time_zones() -> list[str]:
    return sorted(zone for zone in available_timezones() if "/" in zone or zone == "UTC")


@writing()
def save_lab(actor: User, lab: Lab, accreditation_change: str = "") -> Lab:
    require(actor, Role.MANAGER)
    if lab.time_zone not in time_zones():
        raise refuse("未知时区 {zone}。", "Unknown time zone {zone}.", zone=quoted(lab.time_zone), at=("time_zone",))
    if lab.rounding not in Lab.ROUNDINGS:
        raise refuse("未知的修约规则。", "Unknown rounding rule.", at=("rounding",))
    lab.site_url = lab.site_url.strip().rstrip("/")
    if lab.site_url and not re.fullmatch(r"https?://[\w.\-\[\]:]+(/[\w.\-/~]*)?", lab.site_url):
        raise refuse(
            "网址应形如 https://lab.example.com。", "Write the address like https://lab.example.com.", at=("site_url",)
        )
    validate(lab)
    accreditation.note_change(actor, lab, accreditation_change)
    return audit.save(actor, lab)


def _check_person(person: User) -> None:
    staff = person.is_technician or person.is_reviewer or person.is_manager
    if staff == person.is_customer:
        raise refuse(
            "请至少选择一个角色；客户不能兼任实验室的角色。",
            "Choose at least one role. A customer holds no role in the lab.",
        )
    if person.is_signatory and not person.is_reviewer:
        raise refuse("授权签字人须同时是核验员。", "A signatory must also be a reviewer.", at=("is_signatory",))
    if person.is_signatory and not person.post.strip():
        raise refuse("证书上须写明签字人的职务。", "A certificate states its signatory's post.", at=("post",))
    others = User.objects.exclude(pk=person.pk)
    if others.filter(username__iexact=User.normalize_username(person.username.strip())).exists():
        raise refuse(
            "用户名 {name} 已被使用。", "The username {name} is taken.", name=quoted(person.username), at=("username",)
        )
    if Role.MANAGER not in person.roles and not others.filter(is_manager=True, is_active=True).exists():
        raise refuse("实验室须至少保留一名在用的管理员。", "The lab must keep at least one active manager.")


@writing()
def save_person(actor: User, person: User, password: str = "", *, temporary: bool = True) -> User:
    require(actor, Role.MANAGER)
    _check_person(person)
    if person.pk is None:
        passwords.assign(person, password, temporary=temporary)
    else:  # The person may have changed their password since this copy was read.
        person.refresh_from_db(fields=["password", "must_change_password"])
    return audit.save(actor, person)


def setup_code() -> str | None:
    """The secret of the link that creates the first manager; None once there is one."""
    if User.objects.filter(is_manager=True).exists():
        return None
    path = storage.folder("keys") / "setup-code"
    if not path.exists():
        storage.write(path, secrets.token_urlsafe(24).encode())
    return path.read_text()


def is_setup_code(code: str) -> bool:
    expected = setup_code()
    return expected is not None and secrets.compare_digest(code.encode(), expected.encode())


@writing()
def create_first_manager(code: str, person: User, password: str) -> User:
    if not is_setup_code(code):
        raise Forbidden(Text("此链接已失效。", "This link is no longer valid."))
    person.is_manager = True
    passwords.assign(person, password, temporary=False)
    audit.save(None, person)
    (storage.folder("keys") / "setup-code").unlink()
    return person
