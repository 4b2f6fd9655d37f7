"""Regular expressions that compile on first use and cannot run for long."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import regex

Label = TypeVar("Label")
Match = regex.Match[str]
SECONDS = 5.0  # for one search; past it, TimeoutError
_LITERAL = regex.compile(r"(?:[^\\()\[\]{}|.*+?^$](?![*?{]))+")
_SHORT_TEXT = 12_000
_REPEATED_GROUP = regex.compile(r"(?<!\\)\)(?:[*+]|\{[0-9]*,\})")
_KEY = 4  # letters of a word by which it is indexed
_ONLY_LETTERS = bytes(code if chr(code).isalpha() else ord(" ") for code in range(256))


class Pattern:
    """Looking at the clock costs more than most searches. So it is spared where no search can
    be long: in a short text, with a pattern that repeats no group and cannot backtrack far.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self._untimed_up_to = -1 if _REPEATED_GROUP.search(source) else _SHORT_TEXT

    @cached_property
    def _compiled(self) -> "regex.Pattern[str]":
        return regex.compile(self.source)

    def match(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        seconds = SECONDS if len(text) > self._untimed_up_to else None
        return self._compiled.match(text, start, end, False, False, seconds)

    def fullmatch(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        seconds = SECONDS if len(text) > self._untimed_up_to else None
        return self._compiled.fullmatch(text, start, end, False, False, seconds)

    def search(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        seconds = SECONDS if len(text) > self._untimed_up_to else None
        return self._compiled.search(text, max(start, 0), end, False, False, seconds)

    def finditer(self, text: str, start: int = 0, end: int | None = None) -> Iterator[Match]:
        seconds = SECONDS if len(text) > self._untimed_up_to else None
        return self._compiled.finditer(text, start, end, False, False, False, seconds)

    def sub(self, replacement: str, text: str) -> str:
        return self._compiled.sub(replacement, text, timeout=SECONDS)


class Before(Pattern):
    """A pattern that must end where it is asked to: `ending(text, position)`."""

    def __init__(self, source: str) -> None:
        super().__init__(f"(?r)(?:{source})")

    def ending(self, text: str, end: int, start: int = 0) -> Match | None:
        return self.match(text, start, end)


class Indexed(str):
    """Lower-case text that knows how its words begin, so that most phrases need no search."""

    beginnings: frozenset[bytes]

    def __new__(cls, text: str, beginnings: frozenset[bytes] | None = None) -> "Indexed":
        self = super().__new__(cls, text)
        if beginnings is None:
            beginnings = frozenset(word[:_KEY] for word in set(_letters(text).split()))
        self.beginnings = beginnings
        return self


def _letters(text: str) -> bytes:
    return text.encode("latin-1", "replace").translate(_ONLY_LETTERS)


class _Phrase(NamedTuple):
    literal: str
    pattern: Pattern


class Phrases:
    """Ways to say one thing. Each begins a word, with some literal letters.

    A phrase is compiled and tried only where those letters stand, so a long list costs little.
    """

    def __init__(self, *phrases: str, then: str = "") -> None:
        self.sources: list[str] = []
        self._by_beginning: dict[bytes | None, list[_Phrase]] = {None: []}
        for phrase in phrases:
            begun = _LITERAL.match(phrase)
            assert begun, f"{phrase} must begin with plain letters"
            literal = begun[0]
            self.sources.append(
                rf"{literal}(?<!\p{{L}}{literal})(?:{phrase[len(literal) :]}){then}"
            )
            word, more, _ = _letters(literal).partition(b" ")
            key = word[:_KEY] if word and (more or len(word) >= _KEY) else None
            entry = _Phrase(literal, Pattern(self.sources[-1]))
            self._by_beginning.setdefault(key, []).append(entry)
        self._keys = frozenset(self._by_beginning)

    def _possible(self, text: str) -> list[_Phrase]:
        keys = [None, *self._keys & text.beginnings] if isinstance(text, Indexed) else self._keys
        return [phrase for key in keys for phrase in self._by_beginning[key]]

    def findall(self, text: str, start: int = 0, end: int | None = None) -> list[Match]:
        """From left to right; of two that overlap, the earlier, then the longer."""
        found: list[Match] = []
        for literal, pattern in self._possible(text):
            if (at := text.find(literal, start, end)) >= 0:
                found += pattern.finditer(text, at, end)
        if len(found) < 2:
            return found
        found.sort(key=_precedence)
        apart = found[:1]
        for match in found:
            if match.start() >= apart[-1].end():
                apart.append(match)
        return apart

    def _firsts(self, text: str, start: int, end: int | None) -> Iterator[Match]:
        for literal, pattern in self._possible(text):
            at = text.find(literal, max(start, 0), end)
            if at >= 0 and (match := pattern.search(text, at, end)):
                yield match

    def search(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        return min(self._firsts(text, start, end), key=_precedence, default=None)

    def occur(self, text: str, start: int = 0, end: int | None = None) -> bool:
        return any(self._firsts(text, start, end))


def _precedence(match: Match) -> tuple[int, int, str]:
    return match.start(), -match.end(), match.re.pattern


class Lexicon(Generic[Label]):
    """Phrases for several things. Of two that overlap one wins, as in `Phrases`."""

    def __init__(self, phrases: Mapping[Label, Sequence[str]], then: str = "") -> None:
        self._phrases = Phrases(*(p for each in phrases.values() for p in each), then=then)
        labels = (label for label, each in phrases.items() for _ in each)
        self._labels = dict(zip(self._phrases.sources, labels, strict=True))

    def findall(
        self, text: str, start: int = 0, end: int | None = None
    ) -> list[tuple[Label, Match]]:
        found = self._phrases.findall(text, start, end)
        return [(self._labels[match.re.pattern], match) for match in found]
