from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("procedures", "0002_guards"),
    ]

    operations = [
        migrations.AddField(
            model_name="capability",
            name="valid_from",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="capability",
            name="valid_until",
            field=models.DateField(blank=True, null=True),
        ),
    ]
