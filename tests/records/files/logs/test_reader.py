"""The logs here are our own, each awkward in a way that real exports are."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from common.errors import Refusal
from records.files.logs.reader import read_log
from tests.common.files.test_files import saved
from tests.tools import reference, refused

pytestmark = pytest.mark.no_database
VALUES = ["1.250", "-7.125", "3.500", "0.375"]
CLEAN = {"count": 4, "overloads": 0, "peak": -7.125, "min": -7.125, "max": 3.5, "mean": -0.5}


def lines(pattern, mark="."):
    return "".join(pattern.format(n=n, v=value.replace(".", mark)) + "\n" for n, value in enumerate(VALUES, 1))


def column(content, number):
    log = read_log(content.encode() if isinstance(content, str) else content)
    return next(one.summary() for one in log.columns if one.number == number)


def as_workbook():
    book = Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet()
    for row in [["Logger", 7], [], [None, "n", "U (V)"], *([None, n, float(value)] for n, value in enumerate(VALUES))]:
        sheet.append(row)
    return saved(book)


SETTINGS = "Ch,Kind,Gain,Offset\n" + "".join(f"{100 + n},Type K,1,0\n" for n in range(3))
LOOK_ALIKES = {
    "bare": (lines("{v}"), 1, ""),
    "preamble and trailing commas": (
        "\ufeffModel,X1\nCount,900\n\nTime,No,Volts(VDC),\n" + lines("2026-01-02 03:04:0{n},{n},{v},"),
        3,
        "V",
    ),
    "a settings table first, in UTF-16": (
        (SETTINGS + "Scan,Time,101 (C),Alarm\n" + lines("{n},1/02/2026 03:04:05:678,{v},0")).encode("utf-16"),
        3,
        "℃",
    ),
    "UTF-16 with no mark": (("n\tU/mV\n" + lines("{n}\t{v}")).encode("utf-16-le"), 2, "mV"),
    "unit in its own column": ("Capacity,1000\nIndex,Reading,Unit,Digits\n" + lines("{n},{v},Volt DC,.1"), 2, "V"),
    "unit in the cell, after a summary": (
        "Max;Min\n9,9 A AC;0,1 A AC\n\nReading;Sample;Start\n" + lines("{n};{v} A AC;02.01.2026 03:04:05,6", ","),
        2,
        "A",
    ),
    "scaling rows that look like data": (
        '"Ratio"," 1.0E+00"\n"Offset"," 0.0E+00"\n"Time","1-1[V]"\n' + lines(" {n}.0E+01, {v}E+00,"),
        2,
        "V",
    ),
    "settings beside the first rows": (
        "Length,2.5e+03,,0.0,1.250,\nSource,CH2,,0.1,-7.125,\n,,,0.2,3.500,\n,,,0.3,0.375,\n",
        5,
        "",
    ),
    "event rows": (
        "Date;Temp (°C), #1;Event\n" + lines("02.01.2026 03:04:05;{v};", ",") + "02.01.2026 03:05:00;;Logged\n",
        2,
        "℃",
    ),
    "sections, in Windows-1252": (
        ("[#1]\t\nTemp = °C\t\nEvery = 12:00:00\t\nDate\tTemp\n\t\n[#D]\t\n" + lines("02/01/2026\t{v}")).encode(
            "cp1252"
        ),
        2,
        "℃",
    ),
    "GB18030 with a footer": (
        ("序号,电压（V）\n" + lines("{n},{v}") + "\n最大值,3.5\n平均值,-0.5\n,99\n共 4 条\n").encode("gb18030"),
        2,
        "V",
    ),
    "blank rows and a repeated header": ("n,U\n1,1.250\n\n2,-7.125\n\nn,U\n3,3.500\n4,0.375", 2, ""),
    "a row of units": ("Time,Force\ns,kN\n" + lines("{n},{v}"), 2, "kN"),
    "a row of units with a dash for none": ("n,Force\n-,kN\n" + lines("{n},{v}"), 2, "kN"),
    "thousands set off by spaces": ("n;U (V)\n1;1 250,0 mV\n2;-7\u00a0125,0 mV\n3;3,5\n4;0,375\n", 2, "V"),
    "spaces": ("t (s)   U (V)\n" + lines("  {n}.0    {v}"), 2, "V"),
    "spaces and decimal commas": ("1 1,250\n2 -7,125\n3 3,5\n4 0,375\n", 2, ""),
    "quoted decimal commas": ('n,U\n1,"1,250"\n2,"-7,125"\n3,"3,5"\n4,"0,375"\n', 2, ""),
    "auto-ranging": ("n,U\n1,1.250 V\n2,−7.125 V\n3,3.5 V\n4,375.0 mV\n", 2, "V"),
    "xlsx": (as_workbook(), 3, "V"),
}


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_every_layout_gives_the_same_readings(name):
    content, number, unit = LOOK_ALIKES[name]
    found = column(content, number)
    assert {key: found[key] for key in CLEAN} == CLEAN
    assert found["unit"] == unit


@pytest.mark.parametrize(
    "mark", ["-9.9E+37", "+9.91000000E+37", "OL", "O.L", "+OVER", "OVLD", "OL V DC", "超量程", "NaN", "inf"]
)
def test_an_overload_mark_is_never_a_reading(mark):
    found = column("n,U\n" + lines("{n},{v}") + f"5,{mark}\n", 2)
    assert {key: found[key] for key in CLEAN} == CLEAN | {"overloads": 1}


def test_thousands_are_known_by_the_decimal_points_around_them():
    assert column('n,I\n1,"1,005"\n2,999.5\n3,"1,006.25"\n', 2)["min"] == 999.5


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("n\tI\n1\t1,005\n2\t1,006\n", "ambiguous"),
        ("I\n1,5\n2,25\n", "ambiguous"),
        ("n,I\n1,1,5\n2,2,25\n", "ambiguous"),
        ("", "empty"),
        ("only,words\n", "No numeric"),
        ("PK\x03\x04cut", "damaged"),
        ("\x01\x02\x03", "not text"),
    ],
)
def test_what_cannot_be_known_is_refused(content, words):
    with refused(words):
        read_log(content.encode())


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        ("08:05,1.2.3,9\n08:06,1,9\n", '"1.2.3" could not be read'),
        ("08:05,99", "Line 6 is cut short"),
        ("oops,99,9\n08:06,1,9\n", "do not fit"),
    ],
)
def test_what_is_left_out_is_said(spoilt, words):
    log = read_log(("t,U,T\n" + lines("08:0{n},{v},9") + spoilt).encode())
    assert log.columns[0].summary()["max"] == 3.5
    assert words in log.warnings[0].en


def test_a_long_log_reports_progress_and_its_plot_keeps_the_peak():
    shares = []
    log = read_log(
        ("n,U\n" + "".join(f"{n},{9.5 if n == 77_777 else 0.5}\n" for n in range(120_000))).encode(), shares.append
    )
    assert len(shares) == 2 and 0 < shares[0] < shares[1] < 1
    assert (77_778, 9.5) in log.columns[1].trace()


@given(st.binary(max_size=60) | st.text('019.,;\t\n -+eE"OLV:/', max_size=60).map(str.encode))
def test_any_bytes_give_columns_or_a_refusal(content):
    with suppress(Refusal):
        json.dumps([one.summary() for one in read_log(content).columns], allow_nan=False)


def test_real_exports_read_as_their_index_says():
    folder = reference("instrument-logs")
    entries = json.loads((folder / "index.json").read_text())
    assert entries
    for entry in entries:
        for expected in entry["columns"]:
            found = column((folder / entry["file"]).read_bytes(), expected["column"])
            assert {key: found[key] for key in expected} == expected, entry["file"]
