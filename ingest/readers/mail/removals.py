"""The note that a gateway or a mail program leaves where it has taken out an attachment."""

import re
from collections.abc import Iterator

from exfactor.ingest.readers import significance
from exfactor.schemas.document import Document

_ATTACHMENT = (
    r"(?:attachments?|attached files?|anh[aä]nge?|anlagen?|bilag(?:an?|or|orna)|bijlagen?)"
)
_GONE = "(?:removed|stripped|blocked|quarantined|deleted|scrubbed|dropped|withheld)"
_WHICH = (
    r"""(?:\(s\))?(?:,? (?:["'(<\[].{1,100}?["')>\]]|(?:\S+ ){0,5}\S+\.\w{3,4}|named|called"""
    r"|(?:to|from|in|of) (?:this|the|your) (?:message|e-?mail|mail))){0,3},?"
)
_NOTE = re.compile(
    rf"\b{_ATTACHMENT}{_WHICH} (?:(?:was|were|(?:has|have) been) (?:\w+ly )?{_GONE}"
    r"|wurden? .{0,60}?(?:entfernt|blockiert)|har (?:tagits bort|blockerats)"
    r"|(?:is|zijn) verwijderd)"
    rf"|^\W*(?:{_ATTACHMENT}{_WHICH} {_GONE}|{_GONE} {_ATTACHMENT})\b"
    rf"|\b(?<!be ){_GONE} (?:an|the|the following|one or more|\d+) {_ATTACHMENT}\b",
    re.IGNORECASE,
)
_NOT_A_FACT = re.compile(r"\b(?:if|no|falls|wenn|om|indien)\b", re.IGNORECASE)
_FILE_ENDING = re.compile(r"\w\.([a-z]\w{2,3})\b", re.IGNORECASE)
_NO_DOCUMENT = {"png", "gif", "jpg", "jpeg", "vcf", "ics", "p7s", "asc"}
_LONGEST_STUB = 2000  # characters


def notes_in(document: Document) -> Iterator[str]:
    """Describe each removal that a mail's text, or a short file in its place, tells of."""
    if document.form != "mail" and len(document.text) > _LONGEST_STUB:
        return
    for sentence in re.split(r"(?<=[.!?])\s|\n\n|\n(?=[\[*<A-Z])", document.text):
        sentence = " ".join(sentence.split())
        if (note := _NOTE.search(sentence)) and not _NOT_A_FACT.search(sentence, 0, note.start()):
            endings = set(_FILE_ENDING.findall(sentence.lower()))
            if not endings or endings - _NO_DOCUMENT:
                yield f"an attachment that was removed ({significance.quoted(sentence)})"
