"""The only calls from a lower package to a higher one. They are connected here, above them all."""

from accounts import audit
from certificates.traceability import chains, recalls, record_rules
from records.checking import findings
from records.review import amendments


def connect() -> None:
    # Around every stored change. The registers lie below records and certificates, and cannot call them.
    audit.WATCHERS[:] = [
        amendments.watch,  # sends back the submitted records that would print something else
        recalls.watch_certificates,  # opens a recall when a standard's certificate is revoked or cut short
        chains.watch_entries,  # links a standard's certificate to the one that this lab issued
    ]
    # Among a record's findings: the rules that need issued certificates and recalls.
    findings.MORE_RULES[:] = [record_rules.problems]
