"""Who may do what. A page with no stated rule is closed to everyone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest

from accounts.models import ROLE_NAMES, Lab, Role, User
from common.errors import Forbidden
from common.text import join, say

View = TypeVar("View", bound=Callable[..., Any])


class Request(HttpRequest):
    user: User
    lab: Lab


def require(actor: User, *roles: Role) -> None:
    """Any one of the roles is enough."""
    has_a_role = any(role in roles for role in actor.roles)
    if not has_a_role:
        names = join((ROLE_NAMES[role] for role in roles), "或", " or ")
        raise Forbidden(say("此操作需要{names}角色。", "This needs the role of {names}.", names=names))


def allow(*roles: Role) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.allowed_roles = roles  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    view.is_public = True  # type: ignore[attr-defined]
    return view
