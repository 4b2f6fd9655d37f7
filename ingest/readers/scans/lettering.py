"""The words of a logo, a stamp or a watermark, which may be faint, framed and tilted."""

from statistics import median

import numpy as np
from PIL import Image, ImageOps

from exfactor.ingest.readers import scans
from exfactor.ingest.readers.layout.words import Array
from exfactor.ingest.readers.scans import preparing, tesseract
from exfactor.ingest.readers.scans.pages import PageReader

_FEWEST_STROKES = 5  # that a level line meets in a word of four letters
_FAINTEST = 10  # levels of grey


def read(grey: Array) -> str:
    """Return the words in a picture. OCR runs only if it has strokes as a word has."""
    if np.ptp(grey) < _FAINTEST:
        return ""
    image = scans.dark_on_light(_trimmed(ImageOps.autocontrast(Image.fromarray(grey.astype("u1")))))
    words = []
    for angle in _angles(image):
        level = _trimmed(image.rotate(angle, Image.Resampling.BICUBIC, expand=True, fillcolor=255))
        level = _without_frame(scans.dark_on_light(level))
        ink = np.asarray(level) < preparing.INK
        strokes = (ink[:, 1:] & ~ink[:, :-1]).sum(axis=1).max()
        if strokes >= _FEWEST_STROKES and (heights := scans.line_heights(level)):
            level = ImageOps.scale(level, min(max(scans.LINE_PIXELS / median(heights), 0.1), 2))
            lines = tesseract.recognise(ImageOps.expand(level, 20, 255), PageReader().language)
            words += [word.text for line in lines for word in line.words]
    return " ".join(words)


def _trimmed(image: Image.Image) -> Image.Image:
    return image.crop(image.point(lambda level: 255 * (level < preparing.FAINT)).getbbox())


def _angles(image: Image.Image) -> list[float]:
    """Return the directions in which the words may run, in degrees clockwise."""
    y, x = np.nonzero(np.asarray(image) < preparing.FAINT)
    if not len(x):
        return []
    step = len(x) // 5000 + 1
    angles = np.arange(-90, 90, 0.5)
    turns = np.radians(angles)[:, None]
    heights = np.ptp(y[::step] * np.cos(turns) - x[::step] * np.sin(turns), axis=1)
    if heights.min() > 0.9 * image.height:
        return [0]
    angle = float(angles[heights.argmin()])
    return [0, angle, angle + 180] if abs(angle) > 80 else [0, angle]


def _without_frame(image: Image.Image) -> Image.Image:
    """Return what a frame holds. Tesseract takes a frame for letters, or skips what is in it."""
    ink = np.asarray(image) < preparing.FAINT
    rows, columns = np.flatnonzero(ink.mean(axis=1) > 0.75), np.flatnonzero(ink.mean(axis=0) > 0.7)
    sides = []
    for found, size in ((columns, image.width), (rows, image.height)):
        edge = min(image.size) / 6
        first, last = found[found < edge], found[found > size - edge]
        if not (len(first) and len(last)):
            return image
        sides.append((int(first[-1]) + 3, int(last[0]) - 2))
    (left, right), (top, bottom) = sides
    return image.crop((left, top, right, bottom)) if left < right - 1 and top < bottom else image
