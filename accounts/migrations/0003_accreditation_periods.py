from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_guards"),
    ]

    operations = [
        migrations.CreateModel(
            name="Accreditation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(blank=True, max_length=60)),
                ("mark", models.CharField(blank=True, max_length=64)),
                ("valid_from", models.DateField()),
                ("valid_until", models.DateField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name="lab",
            name="accredited_from",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="lab",
            name="accredited_until",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="lab",
            name="three_people",
            field=models.BooleanField(default=False),
        ),
    ]
