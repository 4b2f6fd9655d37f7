"""What a PDF's page shows, where its text says otherwise."""

import ctypes
import zlib

import pytest
from PIL import Image, ImageDraw
from pypdfium2 import raw
from reportlab.lib.utils import ImageReader

from exfactor.ingest.readers import hidden_text, pdf_stamps, pdfium
from exfactor.ingest.readers.scans import tesseract
from tests.ingest.readers.making import (
    HEIGHT,
    NOTICE_LINES,
    PROSE,
    TERMS,
    WIDTH,
    Pen,
    document,
    lines,
)
from tests.ingest.readers.making_pdfs import changed, stream, written
from tests.ingest.readers.test_scans import SIZE, picture
from tests.support import program

HELVETICA = "/Type/Font/Subtype/Type1/BaseFont/Helvetica"


@pytest.fixture
def ocr_calls(monkeypatch):
    program("tesseract")
    calls, recognise = [], tesseract.recognise
    monkeypatch.setattr(pdf_stamps, "_said", {})
    monkeypatch.setattr(tesseract, "recognise", lambda *given: calls.append(1) or recognise(*given))
    return calls


@pytest.mark.parametrize(
    ("top", "unread"), [(292, ['what is pasted over "Futures NORF"']), (310, [])]
)
def test_words_that_are_blanked(top, unread):
    pen = Pen().notice()
    pen.text(70, 300, "Futures NORF")
    pen.canvas.addLiteral(f"1 g 60 {HEIGHT - top - 12} 200 12 re f")
    assert document(pen.pdf()).unread == [f"{what} on page 1" for what in unread]


@pytest.mark.parametrize(
    ("ground", "ink", "hidden"),
    [
        (0, 0, True),
        (0.8, 0.8, True),
        (0.96, 1, True),
        (1, 0.96, True),
        (0, 1, False),
        (0.8, 0, False),
    ],
)
def test_text_in_the_colour_of_its_background(ground, ink, hidden):
    pen = Pen().notice()
    pen.canvas.addLiteral(f"{ground} g 60 {HEIGHT - 304} 200 14 re f {ink} g")
    pen.text(70, 300, "Size 103")
    found = document(pen.pdf())
    assert ("103" not in found.text) is hidden
    assert found.unread == ['the hidden text "Size 103" on page 1'] * hidden


def test_transparent_text_is_left_out():
    pen = Pen().notice()
    pen.canvas.setFillAlpha(0)
    pen.text(70, 300, "Size 103")
    assert lines(pen.pdf()) == NOTICE_LINES


@pytest.mark.parametrize("state", ["ON", "OFF"])
def test_text_in_a_layer(state):
    data = written(
        "BT /A 10 Tf 70 700 Td (Options NOR) Tj /OC /L BDC 0 -20 Td (Size 103) Tj EMC ET",
        f"/Font<</A<<{HELVETICA}>>>>/Properties<</L 5 0 R>>",
        ["<</Type/OCG/Name(Old)>>"],
        f"/OCProperties<</OCGs[5 0 R]/D<</{state}[5 0 R]>>>>",
    )
    found = document(data)
    assert ("103" in found.text) is (state == "ON")
    assert found.unread == ['the hidden text "Size 103" on page 1'] * (state == "OFF")


def test_layers_are_found_among_packed_objects():
    for key, expected in ((b"/OCProperties", True), (b"/Pages", False)):
        packed = zlib.compress(b"<</Type/Catalog%b 2 0 R>>" % key * 9)
        assert hidden_text.has_layers(b"<</Type/ObjStm>>stream\n%b\nendstream" % packed) is expected


@pytest.mark.parametrize(
    ("outside", "named"),
    [
        (["Size 103.25"], True),
        (["Options NOR", "Futures NORF"], True),
        (["Printed in Sweden"], False),
        (["notice.indd 1 12.05.2031 10:32"], False),
    ],
)
def test_text_outside_the_crop_box(outside, named):
    pen = Pen().notice()
    pen.lines(70, 600, outside)
    data = changed(pen.pdf(), lambda page: page.set_cropbox(0, 400, WIDTH, HEIGHT))
    assert lines(data) == NOTICE_LINES
    assert document(data).unread == [f'the cut-off text "{" ".join(outside)}" on page 1'] * named


