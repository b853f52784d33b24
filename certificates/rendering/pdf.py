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

from common.errors import refuse
from common.files import storage
from common.typography import fonts

STYLES = Path(__file__).parent / "styles"
# What counters and line breaking print without its being in the HTML or the style sheet.
_GENERATED = "0123456789 -‐.•"
# Pango and Fontconfig are not safe to share between threads.
_rendering = threading.Lock()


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
        raise refuse(
            "生成 PDF 需要 Pango。请安装：Debian/Ubuntu “apt install {debian}”；Fedora “dnf install pango”；macOS “brew install pango”。",
            'PDFs need Pango. Install it with "apt install {debian}" on Debian or Ubuntu, "dnf install pango" on Fedora, '
            'or "brew install pango" on macOS.',
            debian="libpango-1.0-0 libpangoft2-1.0-0",
        ) from None
    return weasyprint


def font_files(text: str) -> dict[str, bytes]:
    """By family. The fallbacks get only what the Chinese serif does not print."""
    allotted, _ = fonts.allot(f"{text}\n{_GENERATED}")
    # A font needs the selectors to keep its special shapes, and the spaces since Pango changes no font for one.
    everywhere = {character for character in text + _GENERATED if character.isspace() or fonts.is_selector(character)}
    chinese = allotted.pop(fonts.bundled(fonts.SERIF))
    in_italic = set(text) & fonts.repertoire(fonts.ITALIC)
    letters = {character for character in in_italic if unicodedata.category(character)[0] in "LM"}
    cut = {
        "Serif": fonts.bundled(fonts.SERIF).cut(chinese | everywhere),
        "Sans": fonts.bundled(fonts.SANS).cut(chinese | everywhere),
        "Italic": fonts.bundled(fonts.ITALIC).cut(letters | everywhere),
    }
    # The Latin font is the first, as the page margins expect: the italic has the same letters.
    for index, font in enumerate(sorted(allotted, key=lambda font: font.path != fonts.LATIN)):
        cut[f"Fallback{index}"] = font.cut(allotted[font] | everywhere)
    return cut


def font_styles(families: Collection[str]) -> str:
    fallbacks = "".join(f", Lab{family}" for family in families if family.startswith("Fallback"))
    faces = "".join(f"@font-face {{ font-family: Lab{family}; src: url(font:{family}) }}" for family in families)
    stacks = {"html": "LabSerif", "h1, h2, h3, strong, .sans": "LabSans, LabSerif", "i": "LabItalic, LabSerif"}
    return faces + "".join(f"{selector} {{ font-family: {first}{fallbacks} }}" for selector, first in stacks.items())


@contextmanager
def _font_configuration() -> Iterator[Any]:
    """With the machine's fonts hidden, wherever a font lacks a character Pango finds it in another of ours."""
    text = engine().text
    configuration = text.fonts.FontConfiguration()
    installed = text.ffi.fontconfig.FcConfigGetFonts(configuration._config, text.ffi.fontconfig.FcSetSystem)
    count = installed.nfont
    installed.nfont = 0
    try:
        yield configuration
    finally:
        installed.nfont = count  # So that they are freed.
        # Pango 1.50 never frees the Fontconfig set-up that it is given: 0.2 MB a document, unless it is taken back.
        font_map = text.ffi.ffi.cast("PangoFcFontMap *", configuration.font_map)
        text.ffi.pangoft2.pango_fc_font_map_set_config(font_map, text.ffi.ffi.NULL)


def _require_every_glyph(document: Any) -> None:
    """Layout has the last word on what was printed, so no blank box leaves unseen."""
    if missing := {chr(code) for font in document.fonts.values() for code in font.missing}:
        raise fonts.CHARACTERS_PRINT.refusal(fonts.name_lacking(sorted(missing)))


def _drop_empty_strings(pdf: Any) -> None:
    """PDFium ignores the spacing after an empty string at the start of a run, where other readers apply it."""
    for drawing in pdf.objects:
        if isinstance(drawing, engine().pdf.stream.Stream):
            drawing.stream = [
                step.replace(b"<>", b" ") if isinstance(step, bytes) and step.endswith(b"] TJ") else step
                for step in drawing.stream
            ]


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
    return engine().CSS(string=text), "".join(re.findall(r'"(.*?)"', text))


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
    text = html.unescape(re.sub(r"<[^>]*>", "\n", source))
    if why := fonts.unprintable(text):
        raise fonts.CHARACTERS_PRINT.refusal(why)
    with turn_to_render(), _font_configuration() as configuration:
        sheets, in_margins = zip(*map(style_sheet, [style, *more_styles]), strict=True)
        font_data = font_files("\n".join([text, *in_margins]))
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
