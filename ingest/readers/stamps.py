"""Pictures behind a text or in its margins. Most are ornaments, and some are stamps or tables."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

from exfactor.ingest import limits
from exfactor.ingest.readers import significance
from exfactor.schemas.errors import Unreadable

if TYPE_CHECKING:
    from exfactor.ingest.readers.layout.words import Array

_DRAWN_TEXT = re.compile(r"<text\b[^<>]*+>((?:[^<]++|</?tspan[^<>]*+>)*+)")
_SMALLEST = 100  # pixels on the longer side; less is an icon
_LARGEST = 1200  # pixels; a larger picture is scaled down
_INK = 12  # levels of grey from the paper
_MOST_INK = 0.4  # of the area; more is a photograph or a gradient


def among(pictures: Iterable[bytes], behind: bool = True) -> list[str]:
    """Name each picture that bears on the notice, or is `behind` it and cannot be read."""
    found, left = [], limits.MAX_SCANNED_PAGES
    for data in dict.fromkeys(pictures):
        if is_drawing(data):
            drawn = " ".join(_DRAWN_TEXT.findall(data.decode(errors="replace")))
            text: str | None = html.unescape(re.sub("<[^<>]*>", "", drawn))
        elif (ink := _ink(data)) is not None:
            left -= 1
            text = _print(ink.tobytes(), ink.shape) if left >= 0 else None
        else:
            continue
        if text is None:
            found += ["a picture behind the text"] * behind
        elif significance.lettering_matters(text):
            found.append(f"the stamp {significance.quoted(text)}")
    return found


def is_drawing(data: bytes) -> bool:
    return b"<svg" in data[:500]


def _ink(data: bytes) -> Array | None:
    """Return what stands out from a plain ground, however faint it is."""
    import numpy as np

    from exfactor.ingest.readers.pictures import grey_image

    image = grey_image(data)
    if image is None or max(image.size) < _SMALLEST:
        return None
    image.thumbnail((_LARGEST, _LARGEST))
    grey = np.asarray(image, np.int16)
    contrast = abs(grey - np.median(grey))
    ink = contrast > max(_INK, contrast.max() / 2)
    has_strokes = (ink[:, 1:] & ~ink[:, :-1]).sum(axis=1).max(initial=0) > 2
    if not has_strokes or (contrast > _INK).mean() > _MOST_INK:
        return None
    return np.asarray(ink)


def _print(ink: bytes, shape: tuple[int, ...]) -> str | None:
    """Return the words in a picture, or None without Tesseract."""
    from exfactor.ingest.readers.scans import tesseract

    with suppress(Unreadable):
        return _words(ink, shape) if tesseract.languages() else None
    return None


@lru_cache(maxsize=16)  # a letterhead is read once
def _words(ink: bytes, shape: tuple[int, ...]) -> str:
    import numpy as np

    from exfactor.ingest.readers.scans import lettering

    return lettering.read(255 * ~np.frombuffer(ink, bool).reshape(shape))
