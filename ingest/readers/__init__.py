"""File readers: bytes in, `Document` out. The kind of file is told from its content.

`read` gives the `Part`s of a file: itself or, for an e-mail, its body and attachments.
`read_again` gives the second, independent reading of a PDF. `archives` opens zips, and `view`
shows a file as its evidence counts it. Each library is imported when a file first needs it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ingest import limits
from schemas.errors import Unreadable

if TYPE_CHECKING:
    from schemas.document import Document


class Part(NamedTuple):
    """A file, or one part of an e-mail, with its document or with why it has none."""

    name: str | None
    data: bytes
    document: Document | None
    error: str | None


def read(data: bytes) -> list[Part]:
    """The parts of a file: always at least one. Never raises."""
    from ingest.readers.characters import decode
    from ingest.readers.text import read_text

    try:
        if len(data) > limits.MAX_FILE_BYTES:
            raise Unreadable(limits.too_large())
        if not data:
            raise Unreadable("the file is empty")
        if b"%PDF-" in data[:1024]:
            from ingest.readers.pdf import read_pdf

            return [Part(None, data, read_pdf(data), None)]
        return [Part(None, data, read_text(decode(data)), None)]
    except Unreadable as error:
        return [Part(None, data, None, str(error))]


def read_again(part: Part) -> Document | None:
    """The same part by the second PDF reader, or None where there is no second reading."""
    from ingest.readers.pdf import second_reading

    return second_reading(part.data)
