"""The foot of a page that stands in the middle of a table, in text that a converter made."""

import re
from itertools import pairwise

Line = tuple[int, str]

_PAGE_MARK = re.compile(r"(?i)(?:\b(?:page|seite|sida|pagina) [0-9]+ \w{2,3} |\s[0-9]/)[0-9]+$")
_FIGURE = re.compile(r"[0-9][0-9.,]*")
_MOST_LINES = 3  # of a foot
_IMPRINT = re.compile(r"©|www\.|@|,[^,]+,[^,]*[0-9]")  # any other line may head the next table


def after_their_tables(lines: list[Line]) -> list[Line]:
    """Move each such foot below the last row, so that the rows stay under their headings."""
    result: list[Line] = []
    moved: list[Line] = []
    shape: tuple[bool, ...] = ()
    at = 0
    while at < len(lines):
        own = _shape(lines[at][1])
        if shape and own != shape and (end := _end_of_foot(lines, at, shape)):
            moved += lines[at:end]
            at = end
            continue
        if moved and own != shape:
            result += [*moved, (lines[at][0], "")]
            moved = []
        shape = own
        result.append(lines[at])
        at += 1
    return result + moved


def _end_of_foot(lines: list[Line], first: int, shape: tuple[bool, ...]) -> int:
    """Return where the rows go on, if a foot begins here. Else return 0."""
    near = range(first, min(first + 4 * _MOST_LINES, len(lines)))
    filled = [at for at in near if lines[at][1]][: _MOST_LINES + 1]
    for at, following in pairwise(filled):
        text = lines[at][1]
        mark = _PAGE_MARK.search(text)
        if not (mark and mark.start() == 0) and not _IMPRINT.search(text):
            return 0
        if mark:
            return following if _shape(lines[following][1]) == shape else 0
    return 0


def _shape(text: str) -> tuple[bool, ...]:
    """Return which words of a row are figures. A line with fewer than two is no row."""
    words = text.split()
    figures = tuple(bool(_FIGURE.fullmatch(word)) for word in words)
    return figures if sum(figures) >= max(2, len(words) / 3) else ()
