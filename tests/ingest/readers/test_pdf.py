"""PDFs that are awkward or broken, and the boxes of what is read."""

import io
import re
import unicodedata

import numpy as np
import pdfplumber
import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption

from exfactor.ingest import limits
from exfactor.ingest.readers import pdfium, read, read_again
from exfactor.ingest.readers.view import page_png, view
from tests.ingest.readers.making import HEIGHT, NOTICE_LINES, WIDTH, Pen, document, lines, refusal
from tests.ingest.readers.making_pdfs import changed, stream, written


def turned(degrees):
    """Drawn on its side, and displayed upright."""
    pen = Pen((HEIGHT, WIDTH) if degrees % 180 else (WIDTH, HEIGHT))
    pen.height = HEIGHT
    pen.canvas.translate(*{90: (HEIGHT, 0), 180: (WIDTH, HEIGHT), 270: (0, WIDTH)}[degrees])
    pen.canvas.rotate(degrees)
    return changed(pen.notice().pdf(), lambda page: page.set_rotation(degrees))


def doubled():
    pen = Pen().notice()
    pen.canvas.translate(0.3, 0)
    return pen.notice().pdf()


def marked(angle):
    pen = Pen().notice()
    pen.canvas.translate(120, 620)
    pen.canvas.rotate(angle)
    pen.canvas.setFillGray(0.85)
    pen.canvas.setFont("Helvetica", 70)
    pen.canvas.drawString(0, 0, "COPY 2")
    return pen.pdf()


def with_hidden_text():
    pen = Pen().notice()
    pen.text(70, -50, "Factor 0.1")
    pen.canvas.setFillGray(1)
    pen.text(70, 300, "Factor 0.2")
    return pen.pdf()


def in_a_form():
    pen = Pen()
    pen.canvas.beginForm("page")
    pen.notice().canvas.endForm()
    pen.canvas.scale(0.9, 0.9)
    pen.canvas.doForm("page")
    return pen.pdf()


