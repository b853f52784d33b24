"""A record frozen by release 0.1.0 keeps its figures. The expected ones are what that release gave, faults and all."""

import math

import pytest

from procedures.engine.calculation import output
from procedures.engine.calculation.document import RecordDocument
from tests.procedures.one_item import calculated, error_of, source

pytestmark = pytest.mark.no_database


@pytest.mark.parametrize(
    ("symbol", "at", "standard", "limit"),
    [
        ("V", "1", {"accuracy": "0.0035% + 0.0005%", "range": "10 V"}, 0.00004),
        ("%RH", "30", {"accuracy": "±2%"}, 0.6),
        ("kPa", "50", {"accuracy": "±0.05%FS", "range": "-100～100 kPa"}, 0.05),
        ("MPa", "0.1", {"accuracy": "0.05级", "range": "-0.1～0.25 MPa", "class_of": "range"}, 0.000125),
        ("mm", "50", {"accuracy": "1级", "range": "0.5～100 mm", "class_of": "reading"}, 0.5),
        ("℃", "100", {"accuracy": "±0.1 K", "range": "77～323 K"}, 0.1),
        ("℉", "100", {"accuracy": "±1%", "range": "0～200 ℉"}, 1),
        ("dB", "30", {"accuracy": "±1%"}, 0.3),
        ("pH", "7", {"accuracy": "±0.00001 nH"}, 0.01),
    ],
)
def test_a_statement_keeps_the_size_that_was_issued(symbol, at, standard, limit):
    figure = error_of(calculated(source(symbol), {"standard": at, "indicated": at}, standard, notation=1))
    assert figure.budget.uc == pytest.approx(limit / math.sqrt(3))


@pytest.mark.parametrize(
    ("units", "row", "error"),
    [
        ({"unit": "r/min"}, {"standard": "3000", "indicated": "100 rad/s"}, 3000),
        ({"unit": "K", "indicated": "℃"}, {"standard": "293.15", "indicated": "20.1"}, -273.05),
        ({"unit": "V"}, {"standard": "1", "indicated": "9.9E+37"}, 9.9e37),
    ],
)
def test_a_reading_keeps_the_value_that_was_issued(units, row, error):
    assert float(error_of(calculated(source(**units), row, {"accuracy": "±1%"}, notation=1)).value) == pytest.approx(
        error
    )


def test_a_derived_value_in_fahrenheit_is_still_in_fahrenheit():
    text = source("℉") + 'derived.middle = { formula = "(standard + indicated) / 2", unit = "℉", title = "Middle" }'
    calculation = calculated(text, {"standard": "100", "indicated": "102"}, {"accuracy": "±1%"}, notation=1)
    assert output.as_json(calculation)["items"]["main"]["rows"][0]["derived"] == {"middle": 101}


def test_a_procedure_that_meant_picohenry_opens_but_calculates_only_what_was_frozen():
    text = source("pH", indicated="nH")
    row = {"standard": "100", "indicated": "0.101"}
    assert error_of(calculated(text, row, notation=1)).value == 1
    assert "needs a new version" in calculated(text, row).errors[0].message.en


def test_a_live_document_says_nothing_of_its_notation():
    assert "notation" not in RecordDocument(procedure="trial", items={}).model_dump()
