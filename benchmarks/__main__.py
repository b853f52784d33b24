"""Runs the benchmarks: python -m benchmarks [NAME …]. TEST_DATABASE_URL puts them on PostgreSQL."""

import os
import sys
from importlib import import_module

import django
from django.db import connection, transaction

NAMES = ("pdf", "uncertainty", "records", "logs", "lists", "load", "memory")

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
database_name = connection.creation.create_test_db(verbosity=0, serialize=False)
has_missed_a_target = False
try:
    for name in sys.argv[1:] or NAMES:
        print(f"{name} ({connection.display_name})", flush=True)
        with transaction.atomic():
            for figure in import_module(f"benchmarks.{name}").run():
                print(f"  {figure}", flush=True)
                if not figure.holds:
                    has_missed_a_target = True
            transaction.set_rollback(True)
finally:
    connection.creation.destroy_test_db(database_name, verbosity=0)
sys.exit(1 if has_missed_a_target else 0)
