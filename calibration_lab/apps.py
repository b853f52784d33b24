"""What the site sets up as Django starts: Celery, the hooks, and the step that follows migrations."""

from importlib import import_module
from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


def _adopt_earlier_work(**_: Any) -> None:
    from calibration_lab import database, upgrading

    if database.is_current():
        upgrading.adopt_earlier_work()


class SiteConfig(AppConfig):
    name = "calibration_lab"

    def ready(self) -> None:
        from calibration_lab import hooks

        hooks.connect()
        import_module("calibration_lab.celery")
        # Django signals only the apps that have models.
        post_migrate.connect(_adopt_earlier_work, sender=apps.get_app_config("certificates"))
