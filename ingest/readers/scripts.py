"""A web page's scripts are never run. One that may write a term into the page is named."""

import re
from collections.abc import Iterator

from lxml import etree

from exfactor.ingest.readers import significance

_WRITES = re.compile(r"\.(?:textContent|innerText|innerHTML)\s*\+?=(?!=)|\.(?:text|html)\((?!\))")
_STRING = re.compile(r"""(["'`])((?:\\.|(?!\1)[^\\\n]){0,200}+)\1""")
_LONGEST = 5000  # characters; a longer script is a library
_LABEL = 40  # characters before an element that may say what it holds


def written_terms(root: etree._Element, shown: list[etree._Element]) -> Iterator[str]:
    """Describe each script that has a new value, and the id of an element that holds a term."""
    for script in root.iter("script"):
        code = script.text or ""
        if len(code) > _LONGEST or not _WRITES.search(code):
            continue
        names = set(re.findall(r"[\w-]+", code))
        places = [e for e in shown if e.get("id") in names and _holds_a_term(e)]
        held = [(place.text or "").strip() for place in places]
        for _, value in _STRING.findall(code) if places else ():
            if value not in held and (significance.matters(value) or value.isdecimal()):
                yield f"the text {significance.quoted(value)}, which a script may write"


def _holds_a_term(element: etree._Element) -> bool:
    before = "".join(element.xpath("preceding::text()[normalize-space()][1]"))
    label = f"{before.strip()[-_LABEL:]} {element.text or ''}"
    return len(element) == 0 and significance.names_a_term(label)
