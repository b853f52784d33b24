from collections.abc import Iterator
from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def _stored(apps: Any) -> Iterator[tuple[str, int, dict[str, str]]]:
    ranges = apps.get_model("equipment", "StandardRange").objects
    for held in ranges.values("pk", "range", "accuracy", "resolution", "class_of"):
        yield "range", held.pop("pk"), held
    for held in apps.get_model("procedures", "Capability").objects.values("pk", "range", "uncertainty"):
        yield "cmc", held.pop("pk"), held
    for pk, cells in apps.get_model("records", "Row").objects.filter(kind="component").values_list("pk", "cells"):
        if cells.get("accuracy"):
            yield "component", pk, {name: cells.get(name, "") for name in ("of", "accuracy", "deleted")}
    own = apps.get_model("procedures", "ProcedureVersion").objects.filter(published_by__isnull=False)
    for pk in own.values_list("pk", flat=True):
        yield "procedure", pk, {}


def note_stored_statements(apps: Any, schema_editor: Any) -> None:
    """Only noted here. The application reads them, so that this migration depends on no parser."""
    entry = apps.get_model("certificates", "EarlierStatement")
    last = apps.get_model("certificates", "Certificate").objects.aggregate(last=models.Max("pk"))["last"] or 0
    noted = [entry(source=source, subject=pk, held=held, last_certificate=last) for source, pk, held in _stored(apps)]
    entry.objects.bulk_create(noted, batch_size=100)


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0003_recall_closure"),
        ("equipment", "0001_initial"),
        ("procedures", "0001_initial"),
        ("records", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlierStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField(max_length=10)),
                ("subject", models.PositiveBigIntegerField()),
                ("held", models.JSONField()),
                ("last_certificate", models.PositiveBigIntegerField()),
                ("progress", models.CharField(db_index=True, default="unexamined", max_length=12)),
                ("title", models.JSONField(null=True)),
                ("changes", models.JSONField(default=list)),
                ("certificates", models.JSONField(default=list)),
                ("note", models.TextField(blank=True)),
                (
                    "acknowledged_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.RunPython(note_stored_statements, migrations.RunPython.noop),
    ]
