"""The pictures and frames of a web page: read where they came with it, else noted as unread."""

import base64
import re
from urllib.parse import unquote, unquote_to_bytes

from lxml import etree

from exfactor.ingest.readers import significance, stamps, styles
from exfactor.ingest.readers.characters import decode
from exfactor.ingest.readers.embedded import LOGO, Pictures

_PIXELS = r"(?<![\w-]){}\s*:\s*([\d.]+)\s*px"
_FRAMED_DOCUMENT = re.compile(r"\.(?:pdf|xlsx?|csv|docx?)\b|^data:\w", re.IGNORECASE)
_URL = re.compile(r"""url\(\s*+(?:"([^"]*+)"|'([^']*+)'|([^()]*+))""", re.IGNORECASE)
_STAMP_NAME = re.compile(
    r"cancell?ed|withdrawn|revoked|superseded|obsolete|\b(?:void|draft)\b", re.I
)
_TABLE_NAME = re.compile("table|appendix|series", re.IGNORECASE)
_OTHER_SITE = re.compile(r"https?:|//|about:|javascript:|data:|$", re.IGNORECASE)
_WIDGET = re.compile(
    r"cookie|consent|captcha|video|player|chat|maps?\b|advert|\bads?\b|saved_resource", re.I
)
_MASTHEAD = 80  # characters of text that may stand above a letterhead's logo
_HEADING = 40  # characters before a frame that may say what it holds
_ICON, _LOW = 48, 120  # pixels


def read_pictures(elements: list[etree._Element], pictures: Pictures) -> None:
    """Replace each picture that shows figures by its text. `elements` are the visible ones."""
    texts = [f"{element.text or ''} {element.tail or ''}".strip() for element in elements]
    with_amounts = [at for at, text in enumerate(texts) if significance.matters(text)]
    last, before = max(with_amounts, default=-1), 0
    for index, element in enumerate(elements):
        if element.tag == "img":
            _read(element, pictures, before < _MASTHEAD, index > last, bool(with_amounts))
        elif element.tag in ("iframe", "object", "embed"):
            address = element.get("src") or element.get("data") or ""
            above = next(filter(None, reversed(texts[max(index - 3, 0) : index])), "")
            if _may_be_content(element, address) or significance.names_a_term(above[-_HEADING:]):
                pictures.unread.append(f"the frame {significance.quoted(address)}")
        elif element.tag == "svg":
            drawn = " ".join(element.xpath(".//text//text()"))
            if significance.matters(drawn):
                pictures.unread.append(f"the drawing {significance.quoted(drawn)}")
        before += len(texts[index])


def read_backgrounds(elements: list[etree._Element], pictures: Pictures) -> None:
    """Note each background picture that is a stamp or a table, by its print or else by its name."""
    sources = [
        "".join(found).strip()
        for element in elements
        for found in _URL.findall(element.get(styles.BACKGROUND, ""))
    ]
    sources += filter(None, (element.get("background") for element in elements))
    at_hand = []
    for source in dict.fromkeys(sources):
        address, name = _address(source)
        if data := pictures.sources.get(address) or _inline_data(source):
            at_hand.append(data)
        elif _STAMP_NAME.search(name.replace("_", " ")):
            pictures.not_read(name)
    pictures.unread += stamps.among(at_hand)


def framed_page(element: etree._Element) -> str | None:
    """Return the page that a frame holds in itself, and does not link to."""
    if element.tag not in ("iframe", "object", "embed"):
        return None
    source = (element.get("src") or element.get("data") or "").strip()
    data = (
        _inline_data(source) if source.startswith(("data:text/html", "data:text/plain")) else None
    )
    return element.get("srcdoc") or (decode(data) if data else None)


def _may_be_content(frame: etree._Element, address: str) -> bool:
    """Whether a frame may show a part of the notice, by its name, site, size and place."""
    label = " ".join((_address(address)[1], *(frame.get(key, "") for key in ("title", "id"))))
    if _FRAMED_DOCUMENT.search(address):
        return True
    small = min(_pixels(frame, "width"), _pixels(frame, "height")) <= _ICON
    if small or _is_in_margin(frame) or LOGO.search(label) or _WIDGET.search(label):
        return False
    named = _TABLE_NAME.search(label) or significance.names_a_term(label)
    return bool(named) or not _OTHER_SITE.match(address)


def _is_in_margin(element: etree._Element) -> bool:
    return any(outer.tag in ("a", "header", "footer") for outer in element.iterancestors())


def _address(source: str) -> tuple[str, str]:
    """Return the address under which a picture may have come with the page, and its file's name."""
    address = unquote(source[4:]) if source.lower().startswith("cid:") else source
    name = "" if source.startswith("data:") else address.partition("?")[0].rpartition("/")[2]
    return address, name


def _read(image: etree._Element, pictures: Pictures, first: bool, last: bool, full: bool) -> None:
    """`first` and `last`: it stands before or after the notice. `full`: there is such text."""
    source = image.get("src", "").strip()
    address, name = _address(source)
    label = image.get("alt", "").strip() or name
    data = pictures.sources.get(address) or _inline_data(source)
    if data and stamps.is_drawing(data):
        pictures.unread += stamps.among([data])
    if data is None or (source.startswith("data:") and stamps.is_drawing(data)):
        if not _is_decoration(image, first, last):
            pictures.not_read(label)
        return
    if pictures.pages_apart and not full and address in pictures.sources and _is_page(data):
        return
    pictures.shown.add(address)
    if lines := pictures.lines(data, label, at_edge=first or last):
        one_line = len(lines) == 1
        image.tag, image.text = "span" if one_line else "pre", " " * one_line + "\n".join(lines)


def _is_page(data: bytes) -> bool:
    from exfactor.ingest.readers.pictures import is_page

    return is_page(data)


def _inline_data(source: str) -> bytes | None:
    kind, _, digits = source.partition(",")
    if not kind.startswith("data:"):
        return None
    if not kind.endswith("base64"):
        return unquote_to_bytes(digits)
    try:
        return base64.b64decode(unquote(digits) + "==")
    except ValueError:
        return b""


def _is_decoration(image: etree._Element, first: bool, last: bool) -> bool:
    """Whether a picture that is not at hand is a logo, by its name, its size and its place."""
    alt, source = image.get("alt", ""), image.get("src", "")
    if _STAMP_NAME.search(f"{alt} {_address(source)[1]}".replace("_", " ")):
        return False
    if LOGO.search(" ".join((alt, source[:300], image.get("class", ""), image.get("id", "")))):
        return True
    if significance.names_a_term(alt) or _TABLE_NAME.search(alt + source):
        return False
    width, height = _pixels(image, "width"), _pixels(image, "height")
    if min(width, height) < 6 or max(width, height) <= _ICON:
        return True
    framing = _is_in_margin(image)
    small = height <= _LOW or (width <= _LOW and height == float("inf"))
    return first or (framing and (small or height == float("inf"))) or (last and small)


def _pixels(image: etree._Element, side: str) -> float:
    found = re.search(_PIXELS.format(side), image.get("style", ""))
    number = re.fullmatch(r"(\d{1,5})(?:\.\d*)?(?:px)?", found[1] if found else image.get(side, ""))
    return int(number[1]) if number else float("inf")
