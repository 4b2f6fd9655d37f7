"""The cascade of a page's style sheets, by tinycss2 and cssselect2: what holds for each element."""

import re
import time
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import cssselect2
import tinycss2
from lxml import etree

from exfactor.ingest import limits
from exfactor.ingest.readers.declarations import Declaration, Style, declare, hides, is_needed

_ANY_SCREEN = re.compile(r"(?:only )?(?:all|screen)|")
_NO_DESKTOP = re.compile(
    r"^(?!not\b).*(?:print|speech|forced-colors|scheme ?: ?dark"
    r"|(?:max-(?:device-)?width ?:|width ?<=?) ?(?:\d{1,3}(?:\.\d+)?px|[1-5]?\d(?:\.\d+)?r?em))"
)
_PSEUDO_CLASS = re.compile(r"(?<![:\\]):[\w-]+(?:\([^()]*\))?")
_UNLAYERED = 1_000_000
_SHOWING = ("display", "visibility")

Styles = dict[tuple[etree._Element, str | None], Style]  # by element and pseudo-element


class _Scope(NamedTuple):
    """What the rules around a rule say of it."""

    always: bool = True  # it holds on every screen
    desktop: bool = True  # it may hold on a desktop's screen
    layer: int = _UNLAYERED
    parent: str = ""  # the selector of the rule in which it is nested

    def within(self, media: str) -> "_Scope":
        queries = [" ".join(query.lower().split()) for query in media.split(",")]
        return self._replace(
            always=self.always and any(map(_ANY_SCREEN.fullmatch, queries)),
            desktop=self.desktop and not all(map(_NO_DESKTOP.search, queries)),
        )

    def counts(self, name: str, value: str) -> bool:
        """Text is read if any device shows it. In all else the desktop decides."""
        if name in _SHOWING:
            return self.always or not hides(value)
        return self.desktop


class _Wrapper(cssselect2.ElementWrapper):  # type: ignore[misc]
    @property
    def previous_siblings(self) -> Iterator[Any]:
        """The library's own recurses once for each sibling, which a long table has too many of."""
        sibling = self.previous
        while sibling is not None:
            yield sibling
            sibling = sibling.previous


def styles_of(root: etree._Element, sheets: Iterable[tuple[str, str]]) -> Styles:
    """Return the declarations that win, given each sheet and its media. May raise TimeoutError."""
    rules = _Rules(root)
    for sheet, media in sheets:
        parsed = tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True)
        rules.add(parsed, _Scope().within(media))
    styles: Styles = {}
    for element in _Wrapper.from_html_root(root).iter_subtree():
        rules.check_time()
        for _, _, pseudo, declarations in rules.matcher.match(element):
            style = styles.setdefault((element.etree_element, pseudo), {})
            for name, declaration in declarations:
                declare(style, name, declaration)
    return styles


class _Rules:
    def __init__(self, root: etree._Element) -> None:
        self.matcher = cssselect2.Matcher()
        self.classes = {name for names in root.xpath("//@class") for name in names.split()}
        self.layers: dict[str, int] = {}
        self.deadline = time.monotonic() + limits.STYLE_SECONDS

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeoutError

    def add(self, nodes: list[Any], scope: _Scope) -> None:
        if scope.parent:
            self.add_declarations([node for node in nodes if node.type == "declaration"], scope)
        for node in nodes:
            self.check_time()
            if node.type == "qualified-rule":
                inner = self.scope_of_rule(node.prelude, scope)
            elif node.type == "at-rule":
                inner = self.scope_of_at_rule(node, scope)
            else:
                continue
            if inner and node.content:
                self.add(tinycss2.parse_blocks_contents(node.content, True, True), inner)

    def scope_of_rule(self, prelude: list[Any], scope: _Scope) -> _Scope | None:
        selectors = [_text(tokens) for tokens in _split(prelude) if self.may_match(tokens)]
        if scope.parent:
            selectors = [
                (own if "&" in own else f"& {own}").replace("&", f":is({scope.parent})")
                for own in selectors
            ]
        parent = ",".join(selectors)
        if len(parent) > limits.MAX_STYLE_CHARACTERS:  # each level of nesting may multiply it
            raise TimeoutError
        return scope._replace(parent=parent) if selectors else None

    def may_match(self, selector: list[Any]) -> bool:
        """Most rules of a site are for other pages, and compiling them would take the most time."""
        return all(
            name.value in self.classes
            for dot, name in pairwise(selector)
            if name.type == "ident" and dot == "."
        )

    def scope_of_at_rule(self, rule: Any, scope: _Scope) -> _Scope | None:
        if rule.lower_at_keyword == "media":
            return scope.within(_text(rule.prelude))
        if rule.lower_at_keyword == "layer":
            names = [_text(name) or f" {len(self.layers)}" for name in _split(rule.prelude)]
            ranks = [self.layers.setdefault(name, len(self.layers)) for name in names]
            return scope._replace(layer=ranks[0])
        conditional = rule.lower_at_keyword in ("supports", "container", "scope")
        return scope._replace(always=False) if conditional else None

    def add_declarations(self, nodes: list[Any], scope: _Scope) -> None:
        declarations = [
            (node.lower_name, Declaration(value, (node.important, layer)))
            for node in nodes
            if is_needed(node.lower_name) and scope.counts(node.lower_name, value := _value(node))
            for layer in [-scope.layer if node.important else scope.layer]
        ]
        if not declarations:
            return
        for tokens in _split(tinycss2.parse_component_value_list(scope.parent)):
            if not self.add_selector(_text(tokens), declarations):
                # A pseudo-class that the library does not know may hold, and then show text.
                shown = [(n, d) for n, d in declarations if n in _SHOWING and not hides(d.value)]
                self.add_selector(_PSEUDO_CLASS.sub(":not(#_)", _text(tokens)), shown)

    def add_selector(self, selector: str, declarations: list[tuple[str, Declaration]]) -> bool:
        try:
            (compiled,) = cssselect2.compile_selector_list(selector)
        except (cssselect2.SelectorError, NotImplementedError, SyntaxError, ValueError):
            return False
        self.matcher.add_selector(compiled, declarations)
        return True


def _split(tokens: list[Any]) -> list[list[Any]]:
    parts: list[list[Any]] = [[]]
    for token in tokens:
        if token == ",":
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _text(tokens: list[Any]) -> str:
    try:
        return str(tinycss2.serialize(tokens)).strip()
    except TypeError:  # some errors of syntax cannot be written back
        return ""


def _value(declaration: Any) -> str:
    return _text(declaration.value)


def generated_text(content: str, element: etree._Element, variables: Style) -> str:
    """Return the text that a value of `content` writes, without its counters."""
    text = ""
    for token in tinycss2.parse_component_value_list(content):
        if token == "/":  # what follows is for screen readers
            break
        if token.type == "string":
            text += token.value
        elif token.type == "function":
            name = next((str(a.lower_value) for a in token.arguments if a.type == "ident"), "")
            if token.lower_name == "attr":
                text += element.attrib.get(name, "") if re.fullmatch(r"\w[\w-]*", name) else ""
            elif token.lower_name == "var" and name in variables:
                text += generated_text(variables[name].value, element, {})
    return text
