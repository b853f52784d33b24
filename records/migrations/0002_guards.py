from django.db import migrations

from common.triggers import Guard, InstallGuards

EVERY_EVENT = ("INSERT", "UPDATE", "DELETE")
OF_APPROVED = "EXISTS (SELECT 1 FROM records_record WHERE id = {row}.record_id AND state = 'approved')"


class Migration(migrations.Migration):
    dependencies = [("records", "0001_initial")]
    operations = [
        InstallGuards(
            Guard("records_record", frozen="{row}.state = 'approved'"),
            *(
                Guard(table, EVERY_EVENT, OF_APPROVED, OF_APPROVED.format(row="NEW"))
                for table in ("records_row", "records_attachment", "records_standarduse")
            ),
        )
    ]
