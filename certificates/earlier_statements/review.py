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
from common.text import Text, as_text

STATEMENTS_REREAD = rule("statements-reread", "safeguard", __name__)

MAX_NOTE = 2000


def subject_of(entry: EarlierStatement) -> Any:
    """None once it has been removed."""
    return SOURCES[entry.source].subjects.filter(pk=entry.subject).first()


def _is_as_noted(entry: EarlierStatement, subject: Any) -> bool:
    """Whether it is still there, and holds what it held at the upgrade."""
    return subject is not None and SOURCES[entry.source].contents(subject) == entry.held


def _examine(entry: EarlierStatement) -> None:
    source = SOURCES[entry.source]
    subject = subject_of(entry)
    changes = source.changes(subject) if _is_as_noted(entry, subject) else []
    still_unexamined = EarlierStatement.objects.filter(pk=entry.pk, progress=Progress.UNEXAMINED)
    if not changes:
        with writing():
            still_unexamined.delete()
        return
    title = source.title(subject)
    issued_before = Certificate.objects.filter(pk__lte=entry.last_certificate)
    certificate_ids = source.certificates_using(subject, changes, issued_before)
    with writing():
        still_unexamined.update(
            progress=Progress.OPEN,
            title=asdict(title),
            changes=[asdict(change) for change in changes],
            certificates=sorted(certificate_ids),
        )


def _note_rewritten(entries: list[EarlierStatement]) -> None:
    rewritten_ids = []
    for name, source in SOURCES.items():
        its_entries = [entry for entry in entries if entry.source == name]
        subjects = source.subjects.in_bulk([entry.subject for entry in its_entries])
        for entry in its_entries:
            if not _is_as_noted(entry, subjects.get(entry.subject)):
                rewritten_ids.append(entry.pk)
    for pk in rewritten_ids:
        with writing():
            EarlierStatement.objects.filter(pk=pk, progress=Progress.OPEN).update(progress=Progress.REWRITTEN)


def examine_all() -> None:
    """Reads what the upgrade noted both ways. It has work to do only once."""
    for entry in EarlierStatement.objects.filter(progress=Progress.UNEXAMINED):
        _examine(entry)


def waiting_entries() -> QuerySet[EarlierStatement]:
    examine_all()
    open_entries = EarlierStatement.objects.filter(progress=Progress.OPEN).order_by("pk")
    _note_rewritten(list(open_entries.only("source", "subject", "held")))
    return open_entries


def waiting_count() -> int:
    """One query, where nothing waits."""
    unsettled = EarlierStatement.objects.filter(progress__in=(Progress.UNEXAMINED, Progress.OPEN))
    return waiting_entries().count() if unsettled.exists() else 0


def _require_waiting(actor: User, entry: EarlierStatement) -> None:
    require(actor, Role.MANAGER)
    if not waiting_entries().filter(pk=entry.pk).exists():
        raise refuse("此项已经处理过了。", "This one has already been dealt with.")
    entry.refresh_from_db()


@writing()
def choose(actor: User, entry: EarlierStatement, choice: str) -> None:
    """Rewrites the statement as one of its readings."""
    _require_waiting(actor, entry)
    SOURCES[entry.source].rewrite(actor, subject_of(entry), choice)


def _owner_of(subject: Any) -> Any:
    """In whose audit trail it belongs: a range in its standard's, a row in its record's."""
    if hasattr(subject, "standard"):
        return subject.standard
    if hasattr(subject, "record"):
        return subject.record
    return subject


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
    owner = _owner_of(subject_of(entry))
    changes = []
    for change in entry.changes:
        changes.append(audit.Change(as_text(change["typed"]), Text(**change["old"]), Text(**change["new"])))
    audit.log(actor, Text("确认指标的新读法", "Acknowledged a statement's new reading"), owner, changes, note)
