"""The lab's procedures, their drafts, and what is stated about them."""

from __future__ import annotations

import platform
from importlib.metadata import version as installed
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from common.badges import Badge
from common.db.search import containing
from common.errors import Refusal, located, path
from common.files import downloads, uploads
from common.files.tabular import decode
from common.text import Text, say
from common.web.forms import bind, form_page
from common.web.listing import ListColumn, address, columns_of, list_page, table
from procedures import authorisations, capabilities, forms, publishing
from procedures.engine import loader, said_back
from procedures.engine.worked_examples import run_examples
from procedures.models import PROCEDURE, Authorisation, Capability, ProcedureDraft, ProcedureVersion
from procedures.statement_input import StatementInput
from procedures.uncertainty import equations
from procedures.views import statements


def _origin(version: ProcedureVersion) -> Badge:
    if publishing.setting_of(version.key).retired:
        return Badge(Text("已停用", "Retired"), "warn")
    return Badge(Text("内置", "Built in")) if version.is_built_in else Badge(Text("本实验室", "The lab's own"), "busy")


PROCEDURES = [
    ListColumn(PROCEDURE, lambda one: one.definition.title, address),
    ListColumn(Text("规范代号", "Designation"), lambda one: publishing.designation(one.definition)),
    ListColumn(Text("版本", "Version"), lambda one: one.version),
    ListColumn(Text("来源", "Origin"), _origin),
]


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    latest = ProcedureVersion.objects.filter(pk__in=[one.pk for one in publishing.latest_versions()]).order_by("key")
    drafts = [
        ListColumn(Text("草稿", "Draft"), str, address),
        ListColumn(Text("更新时间", "Updated"), lambda one: one.updated_at),
    ]
    return list_page(
        request,
        latest,
        PROCEDURES,
        title=Text("校准程序", "Procedures"),
        search=containing("source"),
        actions=[(Text("上传程序文件", "Upload a procedure"), reverse("draft-new"))] if request.user.is_manager else [],
        template="procedures/list.html",
        drafts=table(ProcedureDraft.objects.order_by("-pk") if request.user.is_manager else [], drafts),
        tabs="procedures",
    )


def _version(request: Request, key: str) -> ProcedureVersion:
    versions = list(ProcedureVersion.objects.filter(key=key).order_by("-version"))
    if not versions:
        raise Http404
    return next((one for one in versions if str(one.version) == request.GET.get("version")), versions[0])


@allow(*STAFF)
def procedure(request: Request, key: str) -> HttpResponse:
    found = _version(request, key)
    if "download" in request.GET:
        return downloads.download(found.source.encode(), f"{key}.toml", "text/plain; charset=utf-8")
    definition, stated = found.definition, Capability.objects.filter(key=key).order_by("pk")
    items = [
        (
            item,
            list(dict.fromkeys(line for name in item.results for line in equations.model_lines(item, name))),
            [(c, said_back.capability(item, c.range, c.uncertainty)) for c in stated if c.item == name],
        )
        for name, item in definition.items.items()
    ]
    context = {
        "title": definition.title,
        "version": found,
        "procedure": definition,
        "origin": _origin(found),
        "designation": publishing.designation(definition),
        "items": items,
        "versions": ProcedureVersion.objects.filter(key=key).order_by("-version"),
    }
    return render(request, "procedures/procedure.html", context)


@allow(Role.MANAGER)
def setting(request: Request, key: str) -> HttpResponse:
    found, form = _version(request, key), bind(request, forms.SettingForm, instance=publishing.setting_of(key))
    return form_page(
        request,
        form,
        lambda _: publishing.save_setting(request.user, form.instance),
        title=found.definition.title,
        back=found,
    )


@allow(Role.MANAGER)
def capability_new(request: Request, key: str) -> HttpResponse:
    found, form = _version(request, key), bind(request, forms.CapabilityForm, instance=Capability(key=key))
    form.offer("item", {name: item.title for name, item in found.definition.items.items()})
    said = statements.capability_said_back(found, form.data)
    asked_at = reverse("capability-said-back", args=[key])
    form.fields["uncertainty"].widget = StatementInput(asked_at, ("item", "range"), said)
    return form_page(
        request,
        form,
        lambda _: publishing.save_capability(request.user, form.instance),
        title=Text("校准和测量能力（CMC）", "Calibration and measurement capability (CMC)"),
        intro=Text(
            "此范围内的结果视为在认可范围内，报告的 U 不会小于 CMC。",
            "Results in this range count as accredited, and never report a U below it.",
        ),
        back=found,
    )


