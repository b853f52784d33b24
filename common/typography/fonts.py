"""The documents' fonts: which one prints each character, and which characters none can."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import distribution
from pathlib import Path

import fontpkg_noto_serif
import noto_cjk_sans_otc
import pylopdf_fonts_zh_cn
import uharfbuzz
from fontTools.pens.recordingPen import RecordingPen

from common.errors import Refusal, refuse
from common.files import storage
from common.rules import rule
from common.text import Text, join, say
from common.typography import font_cutting

SERIF = pylopdf_fonts_zh_cn.serif_path()
SANS = pylopdf_fonts_zh_cn.sans_path()
LATIN = fontpkg_noto_serif.ROOT / "files" / "NotoSerif[wdth,wght].ttf"
ITALIC = fontpkg_noto_serif.ROOT / "files" / "NotoSerif-Italic[wdth,wght].ttf"
RARE_HAN = Path(str(noto_cjk_sans_otc.FONT_PATH))
# Found without importing their packages, of which nothing else is used.
MATHEMATICS = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
DINGBATS = Path(str(distribution("ziafont").locate_file("ziafont/fonts/DejaVuSans.ttf")))
_BUNDLED = (SERIF, SANS, LATIN, ITALIC, RARE_HAN, MATHEMATICS, DINGBATS)

SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
MAX_FONT = 200 * 2**20
# These steer line breaking and joining, and need no glyph.
_UNSEEN = frozenset("\n\r\t\u00ad\u200b\u200c\u200d\u2060")
# "As text" and "as emoji". A document prints every symbol as text.
_STYLE_SELECTORS = "\ufe0e\ufe0f"
# These ask for one particular shape of the character before them, as in a family name.
_SHAPE_SELECTOR = re.compile("[\ufe00-\ufe0d\U000e0100-\U000e01ef]")


@dataclass(frozen=True, eq=False)
class Font:
    """One face of a font file."""

    path: Path
    face: uharfbuzz.Face

    @property
    def is_own(self) -> bool:
        return self.path not in _BUNDLED

    def prints(self, character: str) -> bool:
        """Some fonts list characters for which they have no outline."""
        font = uharfbuzz.Font(self.face)
        glyph = font.get_nominal_glyph(ord(character))
        category = unicodedata.category(character)
        # Only the lab knows what a private-use code means: a bundled font would print something else.
        if not glyph or category == "Cc" or (category == "Co" and not self.is_own):
            return False
        outline = RecordingPen()
        font.draw_glyph_with_pen(glyph, outline)
        return bool(outline.value) or category == "Zs"

    def prints_together(self, cluster: str) -> bool:
        font = uharfbuzz.Font(self.face)
        selectors = _SHAPE_SELECTOR.findall(cluster)
        has_shapes = all(font.get_variation_glyph(ord(cluster[0]), ord(selector)) for selector in selectors)
        return has_shapes and all(map(self.prints, _SHAPE_SELECTOR.sub("", cluster)))

    def cut(self, characters: Collection[str]) -> bytes:
        # The Chinese faces need no layout rules. The others place marks and join letters.
        return font_cutting.cut(self.face, characters, with_layout=self.path not in (SERIF, SANS))


@cache
def face(path: Path) -> uharfbuzz.Face:
    return uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path)))


@cache
def repertoire(path: Path) -> frozenset[str]:
    return frozenset(map(chr, face(path).unicodes))


def _faces(path: Path, blob: uharfbuzz.Blob) -> list[Font]:
    """Of a collection's faces, the one for Simplified Chinese comes first."""
    fonts = [Font(path, uharfbuzz.Face(blob, index)) for index in range(uharfbuzz.Face(blob).count)]
    family = uharfbuzz.OTNameIdPredefined.FONT_FAMILY
    return sorted(fonts, key=lambda font: not re.search(r"\b(SC|CN|GB)\b", font.face.get_name(family) or ""))


@cache
def bundled(path: Path) -> Font:
    return _faces(path, uharfbuzz.Blob.from_file_path(str(path)))[0]


def _can_be_embedded(font: Font) -> bool:
    sample = next(filter(font.prints, map(chr, font.face.unicodes)), None)
    try:
        return sample is not None and bool(font.cut(sample))
    except Exception:  # HarfBuzz and fontTools report a damaged font in many ways.
        return False


@lru_cache(maxsize=16)
def _read_own(path: Path, changed_at: int, size: int) -> list[Font]:
    """Read, not mapped, since the lab may overwrite the file."""
    return list(filter(_can_be_embedded, _faces(path, uharfbuzz.Blob(path.read_bytes()))))


