"""Several certificates in one ZIP."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable

from certificates.delivery import copies
from certificates.models import Certificate, CopyKind, DocumentKind
from certificates.rendering import issued_files, pending
from common.files import downloads
from common.text import Text, join

# Each takes about a second. The sweep makes the rest, so that no download times out.
MAX_COPIES_AT_ONCE = 20
ABOUT_COPIES = Text(
    "部分证书的签发文件在 Firefox 等阅读器中会缺字或显示错误的数字。请阅读文件名带“副本”的可读副本，签发文件请留存。",
    'Firefox and some other readers show some of these issued files with text missing or wrong digits. Read the files named "copy", and keep the issued ones.',
)
_STILL_BEING_MADE = Text(
    "以下证书的副本还在生成，请几分钟后重新下载：{numbers}",
    "The copies of these are still being made; download again in a few minutes: {numbers}",
)
_READ_ME = Text("请先阅读", "read-me")
_BYTE_ORDER_MARK = "\ufeff"


def _lacking_copies(certificates: list[Certificate]) -> list[Certificate]:
    return [certificate for certificate in certificates if not copies.is_ready(certificate, DocumentKind.CERTIFICATE)]


def _make_copies(certificates: list[Certificate]) -> None:
    for certificate in certificates:
        copies.order(certificate, DocumentKind.CERTIFICATE)
    for certificate in certificates[:MAX_COPIES_AT_ONCE]:
        pending.render_documents(certificate.pk)


def _read_me(unfinished: list[Certificate]) -> str:
    note = ABOUT_COPIES
    if unfinished:
        numbers = join(certificate.number for certificate in unfinished)
        note = note + "\r\n" + _STILL_BEING_MADE.format(numbers=numbers)
    return f"{_BYTE_ORDER_MARK}{note.zh}\r\n\r\n{note.en}\r\n"


def _add_file(archive: zipfile.ZipFile, certificate: Certificate, kind: DocumentKind | CopyKind) -> None:
    content, name, _ = issued_files.read_issued(certificate, kind)
    name = downloads.file_name(name)
    if name in archive.namelist():
        name = f"{certificate.pk}-{name}"
    archive.writestr(name, content)


def zip_of(certificates: Iterable[Certificate]) -> bytes:
    """Each as issued, and beside it a readable copy if it needs one. The caller says who may have them."""
    certificates = list(certificates)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for certificate in certificates:
            _add_file(archive, certificate, DocumentKind.CERTIFICATE)
        faulty = [certificate for certificate in certificates if copies.is_needed(certificate)]
        _make_copies(_lacking_copies(faulty))
        unfinished = _lacking_copies(faulty)
        for certificate in faulty:
            if certificate not in unfinished:
                _add_file(archive, certificate, CopyKind.CERTIFICATE)
        if faulty:
            archive.writestr(f"{_READ_ME}.txt", _read_me(unfinished))
    return output.getvalue()
