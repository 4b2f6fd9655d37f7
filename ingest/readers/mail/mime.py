"""Internet mail (.eml), with S/MIME signatures, and mbox files of several mails."""

import datetime as dt
import re
from email import message_from_bytes
from email.errors import CloseBoundaryNotFoundDefect, HeaderParseError, StartBoundaryNotFoundDefect
from email.header import Header, decode_header
from email.message import Message
from email.utils import parsedate_to_datetime
from itertools import islice

from exfactor.ingest import limits
from exfactor.ingest.readers.characters import decode
from exfactor.ingest.readers.forms import Skipped
from exfactor.ingest.readers.mail import message as model
from exfactor.ingest.readers.mail.message import ENCRYPTED, Attachment, Mail, PastLimit, Text
from exfactor.schemas.errors import Unreadable

_NO_DOCUMENT = {
    "a digital signature": r"application/(?:(?:x-)?pkcs7-signature|pgp-signature|pgp-keys)",
    "an invitation": r"application/ics|text/calendar",
    "a contact card": r"text/(?:x-)?vcard",
    "a receipt": r"message/(?:delivery-status|disposition-notification)|text/rfc822-headers",
    "sound or video": r"(?:audio|video)/.*",
    "a style, font or script": r"text/(?:css|javascript)|font/.*"
    r"|application/(?:(?:x-)?javascript|json|.*font.*)",
}
_CUT_SHORT = (CloseBoundaryNotFoundDefect, StartBoundaryNotFoundDefect)
_MBOX_SEPARATOR = re.compile(rb"^From \S* .{0,99}\d\d:\d\d.{0,99}\n(?=[\w-]+:)", re.MULTILINE)
_ENCODINGS = ("base64", "quoted-printable")


class _Message(Message):
    def get_content_maintype(self) -> str:
        """Keep an encoded forwarded mail as bytes: the parser would split it without decoding."""
        kind = super().get_content_maintype()
        encoded = str(self.get("content-transfer-encoding", "")).strip().lower() in _ENCODINGS
        return "application" if kind == "message" and encoded else kind


