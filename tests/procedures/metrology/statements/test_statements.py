"""Accuracy statements as data sheets and certificates write them. Each size is worked out by hand beside it."""

import math
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Refusal
from procedures.metrology.questions import Ambiguous
from procedures.metrology.statements.accuracy import statement
from procedures.metrology.statements.point import MeasuringPoint
from procedures.metrology.typed.readings import quantity
from procedures.metrology.typed.spans import span
from procedures.metrology.units import unit
from tests.tools import refused

pytestmark = pytest.mark.no_database


def point(at, extent="", digit=None):
    value = quantity(at)
    within = span(extent, value.unit.symbol, difference=False) if extent else None
    full_scale = within and within.quantity(within.full_scale)
    return MeasuringPoint(
        value, full_scale=full_scale, digit=digit and quantity(digit), class_of="range", extent=within
    )


def size(typed, at):
    return float(statement(typed).size(at) / unit(at.value.unit.symbol).factor)


VOLTS = point("8 V", "0～20 V", "1 mV")
HOT = point("400 ℃", "-200～800 ℃", "0.1 ℃")
LONG = point("500 mm", "0～1000 mm", "1 μm")
DAMP = point("60 %RH", "10～95 %RH")
GAS = point("200 μmol/mol", "0～500 μmol/mol")
LOOP = point("12 mA", "4～20 mA")
LEVEL = point("-10 dBm", "-60～20 dBm")

