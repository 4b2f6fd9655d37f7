"""What the layout works on. Lengths are in points; x runs to the right and y down."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from exfactor.schemas.document import Box

ASCENT, DESCENT = 0.76, 0.22  # of a word's box, in ems
AXIS = 0.28  # how far a fraction's bar lies above the baseline, in ems
Point = tuple[float, float]


class Word(NamedTuple):
    text: str
    left: float
    top: float
    right: float
    bottom: float
    base: float
    size: float
    spaced: bool = True  # a space is written before it
    parts: tuple["Word", ...] = ()  # the words of a formula, in the order of its text


class Rule(NamedTuple):
    """A straight line. It lies at y (or x, if upright), and runs from `start` to `end`."""

    at: float
    start: float
    end: float


@dataclass(frozen=True)
class Frame:
    """A page turned about its centre, so that text which ran at `angle` runs level."""

    width: float
    height: float
    angle: float = 0.0  # in degrees, clockwise

    @property
    def level_size(self) -> tuple[float, float]:
        on_its_side = round(self.angle / 90) % 2
        return (self.height, self.width) if on_its_side else (self.width, self.height)

    def levelling(self) -> tuple[float, float, float, float]:
        """(c, s, e, f), such that a point goes to (c x + s y + e, c y - s x + f)."""
        c, s = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        width, height = self.level_size
        x, y = self.width / 2, self.height / 2
        return c, s, width / 2 - c * x - s * y, height / 2 - c * y + s * x

    def level(self, box: Box) -> Box:
        if not self.angle:
            return box
        c, s, e, f = self.levelling()
        return transformed(box, (c, -s, s, c, e, f))

    def displayed(self, box: Box) -> Box:
        c, s, e, f = self.levelling()
        return transformed(box, (c, s, -s, c, s * f - c * e, -s * e - c * f))


@dataclass
class Sheet:
    """The words of a page that run in one direction, with its rules, turned level."""

    page: int
    frame: Frame
    words: list[Word]
    rules: list[Rule] = field(default_factory=list)
    uprights: list[Rule] = field(default_factory=list)
    scanned: bool = False
    sidebar: bool = False  # small print beside the body, which must not break into it
    crossed: list[Point] = field(default_factory=list)  # the middles of glyphs under a line
    unread: list[str] = field(default_factory=list)  # what the layout could not read


@dataclass(slots=True)
class Cell:
    """Words on one line with no wide gap between them."""

    words: list[Word]
    left: float
    right: float
    text: str


@dataclass(slots=True)
class Line:
    sheet: Sheet
    cells: list[Cell]
    top: float
    bottom: float
    size: float

    @property
    def text(self) -> str:
        return " ".join([cell.text for cell in self.cells])


Matrix = tuple[float, float, float, float, float, float]


def transformed(box: Box, matrix: Matrix) -> Box:
    """The bounds of a box under a PDF matrix."""
    a, b, c, d, e, f = matrix
    left, top, right, bottom = box
    x0, x1, x2, x3 = a * left, a * right, c * top, c * bottom
    y0, y1, y2, y3 = b * left, b * right, d * top, d * bottom
    return (
        min(x0, x1) + min(x2, x3) + e,
        min(y0, y1) + min(y2, y3) + f,
        max(x0, x1) + max(x2, x3) + e,
        max(y0, y1) + max(y2, y3) + f,
    )


def lies_in(word: Word, box: Box) -> bool:
    x, y = (word.left + word.right) / 2, (word.top + word.bottom) / 2
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def holds_any(box: Box, points: list[Point]) -> bool:
    return any(box[0] <= x <= box[2] and box[1] <= y <= box[3] for x, y in points)


def rule_between(uprights: list[Rule], left: float, right: float, base: float) -> bool:
    """Whether one of the sorted uprights crosses a baseline between two places."""
    near = uprights[bisect_left(uprights, (left - 0.3,)) : bisect_left(uprights, (right + 0.3,))]
    return any(rule.start < base - 2 and base < rule.end + 2 for rule in near)


def joined_rules(rules: list[Rule]) -> list[Rule]:
    """Rules in order, with the strokes that continue each other made one."""
    levels: list[list[Rule]] = []
    for rule in sorted(rules):
        if levels and rule.at - levels[-1][0].at < 1.1:
            levels[-1].append(rule)
        else:
            levels.append([rule])
    joined: list[Rule] = []
    for level in levels:
        first, *others = sorted(level, key=lambda rule: rule.start)
        joined.append(first)
        for rule in others:
            last = joined[-1]
            if rule.start > last.end + 1.6:
                joined.append(rule)
            elif rule.end > last.end:
                joined[-1] = Rule(last.at, last.start, rule.end)
    return sorted(joined)
