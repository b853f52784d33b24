"""Lets a page ask which recalls a certificate is waiting on."""

from __future__ import annotations

from django import template

from certificates.models import Certificate, Recall
from certificates.traceability import doubts

register = template.Library()


@register.filter
def recalls_awaiting(certificate: Certificate) -> list[Recall]:
    return doubts.recalls_awaiting(certificate)
