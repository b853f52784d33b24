from __future__ import annotations

from typing import Any

from django.conf import settings
from django.contrib import auth
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from accounts import audit, forms, passwords, services
from accounts.access import Request, allow, public
from accounts.models import ROLE_NAMES, STAFF, AuditEntry, Lab, Role, Token, User
from common.badges import Badge
from common.db.search import containing
from common.errors import refuse
from common.files import downloads, storage
from common.text import Text, join, say
from common.web.forms import bind, form_page
from common.web.listing import ListColumn, columns_of, list_page


def _onward(request: Request) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else reverse("home")


@public
def sign_in(request: Request) -> HttpResponse:
    def enter(data: dict[str, Any]) -> str:
        if not (user := passwords.identify(data["username"], data["password"])):
            raise refuse("用户名或密码不正确。", "The username or password is wrong.")
        auth.login(request, user)
        return _onward(request)

    title, form = Text("登录", "Sign in"), bind(request, forms.SignInForm)
    empty = not User.objects.exists()
    return form_page(
        request, form, enter, title=title, button=title, done=None, template="accounts/door.html", empty=empty
    )


@public
@require_POST
def sign_out(request: Request) -> HttpResponse:
    auth.logout(request)
    return redirect("sign-in")


@public
@require_POST
def language(request: Request) -> HttpResponse:
    response = redirect(_onward(request))
    chosen = "en" if request.POST.get("language") == "en" else "zh-hans"
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, chosen, max_age=10 * 365 * 86400, samesite="Lax")
    return response


@public
def first_manager(request: Request, code: str) -> HttpResponse:
    if not services.is_setup_code(code):
        raise Http404

    def create(data: dict[str, Any]) -> str:
        person = User(username=data["username"], name=data["name"])
        auth.login(request, services.create_first_manager(code, person, data["new_password"]))
        return "lab"

    title = Text("创建第一位管理员", "Create the first manager")
    return form_page(
        request, bind(request, forms.FirstManagerForm), create, title=title, done=None, template="accounts/door.html"
    )


@allow(*Role)
def password(request: Request) -> HttpResponse:
    def change(data: dict[str, Any]) -> str:
        passwords.change(request.user, data["password"], data["new_password"])
        auth.update_session_auth_hash(request, request.user)
        return "home"

    forced = Text(
        "现用密码由管理员设定，请先改为只有您知道的密码。",
        "A manager set your password. Choose one that only you know.",
    )
    form, title = bind(request, forms.ChangePasswordForm), Text("修改密码", "Change password")
    return form_page(request, form, change, title=title, intro=forced if request.user.must_change_password else "")


@allow(*Role)
def tokens(request: Request) -> HttpResponse:
    held = Token.objects.filter(Q() if request.user.is_manager else Q(user=request.user), revoked=False).select_related(
        "user"
    )

    def create(data: dict[str, Any]) -> HttpResponse:
        return render(
            request,
            "accounts/token.html",
            {"secret": passwords.create_token(request.user, data["name"]), "title": title},
        )

    title, button = Text("API 令牌", "API tokens"), Text("创建令牌", "Create a token")
    form = bind(request, forms.TokenForm)
    return form_page(
        request, form, create, title=title, button=button, done=None, template="accounts/tokens.html", tokens=held
    )


@allow(*Role)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    passwords.revoke_token(request.user, get_object_or_404(Token, pk=pk))
    return redirect("tokens")


@allow(Role.MANAGER)
def lab(request: Request) -> HttpResponse:
    form = bind(request, forms.LabForm, instance=Lab.get())

    def save(given: dict[str, str]) -> None:
        services.save_lab(request.user, form.instance, given.get("accreditation_change", ""))

    return form_page(request, form, save, title=Text("实验室", "Laboratory"), tabs="settings")


@allow(*STAFF)
def image(request: Request, digest: str) -> HttpResponse:
    """A signature or a seal is for managers' eyes, since a copy of one could be misused."""
    lab, visible = request.lab, {request.lab.logo, request.user.signature}
    if request.user.is_manager:
        visible |= {
            lab.seal,
            lab.accreditation_mark,
            *User.objects.filter(signature=digest).values_list("signature", flat=True),
        }
    if digest not in visible:
        raise Http404
    return downloads.download(storage.fetch(digest), "image.png", "image/png", inline=True)


def _roles(person: User) -> Text:
    held = [name for role, name in ROLE_NAMES.items() if getattr(person, f"is_{role}")]
    return join([*held, *([User.LABELS["is_signatory"]] if person.is_signatory else [])])


PEOPLE = [
    *columns_of(User, "name", "username", "post"),
    ListColumn(Text("角色", "Roles"), _roles),
    ListColumn(
        Text("状态", "Status"),
        lambda p: Badge(Text("在用", "Active"), "good") if p.is_active else Badge(Text("已停用", "Deactivated")),
    ),
]


@allow(Role.MANAGER)
def people(request: Request) -> HttpResponse:
    everyone = User.objects.order_by("-is_active", "is_customer", "pk")
    actions = [(Text("添加人员", "Add a person"), reverse("person-new"))]
    search = containing("name", "username", "post")
    return list_page(
        request, everyone, PEOPLE, title=Text("人员", "People"), search=search, actions=actions, tabs="settings"
    )


@allow(Role.MANAGER)
def person_new(request: Request) -> HttpResponse:
    form = bind(request, forms.NewPersonForm)

    def save(data: dict[str, Any]) -> None:
        services.save_person(request.user, form.instance, data["new_password"])

    return form_page(request, form, save, title=Text("添加人员", "Add a person"), back="people")


@allow(Role.MANAGER)
def person(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(User, pk=pk)
    title, form = (
        Text(found.name, found.name),
        bind(request, forms.AccountForm if found.is_customer else forms.PersonForm, instance=found),
    )

    def save(_: object) -> None:
        services.save_person(request.user, form.instance)

    history = audit.history(found)[:20]
    return form_page(
        request, form, save, title=title, back="people", template="accounts/person.html", person=found, history=history
    )


@allow(Role.MANAGER)
def reset_password(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        bind(request, forms.NewPasswordForm),
        lambda data: passwords.reset(request.user, found, data["new_password"]),
        title=say("重置 {name} 的密码", "Reset the password of {name}", name=found.name),
        intro=Text("本人下次登录时须更改此密码。", "They will have to replace it when they next sign in."),
        back=found,
    )


def _changes(entry: AuditEntry) -> str:
    return "; ".join(f"{change['what']}: {change['old']} → {change['new']}" for change in entry.facts["changes"])


AUDIT = [
    ListColumn(Text("序号", "No."), lambda entry: entry.number),
    ListColumn(Text("时间", "When"), lambda entry: entry.at),
    ListColumn(Text("人员", "Who"), lambda entry: (entry.facts["who"] or {}).get("name")),
    ListColumn(Text("对象", "Subject"), lambda entry: entry.facts["label"]),
    ListColumn(Text("操作", "Action"), lambda entry: entry.facts["action"]),
    ListColumn(Text("更改", "Changes"), _changes),
    ListColumn(Text("原因", "Reason"), lambda entry: entry.facts["reason"]),
]


@allow(Role.MANAGER)
def audit_trail(request: Request) -> HttpResponse:
    entries, title = AuditEntry.objects.order_by("-number"), Text("审计追踪", "Audit trail")
    return list_page(
        request, entries, AUDIT, title=title, search=containing("body"), template="accounts/audit.html", tabs="settings"
    )
