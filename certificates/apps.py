from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from accounts import audit
        from certificates.traceability import chains, checking, recalls
        from records.checking import findings

        # Records and the registers lie below certificates and cannot call it.
        findings.MORE_RULES.append(checking.problems)
        audit.WATCHERS.extend([recalls.watch_certificates, chains.watch_entries])
