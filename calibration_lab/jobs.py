"""Scheduled work. Celery beat runs the sweep where there is a broker; otherwise `serve` does."""

from __future__ import annotations

import logging
import time
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import close_old_connections
from django.utils import timezone

from accounts.mail import send_pending
from certificates import integrity
from certificates.mail import remind_of_due_dates
from certificates.models import Verification
from certificates.rendering.pending import render_pending
from common.db.transactions import writing
from common.files import storage
from procedures.uncertainty.simulations import run_pending

logger = logging.getLogger(__name__)
DAY = timedelta(days=1)


def finish_pending() -> None:
    render_pending()
    run_pending()
    send_pending()


def _tidy() -> None:
    SessionStore.clear_expired()
    for path in storage.folder("tmp").glob("*"):
        if path.is_file() and path.stat().st_mtime < time.time() - DAY.total_seconds():
            path.unlink(missing_ok=True)


@shared_task
def check_integrity(pk: int) -> None:
    for found in integrity.verify(pk):
        logger.error("%s", found.en)


@shared_task
def sweep() -> None:
    """The daily jobs go by the date of the last check, so a server that is off at night still runs them."""
    finish_pending()
    with writing():
        recent = Verification.objects.filter(at__gt=timezone.now() - DAY)
        # A check that has not ended within two hours died with its process.
        if recent.filter(damage__isnull=False).exists() or recent.filter(at__gt=timezone.now() - DAY / 12).exists():
            return
        started = Verification.objects.create()
    remind_of_due_dates()
    _tidy()
    check_integrity(started.pk)


def sweep_for_ever() -> None:
    while True:
        try:
            sweep()
        except Exception:  # The next round tries again.
            logger.exception("The sweep failed")
        close_old_connections()
        time.sleep(settings.SWEEP_SECONDS)
