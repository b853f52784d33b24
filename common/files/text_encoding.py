"""Turning a file's bytes into text, in whichever encoding they were written."""

from __future__ import annotations

import codecs
import re

from common.errors import Refusal
from common.text import Text

_ENCODING_SAMPLE = 4000  # bytes
_CHINESE_SAMPLE = 2000  # characters
_LEAST_EVERYDAY_SHARE = 0.6
_ASCII = re.compile(r"[\x00-\x7f]")
_NEVER_IN_TEXT = re.compile(r"[\x00-\x08\x0e-\x19]")
_END_PADDING = "\0\x1a"  # zeros, and the end-of-file mark of DOS
_NOT_TEXT = Text(
    "文件不是 UTF-8、UTF-16 或 GB18030 编码的文本，或已损坏。",
    "The file is damaged, or is not text in UTF-8, UTF-16 or GB18030.",
)


def _is_everyday_chinese(text: str) -> bool:
    """Western "°C" is also a valid pair in GB18030, but for a character that nobody uses."""
    wide = _ASCII.sub("", text)[:_CHINESE_SAMPLE]
    # GB2312 has only the everyday characters, at two bytes each.
    everyday_count = len(wide.encode("gb2312", errors="ignore")) / 2
    return everyday_count >= len(wide) * _LEAST_EVERYDAY_SHARE


def _likely_encodings(head: bytes) -> list[str]:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    # Unmarked UTF-16 shows by the zero byte beside each ASCII character.
    has_many_zeros = head.count(0) > len(head) // 8
    if has_many_zeros:
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return ["utf-16-le"] if zeros_come_second else ["utf-16-be"]
    if head.startswith(codecs.BOM_UTF8):
        return ["utf-8-sig"]
    return ["utf-8", "gb18030", "cp1252"]


def decode(content: bytes) -> str:
    for encoding in _likely_encodings(content[:_ENCODING_SAMPLE]):
        try:
            text = content.decode(encoding).rstrip(_END_PADDING)
        except UnicodeDecodeError:
            continue
        if _NEVER_IN_TEXT.search(text):
            continue
        if encoding == "gb18030" and not _is_everyday_chinese(text):
            continue
        return text
    raise Refusal(_NOT_TEXT)
