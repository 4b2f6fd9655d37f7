"""The RTF body of an Outlook mail, as HTML.

Most such bodies wrap the HTML or the plain text that was sent ([MS-OXRTFEX]), which is unwrapped.
In the others, tables, scripts, pictures and struck or hidden text become their HTML equivalents.
"""

import base64
import html
import re
from dataclasses import dataclass, replace

from exfactor.ingest import limits
from exfactor.ingest.readers.characters import code_page
from exfactor.ingest.readers.mail.message import Text
from exfactor.schemas.errors import Unreadable

_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]{1,32})(?P<number>-?\d{1,10})? ?|(?P<hex>(?:\\'[0-9a-fA-F]{2})+)"
    rb"|\\(?P<symbol>.)|(?P<brace>[{}])|(?P<text>[^\\{}\r\n]+)",
    re.DOTALL,
)
_NOT_TEXT = frozenset(
    "fonttbl colortbl stylesheet info listtable listoverridetable revtbl fldinst objdata "
    "nonshppict mhtmltag".split()
)
_EFFECTS = ("v", "strike", "striked", "deleted")  # the first hides, and the others strike
_CHARACTERS = {
    **dict.fromkeys(("emdash", "endash", "_"), "-"),
    **dict.fromkeys(("lquote", "rquote"), "'"),
    **dict.fromkeys(("ldblquote", "rdblquote"), '"'),
    **dict.fromkeys(("par", "line", "page", "sect", "\n", "\r"), "\n"),
    "tab": "\t",
    "bullet": "•",
    "~": "\xa0",
    "emspace": " ",
    "enspace": " ",
    **{symbol: symbol for symbol in "\\{}"},
}
_SCRIPTS = {"sub": "sub", "super": "sup", "nosupersub": ""}


@dataclass
class _Group:
    """What holds until a group's closing brace."""

    destination: str = "text"  # or `htmltag`, `pict`, or `none` for what is never shown
    optional: bool = False  # `\*` was just read: the group is left out if its word is unknown
    rtf_only: bool = False
    effects: frozenset[str] = frozenset()
    script: str = ""
    fallback: int = 1  # the characters after `\u` that stand in for it


def convert(source: bytes) -> Text:
    converter = _Converter(source)
    converter.run()
    text = "".join(converter.output + converter.cell)
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return Text(text, html=converter.wraps != b"text")


class _Converter:
    def __init__(self, source: bytes) -> None:
        self.source, self.position = source, 0
        wraps = re.search(rb"\\from(html|text)", source[:1024])
        self.wraps = wraps[1] if wraps else None
        self.charset = "cp1252"
        self.groups = [_Group()]
        self.skip = 0  # stand-in characters that are still to come
        self.output: list[str] = []
        self.cell: list[str] = []  # the paragraph or cell that is being read
        self.row: list[str] = []
        self.in_table = False
        self.picture = bytearray()

    def run(self) -> None:
        while token := _TOKEN.search(self.source, self.position):
            self.position = token.end()
            if token["brace"]:
                self.brace(token["brace"])
            elif token["hex"]:
                self.characters(bytes.fromhex(token["hex"].replace(b"\\'", b"").decode()))
            elif token["text"] and self.groups[-1].destination == "pict":
                self.picture += re.sub(rb"[^0-9a-fA-F]", b"", token["text"])
            elif token["text"]:
                self.characters(token["text"])
            else:
                number = int(token["number"]) if token["number"] else None
                self.control((token["word"] or token["symbol"]).decode("latin-1"), number)
        if len(self.groups) > 1:
            raise Unreadable("the e-mail's text is cut short")
        self.end_row()

    def brace(self, brace: bytes) -> None:
        self.skip = 0
        if brace == b"{":
            self.groups.append(replace(self.groups[-1], optional=False))
            if len(self.groups) > limits.MAX_RTF_DEPTH:
                raise Unreadable(
                    f"the e-mail's text is nested deeper than the limit of {limits.MAX_RTF_DEPTH}"
                )
        elif len(self.groups) > 1:
            closed = self.groups.pop()
            if closed.destination == "pict" and self.groups[-1].destination != "pict":
                digits, self.picture = self.picture.decode(), bytearray()
                data = base64.b64encode(bytes.fromhex(digits[: len(digits) // 2 * 2])).decode()
                self.cell += [] if self.wraps else [f'<img src="data:;base64,{data}">']

    def characters(self, data: bytes) -> None:
        data, self.skip = data[self.skip :], max(self.skip - len(data), 0)
        self.write(data.decode(self.charset, "replace"))

    def control(self, word: str, number: int | None) -> None:
        group = self.groups[-1]
        optional, group.optional = group.optional, word == "*"
        if word == "bin":
            self.position += max(number or 0, 0)
        elif group.destination == "none" or word == "*":
            return
        elif word in ("htmltag", "pict"):
            group.destination = word
        elif word in _NOT_TEXT or (optional and word != "shppict"):
            group.destination = "none"
        elif word == "u" and number is not None:
            self.write(chr(number & 0xFFFF))
            self.skip = group.fallback
        elif word in _CHARACTERS:
            self.write(_CHARACTERS[word])
        elif word == "uc":
            group.fallback = max(number or 0, 0)
        elif word == "ansicpg":
            self.charset = code_page(number or 0) or self.charset
        elif word == "htmlrtf":
            group.rtf_only = number != 0
        elif not self.wraps:
            self.formatting(word, number != 0, group)

    def formatting(self, word: str, on: bool, group: _Group) -> None:
        if word in _EFFECTS:
            group.effects = group.effects | {word} if on else group.effects - {word}
        elif word in _SCRIPTS:
            group.script = _SCRIPTS[word] if on else ""
        elif word == "plain":
            group.effects, group.script = frozenset(), ""
        elif word in ("pard", "intbl", "trowd"):
            self.in_table = word != "pard"
        elif word == "cell":
            self.row.append(f"<td>{''.join(self.cell)}</td>")
            self.cell = []
        elif word == "nestcell":
            self.write("\t")
        elif word == "row":
            self.end_row()

    def end_row(self) -> None:
        if self.row:
            if self.output[-1:] == ["</table>"]:
                self.output.pop()
            else:
                self.output.append("<table>")
            self.output += [f"<tr>{''.join(self.row)}</tr>", "</table>"]
            self.row = []

    def write(self, text: str) -> None:
        group = self.groups[-1]
        if group.destination in ("none", "pict") or "v" in group.effects:
            return
        if group.destination == "htmltag" or self.wraps == b"text":
            self.cell.append(text)
        elif self.wraps:
            # Some writers leave entities as they are, so an ampersand is not escaped.
            self.cell.append("" if group.rtf_only else text.replace("<", "&lt;"))
        elif text == "\n":
            self.cell.append("<br>")
            if not self.in_table and not self.row:
                self.output += self.cell
                self.cell = []
        else:
            text = html.escape(text).replace("\t", "\xa0" * 3)
            tag = "s" if group.effects else group.script
            self.cell.append(f"<{tag}>{text}</{tag}>" if tag else text)
