"""Setting up the lab and its people."""

from __future__ import annotations

import re
import secrets
from functools import cache
from pathlib import Path
from zoneinfo import available_timezones

from accounts import accreditation, audit, passwords
from accounts.access import require
from accounts.models import Lab, Role, User
from common.db.transactions import writing
from common.db.validation import validate
from common.errors import Forbidden, Refusal, refuse
from common.files import storage
from common.text import Text, quoted

_SITE_URL = re.compile(
    r"""
    https?://
    [\w.\-\[\]:]+    # the host, perhaps an IPv6 address in brackets, and its port
    (/[\w.\-/~]*)?   # a path
    """,
    re.VERBOSE,
)

_NOT_A_SITE_URL = Text("网址应形如 https://lab.example.com。", "Write the address like https://lab.example.com.")
_STAFF_OR_CUSTOMER = Text(
    "请至少选择一个角色；客户不能兼任实验室的角色。",
    "Choose at least one role. A customer holds no role in the lab.",
)
_SIGNATORY_REVIEWS = Text("授权签字人须同时是核验员。", "A signatory must also be a reviewer.")
_SIGNATORY_HAS_POST = Text("证书上须写明签字人的职务。", "A certificate states its signatory's post.")
_USERNAME_TAKEN = Text("用户名 {name} 已被使用。", "The username {name} is taken.")
_LAST_MANAGER = Text("实验室须至少保留一名在用的管理员。", "The lab must keep at least one active manager.")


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
    if lab.site_url and not _SITE_URL.fullmatch(lab.site_url):
        raise Refusal(_NOT_A_SITE_URL, ("site_url",))
    validate(lab)
    accreditation.note_change(actor, lab, accreditation_change)
    return audit.save(actor, lab)


def _check_person(person: User) -> None:
    is_staff = person.is_technician or person.is_reviewer or person.is_manager
    has_no_role = not is_staff and not person.is_customer
    is_on_both_sides = is_staff and person.is_customer
    if has_no_role or is_on_both_sides:
        raise Refusal(_STAFF_OR_CUSTOMER)
    if person.is_signatory and not person.is_reviewer:
        raise Refusal(_SIGNATORY_REVIEWS, ("is_signatory",))
    if person.is_signatory and not person.post.strip():
        raise Refusal(_SIGNATORY_HAS_POST, ("post",))

    others = User.objects.exclude(pk=person.pk)
    username = User.normalize_username(person.username.strip())
    if others.filter(username__iexact=username).exists():
        raise Refusal(_USERNAME_TAKEN.format(name=quoted(person.username)), ("username",))
    other_managers = others.filter(is_manager=True, is_active=True)
    if Role.MANAGER not in person.roles and not other_managers.exists():
        raise Refusal(_LAST_MANAGER)


@writing()
def save_person(actor: User, person: User, password: str = "", *, temporary: bool = True) -> User:
    require(actor, Role.MANAGER)
    _check_person(person)
    if person.pk is None:
        passwords.assign(person, password, temporary=temporary)
    else:  # The person may have changed their password since this copy was read.
        person.refresh_from_db(fields=["password", "must_change_password"])
    return audit.save(actor, person)


def _setup_code_path() -> Path:
    return storage.folder("keys") / "setup-code"


def setup_code() -> str | None:
    """The secret of the link that creates the first manager; None once there is one."""
    if User.objects.filter(is_manager=True).exists():
        return None
    path = _setup_code_path()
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
    _setup_code_path().unlink()
    return person
