"""From a mail to its files: the body and each attachment, in zips and forwarded mails too."""

import re
from itertools import islice

from exfactor.ingest import limits
from exfactor.ingest.readers import archives
from exfactor.ingest.readers.embedded import Pictures
from exfactor.ingest.readers.forms import MAILS, Envelope, File, Kind, Skipped, kind_of
from exfactor.ingest.readers.mail import body, footers, mime
from exfactor.ingest.readers.mail.message import Attachment, Mail, PastLimit, check_parts
from exfactor.ingest.readers.text import document_of
from exfactor.schemas.document import Cover, Form
from exfactor.schemas.errors import Unreadable

Envelopes = tuple[Envelope, ...]

_PASSED_ON = re.compile(r"(?:\[[^\]]*\] *)*(?:fwd?|re|wg|aw|vb|sv|vs|tr|antw|doorst) ?:", re.I)


def open_mail(data: bytes) -> list[File]:
    """Return the files of a mail, or of each mail in an mbox as `mail-1`, `mail-2` and so on."""
    mails = mime.split_mbox(data)
    if len(mails) == 1:
        return _files(mails[0], None)
    files: list[File] = []
    for number, mail in enumerate(mails, 1):
        name = f"mail-{number}"
        try:
            files += _files(mail, name)
        except Unreadable as error:
            files.append(File(name, b"", error, (Envelope(name, Cover("", None, None)),)))
    return files


def _files(data: bytes, name: str | None) -> list[File]:
    collector = _Collector()
    collector.add_mail(_read(data, depth=1), name, ())
    if all(isinstance(file.result, Skipped) for file in collector.files):
        others = "".join(f"; {file.name} is {file.result}" for file in collector.files)
        raise Unreadable(f"the e-mail has no text and no attachment to read{others}")
    return collector.files


def _read(data: bytes, depth: int) -> Mail:
    kind = _kind(data)
    if kind == "outlook":
        from exfactor.ingest.readers.mail.outlook import read_msg

        return read_msg(data, depth)
    if kind == "tnef":
        from exfactor.ingest.readers.mail.tnef import read_tnef

        return read_tnef(data, depth)
    return mime.read_mime(mime.signed_content(data) if kind == "smime" else data, depth)


def _kind(data: bytes) -> Kind | None:
    try:
        return kind_of(data)
    except Unreadable:
        return None  # reading the file will say why


class _Collector:
    def __init__(self) -> None:
        self.files: list[File] = []
        self.names: set[str] = set()
        self.size = 0

    def add_mail(self, mail: Mail, name: str | None, outer: Envelopes) -> None:
        _merge_winmail(mail, len(outer) + 2)
        pictures = Pictures(
            {
                attachment.content_id: attachment.content
                for attachment in mail.attachments
                if attachment.content_id and isinstance(attachment.content, bytes)
            },
            pages_apart=not mail.saved_page,
        )
        envelopes = self._add_body(mail, name, outer, pictures)
        for number, attachment in enumerate(mail.attachments, 1):
            label = archives.safe_name(attachment.name or f"attachment-{number}")
            label = f"{name}/{label}" if name else label
            content = attachment.content
            if attachment.content_id in pictures.shown:
                content = Skipped("a picture in the text")
            elif mail.saved_page and isinstance(content, bytes) and _kind(content) != "pdf":
                content = Skipped("a part of the saved page")
            self._add(label, content, envelopes)

    def _add_body(
        self, mail: Mail, name: str | None, outer: Envelopes, pictures: Pictures
    ) -> Envelopes:
        """Add the body, if there is one. Return the envelopes of the mail's attachments."""
        # The date of a forward or a reply says nothing of when the notice was issued.
        date = None if _PASSED_ON.match(mail.subject or "") else mail.date
        cover = Cover("", None, None) if mail.saved_page else Cover("", mail.subject, date)
        own = (*outer, Envelope(name, cover))
        try:
            lines, elsewhere = body.read(mail, pictures)
            read = lines if mail.saved_page else footers.without_footers(lines, keep_names=True)
            form: Form = "html" if mail.saved_page else "mail"
            document = document_of(enumerate(read if any(read) else lines, 1), form)
        except Unreadable as error:
            self.files.append(File(name, b"", error, own))
            return own
        if document.pieces:
            shown = "\n".join(lines).rstrip("\n").encode()
            self.files.append(File(name, shown, pictures.noted_in(document), own))
        said = [*footers.without_footers(lines, keep_names=False), "", *elsewhere]
        text = re.sub(r"\n{3,}", "\n\n", "\n".join(said))
        return (*outer, Envelope(name, cover._replace(text=text.strip())))

    def _add(self, label: str, content: bytes | Mail | Unreadable, envelopes: Envelopes) -> None:
        label = self._unique(label)
        try:
            if isinstance(content, Unreadable):
                raise content
            if isinstance(content, Mail):
                self.add_mail(content, label, envelopes)
            elif archives.is_zip(content):
                self._add_zip(label, content, envelopes)
            else:
                self._add_file(label, content, envelopes)
        except PastLimit:
            raise
        except Unreadable as error:
            self.files.append(File(label, b"", error, envelopes))

    def _add_zip(self, label: str, data: bytes, envelopes: Envelopes) -> None:
        before = len(self.files)
        for member, content in islice(archives.members(data), limits.MAX_MAIL_PARTS):
            self._add(f"{label}/{member}", content, envelopes)
        if len(self.files) == before:
            raise Unreadable("the zip holds no files")

    def _add_file(self, label: str, data: bytes, envelopes: Envelopes) -> None:
        self.size += len(data)
        if self.size > limits.MAX_MAIL_BYTES:
            raise PastLimit(f"the attachments are {limits.too_large(limits.MAX_MAIL_BYTES)}")
        kind = _kind(data)
        if kind in MAILS:
            mails = mime.split_mbox(data)
            for number, mail in enumerate(mails, 1):
                name = self._unique(f"{label}/mail-{number}") if len(mails) > 1 else label
                before = len(self.files)
                self.add_mail(_read(mail, len(envelopes) + 1), name, envelopes)
                if len(self.files) == before:
                    self.files.append(File(name, b"", Skipped("an empty mail"), envelopes))
        elif Pictures({}).is_decoration(data):
            raise Skipped("a logo, or another picture with no figures")
        else:
            self.files.append(File(label, data, None, envelopes))

    def _unique(self, label: str) -> str:
        check_parts(len(self.names) + 1)
        name, copy = label, 1
        while name in self.names:
            copy += 1
            name = f"{label} ({copy})"
        self.names.add(name)
        return name


def _merge_winmail(mail: Mail, depth: int) -> None:
    """Put what winmail.dat holds in its place: it is the rest of the same mail."""
    attachments: list[Attachment] = []
    for attachment in mail.attachments:
        if not isinstance(attachment.content, bytes) or _kind(attachment.content) != "tnef":
            attachments.append(attachment)
            continue
        try:
            rest = _read(attachment.content, depth)
        except PastLimit:
            raise
        except Unreadable as error:
            attachments.append(attachment._replace(content=error))
            continue
        attachments += rest.attachments
        mail.subject, mail.date = mail.subject or rest.subject, mail.date or rest.date
        forms = [form for section in (*mail.body[:1], *rest.body) for form in section]
        mail.body[:1] = [forms]
    mail.attachments = attachments
