from __future__ import annotations

from enum import StrEnum

from django.db import models

from accounts.models import User


class Source(StrEnum):
    RANGE = "range"
    CAPABILITY = "cmc"
    COMPONENT = "component"
    PROCEDURE = "procedure"


class Progress(StrEnum):
    UNEXAMINED = "unexamined"
    OPEN = "open"
    REWRITTEN = "rewritten"
    ACKNOWLEDGED = "acknowledged"


class EarlierStatement(models.Model):
    """Made only by the upgrade, so that nothing typed later is listed. One that reads as before is dropped."""

    source = models.CharField(max_length=10)
    # The range, CMC, row or procedure version, and what it held at the upgrade.
    subject = models.PositiveBigIntegerField()
    held = models.JSONField()
    # Certificates after this one were calculated with today's notation.
    last_certificate = models.PositiveBigIntegerField()
    progress = models.CharField(max_length=12, default=Progress.UNEXAMINED.value, db_index=True)
    # What examining it found.
    title = models.JSONField(null=True)
    changes = models.JSONField(default=list)
    certificates = models.JSONField(default=list)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.source} {self.subject}"
