"""Sending a file. A download is never active content."""

from __future__ import annotations

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_UNSAFE_IN_A_NAME = re.compile(
    r"""
      [\x00-\x1f\x7f\ud800-\udfff]  # control characters and lone surrogates
    | [/\\:*?"<>|]                  # what Windows forbids
    | [\u202a-\u202e\u2066-\u2069]  # changes of writing direction, which can disguise a suffix
    """,
    re.VERBOSE,
)
_LONGEST_NAME = 150


def file_name(name: str) -> str:
    """A long name loses its beginning, so that it keeps its suffix."""
    safe_name = _UNSAFE_IN_A_NAME.sub("_", name).strip(" .")
    return safe_name[-_LONGEST_NAME:] or "file"


def download(content: bytes, name: str, media_type: str, *, inline: bool = False) -> HttpResponse:
    response = HttpResponse(content, content_type=media_type)
    disposition = content_disposition_header(as_attachment=not inline, filename=file_name(name))
    response["Content-Disposition"] = disposition or ""
    opens_in_pdf_viewer = inline and media_type == "application/pdf"
    if not opens_in_pdf_viewer:  # A sandbox stops the browser's own PDF viewer.
        response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response
