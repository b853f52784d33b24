"""Proving who someone is: passwords at sign-in and at signing, and API tokens.

The throttle is here and not in a login library, because signing asks for the password inside the service
layer, where there is no request.
"""

from __future__ import annotations

import secrets
from datetime import datetime, timedelta

from django.contrib.auth import password_validation
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from accounts import audit
from accounts.access import require
from accounts.models import PasswordAttempt, Role, Token, User
from common.db.transactions import writing
from common.db.validation import without_controls
from common.errors import Forbidden, Refusal, Refusals, refuse
from common.files.storage import sha256
from common.text import Text, as_text, say

MAX_ATTEMPTS = 8
WINDOW_MINUTES = 10
_LONGEST_USERNAME = 200  # what a stored attempt can hold

_TOO_MANY_ATTEMPTS = Text(
    "密码错误次数过多。请 {n} 分钟后再试，或请管理员重置密码。",
    "Too many wrong passwords. Try again in {n} minutes, or ask a manager to reset it.",
)
_NOT_THEIR_OWN = Text(
    "请先把管理员设定的密码改为自己的密码。", "First replace the password that a manager set with your own."
)
_SAME_AS_BEFORE = Text("新密码不能与现用密码相同。", "The new password must differ from the present one.")


class Throttled(Refusal):
    """Too many tries, too fast."""


def _attempt_name(username: str) -> str:
    return username.casefold()[:_LONGEST_USERNAME]


def _failures(username: str) -> QuerySet[PasswordAttempt]:
    return PasswordAttempt.objects.filter(username=_attempt_name(username))


def _window_start() -> datetime:
    return timezone.now() - timedelta(minutes=WINDOW_MINUTES)


def _require_attempts_left(username: str) -> None:
    recent_failures = _failures(username).filter(at__gt=_window_start())
    if recent_failures.count() >= MAX_ATTEMPTS:
        raise Throttled(_TOO_MANY_ATTEMPTS.format(n=WINDOW_MINUTES), ("password",))


def _note_failure(username: str) -> None:
    PasswordAttempt.objects.filter(at__lt=_window_start()).delete()
    PasswordAttempt.objects.create(username=_attempt_name(username))


def identify(username: str, password: str) -> User | None:
    username = without_controls(username).strip()
    username = User.normalize_username(username)[:_LONGEST_USERNAME]
    user = User.objects.filter(username__iexact=username, is_active=True).first()
    _require_attempts_left(username)
    password = without_controls(password)
    if user is None:
        User().set_password(password)  # As slow as a real check, so that time gives no name away.
    if user is None or not user.check_password(password):
        _note_failure(username)
        return None
    _failures(username).delete()
    return user


def confirm(actor: User, password: str) -> None:
    """Call it outside a transaction: a refusal would roll the count of attempts back."""
    if identify(actor.username, password) != actor:
        raise refuse("密码不正确。", "The password is wrong.", at=("password",))


def confirm_signature(actor: User, password: str) -> None:
    confirm(actor, password)
    if actor.must_change_password:
        raise Refusal(_NOT_THEIR_OWN)


def assign(user: User, password: str, *, temporary: bool) -> None:
    try:
        password_validation.validate_password(password, user)
    except ValidationError as weak:
        refusals = [Refusal(as_text(message), ("new_password",)) for message in weak.messages]
        raise Refusals(refusals) from None
    user.set_password(without_controls(password))
    user.must_change_password = temporary


def change(actor: User, old: str, new: str) -> None:
    confirm(actor, old)
    if new == old:
        raise Refusal(_SAME_AS_BEFORE, ("new_password",))
    assign(actor, new, temporary=False)
    with writing():
        actor.save(update_fields=["password", "must_change_password"])
        audit.log(actor, Text("修改密码", "Changed their password"), actor)


def reset(actor: User, user: User, new: str) -> None:
    require(actor, Role.MANAGER)
    assign(user, new, temporary=True)
    with writing():
        user.save(update_fields=["password", "must_change_password"])
        _failures(user.username).delete()
        audit.log(actor, Text("重置密码", "Reset the password"), user)


def create_token(actor: User, name: str) -> str:
    """The secret is given once. It is random and long, so a plain hash keeps it."""
    secret = secrets.token_hex(24)
    token = Token(user=actor, name=name, digest=sha256(secret))
    audit.save(actor, token, Text("创建 API 令牌", "Created an API token"), under=actor)
    return secret


def revoke_token(actor: User, token: Token) -> None:
    if token.user != actor and not actor.is_manager:
        raise Forbidden(Text("只能吊销自己的令牌。", "You may revoke only your own tokens."))
    token.revoked = True
    action = say("吊销 API 令牌 {name}", "Revoked the API token {name}", name=token.name)
    audit.save(actor, token, action, under=token.user)


def token_holder(secret: str) -> User | None:
    digest = sha256(without_controls(secret))
    return User.objects.filter(is_active=True, tokens__digest=digest, tokens__revoked=False).first()
