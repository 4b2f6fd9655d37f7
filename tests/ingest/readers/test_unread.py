"""What is visible is read or named in `Document.unread`, and what is hidden is left out."""

import base64
import io

import pytest
from PIL import Image, ImageDraw
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfdoc

from exfactor.ingest.readers import pdfium, read
from exfactor.ingest.readers.scans import tesseract
from tests.ingest.readers.mail.making import mail
from tests.ingest.readers.making import HEIGHT, NOTICE_LINES, PROSE, Pen, document, lines
from tests.support import program

LADDER = [("Old price", "New price"), ("156.00", "151.77"), ("178.00", "173.17")]
FACTOR_BOX = (248, HEIGHT - 235, 60, 12)


def photo(pen):
    with pdfium.opened(pen.pdf()) as pdf:
        return pdfium.render(pdf, 1, 3, grey=True)


def png(image):
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.fixture(scope="module")
def ladder():
    program("tesseract")
    pen = Pen((170, 60))
    pen.table((5, 90), 15, LADDER)
    return photo(pen)


@pytest.fixture(scope="module")
def logo():
    pen = Pen((170, 50))
    pen.canvas.circle(22, 25, 16, fill=1)
    pen.text(45, 24, "Northern", size=24, font="Helvetica-Bold")
    pen.text(45, 40, "Since 1863, +46 8 555 01 00", size=9)
    return photo(pen)


def test_clipped_text_is_left_out():
    pen = Pen().notice()
    path = pen.canvas.beginPath()
    path.rect(60, HEIGHT - 310, 62, 20)
    pen.canvas.clipPath(path, stroke=0)
    pen.text(70, 304, "Size is 103   or 104")
    pen.text(70, 400, "Factor 0.5")
    assert lines(pen.pdf()) == [*NOTICE_LINES, "Size is 103"]


def painted_over(alpha=1):
    pen = Pen().notice()
    pen.canvas.setFillGray(1, alpha)
    pen.canvas.rect(*FACTOR_BOX, stroke=0, fill=1)
    pen.canvas.setFillGray(0, 1)
    return pen


def test_a_figure_that_is_painted_over_is_not_read():
    found = document(painted_over().pdf())
    assert "0.97" not in found.text
    assert found.unread == ['what is pasted over "0.9728630" on page 1']


def test_a_figure_that_is_typed_over_another_is_read():
    pen = painted_over()
    pen.text(250, 232, "0.9611111")
    found = document(pen.pdf())
    assert found.text.endswith("Factor\t0.9611111\n") and not found.unread


def test_a_transparent_highlight_hides_nothing():
    found = document(painted_over(alpha=0.3).pdf())
    assert found.text.endswith("Factor\t0.9728630\n") and not found.unread


def test_a_picture_of_a_stamp_over_the_text():
    stamp = Image.new("RGBA", (200, 60))
    ImageDraw.Draw(stamp).text((5, 5), "VOID", "red", font_size=50, stroke_width=2)
    pen = Pen().notice()
    pen.canvas.drawImage(ImageReader(stamp), 300, HEIGHT - 180, 200, 60, mask="auto")
    assert "a picture that lies over the text on page 1" in document(pen.pdf()).unread


@pytest.mark.parametrize("angle", [0, 35])
@pytest.mark.parametrize(("stamp", "matters"), [("CANCELLED", True), ("COPY", False)])
def test_stamps(stamp, matters, angle):
    pen = Pen().notice()
    pen.canvas.translate(70, 630)
    pen.canvas.rotate(angle)
    pen.canvas.setFont("Helvetica", 70)
    pen.canvas.drawString(0, 0, stamp)
    assert [stamp in what for what in document(pen.pdf()).unread] == [True] * matters


@pytest.mark.parametrize(
    ("kind", "comment", "unread"),
    [
        ("StrikeOut", "", "a strike-out"),
        ("FreeText", "Now 19 May", 'the comment "Now 19 May"'),
        ("Text", "Withdrawn", 'the comment "Withdrawn"'),
        ("Text", "Ask about the ratio", 'the comment "Ask about the ratio"'),
        ("Text", "Seen by me", None),
        ("Highlight", "", None),
    ],
)
def test_annotations(kind, comment, unread):
    pen = Pen().notice()
    entries = {"Subtype": pdfdoc.PDFName(kind), "Contents": pdfdoc.PDFString(comment)}
    entries["Rect"] = pdfdoc.PDFArray([250, 600, 300, 612])
    pen.canvas._addAnnotation(pdfdoc.PDFDictionary(entries))
    assert document(pen.pdf()).unread == ([f"{unread} on page 1"] if unread else [])


def test_a_form_field_is_read_in_its_line():
    pen = Pen().notice()
    end = pen.text(70, 300, "The size is")
    pen.canvas.acroForm.textfield("103", x=end + 2, y=HEIGHT - 303, width=40, height=12)
    assert lines(pen.pdf())[-1] == "The size is 103"


