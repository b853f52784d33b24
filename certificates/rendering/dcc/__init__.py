"""A snapshot as a Digital Calibration Certificate (PTB schema 3.3.0, D-SI 2.2.1). See docs/dcc.md."""

from __future__ import annotations

from lxml import etree

from certificates.rendering.dcc.administration import NO_PARTIAL_COPY, ONLY_THIS_ITEM, administrative_data
from certificates.rendering.dcc.elements import NAMESPACES, SI, D
from certificates.rendering.dcc.results import measurement_results
from certificates.snapshot import Snapshot

__all__ = ["NAMESPACES", "NO_PARTIAL_COPY", "ONLY_THIS_ITEM", "SI", "D", "build"]


def build(snapshot: Snapshot) -> bytes:
    results = measurement_results(snapshot.sheet)
    units = sorted(set(results.xpath("//si:unit/text()", namespaces=NAMESPACES)))
    root = D.digitalCalibrationCertificate(administrative_data(snapshot, units), results, schemaVersion="3.3.0")
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
