"""What PDFium sees on a page: the first reader.

The cost of reading lies in the calls into the library, so they are made in batches: one function
over many glyphs, straight into one buffer. PDFium is not thread-safe: `opened` holds a lock.
"""

import ctypes
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
import pypdfium2
from pypdfium2 import raw

from exfactor.ingest import limits
from exfactor.ingest.readers import cambria, crossed_text, hidden_text, pdf_marks
from exfactor.ingest.readers.layout.shapes import Matrix, Point
from exfactor.ingest.readers.layout.words import (
    INKED,
    INVISIBLE,
    WHITE,
    Array,
    Drawing,
    Glyphs,
    is_space,
)
from exfactor.ingest.readers.pdf_objects import Objects, unchecked
from exfactor.schemas.errors import Unreadable

if TYPE_CHECKING:
    from PIL.Image import Image

LOCKED = "the PDF is locked with a password"
_LOCK = threading.RLock()
_LINE_END_HYPHENS = (0x02, 0xAD, 0xFFFE)
_BATCH, _SLOT = 2048, 32  # calls in a batch, and the bytes that each may write
_BUFFER = (ctypes.c_char * (_BATCH * _SLOT))()
_SLOTS: dict[int, list[Any]] = {}


class Damaged(Unreadable):
    """PDFium cannot read the file, though another reader may."""


_origin = unchecked(raw.FPDFText_GetCharOrigin)
_loose_box = unchecked(raw.FPDFText_GetLooseCharBox)
_matrix = unchecked(raw.FPDFText_GetMatrix)
_colour = unchecked(raw.FPDFText_GetFillColor)
_text = unchecked(raw.FPDFText_GetText)
_unicode = unchecked(raw.FPDFText_GetUnicode)
_unmapped = unchecked(raw.FPDFText_HasUnicodeMapError)
_font_size = unchecked(raw.FPDFText_GetFontSize, ctypes.c_double)
_text_object = unchecked(raw.FPDFText_GetTextObject, ctypes.c_size_t)
_render_mode = unchecked(raw.FPDFTextObj_GetTextRenderMode)
_font = unchecked(raw.FPDFTextObj_GetFont, ctypes.c_size_t)


@contextmanager
def opened(data: bytes) -> Iterator[pypdfium2.PdfDocument]:
    with _LOCK:
        try:
            pdf = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                raise Unreadable(LOCKED) from error
            raise Damaged("the PDF is damaged") from error
        try:
            yield pdf
        except pypdfium2.PdfiumError as error:
            raise Damaged("the PDF is damaged: a page cannot be opened") from error
        finally:
            pdf.close()


def render(pdf: pypdfium2.PdfDocument, number: int, scale: float, grey: bool = False) -> "Image":
    """A page as displayed, at `scale` pixels to the point or at the limit of pixels."""
    # Closed here, under the lock: the collector would do it in any thread.
    with closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        scale = min(scale, (limits.MAX_PAGE_PIXELS / (width * height)) ** 0.5)
        with closing(page.render(scale=scale, grayscale=grey)) as bitmap:
            image: Image = bitmap.to_pil().copy()
    return image


def drawing_of(page: pypdfium2.PdfPage, layered: bool = False) -> tuple[Drawing, Objects]:
    """Return what a page shows, and its objects. In a `layered` file, text may be switched off."""
    width, height = page.get_size()
    display = _display_matrix(page)
    with closing(page.get_textpage()) as text:
        handle = ctypes.byref(text.raw.contents)
        glyphs, places, owners, grey = _glyphs(handle, display)
        drawing = Drawing(width, height, glyphs)
        drawing.garbled_maths = _in_cambria_math(text.raw, places[cambria.suspects(glyphs.code)])
        objects = Objects(page, drawing, display)
        if len(places) and not drawing.text_is_covered:
            drawing.retyped = _retyped(handle, glyphs, places)
            faint = hidden_text.like_background(objects, grey)
            if objects.clips or objects.overlays or layered or faint.any():
                if objects.clips or layered:  # `owners` has only that of each word's first glyph
                    owners = np.array(list(map(_text_object, repeat(handle), places.tolist())))
                texts = enumerate(objects.texts)
                indexes = {ctypes.addressof(item.contents): at for at, item in texts}
                order = np.array(list(map(indexes.get, owners.tolist(), repeat(0))))
                drawing.glyphs = glyphs.where(hidden_text.shown(objects, order, faint, layered))
            drawing.crossed = crossed_text.crossed(objects)
    pdf_marks.add_to(drawing, page, display)
    return drawing, objects


