"""A PDF as a `Document`: its text where it has any, and OCR where a page is a picture."""

import re
from contextlib import closing, suppress

import numpy as np

from exfactor.ingest import limits
from exfactor.ingest.readers import cambria, hidden_text, pdf_marks, pdf_stamps, pdfium
from exfactor.ingest.readers.layout.shapes import Point, Sheet
from exfactor.ingest.readers.layout.words import Drawing, sheets_of
from exfactor.ingest.readers.layout.writing import lay_out
from exfactor.schemas.document import UNREAD_GLYPH, Box, Document
from exfactor.schemas.errors import Unreadable

_MORE_OBJECTS = re.compile(rb"\d+\s+\d+\s+obj\b|\bxref\b")
_FEW_GLYPHS = 200  # a stamp or a fax line on a scan has no more
_LARGE_PICTURE = 0.08  # of the page: larger than a logo


def read_pdf(data: bytes) -> Document:
    """Read a PDF with PDFium, or with pdfplumber if PDFium cannot open it."""
    end = data.rfind(b"%%EOF")
    if end < 0 or _MORE_OBJECTS.search(data, end, end + 4096):
        raise Unreadable("the PDF is cut short: its end is missing")
    try:
        return _first_reading(data)
    except pdfium.Damaged:
        if document := second_reading(data):
            return document
        raise


def second_reading(data: bytes) -> Document | None:
    """Read a PDF with pdfplumber. Return None if it finds no text or cannot open the file."""
    from exfactor.ingest.readers import plumber

    sheets, unread = [], []
    try:
        for number, (count, drawing) in enumerate(plumber.drawings(data), 1):
            _check_pages(count)
            found = sheets_of(drawing, number)
            # pdfplumber does not tell invisible text from visible, so an OCR layer looks like text.
            for sheet in found:
                sheet.scanned = any(_share(box, drawing) > 0.8 for box in drawing.pictures)
            sheets += found
            if _is_picture(drawing, found):
                unread.append(number)
    except Unreadable:
        raise
    except Exception:  # pdfminer lets every kind of error through
        return None
    return lay_out(sheets).model_copy(update={"unread_pages": unread}) if sheets else None


def _first_reading(data: bytes) -> Document:
    sheets: dict[int, list[Sheet]] = {}
    scanned: list[int] = []
    pasted: dict[int, list[Box]] = {}
    doubted: dict[int, list[Point]] = {}  # the places to hold against the picture; none for all
    unread_pages: list[int] = []
    layered = hidden_text.has_layers(data)
    with pdfium.opened(data) as pdf:
        _check_pages(len(pdf))
        unread = pdf_marks.attached_documents(pdf)
        for number in range(1, len(pdf) + 1):
            with closing(pdf[number - 1]) as page:
                drawing, objects = pdfium.drawing_of(page, layered)
                if drawing.garbled_maths:
                    _correct_maths(drawing, data, number)
                found = sheets[number] = sheets_of(drawing, number)
                if _is_picture(drawing, found):
                    scanned.append(number)
                else:
                    if boxes := _pictures_without_text(drawing):
                        pasted[number] = boxes
                    if found and found[0].scanned and drawing.pictures:
                        doubted[number] = []
                    else:
                        drawing.unread += pdf_stamps.unread(objects, boxes)
                        doubted |= {number: drawing.retyped} if drawing.retyped else {}
            unread += [f"{what} on page {number}" for what in dict.fromkeys(drawing.unread)]
        if scanned or pasted or doubted:
            from exfactor.ingest.readers import scans
            from exfactor.ingest.readers.scans import tesseract, text_layer

            unread += text_layer.differences(pdf, doubted, sheets)
            unread_pages = scans.read_pages(pdf, scanned, sheets) if scanned else []
            illegible = scans.read_boxes(pdf, pasted, sheets)
            if tesseract.languages():
                unread += [f"a picture on page {number}" for number in illegible]
            else:
                unread_pages = sorted(unread_pages + illegible)
    document = lay_out([sheet for found in sheets.values() for sheet in found], len(sheets))
    if not document.pieces:
        raise Unreadable("no text could be read in it")
    document.unread_pages = unread_pages
    document.unread += unread
    return document


def _correct_maths(drawing: Drawing, data: bytes, number: int) -> None:
    """Correct an equation's letters by their glyph numbers, which only pdfplumber gives."""
    from exfactor.ingest.readers import plumber

    with suppress(Exception):  # the formula then stays as it is, and is not understood
        for _, reference in plumber.drawings(data, [number]):
            drawing.glyphs = cambria.corrected(drawing.glyphs, reference.glyphs)


def _check_pages(count: int) -> None:
    if count > limits.MAX_PAGES:
        raise Unreadable(f"the PDF has {count} pages, more than the limit of {limits.MAX_PAGES}")


def _share(box: Box, drawing: Drawing) -> float:
    return (box[2] - box[0]) * (box[3] - box[1]) / (drawing.width * drawing.height)


def _is_picture(drawing: Drawing, sheets: list[Sheet]) -> bool:
    """Whether a page is a scan, has its letters as outlines, or has fonts that cannot be read."""
    code = drawing.glyphs.code
    if np.count_nonzero(code == ord(UNREAD_GLYPH)) > max(0.3 * len(code), 10):
        return True
    if sheets and len(code) > _FEW_GLYPHS:
        return False
    covered = sum(_share(box, drawing) for box in drawing.pictures)
    if not sheets:
        return covered > _LARGE_PICTURE or drawing.curves > 40
    return (covered > 0.5 and not sheets[0].scanned) or drawing.curves > 300


def _pictures_without_text(drawing: Drawing) -> list[Box]:
    """Return the pictures that may be a pasted table or figure: not those in the margins."""
    x, y = drawing.glyphs.x, drawing.glyphs.y
    found = []
    for box in drawing.pictures:
        left, top, right, bottom = box
        in_margin = bottom < 0.16 * drawing.height or top > 0.88 * drawing.height
        if not in_margin and right - left > 12 and bottom - top > 5:
            on_it = np.count_nonzero((x > left) & (x < right) & (y > top) & (y < bottom))
            found += [box] * int(on_it < 10)
    return found
