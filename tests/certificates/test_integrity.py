import pytest
from django.db import DatabaseError, connection, transaction

from accounts.models import AuditEntry
from calibration_lab import jobs
from certificates import integrity, issuing
from certificates.models import DocumentKind, Verification
from certificates.rendering import documents, issued_files
from common.db import triggers
from common.files import storage
from records.files import attachments
from tests.cast import PASSWORD, rendered
from tests.common.files.test_files import image
from tests.tools import refused


@pytest.fixture
def issued(lab, monkeypatch):
    monkeypatch.setattr(
        documents, "produce_file", lambda snapshot, kind: f"{snapshot.number} {kind}".encode()
    )  # Bytes are bytes here.
    record = lab.draft()
    attachments.attach(lab.technician, record, "photo.png", image(), as_log=False)
    certificate = lab.issue(record)
    rendered(certificate)
    return certificate


def execute(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.rowcount


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE certificates_certificate SET snapshot = '{{}}'",
        "DELETE FROM certificates_certificate",
        "UPDATE certificates_document SET digest = ''",
        "DELETE FROM certificates_document",
        "UPDATE certificates_withdrawal SET reason = 'x'",
        "DELETE FROM certificates_withdrawal",
        "UPDATE records_record SET state = 'draft' WHERE id = {record}",
        "DELETE FROM records_record WHERE id = {record}",
        "UPDATE records_row SET cells = '{{}}' WHERE record_id = {record}",
        "DELETE FROM records_row WHERE record_id = {record}",
        "INSERT INTO records_row (record_id, key, kind, item, number, cells) VALUES ({record}, 'k', 'point', 'voltage', 9, '{{}}')",
        "UPDATE records_row SET record_id = {record}, key = 'k', number = 9 WHERE record_id = {draft} AND kind = 'series'",
        "UPDATE records_attachment SET digest = 'x'",
        "DELETE FROM records_standarduse WHERE record_id = {record}",
        "UPDATE accounts_auditentry SET body = '' WHERE number = 3",
        "DELETE FROM accounts_auditentry WHERE number = 3",
        "UPDATE procedures_procedureversion SET source = ''",
    ],
)
def test_the_database_refuses_raw_sql_on_what_is_frozen(lab, issued, sql):
    issuing.withdraw(lab.signatory, issued, "r", PASSWORD)
    with pytest.raises(DatabaseError, match="is frozen"):
        execute(sql.format(record=issued.record_id, draft=lab.draft().pk))


def test_a_draft_is_not_frozen(lab, issued):
    assert execute(f"DELETE FROM records_row WHERE record_id = {lab.draft().pk}") == 7


def found():
    return [text.en for text in integrity.verify()]


def test_verify_names_a_changed_a_missing_and_a_stray_file(issued):
    assert found() == []
    pdf, record, _ = (document.path for document in issued.documents.order_by("pk"))
    pdf.write_bytes(b"changed")
    record.unlink()
    pdf.with_name("extra.pdf").write_bytes(b"")
    storage.stored_path(storage.sha256(image())).unlink()
    assert sorted(line.partition(": ")[0] for line in found()) == [
        "Changed file",
        "Missing file",
        "Missing file",
        "Stray file",
    ]
    assert f"Changed file: documents/0000/{pdf.name} ({issued.number})" in found()
    with refused("missing or damaged"):
        issued_files.read_issued(issued, DocumentKind.CERTIFICATE)


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        (
            "UPDATE accounts_auditentry SET body = replace(body, 'manager', 'nobody') WHERE number = 3",
            "entry 3 was changed",
        ),
        ("UPDATE accounts_auditentry SET subject = 'hidden' WHERE number = 3", "entry 3 was changed"),
        ("DELETE FROM accounts_auditentry WHERE number = 3", "entries 3 to 3 are missing"),
        ("DELETE FROM accounts_auditentry WHERE number = {last}", "is not the recorded entry"),
        ("UPDATE certificates_certificate SET snapshot = replace(snapshot, '10.009', '10.001')", "The snapshot of JZ"),
        ("UPDATE certificates_document SET digest = 'f00d1e55'", "not the one in the audit trail"),
        (
            "UPDATE records_row SET cells = '{{\"channel\": \"1\"}}' WHERE kind = 'point' AND number = 1",
            "readings of R0",
        ),
    ],
)
def test_verify_finds_what_was_done_behind_the_triggers(issued, sql, words):
    connection.check_constraints()
    triggers.remove(connection, triggers.declared_guards())
    execute(sql.format(last=AuditEntry.objects.count()))
    assert any("accounts_auditentry_no_update is missing" in line for line in found())
    connection.check_constraints()
    triggers.install(connection, triggers.declared_guards())
    assert any(words in line for line in found())


def test_the_sweep_verifies_once_a_day_and_staff_see_the_damage(lab, issued, signed_in):
    issued.documents.first().path.unlink()
    jobs.sweep()
    jobs.sweep()
    assert Verification.objects.count() == 1
    assert "The integrity check found 1 problems" in signed_in(lab.technician).get("/").text
    assert "Missing file" in signed_in(lab.manager).get("/settings/status/").text
