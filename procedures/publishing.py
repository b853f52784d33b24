"""The lab's procedures: which are current, publishing new ones, and what the lab states about them."""

from __future__ import annotations

import re

from django.db.models import Exists, OuterRef

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common.db.transactions import writing
from common.errors import Refusal, Refusals, located, require_known
from common.files.storage import sha256
from common.text import Text, quoted
from procedures.engine import loader
from procedures.engine.schema import Procedure
from procedures.engine.worked_examples import run_examples
from procedures.models import ProcedureDraft, ProcedureSetting, ProcedureVersion

# A draft may be unreadable as a whole, so its key is found by its line.
_KEY_OF_DRAFT = re.compile(r'^key\s*=\s*"(?P<key>[\w-]{1,60})"', re.MULTILINE)
_KEY_LINE = re.compile(r"^key\s*=.*$", re.MULTILINE)
_VERSION_LINE = re.compile(r"^version\s*=.*$", re.MULTILINE)
# So that a copy's key, with "-own" after it, is not too long.
_MAX_COPIED_KEY = 50

_KEY_IS_BUILT_IN = Text("{key} 是内置程序，请另取一个 key。", "{key} is built in; choose another key.")
_VERSION_IS_PUBLISHED = Text(
    "版本 {n} 已发布且不能更改，请用更大的版本号。", "Version {n} is published and never changes; use a higher number."
)
_NO_EXAMPLE = Text(
    "至少需要一个计算示例，用于软件确认。", "At least one worked example is needed, for software validation."
)


@writing()
def install_built_ins() -> None:
    """Adds the versions this release ships. A key that the lab took first stays the lab's."""
    for key, source in loader.built_in_sources().items():
        present = ProcedureVersion.objects.filter(key=key)
        version = loader.parse(source).version
        if present.filter(version=version).exists():
            continue
        is_the_labs = present.filter(published_by__isnull=False).exists()
        if not is_the_labs:
            ProcedureVersion.objects.create(key=key, version=version, source=source)


def latest_versions() -> list[ProcedureVersion]:
    newer = ProcedureVersion.objects.filter(key=OuterRef("key"), version__gt=OuterRef("version"))
    return list(ProcedureVersion.objects.filter(~Exists(newer)).order_by("key"))


def latest_version(key: str) -> ProcedureVersion | None:
    return ProcedureVersion.objects.filter(key=key).order_by("-version").first()


def versions_in_use() -> dict[str, ProcedureVersion]:
    retired = set(ProcedureSetting.objects.filter(retired=True).values_list("key", flat=True))
    return {version.key: version for version in latest_versions() if version.key not in retired}


def current_version(key: str) -> ProcedureVersion:
    versions = versions_in_use()
    with located("procedure"):
        require_known(key, versions)
    return versions[key]


def setting_of(key: str) -> ProcedureSetting:
    setting = ProcedureSetting.objects.filter(key=key).first()
    if setting is None:
        return ProcedureSetting(key=key)
    return setting


def designation(procedure: Procedure) -> str:
    return setting_of(procedure.key).designation or procedure.designation


def save_setting(actor: User, setting: ProcedureSetting) -> None:
    require(actor, Role.MANAGER)
    audit.save(actor, setting)


def save_draft(actor: User, draft: ProcedureDraft) -> ProcedureDraft:
    """A draft is kept whatever its faults, unless it is too large."""
    require(actor, Role.MANAGER)
    if len(draft.source) > loader.MAX_SIZE:
        loader.parse(draft.source)  # It refuses, and says why.
    match = _KEY_OF_DRAFT.search(draft.source)
    draft.name = match["key"] if match else "—"
    return audit.save(actor, draft)


def copy_to_draft(actor: User, original: ProcedureVersion) -> ProcedureDraft:
    """The next version of the lab's own procedure, or a built-in one under a key of the lab's."""
    key = f"{original.key[:_MAX_COPIED_KEY]}-own" if original.is_built_in else original.key
    latest = latest_version(key)
    version = latest.version + 1 if latest else 1
    source = _KEY_LINE.sub(f'key = "{key}"', original.source, count=1)
    source = _VERSION_LINE.sub(f"version = {version}", source, count=1)
    return save_draft(actor, ProcedureDraft(source=source))


def discard_draft(actor: User, draft: ProcedureDraft) -> None:
    require(actor, Role.MANAGER)
    audit.delete(actor, draft, Text("删除草稿", "Discarded the draft"))


def parse_publishable(source: str) -> Procedure:
    """The procedure in this file, or a refusal with every reason why it cannot be published."""
    procedure = loader.parse_new(source)
    faults: list[Refusal] = []
    for trial in run_examples(procedure):
        faults += trial.faults
    latest = latest_version(procedure.key)
    if latest and latest.is_built_in:
        faults.append(Refusal(_KEY_IS_BUILT_IN.format(key=quoted(procedure.key)), ("key",)))
    elif latest and latest.version >= procedure.version:
        faults.append(Refusal(_VERSION_IS_PUBLISHED.format(n=latest.version), ("version",)))
    if not procedure.examples:
        faults.append(Refusal(_NO_EXAMPLE, ("examples",)))
    if faults:
        raise Refusals(faults)
    return procedure


@writing()
def publish(actor: User, draft: ProcedureDraft) -> ProcedureVersion:
    require(actor, Role.MANAGER)
    procedure = parse_publishable(draft.source)
    version = ProcedureVersion.objects.create(
        key=procedure.key, version=procedure.version, source=draft.source, published_by=actor
    )
    checksum = audit.Change(Text("SHA-256", "SHA-256"), "", sha256(draft.source))
    audit.log(actor, Text("发布校准程序", "Published a procedure"), version, [checksum])
    if draft.pk:
        draft.delete()
    return version
