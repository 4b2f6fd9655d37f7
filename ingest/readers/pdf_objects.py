"""The objects of a PDF's page, in the order in which they are drawn, and pictures of them."""

import ctypes
import math
from collections.abc import Iterable
from contextlib import closing
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from exfactor.ingest import limits
from exfactor.ingest.readers.layout.shapes import Matrix, Point, transformed
from exfactor.ingest.readers.layout.words import Array, Drawing
from exfactor.schemas.document import Box

EVERYWHERE: Box = (-math.inf, -math.inf, math.inf, math.inf)
THICKEST_LINE = 6  # points
Shape = tuple[Any, Box]  # a path or a picture, with its bounds


def unchecked(function: Any, result: Any = ctypes.c_int) -> Any:
    """The same function, without the conversion of arguments that doubles the cost of a call."""
    return ctypes.PYFUNCTYPE(result)(ctypes.cast(function, ctypes.c_void_p).value or 0)


_page_object = unchecked(raw.FPDFPage_GetObject, raw.FPDF_PAGEOBJECT)
_object_bounds = unchecked(raw.FPDFPageObj_GetBounds)
_form_object = unchecked(raw.FPDFFormObj_GetObject, raw.FPDF_PAGEOBJECT)
_clip_path = unchecked(raw.FPDFPageObj_GetClipPath, raw.FPDF_CLIPPATH)
_count_clips = unchecked(raw.FPDFClipPath_CountPaths)
_object_type = unchecked(raw.FPDFPageObj_GetType)


class Overlay(NamedTuple):
    """A picture or a filled shape."""

    texts_before: int  # how many text objects are drawn before it
    box: Box
    picture: bool


