import csv
import io
import re
from datetime import date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from equipment import import_kinds, importing
from equipment.models import Customer, Instrument, Standard
from tests.common.files.test_files import saved
from tests.tools import refused

INSTRUMENTS = [
    ["委托单位", "设备名称", "规格型号", "出厂编号", "有效期至", "备注"],
    ["虚构甲电池公司", "数字表, 台式", "D-1", "000123", "2026/3/4", "x"],
    ["虚构乙电源公司", "电源", "P-2", "0456", "2026年3月4日", ""],
]
STANDARDS = [
    [
        "Name",
        "Model",
        "Number",
        "Function",
        "Range",
        "Accuracy",
        "Certificate number",
        "Issuing body",
        "Valid from",
        "Valid until",
    ],
    ["Meter", "M", "007", "DCV", "10 V", "±0.01%", "C-1", "Institute", "2026.3.4", "46449"],
    ["Meter", "M", "007", "DCV", "100 V", "Urel=0.02% (k=2)", "C-1", "Institute", "2026.3.4", "46449"],
]


def text(rows, separator=",", encoding="utf-8", ending="\r\n"):
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator=ending).writerows(rows)
    return output.getvalue().encode(encoding)


def workbook(rows):
    book = Workbook()
    book.active["A1"] = "说明"
    sheet = book.create_sheet()
    for row in [["仪器台账"], [], *rows]:
        sheet.append(row)
    sheet["D4"] = 123
    sheet["E4"] = datetime(2026, 3, 4)
    sheet["E5"] = 46085
    sheet["D4"].number_format = "000000"
    return saved(book)


def run(lab, kind, content, keep=True):
    return importing.run(lab.technician, import_kinds.KINDS[kind], content, keep=keep)


@pytest.mark.parametrize(
    "content",
    [
        text(INSTRUMENTS),
        text(INSTRUMENTS, encoding="utf-8-sig"),
        text(INSTRUMENTS, encoding="gb18030"),
        text(INSTRUMENTS, "\t", "utf-16"),
        text(INSTRUMENTS, ";", ending="\r"),
        text([["台账"], [], INSTRUMENTS[0], [], *INSTRUMENTS[1:], [""] * 6]),
        text([[f" {cell} " for cell in reversed(row)] for row in INSTRUMENTS]),
        workbook(INSTRUMENTS),
    ],
    ids=["utf8", "bom", "gb18030", "utf16", "semicolons", "blank rows", "reordered", "xlsx"],
)
def test_variants_of_a_file_give_the_same_instruments_once(lab, content):
    assert run(lab, "instruments", content).ignored == ["备注"]
    assert run(lab, "instruments", content).counts == {"new": 0, "updated": 0, "unchanged": 2, "bad": 0}
    added = Instrument.objects.exclude(due_on=None).order_by("pk").values_list("name", "serial_number", "due_on")
    assert list(added) == [("数字表, 台式", "000123", date(2026, 3, 4)), ("电源", "0456", date(2026, 3, 4))]


def test_a_standard_takes_its_ranges_and_certificate_from_several_rows(lab):
    for _ in range(2):
        assert not run(lab, "standards", text(STANDARDS)).counts["bad"]
    standard = Standard.objects.get(number="007")
    assert standard.certificates.get().valid_until == date(2027, 3, 3)
    assert [(part.range, bool(part.certificate)) for part in standard.ranges.all()] == [
        ("10 V", False),
        ("100 V", True),
    ]


def test_every_bad_row_is_named_and_nothing_is_imported(lab):
    bad = [
        ["无此客户", "a", "", "1", "", ""],
        ["虚构甲电池公司", "b", "", "2", "3/4/2026", ""],
        ["虚构甲电池公司", "c", "", "1.23457E+17", "", ""],
        ["虚构甲电池公司", "别名", "D-1", "000123", "", ""],
    ]
    report = run(lab, "instruments", text(INSTRUMENTS + bad))
    faults = {line.number: line.faults[0].en for line in report.lines if line.faults}
    assert list(faults) == [4, 5, 6, 7]
    for number, words in {
        4: "no customer",
        5: "Due date: .* not a date",
        6: "lost digits",
        7: "same entry as row 2",
    }.items():
        assert re.search(words, faults[number])
    assert Instrument.objects.count() == 2


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["a", "b"], ["1", "2"]], "No header row"),
        ([["名称", "地址"]], "from 1 to"),
        ([["名称", "客户名称", "地址"], ["a", "b", "c"]], "same column"),
    ],
)
def test_a_file_that_is_no_such_table_is_refused(lab, rows, words):
    with refused(words):
        run(lab, "customers", text(rows))


def test_the_page_previews_before_it_imports(lab, signed_in):
    client = signed_in(lab.technician)
    rows = [["Customer", "Address", "Tel"], ["新客户", "某地", "010"], [lab.customer.name, "", "021"]]
    preview = client.post("/import/customers/", {"file": SimpleUploadedFile("c.csv", text(rows))}).context
    assert (preview["report"].counts["new"], preview["report"].counts["updated"], Customer.objects.count()) == (1, 1, 2)
    client.post("/import/customers/", {"confirm": preview["digest"]})
    assert Customer.objects.get(phone="021").address == lab.customer.address
    assert Customer.objects.get(name="新客户").phone == "010"


@pytest.mark.parametrize("kind", ["customers", "instruments", "standards"])
def test_an_export_imports_again_with_no_change(lab, signed_in, kind):
    lab.standard()
    counts = run(lab, kind, signed_in(lab.technician).get(f"/{kind}/?export=xlsx").content).counts
    assert counts["unchanged"] == sum(counts.values()) > 0