LIMITS = [
    *(
        (typed, VOLTS, 0.0001 * 8 + 0.00005 * 20)
        for typed in (
            "±(0.01% of reading + 0.005% of range)",
            "0.01% rdg + 0.005% rng",
            "±0.01%rdg.±0.005%f.s.",
            "+/- (0.01 % of rdg + 0.005 % of FS)",
            "±（0.01％读数＋0.005％量程）",
            "±(0.01%×读数+0.005%×量程)",
            "±(0.01%*示值+0.005%*满量程)",
            "±(0.01% x reading + 0.005% x range)",
            "±[0.01%(RD)+0.005%(FS)]",
            "读数的±0.01%+满量程的0.005%",
            "±(输出值的0.01%加量程的0.005%)",
            "±(读数×0.01%+量程×0.005%)",
            "±(100 ppm of output + 50 ppm of range)",
            "±(100ppmRD+50ppmFS)",
            "±(1×10⁻⁴读数+5×10⁻⁵量程)",
            "±(1×10^-4×读数+5×10^(-5)×量程)",
            "±(100 μV/V + 1 mV)",
            "±(0.01% + 0.005%FS)",
            "±(0.005%F·S+0.01%)",
            "±(0.01% of setting + 1 mV)",
            "±(0.01% o.r. + 0.005% o.f.s.)",
            "±(0.01% of measured value plus 1 digit)",
            "±(0.01%+1个字)",
            "±0.01% ±1 LSD",
            "±(0.01%R+1d)",
            "± (0.01 % + 1 count)",
            "±(0.01%Ux+1 mV)",
            "±(0.01%×V+1000 uV)",
            "±(0.01%读数+1) mV",
            "±(0,01 % + 1 mV)",
            "±(1E-4+1 mVDC)",
            "Accuracy: ±(0.01% + 1 mv) (1 year)",
            "最大允许误差：±(0.01%RD+1毫伏)",
            "准确度：优于±(0.01%+1㎷)",
            "MPEV=0.01%RD+1 mV，均匀分布",
            "Δ=±(0.01%rdg+1dgt)",
            "within ±1.8 mV",
        )
    ),
    ("±(0.01%+0.005%)FS", VOLTS, 0.00015 * 20),
    ("引用误差：±0.1%", VOLTS, 0.02),
    ("相对误差≤0.1%", VOLTS, 0.008),
    ("1.0级", VOLTS, 0.2),
    ("-0.02%～+0.02%", VOLTS, 0.0016),
    ("-2~2 mV", VOLTS, 0.002),
    ("±(0.02%Vx+0.01%Vm)", VOLTS, 0.0036),
    ("0.02%(of reading)+0.01%(of range)", VOLTS, 0.0036),
    ("取±0.02%和±1mV中的较大值", VOLTS, 0.0016),
    ("±0.000 48伏", VOLTS, 0.00048),
    ("±2%RH或±3%读数", DAMP, 2),
    ("±(0.15+0.002 abs(t)) ℃", HOT, 0.95),
    ("±0.5度", HOT, 0.5),
    ("±0.5度", point("30°"), 0.5),
    ("±1 mil", LONG, 0.0254),
    ("±(0.05 μm+0.5×10⁻⁶ln)", LONG, 0.0003),
    ("±(0.1 mg+2×10⁻⁶m)", point("100 g"), 0.0003),
    ("±0.5 s/24h", point("864 s"), 0.005),
    ("±0.5‰", VOLTS, 0.004),
    ("±5E-5", VOLTS, 0.0004),
    ("±1/2字", VOLTS, 0.0005),
    ("±0.000 48 V", VOLTS, 0.00048),
    ("±0.002 KV", VOLTS, 2),
    ("±0.1%以内", VOLTS, 0.008),
    ("准确度等级：0.05", VOLTS, 0.01),
    ("Class 0.5", VOLTS, 0.1),
    ("cl. 1", VOLTS, 0.2),
    ("0.05级(读数)", VOLTS, 0.004),
    ("±0.1% or ±10 mV, whichever is greater", VOLTS, 0.01),
    ("±0.1% of reading or 5 digits (whichever is larger)", VOLTS, 0.008),
    ("the greater of ±0.1% and ±10 mV", VOLTS, 0.01),
    ("max(0.1%, 10 mV)", VOLTS, 0.01),
    ("±0.1%或±10 mV，两者取较大值", VOLTS, 0.01),
    ("±0.1%或±10 mV，以大者为准", VOLTS, 0.01),
    ("±0.1%与±10 mV中的较大者", VOLTS, 0.01),
    ("±0.1%或±10 mV(取小者)", VOLTS, 0.008),
    ("±0.1% or ±10 mV, whichever is less", VOLTS, 0.008),
    ("±0.1%，但不小于10 mV", VOLTS, 0.01),
    ("±0.1% (min. 10 mV)", VOLTS, 0.01),
    ("(±0.3% of PV or ±1 °C, whichever is greater) ±1 digit max.", HOT, 1.3),
    ("±0.3%或±2℃(取大者)±1字", HOT, 2.1),
    ("±(0.30+0.005|t|)℃", HOT, 2.3),
    ("±(0.15℃+0.002|t|)", HOT, 0.95),
    ("±(0.15 + 0.002 × |t|) °C", HOT, 0.95),
    ("±(0.1+0.0017t) K", HOT, 0.78),
    ("±(0.15+0.2%|t|) ℃", HOT, 0.95),
    ("±(0.15℃+0.002t)，t为温度", HOT, 0.95),
    ("±0.0075|t|", HOT, 3),
    ("±2.2°C or ±0.75%", HOT, 3),
    ("±(5+0.1|t|) mK", HOT, 0.045),
    ("±(0.5%+1.8 °F)", HOT, 0.005 * 752 / 1.8 + 1),
    ("±0.5 C", HOT, 0.5),
    ("±0.5摄氏度", HOT, 0.5),
    ("±50 m\u212a", HOT, 0.05),
    ("±0.1%FS", HOT, 1),
    ("0.5级", HOT, 5),
    ("±(0.15+0.002|t|) ℃", point("173.15 K"), 0.35),
    ("±0.1%FS", point("20 ℃", "77～323 K"), 0.323),
    ("±1%", point("20 ℃", "77～323 K"), 2.9315),
    ("±(1.5+3L/1000) μm (L: mm)", LONG, 0.003),
    ("±(0.5+5L) μm, L in m", LONG, 0.003),
    ("±(0.5+5L)μm，L单位为m", LONG, 0.003),
    ("±(0.5+5L)μm (L为测量长度，单位：m)", LONG, 0.003),
    ("±(0.5+5L)μm，L以米为单位", LONG, 0.003),
    ("±(0.5+5L) μm, where L is the length in metres", LONG, 0.003),
    ("±(0.5+5L/m) μm", LONG, 0.003),
    ("±(0.5 µm + 5·10⁻⁶·L)", LONG, 0.003),
    ("±(0.5um+5x10-6L)", LONG, 0.003),
    ("±(0.5 μm+5 μm/m)", LONG, 0.003),
    ("±(0.5 μm+5 μm/m×L)", LONG, 0.003),
    ("±(0.5 μm+10⁻⁶L)", LONG, 0.001),
    ("±(1mm+1ppm·D)", LONG, 1.0005),
    ("±(1 mm+1×10⁻⁶D)", LONG, 1.0005),
    ("±0.001 in", LONG, 0.0254),
    ("class 1 of reading", LONG, 5),
    ("±1.5%RH", DAMP, 1.5),
    ("±1.5 %r.h.", DAMP, 1.5),
    ("±2% of reading", DAMP, 1.2),
    ("±(1%RH+2%读数)", DAMP, 2.2),
    ("±(1%+2% of reading)", DAMP, 2.2),
    ("±2%FS", DAMP, 1.9),
    ("±2%", GAS, 4),
    ("±5 μmol/mol", GAS, 5),
    ("±5 ppm或±2%，取大者", GAS, 5),
    ("±3×10⁻⁶ mol/mol", GAS, 3),
    ("±3%LEL", point("50 %LEL"), 3),
    ("±0.1%FS", LOOP, 0.02),
    ("±0.1% span", LOOP, 0.016),
    ("±0.1% URL", LOOP, 0.02),
    ("±5 ua", LOOP, 0.005),
    ("±0.1%FS", point("0 kPa", "-100～300 kPa"), 0.4),
    ("±0.1%FS", point("-50 kPa", "-100～0 kPa"), 0.1),
    ("±0.5 Kpa", point("1 MPa"), 0.0005),
    ("±0.3 dB", LEVEL, 0.3),
    ("±(0.1 dB+1% of setting)", point("30 dB"), 0.4),
    ("±0.7 dB(A)", point("94 dB"), 0.7),
    ("±0.01 pH", point("7 pH"), 0.01),
    ("±3%", point("450 HV"), 13.5),
    ("±(0.02%+1 rpm)", point("3000 r/min"), 1.6),
    ("±1 r/min", point("100 rad/s"), math.tau / 60),
    ("±1'", point("30°"), 1 / 60),
    ('±5"', point("1 rad"), math.radians(5 / 3600)),
    ("±0.5 s/d", point("864 s"), 0.005),
    ("±(1×10⁻⁷×T+3 ms)", point("1000 s"), 0.0031),
    ("±(2×10⁻⁶f+1 mHz)", point("1000 Hz"), 0.003),
    ("±0.002 L", point("5 L"), 0.002),
    ("±0.02 t", point("10 t"), 0.02),
    ("±(0.05%+2 mΩ)", point("10 Ω"), 0.007),
    ("±(1%+2 M\u2126)", point("100 MΩ"), 3),
    ("±0.5 N.m", point("100 N·m"), 0.5),
    ("±0.2 m3/h", point("100 m³/h"), 0.2),
    ("3级", point("100 N·m", "20～200 N·m"), 6),
]


