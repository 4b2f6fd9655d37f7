"""What a web page's styles, frames and dialogs show."""

import base64
import io
import subprocess
import sys
import zipfile
from email.message import EmailMessage

import pytest
from PIL import Image, ImageDraw

from exfactor.ingest import limits
from exfactor.ingest.readers import read
from exfactor.ingest.readers.scans import tesseract
from tests.ingest.readers.making import document, docx, lines, paragraph
from tests.support import program

BANNER = "<div class=on><p id=b class=note>Called off</p></div>"


def page(sheet, body=""):
    return f"<html><head><style>{sheet}</style></head><body><p>Notice</p>{body}".encode()


@pytest.mark.parametrize(
    ("sheet", "shown"),
    [
        (".on .note {display: block} .note {display: none}", True),
        (".note {display: none} div > p[id] {display: flex}", True),
        (".note {display: none} .note {display: block}", True),
        (".note {display: block} .note {display: none}", False),
        (".note {display: none} .off .note {display: block}", False),
        (".note {display: none} .on:hover .note {display: block}", False),
        ("#b {display: none} .note {display: block !important}", True),
        ("#b {display: block} .note {DISPLAY: NONE !important}", False),
        ("p + div p:first-child {display: none}", False),
        (".on {visibility: hidden}", False),
        (".on {visibility: hidden} .note {visibility: visible}", True),
        ("@media screen { .note {display: none} }", False),
        ("@media (max-width: 600px) { .note {display: none} }", True),
        (".note {display: none} @media (max-width: 600px) { .note {display: block} }", True),
        ("p {display: block} @layer base { #b {display: none} }", True),
        (".note {display: none} .on { color: red; .note {display: block} }", True),
        (".note {display: none} .note:defined {display: block}", True),
        ("::-moz-x, .note {display: none} } a {{ url( '", False),
        ("body {display: none; visibility: hidden}", True),
    ],
)
def test_the_cascade_decides_what_is_shown(sheet, shown):
    assert ("Called off" in lines(page(sheet, BANNER))) is shown


@pytest.mark.parametrize(
    ("sheet", "attributes", "shown"),
    [
        ("#b {display: none}", "style='display: block'", True),
        ("#b {display: block !important}", "style='display: none'", True),
        ("#b {display: block}", "style='display: none'", False),
        ("#b {display: block}", "hidden", True),
        ("", "style='display: none; display: block'", True),
    ],
)
def test_an_elements_own_style(sheet, attributes, shown):
    assert ("Off" in lines(page(sheet, f"<p id=b {attributes}>Off</p>"))) is shown


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("b::after {content: '(on hold)'}", "Size 103 (on hold)"),
        ("b:before {content: '1'}", "Size 1103"),
        ("b::after {content: attr(title) '!'}", "Size 103 or 104!"),
        ("p {--says: 'at most'} b::before {content: var(--says)}", "Size at most 103"),
        (r"b::before {content: '\f101'} b::after {content: ' \203a\1 '}", "Size 103"),
        ("b {font-family: 'Site Icons'} b::after {content: '5'}", "Size 103"),
        ("b::after {content: attr(title); opacity: 0}", "Size 103"),
        ("b::after {content: 'old'} p b::after {content: none}", "Size 103"),
        ("@media print { b::after {content: attr(title)} }", "Size 103"),
        ("@media (max-width: 40em) { b::before {content: attr(title)} }", "Size 103"),
    ],
)
def test_text_that_a_style_writes(sheet, expected):
    assert lines(page(sheet, "<p>Size <b title='or 104'>103</b></p>"))[1:] == [expected]


def test_a_figure_that_may_be_invisible_is_named():
    assert document(page("i {font-size: 0}", "1<i>0</i>3")).unread == [
        'the text "0", which may be invisible'
    ]
    assert not document(page("div {font-size: 0; opacity: 0}", "<div><p>0.97</p></div>")).unread


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<iframe srcdoc='&lt;p>Now 19 May&lt;/p>'></iframe>", ["Now 19 May"]),
        ("<iframe src='data:text/html,Now%2019%20May'></iframe>", ["Now 19 May"]),
        ("<iframe srcdoc='&lt;script>count(1)&lt;/script>'></iframe>", []),
        ("<iframe style='display: none' srcdoc='Visit 19'></iframe>", []),
        ("<iframe src='https://example.org/count' width=0></iframe>", []),
        ("<dialog open>The notice is withdrawn.</dialog>", ["The notice is withdrawn."]),
        ("<dialog>The notice is withdrawn.</dialog>", []),
        ("<div role=dialog>Consent to cookies can be withdrawn.</div>", []),
    ],
)
def test_frames_and_dialogs(body, expected):
    assert lines(page("", body))[1:] == expected
    assert not document(page("", body)).unread


