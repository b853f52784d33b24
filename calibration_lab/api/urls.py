"""The addresses under /api/v1/."""

from django.urls import path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from accounts.access import public
from calibration_lab.api import certificates, equipment, procedures, records

router = SimpleRouter()
router.register("customers", equipment.Customers, "api-customer")
router.register("instruments", equipment.Instruments, "api-instrument")
router.register("standards", equipment.Standards, "api-standard")
router.register("procedures", procedures.Procedures, "api-procedure")
router.register("records", records.Records, "api-record")
router.register("certificates", certificates.Certificates, "api-certificate")

urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="api-schema"),
    path("docs/", TemplateView.as_view(template_name="api.html"), name="api-docs"),
    *router.urls,
]
for route in urlpatterns:
    public(route.callback)  # Open to the middleware, which knows only sessions; base.ByRole decides.
