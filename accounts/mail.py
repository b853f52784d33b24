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
_LONGEST_SUBJECT = 300


def _subject_line(subject: Text) -> str:
    words = f"{subject.zh} / {subject.en}".split()  # A header may hold no line break.
    return " ".join(words)[:_LONGEST_SUBJECT]


def _body_text(lab: Lab, body: Text, path: str) -> str:
    link = lab.site_url + path if lab.site_url else ""
    paragraphs = [body.zh, body.en, link, lab.name]
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


@writing()
def notify(occasion: str, recipients: Iterable[str], subject: Text, body: Text, path: str) -> None:
    if not settings.EMAIL_HOST:
        return
    lab = Lab.get()
    content = {"subject": _subject_line(subject), "body": _body_text(lab, body, path)}
    addresses = {address.lower() for address in recipients if address}
    for address in sorted(addresses):
        mail, is_new = Mail.objects.get_or_create(occasion=occasion, recipient=address, defaults=content)
        if is_new:
            after_commit(send, mail.pk)


@shared_task(name="accounts.tasks.send")  # Messages already in a queue carry this name.
def send(pk: int) -> None:
    now = timezone.now()
    unsent = Mail.objects.filter(pk=pk, sent_at=None)
    # The claim keeps a worker and a sweep from both sending it.
    is_free = Q(claimed_at=None) | Q(claimed_at__lt=now - RETRY_AFTER)
    has_claim = unsent.filter(is_free).update(claimed_at=now) > 0
    if not has_claim:
        return
    mail = unsent.get()
    try:
        send_mail(mail.subject, mail.body, from_email=None, recipient_list=[mail.recipient])
    except (OSError, ValueError) as error:
        unsent.update(error=f"{type(error).__name__}: {error}")
    else:
        unsent.update(sent_at=timezone.now(), error="")


def send_pending() -> None:
    for pk in Mail.objects.filter(sent_at=None).values_list("pk", flat=True):
        after_commit(send, pk)
