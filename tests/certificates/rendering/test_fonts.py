"""Every character prints as itself, or is named before issue."""

import io
import re

import numpy as np
import pymupdf
import pytest
import uharfbuzz
from fontTools.fontBuilder import FontBuilder
from fontTools.misc.psCharStrings import T2CharString
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection
from fontTools.ttLib.tables.TupleVariation import TupleVariation

from certificates.rendering import pdf
from common.files import storage
from common.typography import fonts
from equipment import services as equipment
from tests import judges
from tests.cast import rendered
from tests.tools import pages, refused

pytestmark = pytest.mark.no_database

RARE = "𪚥"  # No bundled font has it.
PRIVATE = "\ue000"  # The mathematical font has a glyph of its own here.
SHAPED = "葛\U000e0105"


def square(pen, side):
    pen.moveTo((0, 0))
    for corner in ((0, side), (side, side), (side, 0)):
        pen.lineTo(corner)
    pen.closePath()
    return pen


def squares(characters=RARE, outlines="glyf", side=800):
    """A font that draws each character as a black square. A variable one is half as wide at its default weight."""
    builder = FontBuilder(1000, isTTF=outlines in ("glyf", "gvar"))
    builder.setupGlyphOrder([".notdef", "blank", "square"])
    selected = [(ord(characters[0]), ord(characters[1]), "square")] if characters == SHAPED else None
    glyphs = {ord(characters[0]): "square" if side else "blank", ord("口"): "square"}
    builder.setupCharacterMap(glyphs, uvs=selected)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    if outlines in ("gvar", "CFF2"):
        builder.setupFvar([("wght", 100, 100, 400, "Weight")], [])
    half = side // 2
    if builder.isTTF:
        drawn = square(TTGlyphPen(None), half if outlines == "gvar" else side or 800).glyph()
        builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "blank": TTGlyphPen(None).glyph(), "square": drawn})
    elif outlines == "CFF":
        blank = T2CharStringPen(1000, None).getCharString()
        drawn = square(T2CharStringPen(1000, None), side).getCharString()
        builder.setupCFF("Squares", {}, {".notdef": blank, "blank": blank, "square": drawn}, {})
    else:
        sides = [half, half, -half, half, half, -half, 3, "blend", "vlineto"]
        programs = {".notdef": [], "blank": [], "square": [0, "hmoveto", *sides]}
        strings = {name: T2CharString(program=program) for name, program in programs.items()}
        builder.setupCFF2(strings, regions=[{"wght": (0, 1, 1)}])
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "blank", "square"], (1000, 0)))
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    if outlines == "gvar":
        growth = [(0, 0), (0, half), (half, half), (half, 0), *[(0, 0)] * 4]
        builder.setupGvar({"square": [TupleVariation({"wght": (0, 1, 1)}, growth)]})
    builder.setupOS2()
    builder.setupPost()
    return builder.font


def collection(*faces):
    together = TTCollection()
    together.fonts = list(faces)
    return together


def saved(font):
    output = io.BytesIO()
    font.save(output)
    return output.getvalue()


def install(name, content):
    storage.write(storage.folder("fonts") / name, content)


@pytest.fixture
def typeset(monkeypatch):
    def render(body):
        source = f'<html lang="zh-Hans"><title>t</title><body>{body}'
        monkeypatch.setattr(pdf, "markup", lambda template, context: source)
        return pdf.render("any", {})

    return render


def families(content):
    with pymupdf.open(stream=content) as document:
        return {font[3].partition("+")[2] for page in document for font in page.get_fonts()}


def ink_of_the_body(content):
    """Without the margins."""
    return judges.drawn_by_mupdf(content)[0][120:-150] < 128


@pytest.mark.slow
def test_symbols_and_rare_names_print_on_a_certificate_and_in_its_margins(lab):
    lab.change_lab(name="𠮷田𡃁Łódź⌀实验室")
    lab.customer.name = "𠮷野家한"
    equipment.save_customer(lab.manager, lab.customer)
    content = rendered(lab.issue(lab.draft(heading={"remarks": "⌀10 ⩽5 ⩾3 ☑\ufe0f ✔ ⌖"})))
    each = pages(content)
    assert all("𠮷田𡃁Łódź⌀实验室" in page for page in each)
    assert "𠮷野家한" in each[0]
    assert "⌀10⩽5⩾3☑✔⌖" in "".join(each)
    assert judges.pages_that_differ(content) == {}


@pytest.mark.parametrize("element", ["p", "h2", "i"])
@pytest.mark.slow
def test_each_face_prints_what_another_has_and_the_machine_lends_no_font(typeset, element):
    # The sans lacks 䶶, the italic all but the letters, and Pango looks for an emoji font for ⌚.
    content = typeset(f"<{element}>䶶 a ⌚ ł ⩽\u3000𠮷\u2009⌀</{element}>")
    assert "䶶a⌚ł⩽𠮷⌀" in pages(content)[0]
    assert [name for name in families(content) if not name.startswith("Lab")] == []


