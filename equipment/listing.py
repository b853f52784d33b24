"""How customers, instruments and standards appear in lists."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from django.urls import reverse
from django.utils import timezone

from common.badges import Badge
from common.text import Text, join
from common.web.listing import ListColumn, address, columns_of
from equipment import ranges
from equipment.models import (
    STATUSES,
    Customer,
    Instrument,
    InterimCheck,
    Standard,
    StandardCertificate,
    StandardRange,
    StatusChange,
)

DUE_SOON = timedelta(days=30)


def due_state(day: date | None) -> Badge | None:
    today = timezone.localdate()
    if day is None or day > today + DUE_SOON:
        return None
    return Badge(Text("已过期", "Overdue"), "bad") if day < today else Badge(Text("即将到期", "Due soon"), "warn")


def _instrument_state(instrument: Instrument) -> Badge | None:
    return Badge(Instrument.LABELS["retired"]) if instrument.retired else due_state(instrument.due_on)


def _validity(standard: Standard) -> Badge | None:
    return due_state(standard.valid_until) if standard.valid_until else Badge(Text("无证书", "No certificate"), "bad")


STATE = Text("状态", "Status")
INSTRUMENT_STATE = ListColumn(STATE, _instrument_state)
CUSTOMERS = columns_of(Customer, "name", "address", "contact", "phone", "email")
OWN_INSTRUMENTS = [
    *columns_of(Instrument, "name", "model", "serial_number", "management_number", "due_on"),
    INSTRUMENT_STATE,
]
INSTRUMENTS = [
    *OWN_INSTRUMENTS[:4],
    ListColumn(Instrument.LABELS["customer"], lambda one: one.customer, lambda one: address(one.customer)),
    *OWN_INSTRUMENTS[4:],
]
STANDARDS = [
    *columns_of(Standard, "name", "model", "number"),
    ListColumn(Text("功能", "Functions"), lambda one: join(dict.fromkeys(part.function for part in one.ranges.all()))),
    ListColumn(STATE, lambda one: STATUSES[one.status_on(timezone.localdate())]),
    ListColumn(StandardCertificate.LABELS["valid_until"], lambda one: one.valid_until),
    ListColumn(Text("到期", "Due"), _validity),
]


def _part_page(name: str) -> Callable[[Any], str]:
    return lambda part: reverse(name, args=[part.standard_id, part.pk])


def _understood(part: StandardRange) -> Text | Badge:
    said = ranges.said_back(part)
    if said.fault:
        return Badge(Text("有歧义", "Ambiguous") if said.choices else Text("无法读取", "Unreadable"), "bad")
    return said.in_full


STANDARD_CERTIFICATES = [
    ListColumn(StandardCertificate.LABELS["number"], str, _part_page("standard-certificate")),
    *columns_of(StandardCertificate, "issuer", "valid_from", "valid_until", "revoked"),
    ListColumn(
        StandardCertificate.LABELS["scan"],
        lambda one: one.scan and Text("下载", "Download"),
        lambda one: one.scan and _part_page("standard-scan")(one),
    ),
]
RANGES = [
    ListColumn(StandardRange.LABELS["function"], lambda part: part.function, _part_page("standard-range")),
    *columns_of(StandardRange, "range", "accuracy", "resolution", "class_of", "certificate"),
    ListColumn(Text("理解为", "Understood as"), _understood),
]
INTERIM_CHECKS = [
    *columns_of(InterimCheck, "checked_on", "findings", "by"),
    ListColumn(
        Text("结论", "Outcome"),
        lambda one: Badge(Text("通过", "Passed"), "good") if one.passed else Badge(Text("未通过", "Failed"), "bad"),
    ),
]
STATUS_CHANGES = [
    *columns_of(StatusChange, "since", "status"),
    ListColumn(StatusChange.LABELS["reason"], lambda change: change.why),
]
