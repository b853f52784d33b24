"""Knowing, from the file itself, a PDF that some readers cannot show.

The first release embedded fonts whose glyphs kept their old numbers (CIDs), while the pages ask for them by position.
Firefox, MuPDF and PDFBox then draw other glyphs or none.
"""

from __future__ import annotations

import io
import re
import zlib
from functools import lru_cache
from pathlib import Path

from fontTools.ttLib import TTFont

# As WeasyPrint writes it. A list asks about fifty files at once, which is too many to parse whole.
_FONT_STREAM = re.compile(rb"/Subtype /OpenType[^>]{0,100}>>\s*stream\r?\n")


def _is_misnumbered(font_file: bytes) -> bool:
    font = TTFont(io.BytesIO(font_file), lazy=True)["CFF "].cff.topDictIndex[0]
    if not hasattr(font, "ROS"):  # Its glyphs have names, so readers go by position.
        return False
    glyph_names = font.charset[1:]  # The first is always .notdef.
    return any(name != f"cid{position:05d}" for position, name in enumerate(glyph_names, start=1))


def is_in(content: bytes) -> bool:
    for stream in _FONT_STREAM.finditer(content):
        try:
            font_file = zlib.decompressobj().decompress(content[stream.end() :])
            if _is_misnumbered(font_file):
                return True
        except Exception:  # A damaged file fails in many ways, and is for the integrity check to report.
            continue
    return False


@lru_cache(maxsize=4096)
def _is_in_version(path: Path, changed_at: int, size: int) -> bool:
    """The time and the size are there for the cache, so that a changed file is read again."""
    return is_in(path.read_bytes())


def is_in_file(path: Path) -> bool:
    """False for one that is missing, or not yet made."""
    try:
        status = path.stat()
        return _is_in_version(path, status.st_mtime_ns, status.st_size)
    except OSError:
        return False
