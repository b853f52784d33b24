"""The bundled fonts, and which characters they can print."""

from __future__ import annotations

import unicodedata
from functools import cache
from pathlib import Path

import fontpkg_noto_serif
import pylopdf_fonts_zh_cn
import uharfbuzz

from common import storage
from common.text import Text, join, say

SERIF = pylopdf_fonts_zh_cn.serif_path()
SANS = pylopdf_fonts_zh_cn.sans_path()
LATIN = fontpkg_noto_serif.ROOT / "files" / "NotoSerif[wdth,wght].ttf"
ITALIC = fontpkg_noto_serif.ROOT / "files" / "NotoSerif-Italic[wdth,wght].ttf"


@cache
def face(path: Path) -> uharfbuzz.Face:
    return uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path)))


@cache
def repertoire(path: Path) -> frozenset[str]:
    return frozenset(map(chr, face(path).unicodes))


def fallbacks() -> list[Path]:
    """The lab may add fonts of its own for rare characters in names."""
    own = (path for path in storage.folder("fonts").glob("*") if path.suffix.lower() in (".ttf", ".otf"))
    return [LATIN, *sorted(own)]


def unprintable(text: str) -> Text | None:
    missing = set(text) - repertoire(SERIF)
    for path in fallbacks():
        missing -= repertoire(path)
    named = [f"{c} (U+{ord(c):04X})" for c in sorted(missing) if c not in "\n\r\t" and unicodedata.category(c) != "Cf"]
    if not named:
        return None
    return say(
        "文件字体中没有字符 {named}。请改用其他写法，或请管理员把含该字符的字体放入数据目录的 fonts 文件夹。",
        "No document font has {named}. Write it another way, or have a font with it put in the data folder's fonts folder.",
        named=join(named[:10]),
    )
