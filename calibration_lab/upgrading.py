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
from equipment.models import (
    Customer,
    Instrument,
)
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


def _touches(entry: AuditEntry, labels: list[Text]) -> bool:
    return any(change["what"] in labels for change in entry.facts["changes"])


def _changes_to_standards(assessment: Assessment, later: list[AuditEntry]) -> Iterator[AuditEntry]:
    for chosen in assessment.chosen.values():
        certificate = f"证书 {chosen.certificate}"
        for entry in later:
            action = entry.facts["action"].zh
            is_printed = action in ("修改", "删除量程", certificate) or action.startswith(f"量程 {chosen.function} ")
            if entry.subject == audit.subject_of(chosen.standard) and is_printed:
                yield entry


def _number_of_last(record: Record, action: str) -> int:
    return next(entry.number for entry in audit.history(record) if entry.facts["action"].zh == action)


def _changes_since_submission(assessment: Assessment) -> list[AuditEntry]:
    """The first release kept no digest of a record's facts, so the audit trail has to say."""
    record = assessment.record
    submitted = _number_of_last(record, "提交")
    later = list(AuditEntry.objects.filter(number__gt=submitted).exclude(subject__startswith="record:"))
    setting = publishing.setting_of(record.procedure.key)
    printed = {
        audit.subject_of(record.customer): _PRINTED_OF_CUSTOMER,
        audit.subject_of(record.instrument): _PRINTED_OF_INSTRUMENT,
        audit.subject_of(setting): [setting.LABELS["designation"]],
        audit.subject_of(assessment.lab): [Lab.LABELS["rounding"]],
    }
    cmcs = {str(Capability(key=record.procedure.key, item=item)) for item in assessment.calculation.items}
    found = [
        entry for entry in later if _touches(entry, printed.get(entry.subject, [])) or entry.facts["label"] in cmcs
    ]
    return [*found, *_changes_to_standards(assessment, later)]


def _as_first_released(record: Record) -> Assessment:
    """With the figures that its signers saw. If today's notation gives others, it is no longer as submitted."""
    earlier = Assessment(record)
    earlier.calculation = calculate(earlier.procedure, earlier.document.model_copy(update={"notation": 1}))
    return earlier


def _adopt_records_in_review() -> None:
    """A check stands, unless something that the record prints was changed after it, or by the checker.

    Whoever made such a change since submission may not sign the record.
    """
    for record in Record.objects.filter(state__in=IN_REVIEW, submitted_facts=""):
        assessment = Assessment(record)
        record.submitted_facts = fingerprint.facts_digest(_as_first_released(record))
        record.save(update_fields=["submitted_facts"])
        checker = record.checker
        checked = _number_of_last(record, "核验") if checker else 0
        for entry in _changes_since_submission(assessment):
            actor = User.objects.get(pk=entry.facts["who"]["id"])
            if checker and (entry.number > checked or actor == checker):
                amendments.amend(actor, record, join(change["what"] for change in entry.facts["changes"]))
            else:
                record.amenders.add(actor)


def _tie_written_reasons() -> None:
    for record in Record.objects.filter(state__in=(*EDITABLE, *IN_REVIEW), reason_causes={}, submitted_facts=""):
        heading = record.rows.filter(kind="heading").first()
        written = [name for name in heading.cells if name.startswith(reasons.CELL)] if heading else []
        if written:
            topics = [name.removeprefix(reasons.CELL) for name in written]
            reasons.tie(record, topics, Assessment(record).deviations)


@writing()
def adopt_earlier_work() -> None:
    _tie_written_reasons()
    _adopt_records_in_review()
    adopt_earlier_doubts()
