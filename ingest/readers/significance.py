"""Whether text at the edge of a notice may bear on it: a stamp, a comment, a picture, a footer."""

import re

MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yij]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_AMOUNT = re.compile(r"(?<![\d.,])\d+[.,]\d{2,}(?![.,]?\d)|\b(?:EUR|SEK|NOK|DKK|CHF|USD|GBP) ?\d")
_DATE = re.compile(
    rf"\b(?:\d{{1,2}}(?:\.|st|nd|rd|th)? {MONTH}|{MONTH}\.? \d{{1,2}}(?:st|nd|rd|th)?"
    r"|\d{4}-\d\d-\d\d|\d{1,2}[./]\d{1,2}[./]\d{4})\b",
    re.IGNORECASE,
)
_CHANGES = re.compile(
    r"\b(?:cancell?(?:ed|ation)|withdrawn|revoked|void|supersed|postpon|replaced|obsolete|invalid"
    r"|correct(?:ed|ion)|incorrect|erratum|revised|do not (?:use|apply)|not valid|called off"
    r"|annul|storn|ungültig|widerruf|korrektur|makuler|återkall|rättelse|ingetrokken)",
    re.IGNORECASE,
)
_UNCERTAIN = re.compile(
    r"\b(?:draft|test\b|sample|specimen|example|indicative|preliminary|provisional|amended"
    r"|wrong|disregard|ignore|entwurf|muster|vorläufig|utkast|preliminär|brouillon)",
    re.IGNORECASE,
)
_TERM = re.compile(
    r"\b(?:ratio|(?:r-)?fa[ck]tor|ex[- ]?(?:date|day|dag|tag)|effective date|dividend|utdelning"
    r"|adjust|re-?calculat|strike|exercise price|lot size|contract size|split|vwap|cum\b|isin)",
    re.IGNORECASE,
)
_SHORT_REMARK = 5  # words, such as "Seen by the back office"
_SHORT_LETTERING = 8  # words; a letterhead's small print has more, with figures of its own
_WEB_NAME = re.compile(r"\S\.[a-z]{2,}\b")
_PHONE = re.compile(
    r"(?:\+|(?<![\d.,])00)\d[\d ()./-]{7,}|\b(?:tel|phone|fax|mob)\w*\W+[\d ()./-]{7,}", re.I
)
_LINK = re.compile(r"(?<!\S)\S*(?://|@)\S*")
_ROW = re.compile(r"\d(?:\t| ?-> ?)\d|^[\d.,]+(?: [\d.,]+)+$")


def without_contacts(text: str) -> str:
    """Return text without its links, mail addresses and phone numbers."""
    return _LINK.sub("", _PHONE.sub("", text))


def is_row(line: str) -> bool:
    """Whether a line has numbers side by side, as a table does."""
    return bool(_ROW.search(line))


def names_a_term(text: str) -> bool:
    return bool(_TERM.search(text))


def states_a_term(text: str) -> bool:
    return names_a_term(text) and any(map(str.isdigit, text))


def changes_notice(text: str) -> bool:
    """Whether text speaks of a cancellation or a correction."""
    return bool(_CHANGES.search(text))


def casts_doubt(text: str) -> bool:
    """Whether text has a word such as cancelled, corrected or draft."""
    return changes_notice(text) or bool(_UNCERTAIN.search(text))


def has_date(text: str) -> bool:
    return bool(_DATE.search(text))


def matters(text: str) -> bool:
    """Whether text has an amount or a date, or casts doubt on the notice that it stands on."""
    return bool(_AMOUNT.search(text)) or has_date(text) or casts_doubt(text) or states_a_term(text)


def comment_matters(text: str) -> bool:
    """Whether a reader's comment has a digit, a term, a doubt or more than a few words."""
    says_much = len(text.split()) > _SHORT_REMARK or any(map(str.isdigit, text))
    return says_much or names_a_term(text) or casts_doubt(text)


def lettering_matters(text: str, figures: bool = True) -> bool:
    """Whether a picture's words cast doubt or, if `figures` count, state a value or are a table."""
    words = [word for word in without_contacts(text).split() if not _WEB_NAME.search(word)]
    text = " ".join(words)
    if len(words) <= _SHORT_LETTERING:
        has_figure = matters(text)
    else:
        numbers = sum(any(map(str.isdigit, word)) for word in words)
        has_figure = states_a_term(text) or 3 * numbers > 2 * len(words)
    return casts_doubt(text) or (figures and has_figure)


def quoted(text: str) -> str:
    """Return the start of a text in quotation marks, for a message."""
    line = " ".join(text.split())
    return f'"{line[:77]}..."' if len(line) > 80 else f'"{line}"'
