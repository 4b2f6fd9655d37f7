"""The styles of a Word file, with what each inherits: which text is hidden or struck through."""

from exfactor.ingest.readers.word_xml import Element, attribute, find, name_of, value_at

_OFF = ("0", "false", "off")


class Styles:
    def __init__(self, root: Element) -> None:
        self.styles = {attribute(style, "styleId"): style for style in root.iterfind("{*}style")}
        self.defaults = find(root, "docDefaults/rPrDefault")
        self.usual = {
            attribute(style, "type"): name
            for name, style in self.styles.items()
            if attribute(style, "default") in ("1", "true", "on")
        }
        self.used = {name_of(effect) for effect in root.iterfind(".//{*}rPr/*")}

    def list_of(self, style: str) -> str:
        """Return the list to which the paragraphs of a style belong."""
        return value_at(self.styles[style], "pPr/numPr/numId") if style in self.styles else ""

    def hides(self, run: Element, paragraph: Element) -> bool:
        # Where two styles both hide, Word shows the text.
        return self._settings(run, paragraph, "vanish") % 2 == 1

    def strikes(self, run: Element, paragraph: Element) -> bool:
        effects = ("strike", "dstrike") if name_of(run) == "r" else ()
        return any(self._settings(run, paragraph, effect) for effect in effects)

    def _settings(self, run: Element, paragraph: Element, effect: str) -> int:
        """Return how many styles turn an effect on. The run's own setting overrides them all."""
        own = _setting(run, effect)
        if own is not None or effect not in self.used:
            return bool(own)
        table = next(paragraph.iterancestors("{*}tbl"), None)
        names = (
            value_at(run, "rPr/rStyle"),
            value_at(paragraph, "pPr/pStyle") or self.usual.get("paragraph", ""),
            "" if table is None else value_at(table, "tblPr/tblStyle"),
        )
        inherited = [self._inherited(name, effect) for name in names]
        if all(setting is None for setting in inherited):
            return bool(_setting(self.defaults, effect))
        return inherited.count(True)

    def _inherited(self, name: str, effect: str) -> bool | None:
        seen = set()
        while name in self.styles and name not in seen:
            seen.add(name)
            if (setting := _setting(self.styles[name], effect)) is not None:
                return setting
            name = value_at(self.styles[name], "basedOn")
        return None


def _setting(element: Element | None, effect: str) -> bool | None:
    found = None if element is None else find(element, f"rPr/{effect}")
    return None if found is None else attribute(found) not in _OFF