def _retyped(text: Any, glyphs: Glyphs, places: Array) -> list[Point]:
    """Return where the font changes inside a number. An editor may leave a stale map there."""
    digit = glyphs.digits() & (glyphs.ink == INKED)
    digits = np.flatnonzero(digit)
    owners = np.fromiter(map(_text_object, repeat(text), places[digits].tolist()), np.uint64)
    found = []
    for at in np.flatnonzero((owners[1:] != owners[:-1]) & (np.diff(places[digits]) == 1)).tolist():
        before, after = digits[at : at + 2].tolist()
        if _font(ctypes.c_void_p(int(owners[at]))) != _font(ctypes.c_void_p(int(owners[at + 1]))):
            level = abs(glyphs.y[after] - glyphs.y[before]) < 0.1 * glyphs.size[after]
            found += glyphs.points(np.arange(len(digit)) == after) if level else []
    return found


def _display_matrix(page: pypdfium2.PdfPage) -> Matrix:
    """From the page's own coordinates to points from the top left, as it is displayed."""
    left, bottom, right, top = page.get_bbox()
    matrices: dict[int, Matrix] = {
        0: (1, 0, 0, -1, -left, top),
        90: (0, 1, 1, 0, -bottom, -left),
        180: (-1, 0, 0, 1, right, -bottom),
        270: (0, -1, -1, 0, top, right),
    }
    return matrices[page.get_rotation()]


def _batch(
    function: Any, text: Any, indexes: list[int], kind: str, count: int, pointers: int = 1
) -> Array:
    """For each glyph, the `count` numbers that a function writes through its `pointers`."""
    size = np.dtype(kind).itemsize
    slots = [_slots(size * field) for field in range(pointers)]
    written = np.frombuffer(memoryview(_BUFFER), kind).reshape(_BATCH, -1)
    found = np.empty((count, len(indexes)))
    for start in range(0, len(indexes), _BATCH):
        chunk = indexes[start : start + _BATCH]
        written[: len(chunk)] = 0
        deque(map(function, repeat(text), chunk, *slots), maxlen=0)
        found[:, start : start + len(chunk)] = written[: len(chunk), :count].T
    return found


def _slots(offset: int) -> list[Any]:
    if offset not in _SLOTS:
        _SLOTS[offset] = [ctypes.byref(_BUFFER, slot * _SLOT + offset) for slot in range(_BATCH)]
    return _SLOTS[offset]


def _codes(text: Any) -> Array:
    """A code point for each of PDFium's characters, and a line feed for each surrogate's tail."""
    count = max(raw.FPDFText_CountChars(text), 0)
    buffer = np.zeros(2 * count + 1, np.uint16)
    if count and _text(text, 0, count, ctypes.c_void_p(buffer.ctypes.data)) == count + 1:
        code: Array = buffer[:count].astype(np.int64)
    else:  # the text in bulk leaves some characters out
        code = np.fromiter(map(_unicode, repeat(text), range(count)), np.int64, count)
    pairs = np.flatnonzero((code[:-1] >> 10 == 0x36) & (code[1:] >> 10 == 0x37))
    code[pairs] = 0x10000 + ((code[pairs] & 0x3FF) << 10) + (code[pairs + 1] & 0x3FF)
    code[pairs + 1] = ord("\n")
    return code


def _in_cambria_math(text: Any, places: Array) -> bool:
    name = ctypes.create_string_buffer(256)
    return any(
        raw.FPDFText_GetFontInfo(text, place, name, len(name), None)
        and cambria.is_font(name.value.decode("latin-1"))
        for place in places[:200].tolist()
    )


