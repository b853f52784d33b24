"""A standard's accuracy statement as it reaches a budget. Each u is from a separate calculation."""

import pytest

from tests.procedures.one_item import calculated, error_of, source

pytestmark = pytest.mark.no_database

# A statement, the column's unit, the value, the standard, and u; None where there must be no figure.
REFERENCE_CASES = [
    ("0.0035% + 0.0005%", "V", "1", {"range": "10 V"}, 4.90748e-05),
    ("±(35 ppm + 5 ppm)", "V", "1", {"range": "10 V"}, 4.90748e-05),
    ("±(0.02%+0.02%)", "V", "2", {"range": "0～20 V", "resolution": "0.001 V"}, 0.00254034),
    ("±0.05%FS", "kPa", "50", {"range": "-100～100 kPa"}, 0.057735),
    ("±0.01%FS", "V", "1", {"range": "±10 V"}, 0.00057735),
    ("0.05级", "MPa", "0.1", {"range": "-0.1～0.25 MPa", "class_of": "range"}, 0.000101036),
    ("±0.1% of span", "mA", "12", {"range": "4～20 mA"}, 0.0092376),
    ("±2%", "%RH", "30", {}, 1.1547),
    ("U=1.0% (k=2)", "%RH", "30", {}, 0.5),
    ("±2 ppm", "ppm", "50", {}, 1.1547),
    ("±(3%+5 ppm)", "ppm", "100", {}, 4.6188),
    ("U=0.5 μmol/mol (k=2)", "μmol/mol", "50", {}, 0.25),
    ("±0.02 mg/g", "mg/g", "5", {}, 0.011547),
    ("1级", "mm", "50", {"range": "0.5～100 mm", "class_of": "reading"}, None),
    ("Urel=0.12 (k=2)", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, None),
    ("±1%", "dB", "30", {}, None),
    ("±(0.5+5L) μm", "mm", "500", {}, 0.00173205),
    ("±(0.5 μm+5×10⁻⁶L)", "mm", "500", {}, 0.00173205),
    ("U=0.10 μm+1×10⁻⁶L (k=2)", "mm", "100", {}, 0.0001),
    ("±(2+L/300) μm", "mm", "600", {}, 0.0023094),
    ("±(2 mm+2 ppm×D)", "m", "1000", {}, 0.0023094),
    ("±(0.15+0.002|t|) ℃", "℃", "-100", {}, 0.202073),
    ("±(5×10⁻⁶×T+0.01 s)", "s", "600", {}, 0.00750555),
    ("±0.05%RD±2字", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.00404145),
    ("±0.05%rdg.±3dgt.", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.0046188),
    ("±(0.05% + 2)", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.00404145),
    ("±(读数的0.02%+量程的0.005%)", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.00173205),
    ("±(0.01%RD+0.005%RG)", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.0011547),
    ("MPE：±5×10⁻⁵", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.000288675),
    ("≤0.02%", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.0011547),
    ("0.2S级", "A", "100", {"range": "0～500 A", "class_of": "reading"}, 0.11547),
    ("±1% or ±0.5 ℃, whichever is greater", "℃", "20", {}, 0.288675),
    ("±0.5℃或±1%（取大者）", "℃", "100", {}, 0.57735),
    ("±1.5 ℃或±0.4%t", "℃", "800", {}, 1.84752),
    ("Urel=3×10-5 (k=2)", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.00015),
    ("U95=0.02 ℃, νeff=50", "℃", "100", {}, 0.00995718),
    ("U=0.02 ℃ (k=2.01, p=95%)", "℃", "100", {}, 0.00995025),
    ("U99=0.05 μm (k=2.58)", "mm", "10", {}, 1.93798e-05),
    ("0.02 ℃ (k=2)", "℃", "100", {}, 0.01),
    ("±0.9 ℉", "℃", "100", {}, 0.288675),
    ("±0.2 dB", "dBm", "-10", {}, 0.11547),
    ("±0.5 HRC", "HRC", "60", {}, 0.288675),
    ("±2″", "°", "30", {}, 0.00032075),
    ("±0.5 mv", "V", "10", {"range": "0～20 V", "resolution": "0.001 V"}, 0.000288675),
]


def outcomes(typed, symbol, at, standard):
    """The u of the statement, or of each reading that is offered for it."""
    calculation = calculated(source(symbol), {"standard": at, "indicated": at}, {"accuracy": typed, **standard})
    if not calculation.errors:
        return [error_of(calculation).budget.uc]
    return [u for choice in calculation.errors[0].choices for u in outcomes(choice, symbol, at, standard)]


@pytest.mark.parametrize(("typed", "symbol", "at", "standard", "u"), REFERENCE_CASES)
def test_a_reference_case_is_read_right_or_offers_the_right_reading(typed, symbol, at, standard, u):
    if u is None:
        assert calculated(source(symbol), {"standard": at, "indicated": at}, {"accuracy": typed, **standard}).errors
    else:
        assert pytest.approx(u, rel=1e-4) in outcomes(typed, symbol, at, standard)


def test_stated_degrees_of_freedom_reach_the_budget():
    figure = error_of(calculated(source("V"), {"standard": "1", "indicated": "1"}, {"accuracy": "U95=2 mV, νeff=9"}))
    assert figure.budget.dof == pytest.approx(9)
