"""Saved web pages: the text that a browser would show, without the site's menus."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from lxml import etree

from exfactor.ingest.readers import flow, latex, notation, scripts, significance, struck, styles
from exfactor.ingest.readers.characters import BULLET, decode, fold
from exfactor.ingest.readers.embedded import Pictures
from exfactor.ingest.readers.text import clean_lines
from exfactor.ingest.readers.web_pictures import framed_page, read_backgrounds, read_pictures
from exfactor.schemas.document import Document
from exfactor.schemas.errors import Unreadable

Element: TypeAlias = etree._Element

_CHARSET = re.compile(rb"""<meta[^>]{0,200}?charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_HIDDEN = re.compile(
    "head|title|script|style|noscript|template|nav|button|select|svg|iframe|"
    "object|dialog|annotation|annotation-xml|mphantom|xml"
)
_HIDDEN_ROLES = {"navigation", "dialog", "search"}
_STRUCK = ("del", "s", "strike")
_UNSEEN = re.compile(r"display|visibility|line-through", re.IGNORECASE)
_COOKIES = re.compile("cookie|consent|privacy|datenschutz|kakor", re.IGNORECASE)
_BLOCK = re.compile("div|li|dt|dd|tr|td|th|caption|section|article|header|footer|address|center")
_PARAGRAPH = re.compile("p|h[1-6]|ul|ol|dl|aside|blockquote|hr|figure|main|form|fieldset")
_KEEPS_LINES = re.compile(r"white-space\s*:\s*(?:pre|break-spaces)", re.IGNORECASE)
_SHIFT = re.compile(r"vertical-align\s*:\s*(sub|super)", re.IGNORECASE)
_DISPLAY = re.compile(r"display\s*:\s*([\w-]+)", re.IGNORECASE)
_BAR_UNDER = re.compile(r"border-bottom\s*:(?!\s*(?:none|0(?![.\d])))", re.IGNORECASE)
_BAR_OVER = re.compile(r"border-top\s*:(?!\s*(?:none|0(?![.\d])))", re.IGNORECASE)
_SPACE = re.compile(r"[ \t\r\n\f]+")
_WIDEST_SPAN = 50


def read_html(data: bytes) -> Document:
    declared = _CHARSET.search(data, 0, 8192)
    text = decode(data, declared[1].decode() if declared else None)
    pictures = Pictures({})
    return pictures.noted_in(flow.document(html_lines(text, pictures, {}), "html"))


def html_lines(text: str, pictures: Pictures, sheets: Mapping[str, str]) -> list[str]:
    """Return the lines of a page. `sheets` are the style sheets that came with it, by address."""
    parser = etree.HTMLParser(
        encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True, huge_tree=True
    )
    # The parser would drop whatever follows the first end of a page.
    text = re.sub(r"</(?:body|html)\s*>", "", text.replace("\x00", ""), flags=re.IGNORECASE)
    root = etree.fromstring(text.encode("utf-8", "replace") or b" ", parser)
    too_deep = Unreadable("the web page's tags are nested too deeply")
    if any(error.level == etree.ErrorLevels.FATAL for error in parser.error_log):
        raise too_deep
    if root is None:
        return []
    for font in list(root.iter("font")):
        if font.get("class") or font.get("id") or _UNSEEN.search(font.get("style", "")):
            font.tag = "span"
    etree.strip_tags(root, "font")  # old pages open one on every line, and close none
    pictures.unread += styles.apply(root, sheets)
    _show_fields(root)
    try:
        _hide_sidebars(root)
        _show_dialogs(root)
        _show_frames(root, pictures, sheets)
        pictures.unread += _hide_struck(root)
        shown = list(_shown(root))
        pictures.unread += _faint_figures(shown)
        pictures.unread += scripts.written_terms(root, shown)
        read_backgrounds([root, *shown], pictures)
        read_pictures(shown, pictures)
        return _lines_in(root)
    except RecursionError as error:
        raise too_deep from error


def _show_fields(root: Element) -> None:
    """Make text of the values in a form's fields."""
    for field in root.xpath("//input[@value] | //select"):
        typed = field.get("type", "text").lower() in ("text", "number", "date")
        value = field.get("value") or "".join(field.xpath(".//option[@selected]//text()"))
        if typed and any(map(str.isdigit, value)):
            field[:] = []
            field.tag, field.text = "span", f" {value} "


def _hide_sidebars(root: Element) -> None:
    """Hide each sidebar, unless what it says outside its links may bear on the notice."""
    for sidebar in root.xpath("//aside | //*[@role='complementary']"):
        text = " ".join(sidebar.xpath(".//text()[not(ancestor::a)]"))
        if not (significance.changes_notice(text) or significance.states_a_term(text)):
            sidebar.set("hidden", "")