def split_mbox(data: bytes) -> list[bytes]:
    """Return the mails of an mbox file. Any other mail is returned as it is."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    if not data.startswith(b"From "):
        return [data]
    data = data if b"\n" in data else data.replace(b"\r", b"\n")
    separators = islice(_MBOX_SEPARATOR.finditer(data, 1), limits.MAX_MBOX_MAILS)
    starts = [0, *(separator.start() for separator in separators)]
    if len(starts) > limits.MAX_MBOX_MAILS:
        raise Unreadable(f"the mbox has more than the limit of {limits.MAX_MBOX_MAILS:,} mails")
    mails = (data[start:end] for start, end in zip(starts, [*starts[1:], len(data)], strict=True))
    return [re.sub(rb"(?m)^>(?=>*From )", b"", mail) for mail in mails]


def read_mime(data: bytes, depth: int) -> Mail:
    try:
        return _mail(_parse(data), depth)
    except RecursionError as error:
        raise model.too_deep() from error


def signed_content(data: bytes) -> bytes:
    """Return what an opaque S/MIME signature encloses. The signature is not verified."""
    from asn1crypto import cms

    try:
        envelope = cms.ContentInfo.load(data)
        if envelope["content_type"].native != "signed_data":
            raise Unreadable(ENCRYPTED)
        content = envelope["content"]["encap_content_info"]["content"].native
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise Unreadable("the signed e-mail is damaged or cut short") from error
    if not isinstance(content, bytes):
        raise Skipped("a digital signature")
    return content


def _parse(data: bytes) -> Message:
    # Parsing is slow for a mail of countless parts, so they are counted first.
    boundaries = set(re.findall(rb'(?i:boundary)="?([^"\s;]+)', data))
    model.check_parts(len(boundaries))
    for boundary in boundaries:
        model.check_parts(data.count(b"--" + boundary) - 1)
    return message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"), _Message)


def _mail(message: Message, depth: int) -> Mail:
    model.check_depth(depth)
    mail = Mail(_header_text(message["subject"]) or None, _date(message))
    mail.saved_page = message.get_content_type() == "multipart/related" and (
        "Snapshot-Content-Location" in message
        or ("To" not in message and "@" not in str(message["from"]))
    )
    _add(mail, message, depth)
    return mail


def _add(mail: Mail, part: Message, depth: int) -> None:
    """Add a part to the body or to the attachments."""
    if any(isinstance(flaw, _CUT_SHORT) for flaw in part.defects):
        raise Unreadable("the e-mail is cut short: its end is missing")
    kind = part.get_content_type()
    name = _header_text(part.get_filename())
    attached = bool(name) or part.get_content_disposition() == "attachment"
    if kind == "multipart/encrypted":
        mail.attachments.append(Attachment("", Unreadable(ENCRYPTED)))
    elif kind.startswith("multipart/") and part.is_multipart():
        start = len(mail.body)
        for inner in _subparts(part):
            _add(mail, inner, depth)
        if kind == "multipart/alternative":
            mail.body[start:] = [_alternatives(mail.body[start:])]
    elif kind in ("text/plain", "text/html") and not attached:
        mail.body.append([_text(part)])
    else:
        content_id = str(part["content-id"] or part["content-location"] or "").strip("<> \r\n\t")
        if kind == "text/css" and isinstance(sheet := _text(part), Text):
            location = "".join(str(part["content-location"] or "").split())
            mail.sheets[location or f"cid:{content_id}"] = sheet.content
        try:
            if kind.endswith("pkcs7-mime") or name.lower() == "smime.p7m":
                model.check_depth(depth + 1)
                _add(mail, _parse(signed_content(_content(part))), depth + 1)
            else:
                mail.attachments.append(Attachment(name, _attached(part, depth), content_id))
        except PastLimit:
            raise
        except Unreadable as error:
            mail.attachments.append(Attachment(name, error))


def _alternatives(sections: list[list[Text | Unreadable]]) -> list[Text | Unreadable]:
    """Return the plain and the HTML form. Some programs cut a form in two at each attachment."""
    forms = [form for section in sections for form in section]
    merged: list[Text | Unreadable] = [form for form in forms if isinstance(form, Unreadable)]
    for html in (False, True):
        if texts := [f.content for f in forms if isinstance(f, Text) and f.html == html]:
            merged.append(Text("\n\n".join(texts), html))
    return merged


def _attached(part: Message, depth: int) -> bytes | Mail:
    kind, content = part.get_content_type(), _content(part)
    for what, types in _NO_DOCUMENT.items():
        if re.fullmatch(types, kind) and not content.startswith((b"%PDF-", b"PK\x03\x04")):
            raise Skipped(what)
    if kind == "application/x-microsoft-rpmsg-message":
        raise Unreadable(ENCRYPTED)
    if kind == "message/partial":
        raise Unreadable("one piece of an e-mail that was sent in several")
    if part.is_multipart():
        return _mail(_subparts(part)[0], depth + 1)
    return read_mime(content, depth + 1) if kind == "message/rfc822" else content


def _subparts(part: Message) -> list[Message]:
    return [inner for inner in part.get_payload() if isinstance(inner, Message)]


def _content(part: Message) -> bytes:
    encoding = str(part.get("content-transfer-encoding", "")).strip().lower()
    if encoding in _ENCODINGS:  # the library does not allow for spaces around it
        part.replace_header("content-transfer-encoding", encoding)
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""


def _text(part: Message) -> Text | Unreadable:
    try:
        text = decode(_content(part), part.get_content_charset())
    except Unreadable:
        return Unreadable("the e-mail's text is damaged")
    if re.search(r"^-----BEGIN PGP MESSAGE-----", text, re.MULTILINE):
        return Unreadable(ENCRYPTED)
    if str(part.get_param("format")).lower() == "flowed":
        keeps_space = str(part.get_param("delsp")).lower() != "yes"
        text = re.sub(r"(?<=[^\n-]) \r?\n(?=[^\r\n>])", " " * keeps_space, text)
    return Text(text, html=part.get_content_subtype() == "html")


def _header_text(value: str | Header | None) -> str:
    try:
        text = "".join(
            word if isinstance(word, str) else decode(word, charset)
            for word, charset in decode_header(value or "")
        )
    except (HeaderParseError, ValueError, LookupError, Unreadable):
        return "unnamed"
    return " ".join(text.encode(errors="replace").decode().split())


def _date(message: Message) -> dt.date | None:
    """Return the day in the sender's own time zone."""
    try:
        return parsedate_to_datetime(str(message["date"])).date()
    except (ValueError, OverflowError):
        return None
