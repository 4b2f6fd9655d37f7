"""Text that is struck through. It is never read, and is named unless it is replaced on the spot."""

import re
from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Literal, NamedTuple

from exfactor.ingest.readers import significance

Kind = Literal["plain", "struck", "inserted"]

_SHAPES = (
    (re.compile(r"\b[A-Z][A-Z\d]+\b"), "\ue000"),  # a code or a currency
    (re.compile(r"\d+(?:[.,]\d+)*(?:st|nd|rd|th)?"), "\ue001"),
    (re.compile(rf"\b{significance.MONTH}", re.IGNORECASE), "\ue002"),
)
_SLIP = re.compile(r"\W*(?:[a-zäöüåé]+\b\W*){0,3}")  # a few small words
_WORD = re.compile(r"[^\W_]")
_LONGEST_VALUE = 200  # characters


class Run(NamedTuple):
    """A stretch of text. A line end or a tab parts cells and paragraphs."""

    text: str
    kind: Kind


def unreplaced(runs: Iterable[Run]) -> list[str]:
    """Name each struck text that leaves a gap."""
    joined = [Run("", "plain"), *_joined(runs), Run("", "plain")]
    return [
        f"the struck text {significance.quoted(run.text)}"
        for before, run, after in zip(joined, joined[1:], joined[2:], strict=False)
        if run.kind == "struck" and not (_is_slip(run.text) or _is_replaced(before, run, after))
    ]


def _joined(runs: Iterable[Run]) -> list[Run]:
    """Join the runs of one kind. White space belongs to the run before it."""
    marked: list[Run] = []
    for run in runs:
        marked.append(run if run.text.strip() or not marked else Run(run.text, marked[-1].kind))
    return [
        Run("".join(run.text for run in group), kind)
        for kind, group in groupby(marked, key=attrgetter("kind"))
    ]


def _is_slip(text: str) -> bool:
    return bool(_SLIP.fullmatch(text)) and not significance.names_a_term(text)


def _is_replaced(before: Run, struck: Run, after: Run) -> bool:
    """Whether an insertion stands right beside it, or text that differs only in its values."""
    has_digit = re.search(r"\d", struck.text)
    for beside in (before, after):
        if beside.kind == "inserted" and re.search(r"\d" if has_digit else _WORD, beside.text):
            return True
    old = struck.text.strip()
    if len(old) > _LONGEST_VALUE or re.search(r"[\t\n]", old):
        return False
    shape = re.escape(_shape(old))
    following = struck.text[len(struck.text.rstrip()) :] + after.text[: 2 * _LONGEST_VALUE]
    return bool(
        re.match(rf"[ \xa0]{{0,2}}{shape}(?!\w)", _shape(following))
        or re.search(rf"(?<!\w){shape}[ \xa0]{{1,2}}\Z", _shape(before.text[-2 * _LONGEST_VALUE :]))
    )


def _shape(text: str) -> str:
    """Return text with one character for each code, number and month."""
    for pattern, mark in _SHAPES:
        text = pattern.sub(mark, text)
    return text