@pytest.mark.parametrize(
    ("printed", "missing"),
    [
        (["Page 1 of 2", "Page 2 of 2", "Page 1 of 1"], False),
        (["", "Page 2 of 3", ""], False),
        (["Page 1 of 2"], True),
        (["1 (2)"], True),
        (["Page 2 of 2"], True),
        (["Page 1 of 2", "Page 1 of 1"], True),
        (["Page 1", "Page 3"], True),
    ],
)
def test_missing_pages(printed, missing):
    pen = Pen()
    for number in printed:
        pen.notice().text(280, 810, number)
        pen.turn_page()
    assert ["missing page" in what for what in document(pen.pdf()).unread] == [True] * missing


def test_cells_that_only_a_ruling_line_parts():
    pen = Pen().notice()
    for y, (old, new) in zip((300, 313), LADDER[1:], strict=True):
        end = pen.text(70, y, old)
        pen.text(end + 0.8, y, new)
    pen.canvas.line(end + 0.4, HEIGHT - 290, end + 0.4, HEIGHT - 316)
    assert lines(pen.pdf())[-2:] == ["156.00\t151.77", "178.00\t173.17"]


def test_a_small_table_in_a_pdf_is_read_and_a_logo_is_not(ladder, logo):
    pen = Pen().notice()
    pen.canvas.drawImage(ImageReader(logo), 70, HEIGHT - 500, 170, 50)
    found = document(pen.pdf())
    assert not (found.unread or found.scanned or "Northern" in found.text)
    pen = Pen().notice()
    pen.canvas.drawImage(ImageReader(ladder), 70, HEIGHT - 320, 136, 48)
    assert lines(pen.pdf())[-1] == "178.00\t173.17"


def page(body):
    return f"<html><body><p>{' '.join(PROSE)}</p>{body}<p>The factor is 0.97.</p>".encode()


def inline(image):
    return f'<img src="data:image/png;base64,{base64.b64encode(png(image)).decode()}">'


def test_pictures_that_come_with_a_page_or_a_mail(ladder, logo, monkeypatch):
    message = mail()
    message.set_content(page("<img src='cid:a'><img src='cid:b'>").decode(), subtype="html")
    for name, image in (("<a>", ladder), ("<b>", logo)):
        message.add_related(png(image), "image", "png", cid=name)
    body, *pictures = read(bytes(message))
    assert "156.00\t151.77\n178.00\t173.17" in body.document.text
    assert body.document.scanned and not body.document.unread
    assert [picture.skipped for picture in pictures] == [True, True]
    monkeypatch.setattr(tesseract, "languages", frozenset)
    assert document(page(inline(ladder))).unread == ["a picture"]
    assert not document(page("") + inline(logo).encode()).unread


@pytest.mark.parametrize(
    ("body", "unread"),
    [
        ("<img src=a.png>", ['the picture "a.png"']),
        ("<img src=logo.png><img src=a.gif width=1 height=1><a href=/><img src=a.png></a>", []),
        ("<iframe src='a.pdf'></iframe>", ['the frame "a.pdf"']),
        ("<p>New strikes</p><iframe src='t.html'></iframe>", ['the frame "t.html"']),
        ("<iframe src='n_files/t.html' height=200></iframe>", ['the frame "n_files/t.html"']),
        ("<iframe src='//a.example/series'></iframe>", ['the frame "//a.example/series"']),
        ("<iframe src='//a.example/film'></iframe><iframe src=t.html height=0></iframe>", []),
        ("<iframe src='n_files/a.html' title='Cookie consent'></iframe>", []),
        ("<svg><text>151.77</text></svg>", ['the drawing "151.77"']),
    ],
)
def test_what_a_page_only_links_to(body, unread):
    assert document(page(body)).unread == unread


@pytest.mark.parametrize(
    ("script", "named"),
    [
        ("document.getElementById('day').textContent = '19 May 2031'", True),
        ("var day = '19 May 2031'; $('#day').text(day)", True),
        ("document.getElementById('day').textContent = '12 May 2031'", False),
        ("document.getElementById('built').textContent = '19 May 2031'", False),
        ("track({day: '19 May 2031'})", False),
    ],
)
def test_a_script_that_writes_a_term(script, named):
    body = "<p>Ex-date: <b id=day>12 May 2031</b><p>Site updated <b id=built></b>"
    unread = document(page(f"{body}<script>{script}</script>")).unread
    assert unread == ['the text "19 May 2031", which a script may write'] * named


def test_a_table_as_a_background(ladder, logo):
    for image, count in ((ladder, 1), (logo, 0)):
        address = f"data:image/png;base64,{base64.b64encode(png(image)).decode()}"
        box = f"<div style='height: 90px; background: url({address})'></div>"
        assert len(document(page(box)).unread) == count


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ("<style>h1, .old {display: none}</style><b class='a old'>0.96</b>", False),
        ("<style>.a {display: none} .a.on {display: block}</style><b class='a on'>0.96</b>", True),
        ("<style>@media print { .a {display: none} }</style><b class=a>0.96</b>", True),
        ("<aside>Correction: it is 0.96</aside>", True),
        ("<aside><a href=/>Correction: it is 0.96</a></aside>", False),
        ("<input value=0.96>", True),
    ],
)  # fmt: skip
def test_what_a_page_shows(body, shown):
    assert ("0.96" in document(page(body)).text) is shown
