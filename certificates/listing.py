"""Certificates in lists."""

from __future__ import annotations

from django.db.models import Q, QuerySet
from django.urls import reverse

from accounts.models import User
from certificates.delivery import copies
from certificates.issuing import VALID, certificates_for
from certificates.models import STATUSES, Certificate
from common.db.search import containing, rare_matches
from common.text import Text
from common.web.listing import ListColumn, address
from equipment import search
from equipment.models import Instrument


def _file_words(certificate: Certificate) -> Text | str:
    return Text("PDF 可读副本", "Readable copy") if copies.is_needed(certificate) else "PDF"


def _file_address(certificate: Certificate) -> str:
    route = "certificate-copy" if copies.is_needed(certificate) else "certificate-file"
    return reverse(route, args=[certificate.pk, "pdf"])


NUMBER = ListColumn(Text("证书编号", "Certificate"), str, address)
STATUS = ListColumn(Text("状态", "Status"), lambda one: one.badge)
CALIBRATED = ListColumn(Text("校准日期", "Calibrated"), lambda one: one.calibrated_on)
DUE = ListColumn(Instrument.LABELS["due_on"], lambda one: one.due_on if one.status == "valid" else None)
OWN = [
    NUMBER,
    ListColumn(Instrument.LABELS["name"], lambda one: one.instrument.name),
    ListColumn(Instrument.LABELS["serial_number"], lambda one: one.instrument.serial_number),
    CALIBRATED,
    DUE,
    STATUS,
]
COLUMNS = [*OWN[:3], ListColumn(Instrument.LABELS["customer"], lambda one: one.customer), *OWN[3:]]
HISTORY = [NUMBER, CALIBRATED, ListColumn(Text("签发日期", "Issued"), lambda one: one.issued_on), DUE, STATUS]
DOWNLOAD = ListColumn(Text("文件", "File"), _file_words, _file_address)
FILTERS = {
    "valid": (STATUSES["valid"].words, VALID),
    "replaced": (STATUSES["replaced"].words, Q(replacement__isnull=False)),
    "withdrawn": (STATUSES["withdrawn"].words, Q(withdrawal__isnull=False)),
}


def certificates(user: User) -> QuerySet[Certificate]:
    listed = (
        certificates_for(user).select_related("withdrawal", "replacement").defer("snapshot", "replacement__snapshot")
    )
    return listed.prefetch_related("instrument", "customer").order_by("-pk")


def matching(words: str) -> Q:
    numbered = rare_matches(Certificate, words)
    return (containing("number")(words) if numbered is None else Q(pk__in=numbered)) | search.instruments(
        words, "instrument__"
    )
