"""The lab's procedures: which are current, publishing new ones, and what the lab states about them."""

from __future__ import annotations

import re

from django.db.models import Exists, OuterRef

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common.db.transactions import writing
from common.errors import Refusal, Refusals, located, refuse, require_known
from common.files.storage import sha256
from common.text import Text, quoted
from procedures.capabilities import store_capability
from procedures.engine import loader, said_back
from procedures.engine.calculation import claims, document
from procedures.engine.file_statements import one_of
from procedures.engine.schema import Procedure
from procedures.engine.worked_examples import run_examples
from procedures.metrology.statements.accuracy import statement
from procedures.models import Capability, ProcedureDraft, ProcedureSetting, ProcedureVersion


@writing()
def install_built_ins() -> None:
    """Adds the versions this release ships. A key that the lab took first stays the lab's."""
    for key, source in loader.built_in_sources().items():
        present = ProcedureVersion.objects.filter(key=key)
        version = loader.parse(source).version
        if not present.filter(version=version).exists() and not present.filter(published_by__isnull=False).exists():
            ProcedureVersion.objects.create(key=key, version=version, source=source)


def latest_versions() -> list[ProcedureVersion]:
    newer = ProcedureVersion.objects.filter(key=OuterRef("key"), version__gt=OuterRef("version"))
    return list(ProcedureVersion.objects.filter(~Exists(newer)).order_by("key"))


def in_use() -> dict[str, ProcedureVersion]:
    retired = set(ProcedureSetting.objects.filter(retired=True).values_list("key", flat=True))
    return {version.key: version for version in latest_versions() if version.key not in retired}


def current(key: str) -> ProcedureVersion:
    versions = in_use()
    with located("procedure"):
        require_known(key, versions)
    return versions[key]


def setting_of(key: str) -> ProcedureSetting:
    return ProcedureSetting.objects.filter(key=key).first() or ProcedureSetting(key=key)


def designation(procedure: Procedure) -> str:
    return setting_of(procedure.key).designation or procedure.designation


def save_setting(actor: User, setting: ProcedureSetting) -> None:
    require(actor, Role.MANAGER)
    audit.save(actor, setting)


def save_draft(actor: User, draft: ProcedureDraft) -> ProcedureDraft:
    """A draft is kept whatever its faults."""
    require(actor, Role.MANAGER)
    if len(draft.source) > loader.MAX_SIZE:
        loader.parse(draft.source)
    named = re.search(r'^key\s*=\s*"([\w-]{1,60})"', draft.source, re.MULTILINE)
    draft.name = named[1] if named else "—"
    return audit.save(actor, draft)


def copy_to_draft(actor: User, original: ProcedureVersion) -> ProcedureDraft:
    """The next version of the lab's own procedure, or a built-in one under a key of the lab's."""
    key = f"{original.key[:50]}-own" if original.is_built_in else original.key
    latest = ProcedureVersion.objects.filter(key=key).order_by("-version").first()
    source = re.sub(r"(?m)^key\s*=.*$", f'key = "{key}"', original.source, count=1)
    source = re.sub(r"(?m)^version\s*=.*$", f"version = {latest.version + 1 if latest else 1}", source, count=1)
    return save_draft(actor, ProcedureDraft(source=source))


def discard_draft(actor: User, draft: ProcedureDraft) -> None:
    require(actor, Role.MANAGER)
    audit.delete(actor, draft, Text("删除草稿", "Discarded the draft"))


def publishable(source: str) -> Procedure:
    procedure = loader.parse_new(source)
    faults: list[Refusal] = [fault for trial in run_examples(procedure) for fault in trial.faults]
    latest = ProcedureVersion.objects.filter(key=procedure.key).order_by("-version").first()
    if latest and latest.is_built_in:
        faults.append(
            refuse(
                "{key} 是内置程序，请另取一个 key。",
                "{key} is built in; choose another key.",
                key=quoted(procedure.key),
                at=("key",),
            )
        )
    elif latest and latest.version >= procedure.version:
        message = (
            "版本 {n} 已发布且不能更改，请用更大的版本号。",
            "Version {n} is published and never changes; use a higher number.",
        )
        faults.append(refuse(*message, n=latest.version, at=("version",)))
    if not procedure.examples:
        message = (
            "至少需要一个计算示例，用于软件确认。",
            "At least one worked example is needed, for software validation.",
        )
        faults.append(refuse(*message, at=("examples",)))
    if faults:
        raise Refusals(faults)
    return procedure


@writing()
def publish(actor: User, draft: ProcedureDraft) -> ProcedureVersion:
    require(actor, Role.MANAGER)
    procedure = publishable(draft.source)
    published = ProcedureVersion.objects.create(
        key=procedure.key, version=procedure.version, source=draft.source, published_by=actor
    )
    audit.log(
        actor,
        Text("发布校准程序", "Published a procedure"),
        published,
        [audit.Change(Text("SHA-256", "SHA-256"), "", sha256(draft.source))],
    )
    if draft.pk:
        draft.delete()
    return published


def save_capability(actor: User, capability: Capability) -> None:
    require(actor, Role.MANAGER)
    items = current(capability.key).definition.items
    with located("item"):
        require_known(capability.item, items)
    item = items[capability.item]
    with located("range"):
        extent = claims.read_span(capability.range, item.unit_of(item.point_name))
    with located("uncertainty"):
        stated = document.CapabilityData(range=capability.range, uncertainty=capability.uncertainty)
        statement(capability.uncertainty).settled(said_back.capability_ends(item, capability.range)[-1])
        claims.least_uncertainty(stated, item, extent.quantity(extent.high), one_of(item, item.main_result))
    store_capability(actor, capability)