@pytest.mark.parametrize(("typed", "at", "limit"), LIMITS)
def test_a_limit_of_error(typed, at, limit):
    assert (size(typed, at), statement(typed).k) == (pytest.approx(limit, rel=1e-9), None)
    assert size(
        statement(typed).rewritten([term for each in statement(typed).settled(at) for term in each]), at
    ) == pytest.approx(limit, rel=1e-9)


@pytest.mark.parametrize(
    ("typed", "at", "expanded", "k"),
    [
        ("U = 0.2 mV, k = 2", VOLTS, 0.0002, 2),
        ("U=0.2mV k=2", VOLTS, 0.0002, 2),
        ("U=±0.2 mV（K=2）", VOLTS, 0.0002, 2),
        ("U(k=2)=0.2 mV", VOLTS, 0.0002, 2),
        ("k=2, U=0.2 mV", VOLTS, 0.0002, 2),
        ("扩展不确定度：U=0.2 mV，包含因子k=2", VOLTS, 0.0002, 2),
        ("Expanded uncertainty 0.2 mV (coverage factor k = 2, 95% confidence)", VOLTS, 0.0002, 2),
        ("±0.2 mV (k=3)", VOLTS, 0.0002, 3),
        ("0.2 mV (2σ)", VOLTS, 0.0002, 2),
        ("U=0.2 mV (k=√3)", VOLTS, 0.0002, 1.73205),
        ("u=0.1 mV", VOLTS, 0.0001, 1),
        ("uc=0.1 mV", VOLTS, 0.0001, 1),
        ("标准不确定度 0.1 mV", VOLTS, 0.0001, 1),
        ("urel=0.01%", VOLTS, 0.0008, 1),
        ("Ur=0.01%,k=2", VOLTS, 0.0008, 2),
        ("U_rel = 2.0×10⁻⁵ (k = 2)", VOLTS, 0.00016, 2),
        ("Urel=2E-5 (k=2)", VOLTS, 0.00016, 2),
        ("Urel=0.0005 (k=2)", VOLTS, 0.004, 2),
        ("Urel=20 μV/V (k=2)", VOLTS, 0.00016, 2),
        ("相对扩展不确定度为0.01%（k=2）", VOLTS, 0.0008, 2),
        ("U=0.002%RD+5 μV (k=2)", VOLTS, 0.000165, 2),
        ("U=0.01%FS (k=2)", VOLTS, 0.002, 2),
        # Student's t, from table G.2 of JCGM 100.
        ("U₉₅=0.2 mV", VOLTS, 0.0002, 1.960),
        ("U95rel=0.01%, veff=9", VOLTS, 0.0008, 2.262),
        ("U99=0.2 mV (νeff=20)", VOLTS, 0.0002, 2.845),
        ("U=0.2 mV (p=0.95, 自由度 12)", VOLTS, 0.0002, 2.179),
        ("±0.2 mV (99%)", VOLTS, 0.0002, 2.576),
        ("±25 ppm at 99% confidence level", VOLTS, 0.0002, 2.576),
        ("U=0.2 mV，置信概率95%", VOLTS, 0.0002, 1.960),
        ("U95=0.2 mV, k95=2.09, νeff=19", VOLTS, 0.0002, 2.09),
        ("Urel=2% (k=2)", DAMP, 1.2, 2),
        ("U=1.0%RH (k=2)", DAMP, 1, 2),
        ("U=(0.1+1L) μm (k=2.7, L: m)", LONG, 0.0006, 2.7),
        ("U=10 mK (k=2)", HOT, 0.01, 2),
    ],
)
def test_an_uncertainty(typed, at, expanded, k):
    assert (size(typed, at), float(statement(typed).k)) == (pytest.approx(expanded), pytest.approx(k, abs=5e-4))


