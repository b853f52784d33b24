"""Mail to customers and managers: a certificate is ready, or a calibration is falling due."""

from __future__ import annotations

from datetime import timedelta

from accounts.mail import notify
from accounts.models import Lab, User
from certificates.models import Certificate
from common.text import Text, say
from equipment.listing import DUE_SOON
from equipment.models import Customer, Instrument
from equipment.services import standards_in_full


def _addresses_of(customer: Customer) -> list[str]:
    return [customer.email, *customer.accounts.filter(user__is_active=True).values_list("user__email", flat=True)]


def announce_issue(certificate: Certificate) -> None:
    subject = say("证书 {number} 已签发", "Certificate {number} is issued", number=certificate.number)
    body = say(
        "{instrument} 的证书可以下载了。",
        "The certificate of {instrument} is ready to download.",
        instrument=str(certificate.instrument),
    )
    notify(
        f"issued:{certificate.pk}", _addresses_of(certificate.customer), subject, body, certificate.get_absolute_url()
    )


def remind_of_due_dates() -> None:
    today = Lab.get().today()
    soon, subject = (today - timedelta(days=7), today + DUE_SOON), Text("{name} 即将到期", "{name} is falling due")
    body = Text("{name} 的校准有效期至 {day}。", "The calibration of {name} runs until {day}.")
    for one in Instrument.objects.filter(due_on__range=soon, retired=False).select_related("customer"):
        about = {"name": str(one), "day": one.due_on}
        notify(
            f"due:{one.pk}:{one.due_on}",
            _addresses_of(one.customer),
            subject.format(**about),
            body.format(**about),
            "/portal/instruments/",
        )
    managers = list(User.objects.filter(is_manager=True, is_active=True).values_list("email", flat=True))
    for standard in standards_in_full():
        if (until := standard.valid_until) and soon[0] <= until <= soon[1] and standard.status_on(today) != "retired":
            about = {"name": str(standard), "day": until}
            notify(
                f"standard:{standard.pk}:{until}",
                managers,
                subject.format(**about),
                body.format(**about),
                standard.get_absolute_url(),
            )
