"""Word files (.docx): paragraphs, tables and equations, with tracked changes accepted."""

import posixpath
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from exfactor.ingest import limits
from exfactor.ingest.readers import archives, flow, notation, significance, stamps, struck
from exfactor.ingest.readers.characters import BULLET, fold
from exfactor.ingest.readers.embedded import Pictures
from exfactor.ingest.readers.word_styles import Styles
from exfactor.ingest.readers.word_xml import Element, attribute, find, name_of, value_at
from exfactor.schemas.document import UNREAD_GLYPH, Document
from exfactor.schemas.errors import Unreadable

_USUAL_MAIN = "word/document.xml"
_MOST_PARTS = 50  # of one kind
_IGNORED = {"del", "moveFrom", "Fallback", "pPr", "rPr", "instrText", "sdtPr", "rt"}
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_WATERMARK_PICTURES = (
    ".//*[@behindDoc='1']//*[local-name() = 'blip']"
    " | .//*[contains(@style, 'z-index:-')]/*[local-name() = 'imagedata']"
)
_PICTURES = ".//*[local-name() = 'blip' or local-name() = 'imagedata']"
_LETTERHEAD = 80  # characters of text that may stand above a logo


class _Run(NamedTuple):
    text: str
    shift: str  # subscript or superscript
    kind: struck.Kind


def read_docx(data: bytes) -> Document:
    with archives.open_zip(data) as archive:
        package = _Package(archive)
        reader = _Reader(package)

        def lines(*kinds: str) -> list[str]:
            parts = [name for kind in kinds for name in package.parts(kind)[:_MOST_PARTS]]
            return [line for name in parts for line in reader.part(name, name == package.main)]

        try:
            body = lines("main", "footnotes", "endnotes")
            header, footer = lines("header"), lines("footer")
            comments = [c for name in package.parts("comments") for c in reader.comments(name)]
        except RecursionError as error:
            raise Unreadable("the Word file's tables are nested too deeply") from error
    for comment in filter(significance.comment_matters, comments):
        reader.pictures.unread.append(f"the comment {significance.quoted(comment)}")
    in_body = {line.casefold() for line in body}
    head, foot = (
        [line for line in dict.fromkeys(margin) if line.casefold() not in in_body]
        for margin in (header, footer)
    )
    return reader.pictures.noted_in(flow.document([*head, "", *body, "", *foot], "docx"))


class _Package:
    """The parts of a Word file, found by its relationships."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.entries = {entry.filename.lower(): entry for entry in archive.infolist()}
        self.bytes_left = limits.MAX_FILE_BYTES
        top = self.relationships("").values()
        self.main = next((name for kind, name in top if kind == "officeDocument"), _USUAL_MAIN)
        self.related = self.relationships(self.main)
        self.body = self.xml(self.main)
        if name_of(self.body) != "document":
            raise Unreadable("a zip or an office file that is not a Word file: save it as PDF")

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part to which this one refers, by id."""
        folder, name = posixpath.split(part)
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/").lower(),
            )
            for link in self.xml(posixpath.join(folder, "_rels", f"{name}.rels"))
            for target in [unquote(link.get("Target", ""))]
        }

    def parts(self, kind: str) -> list[str]:
        """Return the parts of a kind. Some programs give them the usual names and no links."""
        if kind == "main":
            return [self.main]
        linked = {name for linked_as, name in self.related.values() if linked_as == kind}
        usual = {name for name in self.entries if re.fullmatch(rf"word/{kind}\d*\.xml", name)}
        return sorted(linked or usual)

    def first(self, kind: str) -> Element:
        return self.xml(next(iter(self.parts(kind)), ""))

    def picture(self, element: Element, part: str) -> bytes:
        related = self.related if part == self.main else self.relationships(part)
        id = attribute(element, "embed") or attribute(element, "id")
        entry = self.entries.get(related.get(id, ("", ""))[1])
        return archives.unpack(self.archive, entry) if entry else b""

    def xml(self, name: str) -> Element:
        """A member, parsed; an empty element if there is none."""
        if (entry := self.entries.get(name)) is None:
            return etree.Element("none")
        self.bytes_left -= entry.file_size
        if self.bytes_left < 0:
            raise Unreadable(f"the Word file's text is {limits.too_large()}")
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        try:
            root = etree.fromstring(archives.unpack(self.archive, entry), parser)
        except etree.XMLSyntaxError as error:
            raise Unreadable("the Word file is damaged") from error
        if root.getroottree().docinfo.doctype:  # Word writes none, and its entities hide text
            raise Unreadable("the Word file is damaged")
        return root


