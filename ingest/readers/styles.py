"""What a web page's styles do to its text: they hide it, strike it through and add to it."""

import re
from collections.abc import Mapping
from typing import TypeAlias

from lxml import etree

from exfactor.ingest import limits
from exfactor.ingest.readers.declarations import Style, hides, value_of, with_inline

Element: TypeAlias = etree._Element

# Attributes that are set on the page's elements
STRUCK = "exfactor-struck"
BACKGROUND = "exfactor-background"  # the values that may name a picture
FAINT = "exfactor-faint"  # it has no size or no opacity, though a script may give it some

_ENCODED_FILE = re.compile(r"base64,[\w+/=]+")
_ZERO = re.compile(r"0*\.?0+(?:[a-z]+|%)?", re.IGNORECASE)
_ICON_FONT = re.compile(r"icon|awesome|glyph|symbol|dings|modules|fontello|icomoon", re.IGNORECASE)
_PART_OF_FIGURE = re.compile(r"[\d.,]*\d[\d.,]*|%")
_WRITTEN = re.compile(r"[^\W_]|[%€£$]")
_WHOLE_PAGE = ("html", "body")  # which a site may hide until its script has run
_REPLACED = ("img", "svg", "iframe", "object", "embed", "input", "select", "br", "hr")


def apply(root: Element, linked: Mapping[str, str]) -> list[str]:
    """Mark the elements by their styles, and return what could not be read.

    `linked` has the sheets that came with the page, by their address.
    """
    styles = _cascade(root, linked)
    unread = ["the page's style sheets, which are too large"] * (styles is None)
    styles = styles or {}
    invisible: set[Element] = set()
    for element in list(root.iter(etree.Element)):
        style = styles.get((element, None), {})
        if attribute := element.get("style"):
            style = styles[element, None] = with_inline(style, attribute)
        if style:
            _mark(element, style)
        visibility = value_of(style, "visibility").lower()
        inherited = visibility in ("", "inherit", "unset") and element.getparent() in invisible
        if (hides(visibility) or inherited) and element.tag not in _WHOLE_PAGE:
            invisible.add(element)
    for (element, pseudo), style in styles.items():
        if pseudo in ("before", "after", "marker") and element not in invisible:
            _add_content(element, pseudo == "after", style, styles)
    for element in invisible:
        _blank(element)
    return unread


def _cascade(
    root: Element, linked: Mapping[str, str]
) -> dict[tuple[Element, str | None], Style] | None:
    """Return the styles that the sheets give, or None if they are past a limit."""
    sheets = [
        (text, sheet.get("media", ""))
        for sheet in root.xpath("(//style | //link)[not(ancestor::noscript or ancestor::template)]")
        if (text := sheet.text if sheet.tag == "style" else linked.get(sheet.get("href", "")))
    ]
    if not sheets:
        return {}
    if sum(len(_ENCODED_FILE.sub("", text)) for text, _ in sheets) > limits.MAX_STYLE_CHARACTERS:
        return None
    from exfactor.ingest.readers.cascade import styles_of

    try:
        return styles_of(root, sheets)
    except (TimeoutError, RecursionError):
        return None


def _mark(element: Element, style: Style) -> None:
    display = value_of(style, "display")
    if hides(display) and element.tag not in _WHOLE_PAGE:
        element.set("hidden", "")
    elif display:
        element.attrib.pop("hidden", None)
    if "line-through" in value_of(style, "text-decoration", "text-decoration-line").lower():
        element.set(STRUCK, "")
    if "url(" in (pictures := value_of(style, "background", "background-image")).lower():
        element.set(BACKGROUND, _printable(pictures))
    if _is_faint(style):
        element.set(FAINT, "")


def _is_faint(style: Style) -> bool:
    return any(_ZERO.fullmatch(value_of(style, name)) for name in ("opacity", "font-size"))


def _blank(element: Element) -> None:
    """Take out an invisible element's own text. Its children may be visible again."""
    element.text = None
    element.attrib.pop(BACKGROUND, None)
    for child in element:
        child.tail = None
    if element.tag in _REPLACED:
        element.set("hidden", "")


def _add_content(
    element: Element, after: bool, style: Style, styles: Mapping[tuple[Element, str | None], Style]
) -> None:
    """Put in the text of a ::before or ::after, unless it is an icon or mere punctuation."""
    from exfactor.ingest.readers.cascade import generated_text

    unseen = any(hides(value_of(style, name)) for name in ("display", "visibility"))
    if "content" not in style or unseen or _is_faint(style) or element.tag in _REPLACED:
        return
    inherited = [style, *(styles.get((e, None), {}) for e in (element, *element.iterancestors()))]
    font = next(filter(None, (value_of(own, "font", "font-family") for own in inherited)), "")
    content = value_of(style, "content")
    variables = {n: d for own in inherited[::-1] for n, d in own.items()} if "(" in content else {}
    text = _printable(generated_text(content, element, variables))
    added = etree.Element("span")
    if _WRITTEN.search(text) and not _ICON_FONT.search(font.partition(",")[0]):
        added.text = text if _PART_OF_FIGURE.fullmatch(text) else f" {text} "
    pictures = value_of(style, "content", "background", "background-image")
    if "url(" in pictures.lower():
        both = f"{element.get(BACKGROUND, '')} {pictures}"
        element.set(BACKGROUND, _printable(both))
    if added.text and after:
        element.append(added)
    elif added.text:
        added.tail, element.text = element.text, None
        element.insert(0, added)


def _printable(text: str) -> str:
    """Return text with spaces for icons' glyphs, and for the characters that lxml refuses."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
