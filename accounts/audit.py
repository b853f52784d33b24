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
from common.files.storage import canonical, sha256
from common.text import Text, say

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
    body = canonical(
        {
            "format": FORMAT,
            "number": head.number,
            "at": timezone.now().isoformat(),
            "who": {"id": actor.pk, "username": actor.username, "name": actor.name} if actor else None,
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


def _shown(thing: Labelled | None, name: str) -> Text | str:
    value = getattr(thing, name, None)
    if isinstance(value, bool):
        return Text("是", "Yes") if value else Text("否", "No")
    wordings = getattr(thing, "WORDINGS", {}).get(name, {})
    return "" if value is None else wordings.get(value, str(value))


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
    before = type(thing)._default_manager.filter(pk=thing.pk).first() if thing.pk else None
    changes = [
        Change(label, _shown(before, name), _shown(thing, name))
        for name, label in thing.LABELS.items()
        if (getattr(before, name) != getattr(thing, name) if before else getattr(thing, name))
    ]
    if not changes:
        thing.save()
        return thing
    with watching(actor, thing):
        thing.save()
        if hasattr(thing, "SEARCHED"):
            search.index(thing)
        log(actor, action or (Text("修改", "Changed") if before else Text("新建", "Created")), under or thing, changes)
    return thing


@writing()
def delete(actor: User, thing: Labelled, action: Text, *, under: models.Model | None = None) -> None:
    changes = [Change(label, _shown(thing, name), "") for name, label in thing.LABELS.items() if getattr(thing, name)]
    with watching(actor, thing):
        log(actor, action, under or thing, changes)
        thing.delete()


def _is_filed_rightly(entry: AuditEntry) -> bool:
    try:
        facts = json.loads(entry.body)
        return (facts["number"], facts["subject"]) == (entry.number, entry.subject)
    except (ValueError, KeyError, TypeError):
        return False


def breaks() -> Iterator[Text]:
    """Every place where the chain does not hold. Entries made while it runs are left for the next run."""
    with writing():
        head = AuditHead.objects.filter(pk=1).first() or AuditHead()
        last = AuditEntry.objects.order_by("-number").first() or AuditEntry(number=0, digest="")
    number, digest = 0, ""
    for entry in AuditEntry.objects.filter(number__lte=last.number).order_by("number").iterator():
        if entry.number != number + 1:
            yield say(
                "审计链断开：缺少第 {a} 至 {b} 条。",
                "Broken audit chain: entries {a} to {b} are missing.",
                a=number + 1,
                b=entry.number - 1,
            )
        elif entry.digest != sha256(digest + entry.body) or not _is_filed_rightly(entry):
            yield say("审计链断开：第 {n} 条已被改动。", "Broken audit chain: entry {n} was changed.", n=entry.number)
        number, digest = entry.number, entry.digest
    if (head.number, head.digest) != (last.number, last.digest):
        yield say(
            "审计链的末端不符：应止于第 {a} 条，现止于第 {b} 条。",
            "Broken audit chain: its end, entry {b}, is not the recorded entry {a}.",
            a=head.number,
            b=last.number,
        )
