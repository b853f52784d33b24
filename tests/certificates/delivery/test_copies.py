"""Readable copies of the PDFs that the first release issued."""

import io
import zipfile

import pymupdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from accounts import passwords
from calibration_lab import jobs
from certificates import integrity, issuing
from certificates.delivery import bundles, copies
from certificates.models import CopyKind, Document, DocumentKind
from certificates.rendering import dcc, issued_files, signing
from common.errors import refuse
from common.files import storage
from equipment import services as equipment
from tests import judges
from tests.cast import PASSWORD, rendered
from tests.tools import pages, refused

pytestmark = pytest.mark.slow


def issue_faulty(lab):
    with judges.first_releases_font_cut():
        certificate = lab.issue()
        rendered(certificate)
    return certificate


@pytest.fixture
def old(lab):
    return issue_faulty(lab)


def token_of(user):
    return {"Authorization": f"Token {passwords.create_token(user, 't')}"}


def unzipped(client, *certificates):
    answer = client.get("/certificates/zip/", {"chosen": [one.pk for one in certificates]})
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_copy_says_what_the_issued_file_says_and_names_it_on_every_page(lab, old, monkeypatch):
    issued = {kind: rendered(old, kind) for kind in DocumentKind}
    lab.customer.name = "后来改的名称"
    equipment.save_customer(lab.manager, lab.customer)
    monkeypatch.setattr(dcc, "build", lambda snapshot: b"<later/>")
    for kind, name in ((DocumentKind.CERTIFICATE, old.number), (DocumentKind.RECORD, f"{old.number}-raw-record")):
        content, file_name, _ = copies.fetch(old, kind)
        assert file_name == f"{name}-copy.pdf"
        for page, original in zip(pages(content), pages(issued[kind]), strict=True):
            naming = f"签发文件的可读副本Readablecopyoftheissuedfile：{name}.pdf"
            digest = f"该文件的SHA-256：{storage.sha256(issued[kind])}"
            assert all(part in page for part in ("副本COPY", naming, digest))
            assert page.replace("副本COPY", "").replace(naming, "").replace(digest, "") == original
        last_page = pymupdf.open(stream=content)[-1]
        (mark,) = last_page.search_for(storage.sha256(issued[kind]))
        assert mark.y1 < last_page.search_for("虚构校准实验室")[0].y0
    copy = PdfReader(io.BytesIO(copies.fetch(old, DocumentKind.CERTIFICATE)[0]))
    assert copy.attachments["dcc.xml"] == [issued[DocumentKind.DCC]]
    assert copy.get_fields()["Laboratory"]["/V"]["/SubFilter"] == "/ETSI.CAdES.detached"
    assert {kind: rendered(old, kind) for kind in DocumentKind} == issued


def test_the_customer_is_offered_one_stored_copy_everywhere_and_no_one_else_gets_it(lab, old, signed_in):
    address = f"/certificates/{old.pk}/pdf/copy/"
    of_record = f"/certificates/{old.pk}/record/copy/"
    owner = signed_in(lab.owner)
    for page in (old.get_absolute_url(), "/certificates/", lab.instrument.get_absolute_url()):
        assert address in owner.get(page).text
        assert of_record not in owner.get(page).text
    assert of_record in signed_in(lab.technician).get(old.get_absolute_url()).text
    assert address not in signed_in(None).get(f"/v/{old.code}/").text

    content = owner.get(address).content
    assert old.documents.get(kind=CopyKind.CERTIFICATE).digest == storage.sha256(content)
    api = signed_in(None)
    assert api.get("/api/v1/certificates/", headers=token_of(lab.owner)).json()["results"][0]["needs_copy"] is True
    assert api.get(f"/api/v1{address}", headers=token_of(lab.owner)).content == content
    assert owner.get(f"/certificates/{old.pk}/pdf/").content == rendered(old) != content

    answers = [(lab.outsider, address, 404), (lab.owner, of_record, 403), (lab.technician, of_record, 200)]
    for user, path, status in answers:
        assert signed_in(user).get(path).status_code == status
        assert api.get(f"/api/v1{path}", headers=token_of(user)).status_code == status
    assert api.get(address).status_code == 302
    assert api.get(f"/api/v1{address}").status_code == 401


