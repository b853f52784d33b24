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
    *(path("", include(f"{app}.urls")) for app in ("accounts", "procedures", "equipment", "records", "certificates")),
]
handler400, handler404, handler500 = errors.bad_request, errors.not_found, errors.server_error
