"""Our unit strings, read back by PTB's D-SI parser and sized against Pint and SciPy."""

import pint
import pytest
from dsi_unit import DsiUnit
from scipy import constants

from certificates.rendering.dcc import dsi
from tests.dcc_judges import is_d_si

pytestmark = [pytest.mark.no_database, pytest.mark.filterwarnings("ignore:The dsi string:DeprecationWarning")]

SYMBOLS = "m g s A K mol cd Hz N Pa J eV W C V F Ω S Wb T H lm lx Bq Gy Sv L rad"


def test_every_prefixed_symbol_that_we_translate_is_the_same_unit_to_ptb():
    symbols = [prefix + symbol for prefix in ["", *"fpnμmcdhkMGT"] for symbol in SYMBOLS.split()]
    translated = {symbol: dsi.notation(symbol) for symbol in symbols if dsi.notation(symbol)}
    assert len(translated) > 120
    for symbol, notation in translated.items():
        assert is_d_si(notation), notation
        assert DsiUnit(notation).to_utf8().replace("\u00b5", "μ") == symbol.replace("L", "l")


@pytest.mark.parametrize(
    ("symbol", "notation"),
    [
        ("μmol/mol", r"\micro\mole\mole\tothe{-1}"),
        ("ppm", r"\ppm"),
        ("dB", r"\decibel"),
        ("%FS", r"\percent"),
        ("%RH", r"\percent"),
        ("%/℃", r"\percent\degreecelsius\tothe{-1}"),
        ("mV/V", r"\milli\volt\volt\tothe{-1}"),
        ("μS/cm", r"\micro\siemens\centi\metre\tothe{-1}"),
        ("W/(m·K)", r"\watt\metre\tothe{-1}\kelvin\tothe{-1}"),
        ("m³/h", r"\metre\tothe{3}\hour\tothe{-1}"),
        ("Nm", r"\newton\metre"),
        ("kWh", r"\kilo\watt\hour"),
        ("°C", r"\degreecelsius"),
        ("°", r"\degree"),
        ("毫伏", r"\milli\volt"),
    ],
)
def test_units_that_d_si_has(symbol, notation):
    assert dsi.notation(symbol) == notation
    assert is_d_si(notation)


@pytest.mark.parametrize(
    "symbol",
    [
        *("pH", "mV/pH", "HRC", "HV", "HV0.5", "HBW", "dBm", "dBμV", "dB(A)", "NTU", "℉", "%LEL"),
        *("dH", "ppt", "mil", "PS", "Nm³/h", "Nm3/h", "mg/Nm³"),
    ],
)
def test_a_unit_that_d_si_lacks_is_never_passed_off_as_another(symbol):
    assert (dsi.notation(symbol), dsi.equivalent(symbol), dsi.coherent(symbol)) == (None, None, None)
    assert is_d_si(dsi.foreign_notation(symbol))


def test_a_foreign_symbol_holds_no_space():
    assert dsi.foreign_notation("HBW 10/3000") == "|HBW10/3000"


@pytest.mark.parametrize(
    ("symbol", "size", "in_si"),
    [
        ("psi", constants.psi, r"\pascal"),
        ("bar", constants.bar, r"\pascal"),
        ("mbar", constants.bar / 1000, r"\pascal"),
        ("atm", constants.atm, r"\pascal"),
        ("Torr", constants.torr, r"\pascal"),
        ("mmHg", "mmHg", r"\pascal"),
        ("inHg", "inHg", r"\pascal"),
        ("mmH2O", "mmH2O", r"\pascal"),
        ("cmH₂O", "cmH2O", r"\pascal"),
        ("kgf/cm²", constants.kgf * 1e4, r"\pascal"),
        ("gf", constants.kgf / 1000, r"\newton"),
        ("lbf·ft", constants.lbf * constants.foot, r"\newton\metre"),
        ("lb/in³", constants.lb / constants.inch**3, r"\kilogram\metre\tothe{-3}"),
        ("cP", "cP", r"\pascal\second"),
        ("cSt", "cSt", r"\metre\tothe{2}\second\tothe{-1}"),
        ("Gs", 1e-4, r"\tesla"),
        ("‰", 1e-3, r"\one"),
        ("ppb", 1e-9, r"\one"),
        ("r/min", 1 / 60, r"\hertz"),
        ("rpm", 1 / 60, r"\hertz"),
    ],
)
def test_a_multiple_of_an_si_unit_has_its_true_size(registry, symbol, size, in_si):
    size = registry(size).to_base_units().magnitude if isinstance(size, str) else size
    equivalent = dsi.equivalent(symbol)
    assert dsi.notation(symbol) is None
    scale = DsiUnit(in_si).get_scale_factor(DsiUnit(equivalent.notation))
    assert float(equivalent.factor) * scale == pytest.approx(size, rel=1e-9)


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()
