"""The words in a page's pictures and outlined letters, which tell a stamp from a logo.

OCR takes as long as ten notices do, so what a picture says is kept: a letterhead is read once.
"""

import ctypes
import hashlib
from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby, islice
from typing import Any

from pypdfium2 import raw

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.layout.words import Array
from exfactor.ingest.readers.pdf_objects import Objects, Shape
from exfactor.schemas.document import Box

_SMALLEST = 6  # points; a shape that is less wide or tall has no legible word
_MOST_PICTURES = 12  # on a page; more are the tiles of one picture
_FEW_SEGMENTS = 20  # of a circle or a rounded box; most letters with curves have more
_WHITE = 240  # the level of grey from which lettering needs a dark ground
_KEPT = 2000
_said: dict[Hashable, str] = {}


def unread(objects: Objects, pasted: list[Box]) -> Iterator[str]:
    """Describe the lettering that bears on the notice. Figures in `pasted` are read elsewhere."""
    for box, said in _lettering(objects):
        if significance.lettering_matters(said, figures=box not in pasted):
            yield f"the stamp or picture {significance.quoted(said)}"


def _lettering(objects: Objects) -> list[tuple[Box, str]]:
    """Return each picture and each run of outlines with its words."""
    found = [
        (box, _words(objects, [picture], box, _fingerprint(picture, box)))
        for picture, box in objects.pictures[:_MOST_PICTURES]
    ]
    fills = objects.curved_fills
    letters = {id(path) for path in fills if raw.FPDFPath_CountSegments(path) > _FEW_SEGMENTS}
    for run in islice(_outlined_words(objects, letters), _MOST_PICTURES) if letters else ():
        paths, boxes = zip(*run, strict=True)
        left, top, right, bottom = zip(*boxes, strict=True)
        box = min(left), min(top), max(right), max(bottom)
        found.append((box, _words(objects, paths, box, boxes)))
    return found


def _words(objects: Objects, items: Iterable[Any], box: Box, key: Hashable) -> str:
    if key in _said:
        return _said[key]
    from exfactor.ingest.readers.scans import lettering, tesseract

    page = objects.drawing
    box = max(box[0], 0), max(box[1], 0), min(box[2], page.width), min(box[3], page.height)
    if min(box[2] - box[0], box[3] - box[1]) < _SMALLEST or not tesseract.languages():
        return ""
    # Drawn alone, since what else lies in the box differs from file to file.
    chosen = set(map(id, items))
    others = objects.texts + [item for item, _ in objects.shapes if id(item) not in chosen]
    key = key or hashlib.sha256(_drawn(objects, others, 0.5, box).tobytes()).digest()
    if len(_said) > _KEPT:
        _said.clear()
    if key not in _said:
        _said[key] = lettering.read(_drawn(objects, others, 4, box))
    return _said[key]


def _drawn(objects: Objects, without: list[Any], scale: float, box: Box) -> Array:
    """Draw a box on white paper or, if nothing then shows, as the negative of it on black."""
    grey = objects.grey(without, scale, box)
    return grey if grey.min() < _WHITE else 255 - objects.grey(without, scale, box, paper=0)


def _fingerprint(picture: Any, box: Box) -> Hashable:
    """Return a key for a picture as stored. None for one plain colour, whose mask has the shape."""
    size = raw.FPDFImageObj_GetImageDataRaw(picture, None, 0)
    width, height = ctypes.c_uint(), ctypes.c_uint()
    raw.FPDFImageObj_GetImagePixelSize(picture, width, height)
    if size < 100 + width.value * height.value / 100:
        return None
    raw.FPDFImageObj_GetImageDataRaw(picture, data := ctypes.create_string_buffer(size), size)
    return hashlib.sha256(data).digest(), round(box[2] - box[0]), round(box[3] - box[1])


def _outlined_words(objects: Objects, letters: set[int]) -> Iterator[list[Shape]]:
    """Yield each run of neighbouring shapes of one colour that holds one of the `letters`."""
    runs: list[list[Shape]] = []
    for _, shapes in groupby(objects.shapes, key=lambda shape: _colour(shape[0])):
        run: list[Shape] = []
        for shape in shapes:
            if not run or not _are_neighbours(run[-1][1], shape[1]):
                runs.append(run := [])
            run.append(shape)
    return (run for run in runs if any(id(item) in letters for item, _ in run))


def _colour(path: Any) -> list[int]:
    parts = [ctypes.c_uint() for _ in range(4)]
    raw.FPDFPageObj_GetFillColor(path, *parts)
    return [part.value for part in parts]


def _are_neighbours(one: Box, other: Box) -> bool:
    gap = max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3])
    return gap < 1.5 * max(one[3] - one[1], other[3] - other[1])
