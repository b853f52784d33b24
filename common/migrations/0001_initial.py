from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Fragment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("tail", models.BinaryField()),
                ("owner", models.PositiveBigIntegerField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["kind", "tail", "owner"], name="fragment_by_tail"),
                    models.Index(fields=["owner", "kind"], name="fragment_by_owner"),
                ],
            },
        ),
    ]
