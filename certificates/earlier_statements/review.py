"""The manager's list of stored statements that are now ambiguous, refused or read differently."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from certificates.earlier_statements.sources import SOURCES
from certificates.models import Certificate, EarlierStatement, Progress
from common.db.transactions import writing
from common.db.validation import check_text
from common.errors import located, refuse
from common.rules import rule
from common.text import Text

STATEMENTS_REREAD = rule("statements-reread", "safeguard", __name__)

MAX_NOTE = 2000


def subject_of(entry: EarlierStatement) -> Any:
    """None once it has been removed."""
    return SOURCES[entry.source].things.filter(pk=entry.subject).first()


def _examine(entry: EarlierStatement) -> None:
    source = SOURCES[entry.source]
    thing = subject_of(entry)
    changes = source.changes(thing) if thing and source.held(thing) == entry.held else []
    waiting = EarlierStatement.objects.filter(pk=entry.pk, progress=Progress.UNEXAMINED)
    if not changes:
        with writing():
            waiting.delete()
        return
    issued = Certificate.objects.filter(pk__lte=entry.last_certificate)
    found = {
        "title": asdict(source.title(thing)),
        "changes": [asdict(change) for change in changes],
        "certificates": sorted(source.users(thing, changes, issued)),
    }
    with writing():
        waiting.update(progress=Progress.OPEN, **found)


def _note_rewritten(entries: list[EarlierStatement]) -> None:
    rewritten = []
    for name, source in SOURCES.items():
        own = [entry for entry in entries if entry.source == name]
        things = source.things.in_bulk([entry.subject for entry in own])
        for entry in own:
            if entry.subject not in things or source.held(things[entry.subject]) != entry.held:
                rewritten.append(entry.pk)
    for pk in rewritten:
        with writing():
            EarlierStatement.objects.filter(pk=pk, progress=Progress.OPEN).update(progress=Progress.REWRITTEN)


def examine_all() -> None:
    """Reads what the upgrade noted both ways. It has work to do only once."""
    for entry in EarlierStatement.objects.filter(progress=Progress.UNEXAMINED):
        _examine(entry)


def waiting() -> QuerySet[EarlierStatement]:
    examine_all()
    found = EarlierStatement.objects.filter(progress=Progress.OPEN).order_by("pk")
    _note_rewritten(list(found.only("source", "subject", "held")))
    return found


def waiting_count() -> int:
    """One query, where nothing waits."""
    unsettled = EarlierStatement.objects.filter(progress__in=(Progress.UNEXAMINED, Progress.OPEN))
    return waiting().count() if unsettled.exists() else 0


def _require_waiting(actor: User, entry: EarlierStatement) -> None:
    require(actor, Role.MANAGER)
    if not waiting().filter(pk=entry.pk).exists():
        raise refuse("此项已经处理过了。", "This one has already been dealt with.")
    entry.refresh_from_db()


@writing()
def choose(actor: User, entry: EarlierStatement, choice: str) -> None:
    """Rewrites the statement as one of its readings."""
    _require_waiting(actor, entry)
    SOURCES[entry.source].rewrite(actor, subject_of(entry), choice)


@writing()
def acknowledge(actor: User, entry: EarlierStatement, note: str) -> None:
    """Takes it off the list. A statement that is still ambiguous goes on stopping the records that use it."""
    _require_waiting(actor, entry)
    note = note.strip()
    with located("note"):
        check_text(note)
        if len(note) > MAX_NOTE:
            raise refuse("说明超过 {n} 个字符。", "The note is over {n} characters.", n=MAX_NOTE)
    entry.progress = Progress.ACKNOWLEDGED
    entry.acknowledged_by = actor
    entry.note = note
    entry.save()
    thing = subject_of(entry)
    owner = getattr(thing, "standard", None) or getattr(thing, "record", None) or thing
    changes = [
        audit.Change(Text(one["typed"], one["typed"]), Text(**one["old"]), Text(**one["new"])) for one in entry.changes
    ]
    audit.log(actor, Text("确认指标的新读法", "Acknowledged a statement's new reading"), owner, changes, note)
