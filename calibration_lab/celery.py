"""The Celery application: `celery -A calibration_lab.celery worker`, and `beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "calibration_lab.settings")

app = Celery("calibration_lab", include=["calibration_lab.jobs"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # Every thread of the server, not only the one that imported this.
