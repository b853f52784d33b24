"""The audit trail: who changed what, when, from which value to which. Each entry's hash covers the one before."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import asdict, dataclass
from typing import TypeVar

from django.db import models
from django.db.models import QuerySet
from django.utils import timezone

from accounts.models import AuditEntry, AuditHead, User
from common.db import search
from common.db.transactions import writing
from common.db.validation import Labelled, validate
from common.files.storage import canonical_json, sha256
from common.text import Text

FORMAT = 1
M = TypeVar("M", bound=Labelled)

# Each is entered before a thing is stored or deleted, and left afterwards, in the same transaction.
WATCHERS: list[Callable[[User | None, models.Model], AbstractContextManager[None]]] = []


@dataclass(frozen=True)
class Change:
    what: Text
    old: Text | str
    new: Text | str


def subject_of(thing: models.Model) -> str:
    return f"{thing._meta.model_name}:{thing.pk}"


def history(thing: models.Model) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject=subject_of(thing)).order_by("-number")


@writing()
def log(
    actor: User | None, action: Text, thing: models.Model, changes: Sequence[Change] = (), reason: str = ""
) -> AuditEntry:
    head = AuditHead.objects.filter(pk=1).first() or AuditHead(pk=1)
    head.number += 1
    who = None
    if actor:
        who = {"id": actor.pk, "username": actor.username, "name": actor.name}
    body = canonical_json(
        {
            "format": FORMAT,
            "number": head.number,
            "at": timezone.now().isoformat(),
            "who": who,
            "action": asdict(action),
            "subject": subject_of(thing),
            "label": str(thing),
            "changes": [asdict(change) for change in changes],
            "reason": reason,
        }
    )
    head.digest = sha256(head.digest + body)
    head.save()
    return AuditEntry.objects.create(number=head.number, subject=subject_of(thing), body=body, digest=head.digest)


def _value_in_words(thing: Labelled | None, name: str) -> Text | str:
    value = getattr(thing, name, None)
    if isinstance(value, bool):
        return Text("是", "Yes") if value else Text("否", "No")
    if value is None:
        return ""
    wordings = getattr(thing, "WORDINGS", {}).get(name, {})
    return wordings.get(value, str(value))


def _changes_between(before: Labelled | None, after: Labelled) -> list[Change]:
    """Of a new thing, every field that is filled in."""
    changes = []
    for name, label in after.LABELS.items():
        value = getattr(after, name)
        has_changed = bool(value) if before is None else getattr(before, name) != value
        if has_changed:
            changes.append(Change(label, _value_in_words(before, name), _value_in_words(after, name)))
    return changes


@contextmanager
def watching(actor: User | None, thing: models.Model) -> Iterator[None]:
    with ExitStack() as watchers:
        for watcher in WATCHERS:
            watchers.enter_context(watcher(actor, thing))
        yield


@writing()
def save(actor: User | None, thing: M, action: Text | None = None, *, under: models.Model | None = None) -> M:
    """Validate and store, logging each labelled field that changed. A part is logged `under` its owner."""
    validate(thing)
    before = None
    if thing.pk:
        before = type(thing)._default_manager.filter(pk=thing.pk).first()
    changes = _changes_between(before, thing)
    if not changes:
        thing.save()
        return thing
    if action is None:
        action = Text("修改", "Changed") if before else Text("新建", "Created")
    with watching(actor, thing):
        thing.save()
        if hasattr(thing, "SEARCHED"):
            search.index(thing)
        log(actor, action, under or thing, changes)
    return thing


@writing()
def delete(actor: User, thing: Labelled, action: Text, *, under: models.Model | None = None) -> None:
    changes = []
    for name, label in thing.LABELS.items():
        if getattr(thing, name):
            changes.append(Change(label, _value_in_words(thing, name), ""))
    with watching(actor, thing):
        log(actor, action, under or thing, changes)
        thing.delete()


def _is_filed_rightly(entry: AuditEntry) -> bool:
    try:
        facts = json.loads(entry.body)
        return facts["number"] == entry.number and facts["subject"] == entry.subject
    except (ValueError, KeyError, TypeError):
        return False


_ENTRIES_MISSING = Text("审计链断开：缺少第 {a} 至 {b} 条。", "Broken audit chain: entries {a} to {b} are missing.")
_ENTRY_CHANGED = Text("审计链断开：第 {n} 条已被改动。", "Broken audit chain: entry {n} was changed.")
_WRONG_END = Text(
    "审计链的末端不符：应止于第 {a} 条，现止于第 {b} 条。",
    "Broken audit chain: its end, entry {b}, is not the recorded entry {a}.",
)


def find_breaks() -> Iterator[Text]:
    """Every place where the chain does not hold. Entries made while it runs are left for the next run."""
    with writing():
        head = AuditHead.objects.filter(pk=1).first() or AuditHead()
        last = AuditEntry.objects.order_by("-number").first() or AuditEntry(number=0, digest="")
    previous = AuditEntry(number=0, digest="")
    for entry in AuditEntry.objects.filter(number__lte=last.number).order_by("number").iterator():
        if entry.number != previous.number + 1:
            yield _ENTRIES_MISSING.format(a=previous.number + 1, b=entry.number - 1)
        elif entry.digest != sha256(previous.digest + entry.body) or not _is_filed_rightly(entry):
            yield _ENTRY_CHANGED.format(n=entry.number)
        previous = entry
    if head.number != last.number or head.digest != last.digest:
        yield _WRONG_END.format(a=head.number, b=last.number)
