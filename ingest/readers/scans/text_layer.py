"""Holds a PDF's text against the picture of its page: a scan's OCR layer, or a retyped number.

Our own OCR errs too, so a difference counts only if it shows at two resolutions.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import pypdfium2

from exfactor.ingest import limits
from exfactor.ingest.readers import pdfium, significance
from exfactor.ingest.readers.layout.inline import by_left
from exfactor.ingest.readers.layout.shapes import Point, Sheet, holds_any
from exfactor.ingest.readers.scans import tesseract
from exfactor.ingest.readers.scans.misreadings import corrected
from exfactor.ingest.readers.scans.pages import PageReader
from exfactor.schemas.document import Box

Placed = tuple[str, Box]  # a word, and its box on the page as displayed
Row = list[Placed]

_SCALES = (300 / 72, 220 / 72)  # pixels to the point
_CONTEXT = 2  # digits on each side of a word
_NUMBER = re.compile(r"\d+(?:\.\d+)*")
_LETTERS = re.compile(r"[^\W\d_]+")
# Of a code only the strike counts, and OCR may take a letter beside it for a digit.
_STRIKE = re.compile(r"(?<=[A-Z])\d{2,5}(?:\.\d+)?(?=[A-Za-z]?$)")
_BEFORE_STRIKE = re.compile(r"^\w*[A-Z](?=\d\d)")
_AS_DIGITS = str.maketrans("oqilzsgb", "00112568", " ")
_KEY_WORD = re.compile(rf"(?<![\w.])\d+(?:st|nd|rd|th)?\b|^{significance.MONTH}\.?$", re.IGNORECASE)


def differences(
    pdf: pypdfium2.PdfDocument, doubted: dict[int, list[Point]], sheets: dict[int, list[Sheet]]
) -> Iterator[str]:
    """Describe where each page differs from its text: at its points or, with none, anywhere."""
    most = limits.MAX_SCANNED_PAGES if tesseract.languages() else 0
    for count, (number, points) in enumerate(doubted.items()):
        stated = [row for sheet in sheets[number] for row in _rows(sheet)]
        readings = _readings(pdf, number) if count < most else iter(())
        if points:
            what, found = "the retyped number", _unconfirmed(stated, points, readings)
        else:
            what, found = "the scan where its text layer differs, at", _disputed(stated, readings)
        if found:
            text = " ".join(text for text, _ in found)
            yield f"{what} {significance.quoted(text)} on page {number}"


def _readings(pdf: pypdfium2.PdfDocument, number: int) -> Iterator[list[Row]]:
    reader, size = PageReader(), pdf.get_page_size(number - 1)
    for scale in _SCALES:
        if sheet := reader.sheet(pdfium.render(pdf, number, scale, grey=True), number, size, False):
            yield _rows(sheet)


def _rows(sheet: Sheet) -> list[Row]:
    rows: dict[int, Row] = defaultdict(list)
    for word in sorted(sheet.words, key=by_left):
        text = corrected(word.text).replace(",", ".")
        rows[round(word.base / 4)].append((text, sheet.frame.displayed(word[1:5])))
    return [rows[level] for level in sorted(rows)]


def _unconfirmed(stated: list[Row], points: list[Point], readings: Iterator[list[Row]]) -> Row:
    """Return the words at these points that no reading finds."""
    found = [word for row in stated for word in row if holds_any(word[1], points)]
    while found and (seen := next(readings, None)):
        found = [word for word in found if not _has(seen, word)]
    return found


def _disputed(stated: list[Row], readings: Iterator[list[Row]]) -> Row:
    """Return the key words that the layer lacks, and those that it has where the page is blank."""
    found: Row = []
    for count, seen in enumerate(readings):
        words = [
            word
            for row in seen
            for word in _key_words(row)
            if not (_has(stated, word) or _has_digits(stated, word, row))
        ]
        words += [word for row in stated for word in _key_words(row) if not _near([word], seen)]
        found = [word for word in words if not count or _is_among(word, found)]
        if not found:
            break
    return found


def _is_among(word: Placed, earlier: Row) -> bool:
    """Whether an earlier reading has the word at its place. OCR may part a code at its strike."""
    text, *others = (
        _BEFORE_STRIKE.sub("", text).casefold() for text, _ in (word, *_near([word], [earlier]))
    )
    return text in others


def _key_words(row: Row) -> Row:
    """Return the figures, months and words such as VOID, if the line bears on a notice."""
    line = significance.without_contacts(" ".join(text for text, _ in row))
    if not (significance.matters(line) or significance.is_row(line)):
        return []
    return [
        (text, box)
        for text, box in row
        if text in line
        and (_KEY_WORD.search(text) or _STRIKE.search(text) or significance.casts_doubt(text))
    ]


def _has(rows: list[Row], word: Placed) -> bool:
    """Whether the rows have a word's numbers or, if it has none, its letters at its place."""
    there = " ".join(text for text, _ in _near([word], rows)).casefold()
    if strike := _STRIKE.search(word[0]):
        return strike[0] in there.translate(_AS_DIGITS)
    wanted = _NUMBER.findall(word[0]) or _LETTERS.findall(word[0].casefold())
    return set(wanted) <= {*_NUMBER.findall(there), *_LETTERS.findall(there)}


def _has_digits(rows: list[Row], word: Placed, line: Row) -> bool:
    """Whether the rows have a word's digits among those around it, however they are spaced."""
    at = line.index(word)
    before, after = f"^{_digits(line[:at])}", f"{_digits(line[at + 1 :])}$"
    wanted = before[-_CONTEXT:] + _digits([word]) + after[:_CONTEXT]
    return bool(_digits([word])) and wanted in f"^{_digits(_near(line, rows))}$"


def _digits(words: Row) -> str:
    return "".join(number for text, _ in words for number in _NUMBER.findall(text))


def _near(words: Row, rows: list[Row]) -> Row:
    """Return what overlaps one of the words by more than its edge."""
    others = (other for row in rows for other in row)
    return [other for other in others if any(_overlaps(box, other[1]) for _, box in words)]


def _overlaps(box: Box, other: Box) -> bool:
    left, top, right, bottom = box
    inset = 0.3 * min(right - left, bottom - top)
    across = other[0] < right - inset and left + inset < other[2]
    return across and other[1] < bottom - inset and top + inset < other[3]
