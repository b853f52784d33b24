"""The application, for a WSGI server other than `calibration-lab serve`."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "calibration_lab.settings")
application = get_wsgi_application()