def test_a_sound_certificate_has_no_copy_and_shows_nothing_of_them(lab, signed_in):
    certificate = lab.issue()
    client = signed_in(lab.manager)
    with refused("still being made"):
        copies.fetch(certificate, DocumentKind.CERTIFICATE)
    content = rendered(certificate)
    compared = client.post(f"/v/{certificate.code}/", {"file": SimpleUploadedFile("a.pdf", content)})
    for page in (client.get(certificate.get_absolute_url()), client.get("/certificates/"), compared):
        assert "copy" not in page.text.lower()
    assert unzipped(client, certificate) == {f"{certificate.number}.pdf": content}
    with refused("needs no copy"):
        copies.fetch(certificate, DocumentKind.CERTIFICATE)
    assert certificate.documents.count() == 3


def test_the_public_page_knows_a_copy_and_gives_the_status(lab, old, signed_in):
    def verdict(content):
        return signed_in(None).post(f"/v/{old.code}/", {"file": SimpleUploadedFile("a.pdf", content)}).text

    copy, _, _ = copies.fetch(old, DocumentKind.CERTIFICATE)
    assert "readable copy of the issued file, unchanged" in verdict(copy)
    assert "<strong>Valid</strong>" in verdict(copy)
    assert "This is the issued file, unchanged" in verdict(rendered(old))
    assert "ask the lab for a readable copy" in verdict(rendered(old))
    assert "This is not the issued file" in verdict(copy + b"\n")
    issuing.withdraw(lab.signatory, old, "样机不符", PASSWORD)
    assert "<strong>Withdrawn</strong>" in verdict(copy)
    assert copies.fetch(old, DocumentKind.CERTIFICATE)[1] == f"{old.number}(Withdrawn)-copy.pdf"


def test_a_copy_made_after_a_withdrawal_says_so_on_every_page(lab, old):
    issuing.withdraw(lab.signatory, old, "样机不符", PASSWORD)
    old.refresh_from_db()
    content, _, _ = copies.fetch(old, DocumentKind.CERTIFICATE)
    assert all("已撤销" in page.get_text() for page in pymupdf.open(stream=content))


def test_a_zip_holds_the_issued_files_and_their_copies_and_the_sweep_makes_the_rest(
    lab, old, signed_in, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(bundles, "MAX_COPIES_AT_ONCE", 1)
    second = issue_faulty(lab)
    owner = signed_in(lab.owner)
    files = unzipped(owner, old, second)
    assert files.keys() == {f"{old.number}.pdf", f"{second.number}.pdf", f"{old.number}-copy.pdf", "read-me.txt"}
    assert files[f"{old.number}.pdf"] == issued_files.read_issued(old, DocumentKind.CERTIFICATE)[0]
    assert f"in a few minutes: {second.number}" in files["read-me.txt"].decode()
    with django_capture_on_commit_callbacks(execute=True):
        jobs.finish_pending()
    assert copies.is_ready(second, DocumentKind.CERTIFICATE)
    files = unzipped(owner, old, second)
    assert files[f"{second.number}-copy.pdf"] == copies.fetch(second, DocumentKind.CERTIFICATE)[0]
    assert "in a few minutes" not in files["read-me.txt"].decode()


def test_a_copy_that_cannot_be_signed_waits_and_staff_see_why(lab, old, signed_in, monkeypatch):
    def fail(content, lab_name):
        raise refuse("密钥已过期。", "The key has expired.")

    with monkeypatch.context() as patch, refused("still being made"):
        patch.setattr(signing, "sign", fail)
        copies.fetch(old, DocumentKind.CERTIFICATE)
    assert "The key has expired." in signed_in(lab.technician).get(old.get_absolute_url()).text
    assert "副本COPY" in pages(copies.fetch(old, DocumentKind.CERTIFICATE)[0])[0]


def test_verify_covers_a_copy_and_a_damaged_file_is_neither_copied_nor_made_again(old):
    copies.fetch(old, DocumentKind.CERTIFICATE)
    assert integrity.verify() == []
    for kind in (CopyKind.CERTIFICATE, DocumentKind.RECORD):
        path = old.documents.get(kind=kind).path
        path.write_bytes(path.read_bytes() + b"\n")
    assert f"Changed file: documents/0000/{old.pk}-certificate-copy.pdf ({old.number})" in map(str, integrity.verify())
    for kind in (DocumentKind.CERTIFICATE, DocumentKind.RECORD):
        with refused("missing or damaged"):
            copies.fetch(old, kind)
    assert not Document.objects.filter(kind=CopyKind.RECORD).exists()
