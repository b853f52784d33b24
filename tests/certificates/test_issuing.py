import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.mail import send_pending
from certificates import issuing, numbering
from certificates.mail import remind_of_due_dates
from certificates.models import Certificate, Numbering
from certificates.rendering import pending
from equipment import services as equipment
from equipment.models import StandardCertificate
from records.review import workflow
from tests.cast import PASSWORD, rendered, seen
from tests.tools import refused, text_of


def number_from(lab, last, pattern="JZ{year}-{seq:4}"):
    numbering.save_numbering(lab.manager, Numbering(pk=1, pattern=pattern, continue_from=last))


def replace(lab, certificate, text="2.008"):
    record = issuing.start_replacement(lab.technician, certificate, "读数抄错")
    lab.type(record, "indicated", text, row=1, reason="对照打印条")
    return lab.issue(record)


def test_numbers_continue_and_a_replacement_uses_none(lab):
    number_from(lab, 47)
    first = lab.issue()
    second = replace(lab, first)
    numbers = [first.number, second.number, replace(lab, second, "2.007").number, lab.issue().number]
    assert numbers == [f"JZ{lab.today.year}-{tail}" for tail in ("0048", "0048-R1", "0048-R2", "0049")]


def test_approving_twice_gives_one_certificate(lab):
    record = lab.submitted()
    looked_at = seen(record)
    assert {issuing.approve(who, record, looked_at, PASSWORD) for who in (lab.signatory, lab.colleague)} == {
        Certificate.objects.get()
    }


def test_the_new_year_begins_in_the_labs_own_time_zone(lab, monkeypatch):
    number_from(lab, 47)
    record = lab.submitted()
    year = lab.today.year
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(year, 12, 31, 16, 30, tzinfo=UTC))
    certificate = issuing.approve(lab.signatory, record, seen(record), PASSWORD)
    assert (certificate.number, str(certificate.facts.issued_on)) == (f"JZ{year + 1}-0001", f"{year + 1}-01-01")


@pytest.mark.parametrize("pattern", ["JZ", "{seq}{seq}", "{seq}{day}", "{seq.__class__}", "{seq:999999}"])
def test_a_pattern_is_checked(lab, pattern):
    with refused("needs one", "pattern"):
        number_from(lab, 0, pattern)


def test_the_settings_cannot_make_a_gap_or_a_duplicate(lab):
    lab.issue()
    for last in (0, 5):
        with refused("gap or a duplicate", "continue_from"):
            number_from(lab, last)
    with refused("issued under an earlier pattern"):
        number_from(lab, 0, "JZ{year}-0{seq:3}")


@pytest.mark.slow
def test_an_issued_pdf_takes_on_no_later_edit(lab):
    early = lab.issue()
    late = lab.issue()
    before = rendered(early)
    lab.customer.name = "改名后的公司"
    equipment.save_customer(lab.manager, lab.customer)
    equipment.save_certificate(
        lab.manager,
        StandardCertificate(
            standard=lab.standard(), number="RENEWED", issuer="i", valid_from=lab.today, valid_until=lab.today
        ),
    )
    assert rendered(early) == before
    text = text_of(rendered(late))  # Rendered only now, from its snapshot.
    assert ("虚构甲电池公司" in text, "改名后" in text, "RENEWED" in text) == (True, False, False)


@pytest.mark.slow
def test_a_replacement_says_what_it_replaces_what_changed_and_why(lab, signed_in):
    original = lab.issue()
    text = text_of(rendered(replace(lab, original)))
    assert all(
        words in text
        for words in (
            f"本文件替换{original.number}",
            "读数抄错",
            "row1,Indication(V)2.0092.008",
            "row1,Error(V)0.0090.008",
        )
    )
    assert [
        row.cells[-2].value.words.en for row in signed_in(lab.owner).get("/certificates/").context["table"].rows
    ] == ["Valid", "Replaced"]


def test_a_replacement_is_reviewed_afresh_by_someone_who_entered_none_of_it(lab):
    record = lab.draft()
    lab.type(record, "place", "车间", by=lab.colleague)
    original = lab.issue(record)
    correction = issuing.start_replacement(lab.technician, original, "r")
    with refused("already under way"):
        issuing.start_replacement(lab.technician, original, "r")
    with refused("needs a reason"):
        lab.type(correction, "humidity", "50")
    with refused("You entered"):
        issuing.approve(lab.colleague, lab.submitted(correction), seen(correction), PASSWORD)
    assert Certificate.objects.get().status == "valid"


