"""HTML templates to PDF with WeasyPrint.

Stock WeasyPrint spends seconds subsetting a Chinese font. Here HarfBuzz first cuts each font to the
document's own characters, and WeasyPrint embeds what is left whole.
"""

from __future__ import annotations

import gc
import html
import re
import threading
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation

from common.errors import Refusal
from common.files import storage
from common.text import Text
from common.typography import fonts

STYLES = Path(__file__).parent / "styles"
# What counters and line breaking print without its being in the HTML or the style sheet.
_GENERATED = "0123456789 -‐.•"
# Pango and Fontconfig are not safe to share between threads.
_rendering = threading.Lock()
_HTML_TAG = re.compile(r"<[^>]*>")
_CSS_STRING = re.compile(r'"(.*?)"')
# The families that each selector tries before the fallbacks.
_FIRST_FAMILIES = {
    "html": "LabSerif",
    "h1, h2, h3, strong, .sans": "LabSans, LabSerif",
    "i": "LabItalic, LabSerif",
}

_NEEDS_PANGO = Text(
    "生成 PDF 需要 Pango。请安装：Debian/Ubuntu “apt install {debian}”；Fedora “dnf install pango”；macOS “brew install pango”。",
    'PDFs need Pango. Install it with "apt install {debian}" on Debian or Ubuntu, "dnf install pango" on Fedora, '
    'or "brew install pango" on macOS.',
)


@contextmanager
def turn_to_render() -> Iterator[None]:
    """The collector waits too: layout makes so many boxes that it would walk the whole heap again and again."""
    with _rendering:
        gc.disable()
        try:
            yield
        finally:
            gc.enable()


def engine() -> Any:
    try:
        import weasyprint
    except OSError:
        raise Refusal(_NEEDS_PANGO.format(debian="libpango-1.0-0 libpangoft2-1.0-0")) from None
    return weasyprint


def _is_letter_or_mark(character: str) -> bool:
    return unicodedata.category(character).startswith(("L", "M"))


def font_files(text: str) -> dict[str, bytes]:
    """By family. The fallbacks get only what the Chinese serif does not print."""
    allotted, _ = fonts.allot(f"{text}\n{_GENERATED}")
    # A font needs the selectors to keep its special shapes, and the spaces since Pango changes no font for one.
    everywhere = {character for character in text + _GENERATED if character.isspace() or fonts.is_selector(character)}
    chinese = allotted.pop(fonts.bundled_font(fonts.SERIF))
    in_italic = set(text) & fonts.repertoire(fonts.ITALIC)
    letters = {character for character in in_italic if _is_letter_or_mark(character)}
    files = {
        "Serif": fonts.bundled_font(fonts.SERIF).cut(chinese | everywhere),
        "Sans": fonts.bundled_font(fonts.SANS).cut(chinese | everywhere),
        "Italic": fonts.bundled_font(fonts.ITALIC).cut(letters | everywhere),
    }
    # The Latin font is the first, as the page margins expect: the italic has the same letters.
    fallbacks = sorted(allotted, key=lambda font: font.path != fonts.LATIN)
    for index, font in enumerate(fallbacks):
        files[f"Fallback{index}"] = font.cut(allotted[font] | everywhere)
    return files


def font_styles(families: Collection[str]) -> str:
    fallbacks = "".join(f", Lab{family}" for family in families if family.startswith("Fallback"))
    faces = [f"@font-face {{ font-family: Lab{family}; src: url(font:{family}) }}" for family in families]
    stacks = [f"{selector} {{ font-family: {first}{fallbacks} }}" for selector, first in _FIRST_FAMILIES.items()]
    return "".join(faces + stacks)


