"""The Django app, which installs the built-in procedures after each migration."""

from typing import Any

from django.apps import AppConfig
from django.db import connection
from django.db.models.signals import post_migrate


def _install_built_ins(**_: Any) -> None:
    from procedures.publishing import install_built_ins

    if "procedures_procedureversion" in connection.introspection.table_names():
        install_built_ins()


class ProceduresConfig(AppConfig):
    name = "procedures"

    def ready(self) -> None:
        # An upgrade brings its new procedure files the way it brings its new tables.
        post_migrate.connect(_install_built_ins, sender=self)