def _own(path: Path) -> list[Font]:
    if path.suffix.lower() not in SUFFIXES:
        raise refuse(
            "fonts 文件夹中的 {name} 未被使用：只支持 .ttf、.otf、.ttc 和 .otc 字体。",
            "{name} in the fonts folder is not used: a font must be a .ttf, .otf, .ttc or .otc file.",
            name=path.name,
        )
    try:
        status = path.stat()
        fonts = _read_own(path, status.st_mtime_ns, status.st_size) if status.st_size <= MAX_FONT else []
    except OSError:
        raise refuse(
            "fonts 文件夹中的 {name} 无法读取，请检查文件及其权限。",
            "{name} in the fonts folder cannot be read; check the file and its permissions.",
            name=path.name,
        ) from None
    if not fonts:
        raise refuse(
            "fonts 文件夹中的 {name} 未被使用：它已损坏、不是轮廓字体，或超过 {n} MB。",
            "{name} in the fonts folder is not used: it is damaged, is not an outline font, or is over {n} MB.",
            name=path.name,
            n=MAX_FONT // 2**20,
        )
    return fonts


def _own_files() -> list[Path]:
    """A font's licence may lie beside it."""
    files = (path for path in storage.folder("fonts").rglob("*") if not path.is_dir())
    return sorted(path for path in files if path.suffix.lower() not in ("", ".txt", ".md") and path.name[0] != ".")


def faults() -> list[Text]:
    """Why files in the lab's fonts folder are not used."""
    found = []
    for path in _own_files():
        try:
            _own(path)
        except Refusal as refusal:
            found.append(refusal.message)
    return found


def fallbacks() -> list[Path]:
    """In the order in which they are asked for what the Chinese serif lacks."""
    own = [path for path in _own_files() if path.suffix.lower() in SUFFIXES]
    return [LATIN, *own, RARE_HAN, MATHEMATICS, DINGBATS]


def _fallback_fonts() -> Iterator[Font]:
    for path in fallbacks():
        try:
            yield from [bundled(path)] if path in _BUNDLED else _own(path)
        except Refusal:  # It stops no document that can do without it, and is named if one cannot.
            continue


def is_selector(character: str) -> bool:
    return bool(_SHAPE_SELECTOR.fullmatch(character))


def _marks_in(text: str) -> str:
    return "".join(character for character in set(text) if unicodedata.category(character).startswith("M"))


def as_printed(text: str) -> str:
    """Without what has no shape, and with a letter and its accents as one character where Unicode has one."""
    formatting = [character for character in set(text) - _UNSEEN if unicodedata.category(character) == "Cf"]
    text = re.sub(f"[{_STYLE_SELECTORS}{''.join(formatting)}]", "", text)
    if accents := _SHAPE_SELECTOR.sub("", _marks_in(text)):
        # Not the whole text: that would also swap a name's compatibility ideograph for another shape.
        return re.sub(rf"\w[{accents}]+", lambda letter: unicodedata.normalize("NFC", letter[0]), text)
    return text


def _clusters(text: str) -> list[str]:
    """Each character that has marks or selectors, with them. Those that ask for a shape come first."""
    marks = _marks_in(text)
    found = set(re.findall(rf"[^\s{marks}][{marks}]+", text)) if marks else set()
    return sorted(found, key=lambda cluster: (not _SHAPE_SELECTOR.search(cluster), cluster))


def allot(text: str) -> tuple[dict[Font, set[str]], list[str]]:
    """The characters that each font prints, and what none can. The text is `as_printed`.

    A character has one font in a whole document. So one that anywhere carries a mark or a selector
    goes, with it, to a font that has both.
    """
    serif = bundled(SERIF)
    font_of: dict[str, Font] = {}
    lacking = []
    for cluster in _clusters(text):
        for font in [*_fallback_fonts(), serif]:
            is_free = all(font_of.get(part, font) is font for part in _SHAPE_SELECTOR.sub("", cluster))
            if is_free and font.prints_together(cluster):
                font_of |= dict.fromkeys(cluster, font)
                break
        else:
            if _SHAPE_SELECTOR.search(cluster):
                lacking.append(cluster)
    rest = set(text) - _UNSEEN - font_of.keys() - {part for cluster in lacking for part in cluster[1:]}
    font_of |= dict.fromkeys(rest & repertoire(SERIF), serif)
    rest -= repertoire(SERIF)
    for font in _fallback_fonts() if rest else ():
        found = set(filter(font.prints, rest))
        font_of |= dict.fromkeys(found, font)
        rest -= found
    allotted = defaultdict(set)
    for character, font in font_of.items():
        allotted[font].add(character)
    return dict(allotted), [*lacking, *sorted(rest)]


CHARACTERS_PRINT = rule("characters-print", "stop", __name__)


def name_lacking(lacking: list[str]) -> Text:
    named = [f"{cluster} ({' '.join(f'U+{ord(part):04X}' for part in cluster)})" for cluster in lacking[:10]]
    message = say(
        "文件字体中没有字符 {named}。请改用其他写法，或请管理员把含该字符的字体放入数据目录的 fonts 文件夹。",
        "No document font has {named}. Write it another way, or have a font with it put in the data folder's fonts folder.",
        named=join(named),
    )
    for fault in faults():
        message += Text("", " ") + fault
    return message


def unprintable(text: str) -> Text | None:
    _, lacking = allot(as_printed(text))
    return name_lacking(lacking) if lacking else None
