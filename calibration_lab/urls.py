"""The site's own addresses, and those of each app."""

from django.urls import include, path, register_converter
from django.urls.converters import IntConverter

from calibration_lab.pages import errors, home, search, status
from certificates.views import statements


class IdConverter(IntConverter):
    """No more digits than a database can compare."""

    regex = "[0-9]{1,9}"


register_converter(IdConverter, "id")

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search.search_page, name="search"),
    path("settings/status/", status.status, name="status"),
    path("statements/", statements.index, name="statements"),
    path("statements/<id:pk>/settle/", statements.settle, name="statement-settle"),
    path("healthz", status.health, name="health"),
    path("api/v1/", include("calibration_lab.api.urls")),
    path("", include("accounts.urls")),
    path("", include("procedures.urls")),
    path("", include("equipment.urls")),
    path("", include("records.urls")),
    path("", include("certificates.urls")),
]

handler400 = errors.bad_request
handler404 = errors.not_found
handler500 = errors.server_error
