from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "calibration_lab"

    def ready(self) -> None:
        import_module("calibration_lab.celery")
