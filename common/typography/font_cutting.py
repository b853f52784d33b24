"""Cutting a font down to a document's characters, in a form that every PDF reader draws alike."""

from __future__ import annotations

import io
from collections.abc import Collection
from typing import Any

import uharfbuzz

_REGULAR_WEIGHT = 400
_LAYOUT_TABLES = ("BASE", "MATH", "VORG", "vhea", "vmtx")  # baselines, mathematics and vertical writing
_PICTURE_TABLES = ("COLR", "CPAL", "SVG ", "CBDT", "CBLC", "sbix", "EBDT", "EBLC")  # colour and bitmaps
# Two formats of a font's character map.
_CHARACTERS_FORMAT = 12
_SELECTORS_FORMAT = 14


def _tags(*names: str) -> list[int]:
    return [int.from_bytes(name.encode()) for name in names]


def cut(face: uharfbuzz.Face, characters: Collection[str], *, with_layout: bool) -> bytes:
    """A static font of these characters and the space, ready to be embedded whole."""
    plan = uharfbuzz.SubsetInput()
    plan.unicode_set.update(map(ord, {*characters, " "}))
    flags = uharfbuzz.SubsetFlags
    # A PDF addresses glyphs by their new index. With the old CIDs in the charset, readers draw other glyphs or none.
    plan.flags = flags.CFF_IDENTITY_CHARSET | flags.DOWNGRADE_CFF2 | flags.NO_HINTING | flags.DESUBROUTINIZE
    plan.drop_table_tag_set.update(_tags(*_LAYOUT_TABLES, *_PICTURE_TABLES))
    if not with_layout:
        plan.layout_feature_tag_set.clear()
    # No ligatures, kerning or local shapes, so what is drawn and extracted is the text that was set.
    for feature in _tags("liga", "clig", "kern", "locl"):
        plan.layout_feature_tag_set.discard(feature)
    plan.pin_all_axes_to_default(face)
    plan.pin_axis_location(face, "wght", _REGULAR_WEIGHT)  # The default is often the thinnest.
    part = uharfbuzz.subset(face, plan)
    if ord(" ") in part.unicodes:
        return part.blob.data
    return _with_space(part.blob.data)


def _with_space(content: bytes) -> bytes:
    """Pango sets a space in the font of the character before it, and a font of a few rare characters may have none."""
    from fontTools.ttLib import TTFont
    from fontTools.ttLib.tables._c_m_a_p import CmapSubtable
    from fontTools.ttLib.tables._g_l_y_f import Glyph

    font = TTFont(io.BytesIO(content), recalcTimestamp=False)
    font.ensureDecompiled()
    names = list(font.getGlyphOrder())
    space = f"cid{len(names):05d}"
    width = font["head"].unitsPerEm // 4
    if "CFF " in font:
        _add_blank(font["CFF "].cff.topDictIndex[0], space, width)
    else:
        font["glyf"][space] = Glyph()
    font.setGlyphOrder([*names, space])
    font["hmtx"][space] = (width, 0)
    characters = CmapSubtable.newSubtable(_CHARACTERS_FORMAT)
    characters.platformID = 3  # Windows
    characters.platEncID = 10  # All of Unicode
    characters.language = 0
    characters.cmap = {**font.getBestCmap(), ord(" "): space}
    selectors = [table for table in font["cmap"].tables if table.format == _SELECTORS_FORMAT]
    font["cmap"].tables = [*selectors, characters]
    output = io.BytesIO()
    font.save(output)
    return output.getvalue()


def _add_blank(cff: Any, name: str, width: int) -> None:
    from fontTools.misc.psCharStrings import T2CharString

    outlines = cff.CharStrings
    private = outlines[".notdef"].private
    outlines.charStrings[name] = len(outlines.charStringsIndex)
    outlines.charStringsIndex.append(T2CharString(program=[width - private.nominalWidthX, "endchar"], private=private))
    cff.charset.append(name)
    if hasattr(cff, "FDSelect"):
        cff.FDSelect.append(cff.FDSelect[0])
