"""The demo's reference standards. Their statements are those of the specifications' worked examples."""

from __future__ import annotations

from datetime import date, timedelta

from accounts.models import User
from equipment import services, status
from equipment.models import InterimCheck, Standard, StandardCertificate, StandardRange, StatusChange
from equipment.ranges import save_range
from records.checking.standards import choice_of

ISSUER = "虚构省计量科学研究院"
# By role: name, model, function, and each range with its statement.
STANDARDS = {
    "shunt": ("精密直流分流器", "DEMO-FL2000", "直流电流", [("0～2000 A", "±0.01%")]),
    "dmm": ("数字多用表", "DEMO-8500", "直流电压", [("±10 V", "±0.0030%"), ("±100 V", "±0.0034%")]),
    "ohmmeter": ("直流低电阻计", "DEMO-R200", "直流电阻", [("0～200 mΩ", "±0.05%")]),
    "voltage_source": ("直流标准电压源", "DEMO-V20", "直流电压", [("0～20 V", "±0.01%")]),
    "temperature_calibrator": ("温度校准仪", "DEMO-T7", "热电偶模拟", [("-200～1372 ℃", "±(0.015%R+4.0 μV)")]),
    "dynamometer": ("标准测力仪", "DEMO-F600", "压向力", [("0～600 kN", "0.3级")]),
    "ruler": ("钢直尺", "DEMO-1500", "长度", [("0～1500 mm", "±0.27 mm")]),
    "stopwatch": ("电子秒表", "DEMO-S1", "时间", [("0～600 s", "±0.07 s")]),
    "voltmeter": ("直流标准电压表", "DEMO-7100", "直流电压", [("0～20 V", "±0.00048 V")]),
    "current_sensor": ("电流传感器标准装置", "DEMO-I3K", "直流电流", [("0～3000 A", "±10 A")]),
    "rms_voltmeter": ("高频毫伏表", "DEMO-RMS", "交流电压", [("380 mV", "±(4%读数+0.5%量程)")]),
    "tester": ("导体电阻测试仪", "DEMO-36C", "直流电阻", [("0～2 mΩ", "Urel=0.12% (k=2)")]),
    "thermometer": ("数字温度计", "DEMO-T01", "温度", [("0～50 ℃", "U=0.06 ℃ (k=2)")]),
    "fixture": ("电阻测量夹具", "DEMO-J1", "长度", [("0～1 m", "±0.3 mm")]),
}


def register(
    actor: User, number: str, about: tuple[str, str, str, list[tuple[str, str]]], until: date | None
) -> Standard:
    name, model, function, ranges = about
    standard = services.save_standard(actor, Standard(name=name, model=model, maker="虚构仪器厂", number=number))
    certificate = None
    for years in (1, 0) if until else ():
        end = (until or date.min) - timedelta(days=365 * years)
        certificate = StandardCertificate(
            standard=standard,
            number=f"XG{end.year - 1}-{number[-3:]}",
            issuer=ISSUER,
            valid_from=end - timedelta(days=364),
            valid_until=end,
        )
        services.save_certificate(actor, certificate)
    for extent, accuracy in ranges:
        part = StandardRange(
            standard=standard, function=function, range=extent, accuracy=accuracy, certificate=certificate
        )
        part.class_of = "reading" if "级" in accuracy else ""
        save_range(actor, part)
    return standard


def register_all(actor: User, today: date) -> dict[str, str]:
    """The choice for each role."""
    choices = {}
    for index, (role, about) in enumerate(STANDARDS.items(), 1):
        standard = register(
            actor, f"BZ-{index:03d}", about, today + timedelta(days=20 if role == "stopwatch" else 150 + 7 * index)
        )
        choices[role] = choice_of(standard, about[2])
        if role == "dmm":
            findings = "与 10 V 核查标准比对，差值 0.00004 V，小于控制限 0.0003 V。"
            status.record_interim_check(
                actor, InterimCheck(standard=standard, checked_on=today - timedelta(days=60), findings=findings)
            )
    spare = register(
        actor, "BZ-090", ("备用数字多用表", "DEMO-340", "直流电压", [("±100 V", "±0.01%")]), today - timedelta(days=12)
    )
    status.change_status(
        actor, StatusChange(standard=spare, status="away", since=today - timedelta(days=10), reason="送上级机构校准")
    )
    return choices
