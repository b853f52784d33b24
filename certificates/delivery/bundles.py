"""Several certificates in one ZIP."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable

from certificates.delivery import copies
from certificates.models import Certificate, CopyKind, DocumentKind
from certificates.rendering import documents, pending
from common.files import downloads
from common.text import Text, join, say

# Each takes about a second. The sweep makes the rest, so that no download times out.
MAX_COPIES_AT_ONCE = 20
ABOUT_COPIES = Text(
    "部分证书的签发文件在 Firefox 等阅读器中会缺字或显示错误的数字。请阅读文件名带“副本”的可读副本，签发文件请留存。",
    'Firefox and some other readers show some of these issued files with text missing or wrong digits. Read the files named "copy", and keep the issued ones.',
)


def _make_copies(certificates: list[Certificate]) -> None:
    lacking = [one for one in certificates if not copies.is_ready(one, DocumentKind.CERTIFICATE)]
    for certificate in lacking:
        copies.order(certificate, DocumentKind.CERTIFICATE)
    for certificate in lacking[:MAX_COPIES_AT_ONCE]:
        pending.render_documents(certificate.pk)


def _note(unfinished: list[Certificate]) -> str:
    paragraphs = [ABOUT_COPIES]
    if unfinished:
        paragraphs.append(
            say(
                "以下证书的副本还在生成，请几分钟后重新下载：{numbers}",
                "The copies of these are still being made; download again in a few minutes: {numbers}",
                numbers=join(one.number for one in unfinished),
            )
        )
    note = join(paragraphs, "\r\n", "\r\n")
    return f"\ufeff{note.zh}\r\n\r\n{note.en}\r\n"


def zip_of(certificates: Iterable[Certificate]) -> bytes:
    """Each as issued, and beside it a readable copy if it needs one. The caller says who may have them."""
    certificates = list(certificates)
    files = [(one, documents.stored(one, DocumentKind.CERTIFICATE)) for one in certificates]
    faulty = [one for one in certificates if copies.is_needed(one)]
    _make_copies(faulty)
    unfinished = [one for one in faulty if not copies.is_ready(one, DocumentKind.CERTIFICATE)]
    files += [(one, documents.stored(one, CopyKind.CERTIFICATE)) for one in faulty if one not in unfinished]
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for certificate, (content, name, _) in files:
            name = downloads.file_name(name)
            archive.writestr(f"{certificate.pk}-{name}" if name in archive.namelist() else name, content)
        if faulty:
            archive.writestr(f"{Text('请先阅读', 'read-me')}.txt", _note(unfinished))
    return output.getvalue()
