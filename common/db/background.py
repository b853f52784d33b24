"""Handing work to Celery. The database holds what is pending, so a lost message only delays it."""

from __future__ import annotations

import logging
from typing import Any

from django.db import transaction

logger = logging.getLogger(__name__)


def after_commit(task: Any, *arguments: int) -> None:
    def send() -> None:
        try:
            task.apply_async(arguments, retry=False)
        except Exception:  # Whatever the broker raises, the change is committed and the sweep will finish it.
            logger.warning("Could not queue %s%s; the next sweep will run it", task.name, arguments, exc_info=True)

    transaction.on_commit(send)