def test_a_statement_does_not_remember_every_range_that_it_met():
    stated = statement("±0.7%FS")
    sizes = [stated.size(point("1 V", f"0～{top} V")) for top in range(2, 50)]
    assert sizes == [Fraction(7 * top, 1000) for top in range(2, 50)]
    assert len(stated._settled) == 1


def test_a_nominal_value_is_still_told_from_a_limit_on_each_range():
    stated = statement("±10 V ±0.1%")
    assert stated.size(point("100 V", "±1000 V")) == Fraction("10.1")
    with pytest.raises(Ambiguous):
        stated.size(point("5 V", "±10 V"))


@pytest.mark.parametrize(
    ("typed", "at", "sizes"),
    [
        ("0.004 % + 0.001 %", VOLTS, [0.00032 + 0.0002, 0.0004]),
        ("±(40+10) ppm", VOLTS, [0.00032 + 0.0002, 0.0004]),
        ("±(0.004%RD+0.001%)", VOLTS, [0.00032 + 0.0002, 0.0004]),
        ("±(4×10⁻⁵+1×10⁻⁵)", VOLTS, [0.00032 + 0.0002, 0.0004]),
        ("0.05%+3", VOLTS, [0.007]),
        ("U=2 mV", VOLTS, [0.002, 0.002]),
        ("Urel=0.05 (k=2)", VOLTS, [0.004, 0.4]),
        ("±1,005 mV", VOLTS, [0.001005, 1.005]),
        ("±2 ML", point("1 L"), [0.002, 2e6]),
        ("±2 MV", VOLTS, [0.002, 2e6]),
        ("U=5×10⁻⁶V+2 μV (k=2)", VOLTS, [0.000042, 0.000007]),
        ("±2 MOHM", point("1 Ω"), [0.002, 2e6]),
        ("±1%FS", point("5 V", "-10～10 V"), [0.1, 0.2]),
        ("0.5级", point("5 V", "(-10~+10)V"), [0.05, 0.1]),
        ("±1%FS", point("-50 ℃", "-80～-20 ℃"), [0.8, 0.6]),
        ("±1% of span", point("5 V", "10 V"), [0.1, 0.2]),
        ("±3%", DAMP, [3, 1.8]),
        ("±3%", point("50 %LEL"), [3, 1.5]),
        ("±0.5%", point("20 %"), [0.5, 0.1]),
        ("±5 ppm", GAS, [5, 0.001]),
        ("±5×10⁻⁶", GAS, [5, 0.001]),
        ("±2%", LEVEL, [0.086, 0.17]),
        ("±2% of reading", LEVEL, [0.086, 0.17]),
        ("2级", HOT, [20]),
        ("class 1", point("1 kg", "0～2 kg"), [0.02]),
        ("±(3+4L/1000) μm", LONG, [0.003002, 0.005, 2.003]),
        ("±(2 μm+L/250)", LONG, [0.002002, 0.004, 2.002]),
    ],
)
def test_what_could_mean_two_things_offers_each(typed, at, sizes):
    with pytest.raises(Ambiguous) as asked:
        size(typed, at)
    assert [size(choice, at) for choice in asked.value.choices] == pytest.approx(sizes)


