"""A record's way from draft to approval. Each step has one guard, and the guard says why not."""

from __future__ import annotations

from collections.abc import Sequence

from django.utils import timezone

from accounts import audit, passwords
from accounts.access import require
from accounts.mail import notify
from accounts.models import Role, User
from common.db.transactions import writing
from common.db.validation import check_text
from common.errors import Forbidden, Refusal, Refusals, located, refuse
from common.files.storage import sha256
from common.rules import rule
from common.text import Text, say
from procedures.authorisations import Duty, require_authorised
from records.checking import reasons
from records.checking.findings import Assessment
from records.entry.editing import MAX_PROSE, edit_cells, heading_edits, track_standards
from records.models import EDITABLE, IN_REVIEW, STATES, Record, Return, State
from records.report import build, fingerprint
from records.report.sheet import Sheet
from records.review import signatures
from records.review.signatures import require_signer

AS_SEEN = rule("signed-as-seen", "stop", __name__)
AS_SUBMITTED = rule("signed-as-submitted", "stop", __name__)

CHANGED = Text(
    "您查看之后，记录或其引用的资料已被更改。请重新查看后再签字。",
    "The record, or something it draws on, changed after you opened it. Look again before signing.",
)
CHANGED_AND_RETURNED = Text(
    "您查看之后，记录或其引用的资料已被更改，记录已退回校准员。",
    "The record, or something it draws on, changed after you opened it. It is back with its technician.",
)
NOT_AS_SUBMITTED = Text(
    "此记录要印出的内容已与提交时不同。请退回校准员，核对后重新提交。",
    "What this record prints is no longer what was submitted. Return it, for its technician to submit afresh.",
)


def _expect(record: Record, states: Sequence[State]) -> None:
    record.refresh_from_db()
    if record.state not in states:
        raise refuse(
            "记录现为“{state}”，不能执行此操作。",
            'The record is now "{state}", so this cannot be done.',
            state=record.badge.words,
        )


def _move(actor: User, record: Record, state: State, action: Text, reason: str = "") -> int:
    change = audit.Change(Text("状态", "State"), record.badge.words, STATES[state].words)
    if state in EDITABLE:
        record.checker, record.checked_at, record.checked_fingerprint = None, None, ""
        record.version += 1
        track_standards(record)
    record.state = state
    record.save()
    return audit.log(actor, action, record, [change], reason).number


def written(text: str, field: str = "reason") -> str:
    with located(field):
        check_text(text)
        if not 0 < len(text.strip()) <= MAX_PROSE:
            raise refuse("请写明原因（{n} 字以内）。", "Say why, in up to {n} characters.", n=MAX_PROSE)
    return text.strip()


def _sound(record: Record) -> Assessment:
    assessment = Assessment(record)
    if assessment.blockers:
        raise Refusals([finding.refusal() for finding in assessment.blockers])
    return assessment


def _settle_reasons(actor: User, record: Record, assessment: Assessment) -> None:
    """What goes for review holds one reason for each deviation, and no other."""
    if assessment.idle_reasons:
        edit_cells(actor, record, heading_edits(dict.fromkeys(assessment.idle_reasons, "")))
    reasons.tie(record, [one.topic for one in assessment.deviations], assessment.deviations)


@writing()
def submit(actor: User, record: Record) -> None:
    require(actor, Role.TECHNICIAN)
    _expect(record, EDITABLE)
    assessment = _sound(record)
    require_authorised(actor, "calibrate", assessment.procedure, assessment.heading.dates["calibrated_on"])
    _settle_reasons(actor, record, assessment)
    record.contributors.add(actor)
    record.submitted_facts = fingerprint.facts_digest(assessment)
    track_standards(record, assessment.chosen)
    record.technician, record.submitted_at = actor, timezone.now()
    _move(actor, record, State.SUBMITTED, Text("提交", "Submitted"))


def _require_own(actor: User, record: Record) -> None:
    require(actor, Role.TECHNICIAN)
    if not record.contributors.filter(pk=actor.pk).exists():
        raise Forbidden(Text("只有参与录入的校准员可以执行此操作。", "Only a technician who worked on it may do this."))


