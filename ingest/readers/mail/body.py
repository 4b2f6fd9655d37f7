"""The text of a mail: which of its forms to read, and what only another form says."""

import re
from collections import Counter
from typing import NamedTuple

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.embedded import Pictures
from exfactor.ingest.readers.mail import footers, replies
from exfactor.ingest.readers.mail.message import Mail, Text
from exfactor.ingest.readers.text import clean_lines
from exfactor.schemas.errors import Unreadable

# What a program writes into the plain form for a picture, a link or a list.
_ADDED = re.compile(
    r"\[[^\[\]]*\]|<[^<>\s]*>|^\d{1,2}[.)]\s(?!\s*" + significance.MONTH + ")", re.I
)
_FIGURE = re.compile(r"\d{1,2}\.\d{1,2}\.\d{4}|\d+(?:[.,]\d+)*")
_MONTH = re.compile(
    rf"(?<=\d)(?:\.|st|nd|rd|th)? ({significance.MONTH})|\b({significance.MONTH})\.? (?=\d)", re.I
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()


class Body(NamedTuple):
    lines: list[str]  # with single blank lines between paragraphs
    elsewhere: list[str]  # lines of a form that was not read, which differ from these


def read(mail: Mail, pictures: Pictures) -> Body:
    lines: list[str] = []
    elsewhere: list[str] = []
    for forms in mail.body:
        best, others = _best_form(forms, mail, pictures)
        lines += [*best, ""]
        elsewhere += [line for other in others for line in _differing(other, best)]
    for line in elsewhere:
        pictures.unread.append(f"{significance.quoted(line)} in another form of the mail's text")
    single = [line for index, line in enumerate(lines) if line or (index and lines[index - 1])]
    return Body(single, elsewhere)


def _best_form(
    forms: list[Text | Unreadable], mail: Mail, pictures: Pictures
) -> tuple[list[str], list[list[str]]]:
    """Return the form to read, and the others. HTML keeps tables, so it is read unless a stub."""
    best: list[str] = []
    readable: list[list[str]] = []
    errors = [form for form in forms if isinstance(form, Unreadable)]
    for form in (form for form in forms if isinstance(form, Text)):
        try:
            lines = _lines(form, mail, pictures)
        except Unreadable as error:
            errors.append(error)
            continue
        readable.append(lines)
        pictures.unread += replies.on_quoted_text(form)
        if any(lines) and not _is_stub(lines, best):
            best = lines
    if errors and not any(best):
        raise errors[0]
    if errors:
        pictures.unread.append(f"one form of the mail's text ({errors[0]})")
    return best, [lines for lines in readable if lines is not best]


def _lines(text: Text, mail: Mail, pictures: Pictures) -> list[str]:
    if text.html:
        from exfactor.ingest.readers.webpage import html_lines

        return html_lines(text.content, pictures, mail.sheets)
    return [line for _, line in clean_lines(text.content)]


def _is_stub(lines: list[str], other: list[str]) -> bool:
    """Whether a form has fewer than half of the other's numbers, or of its words."""
    own, others = (
        significance.without_contacts(" ".join(form)).casefold() for form in (lines, other)
    )
    numbers, other_numbers = (set(re.findall(r"\d+", text)) for text in (own, others))
    if len(numbers - other_numbers) > len(other_numbers):
        return False  # it is the other that is the stub
    words, other_words = (set(re.findall(r"\w+", text)) for text in (own, others))
    if len(other_numbers) > 3 and 2 * len(numbers & other_numbers) < len(other_numbers):
        return True
    return len(words) < len(other_words) and 2 * len(words & other_words) < len(other_words)


def _differing(other: list[str], best: list[str]) -> list[str]:
    """Return the lines of `other` with a figure, a date or a cancellation that `best` lacks."""
    own, others = (Counter(_values(" ".join(map(_bare, form)))) for form in (best, other))
    # A value that is merely repeated more often differs only if another has taken its place.
    extra = (others - own).keys() if own - others else others.keys() - own.keys()
    known = " ".join(" ".join(best).split())
    return [
        line
        for line in footers.without_footers(other, keep_names=False)
        if not extra.isdisjoint(_values(_bare(line)))
        and " ".join(line.split()) not in known
        and (significance.comment_matters(_bare(line)) or significance.is_row(line))
    ]


def _bare(line: str) -> str:
    return significance.without_contacts(_ADDED.sub(" ", line))


def _values(text: str) -> list[str]:
    """Return the numbers, months and cancelling words of a text, each in one spelling."""
    values = [word for word in re.findall(r"\w+", text.lower()) if significance.casts_doubt(word)]
    for figure in _FIGURE.findall(text):
        parts = figure.split(".") if figure.count(".") == 2 else [figure.replace(",", ".")]
        values += [part.lstrip("0") for part in parts]
    for before, after in _MONTH.findall(text):
        month = (before or after)[:3].lower()
        values.append(str(_MONTHS.index(month) + 1) if month in _MONTHS else month)
    return values
