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
    snapshot, weasyprint = Certificate.objects.order_by("pk")[1].facts, pdf.engine()
    source = pdf.markup(*documents.context_of(snapshot, DocumentKind.CERTIFICATE))
    sheet, in_margins = pdf.style_sheet("document.css")

    def laid_out(font_data: dict[str, bytes]) -> tuple[object, dict[str, object]]:
        configuration, assets = weasyprint.text.fonts.FontConfiguration(), pdf.fetcher(font_data, snapshot.images)
        faces = weasyprint.CSS(string=pdf.font_styles(font_data), font_config=configuration, url_fetcher=assets)
        return weasyprint.HTML(string=source, url_fetcher=assets), {
            "stylesheets": [faces, sheet],
            "font_config": configuration,
        }

    whole = {"Serif": fonts.SERIF.read_bytes(), "Sans": fonts.SANS.read_bytes()}
    page, options = laid_out(pdf.font_files(source + in_margins))

    def stock() -> None:
        # As on a fresh machine, which has no libharfbuzz-subset.
        with mock.patch("weasyprint.pdf.fonts.harfbuzz_subset", None):
            own_page, own_options = laid_out(whole)
            own_page.write_pdf(**own_options)

    def layout_alone() -> None:
        with pdf.turn_to_render():
            page.render(**options)

    logging.getLogger("weasyprint").setLevel(logging.ERROR)  # It warns that fontTools is slow.
    unsigned = documents.unsigned_pdf(snapshot, DocumentKind.CERTIFICATE)
    ours, layout, sign, slow = medians(
        lambda: documents.unsigned_pdf(snapshot, DocumentKind.CERTIFICATE),
        layout_alone,
        lambda: signing.sign(unsigned, "lab"),
        stock,
        rounds=7,
    )
    yield Figure("stock WeasyPrint / ours", slow / ours, f"{slow:.2f} s / {ours:.2f} s", at_least=10)
    yield Figure("ours / layout alone", ours / layout, f"{ours:.2f} s / {layout:.2f} s", at_most=2)
    yield Figure("signing, ms", 1000 * sign)
