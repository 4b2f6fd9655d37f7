"""A PDF's text with a line through it is left out or named, and other lines raise nothing."""

import subprocess

import pytest

from tests.browser import chromium
from tests.ingest.readers.making import HEIGHT, Pen, document, docx, paragraph, run
from tests.ingest.readers.making_pdfs import changed
from tests.support import program


def drawn(operators):
    """The notice, whose date stands from x = 250 to 309 on y = 642, with more drawn on it."""
    pen = Pen().notice()
    pen.canvas.addLiteral(f"q {operators} Q")
    return pen.pdf()


@pytest.mark.parametrize(
    "strike",
    ["250 644.6 59 .6 re f", "250 645 m 309 645 l S", "250 643.6 59 .4 re f 250 645.6 59 .4 re f"],
    ids=["rectangle", "line", "double"],
)
def test_a_struck_date_is_left_out_and_named(strike):
    found = document(drawn(strike))
    assert "May" not in found.text
    assert found.unread == ['the struck text "12 May 2031" on page 1']


@pytest.mark.parametrize("turn", [0, 90, 180])
@pytest.mark.parametrize(
    "line",
    [
        "60 645 m 520 645 l S",
        "255.5 644.6 5.5 .6 re f",
        "248 642 m 311 648 l S",
        "4 w 250 645 m 309 645 l S",
        "250 643 59 4 re f",
        "1 0 0 RG 60 600 m 320 655 l 60 655 m 320 600 l S",
        "0 0 m 595 842 l 0 842 m 595 0 l S",
        ".96 .28 -.28 .96 200 622 cm 0 0 150 1.5 re f",
        "248 644 m 270 648 290 642 311 646 c S",
    ],
    ids=["row", "digit", "askew", "thick", "bar", "cross", "page", "turned", "freehand"],
)
def test_other_lines_through_text_are_named(line, turn):
    (what,) = document(changed(drawn(line), lambda page: page.set_rotation(turn))).unread
    assert what.startswith(("the struck text", "what is pasted over"))


@pytest.mark.parametrize(
    "line",
    [
        "250 640.2 59 .6 re f",
        "64 638 400 13 re S",
        "1 G 60 645 m 520 645 l S",
        "60 595 m 60 655 l 400 655 l 410 655 410 595 400 595 c h S",
        "70 700 m 90 720 100 680 130 705 c S",
        "400 600 m 500 650 l S",
    ],
    ids=["underline", "cell", "white", "rounded box", "signature", "empty cell"],
)
def test_harmless_lines(line):
    found = document(drawn(line))
    assert "12 May 2031" in found.text and not found.unread


def test_a_thick_line_highlights_or_covers():
    for alpha, unread in ((0.4, []), (1, ['what is pasted over "12 May 2031" on page 1'])):
        pen = Pen().notice()
        pen.canvas.setStrokeColorRGB(1, 1, 0, alpha)
        pen.canvas.addLiteral("12 w 248 645 m 311 645 l S")
        assert document(pen.pdf()).unread == unread


@pytest.mark.parametrize(("typed", "named"), [("9", True), ("XXXXXX", True), ("______", False)])
def test_text_that_is_typed_over(typed, named):
    pen = Pen().notice()
    pen.text(255.6, 200, typed)
    assert ["overprinted" in what for what in document(pen.pdf()).unread] == [True] * named


def test_a_rule_behind_a_heading_with_a_white_background():
    pen = Pen()
    pen.rule(60, 520, 297)
    pen.canvas.addLiteral(f"q 1 g 240 {HEIGHT - 305} 60 16 re f Q")
    pen.notice().text(250, 300, "Options")
    assert not document(pen.pdf()).unread


@pytest.mark.parametrize(
    ("before", "old", "after", "named"),
    [
        ("On ", "12 May 2031", " 19 June 2031", False),
        ("On 19 ", "12", " May 2031", False),
        ("On ", "12", " May 2031", True),
        ("It will ", "not", " be adjusted", True),
    ],
)
def test_only_a_figure_of_the_same_form_replaces_a_struck_one(before, old, after, named):
    pen = Pen().notice()
    start = pen.text(70, 300, before)
    end = pen.text(start, 300, old)
    pen.text(end, 300, after)
    pen.rule(start, end, 297)
    found = document(pen.pdf())
    assert found.text.endswith(before.strip() + ("\t" if named else " ") + after.strip() + "\n")
    assert bool(found.unread) is named


def check_exported(data):
    found = document(data)
    assert found.text.split() == ["Factor", "0.96", "Date", "Size", "Kept", "104"]
    assert found.unread == ['the struck text "12 May 2031 103" on page 1']


def test_strikes_as_libreoffice_exports_them(tmp_path):
    body = [
        paragraph("Factor ", run("0.97", "<w:strike/>"), " 0.96"),
        paragraph("Date ", run("12 May 2031", "<w:strike/>")),
        paragraph("Size ", run("103", "<w:dstrike/>")),
        paragraph("Kept ", run("104", '<w:u w:val="double"/>')),
    ]
    (tmp_path / "a.docx").write_bytes(docx("".join(body)))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "pdf", "a.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    check_exported((tmp_path / "a.pdf").read_bytes())


def test_strikes_as_chromium_exports_them():
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(
            "<p>Factor <s>0.97</s> 0.96<p>Date <s>12 May 2031</s>"
            "<p>Size <s style='text-decoration-style: double'>103</s><p>Kept <u>104</u>"
        )
        check_exported(page.pdf())
