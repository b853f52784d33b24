import io
import zipfile

import pytest
from openpyxl import Workbook, load_workbook
from PIL import Image

from common.files import downloads, tabular, uploads
from equipment import services
from equipment.models import Customer
from tests.tools import refused


def image(kind="PNG", size=(40, 20), mode="RGB"):
    output = io.BytesIO()
    Image.new(mode, size).save(output, kind)
    return output.getvalue()


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize(
    "content",
    [b"<svg xmlns='http://www.w3.org/2000/svg'><script/></svg>", b"<html>", b"%PDF-1.7 cut short", image()[:40], b""],
)
def test_an_upload_is_judged_by_its_content(content):
    with refused("neither a whole PDF nor a readable photo"):
        uploads.photo_or_pdf(content)


def test_a_printed_image_is_drawn_afresh_at_printing_size():
    redrawn = uploads.printable_image(image("JPEG", (3000, 1500)) + b"<script>")
    assert (Image.open(io.BytesIO(redrawn)).size, b"<script>" in redrawn) == ((600, 300), False)


def test_too_many_pixels_are_refused_before_they_are_unpacked():
    with refused("over 60 megapixels"):
        uploads.printable_image(image(size=(9000, 9000), mode="1"))


def test_a_download_is_never_active_and_its_name_is_only_a_name():
    response = downloads.download(b"x", '../证书"\r\nSet-Cookie: a.pdf', "application/pdf")
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''_%E8%AF%81%E4%B9%A6___Set-Cookie_%20a.pdf"
    assert "sandbox" in response["Content-Security-Policy"]


def test_a_workbook_is_refused_past_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(tabular, "MAX_UNPACKED", 2**20)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2**21)
    with refused("unpacks to over 1 MB"):
        tabular.read_sheets(output.getvalue())


def test_a_cell_in_the_far_corner_is_refused():
    book = Workbook()
    book.active["XFD1000000"] = 1
    with refused("spans over"):
        tabular.read_sheets(saved(book))


def test_a_number_keeps_the_zeros_of_its_format_and_every_hidden_digit():
    book = Workbook()
    for column, (value, pattern) in enumerate(
        [(10, "0.000"), (731, "000000"), (10.0094, "0.00"), (0.0001, "0.00%")], 1
    ):
        book.active.cell(1, column, value).number_format = pattern
    assert tabular.read_sheets(saved(book), formatted=True)[0].rows == [["10.000", "000731", "10.0094", "0.01%"]]


def test_a_formula_with_no_value_is_not_a_blank():
    book = Workbook()
    book.active["B2"] = "=1+1"
    with refused("B2 .* never calculated"):
        tabular.read_sheets(saved(book), formatted=True)


def test_in_an_export_text_stays_text(lab, signed_in):
    services.save_customer(lab.manager, Customer(name="=1+1", address="@SUM(A1)", phone="01000"))
    sheet = load_workbook(io.BytesIO(signed_in(lab.manager).get("/customers/?q=%3D1&export=xlsx").content)).active
    assert [(cell.value, cell.data_type) for cell in sheet[2] if cell.value] == [
        ("=1+1", "s"),
        ("@SUM(A1)", "s"),
        ("01000", "s"),
    ]