def _show_dialogs(root: Element) -> None:
    """Show each open dialog that may bear on the notice. Most ask about cookies."""
    for dialog in root.xpath("//dialog[@open] | //*[@role='dialog']"):
        text = _text_in(dialog)
        bears = significance.changes_notice(text) or significance.states_a_term(text)
        if bears and not _COOKIES.search(text):
            dialog.tag = "div"
            dialog.attrib.pop("role", None)


def _show_frames(root: Element, pictures: Pictures, sheets: Mapping[str, str]) -> None:
    """Make text of each frame that holds its own page."""
    for frame in list(_shown(root)):
        if page := framed_page(frame):
            lines = html_lines(page, pictures, sheets)
            frame.clear(keep_tail=True)
            frame.tag, frame.text = "pre", "\n".join(lines)


def _hide_struck(root: Element) -> list[str]:
    """Hide what is struck through, and name that of it which nothing replaces."""
    elements = root.xpath(f"//del | //s | //strike | //*[@{styles.STRUCK}]")
    unread = struck.unreplaced(_runs(root, "plain")) if elements else []
    for element in elements:
        element.set("hidden", "")
    return unread


def _runs(element: Element, kind: struck.Kind) -> Iterator[struck.Run]:
    if element.tag in _STRUCK or element.get(styles.STRUCK) is not None:
        kind = "struck"
    elif element.tag == "ins" and kind == "plain":
        kind = "inserted"
    apart = (
        element.tag == "br" or _BLOCK.fullmatch(element.tag) or _PARAGRAPH.fullmatch(element.tag)
    )
    edge = [struck.Run("\n", kind)] if apart else []
    yield from edge
    yield struck.Run(_as_set(element.text, element), kind)
    for child in element:
        if _is_visible(child):
            yield from _runs(child, kind)
        yield struck.Run(_as_set(child.tail, element), kind)
    yield from edge


def _as_set(text: str | None, parent: Element) -> str:
    return text or "" if parent.tag == "pre" else _SPACE.sub(" ", text or "")


def _faint_figures(shown: list[Element]) -> Iterator[str]:
    for element in shown:
        text = (element.text or "").strip() if element.get(styles.FAINT) is not None else ""
        if text.isdigit() or significance.matters(text):
            yield f"the text {significance.quoted(text)}, which may be invisible"


def _shown(element: Element) -> Iterator[Element]:
    """Yield the elements that a browser shows, with frames and drawings but not their parts."""
    for child in element:
        if _is_visible(child):
            yield child
            yield from _shown(child)
        elif child.tag in ("svg", "iframe", "object") and child.get("hidden") is None:
            yield child


def _lines_in(element: Element) -> list[str]:
    page = _Page()
    page.content(element)
    page.end_line()
    return page.lines


def _text_in(element: Element) -> str:
    return " ".join(filter(None, _lines_in(element)))


class _Page:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.line = ""
        self.mark = ""  # of the list item whose first line is still to come
        self.items: Counter[Element] = Counter()  # so far, in each numbered list
        self.keeps_lines = False

    def content(self, element: Element) -> None:
        self.write(element.text)
        for child in element:
            if isinstance(child.tag, str) and _is_visible(child):
                self.element(child)
            self.write(child.tail)

    def write(self, text: str | None) -> None:
        if text:
            self.line += text if self.keeps_lines else _SPACE.sub(" ", text)

    def end_line(self, blank: bool = False) -> None:
        if self.keeps_lines:
            self.lines += [line for _, line in clean_lines(self.line)] if self.line.strip() else []
        elif line := flow.tidy(latex.convert(_spaced_out(self.line))):
            self.lines.append(self.mark + line)
            self.mark = ""
        self.line = ""
        if blank and not self.mark:
            self.lines.append("")

    def element(self, element: Element) -> None:
        tag, style = element.tag, element.get("style", "")
        shift = _SHIFT.search(style)
        if tag == "br" and self.keeps_lines:
            self.line += "\n"
        elif tag == "br":
            self.end_line(blank=not self.line.strip())
        elif tag == "sub" or (shift and shift[1].lower() == "sub"):
            self.line += notation.subscript(_text_in(element))
        elif tag == "sup" or shift:
            self.line += notation.raised(_text_in(element))
        elif tag == "math":
            self.line += f" {notation.tidy_formula(_mathml(element, 0))} "
        elif halves := _halves(element):
            self.line += f" {notation.fraction(*map(_text_in, halves))} "
        elif tag == "table" or _display(element) == "table":
            self.table(element)
        elif tag == "pre" or (_KEEPS_LINES.search(style) and _BLOCK.fullmatch(tag)):
            self.preformatted(element)
        elif _is_row(element):
            self.end_line()
            self.lines += flow.row_lines([_lines_in(cell) for cell in element if _is_visible(cell)])
        else:
            self.flowing(element)

    def flowing(self, element: Element) -> None:
        tag = element.tag
        paragraph = bool(_PARAGRAPH.fullmatch(tag))
        inline = _display(element).startswith("inline")
        if inline or not (paragraph or _BLOCK.fullmatch(tag) or _display(element) == "block"):
            self.line += " " * inline
            self.content(element)
            self.line += " " * inline
            return
        if tag == "dd" and self.line.strip():
            self.line += "\t"
        else:
            self.end_line(paragraph)
        if tag == "li":
            self.mark = self.item_mark(element.getparent())
        self.content(element)
        if tag != "dt":
            self.end_line(paragraph)
        self.mark = "" if tag == "li" else self.mark

    def item_mark(self, parent: Element) -> str:
        if parent.tag != "ol":
            return BULLET + " "
        first = parent.get("start", "")
        self.items[parent] += 1
        return f"{self.items[parent] + (int(first[:6]) - 1 if first.isdecimal() else 0)}. "

    def preformatted(self, element: Element) -> None:
        self.end_line(blank=True)
        before, self.keeps_lines = self.keeps_lines, True
        self.content(element)
        self.end_line(blank=True)
        self.keeps_lines = before

    def table(self, table: Element) -> None:
        self.end_line(blank=True)
        spanned: dict[int, int] = {}  # for each column, the rows that a cell above still covers
        for row in _rows(table):
            cells: list[list[str]] = []
            covered = {column for column, rows in spanned.items() if rows > 0}
            spanned = {column: spanned[column] - 1 for column in covered}
            own = [cell for cell in row if _is_visible(cell)]
            if not own or (row.text or "").strip() or any((c.tail or "").strip() for c in own):
                self.lines += _lines_in(row)  # a caption, or text that has strayed from its cell
                continue
            for cell in own:
                while len(cells) in covered:
                    cells.append([])
                spanned[len(cells)] = _span(cell, "rowspan") - 1
                cells.append(_lines_in(cell))
                if cell is not own[-1]:
                    cells += [[] for _ in range(_span(cell, "colspan") - 1)]
            self.lines += flow.row_lines(cells)
        self.lines.append("")


