"""Mail, where the lab has configured it: queued with the change that causes it, and sent after the commit."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q
from django.utils import timezone

from accounts.models import Lab, Mail
from common.db.background import after_commit
from common.db.transactions import writing
from common.text import Text

RETRY_AFTER = timedelta(minutes=10)


@writing()
def notify(occasion: str, recipients: Iterable[str], subject: Text, body: Text, path: str) -> None:
    if not settings.EMAIL_HOST:
        return
    lab = Lab.get()
    content = {
        "subject": " ".join(f"{subject.zh} / {subject.en}".split())[:300],
        "body": "\n\n".join(filter(None, [body.zh, body.en, lab.site_url and lab.site_url + path, lab.name])),
    }
    for recipient in sorted({address.lower() for address in recipients if address}):
        mail, created = Mail.objects.get_or_create(occasion=occasion, recipient=recipient, defaults=content)
        if created:
            after_commit(send, mail.pk)


@shared_task(name="accounts.tasks.send")  # Messages already in a queue carry this name.
def send(pk: int) -> None:
    now, unsent = timezone.now(), Mail.objects.filter(pk=pk, sent_at=None)
    # The claim keeps a worker and a sweep from both sending it.
    if not unsent.filter(Q(claimed_at=None) | Q(claimed_at__lt=now - RETRY_AFTER)).update(claimed_at=now):
        return
    mail = unsent.get()
    try:
        send_mail(mail.subject, mail.body, None, [mail.recipient])
    except (OSError, ValueError) as error:
        unsent.update(error=f"{type(error).__name__}: {error}")
    else:
        unsent.update(sent_at=timezone.now(), error="")


def send_pending() -> None:
    for pk in Mail.objects.filter(sent_at=None).values_list("pk", flat=True):
        after_commit(send, pk)
