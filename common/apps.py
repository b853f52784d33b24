"""Makes bilingual text follow the language of the request."""

from django.apps import AppConfig
from django.utils import translation

from common import text


class CommonConfig(AppConfig):
    name = "common"

    def ready(self) -> None:
        text.take_language_from(translation.get_language)
