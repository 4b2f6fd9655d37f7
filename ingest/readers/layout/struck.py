"""Words that are struck through or typed over. They are named, unless a figure replaces them."""

import re
from bisect import bisect_left
from itertools import pairwise

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.layout.fractions import by_base
from exfactor.ingest.readers.layout.inline import by_left
from exfactor.ingest.readers.layout.shapes import Rule, Sheet, Word, holds_any

_LOWEST, _HIGHEST = 0.14, 0.5  # how far above the baseline a strike lies, in ems
_BESIDE = 1.5  # ems between a struck figure and its replacement
_OVERLAP = 0.45  # ems; kerning and italics make less
_TYPED = re.compile(r"[^\W_]|-")  # unlike an accent, a bracket or a line to write on


def drop_struck(sheet: Sheet) -> None:
    """Remove the words under a rule about as long as they are."""
    sheet.words.sort(key=by_base)
    runs = {rule: run for rule in sheet.rules if (run := _struck_by(rule, sheet.words))}
    if not (runs or sheet.crossed):
        return
    gone = {word for run in runs.values() for word in run}
    sheet.words = [word for word in sheet.words if word not in gone]
    sheet.rules = [rule for rule in sheet.rules if rule not in runs]
    named: set[Word] = set()
    widened: dict[Word, Word] = {}
    for run in runs.values():
        if new := _replacement(run, sheet.words):
            # It takes the room of the struck words too, or the gap would part its line in cells.
            left, right = min(new.left, run[0].left), max(new.right, run[-1].right)
            widened[new] = new._replace(left=left, right=right)
        else:
            named.update(run)
    # A line across a block or through part of a word does not tell which words it means.
    named |= {word for word in sheet.words if holds_any(word[1:5], sheet.crossed)}
    sheet.words = [widened.get(word, word) for word in sheet.words]
    text = " ".join(word.text for word in sorted(named, key=lambda word: (word.base, word.left)))
    if any(map(str.isalnum, text)):
        sheet.unread.append(f"the struck text {significance.quoted(text)}")


def note_overprinted(sheet: Sheet, rows: list[list[Word]]) -> None:
    """Name the words of a line that lie on each other. Those of OCR have too rough a place."""
    pairs = [
        f"{one.text} {other.text}"
        for row in (() if sheet.scanned else rows)
        for one, other in pairwise(row)
        if one.right > other.left
        if min(one.right, other.right) - other.left > _OVERLAP * other.size
        if _TYPED.match(one.text[-1]) and _TYPED.match(other.text) and one.text != other.text
    ]
    if pairs:
        sheet.unread.append(f"the overprinted text {significance.quoted(' '.join(pairs))}")


def _struck_by(rule: Rule, words: list[Word]) -> list[Word]:
    start = bisect_left(words, rule.at + 1, key=by_base)
    end = bisect_left(words, rule.at + 7, key=by_base)
    struck = [
        word
        for word in words[start:end]
        if rule.start - 1 < word.left and word.right < rule.end + 0.4 * word.size
        if _LOWEST < (word.base - rule.at) / word.size < _HIGHEST
    ]
    fills = sum(word.right - word.left for word in struck) > 0.7 * (rule.end - rule.start)
    return sorted(struck, key=by_left) if fills else []


def _replacement(run: list[Word], words: list[Word]) -> Word | None:
    """Return the nearest word of a figure that stands beside a struck one, and has its form."""
    first, last = run[0], run[-1]
    line = sorted((w for w in words if abs(w.base - first.base) < 0.3 * first.size), key=by_left)
    after = [word for word in line if word.left > last.left][: len(run)]
    before = [word for word in line if word.left < first.left][-len(run) :]
    form, reach = _form(run), _BESIDE * first.size
    if "0" not in form:
        return None
    if _form(after) == form and after[0].left - last.right < reach:
        return after[0]
    return before[-1] if _form(before) == form and first.left - before[-1].right < reach else None


def _form(words: list[Word]) -> str:
    """Return "0 a 0" for "12 June 2024"."""
    text = " ".join(word.text for word in words).rstrip(".,;")
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", text))