def _children(element: Element, name: str) -> Iterator[Element]:
    """The children of this name, through the wrappers that forms put around them."""
    for child in element:
        if name_of(child) == name:
            yield child
        elif name_of(child) in ("sdt", "sdtContent", "customXml", "ins"):
            yield from _children(child, name)


class _Reader:
    def __init__(self, package: _Package) -> None:
        self.package = package
        self.pictures = Pictures({})
        self.in_body = False
        self.characters = 0  # read so far
        self.numbered = _numbered_levels(package.first("numbering"))
        self.styles = Styles(package.first("styles"))
        self.counts: Counter[tuple[str, str]] = Counter()
        self.boxes: list[Element] = []  # text boxes anchored in the paragraph being read

    def part(self, name: str, main: bool) -> list[str]:
        self.in_body = main
        root = self.package.body if main else self.package.xml(name)
        for watermark in root.iterfind(".//{*}textpath"):
            if significance.matters(text := attribute(watermark, "string")):
                self.pictures.unread.append(f"the stamp {significance.quoted(text)}")
        for path in () if main else (_WATERMARK_PICTURES, _PICTURES):
            pictures = (self.package.picture(p, name) for p in root.xpath(path)[:_MOST_PARTS])
            self.pictures.unread += stamps.among(pictures, behind=path == _WATERMARK_PICTURES)
        return self.blocks(root)

    def comments(self, name: str) -> list[str]:
        self.in_body = False
        return [" ".join(self.blocks([comment])).strip() for comment in self.package.xml(name)]

    def picture(self, element: Element) -> str:
        """Return the text of a picture in the body, if it shows figures."""
        data = self.package.picture(element, self.package.main)
        frames = element.xpath("ancestor::*/*[local-name() = 'docPr']")
        label = attribute(frames[-1], "descr") or attribute(frames[-1], "name") if frames else ""
        lines = self.pictures.lines(data, label, at_edge=self.characters < _LETTERHEAD)
        return " {} ".format("\n".join(lines)) if lines else ""

    def blocks(self, element: Iterable[Element]) -> list[str]:
        lines: list[str] = []
        for child in element:
            name = name_of(child)
            if name == "p":
                lines += self.paragraph(child)
            elif name == "tbl":
                lines += ["", *self.table(child), ""]
            elif name == "altChunk":  # text that Word keeps in another format
                self.pictures.unread.append("a document that is embedded in the Word file")
            elif name not in _IGNORED:
                lines += self.blocks(child)
        return lines

    def table(self, table: Element) -> Iterator[str]:
        for row in _children(table, "tr"):
            if find(row, "trPr/del") is not None:
                words = " ".join(text.text or "" for text in row.iter("{*}t", "{*}delText"))
                self.pictures.unread += struck.unreplaced([struck.Run(words, "struck")])
                continue
            cells: list[list[str]] = []
            span = value_at(row, "trPr/gridBefore")
            for cell in _children(row, "tc"):
                skipped = int(span[:2]) - bool(cells) if span.isdecimal() else 0
                cells += [[] for _ in range(skipped)] + [self.blocks(cell)]
                span = value_at(cell, "tcPr/gridSpan")
            yield from flow.row_lines(cells)

    def paragraph(self, paragraph: Element) -> list[str]:
        runs = list(self.runs(paragraph, paragraph, "plain"))
        self.pictures.unread += struck.unreplaced(struck.Run(run.text, run.kind) for run in runs)
        text = _joined(run for run in runs if run.kind != "struck")
        lines = [flow.tidy(line) for line in text.split("\n")]
        if _is_page_number(paragraph):
            lines = [notation.without_page_number(line) for line in lines]
        mark = self.mark(paragraph) if lines[0] else ""
        lines[0] = mark + lines[0]
        boxes, self.boxes = self.boxes, []
        apart = [] if mark or "\t" in lines[-1] else [""]
        return lines + apart + [line for box in boxes for line in self.blocks(box)]

    def mark(self, paragraph: Element) -> str:
        style = value_at(paragraph, "pPr/pStyle")
        number = value_at(paragraph, "pPr/numPr/numId") or self.styles.list_of(style)
        level = number, value_at(paragraph, "pPr/numPr/ilvl") or "0"
        if level not in self.numbered:
            return ""
        self.counts[level] += 1
        return f"{self.counts[level]}. " if self.numbered[level] else BULLET + " "

    def runs(self, element: Element, paragraph: Element, kind: struck.Kind) -> Iterator[_Run]:
        """Yield each stretch of text that is not hidden."""
        if name_of(element) == "r" and self.styles.hides(element, paragraph):
            return
        if name_of(element) == "del" or self.styles.strikes(element, paragraph):
            kind = "struck"
        elif name_of(element) == "ins" and kind == "plain":
            kind = "inserted"
        shift = value_at(element, "rPr/vertAlign")
        for child in element:
            name = name_of(child)
            if name in ("t", "delText"):
                self.characters += len(child.text or "")
                yield _Run(child.text or "", shift, kind)
            elif name in ("blip", "imagedata") and self.in_body and kind != "struck":
                yield _Run(self.picture(child), "", kind)
            elif name in _CHARACTERS:
                yield _Run(_CHARACTERS[name], "", kind)
            elif name == "sym":
                yield _Run(_symbol(attribute(child, "char")), shift, kind)
            elif name == "oMath":
                yield _Run(f" {notation.tidy_formula(fold(_equation(child, 0)))} ", "", kind)
            elif name == "OLEObject":  # an equation or a sheet that Word only holds a picture of
                yield _Run(f" {UNREAD_GLYPH} ", "", kind)
            elif name == "txbxContent" and kind != "struck":
                self.boxes.append(child)
            elif name == "del" or name not in _IGNORED:
                yield from self.runs(child, paragraph, kind)


