"""Pages that are pictures, read by Tesseract into the same sheets that a PDF's glyphs give.

`preparing` straightens a page and removes its ruling lines, `offset_text` moves text that stands
between two lines, `tesseract` runs the program, and `pages` and `misreadings` make the words.
`text_layer` holds a PDF's own text against its picture, and `lettering` reads logos and stamps.
"""

from collections import defaultdict
from statistics import median

import numpy as np
import pypdfium2
from PIL import Image, ImageOps

from exfactor.ingest import limits
from exfactor.ingest.readers import pdfium, significance
from exfactor.ingest.readers.layout.shapes import Sheet
from exfactor.ingest.readers.layout.words import Array
from exfactor.ingest.readers.layout.writing import lay_out
from exfactor.ingest.readers.scans import preparing, tesseract
from exfactor.ingest.readers.scans.pages import PageReader
from exfactor.schemas.document import Box
from exfactor.schemas.errors import Unreadable

_SCALE = 300 / 72  # pixels to the point
LINE_PIXELS = 36  # the height of a line of text that Tesseract reads best
_LOWEST_TEXT = 6  # pixels
_TALLEST_LINE = 16  # points; a word in a logo is taller


def read_pages(
    pdf: pypdfium2.PdfDocument, numbers: list[int], sheets: dict[int, list[Sheet]]
) -> list[int]:
    """Put the text of pages that are pictures into `sheets`.

    Return the pages that could not be read. Raise `Unreadable` if that leaves no page at all.
    """
    if len(numbers) > limits.MAX_SCANNED_PAGES or not tesseract.languages():
        if not any(found for number, found in sheets.items() if number not in numbers):
            raise Unreadable(limits.TOO_MANY_SCANS if tesseract.languages() else tesseract.ABSENT)
        return numbers
    reader, unread = PageReader(), []
    for number in numbers:
        image = pdfium.render(pdf, number, _SCALE, grey=True)
        if sheet := reader.sheet(image, number, pdf.get_page_size(number - 1), in_place=False):
            sheets[number] = [sheet]
        else:
            unread.append(number)
    return unread


def read_boxes(
    pdf: pypdfium2.PdfDocument, pictures: dict[int, list[Box]], sheets: dict[int, list[Sheet]]
) -> list[int]:
    """Add the figures of pasted pictures to `sheets`. Return the pages where some may be unread."""
    unread, left = [], limits.MAX_SCANNED_PAGES if tesseract.languages() else 0
    for number, boxes in pictures.items():
        size = pdf.get_page_size(number - 1)
        page = pdfium.render(pdf, number, _SCALE, grey=True)
        scale = page.width / size[0]
        image, like_print = Image.new("L", page.size, 255), False
        for box in boxes:
            corner = [max(round(side * scale), 0) for side in box]
            picture = dark_on_light(page.crop((corner[0], corner[1], corner[2], corner[3])))
            if heights := line_heights(picture):
                image.paste(picture, (corner[0], corner[1]))
                like_print |= len(heights) > 2 or max(heights) < _TALLEST_LINE * scale
        if preparing.is_blank(image) and not like_print:
            continue
        left -= 1
        sheet = PageReader().sheet(image, number, size, in_place=True) if left >= 0 else None
        if sheet and _shows_figures(sheet):
            _add_pasted(sheets[number], sheet)
        elif like_print and not (sheet and sheet.words):
            unread.append(number)
    return unread


def read_pasted(image: Image.Image) -> list[str] | None:
    """Return a picture's lines if it shows figures. None if it has print that cannot be read."""
    image = dark_on_light(image)
    heights = line_heights(image)
    if not heights:
        return []
    if not tesseract.languages():
        return None
    most = (limits.MAX_PAGE_PIXELS / 4 / (image.width * image.height)) ** 0.5
    image = ImageOps.scale(image, min(max(LINE_PIXELS / median(heights), 0.5), 4, most))
    image = ImageOps.expand(image, 150, 255)
    sheet = PageReader().sheet(image, 1, (image.width / _SCALE, image.height / _SCALE), True)
    if sheet is None:
        return None if len(heights) > 2 else []
    return lay_out([sheet]).text.splitlines() if _shows_figures(sheet) else []


def has_rows(image: Image.Image) -> bool:
    """Whether a picture has three or more lines of what may be print."""
    return len(line_heights(dark_on_light(image))) > 2


def dark_on_light(image: Image.Image) -> Image.Image:
    dark = sum(image.histogram()[:110]) > 0.6 * image.width * image.height
    return ImageOps.invert(image) if dark else image


def line_heights(image: Image.Image) -> list[int]:
    """Return the height of each band of ink that has as many strokes as a few letters have."""
    if min(image.size) < _LOWEST_TEXT:
        return []
    grey = np.asarray(image, np.int16)
    ink = grey < min(np.median(grey) - 50, preparing.FAINT)
    ink[:, ink.mean(axis=0) > 0.9] = False  # the upright rules of a table
    strokes = (ink[:, 1:] & ~ink[:, :-1]).sum(axis=1)
    bands = preparing.ink_runs(strokes > 2, 2, least=_LOWEST_TEXT - 1)
    return [bottom - top for top, bottom in bands if not _are_icons(ink[top:bottom])]


def _are_icons(band: Array) -> bool:
    """Whether all shapes in a band of ink are as wide as they are tall."""
    shapes = preparing.ink_runs(band.sum(axis=0) > 0, 1, least=1)
    return all(0.85 < (right - left) / len(band) < 1.25 for left, right in shapes)


def _shows_figures(sheet: Sheet) -> bool:
    """Return whether a picture matters to the notice, unlike a logo, legend or phone number."""
    rows: dict[int, list[str]] = defaultdict(list)
    for word in sheet.words:
        rows[round(word.base / 4)].append(word.text)
    lines = [significance.without_contacts(" ".join(row)).split() for row in rows.values()]
    numeric = sum(
        3 * sum(word[-1].isdigit() for word in line) >= 2 * len(line) > 0 for line in lines
    )
    return numeric > 1 or significance.matters(" ".join(word for line in lines for word in line))


def _add_pasted(found: list[Sheet], pasted: Sheet) -> None:
    if found and found[0].frame == pasted.frame:
        found[0].words += pasted.words
        found[0].rules = sorted(found[0].rules + pasted.rules)
        found[0].uprights += pasted.uprights
        found[0].scanned = True
    else:
        found.append(pasted)
