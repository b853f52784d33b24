from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "records"

    def ready(self) -> None:
        from accounts import audit
        from records.review import amendments

        # The registers lie below records and cannot call it.
        audit.WATCHERS.append(amendments.watch)
