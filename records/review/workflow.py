"""A record's way from draft to approval. Each step names its guards, and a guard that refuses says why."""

from __future__ import annotations

from django.utils import timezone

from accounts import audit, passwords
from accounts.access import require
from accounts.mail import notify
from accounts.models import Role, User
from common.db.transactions import writing
from common.files.storage import sha256
from common.text import Text, say
from procedures.authorisations import require_authorised
from records.checking import reasons
from records.checking.findings import Assessment
from records.entry.editing import edit_cells, heading_edits, track_standards
from records.models import EDITABLE, IN_REVIEW, Record, Return, State
from records.report import build, fingerprint
from records.report.sheet import Sheet
from records.review import signatures
from records.review.guards import (
    require_contributor,
    require_fit_to_sign,
    require_no_blockers,
    require_reason,
)
from records.review.states import move_to, require_state


@writing()
def submit(actor: User, record: Record) -> None:
    require(actor, Role.TECHNICIAN)
    require_state(record, EDITABLE)
    assessment = Assessment(record)
    require_no_blockers(assessment)
    require_authorised(actor, "calibrate", assessment.procedure, assessment.heading.dates["calibrated_on"])
    _settle_reasons(actor, assessment)
    track_standards(record, assessment.chosen)
    _sign_as_technician(actor, assessment)


def check(actor: User, record: Record, seen: str, password: str) -> None:
    """`seen` is the fingerprint of the version the reviewer had before them."""
    signatures.require_signer(actor, record, "check")
    passwords.confirm_signature(actor, password)
    with writing():
        record.refresh_from_db()
        assessment = Assessment(record)
        require_fit_to_sign(assessment, build.sheet_of(assessment), seen)
        # Otherwise the first check stands, and a second changes nothing.
        if not signatures.is_checked(record) or signatures.frees_the_checker(actor, record):
            _sign_as_checker(actor, record, seen)


def approve_and_freeze(actor: User, record: Record, seen: str) -> Sheet:
    """The record's part of approval, inside the issuing transaction. An unchecked version is checked too."""
    signatures.require_signer(actor, record, "sign")  # Again, now that nobody else can write.
    record.refresh_from_db()
    assessment = Assessment(record)
    sheet = build.sheet_of(assessment)
    require_fit_to_sign(assessment, sheet, seen)
    signatures.require_check_stands(record)
    signatures.require_third_person(actor, record)
    if not signatures.is_checked(record):
        _sign_as_checker(actor, record, seen)
    _sign_as_approver(actor, assessment, sheet)
    return sheet


@writing()
def take_back(actor: User, record: Record) -> None:
    require_contributor(actor, record)
    require_state(record, IN_REVIEW)
    move_to(State.DRAFT, actor, record, Text("撤回", "Took it back"))


@writing()
def send_back(actor: User, record: Record, comments: str) -> None:
    require(actor, Role.REVIEWER)
    require_state(record, IN_REVIEW)
    return_to_technician(actor, record, require_reason(comments, "comments"))


@writing()
def void(actor: User, record: Record, reason: str) -> None:
    if Role.MANAGER not in actor.roles:  # A manager clears up after someone who has left.
        require_contributor(actor, record)
    require_state(record, EDITABLE)
    move_to(State.VOID, actor, record, Text("作废", "Voided"), require_reason(reason))


def return_to_technician(actor: User, record: Record, comments: str) -> None:
    entry = move_to(State.RETURNED, actor, record, Text("退回", "Returned"), comments)
    Return.objects.create(record=record, by=actor, comments=comments, audit_number=entry.number)
    subject = say("记录 {record} 已退回", "Record {record} was returned", record=str(record))
    body = say("{name} 的意见：{comments}", "{name} commented: {comments}", name=actor.name, comments=comments)
    notify(f"returned:{entry.number}", [record.technician.email], subject, body, record.get_absolute_url())


def _settle_reasons(actor: User, assessment: Assessment) -> None:
    """What goes for review holds one reason for each deviation, and no other."""
    record = assessment.record
    if assessment.idle_reasons:
        emptied = dict.fromkeys(assessment.idle_reasons, "")
        edit_cells(actor, record, heading_edits(emptied))
    topics = [deviation.topic for deviation in assessment.deviations]
    reasons.tie_to_causes(record, topics, assessment.deviations)


def _sign_as_technician(actor: User, assessment: Assessment) -> None:
    record = assessment.record
    record.contributors.add(actor)
    record.technician = actor
    record.submitted_at = timezone.now()
    record.submitted_facts = fingerprint.facts_digest(assessment)
    move_to(State.SUBMITTED, actor, record, Text("提交", "Submitted"))


def _sign_as_checker(actor: User, record: Record, seen: str) -> None:
    # Asked here too: nobody else can write now, and someone who may approve is not thereby authorised to check.
    signatures.require_signer(actor, record, "check")
    record.checker = actor
    record.checked_at = timezone.now()
    record.checked_fingerprint = seen
    move_to(State.CHECKED, actor, record, Text("核验", "Checked"))


def _sign_as_approver(actor: User, assessment: Assessment, sheet: Sheet) -> None:
    record = assessment.record
    record.frozen = fingerprint.frozen_text(assessment, sheet)
    move_to(State.APPROVED, actor, record, Text("批准", "Approved"))
    digest = audit.Change(Text("SHA-256", "SHA-256"), "", sha256(record.frozen))
    audit.log(None, Text("冻结", "Froze it"), record, [digest])
