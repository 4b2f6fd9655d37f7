"""From the glyphs and paths of a page to its words and rules, whole arrays at a time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, repeat
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.characters import BULLET, fold
from exfactor.ingest.readers.layout.shapes import (
    ASCENT,
    DESCENT,
    Frame,
    Point,
    Rule,
    Sheet,
    Word,
    joined_rules,
    lies_in,
    rule_between,
)
from exfactor.schemas.document import Box

Array = NDArray[Any]
INKED, WHITE, INVISIBLE = 0, 1, 2
THIN = 2.6  # the thickest rule
WORD_GAP = 0.15  # in ems, where no space is written
_MATHS_GAP = 0.22  # maths italics stand further apart
_RULED_GAP = 0.02  # enough where a ruling line runs through it
_MAX_SLANT = 6  # degrees from level or upright; what slants more is a watermark
_SPACES = np.zeros(0x3002, bool)
_SPACES[[9, 10, 13, 32, 0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000]] = True
LARGEST_TEXT = 28  # points; a watermark is larger
_PRINTERS_LABEL = re.compile(r"^.{1,60}\.(?:indd|qx[dp]|pdf|docx?)[\d\s.:/APM-]*")
_LETTER_SPACED = re.compile(b"\x01(?:\x02?\x01){2,}")


class Glyphs(NamedTuple):
    """One entry for each glyph, in the order drawn, on the page as displayed."""

    code: Array
    x: Array  # the origin, on the baseline
    y: Array
    advance: Array
    size: Array
    angle: Array  # of the baseline, in degrees, clockwise
    ink: Array
    spaced: Array  # a space is written before it

    def where(self, chosen: Array) -> "Glyphs":
        return self if chosen.all() else Glyphs(*(column[chosen] for column in self))

    def middles(self) -> tuple[Array, Array]:
        along, up = self.advance / 2, 0.3 * self.size
        if not self.angle.any():
            return self.x + along, self.y - up
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return self.x + along * cos + up * sin, self.y + along * sin - up * cos

    def digits(self) -> Array:
        """Return which glyphs are digits."""
        digits: Array = (self.code >= ord("0")) & (self.code <= ord("9"))
        return digits

    def points(self, chosen: Array) -> list[Point]:
        """Return the middles of some glyphs."""
        x, y = self.where(chosen).middles()
        return list(zip(x.tolist(), y.tolist(), strict=True))


@dataclass
class Drawing:
    """All that a page shows."""

    width: float
    height: float
    glyphs: Glyphs
    strokes: list[Box] = field(default_factory=list)  # lines, and rectangles as thin as lines
    shades: list[Box] = field(default_factory=list)  # areas filled with a colour
    dots: list[Box] = field(default_factory=list)  # shapes that may be bullets
    pictures: list[Box] = field(default_factory=list)
    text_is_covered: bool = False  # a picture of the page is drawn over all its text
    garbled_maths: bool = False  # an equation's font is mapped to the wrong characters
    curves: int = 0  # shapes that may be letters drawn as outlines
    fields: list[tuple[Box, str]] = field(default_factory=list)  # a form's, with their values
    crossed: list[Point] = field(default_factory=list)  # the middles of glyphs under a line
    retyped: list[Point] = field(default_factory=list)  # those of digits where the font changes
    unread: list[str] = field(default_factory=list)  # what is visible, and is in no sheet

    def add_shape(self, box: Box) -> bool:
        """Take a path or picture if its bounds alone tell what it is."""
        width, height = box[2] - box[0], box[3] - box[1]
        if min(width, height) > 1.5 and max(width, height) < 6.5 and abs(width - height) < 0.8:
            self.dots.append(box)
        elif min(width, height) <= THIN:
            self.strokes.append(box)
        else:
            return False
        return True

    def add_outline(
        self, points: Sequence[tuple[float, float]], filled: bool, stroked: bool
    ) -> None:
        """Take a figure of straight lines."""
        xs, ys = zip(*points, strict=True)
        box = (min(xs), min(ys), max(xs), max(ys))
        if self.add_shape(box):
            return
        if filled:
            self.shades.append(box)
        for (x0, y0), (x1, y1) in pairwise(points if stroked else ()):
            if min(abs(x1 - x0), abs(y1 - y0)) < 1:
                self.strokes.append((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))


def is_space(code: Array) -> Array:
    spaces: Array = _SPACES[np.minimum(code, len(_SPACES) - 1)]
    return spaces


def sheets_of(drawing: Drawing, page: int) -> list[Sheet]:
    """A sheet for each direction in which text runs, the main one first."""
    glyphs = _visible(drawing)
    if not len(glyphs.code):
        return []
    scanned = drawing.text_is_covered or bool((glyphs.ink == INVISIBLE).any())
    sheets: list[Sheet] = []
    if glyphs.angle.any():
        slanted = np.abs(glyphs.angle - 90 * np.round(glyphs.angle / 90)) >= _MAX_SLANT
        _note_stamp(drawing, text_of(glyphs.where(slanted)))
    for angle, level in _directions(glyphs):
        frame = Frame(drawing.width, drawing.height, angle)
        rules, uprights = _rules(drawing, frame)
        words, watermark = _split_watermarks(_words(level, frame, uprights))
        _note_stamp(drawing, " ".join(word.text for word in watermark))
        for box, value in () if sheets else drawing.fields:
            words += _field_words(frame.level(box), value, words)
        words += _bullets([frame.level(dot) for dot in drawing.dots], words)
        sidebar = bool(sheets) and len(level.code) < 0.2 * len(glyphs.code)
        crossed = [frame.level((*point, *point))[:2] for point in drawing.crossed]
        sheets.append(Sheet(page, frame, words, rules, uprights, scanned, sidebar, crossed))
    return sheets


def text_of(glyphs: Glyphs) -> str:
    """Return the glyphs in the order in which they are drawn."""
    pairs = zip(glyphs.spaced.tolist(), glyphs.code.tolist(), strict=True)
    return fold("".join(" " * spaced + chr(code) for spaced, code in pairs))


def _note_stamp(drawing: Drawing, text: str) -> None:
    """Text across the page is left out as a watermark, which COPY is and CANCELLED is not."""
    if text and (
        significance.matters(text)
        or significance.matters(re.sub(r"(?<!\w\w) (?!\w\w)", "", text))  # spaced letters
        or len(re.findall(r"\d\d+", text)) > 3
    ):
        drawing.unread.append(f"the stamp or slanted text {significance.quoted(text)}")


def _field_words(box: Box, value: str, words: list[Word]) -> list[Word]:
    """Return the value of a form's field as a word, on the line of the text beside it."""
    left, top, right, bottom = box
    beside = [word for word in words if top < word.base - 0.3 * word.size < bottom]
    nearest = min(beside, key=lambda word: abs(word.right - left), default=None)
    size = nearest.size if nearest else min(max(0.7 * (bottom - top), 4), 11)
    base = nearest.base if nearest else (top + bottom) / 2 + 0.3 * size
    right = min(right, left + 2 + 0.55 * size * len(value))
    return [Word(value, left + 2, base - ASCENT * size, right, base + DESCENT * size, base, size)]