def test_a_withdrawn_certificate_stays_marked_and_no_longer_sets_the_due_date(lab, signed_in):
    older = lab.issue(lab.draft(heading={"calibrated_on": str(lab.today - timedelta(50))}))
    certificate = lab.issue()
    correction = lab.submitted(issuing.start_replacement(lab.technician, certificate, "r"))
    with refused("Only an authorised signatory"):
        issuing.withdraw(lab.checker, certificate, "样机不符", PASSWORD)
    issuing.withdraw(lab.signatory, certificate, "样机不符", PASSWORD)
    lab.instrument.refresh_from_db()
    assert lab.instrument.due_on == older.due_on
    assert "This certificate is withdrawn: 样机不符" in signed_in(lab.owner).get(certificate.get_absolute_url()).text
    with refused('is "Withdrawn"'):
        issuing.approve(lab.signatory, correction, seen(correction), PASSWORD)


@pytest.mark.slow
def test_the_public_page_gives_status_and_no_results_and_knows_the_issued_file(lab, signed_in):
    certificate = lab.issue()
    anyone = signed_in(None)
    content = rendered(certificate)
    address = f"/v/{certificate.code}/"
    page = anyone.get(address).text
    assert ("Valid." in page, certificate.number in page, "000731" in page) == (True, True, True)
    assert not any(secret in page for secret in ("10.009", "0.003", lab.customer.name))
    for upload, words in ((content, "This is the issued file"), (content + b" ", "This is not the issued file")):
        assert words in anyone.post(address, {"file": SimpleUploadedFile("c.pdf", upload)}).text
    assert f"Use certificate {replace(lab, certificate).number}" in anyone.get(address).text
    assert len(certificate.code) >= 22 and anyone.get(f"/v/{certificate.pk}/").status_code == 404


def test_the_qr_address_is_the_labs_and_never_the_requests(lab, signed_in):
    record = lab.submitted()
    form = {"seen": seen(record), "password": PASSWORD, "step": "approve"}
    signed_in(lab.signatory).post(f"/records/{record.pk}/sign/", form, headers={"Host": "elsewhere.example"})
    certificate = Certificate.objects.get()
    assert certificate.facts.verification_url == f"https://lab.example.com/v/{certificate.code}/"


@pytest.mark.slow
def test_a_customer_downloads_several_as_one_zip_and_sees_no_draft(lab, signed_in):
    issued = [lab.issue(), lab.issue()]
    client = signed_in(lab.owner)
    contents = {f"{one.number}.pdf": rendered(one) for one in issued}
    archive = zipfile.ZipFile(
        io.BytesIO(client.get("/certificates/zip/", {"chosen": [one.pk for one in issued]}).content)
    )
    assert {name: archive.read(name) for name in archive.namelist()} == contents

    def portal():
        addresses = (
            "/",
            "/certificates/",
            "/portal/instruments/",
            lab.instrument.get_absolute_url(),
            "/search/?q=0731",
        )
        return [client.get(address).text.partition("<main>")[2] for address in addresses]

    before = portal()
    draft = lab.draft()
    lab.type(draft, "indicated", "2.900", row=1)
    lab.submitted(draft)
    assert portal() == before


def test_an_instruments_page_shows_its_drift(lab, signed_in):
    lab.issue(lab.draft(heading={"calibrated_on": str(lab.today - timedelta(300))}))
    record = lab.draft()
    lab.type(record, "indicated", "1.980", row=1)
    lab.issue(record)
    (chart,) = signed_in(lab.owner).get(lab.instrument.get_absolute_url()).context["drift"]
    assert [mark.y for *_, mark in chart.marks] == [0.09, -0.2]


@pytest.mark.slow
def test_people_hear_of_each_thing_once(lab, settings, django_capture_on_commit_callbacks):
    settings.EMAIL_HOST = "configured"
    lab.technician.email = "technician@example.com"
    lab.technician.save()
    with django_capture_on_commit_callbacks(execute=True):
        workflow.send_back(lab.checker, lab.submitted(), "请重测")
        certificate = lab.issue(lab.draft(heading={"calibrated_on": str(lab.today - timedelta(350))}))
        for _ in range(2):
            pending.render_documents(certificate.pk)
            remind_of_due_dates()
            send_pending()
    heard = [(message.to, message.subject.rpartition(" ")[2]) for message in mail.outbox]
    assert heard == [
        (["technician@example.com"], "returned"),
        (["owner@example.com"], "issued"),
        (["owner@example.com"], "due"),
    ]
    assert f"https://lab.example.com/certificates/{certificate.pk}/" in mail.outbox[1].body