def _glyphs(text: Any, display: Matrix) -> tuple[Glyphs, Array, Array, Array]:
    """Return the glyphs, their places among PDFium's characters, text objects and greys."""
    every = _codes(text)
    places = np.flatnonzero(~is_space(every))
    if not len(places):
        return Glyphs(*[np.zeros(0)] * len(Glyphs._fields)), places, places, places
    code, indexes = every[places], places.tolist()
    x, y = _batch(_origin, text, indexes, "f8", 2, pointers=2)
    left, top, right, bottom = _batch(_loose_box, text, indexes, "f4", 4)
    after_space = np.concatenate(([True], np.diff(places) > 1))
    # A new style begins only at a space or where the baseline shifts.
    starts = after_space | np.concatenate(([True], y[1:] != y[:-1]))
    first, word = places[starts], np.cumsum(starts) - 1
    objects = np.fromiter(map(_text_object, repeat(text), first.tolist()), np.uint64, len(first))
    size, along_x, along_y, ink, grey = _styles(text, first, objects)[:, word]
    advance = np.where(
        np.abs(along_x) > np.abs(along_y),
        np.where(along_x > 0, right - x, x - left),
        np.where(along_y > 0, top - y, y - bottom),
    )
    a, b, c, d, e, f = display
    angle = np.degrees(np.arctan2(b * along_x + d * along_y, a * along_x + c * along_y)).round(2)
    _mark_unread(text, code, places, starts)
    gap = np.concatenate(([0], x[1:] - x[:-1] - advance[:-1]))
    spaced = _written_spaces(text, every, places, after_space, gap, size)
    x, y = a * x + c * y + e, b * x + d * y + f
    return Glyphs(code, x, y, advance, size, angle, ink, spaced), places, objects[word], grey


def _written_spaces(
    text: Any, every: Array, places: Array, after_space: Array, gap: Array, size: Array
) -> Array:
    """Which glyphs follow a space. One that PDFium put in by itself counts only if it is wide."""
    before = every[places - 1]
    spaced: Array = after_space & (before != ord("\n"))
    for index in np.flatnonzero(spaced & (gap < 0.22 * size) & (gap > -size)).tolist():
        spaced[index] = raw.FPDFText_IsGenerated(text, int(places[index]) - 1) != 1
    return spaced


def _styles(text: Any, places: Array, objects: Array) -> Array:
    """The size, direction, ink and grey at these glyphs, asked once for each text object."""
    new = np.concatenate(([True], objects[1:] != objects[:-1]))
    indexes = places[new].tolist()
    a, b, c, d = _batch(_matrix, text, indexes, "f4", 4)
    font_size = np.fromiter(map(_font_size, repeat(text), indexes), float, len(indexes))
    size = np.abs(font_size * (a * d - b * c)) / np.maximum(np.hypot(a, b), 1e-9)
    colour = _batch(_colour, text, indexes, "u4", 4, pointers=4)
    mode = np.array(list(map(_render_mode, map(ctypes.c_void_p, objects[new].tolist()))))
    filled = mode == raw.FPDF_TEXTRENDERMODE_FILL
    hidden = (mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE) | (filled & (colour[3] == 0))
    white = filled & (colour[:3].min(axis=0) > 247)
    ink = np.where(hidden, INVISIBLE, np.where(white, WHITE, INKED))
    sign = np.where(font_size < 0, -1, 1)
    grey = colour[:3].sum(axis=0) / 3
    styles: Array = np.array((size, a * sign, b * sign, ink, grey))[:, np.cumsum(new) - 1]
    return styles


def _mark_unread(text: Any, code: Array, places: Array, starts: Array) -> None:
    """Where a font has no map, PDFium gives the glyph's number, which may look like a digit."""
    for hyphen in _LINE_END_HYPHENS:
        code[code == hyphen] = ord("-")
    odd = (code < 32) | (code > 0x10FFFF)
    asked = starts | (code > 126)
    if odd.any() or any(map(_unmapped, repeat(text), places[asked].tolist())):
        errors = np.fromiter(map(_unmapped, repeat(text), places.tolist()), int, len(places))
        code[odd | (errors == 1)] = 0xFFFD