@pytest.mark.parametrize(
    ("typed", "at", "words"),
    [
        ("A级", HOT, "grade"),
        ("Class B", HOT, "grade"),
        ("二等", HOT, "grade"),
        ("3等", LONG, "grade"),
        ("0级", LONG, "grade"),
        ("F1等级", point("1 kg"), "grade"),
        ("1级", point("94 dB"), "no percentage"),
        ("+0.5/-0.2 mV", VOLTS, "not understood"),
        ("20±0.5 V", VOLTS, "unit or a %"),
        ("0.0035+0.0005", VOLTS, "unit or a %"),
        ("±3×105", VOLTS, "not understood"),
        ("±5 ppm/℃", VOLTS, "not understood"),
        ("±0.01 ℃/℃", HOT, "not of the quantity"),
        ("±0.1% typ.", VOLTS, "Unknown unit"),
        ("±0.1%/year", VOLTS, "not understood"),
        ("±0.1% (23±5)℃", VOLTS, "not understood"),
        ("±(1 mV+5×10⁻⁶L)", VOLTS, "Cannot apply"),
        ("±(0.1%+0.01f)", VOLTS, "not of the quantity"),
        ("±0.5 t", HOT, "not of the quantity"),
        ("±5 μmol/mol", VOLTS, "not of the quantity"),
        ("±5 mg/g", GAS, "Cannot apply"),
        ("±1%RH", VOLTS, "Cannot apply"),
        ("±2″", DAMP, "Cannot apply"),
        ("±1 HRB", point("60 HRC"), "Cannot apply"),
        ("±0.2 dB", point("1 mW"), "Cannot apply"),
        ("MPE ±1 mV (k=2)", VOLTS, "no coverage factor"),
        ("Urel=1 mV (k=2)", VOLTS, "no unit"),
        ("U=1 mV (k=2) (k=3)", VOLTS, "two coverage factors"),
        ("±0.5%或±1℃±1字", HOT, "add brackets"),
        ("±1 mV, ±2 mV", VOLTS, "not understood"),
        ("±0.5 ℃ (±9 ℉)", HOT, "not understood"),
        ("(" * 50 + "1%" + ")" * 50, VOLTS, "not understood"),
    ],
)
def test_what_is_not_understood_is_refused(typed, at, words):
    with refused(words):
        size(typed, at)


PARTS = [
    "±",
    "(",
    ")",
    "+",
    "0.5",
    "3",
    "0",
    "%",
    "ppm",
    "FS",
    "R",
    "字",
    "级",
    "U=",
    "Urel=",
    "(k=2)",
    "mV",
    "℃",
    "μm",
    "L",
    "t",
    "|t|",
    "×",
    "/",
    "或",
    "取大者",
    "的",
    "span",
    "10⁻⁶",
    "%RH",
    "dB",
    "abs",
    ",",
    "d",
    "S",
]


@given(st.lists(st.sampled_from(PARTS), max_size=9).map("".join), st.sampled_from([VOLTS, HOT, LONG, DAMP, GAS, LEVEL]))
def test_any_statement_has_a_size_or_a_refusal(typed, at):
    with suppress(Refusal):
        assert size(typed, at) > 0
