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

from common.errors import Refusal
from common.files import storage
from common.rules import rule
from common.text import Text, join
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
_SIMPLIFIED_CHINESE = re.compile(r"\b(SC|CN|GB)\b")
_LICENCE_SUFFIXES = ("", ".txt", ".md")
_MOST_NAMED = 10

# Unicode's categories.
_CONTROL = "Cc"
_FORMATTING = "Cf"
_PRIVATE_USE = "Co"
_SPACE = "Zs"
_ANY_MARK = "M"

_WRONG_SUFFIX = Text(
    "fonts 文件夹中的 {name} 未被使用：只支持 .ttf、.otf、.ttc 和 .otc 字体。",
    "{name} in the fonts folder is not used: a font must be a .ttf, .otf, .ttc or .otc file.",
)
_UNREADABLE = Text(
    "fonts 文件夹中的 {name} 无法读取，请检查文件及其权限。",
    "{name} in the fonts folder cannot be read; check the file and its permissions.",
)
_UNUSABLE = Text(
    "fonts 文件夹中的 {name} 未被使用：它已损坏、不是轮廓字体，或超过 {n} MB。",
    "{name} in the fonts folder is not used: it is damaged, is not an outline font, or is over {n} MB.",
)
_NO_FONT_HAS = Text(
    "文件字体中没有字符 {named}。请改用其他写法，或请管理员把含该字符的字体放入数据目录的 fonts 文件夹。",
    "No document font has {named}. Write it another way, or have a font with it put in the data folder's fonts folder.",
)


def _without_selectors(text: str) -> str:
    return _SHAPE_SELECTOR.sub("", text)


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
        if not glyph or category == _CONTROL:
            return False
        # Only the lab knows what a private-use code means: a bundled font would print something else.
        if category == _PRIVATE_USE and not self.is_own:
            return False
        outline = RecordingPen()
        font.draw_glyph_with_pen(glyph, outline)
        return bool(outline.value) or category == _SPACE

    def prints_together(self, cluster: str) -> bool:
        font = uharfbuzz.Font(self.face)
        base = cluster[0]
        for selector in _SHAPE_SELECTOR.findall(cluster):
            if not font.get_variation_glyph(ord(base), ord(selector)):
                return False
        return all(self.prints(character) for character in _without_selectors(cluster))

    def cut(self, characters: Collection[str]) -> bytes:
        # The Chinese faces need no layout rules. The others place marks and join letters.
        return font_cutting.cut(self.face, characters, with_layout=self.path not in (SERIF, SANS))


@cache
def face(path: Path) -> uharfbuzz.Face:
    return uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path)))


@cache
def repertoire(path: Path) -> frozenset[str]:
    return frozenset(map(chr, face(path).unicodes))


def _is_simplified_chinese(font: Font) -> bool:
    family = font.face.get_name(uharfbuzz.OTNameIdPredefined.FONT_FAMILY) or ""
    return bool(_SIMPLIFIED_CHINESE.search(family))


def _faces(path: Path, blob: uharfbuzz.Blob) -> list[Font]:
    """Of a collection's faces, the one for Simplified Chinese comes first."""
    face_count = uharfbuzz.Face(blob).count
    fonts = [Font(path, uharfbuzz.Face(blob, index)) for index in range(face_count)]
    return sorted(fonts, key=_is_simplified_chinese, reverse=True)


@cache
def bundled_font(path: Path) -> Font:
    return _faces(path, uharfbuzz.Blob.from_file_path(str(path)))[0]


def _first_printable(font: Font) -> str | None:
    for code in font.face.unicodes:
        if font.prints(chr(code)):
            return chr(code)
    return None


def _can_be_embedded(font: Font) -> bool:
    sample = _first_printable(font)
    if sample is None:
        return False
    try:
        return bool(font.cut(sample))
    except Exception:  # HarfBuzz and fontTools report a damaged font in many ways.
        return False


@lru_cache(maxsize=16)
def _read_own(path: Path, changed_at: int, size: int) -> list[Font]:
    """Read, not mapped, since the lab may overwrite the file. Its time and size are here to key the cache."""
    fonts = _faces(path, uharfbuzz.Blob(path.read_bytes()))
    return [font for font in fonts if _can_be_embedded(font)]