def _joined(runs: Iterator[_Run]) -> str:
    """Join runs of text. Word cuts them anywhere, even inside a subscript."""
    shifted = {"subscript": notation.subscript, "superscript": notation.raised}
    parts = []
    for shift, group in groupby(runs, key=attrgetter("shift")):
        text = fold("".join(run.text for run in group))
        trailing = " " * text.endswith(" ")
        parts.append(shifted[shift](text) + trailing if shift in shifted else text)
    return "".join(parts)


def _symbol(code: str) -> str:
    try:
        return chr(int(code, 16))
    except (ValueError, OverflowError):
        return UNREAD_GLYPH


def _is_page_number(paragraph: Element) -> bool:
    fields = [field.text or "" for field in paragraph.iter("{*}instrText")]
    fields += [attribute(field, "instr") for field in paragraph.iter("{*}fldSimple")]
    return any("PAGE" in field.split() for field in fields)


def _numbered_levels(numbering: Element) -> dict[tuple[str, str], bool]:
    """For each list and level that shows a mark, whether it is a number rather than a bullet."""
    kinds = {
        attribute(kind, "abstractNumId"): kind for kind in numbering.iterfind("{*}abstractNum")
    }
    return {
        (attribute(number, "numId"), attribute(level, "ilvl")): style == "decimal"
        for number in numbering.iterfind("{*}num")
        for level in kinds.get(value_at(number, "abstractNumId"), ())
        if (style := value_at(level, "numFmt")) not in ("", "none")
    }


def _equation(element: Element, depth: int) -> str:
    notation.check_depth(depth // 3)
    name = name_of(element)
    if name == "t":
        return str(element.text or "")
    children = [child for child in element if not name_of(child).endswith("Pr")]
    parts = [_equation(child, depth + 1) for child in children if name_of(child) not in _IGNORED]
    if name == "f" and len(parts) == 2:
        return notation.fraction(*parts)
    if name == "sSub" and len(parts) == 2:
        return parts[0] + notation.subscript(parts[1])
    if name == "sSup" and len(parts) == 2:
        return parts[0] + notation.power(parts[1])
    if name == "d":
        bars = value_at(element, "dPr/begChr") == "|"
        return notation.unknown("abs", parts) if bars else f"({', '.join(parts)})"
    if name in ("rad", "nary", "sSubSup", "m"):
        return notation.unknown(name, parts)
    return "".join(parts)
