import pytest

from calibration_lab.demo.equipment import STANDARDS
from procedures.engine import loader
from procedures.engine.calculation.checks.wrong_functions import missing_function
from tests.cast import SHORT
from tests.procedures.records import SUPPLY, channel, found, one_item, words
from tests.tools import refused

pytestmark = pytest.mark.no_database
ROLES = {name: role for key in loader.built_in_sources() for name, role in loader.built_in(key).standards.items()}
SHOT = {"range": "2000", "resolution": "0.1", "shunt": "25", "voltage": "25.1351", "indicated": "1006.2"}


def coarse(rows=None, procedure=SHORT, **source):
    calculation = one_item("voltage", rows or channel(), procedure=procedure, standards={"voltage_source": source})
    return words(calculation, "coarse.voltage.voltage_source")


def test_a_wide_range_buys_a_standard_no_allowance():
    # 0.1 % of the instrument's 10 V is 10 mV.
    assert coarse(name="BZ-7", accuracy="±0.1%FS", range="0～1000 V").endswith(
        "coarser than the required ±0.1%FS (BZ-7 gives ±1 V where ±0.01 V is allowed)."
    )
    assert coarse(accuracy="±0.001%FS", range="0～1000 V") == ""
    assert "±0.01001 V where ±0.01 V" in coarse(accuracy="±0.001001%FS", range="0～1000 V")


def test_a_standard_with_no_range_is_held_to_the_requirement_too():
    assert "±0.1 V where ±0.01 V" in coarse(accuracy="±1%")


def test_with_no_instrument_range_the_largest_point_is_the_full_scale():
    source = loader.built_in_sources()[SUPPLY].replace('"DC voltmeter" },', '"DC voltmeter" }, required = "±0.1%FS",')
    rows = [{"resolution": "0.01", "indicated": at, "standard": at} for at in ("0.00", "6.00", "12.00")]

    def said(accuracy):
        standards = {"voltmeter": {"accuracy": accuracy, "range": "0～1000 V"}}
        calculation = one_item("voltage", rows, procedure=loader.parse(source), standards=standards)
        return words(calculation, "coarse.voltage.voltmeter")

    assert said("±12 mV") == ""
    assert "±0.013 V where ±0.012 V" in said("±13 mV")


@pytest.mark.parametrize(
    ("role", "accuracy", "extent", "figures"),
    [
        # 2000 A through 25 mΩ is 50 V, of which 1 % is 0.5 V.
        ("dmm", "±0.1%FS", "0～1000 V", "±1 V where ±0.5 V"),
        # 1 % of 2000 A is 1.99 % of 1005.4 A, and so of 25 mΩ.
        ("shunt", "±0.5%FS", "0～20000 A", "±2.5 mΩ where ±0.5 mΩ"),
    ],
)
def test_the_instruments_range_is_carried_to_what_the_standard_measures(role, accuracy, extent, figures):
    standards = {role: {"accuracy": accuracy, "range": extent}}
    assert figures in words(one_item("current", [SHOT], standards=standards), f"coarse.current.{role}")


def test_a_second_coarse_standard_is_a_new_cause():
    rows = channel()
    rows[0]["standards"] = {"voltage_source": {"name": "BZ-2", "accuracy": "±20 mV"}}
    assert "BZ-1 gives ±0.03 V where ±0.01 V is allowed; BZ-2 gives ±0.02 V" in coarse(
        rows, name="BZ-1", accuracy="±30 mV"
    )


def test_a_standard_short_of_the_range_is_reported_with_both_ranges():
    standards = {"voltage_source": {"name": "BZ-1", "accuracy": "±0.01%", "range": "0～20 V"}}
    calculation = one_item("voltage", channel(range="50"), standards=standards)
    assert "(BZ-1 0～20 V) does not cover the instrument's range, 0～50 V" in words(
        calculation, "reach.voltage.voltage_source"
    )


