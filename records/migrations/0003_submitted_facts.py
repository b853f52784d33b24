from importlib import import_module

from django.conf import settings
from django.db import migrations, models

from common import triggers

GUARDS = import_module("records.migrations.0002_guards").Migration.operations[0].guards


class Migration(migrations.Migration):
    dependencies = [("records", "0002_guards"), migrations.swappable_dependency(settings.AUTH_USER_MODEL)]
    operations = [
        # SQLite cannot rebuild a table while other tables' triggers name it.
        migrations.RunPython(
            lambda _, editor: triggers.remove(editor.connection, GUARDS),
            lambda _, editor: triggers.install(editor.connection, GUARDS),
        ),
        migrations.AddField("record", "amenders", models.ManyToManyField(settings.AUTH_USER_MODEL, "amendments")),
        migrations.AddField("record", "reason_causes", models.JSONField(default=dict)),
        migrations.AddField("record", "submitted_facts", models.CharField(blank=True, default="", max_length=64)),
        triggers.InstallGuards(*GUARDS),
    ]