PLAIN = Pen().notice().pdf()
AWKWARD = {
    "plain": lambda: PLAIN,
    **{f"turned {n}": lambda n=n: turned(n) for n in (90, 180, 270)},
    **{f"sideways {n}": lambda n=n: changed(PLAIN, lambda p: p.set_rotation(n)) for n in (90, 180)},
    "cropped": lambda: changed(PLAIN, lambda page: page.set_cropbox(30, 400, 560, 800)),
    "shifted": lambda: changed(PLAIN, lambda page: page.set_mediabox(-40, 100, 560, 900)),
    "doubled": doubled,
    "diagonal watermark": lambda: marked(35),
    "level watermark": lambda: marked(0),
    "hidden text": with_hidden_text,
    "in a form": in_a_form,
    "owner password": lambda: Pen(encrypt=StandardEncryption("", "owner")).notice().pdf(),
    "saved with headers": lambda: b"Content-Type: application/pdf\r\n\r\n" + PLAIN,
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_an_awkward_file_is_read_alike_by_both_readers(kind):
    data = AWKWARD[kind]()
    (part,) = read(data)
    again = read_again(part)
    assert lines(data) == NOTICE_LINES
    assert again.text == part.document.text
    boxes = [[piece.box for piece in found.pieces] for found in (part.document, again)]
    assert np.allclose(*boxes, atol=0.7)


@pytest.mark.parametrize("kind", AWKWARD)
def test_the_boxes_cover_the_ink_of_the_page_as_shown(kind):
    data = AWKWARD[kind]()
    ink = np.asarray(Image.open(io.BytesIO(page_png(data, None, 1, 2))).convert("L")) < 150
    assert ink.shape[::-1] == pytest.approx([2 * side for side in view(data).pages[0]], abs=1)
    left_over = ink.copy()
    for piece in document(data).pieces:
        left, top, right, bottom = (round(2 * side) for side in piece.box)
        assert ink[top:bottom, left:right].any()
        left_over[top - 1 : bottom + 1, left - 2 : right + 2] = False
    assert not left_over.any()


def letters(text):
    return sorted(re.sub("[^0-9A-Za-z]", "", text))


@pytest.mark.parametrize("producer", ["word", "web", "plain"])
def test_every_box_holds_its_own_letters(shared, producer):
    """Judged by the glyphs that pdfplumber finds in the box, with no layout of ours."""
    for path in sorted((shared / "pdf" / producer).glob("*atlas-copco-[ds]*.pdf")):
        found = document(path.read_bytes())
        with pdfplumber.open(path) as pdf:
            pages = [page.chars for page in pdf.pages]
        texts = [np.array([char["text"] for char in chars]) for chars in pages]
        middles = [
            np.array([((c["x0"] + c["x1"]) / 2, (c["top"] + c["bottom"]) / 2) for c in chars])
            for chars in pages
        ]
        for start, end, page, box in found.pieces:
            inside = ((middles[page - 1] >= box[:2]) & (middles[page - 1] <= box[2:])).all(axis=1)
            there = unicodedata.normalize("NFKC", "".join(texts[page - 1][inside]))
            assert letters(there) == letters(found.text[start:end]), path.name


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (PLAIN[: len(PLAIN) // 2], "cut short"),
        (PLAIN + b"9 0 obj\n<< /Length 400", "cut short"),
        (b"%PDF-1.4\nnothing\n%%EOF", "damaged"),
        (Pen(encrypt=StandardEncryption("secret")).notice().pdf(), "locked with a password"),
        (changed(PLAIN, lambda page: page.set_cropbox(0, 0, 50, 50)), "no text"),
    ],
    ids=["empty", "half", "half an update", "damaged", "locked", "blank"],
)
def test_a_broken_file_is_refused_with_its_cause(data, cause):
    assert cause in refusal(data)


def test_too_many_pages():
    with pdfium.opened(PLAIN) as pdf:
        for _ in range(limits.MAX_PAGES):
            pdf.new_page(WIDTH, HEIGHT).close()
        pdf.save(file := io.BytesIO())
    assert "501 pages, more than the limit of 500" in refusal(file.getvalue())


def test_pdfplumber_opens_what_pdfium_cannot(monkeypatch):
    def refuse(data):
        raise pypdfium2.PdfiumError("Data format error")

    monkeypatch.setattr(pypdfium2, "PdfDocument", refuse)
    assert lines(PLAIN) == NOTICE_LINES


def with_font(name, numbers, mapping):
    """A line of prose, and then glyphs by number in a font with this map to characters."""
    shown = "".join(f"{number:04x}" for number in numbers)
    pairs = [f"<{n:04x}> <{text.encode('utf-16-be').hex()}>" for n, text in mapping.items()]
    content, characters = (
        f"BT /A 10 Tf 70 700 Td (The factor that applies to all series is) Tj "
        f"/B 10 Tf 0 -30 Td <{shown}> Tj ET",
        "begincmap 1 begincodespacerange <0000> <ffff> endcodespacerange "
        f"{len(pairs)} beginbfchar {' '.join(pairs)} endbfchar endcmap",
    )
    font = (
        f"<</Type/Font/Subtype/Type0/BaseFont/{name}/Encoding/Identity-H/DescendantFonts"
        f"[<</Type/Font/Subtype/CIDFontType2/BaseFont/{name}/DW 600/CIDSystemInfo"
        "<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/FontDescriptor"
        f"<</FontName/{name}/Flags 32/Ascent 780/Descent -220/FontBBox[0 -220 600 780]>>>>]"
        + ("/ToUnicode 6 0 R>>" if mapping else ">>")
    )
    fonts = "/Font<</A<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>/B 5 0 R>>"
    return written(content, fonts, [font, stream(characters)])


EQUATION = [1827, 3404, 1848, 1849, 1827, 1842, 3398, 1830]


@pytest.mark.parametrize(
    "mapping",
    [
        dict(zip(EQUATION, "𝐴=𝑉𝑊𝐴𝑃−𝐷", strict=True)),
        dict(zip(EQUATION, ["𝐴𝐴", "=", "𝑉𝑉", "𝑉𝑉", "𝐴𝐴", "𝑉𝑉", "−", "𝐷𝐷"], strict=True)),
        {number: chr(number) for number in EQUATION},
        {},
    ],
    ids=["sound", "doubled and wrong", "mapped to numbers", "not mapped"],
)
def test_an_equation_in_cambria_math(mapping):
    (part,) = read(with_font("CambriaMath", EQUATION, mapping))
    assert part.document.text.split()[-1] == read_again(part).text.split()[-1] == "A=VWAP-D"


def test_glyphs_with_no_map_never_become_digits():
    (part,) = read(with_font("Unknown", [49, 50, 51], {}))
    assert part.document.text.split()[-1] == read_again(part).text.split()[-1] == "\ufffd" * 3
