"""Text that a PDF holds and does not show.

It is clipped away, under something drawn later, in the colour of its background, or in a layer
that is switched off. Geometry names the suspects, and only then is the page drawn.
"""

import re
import zlib
from contextlib import suppress

import numpy as np

from exfactor.ingest import limits
from exfactor.ingest.readers import significance
from exfactor.ingest.readers.layout.words import (
    INKED,
    INVISIBLE,
    LARGEST_TEXT,
    Array,
    Drawing,
    Glyphs,
    text_of,
)
from exfactor.ingest.readers.pdf_objects import EVERYWHERE, Objects
from exfactor.schemas.document import Box

_FAINTEST = 24  # levels of grey: a smaller difference is not seen
_PACKED_OBJECTS = re.compile(rb"/ObjStm\b.{0,300}?stream\r?\n", re.DOTALL)


def has_layers(data: bytes) -> bool:
    """Whether a PDF has optional content. PDFium heeds it in drawing, and does not report it."""
    if b"/OCProperties" in data:
        return True
    packed = list(_PACKED_OBJECTS.finditer(data))
    for start, after in zip(packed, [*packed[1:], None], strict=False):
        stream = memoryview(data)[start.end() : after.start() if after else None]
        with suppress(zlib.error):
            if b"/OCProperties" in zlib.decompressobj().decompress(stream, limits.MEGABYTE):
                return True
    return False


def like_background(objects: Objects, grey: Array) -> Array:
    """Return which glyphs are about as dark as what they lie on. `grey` has their levels."""
    glyphs = objects.drawing.glyphs
    found: Array = (grey >= 255 - _FAINTEST) & (glyphs.ink == INKED)  # on the paper
    used = set(grey[np.diff(grey, prepend=-1) != 0].tolist()) if objects.fills else ()
    for box, level in objects.fills:
        if any(abs(level - ink) <= _FAINTEST for ink in used):
            alike = (np.abs(grey - level) <= _FAINTEST) & (glyphs.ink != INVISIBLE)
            found |= alike & _inside(*glyphs.middles(), box)
    return found & (glyphs.size < LARGEST_TEXT)  # a watermark may well match a shaded cell


def shown(objects: Objects, order: Array, faint: Array, layered: bool) -> Array:
    """Return which glyphs show, and note the others. `order` has their indexes in the texts."""
    drawing, glyphs = objects.drawing, objects.drawing.glyphs
    x, y = glyphs.middles()
    seen = np.ones(len(x), bool)
    if objects.clips:
        boxes = np.tile(EVERYWHERE, (len(objects.texts), 1))
        boxes[list(objects.clips)] = list(objects.clips.values())
        seen = _inside(x, y, boxes[order].T)
        drawing.unread += _cut_figures(drawing, boxes[order], seen)
    inked = seen & (glyphs.ink == INKED)
    under = [
        (overlay, below & inked)
        for overlay in objects.overlays
        if (below := (order < overlay.texts_before) & _inside(x, y, overlay.box)).any()
    ]
    in_layers = inked & (glyphs.size < LARGEST_TEXT) & layered
    suspects = np.any([in_layers, faint & seen, *(below for _, below in under)], axis=0)
    if not suspects.any():
        return seen
    background = objects.grey(objects.texts[at] for at in np.unique(order[suspects]))
    visible = _changed(np.abs(objects.grey() - background) > _FAINTEST, glyphs, drawing.width)
    for overlay, below in under:
        covered = below & ~visible
        seen &= ~covered
        typed = (order >= overlay.texts_before) & _inside(x, y, overlay.box)
        text = text_of(glyphs.where(covered))
        if any(map(str.isalnum, text)) and not _is_retyped(glyphs, covered, typed):
            drawing.unread.append(f"what is pasted over {significance.quoted(text)}")
        if overlay.picture and below.any() and _has_ink(background, overlay.box, drawing.width):
            drawing.unread.append("a picture that lies over the text")
    blank = seen & ((faint & ~visible) | (in_layers & ~np.isin(order, order[visible])))
    if any(map(str.isalnum, text := text_of(glyphs.where(blank)))):
        drawing.unread.append(f"the hidden text {significance.quoted(text)}")
        seen &= ~blank
    return seen


def _cut_figures(drawing: Drawing, boxes: Array, seen: Array) -> list[str]:
    """Describe the figures that a cell or a scroll box has no room for. Each glyph has its box."""
    glyphs = drawing.glyphs
    # A browser clips each page as a whole, and repeats beyond the edge what the next page shows.
    boxed = (boxes[:, 3] - boxes[:, 1] < drawing.height / 2) & (glyphs.ink == INKED)
    (x, y), reach = glyphs.middles(), 0.25 * glyphs.size
    cut = boxed & ~(_inside(x, y - reach, boxes.T) & _inside(x, y + reach, boxes.T))
    with_figures = set(map(tuple, boxes[cut & glyphs.digits()].tolist()))
    # Nobody sees that a box lacks something if it shows no text at all.
    if not any((seen & _inside(x, y, box)).any() for box in with_figures):
        return []
    return [f"the cut-off text {significance.quoted(text_of(glyphs.where(cut)))}"]


def _is_retyped(glyphs: Glyphs, covered: Array, typed: Array) -> bool:
    """Whether text is typed on a patch, with figures in each line where it covers figures."""
    digits = glyphs.digits()
    turn = np.radians(glyphs.angle)
    levels = glyphs.y * np.cos(turn) - glyphs.x * np.sin(turn)
    old, new = covered & digits, np.unique(levels[typed & digits].round())
    replaced = (np.abs(levels[old, None] - new) < glyphs.size[old, None]).any(axis=1)
    return bool(typed.any() and replaced.all())


def _inside(x: Array, y: Array, box: Box | Array) -> Array:
    inside: Array = (x >= box[0]) & (y >= box[1]) & (x <= box[2]) & (y <= box[3])
    return inside


def _changed(pixels: Array, glyphs: Glyphs, width: float) -> Array:
    """Return which glyphs have one of the chosen pixels near their middles."""
    sums = np.pad(pixels.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    (x, y), scale = glyphs.middles(), pixels.shape[1] / width
    left, right, top, bottom = (
        np.round((middle + reach * glyphs.size) * scale).clip(0, pixels.shape[axis]).astype(int)
        for middle, axis, reaches in ((x, 1, (-0.15, 0.15)), (y, 0, (-0.35, 0.35)))
        for reach in reaches
    )
    count: Array = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
    return count > 0


def _has_ink(background: Array, box: Box, width: float) -> bool:
    """Whether a picture is darker than a watermark is."""
    left, top, right, bottom = (max(round(side * background.shape[1] / width), 0) for side in box)
    area = background[top:bottom, left:right]
    return bool(area.size and (area < 150).mean() > 0.04)
