from django.db import migrations

from common.triggers import Guard, InstallGuards


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]
    operations = [InstallGuards(Guard("accounts_auditentry"))]