@writing()
def take_back(actor: User, record: Record) -> None:
    _require_own(actor, record)
    _expect(record, IN_REVIEW)
    _move(actor, record, State.DRAFT, Text("撤回", "Took it back"))


@writing()
def void(actor: User, record: Record, reason: str) -> None:
    if Role.MANAGER not in actor.roles:  # A manager clears up after someone who has left.
        _require_own(actor, record)
    _expect(record, EDITABLE)
    _move(actor, record, State.VOID, Text("作废", "Voided"), written(reason))


@writing()
def send_back(actor: User, record: Record, comments: str) -> None:
    require(actor, Role.REVIEWER)
    _expect(record, IN_REVIEW)
    return_to_technician(actor, record, written(comments, "comments"))


def return_to_technician(actor: User, record: Record, comments: str) -> None:
    number = _move(actor, record, State.RETURNED, Text("退回", "Returned"), comments)
    Return.objects.create(record=record, by=actor, comments=comments, audit_number=number)
    subject = say("记录 {record} 已退回", "Record {record} was returned", record=str(record))
    body = say("{name} 的意见：{comments}", "{name} commented: {comments}", name=actor.name, comments=comments)
    notify(f"returned:{number}", [record.technician.email], subject, body, record.get_absolute_url())


def why_not(actor: User, record: Record, duty: Duty) -> Text | None:
    try:
        require_signer(actor, record, duty)
        if duty == "sign":
            signatures.require_third_person(actor, record)
    except Refusal as refusal:
        return refusal.message
    return None


def obstacles(assessment: Assessment) -> list[Refusal]:
    """What has happened since submission that stops anyone from signing."""
    record = assessment.record
    lapsed = signatures.lapsed_submission(record)
    found = [lapsed] if lapsed else []
    if record.is_in_review and record.submitted_facts not in ("", fingerprint.facts_digest(assessment)):
        found.append(AS_SUBMITTED.refusal(NOT_AS_SUBMITTED))
    return found


def is_checked(record: Record) -> bool:
    return record.state == State.CHECKED and signatures.lapsed_check(record) is None


def _as_seen(record: Record, seen: str) -> tuple[Assessment, Sheet]:
    """The record, fit to be signed and exactly as the signer saw it."""
    record.refresh_from_db()
    assessment = Assessment(record)
    sheet = build.sheet_of(assessment)
    has_changed = seen != fingerprint.fingerprint_of(assessment, sheet)
    if has_changed and record.state == State.RETURNED:
        raise AS_SEEN.refusal(CHANGED_AND_RETURNED)
    _expect(record, IN_REVIEW)
    refusals = [finding.refusal() for finding in assessment.blockers] or obstacles(assessment)
    if refusals:
        raise Refusals(refusals)
    if has_changed:
        raise AS_SEEN.refusal(CHANGED)
    return assessment, sheet


def _mark_checked(actor: User, record: Record, seen: str) -> None:
    require_signer(actor, record, "check")
    record.checker, record.checked_at, record.checked_fingerprint = actor, timezone.now(), seen
    _move(actor, record, State.CHECKED, Text("核验", "Checked"))


def check(actor: User, record: Record, seen: str, password: str) -> None:
    """`seen` is the fingerprint of the version the reviewer had before them."""
    require_signer(actor, record, "check")
    passwords.confirm_signature(actor, password)
    with writing():
        _as_seen(record, seen)
        if not is_checked(record) or signatures.may_check_afresh(actor, record):
            _mark_checked(actor, record, seen)


def freeze(actor: User, record: Record, seen: str) -> Sheet:
    """The record's part of approval, inside the issuing transaction. An unchecked version is checked too."""
    require_signer(actor, record, "sign")
    assessment, sheet = _as_seen(record, seen)
    lapsed = signatures.lapsed_check(record)
    if lapsed:
        raise lapsed
    signatures.require_third_person(actor, record)
    if not is_checked(record):
        _mark_checked(actor, record, seen)
    record.frozen = fingerprint.frozen_text(assessment, sheet)
    _move(actor, record, State.APPROVED, Text("批准", "Approved"))
    audit.log(
        None, Text("冻结", "Froze it"), record, [audit.Change(Text("SHA-256", "SHA-256"), "", sha256(record.frozen))]
    )
    return sheet
