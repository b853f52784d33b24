from django.db import migrations

from common.triggers import Guard, InstallGuards


class Migration(migrations.Migration):
    dependencies = [("certificates", "0001_initial")]
    operations = [
        InstallGuards(
            Guard("certificates_certificate"),
            Guard("certificates_withdrawal"),
            Guard("certificates_document", frozen="{row}.digest <> ''"),
        )
    ]