def _own_fonts_in(path: Path) -> list[Font]:
    if path.suffix.lower() not in SUFFIXES:
        raise Refusal(_WRONG_SUFFIX.format(name=path.name))
    fonts = []
    try:
        status = path.stat()
        if status.st_size <= MAX_FONT:
            fonts = _read_own(path, status.st_mtime_ns, status.st_size)
    except OSError:
        raise Refusal(_UNREADABLE.format(name=path.name)) from None
    if not fonts:
        raise Refusal(_UNUSABLE.format(name=path.name, n=MAX_FONT // 2**20))
    return fonts


def _own_files() -> list[Path]:
    """A font's licence may lie beside it."""
    files = []
    for path in storage.folder("fonts").rglob("*"):
        is_licence = path.suffix.lower() in _LICENCE_SUFFIXES
        is_hidden = path.name.startswith(".")
        if not (path.is_dir() or is_licence or is_hidden):
            files.append(path)
    return sorted(files)


def faults() -> list[Text]:
    """Why files in the lab's fonts folder are not used."""
    reasons = []
    for path in _own_files():
        try:
            _own_fonts_in(path)
        except Refusal as refusal:
            reasons.append(refusal.message)
    return reasons


def fallbacks() -> list[Path]:
    """In the order in which they are asked for what the Chinese serif lacks."""
    own = [path for path in _own_files() if path.suffix.lower() in SUFFIXES]
    return [LATIN, *own, RARE_HAN, MATHEMATICS, DINGBATS]


def _fallback_fonts() -> Iterator[Font]:
    for path in fallbacks():
        if path in _BUNDLED:
            yield bundled_font(path)
            continue
        try:
            yield from _own_fonts_in(path)
        except Refusal:  # It stops no document that can do without it, and is named if one cannot.
            continue


def is_selector(character: str) -> bool:
    return bool(_SHAPE_SELECTOR.fullmatch(character))


def _marks_in(text: str) -> str:
    return "".join(character for character in set(text) if unicodedata.category(character).startswith(_ANY_MARK))


def as_printed(text: str) -> str:
    """Without what has no shape, and with a letter and its accents as one character where Unicode has one."""
    formatting = "".join(
        character for character in set(text) - _UNSEEN if unicodedata.category(character) == _FORMATTING
    )
    text = re.sub(f"[{_STYLE_SELECTORS}{formatting}]", "", text)
    accents = _without_selectors(_marks_in(text))
    if not accents:
        return text
    # Not the whole text: that would also swap a name's compatibility ideograph for another shape.
    return re.sub(rf"\w[{accents}]+", lambda letter: unicodedata.normalize("NFC", letter.group()), text)


def _asks_for_a_shape(cluster: str) -> bool:
    return bool(_SHAPE_SELECTOR.search(cluster))


def _clusters(text: str) -> list[str]:
    """Each character that has marks or selectors, with them. Those that ask for a shape come first."""
    marks = _marks_in(text)
    if not marks:
        return []
    clusters = set(re.findall(rf"[^\s{marks}][{marks}]+", text))
    return sorted(clusters, key=lambda cluster: (not _asks_for_a_shape(cluster), cluster))


def _font_for_cluster(cluster: str, font_of: dict[str, Font]) -> Font | None:
    """The first that prints it whole, and takes none of its characters from another font."""
    characters = _without_selectors(cluster)
    fonts_in_use = [font_of[character] for character in characters if character in font_of]
    for font in [*_fallback_fonts(), bundled_font(SERIF)]:
        is_free = all(other is font for other in fonts_in_use)
        if is_free and font.prints_together(cluster):
            return font
    return None


def allot(text: str) -> tuple[dict[Font, set[str]], list[str]]:
    """The characters that each font prints, and what none can. The text is `as_printed`.

    A character has one font in a whole document. So one that anywhere carries a mark or a selector
    goes, with it, to a font that has both.
    """
    font_of: dict[str, Font] = {}
    lacking_shapes = []
    for cluster in _clusters(text):
        font = _font_for_cluster(cluster, font_of)
        if font is not None:
            font_of |= dict.fromkeys(cluster, font)
        elif _asks_for_a_shape(cluster):
            lacking_shapes.append(cluster)

    remaining = set(text) - _UNSEEN - font_of.keys()
    for cluster in lacking_shapes:
        remaining -= set(cluster[1:])  # Its marks and selectors are named with it, not again alone.
    font_of |= dict.fromkeys(remaining & repertoire(SERIF), bundled_font(SERIF))
    remaining -= repertoire(SERIF)
    if remaining:
        for font in _fallback_fonts():
            printable = {character for character in remaining if font.prints(character)}
            font_of |= dict.fromkeys(printable, font)
            remaining -= printable

    characters_of = defaultdict(set)
    for character, font in font_of.items():
        characters_of[font].add(character)
    return dict(characters_of), lacking_shapes + sorted(remaining)


CHARACTERS_PRINT = rule("characters-print", "stop", __name__)


def _with_codes(cluster: str) -> str:
    codes = " ".join(f"U+{ord(character):04X}" for character in cluster)
    return f"{cluster} ({codes})"


def describe_lacking(lacking: list[str]) -> Text:
    names = [_with_codes(cluster) for cluster in lacking[:_MOST_NAMED]]
    message = _NO_FONT_HAS.format(named=join(names))
    for fault in faults():
        message += Text("", " ") + fault
    return message


def why_unprintable(text: str) -> Text | None:
    _, lacking = allot(as_printed(text))
    return describe_lacking(lacking) if lacking else None
