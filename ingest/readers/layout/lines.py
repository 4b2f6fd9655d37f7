"""From a sheet's words to its lines, each cut into cells where a column begins."""

import re
from itertools import pairwise
from operator import itemgetter

from exfactor.ingest.readers.characters import BULLET
from exfactor.ingest.readers.layout.fractions import set_formulas
from exfactor.ingest.readers.layout.inline import level_words, script_shift, with_scripts
from exfactor.ingest.readers.layout.shapes import Cell, Line, Rule, Sheet, Word, rule_between
from exfactor.ingest.readers.layout.struck import drop_struck, note_overprinted

_text = itemgetter(0)
_CELL_GAP = 1.0  # in ems
_NARROW_GAP = 0.4  # enough where the lines around have a column at this place
_NEIGHBOURS = 8
_BULLET_GLYPHS = set("-*o§·Øü¦\ufffd")
_ITEM_NUMBER = re.compile(r"\d{1,2}[.)]|\(?[a-z]\)|\(\d{1,2}\)")


def lines_of(sheet: Sheet) -> list[Line]:
    """The lines of a sheet, from top to bottom."""
    drop_struck(sheet)  # first, or a strike could be taken for the bar of a fraction
    set_formulas(sheet)
    rows = _place_scripts(_baselines(sheet.words))
    note_overprinted(sheet, rows)
    gaps = [_gaps(row) for row in rows]
    uprights = sorted(sheet.uprights)
    cuts = [_sure_cuts(row, found, uprights) for row, found in zip(rows, gaps, strict=True)]
    columns = [[row[cut].left for cut in found] for row, found in zip(rows, cuts, strict=True)]
    tolerance = 2.5 if sheet.scanned else 0.8
    lines = []
    for number, row in enumerate(rows):
        if doubtful := [index for index in gaps[number] if index not in cuts[number]]:
            around = columns[max(number - _NEIGHBOURS, 0) : number + _NEIGHBOURS + 1]
            cuts[number] += [
                index
                for index in doubtful
                if any(abs(row[index].left - left) < tolerance for near in around for left in near)
                and not _is_justified(row, index)
            ]
        lines.append(line_of(sheet, _cells(row, sorted(cuts[number]))))
    return lines


def _baselines(words: list[Word]) -> list[list[Word]]:
    """Words, which come sorted by baseline, in rows."""
    rows: list[list[Word]] = []
    limit = float("-inf")
    for word in words:
        if word.base > limit:
            rows.append(row := [word])
            limit = word.base + 0.06 * word.size
        else:
            row.append(word)
    return rows


def _place_scripts(rows: list[list[Word]]) -> list[list[Word]]:
    """Make one line of baselines that lie close and whose words stand side by side."""
    groups: list[list[list[Word]]] = []
    for row in rows:
        above = groups[-1][-1] if groups else None
        if above and row[0].base - above[0].base < 0.7 * max(row[0].size, above[0].size, 10):
            groups[-1].append(row)
        else:
            groups.append([row])
    lines = []
    for group in groups:
        lines += [level_words(group[0])] if len(group) == 1 else _separate_rows(group)
    return [line for line in lines if line]


def _separate_rows(rows: list[list[Word]]) -> list[list[Word]]:
    """Give each script to the row of its host, and join rows that are all but level."""
    rows = [level_words(row) for row in rows]
    for row in sorted(rows, key=lambda row: min(word.size for word in row)):
        others = [
            other
            for other in rows
            if other and other is not row and row and abs(other[0].base - row[0].base) < 20
        ]
        for word in row.copy():
            host = next((other for other in others if _hosts(other, word)), None)
            if host is not None:
                row.remove(word)
                host.append(word)
    joined: list[list[Word]] = []
    for row in filter(None, rows):
        if joined and _are_level(joined[-1], row):
            joined[-1] += row
        else:
            joined.append(row)
    return [with_scripts(row) for row in joined]


def _hosts(row: list[Word], word: Word) -> bool:
    for other in row:
        beside = -0.3 * other.size < word.left - other.right < 0.6 * other.size
        if beside and (script_shift(word, other) or abs(word.base - other.base) < 0.1):
            return True
        if -1 < other.left - word.right < other.size and script_shift(word, other) < 0:
            return True
    return False


def _are_level(row: list[Word], other: list[Word]) -> bool:
    return other[0].base - row[0].base < 0.3 * min(row[0].size, other[0].size)


def _gaps(row: list[Word]) -> list[int]:
    """The words before which there is more than a space."""
    narrow = _NARROW_GAP * row[-1].size
    gaps = [index for index, (a, b) in enumerate(pairwise(row), 1) if b.left - a.right > narrow]
    for index in gaps.copy():
        mark, word = row[index - 1], row[index]
        if (index == 1 or index - 1 in gaps) and word.left - mark.right < 3 * word.size:
            # A dash between two stretched spaces is no bullet.
            even = abs((mark.left - row[index - 2].right) - (word.left - mark.right)) < 1
            leads = index == 1 or not (mark.text == "*" or even or _is_justified(row, index))
            if (
                leads
                and mark.text in _BULLET_GLYPHS
                and word.text[0].isalpha()
                and len(word.text) > 1
            ):
                row[index - 1] = mark = mark._replace(text=BULLET)
            if mark.text == BULLET or (
                _ITEM_NUMBER.fullmatch(mark.text) and word.text[0].isalpha()
            ):
                gaps.remove(index)
    return gaps


def _sure_cuts(row: list[Word], gaps: list[int], uprights: list[Rule]) -> list[int]:
    cuts = []
    for index in gaps:
        before, word = row[index - 1], row[index]
        wide = word.left - before.right > _CELL_GAP * word.size and not _is_justified(row, index)
        if wide or any(
            before.right - 1 < rule.at < word.left + 1 and rule.start < word.base < rule.end + 2
            for rule in uprights
        ):
            cuts.append(index)
    if uprights:
        cuts += [
            index
            for index, (before, word) in enumerate(pairwise(row), 1)
            if index not in gaps and rule_between(uprights, before.right, word.left, word.base)
        ]
    return cuts


def _is_justified(row: list[Word], index: int) -> bool:
    """Whether this gap is one of the equal, stretched spaces of a line of prose."""
    gap = row[index].left - row[index - 1].right
    if gap > 3 * row[index].size:
        return False
    around = row[max(index - 3, 0) : index + 3]
    equal = sum(abs(b.left - a.right - gap) < 0.08 * gap + 0.3 for a, b in pairwise(around))
    return equal >= 3 and any(word.text.islower() for word in row[index - 3 : index + 4] or around)


def _cells(row: list[Word], cuts: list[int]) -> list[Cell]:
    stretches = [row[start:end] for start, end in pairwise([0, *cuts, len(row)])] if cuts else [row]
    return [
        Cell(words, words[0].left, words[-1].right, " ".join(map(_text, words)))
        for words in stretches
    ]


def line_of(sheet: Sheet, cells: list[Cell]) -> Line:
    row = cells[0].words if len(cells) == 1 else [word for cell in cells for word in cell.words]
    _, _, tops, _, bottoms, _, sizes, _, formulas = zip(*row, strict=True)
    if any(formulas):
        return Line(sheet, cells, min(tops), max(bottoms), max(sizes))
    middle = len(row) // 2  # a script or a bullet must not change a line's height
    top, bottom = sorted(tops)[middle], sorted(bottoms)[(len(row) - 1) // 2]
    return Line(sheet, cells, top, bottom, sorted(sizes)[middle])
