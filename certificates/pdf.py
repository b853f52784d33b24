"""HTML templates to PDF with WeasyPrint.

Stock WeasyPrint spends seconds subsetting a Chinese font. Here HarfBuzz first cuts each font to the
document's own characters, and WeasyPrint embeds what is left whole.
"""

from __future__ import annotations

import gc
import html
import re
import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import uharfbuzz
from django.template.loader import render_to_string
from django.utils import translation

from common import fonts, storage
from common.errors import Refusal, refuse

STYLES = Path(__file__).parent / "styles"
# What counters and line breaking print without its being in the HTML or the style sheet.
_GENERATED = "0123456789 -‐"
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


def _cut(path: Path, characters: Collection[str]) -> bytes:
    plan = uharfbuzz.SubsetInput()
    plan.unicode_set.update(map(ord, characters))
    flags = uharfbuzz.SubsetFlags
    # A PDF addresses glyphs by their new index. With the old CIDs in the charset, readers draw other glyphs or none.
    plan.flags = flags.NO_HINTING | flags.DESUBROUTINIZE | flags.CFF_IDENTITY_CHARSET
    plan.layout_feature_tag_set.clear()  # No ligatures, so the text that is extracted is the text that was set.
    plan.pin_all_axes_to_default(fonts.face(path))
    return uharfbuzz.subset(fonts.face(path), plan).blob.data


def font_files(text: str) -> dict[str, bytes]:
    """By family. The fallbacks get only what the Chinese fonts lack."""
    needed = set(text + _GENERATED)
    cut = {"Serif": _cut(fonts.SERIF, needed), "Sans": _cut(fonts.SANS, needed)}
    cut["Italic"] = _cut(fonts.ITALIC, {c for c in needed if c.isalpha() and c in fonts.repertoire(fonts.ITALIC)})
    lacking = needed - fonts.repertoire(fonts.SERIF)
    for index, path in enumerate(fonts.fallbacks()):
        if found := lacking & fonts.repertoire(path):
            cut[f"Fallback{index}"], lacking = _cut(path, found), lacking - found
    return cut


def font_styles(families: Collection[str]) -> str:
    fallbacks = "".join(f", Lab{family}" for family in families if family.startswith("Fallback"))
    faces = "".join(f"@font-face {{ font-family: Lab{family}; src: url(font:{family}) }}" for family in families)
    stacks = {"html": "LabSerif", "h1, h2, h3, strong, .sans": "LabSans", "i": "LabItalic, LabSerif"}
    return faces + "".join(f"{selector} {{ font-family: {first}{fallbacks} }}" for selector, first in stacks.items())


@contextmanager
def _font_configuration() -> Iterator[Any]:
    """Pango 1.50 never frees the Fontconfig set-up that it is given: 0.2 MB a document, unless it is taken back."""
    text = engine().text
    configuration = text.fonts.FontConfiguration()
    try:
        yield configuration
    finally:
        font_map = text.ffi.ffi.cast("PangoFcFontMap *", configuration.font_map)
        text.ffi.pangoft2.pango_fc_font_map_set_config(font_map, text.ffi.ffi.NULL)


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
) -> bytes:
    weasyprint, source = engine(), markup(template, context)
    text = html.unescape(re.sub(r"<[^>]*>", "", source))
    if why := fonts.unprintable(text):
        raise Refusal(why)
    with turn_to_render(), _font_configuration() as configuration:
        sheet, in_margins = style_sheet(style)
        font_data = font_files(text + in_margins)
        assets = fetcher(font_data, images)
        faces = weasyprint.CSS(string=font_styles(font_data), font_config=configuration, url_fetcher=assets)
        return weasyprint.HTML(string=source, url_fetcher=assets).write_pdf(
            stylesheets=[faces, sheet],
            font_config=configuration,
            full_fonts=True,
            pdf_variant="pdf/a-3b",
            attachments=attachments,
        )
