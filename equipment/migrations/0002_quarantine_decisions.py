from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="standardcertificate",
            name="is_namesake",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="statuschange",
            name="clears_earlier_work",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="statuschange",
            name="for_recall",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="statuschange",
            name="known_good_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="statuschange",
            name="recorded_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