def _visible(drawing: Drawing) -> Glyphs:
    """Return the glyphs that can be seen, and the invisible ones that are an OCR layer."""
    glyphs = drawing.glyphs
    x, y = glyphs.x, glyphs.y
    seen = (x > -2) & (x < drawing.width + 2) & (y > -2) & (y < drawing.height + 2)
    if not seen.all():
        _note_cropped(drawing, glyphs.where(~seen & (glyphs.ink == INKED)))
    if glyphs.ink.any():
        shown = glyphs.ink == INKED
        large = [box for box in drawing.pictures if box[3] - box[1] > 0.1 * drawing.height]
        for ink, grounds in ((WHITE, drawing.shades + drawing.pictures), (INVISIBLE, large)):
            for left, top, right, bottom in grounds:
                inside = (x >= left - 1) & (x <= right) & (y >= top) & (y <= bottom + 1)
                shown |= inside & (glyphs.ink == ink)
        seen &= shown
    return glyphs.where(seen & (glyphs.size > 1.5))


def _note_cropped(drawing: Drawing, outside: Glyphs) -> None:
    """Note text beyond the page's edge, unless it is one harmless line or a printer's label."""
    new_line = np.abs(np.diff(outside.y, prepend=0)) > outside.size
    text = _PRINTERS_LABEL.sub("", text_of(outside._replace(spaced=outside.spaced | new_line)))
    several_lines = len(text) > 10 and min(np.ptp(outside.x), np.ptp(outside.y)) > 5
    if several_lines or significance.matters(text) or significance.names_a_term(text):
        drawing.unread.append(f"the cut-off text {significance.quoted(text)}")


def _directions(glyphs: Glyphs) -> list[tuple[float, Glyphs]]:
    if not glyphs.angle.any():
        return [(0.0, glyphs)]
    quarter = np.round(glyphs.angle / 90)
    slant = glyphs.angle - 90 * quarter
    found = []
    for turn in range(4):
        chosen = (quarter % 4 == turn) & (np.abs(slant) < _MAX_SLANT)
        if chosen.any():
            angle = 90 * turn + round(float(np.median(slant[chosen])), 2)
            found.append((angle, glyphs.where(chosen)))
    return sorted(found, key=lambda direction: -len(direction[1].code))