def test_a_sheet_that_was_saved_with_the_page():
    message = EmailMessage()
    message["From"] = "<Saved by a browser>"
    message.set_content("<link rel=stylesheet href='cid:s'>New <b>Old</b>", subtype="html")
    message.add_related("b {display: none}", subtype="css", cid="<s>")
    assert read(bytes(message))[0].document.text == "New\n"


def test_large_sheets_and_long_lists(monkeypatch):
    sheet = "".join(f".c{n} > a {{display: none; color: red}}" for n in range(5000))
    data = page(sheet + "h1 ~ .last {display: none}", "<p>a</p>" * 2000 + "<p class=last>z</p>")
    found = document(data)
    assert found.text.endswith("z\n") and not found.unread
    for limit, value in (("STYLE_SECONDS", -1), ("MAX_STYLE_CHARACTERS", 1000)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, value)
            assert document(data).unread == ["the page's style sheets, which are too large"]


def test_a_page_without_a_sheet_loads_no_library_for_it():
    code = (
        "import sys; from exfactor.ingest.readers import read; "
        "read(b'<html><p style=color:red>Notice'); sys.exit('tinycss2' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def png(image):
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def lettered(word, angle=0):
    image = Image.new("L", (520, 130), 255)
    ImageDraw.Draw(image).text((20, 20), word, 215, font_size=70, stroke_width=1)
    return png(image.rotate(angle, Image.Resampling.BICUBIC, expand=True, fillcolor=255))


def behind(data):
    address = f"data:image/png;base64,{base64.b64encode(data).decode()}"
    return document(page(f"body {{background: #fff url({address}) no-repeat}}")).unread


@pytest.mark.parametrize("angle", [0, 30])
def test_a_background_that_is_a_stamp(angle):
    program("tesseract")
    (stamp,) = behind(lettered("WITHDRAWN", angle))
    assert "WITHDRAWN" in stamp
    assert not behind(lettered("Northern", angle))


def test_backgrounds_without_tesseract(monkeypatch):
    monkeypatch.setattr(tesseract, "languages", frozenset)
    assert behind(lettered("WITHDRAWN")) == ["a picture behind the text"]
    assert not behind(png(Image.linear_gradient("L")))
    assert not behind(png(Image.effect_noise((400, 300), 60)))


@pytest.mark.parametrize(
    ("address", "unread"),
    [
        ("data:image/svg+xml,%3Csvg%3E%3Ctext%3EVOID%3C/text%3E%3C/svg%3E", ['the stamp "VOID"']),
        ("data:image/svg+xml,<svg><path d='M0 0'/></svg>", []),
        ("img/stamp_draft.png", ['the picture "stamp_draft.png"']),
        ("img/skyline.jpg", []),
    ],
)
def test_drawn_and_linked_backgrounds(address, unread):
    assert document(page(f'p {{background-image: url("{address}")}}')).unread == unread


@pytest.mark.parametrize(("word", "stamps"), [("WITHDRAWN", 1), ("Northern", 0)])
def test_a_picture_as_a_word_files_watermark(word, stamps):
    program("tesseract")
    shape = '<w:r><w:shape style="z-index:-2"><w:imagedata w:id="a"/></w:shape></w:r>'
    data = io.BytesIO(docx(paragraph("Notice"), header1=paragraph(shape)))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("word/a.png", lettered(word))
        archive.writestr("word/_rels/header1.xml.rels", '<a><a Id="a" Target="a.png"/></a>')
    assert len(document(data.getvalue()).unread) == stamps


@pytest.mark.parametrize(("words", "count"), [("Lot size 106", 1), ("Northern", 0)])
def test_a_picture_in_a_word_files_footer(words, count, monkeypatch):
    program("tesseract")
    data = io.BytesIO(docx(paragraph("Notice"), footer1=paragraph('<w:blip w:embed="a"/>')))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("word/a.png", lettered(words))
        archive.writestr("word/_rels/footer1.xml.rels", '<a><a Id="a" Target="a.png"/></a>')
    assert len(document(data.getvalue()).unread) == count
    monkeypatch.setattr(tesseract, "languages", frozenset)
    assert not document(data.getvalue()).unread