def test_a_dc_source_as_the_rms_voltmeter_is_a_deviation():
    source = {"name": "BZ-004", "title": "直流标准电压源", "function": "直流电压", "accuracy": "±0.01%"}
    rows = [{"rated": "12", "resolution": "1", "measured": "305"}]
    shared = one_item("ripple", rows, ["305", "301"], SUPPLY, standards={"rms_voltmeter": source})
    own = one_item("ripple", [rows[0] | {"standards": {"rms_voltmeter": source}}], ["305", "301"], SUPPLY)
    assert found(shared, "deviation") == [("wrong-function", "standards.rms_voltmeter")]
    assert found(own, "deviation") == [("wrong-function", "rows[0].standards.rms_voltmeter")]
    assert "BZ-004 直流标准电压源 直流电压" in words(shared, "function.rms_voltmeter")


@pytest.mark.parametrize(
    ("role", "title", "function"),
    [
        ("rms_voltmeter", "数字多用表", "直流电压"),
        ("rms_voltmeter", "True-RMS multimeter", "DCV"),
        ("rms_voltmeter", "DC voltmeter", "Voltage"),
        ("rms_voltmeter", "交流标准电压源", "交流电压"),
        ("rms_voltmeter", "Signal generator", "ACV"),
        ("voltmeter", "高频毫伏表", "交流电压"),
        ("voltmeter", "直流标准电压源", "直流电压"),
        ("voltmeter", "Power supply", "ＤＣ voltage"),
        ("voltage_source", "数字多用表", "直流电压"),
        ("voltage_source", "Multifunction calibrator", "AC voltage"),
        ("voltage_source", "过程校验仪", "直流电压测量"),
        ("temperature_calibrator", "数字温度计", "温度"),
        ("thermometer", "温度校准仪", "热电偶模拟"),
        ("ohmmeter", "直流电阻箱", "直流电阻"),
        ("temperature_calibrator", "数字测温仪", "温度"),
        ("voltage_source", "功率分析仪", "直流电压"),
        ("voltage_source", "Power analyzer", "DCV"),
    ],
)
def test_another_kind_is_told_from_the_registers_words(role, title, function):
    assert missing_function(ROLES[role], title, function)


@pytest.mark.parametrize(
    ("role", "title", "function"),
    [
        *((role, title, function) for role, (title, _, function, _) in STANDARDS.items()),
        ("rms_voltmeter", "", ""),
        ("rms_voltmeter", "数字多用表", "电压"),
        ("rms_voltmeter", "Oscilloscope", "Voltage"),
        ("rms_voltmeter", "DC voltmeter", "AC+DC voltage"),
        ("rms_voltmeter", "模拟电压表", "交直流电压"),
        ("voltmeter", "True-RMS multimeter", "Voltage"),
        ("voltmeter", "直流标准电压表", "输出电压"),
        ("voltmeter", "直流电源测试仪", "电压"),
        ("voltmeter", "数字源表", "直流电压"),
        ("voltmeter", "Data acquisition unit", "Accurate voltage"),
        ("voltmeter", "有源差分探头", "电压"),
        ("voltage_source", "SourceMeter", "DC voltage"),
        ("voltage_source", "多功能校准仪", "直流电压"),
        ("voltage_source", "数字多用表校准仪", "DCV"),
        ("voltage_source", "Multimeter calibrator", "DCV"),
        ("voltage_source", "计量标准装置", "电压"),
        ("voltage_source", "DC power analyzer", "DCV"),
        ("temperature_calibrator", "热工仪表校验仪", "温度"),
        ("ohmmeter", "电池内阻测试仪", "交流电阻"),
        ("current_sensor", "AC/DC current clamp", "Current"),
    ],
)
def test_a_fit_or_uncertain_standard_is_never_flagged(role, title, function):
    assert missing_function(ROLES[role], title, function) is None


def test_an_unknown_kind_of_function_is_refused_at_its_key():
    with refused('"rms"', "standards.rms_voltmeter.function[0]"):
        loader.parse(loader.built_in_sources()[SUPPLY].replace('["ac", "measure"]', '"rms"'))
