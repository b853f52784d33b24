"""Registering customers, their instruments, and the lab's reference standards."""

from __future__ import annotations

from datetime import date

from django.db.models import QuerySet

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, Lab, User
from accounts.services import save_person
from common import storage, uploads
from common.errors import located, refuse
from common.text import Text, quoted, say
from common.transactions import writing
from common.validation import check_unique, validate
from equipment.models import (
    STATUSES,
    Customer,
    CustomerAccount,
    Instrument,
    InterimCheck,
    Standard,
    StandardCertificate,
    StandardRange,
    StatusChange,
)
from procedures.metrology.accuracy import statement
from procedures.metrology.readings import quantity
from procedures.metrology.spans import span
from procedures.metrology.units import NUMBER
from procedures.soundness import known


def customers_for(user: User) -> QuerySet[Customer]:
    return Customer.objects.all() if user.is_staff else Customer.objects.filter(accounts__user=user)


def instruments_for(user: User) -> QuerySet[Instrument]:
    instruments = Instrument.objects.select_related("customer")
    return instruments if user.is_staff else instruments.filter(customer__accounts__user=user)


def standards_in_full() -> QuerySet[Standard]:
    return Standard.objects.prefetch_related("certificates", "ranges", "status_changes")


@writing()
def save_customer(actor: User, customer: Customer) -> Customer:
    require(actor, *STAFF)
    validate(customer)
    check_unique(customer, "name")
    return audit.save(actor, customer)


@writing()
def add_account(actor: User, customer: Customer, person: User, password: str, *, temporary: bool = True) -> User:
    person.is_customer = True
    save_person(actor, person, password, temporary=temporary)
    CustomerAccount.objects.create(user=person, customer=customer)
    audit.log(actor, say("开通账户 {name}", "Opened the account {name}", name=person.username), customer)
    return person


def same_instrument(instrument: Instrument) -> QuerySet[Instrument]:
    """Makers reuse serial numbers, so the model is part of an instrument's identity."""
    owned = Instrument.objects.filter(customer=instrument.customer).exclude(pk=instrument.pk)
    if instrument.serial_number:
        return owned.filter(serial_number=instrument.serial_number, model=instrument.model)
    return owned.filter(management_number=instrument.management_number)


@writing()
def save_instrument(actor: User, instrument: Instrument) -> Instrument:
    require(actor, *STAFF)
    validate(instrument)
    field = "serial_number" if instrument.serial_number or not instrument.management_number else "management_number"
    if not getattr(instrument, field):
        raise refuse("出厂编号和管理编号至少填写一项。", "Give a serial number or a management number.", at=(field,))
    if twin := same_instrument(instrument).first():
        raise refuse(
            "该客户已登记此仪器：{twin}。", "This customer already has this instrument: {twin}.", twin=twin, at=(field,)
        )
    if instrument.pk:  # A certificate may have been issued since this copy was read.
        instrument.refresh_from_db(fields=["due_on"])
    return audit.save(actor, instrument)


@writing()
def set_due_date(actor: User, instrument: Instrument, due_on: date | None) -> None:
    instrument.refresh_from_db()
    instrument.due_on = due_on
    audit.save(actor, instrument)


@writing()
def save_standard(actor: User, standard: Standard) -> Standard:
    require(actor, *STAFF)
    validate(standard)
    check_unique(standard, "number")
    return audit.save(actor, standard)


@writing()
def save_certificate(actor: User, certificate: StandardCertificate, scan: bytes | None = None) -> StandardCertificate:
    require(actor, *STAFF)
    validate(certificate)
    check_unique(certificate, "number", "standard")
    if certificate.valid_until < certificate.valid_from:
        raise refuse(
            "有效期的截止日期不能早于起始日期。", "Its validity cannot end before it starts.", at=("valid_until",)
        )
    if scan is not None:
        with located("scan"):
            certificate.scan_type, certificate.scan = uploads.photo_or_pdf(scan), storage.keep(scan)
    return audit.save(
        actor, certificate, say("证书 {n}", "Certificate {n}", n=certificate.number), under=certificate.standard
    )


def _check_statement(part: StandardRange) -> None:
    with located("accuracy"):
        stated = statement(part.accuracy)
    with located("resolution"):
        if part.resolution and ((step := quantity(part.resolution)).value <= 0 or step.dimension == NUMBER):
            raise refuse(
                "分辨力应大于零并带单位，如 0.1 mV。", "A resolution is above zero and has a unit, as in 0.1 mV."
            )
        if stated.needs("digit") and not part.resolution:
            raise refuse("指标中含有“字”，请填写分辨力。", "The statement counts digits, so give the resolution.")
    with located("class_of"):
        known(part.class_of, StandardRange.WORDINGS["class_of"])
        if stated.needs("class") and not part.class_of:
            raise refuse("请说明等级是按读数还是按量程。", "Say whether the class is of reading or of range.")
    with located("certificate"):
        if stated.k is None:
            part.certificate = None
        elif part.certificate is None or part.certificate.standard_id != part.standard_id:
            raise refuse(
                "U 属于某一份证书：请先登记并选择该证书。",
                "A U belongs to a certificate: register it first, and choose it here.",
            )


@writing()
def save_range(actor: User, part: StandardRange) -> StandardRange:
    require(actor, *STAFF)
    validate(part)
    with located("range"):
        extent = span(part.range)
    _check_statement(part)
    for other in StandardRange.objects.filter(standard=part.standard, function=part.function).exclude(pk=part.pk):
        together = None in (other.certificate_id, part.certificate_id) or other.certificate_id == part.certificate_id
        if together and span(other.range) == extent:
            raise refuse(
                "此功能和范围已有指标 {other}。",
                "This function and range already has {other}.",
                other=quoted(other.accuracy),
                at=("range",),
            )
    return audit.save(
        actor, part, say("量程 {f} {r}", "Range {f} {r}", f=part.function, r=part.range), under=part.standard
    )


def remove_range(actor: User, part: StandardRange) -> None:
    require(actor, *STAFF)
    audit.delete(actor, part, Text("删除量程", "Removed a range"), under=part.standard)


def change_status(actor: User, change: StatusChange) -> None:
    require(actor, *STAFF)
    with located("status"):
        known(change.status, STATUSES)
    audit.save(actor, change, Text("状态变更", "Status changed"), under=change.standard)


@writing()
def record_interim_check(actor: User, check: InterimCheck) -> None:
    """A standard that fails is quarantined from that day."""
    require(actor, *STAFF)
    if check.checked_on > Lab.get().today():
        raise refuse("核查日期不能晚于今天。", "The date cannot be in the future.", at=("checked_on",))
    check.by = actor
    audit.save(actor, check, Text("期间核查", "Interim check"), under=check.standard)
    if not check.passed:
        reason = "期间核查未通过 / Failed an interim check"
        change_status(
            actor, StatusChange(standard=check.standard, status="quarantined", since=check.checked_on, reason=reason)
        )
