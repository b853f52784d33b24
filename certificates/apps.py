from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from accounts import audit
        from certificates.traceability import checking, recalls
        from records import assessment

        # Records and the registers lie below certificates and cannot call it.
        assessment.MORE_RULES.append(checking.problems)
        audit.WATCHERS.append(recalls.watch_certificates)
