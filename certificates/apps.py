from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from accounts import audit
        from certificates import tracing
        from certificates.traceability import checking, recalls
        from records import assessment

        # Records and the registers lie below certificates and cannot call it.
        assessment.MORE_RULES.append(checking.problems)
        audit.WATCHERS.extend([recalls.watch_certificates, tracing.watch_entries])
