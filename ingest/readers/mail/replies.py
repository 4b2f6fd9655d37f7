"""What the sender of a reply says about the text that it quotes."""

import html
import re
from collections.abc import Iterator
from itertools import accumulate

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.mail.message import Text

_MARKS = re.compile(r" {0,3}(?:> ?)*")
_TAG = re.compile(r"(<[^<>]*>)")
_CITES = re.compile(r"<blockquote[^<>]*(?:type=\W?cite|gmail_quote)", re.IGNORECASE)
_BREAK = re.compile(r"</?(?:p|div|br|tr|li|blockquote)\b", re.IGNORECASE)
_ATTRIBUTION = re.compile(
    r"\b(?:wrote|writes|schrieb|skrev|schreef|a écrit)\b[^:]{0,200}:\s*$", re.MULTILINE
)
_ASSENT = re.compile(
    r"(?:\W*(?:ok(?:ay)?|agreed?|checked|confirmed|noted|done|fine|yes|thanks?|you|snip)\b)*\W*",
    re.IGNORECASE,
)
_WRAPPED = 60  # characters, after which a mail program may break a quoted line and mark no more


def on_quoted_text(text: Text) -> list[str]:
    """Name the lines between quoted ones. Each answers the line above, and may undo it."""
    lines = list(_html_lines(text.content) if text.html else _plain_lines(text.content))
    depths = [depth for depth, line in lines]
    is_reply = text.html or 2 * sum(map(bool, depths)) > len(depths)
    if not (is_reply or _ATTRIBUTION.search(text.content)):
        return []  # the marks are those of a list
    above, below = list(accumulate(depths, max)), list(accumulate(depths[::-1], max))[::-1]
    return [
        f"the reply {significance.quoted(line)} inside the quoted text"
        for index, (depth, line) in enumerate(lines)
        if depth < min(above[index], below[index])
        and not (_ASSENT.fullmatch(line) or _ATTRIBUTION.search(line))
    ]


def _plain_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that has text, with how deep it is quoted."""
    above, above_depth = "", 0
    for line in text.splitlines():
        words = _MARKS.sub("", line, count=1)
        depth = line.count(">", 0, len(line) - len(words))
        goes_on = words[:1].islower() or not above.endswith((".", "!", "?", ":"))
        if words.strip():
            yield max(depth, above_depth * (len(above) >= _WRAPPED and goes_on)), words
        above, above_depth = line.rstrip(), depth


def _html_lines(text: str) -> Iterator[tuple[int, str]]:
    if not _CITES.search(text):
        return
    line, opened = "", list[bool]()
    for index, piece in enumerate(_TAG.split(f"{text}<br>")):
        if index % 2 == 0:
            line += html.unescape(piece)
        elif _BREAK.match(piece):
            if line.strip():
                yield sum(opened), line.strip()
            line = ""
            if piece.lower().startswith("<blockquote"):
                opened.append(bool(_CITES.match(piece)))
            elif piece.lower().startswith("</blockquote"):
                del opened[-1:]