def stamp(text, colour="red", angle=0, framed=False):
    """A picture of one colour, whose mask alone has the letters."""
    mask = Image.new("L", (420, 100))
    draw = ImageDraw.Draw(mask)
    draw.text((210, 50), text, 255, font_size=min(60, 700 // len(text)), anchor="mm")
    draw.rectangle((2, 2, 417, 97), outline=255 * framed, width=5)
    mask = mask.rotate(angle, Image.Resampling.BICUBIC, expand=True)
    image = Image.new("RGB", mask.size, colour)
    image.putalpha(mask)
    return image


def under_notice(image, x, y, width):
    pen, height = Pen(), width * image.height / image.width
    pen.canvas.drawImage(ImageReader(image), x, HEIGHT - y - height, width, height, mask="auto")
    return pen.notice().pdf()


@pytest.mark.parametrize(
    ("style", "place"),
    [
        ({"framed": True}, (430, 20, 110)),
        ({"framed": True, "angle": 15}, (430, 770, 110)),
        ({"framed": True, "angle": -25}, (300, 400, 150)),
        ({"colour": "#ddd", "angle": 40}, (60, 60, 400)),
    ],
    ids=["top margin", "bottom margin", "tilted in the body", "watermark"],
)
def test_a_picture_of_a_stamp(ocr_calls, style, place):
    assert not document(under_notice(stamp("COPY", **style), *place)).unread
    for word in ("VOID", "CANCELLED", "DRAFT"):
        (what,) = document(under_notice(stamp(word, **style), *place)).unread
        assert word in what


@pytest.mark.parametrize(
    ("text", "named"),
    [("Northern Exchange", False), ("www.example.com", False), ("Moved to 19 May", True)],
)
def test_a_letterhead_is_read_once(ocr_calls, text, named):
    paper = Image.new("RGBA", (420, 100), "white")
    logo = Image.alpha_composite(paper, stamp(text, "navy")).convert("RGB")
    for y in (20, 30, 790):
        assert bool(document(under_notice(logo, 60, y, 160)).unread) is named
    assert len(ocr_calls) == 1


def test_a_logo_without_letters_needs_no_ocr(ocr_calls):
    logo = Image.new("RGB", (100, 100), "white")
    ImageDraw.Draw(logo).ellipse((5, 5, 95, 95), "navy")
    assert not (document(under_notice(logo, 60, 20, 40)).unread or ocr_calls)


def outlined(pen, word):
    """Draw a word as paths, with the outlines that PDFium has for Helvetica."""
    x, y, width = (ctypes.c_float() for _ in range(3))
    with pdfium.opened(Pen().notice().pdf()) as pdf:
        font = raw.FPDFText_LoadStandardFont(pdf.raw, b"Helvetica-Bold")
        for code in map(ord, word):
            path, operators, controls = raw.FPDFFont_GetGlyphPath(font, code, 1), [], 0
            for index in range(raw.FPDFGlyphPath_CountGlyphSegments(path)):
                segment = raw.FPDFGlyphPath_GetGlyphPathSegment(path, index)
                raw.FPDFPathSegment_GetPoint(segment, x, y)
                operator = "lcm"[raw.FPDFPathSegment_GetType(segment)]
                controls = (controls + (operator == "c")) % 3
                operators.append(f"{x.value:.3f} {y.value:.3f} {'' if controls else operator}")
            raw.FPDFFont_GetGlyphWidth(font, code, 1, width)
            pen.canvas.addLiteral(f"{' '.join(operators)} f 1 0 0 1 {width.value} 0 cm")
        raw.FPDFFont_Close(font)


@pytest.mark.parametrize("place", ["60 50 -50 60 150 300", "16 0 0 16 430 790"])
@pytest.mark.parametrize(("word", "named"), [("DRAFT", True), ("VOID", True), ("NORTH", False)])
def test_a_stamp_that_is_drawn_as_outlines(ocr_calls, word, named, place):
    pen = Pen()
    pen.canvas.addLiteral(f"q .8 g {place} cm")
    outlined(pen, word)
    pen.canvas.addLiteral("Q")
    assert [word in what for what in document(pen.notice().pdf()).unread] == [True] * named


@pytest.mark.parametrize(("word", "named"), [("VOID", True), ("NORTH", False)])
def test_white_outlines_on_a_band(ocr_calls, word, named):
    pen = Pen()
    pen.canvas.addLiteral("q .7 0 0 rg 400 780 150 30 re f 1 g 16 0 0 16 430 790 cm")
    outlined(pen, word)
    pen.canvas.addLiteral("Q")
    assert [word in what for what in document(pen.notice().pdf()).unread] == [True] * named


@pytest.mark.parametrize(
    ("top", "typed", "named"),
    [(300, "We use cookies", True), (330, "Our 12 partners", True), (301, "Size 104", False)],
)
def test_a_patch_with_text_of_its_own(top, typed, named):
    pen = Pen().notice()
    pen.text(70, 300, "Size 103")
    pen.canvas.addLiteral(f".9 g 60 {HEIGHT - 340} 300 50 re f 0 g")
    pen.text(150, top, typed)
    assert document(pen.pdf()).unread == ['what is pasted over "Size 103" on page 1'] * named


@pytest.mark.parametrize(
    ("top", "bottom", "named"),
    [(285, 315, True), (285, 318, True), (285, 305, True), (285, 325, False), (400, 420, False)],
    ids=["top of a row", "most of a row", "a row left out", "all shown", "nothing shown"],
)
def test_a_box_that_cuts_off_figures(top, bottom, named):
    pen = Pen().notice()
    pen.canvas.addLiteral(f"60 {HEIGHT - bottom} 300 {bottom - top} re W n")
    pen.table((70, 150), 300, [("156.00", "151.77"), ("178.00", "173.17")], step=20)
    assert document(pen.pdf()).unread == ['the cut-off text "178.00 173.17" on page 1'] * named


@pytest.mark.parametrize(
    ("value", "drawn", "shown"),
    [
        ("0.2", "(0.25) Tj", "0.25"),
        ("100", "[(1) 5 (0)] TJ", "10"),
        ("", "<3130> Tj", "10"),
        ("12 May", "(12 June) Tj", "12 June"),
        ("0.2", "(0,2000) Tj", None),
        ("Malm\\366 (1)", "(Malm\\366 \\(1\\)) Tj", None),
        ("0.2", "<001300110015> Tj", None),
    ],
)
def test_a_form_field_is_held_against_what_it_shows(value, drawn, shown):
    field = f"<</Subtype/Widget/FT/Tx/T(a)/V({value})/Rect[150 695 220 710]/AP<</N 5 0 R>>>>"
    data = written(
        "BT /A 10 Tf 70 700 Td (The factor is) Tj ET",
        f"/Font<</A<<{HELVETICA}>>>>",
        [stream(f"BT /A 10 Tf {drawn} ET")],
        page=f"/Annots[{field}]",
    )
    assert document(data).unread == [f'the form field that shows "{shown}" on page 1'] * bool(shown)


@pytest.mark.parametrize(("strike", "differs"), [("158.04", True), ("154.04", False)])
def test_a_series_code_is_held_against_its_scan(ocr_calls, strike, differs):
    def with_series(pen, strike):
        rows = [(f"NORV1{month}160", f"NORV1{month}{strike}X") for month in "FIO"]
        pen.notice().table((70, 250), 250, rows)
        return pen

    pen = Pen(SIZE)
    pen.canvas.drawImage(ImageReader(picture(with_series(Pen(SIZE), strike))), 0, 0, *SIZE)
    pen.canvas.addLiteral("3 Tr")
    unread = document(with_series(pen, "154.04").pdf()).unread
    assert [strike in what for what in unread] == [True] * differs


def searchable(date):
    """A scan that shows this date, under a text layer that has the notice's own."""
    shown = Pen(SIZE)
    shown.text(70, 110, NOTICE_LINES[0], size=14)
    shown.lines(70, 140, PROSE)
    shown.table((70, 250), 200, [("Ex-date", date), *TERMS[1:]])
    pen = Pen(SIZE)
    pen.canvas.drawImage(ImageReader(picture(shown)), 0, 0, *SIZE)
    pen.canvas.addLiteral("3 Tr")
    return pen.notice().pdf()


@pytest.mark.parametrize(
    ("date", "differs"),
    [
        ("12 May 2031", None),
        ("17 May 2031", "17"),
        ("  2 May 2031", "2"),
        ("12 Mar 2031", "Mar"),
        ("12 May 2031  VOID", "VOID"),
        ("", "12 May 2031"),
    ],
)
def test_a_text_layer_is_held_against_its_scan(ocr_calls, date, differs):
    unread = [f'the scan where its text layer differs, at "{differs}" on page 1'] if differs else []
    assert document(searchable(date)).unread == unread


def retyped(mapped):
    """A date that shows 19 May. Its 9 is in a font of its own, which maps it to `mapped`."""
    characters = (
        "begincmap 1 begincodespacerange <00> <ff> endcodespacerange "
        f"1 beginbfchar <39> <00{ord(mapped):x}> endbfchar endcmap"
    )
    return written(
        "BT /A 10 Tf 70 700 Td (The ex-date is 1) Tj /B 10 Tf (9) Tj /A 10 Tf ( May 2031) Tj ET",
        f"/Font<</A<<{HELVETICA}>>/B<<{HELVETICA}/ToUnicode 5 0 R>>>>",
        [stream(characters)],
    )


def test_a_digit_in_another_font_is_held_against_the_page(ocr_calls, monkeypatch):
    assert document(retyped("2")).unread == ['the retyped number "12" on page 1']
    assert not document(retyped("9")).unread
    monkeypatch.setattr(tesseract, "languages", frozenset)
    assert document(retyped("9")).unread == ['the retyped number "19" on page 1']
