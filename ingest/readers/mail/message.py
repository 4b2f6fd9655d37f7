"""A mail, whatever format it came in."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple

from exfactor.ingest import limits
from exfactor.schemas.errors import Unreadable

ENCRYPTED = "the e-mail is encrypted: open it in your mail program, and save the notice from there"


class PastLimit(Unreadable):
    """A limit that refuses the whole mail, in whichever attachment it is met."""


class Text(NamedTuple):
    content: str
    html: bool = False


class Attachment(NamedTuple):
    name: str  # empty where it has none
    content: bytes | Mail | Unreadable
    content_id: str | None = None  # by which the body shows it as a picture


@dataclass
class Mail:
    subject: str | None = None
    date: dt.date | None = None
    # The sections of the body. Each has one or more forms, the richest last.
    body: list[list[Text | Unreadable]] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    sheets: dict[str, str] = field(default_factory=dict)  # style sheets, by their address
    saved_page: bool = False  # a web page in the format of a mail (MHTML)


def check_depth(depth: int) -> None:
    if depth > limits.MAX_MAIL_DEPTH:
        raise too_deep()


def too_deep() -> PastLimit:
    return PastLimit(f"mails are nested deeper than the limit of {limits.MAX_MAIL_DEPTH}")


def check_parts(count: int) -> None:
    if count > limits.MAX_MAIL_PARTS:
        raise PastLimit(f"the e-mail has more than the limit of {limits.MAX_MAIL_PARTS} parts")
