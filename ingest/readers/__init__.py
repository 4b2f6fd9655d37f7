"""File readers: bytes in, `Document` out. The kind of file is told from its content.

`read` gives the `Part`s of a file: itself or, for an e-mail, its body and attachments.
`read_again` gives the second, independent reading of a PDF. `archives` opens zips, `series` reads
lists of series, and `view` gives the pages or lines that evidence refers to.
Each library is imported when a file first needs it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from exfactor.schemas.errors import Unreadable

if TYPE_CHECKING:
    from exfactor.ingest.readers.forms import Envelope, File
    from exfactor.schemas.document import Document
    from exfactor.schemas.series import SeriesList


class Part(NamedTuple):
    """A file, or one part of an e-mail: a document, a series list, or why it is neither."""

    name: str | None
    data: bytes
    document: Document | None = None
    error: str | None = None
    series_list: SeriesList | None = None
    skipped: bool = False  # it cannot hold a notice, and `error` says what it is
    envelopes: tuple[Envelope, ...] = ()  # the mails around it, the outermost first


def read(data: bytes) -> list[Part]:
    """Return the parts of a file: always at least one. Never raises."""
    try:
        files = files_in(data)
    except Exception as error:
        return [Part(None, data, error=cause_of(error))]
    return list(map(_part, files))


def files_in(data: bytes) -> list[File]:
    """Return the file itself or, for an e-mail, its body and attachments."""
    from exfactor.ingest.readers.forms import MAILS, File, kind_of

    if kind_of(data) not in MAILS:
        return [File(None, data)]
    from exfactor.ingest.readers.mail import open_mail

    return open_mail(data)


def read_again(part: Part) -> Document | None:
    """Return the part as the second PDF reader finds it, if there is a second reading."""
    if part.document is None or part.document.form != "pdf" or part.document.scanned:
        return None
    from exfactor.ingest.readers.pdf import second_reading

    return second_reading(part.data)


def is_pasted_picture(part: Part) -> bool:
    """Whether a part is a picture with figures, which may be a table of the notice beside it."""
    from exfactor.ingest.readers import significance
    from exfactor.ingest.readers.forms import kind_of

    if part.document is None or not part.document.scanned or kind_of(part.data) != "picture":
        return False
    lines = part.document.text.splitlines()
    return any(significance.is_row(line) or significance.states_a_term(line) for line in lines)


def removed_attachments(parts: list[Part]) -> list[str]:
    """Describe the attachments that the parts of a mail say were taken out of it."""
    documents = [part.document for part in parts if part.document and part.envelopes]
    if not documents:
        return []
    from exfactor.ingest.readers.mail.removals import notes_in

    return list(dict.fromkeys(note for document in documents for note in notes_in(document)))


def warm_up() -> None:
    """Load what a PDF needs, ahead of the first one."""
    import exfactor.ingest.readers.pdf  # noqa: F401


def cause_of(error: Exception) -> str:
    """Return the reason to record for an error in reading."""
    if isinstance(error, Unreadable):
        return str(error)
    if isinstance(error, TimeoutError):
        return "its text took too long to search"
    return f"a fault in exfactor stopped the reading ({type(error).__name__}: {error})"[:300]


def _part(file: File) -> Part:
    from exfactor.ingest.readers import series
    from exfactor.ingest.readers.documents import document_in
    from exfactor.ingest.readers.forms import Skipped

    part = Part(file.name, file.data, envelopes=file.envelopes)
    try:
        if file.result is None and (series_list := series.list_in(file.data)):
            return part._replace(series_list=series_list)
        return part._replace(document=document_in(file))
    except Exception as error:
        return part._replace(error=cause_of(error), skipped=isinstance(error, Skipped))
