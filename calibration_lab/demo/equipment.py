"""The demo's reference standards. Their statements are those of the specifications' worked examples."""

from __future__ import annotations

from datetime import date, timedelta
from typing import NamedTuple

from accounts.models import User
from equipment import services, status
from equipment.models import InterimCheck, Standard, StandardCertificate, StandardRange, StatusChange
from equipment.ranges import save_range
from records.checking.standards import choice_of

ISSUER = "虚构省计量科学研究院"


class DemoStandard(NamedTuple):
    name: str
    model: str
    function: str
    ranges: list[tuple[str, str]]  # each with its accuracy statement


# By the role that each has in a procedure.
STANDARDS = {
    "shunt": DemoStandard("精密直流分流器", "DEMO-FL2000", "直流电流", [("0～2000 A", "±0.01%")]),
    "dmm": DemoStandard("数字多用表", "DEMO-8500", "直流电压", [("±10 V", "±0.0030%"), ("±100 V", "±0.0034%")]),
    "ohmmeter": DemoStandard("直流低电阻计", "DEMO-R200", "直流电阻", [("0～200 mΩ", "±0.05%")]),
    "voltage_source": DemoStandard("直流标准电压源", "DEMO-V20", "直流电压", [("0～20 V", "±0.01%")]),
    "temperature_calibrator": DemoStandard(
        "温度校准仪", "DEMO-T7", "热电偶模拟", [("-200～1372 ℃", "±(0.015%R+4.0 μV)")]
    ),
    "dynamometer": DemoStandard("标准测力仪", "DEMO-F600", "压向力", [("0～600 kN", "0.3级")]),
    "ruler": DemoStandard("钢直尺", "DEMO-1500", "长度", [("0～1500 mm", "±0.27 mm")]),
    "stopwatch": DemoStandard("电子秒表", "DEMO-S1", "时间", [("0～600 s", "±0.07 s")]),
    "voltmeter": DemoStandard("直流标准电压表", "DEMO-7100", "直流电压", [("0～20 V", "±0.00048 V")]),
    "current_sensor": DemoStandard("电流传感器标准装置", "DEMO-I3K", "直流电流", [("0～3000 A", "±10 A")]),
    "rms_voltmeter": DemoStandard("高频毫伏表", "DEMO-RMS", "交流电压", [("380 mV", "±(4%读数+0.5%量程)")]),
    "tester": DemoStandard("导体电阻测试仪", "DEMO-36C", "直流电阻", [("0～2 mΩ", "Urel=0.12% (k=2)")]),
    "thermometer": DemoStandard("数字温度计", "DEMO-T01", "温度", [("0～50 ℃", "U=0.06 ℃ (k=2)")]),
    "fixture": DemoStandard("电阻测量夹具", "DEMO-J1", "长度", [("0～1 m", "±0.3 mm")]),
}
_SPARE = DemoStandard("备用数字多用表", "DEMO-340", "直流电压", [("±100 V", "±0.01%")])


def _certify_for_a_year(actor: User, standard: Standard, until: date) -> StandardCertificate:
    certificate = StandardCertificate(
        standard=standard,
        number=f"XG{until.year - 1}-{standard.number[-3:]}",
        issuer=ISSUER,
        valid_from=until - timedelta(days=364),
        valid_until=until,
    )
    return services.save_certificate(actor, certificate)


def register(actor: User, number: str, about: DemoStandard, until: date | None) -> Standard:
    """With a certificate valid until that day, and the one before it; or with none."""
    name, model, function, ranges = about
    standard = services.save_standard(actor, Standard(name=name, model=model, maker="虚构仪器厂", number=number))
    certificate = None
    if until:
        _certify_for_a_year(actor, standard, until - timedelta(days=365))
        certificate = _certify_for_a_year(actor, standard, until)
    for extent, accuracy in ranges:
        is_class = "级" in accuracy
        part = StandardRange(
            standard=standard,
            function=function,
            range=extent,
            accuracy=accuracy,
            class_of="reading" if is_class else "",
            certificate=certificate,
        )
        save_range(actor, part)
    return standard


def register_all(actor: User, today: date) -> dict[str, str]:
    """The choice for each role. One standard is soon due, one has had an interim check, and a spare is away."""
    choices = {}
    for index, (role, about) in enumerate(STANDARDS.items(), 1):
        days_left = 20 if role == "stopwatch" else 150 + 7 * index
        standard = register(actor, f"BZ-{index:03d}", about, today + timedelta(days=days_left))
        choices[role] = choice_of(standard, about.function)
        if role == "dmm":
            findings = "与 10 V 核查标准比对，差值 0.00004 V，小于控制限 0.0003 V。"
            check = InterimCheck(standard=standard, checked_on=today - timedelta(days=60), findings=findings)
            status.record_interim_check(actor, check)
    spare = register(actor, "BZ-090", _SPARE, today - timedelta(days=12))
    sent_away = StatusChange(standard=spare, status="away", since=today - timedelta(days=10), reason="送上级机构校准")
    status.change_status(actor, sent_away)
    return choices