@pytest.mark.parametrize("element", ["p", "h2", "i"])
@pytest.mark.slow
def test_a_bar_sits_over_its_letter(typeset, element):
    plain, barred = (
        ink_of_the_body(typeset(f'<{element} style="font-size: 60pt; color: black">{text}</{element}>'))
        for text in ("X", "X\u0304")
    )
    rows = np.flatnonzero(barred.any(axis=1))
    gap = np.flatnonzero(np.diff(rows) > 1)
    assert len(gap) == 1
    bar = np.flatnonzero(barred[: rows[gap[0]] + 1].any(axis=0))
    letter = np.flatnonzero(plain.any(axis=0))
    assert letter[0] < bar[0] < bar[-1] < letter[-1] + 5


def test_what_has_no_shape_is_left_out_and_accents_join_their_letters():
    assert fonts.as_printed("1\u202e23\ufeff☑\ufe0f e\u0301") == "123☑ é"
    # A compatibility ideograph keeps its shape, and no mark joins the end of a tag.
    assert fonts.as_printed("\ufa30<td>\u0338") == "\ufa30<td>\u0338"


@pytest.mark.parametrize(
    ("text", "codes"),
    [(RARE, "U+2A6A5"), (PRIVATE, "U+E000"), (SHAPED, "U+845B U+E0105"), ("\u0f40", "U+0F40"), ("\x00", "U+0000")],
)
def test_what_no_font_prints_is_named(text, codes):
    assert f"{text} ({codes})" in fonts.why_unprintable(f"王{text}明").en


@pytest.mark.slow
def test_a_character_that_only_layout_brings_is_never_a_blank_box(typeset):
    with refused(r"U\+2A6A5"):
        typeset(r'<style>p::before { content: "\2A6A5" }</style><p>a')


@pytest.mark.slow
def test_each_kind_of_font_that_a_lab_adds_prints_and_passes_the_judges(typeset):
    kinds = {
        "a.ttf": (RARE, squares()),
        "a.OTF": (RARE, squares(outlines="CFF")),
        "variable.ttf": (RARE, squares(outlines="gvar")),
        "variable.otf": (RARE, squares(outlines="CFF2")),
        "second-face.ttc": (RARE, collection(squares("\u0f40"), squares())),
        "folder/cff.ttc": (RARE, collection(squares(outlines="CFF"), squares("\u0f40", "CFF"))),
        "private-use.ttf": (PRIVATE, squares(PRIVATE)),
        "selector.ttf": (SHAPED, squares(SHAPED)),
        "before-the-bundled.ttf": ("𠮷", squares("𠮷")),
    }
    files = {}
    for name, (text, font) in kinds.items():
        install(name, saved(font))
        files[name] = typeset(f'<p style="font-size: 50pt">{text} </p>')
        (storage.folder("fonts") / name).unlink()
    # 0.8 em of 50 pt is 80 pixels.
    areas = {name: ink_of_the_body(content).sum() for name, content in files.items()}
    assert areas == pytest.approx(dict.fromkeys(kinds, 80 * 80), rel=0.04)
    assert [name for name, content in files.items() if judges.pages_that_differ(content)] == []
    assert judges.not_pdfa(files) == {}


@pytest.mark.slow
def test_a_chinese_collection_and_a_few_characters_cut_from_it_pass_the_judges(typeset):
    install("whole.ttc", fonts.RARE_HAN.read_bytes())
    files = {"whole": typeset("<p>王𠮷 明")}
    (storage.folder("fonts") / "whole.ttc").unlink()
    plan = uharfbuzz.SubsetInput()
    plan.unicode_set.add(ord("𠮷"))  # And no space.
    install("part.otf", uharfbuzz.subset(fonts.face(fonts.RARE_HAN), plan).blob.data)
    assert [font.path.name for font in fonts.allot("𠮷")[0]] == ["part.otf"]
    files["part"] = typeset("<p>王𠮷 明")
    assert all("王𠮷明" in pages(content)[0] and not judges.pages_that_differ(content) for content in files.values())
    assert judges.not_pdfa(files) == {}


def test_a_font_that_is_replaced_is_read_again():
    install("rare.ttf", saved(squares(side=0)))  # It lists the character, and draws nothing.
    assert RARE in fonts.why_unprintable(RARE).en
    install("rare.ttf", saved(collection(squares())))
    assert fonts.why_unprintable(RARE) is None


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("empty.ttf", b"", "damaged"),
        ("page.ttc", b"<html>Not found</html>", "damaged"),
        ("half.ttf", saved(squares())[:300], "damaged"),
        ("web.woff2", b"wOF2", r"must be a \.ttf"),
    ],
    ids=["empty", "not a font", "cut short", "another format"],
)
@pytest.mark.slow
def test_an_unusable_font_is_named_when_it_is_missed_and_stops_nothing_else(typeset, name, content, words):
    install(name, content)
    install("OFL.txt", b"A licence")
    (fault,) = fonts.faults()
    assert re.search(f"{name} .*{words}", fault.en)
    assert name in fonts.why_unprintable(RARE).zh
    assert "𠮷" in pages(typeset("𠮷"))[0]
