from django.db import migrations

from common.triggers import Guard, InstallGuards


class Migration(migrations.Migration):
    dependencies = [("procedures", "0001_initial")]
    operations = [InstallGuards(Guard("procedures_procedureversion"))]