class Objects:
    """Collects a page's objects, inside form XObjects too, and gives the drawing its shapes."""

    def __init__(self, page: pypdfium2.PdfPage, drawing: Drawing, display: Matrix) -> None:
        self.page, self.drawing = page, drawing
        self.texts: list[Any] = []
        self.clips: dict[int, Box] = {}  # for the texts that are clipped, by index
        self.overlays: list[Overlay] = []
        self.shapes: list[Shape] = []  # all that is not text
        self.pictures: list[Shape] = []
        self.curved_fills: list[Any] = []  # they may be letters
        self.fills: list[tuple[Box, float]] = []  # with their levels of grey
        self.slanted: list[Box] = []  # straight lines, each from one end to the other
        self.freehand: list[Box] = []  # the same for the pieces of curves and scribbles
        self._floats = [ctypes.c_float() for _ in range(4)]
        self._pointers = list(map(ctypes.byref, self._floats))
        count = raw.FPDFPage_CountObjects(page.raw)
        self._walk(list(map(_page_object, repeat(page.raw), range(count))), display, EVERYWHERE)

    def grey(
        self, without: Iterable[Any] = (), scale: float = 2, box: Box = EVERYWHERE, paper: int = 255
    ) -> Array:
        """Draw a box of the page without some objects, at up to `scale` pixels to the point."""
        width, height = self.page.get_size()
        crop = [max(side, 0) for side in (box[0], height - box[3], width - box[2], box[1])]
        area = (width - crop[0] - crop[2]) * (height - crop[1] - crop[3])
        scale = min(scale, (limits.MAX_PAGE_PIXELS / 10 / area) ** 0.5)
        hidden = list(without)
        for item in hidden:
            raw.FPDFPageObj_SetIsActive(item, False)
        bitmap = self.page.render(
            scale=scale,
            crop=crop,
            grayscale=True,
            draw_annots=False,
            fill_color=(paper, paper, paper, 255),
        )
        for item in hidden:
            raw.FPDFPageObj_SetIsActive(item, True)
        with closing(bitmap):
            return np.asarray(bitmap.to_pil().convert("L"), np.int16)

    def _walk(self, objects: list[Any], matrix: Matrix, clip: Box, depth: int = 0) -> None:
        drawing = self.drawing
        for item, kind in zip(objects, map(_object_type, objects), strict=True):
            if kind == raw.FPDF_PAGEOBJ_TEXT:
                drawing.text_is_covered = False
                # PDFium drops a clipping path that cuts nothing off its object.
                if _count_clips(path := _clip_path(item)) > 0 or clip is not EVERYWHERE:
                    self.clips[len(self.texts)] = _clip_box(path, matrix, clip)
                self.texts.append(item)
            elif kind == raw.FPDF_PAGEOBJ_FORM:
                count = raw.FPDFFormObj_CountObjects(item) if depth < 16 else 0
                inner = list(map(_form_object, repeat(item), range(count)))
                clipped = _count_clips(path := _clip_path(item)) > 0
                within = _clip_box(path, matrix, clip) if clipped else clip
                self._walk(inner, _matrix(item, matrix), within, depth + 1)
            else:
                self.shapes.append((item, box := self._bounds(item, matrix)))
                if not drawing.add_shape(box):
                    self._area(item, kind, box, matrix)

    def _area(self, item: Any, kind: int, box: Box, matrix: Matrix) -> None:
        drawing = self.drawing
        if kind == raw.FPDF_PAGEOBJ_PATH:
            self._path(item, box, matrix)
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            drawing.pictures.append(box)
            self.pictures.append((item, box))
            whole = (box[2] - box[0]) * (box[3] - box[1]) > 0.8 * drawing.width * drawing.height
            drawing.text_is_covered |= whole and bool(self.texts)
            self.overlays += (
                [Overlay(len(self.texts), box, True)] if self.texts and not whole else []
            )
        else:
            drawing.shades.append(box)

    def _bounds(self, item: Any, matrix: Matrix) -> Box:
        left, bottom, right, top = self._floats
        _object_bounds(item, *self._pointers)
        return transformed((left.value, bottom.value, right.value, top.value), matrix)

    def _path(self, path: Any, box: Box, outer: Matrix) -> None:
        filled, stroked = ctypes.c_int(), ctypes.c_int()
        raw.FPDFPath_GetDrawMode(path, filled, stroked)
        colour = [ctypes.c_uint() for _ in range(4)]
        matrix, count = _matrix(path, outer), raw.FPDFPath_CountSegments(path)
        if stroked.value and count == 2 and self._is_band(path, matrix):
            filled.value, stroked.value = True, False
            raw.FPDFPageObj_GetStrokeColor(path, *colour)
        else:
            raw.FPDFPageObj_GetFillColor(path, *colour)
        levels = [part.value for part in colour[:3]]
        if filled.value and self.texts:
            self.overlays.append(Overlay(len(self.texts), box, picture=False))
        shaded = bool(filled.value) and min(levels) <= 250
        if (
            filled.value
            and not shaded
            and count > 5
            and self._figures(path, matrix, count, False)[1]
        ):
            self.curved_fills.append(path)  # white letters on a band
        if not (shaded or stroked.value):
            return
        self.fills += [(box, sum(levels) / 3)] * shaded
        if not stroked.value and count <= 5:
            self._quadrangle(self._figures(path, matrix, min(count, 3), False)[0], box)
            return
        figures, curved = self._figures(path, matrix, count, bool(stroked.value))
        for points in figures if stroked.value else ():
            pieces = [(*start, *end) for start, end in pairwise(points)]
            if curved or len(pieces) > 8:
                self.freehand += pieces
            else:
                self.slanted += filter(_slants, pieces)
        if curved:
            self.drawing.curves += 1
            self.drawing.shades += [box] if shaded and box[2] - box[0] > 30 else []
            self.curved_fills += [path] * shaded
            return
        for points in figures:
            self.drawing.add_outline(points, filled=shaded, stroked=bool(stroked.value))

    def _is_band(self, line: Any, matrix: Matrix) -> bool:
        """Whether a level line is so thick that it covers or highlights text, as a box does."""
        raw.FPDFPageObj_GetStrokeWidth(line, width := ctypes.c_float())
        if width.value * math.hypot(*matrix[:2]) <= THICKEST_LINE:
            return False
        points = self._figures(line, matrix, 2, False)[0][0]
        return not _slants((*points[0], *points[-1]))

    def _quadrangle(self, figures: list[list[Point]], box: Box) -> None:
        """Take a filled shape by its first two sides. A browser draws a slanted line as one."""
        sides = [(*start, *end) for points in figures for start, end in pairwise(points)]
        sides.sort(key=_length)
        if len(sides) == 2 and _length(sides[0]) < THICKEST_LINE and _slants(sides[1]):
            self.slanted.append(sides[1])
        else:
            self.drawing.shades.append(box)

    def _figures(
        self, path: Any, matrix: Matrix, count: int, with_curves: bool
    ) -> tuple[list[list[Point]], bool]:
        """Return the first `count` points of a path, by figure, and whether the path curves."""
        a, b, c, d, e, f = matrix
        x, y = self._floats[:2]
        figures: list[list[Point]] = []
        curved = False
        for index in range(count):
            segment = raw.FPDFPath_GetPathSegment(path, index)
            kind = raw.FPDFPathSegment_GetType(segment)
            curved |= kind == raw.FPDF_SEGMENT_BEZIERTO
            if curved and not with_curves:
                break
            if kind == raw.FPDF_SEGMENT_MOVETO or not figures:
                figures.append([])
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            figures[-1].append((a * x.value + c * y.value + e, b * x.value + d * y.value + f))
        return figures, curved


def _length(line: Box) -> float:
    return math.dist(line[:2], line[2:])


def _slants(line: Box) -> bool:
    return min(abs(line[2] - line[0]), abs(line[3] - line[1])) >= 1


def _matrix(item: Any, outer: Matrix) -> Matrix:
    raw.FPDFPageObj_GetMatrix(item, inner := raw.FS_MATRIX())
    a, b, c, d, e, f = outer
    return (
        inner.a * a + inner.b * c,
        inner.a * b + inner.b * d,
        inner.c * a + inner.d * c,
        inner.c * b + inner.d * d,
        inner.e * a + inner.f * c + e,
        inner.e * b + inner.f * d + f,
    )


def _clip_box(clip: Any, matrix: Matrix, outer: Box) -> Box:
    """Return the bounds of what a clipping path leaves of the box `outer`."""
    x, y = ctypes.c_float(), ctypes.c_float()
    left, top, right, bottom = outer
    for path in range(raw.FPDFClipPath_CountPaths(clip)):
        points = []
        for index in range(raw.FPDFClipPath_CountPathSegments(clip, path)):
            raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
            points.append((x.value, y.value))
        if points:
            xs, ys = zip(*points, strict=True)
            box = transformed((min(xs), min(ys), max(xs), max(ys)), matrix)
            left, top = max(left, box[0]), max(top, box[1])
            right, bottom = min(right, box[2]), min(bottom, box[3])
    return left, top, right, bottom
