"""What an upgrade does beyond its migrations: it applies today's rules to work that was under way.

Each step finds its own work, so running it again is harmless.
"""

from __future__ import annotations

from collections.abc import Iterator

from accounts import audit
from accounts.models import AuditEntry, Lab, User
from certificates.traceability.upgrading import adopt_earlier_doubts
from common.db.transactions import writing
from common.text import Text, join
from equipment.models import Customer, Instrument
from procedures import publishing
from procedures.engine.calculation.frozen import calculate
from procedures.models import Capability
from records.checking import reasons
from records.checking.findings import Assessment
from records.models import EDITABLE, IN_REVIEW, Record
from records.report import fingerprint, sheet
from records.review import amendments

_PRINTED_OF_CUSTOMER = [Customer.LABELS[name] for name in ("name", "address", "agrees_to_due_date")]
_PRINTED_OF_INSTRUMENT = [Instrument.LABELS[name] for name in ("customer", *sheet.PrintedInstrument.model_fields)]

# The audit trail's actions, by their Chinese wording.
_SUBMITTED = "提交"
_CHECKED = "核验"
_EDITED = "修改"
_RANGE_REMOVED = "删除量程"


def _changed_labels(entry: AuditEntry) -> list[Text]:
    return [change["what"] for change in entry.facts["changes"]]


def _number_of_last(record: Record, action: str) -> int:
    for entry in audit.history(record):  # newest first
        if entry.facts["action"].zh == action:
            return entry.number
    raise LookupError(f"The audit trail of record {record.pk} has no {action}")


def _changes_to_standards(assessment: Assessment, entries: list[AuditEntry]) -> Iterator[AuditEntry]:
    """Those to a standard itself, or to the certificate or the function that the record uses."""
    for choice in assessment.chosen.values():
        subject = audit.subject_of(choice.standard)
        for entry in entries:
            if entry.subject != subject:
                continue
            action = entry.facts["action"].zh
            is_its_certificate = action == f"证书 {choice.certificate}"
            is_its_function = action.startswith(f"量程 {choice.function} ")
            if action in (_EDITED, _RANGE_REMOVED) or is_its_certificate or is_its_function:
                yield entry


def _changes_to_registers(assessment: Assessment, entries: list[AuditEntry]) -> Iterator[AuditEntry]:
    """Those to what the record prints of its customer, instrument, procedure and lab, or to its items' CMCs."""
    record = assessment.record
    setting = publishing.setting_of(record.procedure.key)
    printed_of_subject = {
        audit.subject_of(record.customer): _PRINTED_OF_CUSTOMER,
        audit.subject_of(record.instrument): _PRINTED_OF_INSTRUMENT,
        audit.subject_of(setting): [setting.LABELS["designation"]],
        audit.subject_of(assessment.lab): [Lab.LABELS["rounding"]],
    }
    cmc_names = {str(Capability(key=record.procedure.key, item=item)) for item in assessment.calculation.items}
    for entry in entries:
        printed_labels = printed_of_subject.get(entry.subject, [])
        is_printed = any(label in printed_labels for label in _changed_labels(entry))
        if is_printed or entry.facts["label"] in cmc_names:
            yield entry


def _changes_since_submission(assessment: Assessment) -> list[AuditEntry]:
    """The first release kept no digest of a record's facts, so the audit trail has to say."""
    submission_number = _number_of_last(assessment.record, _SUBMITTED)
    later_entries = AuditEntry.objects.filter(number__gt=submission_number)
    entries = list(later_entries.exclude(subject__startswith="record:"))
    return [*_changes_to_registers(assessment, entries), *_changes_to_standards(assessment, entries)]


def _as_first_released(record: Record) -> Assessment:
    """With the figures that its signers saw. If today's notation gives others, it is no longer as submitted."""
    assessment = Assessment(record)
    in_first_notation = assessment.document.model_copy(update={"notation": 1})
    assessment.calculation = calculate(assessment.procedure, in_first_notation)
    return assessment


def _adopt_records_in_review() -> None:
    """A check stands, unless something that the record prints was changed after it, or by the checker.

    Whoever made such a change since submission may not sign the record.
    """
    for record in Record.objects.filter(state__in=IN_REVIEW, submitted_facts=""):
        assessment = Assessment(record)
        record.submitted_facts = fingerprint.facts_digest(_as_first_released(record))
        record.save(update_fields=["submitted_facts"])
        checker = record.checker
        check_number = _number_of_last(record, _CHECKED) if checker else 0
        for entry in _changes_since_submission(assessment):
            actor = User.objects.get(pk=entry.facts["who"]["id"])
            if checker and (entry.number > check_number or actor == checker):
                amendments.amend(actor, record, join(_changed_labels(entry)))
            else:
                record.amenders.add(actor)


def _tie_written_reasons() -> None:
    for record in Record.objects.filter(state__in=(*EDITABLE, *IN_REVIEW), reason_causes={}, submitted_facts=""):
        heading = record.rows.filter(kind="heading").first()
        if heading is None:
            continue
        topics = [
            name.removeprefix(reasons.CELL_PREFIX) for name in heading.cells if name.startswith(reasons.CELL_PREFIX)
        ]
        if topics:
            reasons.tie_to_causes(record, topics, Assessment(record).deviations)


@writing()
def adopt_earlier_work() -> None:
    _tie_written_reasons()
    _adopt_records_in_review()
    adopt_earlier_doubts()