@contextmanager
def _font_configuration() -> Iterator[Any]:
    """With the machine's fonts hidden, wherever a font lacks a character Pango finds it in another of ours."""
    weasyprint = engine()
    native = weasyprint.text.ffi
    configuration = weasyprint.text.fonts.FontConfiguration()
    machine_fonts = native.fontconfig.FcConfigGetFonts(configuration._config, native.fontconfig.FcSetSystem)
    font_count = machine_fonts.nfont
    machine_fonts.nfont = 0
    try:
        yield configuration
    finally:
        machine_fonts.nfont = font_count  # So that they are freed.
        # Pango 1.50 never frees the Fontconfig set-up that it is given: 0.2 MB a document, unless it is taken back.
        font_map = native.ffi.cast("PangoFcFontMap *", configuration.font_map)
        native.pangoft2.pango_fc_font_map_set_config(font_map, native.ffi.NULL)


def _require_every_glyph(document: Any) -> None:
    """Layout has the last word on what was printed, so no blank box leaves unseen."""
    missing = {chr(code) for font in document.fonts.values() for code in font.missing}
    if missing:
        raise fonts.CHARACTERS_PRINT.refusal(fonts.describe_lacking(sorted(missing)))


def _drop_empty_strings(pdf: Any) -> None:
    """PDFium ignores the spacing after an empty string at the start of a run, where other readers apply it."""
    for drawing in pdf.objects:
        if not isinstance(drawing, engine().pdf.stream.Stream):
            continue
        for index, step in enumerate(drawing.stream):
            is_run_of_text = isinstance(step, bytes) and step.endswith(b"] TJ")
            if is_run_of_text:
                drawing.stream[index] = step.replace(b"<>", b" ")


def _finish(document: Any, pdf: Any) -> None:
    _require_every_glyph(document)
    _drop_empty_strings(pdf)


def fetcher(font_data: Mapping[str, bytes], images: Collection[str]) -> Any:
    """Serves this document's fonts and stored images, and nothing else: no network, no other file."""
    urls = engine().urls

    class OnlyBundled(urls.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: object = None) -> Any:
            scheme, _, name = url.partition(":")
            if scheme == "font" and name in font_data:
                return urls.URLFetcherResponse(url, font_data[name])
            if scheme == "stored" and name in images:
                return urls.URLFetcherResponse(url, storage.fetch(name), {"Content-Type": "image/png"})
            raise ValueError(f"{url} is not a bundled or stored asset")

    return OnlyBundled(fail_on_errors=True)


@cache
def style_sheet(name: str) -> tuple[Any, str]:
    """The parsed sheet, and the characters that it prints."""
    text = (STYLES / name).read_text(encoding="utf-8")
    return engine().CSS(string=text), "".join(_CSS_STRING.findall(text))


def markup(template: str, context: Mapping[str, Any]) -> str:
    with translation.override("zh-hans"):
        return render_to_string(f"certificates/pdf/{template}.html", {"bilingual": True, **context})


def render(
    template: str,
    context: Mapping[str, Any],
    *,
    images: Collection[str] = (),
    attachments: Sequence[Any] = (),
    style: str = "document.css",
    more_styles: Sequence[str] = (),
) -> bytes:
    weasyprint = engine()
    source = fonts.as_printed(markup(template, context))
    text = html.unescape(_HTML_TAG.sub("\n", source))
    fault = fonts.why_unprintable(text)
    if fault:
        raise fonts.CHARACTERS_PRINT.refusal(fault)
    with turn_to_render(), _font_configuration() as configuration:
        sheets = []
        for name in (style, *more_styles):
            sheet, in_margins = style_sheet(name)
            sheets.append(sheet)
            text += "\n" + in_margins
        font_data = font_files(text)
        assets = fetcher(font_data, images)
        faces = weasyprint.CSS(string=font_styles(font_data), font_config=configuration, url_fetcher=assets)
        return weasyprint.HTML(string=source, url_fetcher=assets).write_pdf(
            stylesheets=[faces, *sheets],
            font_config=configuration,
            full_fonts=True,
            pdf_variant="pdf/a-3b",
            attachments=attachments,
            finisher=_finish,
        )
