"""What lies on a PDF's page besides its content: form fields, comments, stamps and strike-outs."""

import ctypes
import re
from typing import Any

import pypdfium2
from pypdfium2 import raw

from exfactor.ingest.readers import significance
from exfactor.ingest.readers.characters import fold
from exfactor.ingest.readers.layout.shapes import Matrix, transformed
from exfactor.ingest.readers.layout.words import Drawing
from exfactor.schemas.document import Box

_NOT_SHOWN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_IGNORED = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_MARKS = {
    raw.FPDF_ANNOT_STRIKEOUT: "a strike-out",
    raw.FPDF_ANNOT_REDACT: "a redaction",
    raw.FPDF_ANNOT_CARET: "an insertion",
    raw.FPDF_ANNOT_INK: "handwriting",
    raw.FPDF_ANNOT_LINE: "a line drawn by a reader",
    raw.FPDF_ANNOT_POLYLINE: "a line drawn by a reader",
    raw.FPDF_ANNOT_STAMP: "a stamp",
    raw.FPDF_ANNOT_FILEATTACHMENT: "an attached file",
}
_HARMLESS_STAMP = re.compile("(?<!not)approved|confidential|final|received|reviewed", re.IGNORECASE)
_DOCUMENT_NAME = re.compile(r"\.(?:pdf|xlsx?|csv|docx?|txt|zip)$", re.IGNORECASE)
_STRING = re.compile(r"\(((?:\\.|[^\\()])*+)\)|(?<!<)<([\da-fA-F\s]++)>")
_ESCAPE = re.compile(r"\\(?:([0-7]{1,3})|(.))")
_LAST_ZEROS = re.compile(r"(?:(\.\d*[1-9])|\.)0+\b")
_LONGEST_FIELD = 80  # characters; more would not be one line


def add_to(drawing: Drawing, page: pypdfium2.PdfPage, display: Matrix) -> None:
    """Give the drawing the values of its form fields, and note the marks that were not read."""
    for index in range(raw.FPDFPage_GetAnnotCount(page.raw)):
        annotation = raw.FPDFPage_GetAnnot(page.raw, index)
        try:
            kind = raw.FPDFAnnot_GetSubtype(annotation)
            if kind in _IGNORED or raw.FPDFAnnot_GetFlags(annotation) & _NOT_SHOWN:
                continue
            if kind == raw.FPDF_ANNOT_WIDGET:
                _add_field(drawing, annotation, display)
            elif what := _mark(annotation, kind):
                drawing.unread.append(what)
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def attached_documents(pdf: pypdfium2.PdfDocument) -> list[str]:
    names = (pdf.get_attachment(index).get_name() for index in range(pdf.count_attachments()))
    return [
        f"the file {significance.quoted(fold(name))} inside the PDF"
        for name in names
        if _DOCUMENT_NAME.search(name)
    ]


def _mark(annotation: Any, kind: int) -> str | None:
    comment = _string(annotation, b"Contents")
    written = kind == raw.FPDF_ANNOT_FREETEXT
    if significance.comment_matters(comment):
        return f"the comment {significance.quoted(comment)}"
    if raw.FPDFAnnot_HasKey(annotation, b"IC") or (written and not comment):
        return "a box that is drawn over the page"
    if kind == raw.FPDF_ANNOT_STAMP and _HARMLESS_STAMP.search(_string(annotation, b"Name")):
        return None
    return _MARKS.get(kind)


def _add_field(drawing: Drawing, annotation: Any, display: Matrix) -> None:
    value, state = _string(annotation, b"V").strip(), _string(annotation, b"AS")
    if state:
        drawing.unread += ["a ticked box of a form"] * (state != "Off")
    elif _string(annotation, b"FT") in ("Tx", "Ch") and _differs(
        shown := _shown(annotation), value
    ):
        drawing.unread.append(f"the form field that shows {significance.quoted(shown)}")
    elif value and "\n" not in value and "\r" not in value and len(value) <= _LONGEST_FIELD:
        drawing.fields.append((_box(annotation, display), value))
    elif value:
        drawing.unread.append(f"the form field {significance.quoted(value)}")
    elif raw.FPDFAnnot_HasKey(annotation, b"Parent"):  # which then has the value
        filled = re.search(r"[^(<\[][)>\]]\s*T[jJ]", _appearance(annotation))
        drawing.unread += ["a form field"] * bool(filled)


def _shown(annotation: Any) -> str:
    """Return the text that a field is drawn with, or nothing if its font has codes of its own."""
    text = ""
    for literal, digits in _STRING.findall(_appearance(annotation)):
        text += _ESCAPE.sub(_unescaped, literal)
        text += "".join(chr(int(pair, 16)) for pair in re.findall(r"\w\w", digits))
    return text if min(text, default="") >= " " else ""


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 8)) if escape[1] else escape[2]


def _differs(shown: str, value: str) -> bool:
    """Whether a field shows something else than its value, apart from how it is formatted."""
    one, other = (
        re.sub(r"[^a-z\d.]", "", _LAST_ZEROS.sub(r"\1", text.lower().replace(",", ".")))
        for text in (shown, value)
    )
    return bool(one) and one != other


def _box(annotation: Any, display: Matrix) -> Box:
    rect = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(annotation, rect)
    return transformed((rect.left, rect.bottom, rect.right, rect.top), display)


def _string(annotation: Any, key: bytes) -> str:
    return fold(_wide_text(raw.FPDFAnnot_GetStringValue, annotation, key))


def _appearance(annotation: Any) -> str:
    return _wide_text(raw.FPDFAnnot_GetAP, annotation, raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL)


def _wide_text(function: Any, *arguments: Any) -> str:
    size = function(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    function(*arguments, buffer, size)
    return bytes(buffer).decode("utf-16-le", "replace").rstrip("\0")