@allow(Role.MANAGER)
@require_POST
def capability_remove(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Capability, pk=pk)
    capabilities.remove_capability(request.user, found)
    return redirect("procedure", found.key)


@allow(Role.MANAGER)
@require_POST
def copy(request: Request, key: str) -> HttpResponse:
    return redirect(publishing.copy_to_draft(request.user, _version(request, key)))


def _faults(source: str) -> tuple[list[tuple[str, Text]], bool]:
    """Each fault with its key, and whether the file is whole enough to preview."""
    readable = False
    try:
        readable = bool(loader.parse(source))
        publishing.publishable(source)
    except Refusal as refusal:
        return [(path(one.place), one.message) for one in refusal.each()], readable
    return [], True


@allow(Role.MANAGER)
def draft(request: Request, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(ProcedureDraft, pk=pk) if pk else ProcedureDraft()
    faults, readable = _faults(found.source) if pk else ([], False)

    def save(data: dict[str, Any]) -> Any:
        with located("file"):
            found.source = decode(uploads.content_of(data["file"])) if data["file"] else data["source"]
        publishing.save_draft(request.user, found)
        if "publish" in request.POST and not _faults(found.source)[0]:
            published = publishing.publish(request.user, found)
            messages.success(request, str(say("已发布 {name}。", "Published {name}.", name=str(published))))
            return published
        return found

    form, title = bind(request, forms.DraftForm, initial={"source": found.source}), Text("程序草稿", "Procedure draft")
    context: dict[str, Any] = {"draft": found, "faults": faults, "readable": readable}
    context["statements"] = said_back.in_file(found.source)
    return form_page(request, form, save, title=title, done=None, template="procedures/draft.html", **context)


@allow(Role.MANAGER)
@require_POST
def discard(request: Request, pk: int) -> HttpResponse:
    publishing.discard_draft(request.user, get_object_or_404(ProcedureDraft, pk=pk))
    return redirect("procedures")


def validation_context() -> dict[str, Any]:
    runs = [(one, run_examples(one.definition)) for one in ProcedureVersion.objects.order_by("key", "version")]
    software = {name: installed(name) for name in ("calibration-lab", "GTC", "numpy", "scipy", "pint")}
    return {
        "runs": runs,
        "software": {**software, "Python": platform.python_version()},
        "figures": sum(len(trial.comparisons) for _, trials in runs for trial in trials),
        "failures": sum(len(trial.faults) for _, trials in runs for trial in trials),
    }


@allow(*STAFF)
def validation(request: Request) -> HttpResponse:
    return render(
        request,
        "procedures/validation.html",
        {"title": Text("软件确认", "Software validation"), "tabs": "procedures", **validation_context()},
    )


@allow(Role.MANAGER)
def authorisation_list(request: Request) -> HttpResponse:
    subjects = {one.key: one.definition.subject for one in publishing.latest_versions()}
    columns = columns_of(Authorisation, *Authorisation.LABELS)
    columns[1] = ListColumn(PROCEDURE, lambda one: subjects.get(one.key, forms.EVERY_PROCEDURE))
    return list_page(
        request,
        Authorisation.objects.select_related("user").order_by("user", "pk"),
        columns,
        title=Text("授权", "Authorisations"),
        search=containing("user__name", "key"),
        actions=[(Text("添加授权", "Add an authorisation"), reverse("authorisation-new"))],
        intro=Text(
            "未在此登记的人员按其角色使用全部程序；登记第一条之后，只以这里的授权为准。",
            "A person not listed here works by role under every procedure. From their first entry on, only entries count.",
        ),
        tabs="settings",
    )


@allow(Role.MANAGER)
def authorisation(request: Request, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(Authorisation, pk=pk) if pk else None
    form = bind(
        request, forms.AuthorisationForm, instance=found, initial={} if found else {"valid_from": request.lab.today()}
    )
    title = Text("授权", "Authorisation")
    return form_page(
        request,
        form,
        lambda _: authorisations.save_authorisation(request.user, form.instance),
        title=title,
        back="authorisations",
    )