def _words(glyphs: Glyphs, frame: Frame, uprights: list[Rule]) -> list[Word]:
    if frame.angle:
        c, s, e, f = frame.levelling()
        glyphs = glyphs._replace(
            x=c * glyphs.x + s * glyphs.y + e, y=c * glyphs.y - s * glyphs.x + f
        )
    code, x, y, advance, size, _, _, spaced = _drawn_once(glyphs)
    gap = (x[1:] - x[:-1] - advance[:-1]) / size[1:]
    elsewhere = (np.abs(y[1:] - y[:-1]) > 0.06 * size[1:]) | (x[1:] < x[:-1] - 0.5) | spaced[1:]
    maths = code >= 0x1D400
    apart = gap > np.where(maths[1:] & maths[:-1], _MATHS_GAP, WORD_GAP)
    apart[_letter_spacing(code, gap, apart, elsewhere)] = False
    if uprights:  # in a tight table, only a ruling line parts two cells
        for index in np.flatnonzero(~(apart | elsewhere) & (gap > _RULED_GAP)).tolist():
            apart[index] = rule_between(uprights, x[index] + advance[index], x[index + 1], y[index])
    starts = np.flatnonzero(np.concatenate(([True], apart | elsewhere)))
    ends = np.append(starts[1:], len(code))
    text = code.astype("<u4").tobytes().decode("utf-32-le", "replace")
    texts = [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
    for index in np.flatnonzero(np.maximum.reduceat(code, starts) > 126).tolist():
        texts[index] = "".join(fold(texts[index]).split("\n"))
    left, right = x[starts], np.maximum.reduceat(x + advance, starts)
    base, size = y[starts], size[starts]
    columns = (left, base - ASCENT * size, right, base + DESCENT * size, base, size)
    spaced = spaced[starts] | np.concatenate(([False], apart & ~elsewhere))[starts]
    rows = zip(texts, *(column.tolist() for column in columns), spaced.tolist(), repeat(()))
    words: list[Word] = list(map(tuple.__new__, repeat(Word), rows))
    return words if all(texts) else [word for word in words if word.text]


def _drawn_once(glyphs: Glyphs) -> Glyphs:
    """Return the glyphs without the second copy of those drawn twice to look bold."""
    code, x, y = glyphs.code, glyphs.x, glyphs.y
    shift = np.abs(x[1:] - x[:-1]) + np.abs(y[1:] - y[:-1])
    twice = (code[1:] == code[:-1]) & (shift < 0.13 * glyphs.size[1:])
    if not twice.any():
        return glyphs
    ligature = (shift == 0) & ((code[1:] == ord("f")) | (code[1:] == ord("t")))
    return glyphs.where(np.concatenate(([True], ~twice | ligature)))


def _letter_spacing(code: Array, gap: Array, apart: Array, elsewhere: Array) -> list[int]:
    """The gaps that only space out the letters of a word, as in a heading."""
    loose = apart & ~elsewhere & (gap < 0.7)
    if np.count_nonzero(loose) < 3:
        return []
    found: list[int] = []
    kinds = np.where(loose, 1, np.where(gap < 1.5, 2, 0)).astype(np.uint8)
    for run in _LETTER_SPACED.finditer(kinds.tobytes()):
        start, end = run.span()
        letters = sum(chr(point).isalpha() for point in code[start : end + 1].tolist())
        inside = start + np.flatnonzero(loose[start:end])
        if letters >= 4 and len(inside) > 0.6 * (end - start):
            found += inside[gap[inside] < np.median(gap[inside]) + WORD_GAP].tolist()
    return found


def _split_watermarks(words: list[Word]) -> tuple[list[Word], list[Word]]:
    """Return the text, and the huge words that lie across it."""
    huge = [word for word in words if word.size > 28]
    if not huge:
        return words, []
    usual = median(word.size for word in words)
    small = [word for word in words if word.size < 2 * usual]
    marks = {
        word.base
        for word in huge
        if word.size > 3 * usual and any(lies_in(other, word[1:5]) for other in small)
    }
    text = [word for word in words if word.size <= 28 or word.base not in marks]
    return text, [word for word in huge if word.base in marks]


def _bullets(dots: list[Box], words: list[Word]) -> list[Word]:
    """Return a bullet for each dot before a line: browsers draw bullets as shapes."""
    bullets = []
    for left, top, right, bottom in dots[:200]:
        middle = (top + bottom) / 2
        beside = [word for word in words if word.top < middle < word.base and word.right > left - 4]
        first = min(beside, key=lambda word: word.left, default=None)
        if first and 0 < first.left - right < 2 * first.size:
            bullets.append(first._replace(text=BULLET, left=left, right=right))
    return bullets


def _rules(drawing: Drawing, frame: Frame) -> tuple[list[Rule], list[Rule]]:
    rules, uprights = [], []
    for left, top, right, bottom in map(frame.level, drawing.strokes):
        if right - left > bottom - top:
            rules.append(Rule((top + bottom) / 2, left, right))
        else:
            uprights.append(Rule((left + right) / 2, top, bottom))
    shades = list(map(frame.level, drawing.shades))
    for left, top, right, bottom in shades:
        # Word shades each line of a cell by itself, inside the shade of the whole cell.
        inner = (left + 1, top + 1, right - 1, bottom - 1)
        if right - left > 30 and not _inside_another(inner, shades):
            rules += [Rule(top, left, right), Rule(bottom, left, right)]
    uprights = [rule for rule in joined_rules(uprights) if rule.end - rule.start > 6]
    return joined_rules(rules), uprights


def _inside_another(box: Box, shades: list[Box]) -> bool:
    return any(
        0 < box[0] - left - 2 < 12 and top <= box[1] and right > box[2] and bottom >= box[3]
        for left, top, right, bottom in shades[:300]
    )
