"""Moving a record from one state to another, with its line in the audit trail."""

from __future__ import annotations

from collections.abc import Sequence

from accounts import audit
from accounts.models import AuditEntry, User
from common.errors import Refusal
from common.text import Text
from records.entry.editing import track_standards
from records.models import EDITABLE, STATES, Record, State

WRONG_STATE = Text("记录现为“{state}”，不能执行此操作。", 'The record is now "{state}", so this cannot be done.')


def require_state(record: Record, states: Sequence[State]) -> None:
    record.refresh_from_db()
    if record.state not in states:
        raise Refusal(WRONG_STATE.format(state=record.badge.words))


def move_to(state: State, actor: User, record: Record, action: Text, reason: str = "") -> AuditEntry:
    change = audit.Change(Text("状态", "State"), record.badge.words, STATES[state].words)
    if state in EDITABLE:
        _reopen(record)
    record.state = state
    record.save()
    return audit.log(actor, action, record, [change], reason)


def _reopen(record: Record) -> None:
    """A check does not outlast the version that it was given on."""
    record.checker = None
    record.checked_at = None
    record.checked_fingerprint = ""
    record.version += 1
    track_standards(record)
