"""Glyphs that a drawn line runs through: a strike, a diagonal, a cross or a scribble.

Geometry names the suspects, and only then is the page drawn: a line may be white, or be covered.
"""

import numpy as np

from exfactor.ingest.readers.layout.shapes import Point
from exfactor.ingest.readers.layout.words import INKED, LARGEST_TEXT, Array, Glyphs
from exfactor.ingest.readers.pdf_objects import THICKEST_LINE, Objects
from exfactor.schemas.document import Box

_REACH = 0.22  # ems from a glyph's middle; an underline is further off
_CONTRAST = 40  # levels of grey
_MOST_LINES = 2000  # more is a chart or a map


def crossed(objects: Objects) -> list[Point]:
    """Return the middles of the glyphs that are crossed."""
    drawing, glyphs = objects.drawing, objects.drawing.glyphs
    bars = drawing.strokes + [box for box in drawing.shades if box[3] - box[1] < THICKEST_LINE]
    lines = _along_text(bars, glyphs) + objects.slanted
    if not (lines or objects.freehand):
        return []
    # A signature may run over a name, so a freehand line counts only over digits.
    digit = glyphs.digits()
    near = _near(lines, glyphs)
    near[digit] |= _near(objects.freehand, glyphs.where(digit))
    near &= (glyphs.ink == INKED) & (glyphs.size < LARGEST_TEXT)  # watermarks cross rules
    near &= np.abs((glyphs.angle + 45) % 90 - 45) < 6  # slanted text is a watermark too
    if not near.any():
        return []
    picture = objects.grey(without=objects.texts)
    scale = picture.shape[1] / drawing.width
    reaches = (_REACH * glyphs.size[near] * scale + 1).tolist()
    return [
        (x, y)
        for (x, y), reach in zip(glyphs.points(near), reaches, strict=True)
        if _contrast(picture, x * scale, y * scale, reach) > _CONTRAST
    ]


def _along_text(bars: list[Box], glyphs: Glyphs) -> list[Box]:
    """Return the middle line of each bar that is level with the middles of a line of text."""
    if not bars or not len(glyphs.code):
        return []
    left, top, right, bottom = np.array(bars).T
    x, y = (left + right) / 2, (top + bottom) / 2
    if abs(glyphs.angle[len(glyphs.angle) // 2]) % 180 == 90:  # the page lies on its side
        lines = np.array((x, top, x, bottom))[:, bottom - top > right - left]
    else:
        starts = np.flatnonzero(np.diff(glyphs.y, prepend=-1))
        height = (glyphs.y[starts] - y[:, None]) / np.maximum(glyphs.size[starts], 1)
        level = (np.abs(height - 0.3) < _REACH).any(axis=1) | bool(glyphs.angle.any())
        lines = np.array((left, y, right, y))[:, level & (right - left > bottom - top)]
    return list(map(tuple, lines.T.tolist()))


def _near(lines: list[Box], glyphs: Glyphs) -> Array:
    """Return which glyphs have their middles beside one of the lines."""
    x, y = glyphs.middles()
    near = np.zeros(len(x), bool)
    for x0, y0, x1, y1 in lines[:_MOST_LINES]:
        dx, dy = x1 - x0, y1 - y0
        length = max(np.hypot(dx, dy), 1e-6)
        along, across = (x - x0) * dx + (y - y0) * dy, (y - y0) * dx - (x - x0) * dy
        near |= (along >= 0) & (along < length**2) & (abs(across) < _REACH * length * glyphs.size)
    return near


def _contrast(picture: Array, x: float, y: float, reach: float) -> int:
    left, top, right, bottom = (
        max(round(at), 0) for at in (x - reach, y - reach, x + reach, y + reach)
    )
    area = picture[top:bottom, left:right]
    return int(np.ptp(area)) if area.size else 0