def _spaced_out(line: str) -> str:
    """Folded, with a tab where non-breaking spaces make a column."""
    return re.sub(r" {3,}", "\t", fold(re.sub(" +", " ", line)).replace("\n", " "))


def _is_visible(element: Element) -> bool:
    return not (
        not isinstance(element.tag, str)
        or _HIDDEN.fullmatch(element.tag)
        or element.get("hidden") is not None
        or element.get("role") in _HIDDEN_ROLES
        or "katex-html" in element.get("class", "")  # the picture of a formula, beside its MathML
    )


def _display(element: Element) -> str:
    found = _DISPLAY.search(element.get("style", ""))
    return found[1].lower() if found else ""


def _only_children(element: Element) -> list[Element]:
    """An element's children, or none if there is text between them."""
    loose = (element.text or "") + "".join(child.tail or "" for child in element)
    return [] if loose.strip() else list(element)


def _is_row(element: Element) -> bool:
    """Whether this is a row of boxes that is no table's row."""
    named = element.get("role") == "row" or "row" in element.get("class", "").split()
    styled = _display(element) in ("flex", "table-row")
    return (named or styled) and len(_only_children(element)) > 1


def _rows(table: Element) -> list[Element]:
    rows = []
    for child in filter(_is_visible, table):
        rows += _rows(child) if child.tag in ("thead", "tbody", "tfoot", "form") else [child]
    return rows


def _span(cell: Element, attribute: str) -> int:
    found = re.match(r"[1-9]\d{0,3}", cell.get(attribute, ""))
    return min(int(found[0]), _WIDEST_SPAN) if found else 1


def _halves(element: Element) -> list[Element] | None:
    """What stands above and below, if this is a fraction drawn with a border."""
    if element.tag not in ("span", "div") or len(element) != 2:
        return None
    halves = _only_children(element)
    if not halves:
        return None
    above, below = (half.get("style", "") for half in halves)
    inline = element.tag == "span" or _display(element).startswith("inline")
    barred = inline and (_BAR_UNDER.search(above) or _BAR_OVER.search(below))
    named = re.search(r"\b(?:frac|fraction)\b", element.get("class", ""))
    return halves if barred or named else None


def _mathml(element: Element, depth: int) -> str:
    notation.check_depth(depth // 3)
    parts = [_mathml(child, depth + 1) for child in element if _is_visible(child)]
    if element.tag == "mfrac" and len(parts) == 2:
        return notation.fraction(*parts)
    if element.tag == "msub" and len(parts) == 2:
        return parts[0] + notation.subscript(parts[1])
    if element.tag == "msup" and len(parts) == 2:
        return parts[0] + notation.power(parts[1])
    if element.tag == "mfenced":
        return f"({' '.join(parts)})"
    if element.tag in ("msqrt", "mroot", "msubsup"):
        return notation.unknown(element.tag, parts)
    text = fold((element.text or "").replace("\u2062", "*"))
    if element.tag == "mspace" or (element.tag == "mo" and text.strip() not in "()[].,"):
        return f" {text} "
    return (text.strip() if parts else text) + "".join(parts)
