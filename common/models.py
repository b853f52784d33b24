"""The table behind the search index."""

from django.db import models


class Fragment(models.Model):
    """One tail of a searchable text. Bytes sort alike on every database, whatever its collation."""

    kind = models.CharField(max_length=20)
    tail = models.BinaryField()
    owner = models.PositiveBigIntegerField()

    class Meta:
        indexes = [
            models.Index(fields=["kind", "tail", "owner"], name="fragment_by_tail"),
            models.Index(fields=["owner", "kind"], name="fragment_by_owner"),
        ]
