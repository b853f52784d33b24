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
# A check that has not ended by then died with its process.
_LONGEST_CHECK = timedelta(hours=2)


def finish_pending() -> None:
    render_pending()
    run_pending()
    send_pending()


def _clear_old_sessions_and_files() -> None:
    SessionStore.clear_expired()
    a_day_ago = time.time() - DAY.total_seconds()
    for path in storage.folder("tmp").glob("*"):
        if path.is_file() and path.stat().st_mtime < a_day_ago:
            path.unlink(missing_ok=True)


@shared_task
def check_integrity(pk: int) -> None:
    for damage in integrity.verify(pk):
        logger.error("%s", damage.en)


def _is_check_due() -> bool:
    recent_checks = Verification.objects.filter(at__gt=timezone.now() - DAY)
    finished = recent_checks.filter(damage__isnull=False)
    maybe_running = recent_checks.filter(at__gt=timezone.now() - _LONGEST_CHECK)
    return not finished.exists() and not maybe_running.exists()


@shared_task
def sweep() -> None:
    """The daily jobs go by the date of the last check, so a server that is off at night still runs them."""
    finish_pending()
    with writing():
        if not _is_check_due():
            return
        verification = Verification.objects.create()
    remind_of_due_dates()
    _clear_old_sessions_and_files()
    check_integrity(verification.pk)


def sweep_for_ever() -> None:
    while True:
        try:
            sweep()
        except Exception:  # The next round tries again.
            logger.exception("The sweep failed")
        close_old_connections()
        time.sleep(settings.SWEEP_SECONDS)
