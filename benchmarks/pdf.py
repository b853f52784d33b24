"""Making a certificate's PDF, against stock WeasyPrint with whole fonts and against its layout alone."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from unittest import mock

from benchmarks import Figure, medians
from calibration_lab.demo.story import Demo
from certificates.models import Certificate, DocumentKind
from certificates.rendering import documents, pdf, signing
from common.typography import fonts


def run() -> Iterator[Figure]:
    demo = Demo()
    demo.set_up()
    demo.short_circuit_machines()
    _, certificate = Certificate.objects.order_by("pk")[:2]  # the four-page one
    snapshot = certificate.facts
    weasyprint = pdf.engine()
    template, context = documents.context_of(snapshot, DocumentKind.CERTIFICATE)
    source = pdf.markup(template, context)
    style_sheet, margin_text = pdf.style_sheet("document.css")

    def page_with(font_data: dict[str, bytes]) -> tuple[object, dict[str, object]]:
        """The parsed page, and the options to render it with."""
        configuration = weasyprint.text.fonts.FontConfiguration()
        fetcher = pdf.fetcher(font_data, snapshot.images)
        faces = weasyprint.CSS(string=pdf.font_styles(font_data), font_config=configuration, url_fetcher=fetcher)
        page = weasyprint.HTML(string=source, url_fetcher=fetcher)
        return page, {"stylesheets": [faces, style_sheet], "font_config": configuration}

    whole_fonts = {"Serif": fonts.SERIF.read_bytes(), "Sans": fonts.SANS.read_bytes()}
    cut_page, cut_options = page_with(pdf.font_files(source + margin_text))

    def render_ours() -> bytes:
        return documents.unsigned_pdf(snapshot, DocumentKind.CERTIFICATE)

    def render_stock() -> None:
        # As on a fresh machine, which has no libharfbuzz-subset.
        with mock.patch("weasyprint.pdf.fonts.harfbuzz_subset", None):
            page, options = page_with(whole_fonts)
            page.write_pdf(**options)

    def lay_out_alone() -> None:
        with pdf.turn_to_render():
            cut_page.render(**cut_options)

    logging.getLogger("weasyprint").setLevel(logging.ERROR)  # It warns that fontTools is slow.
    unsigned = render_ours()

    def sign() -> None:
        signing.sign(unsigned, "lab")

    ours, layout, signature, stock = medians(render_ours, lay_out_alone, sign, render_stock, rounds=7)
    yield Figure("stock WeasyPrint / ours", stock / ours, f"{stock:.2f} s / {ours:.2f} s", at_least=10)
    yield Figure("ours / layout alone", ours / layout, f"{ours:.2f} s / {layout:.2f} s", at_most=2)
    yield Figure("signing, ms", 1000 * signature)
