"""Sending a file. A download is never active content."""

from __future__ import annotations

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def file_name(name: str) -> str:
    return (
        re.sub(r'[\x00-\x1f\x7f\ud800-\udfff/\\:*?"<>|\u202a-\u202e\u2066-\u2069]', "_", name).strip(" .")[-150:]
        or "file"
    )


def download(content: bytes, name: str, media_type: str, *, inline: bool = False) -> HttpResponse:
    response = HttpResponse(content, content_type=media_type)
    response["Content-Disposition"] = content_disposition_header(not inline, file_name(name)) or ""
    if not (inline and media_type == "application/pdf"):  # A sandbox stops the browser's own PDF viewer.
        response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response
