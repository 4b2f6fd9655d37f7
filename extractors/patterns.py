"""Regular expressions that compile on first use and cannot run for long."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Generic, TypeVar

import regex

Label = TypeVar("Label")
Match = regex.Match[str]
SECONDS = 5.0  # for one search; past it, TimeoutError
_LITERAL = regex.compile(r"(?:[^\\()\[\]{}|.*+?^$](?![*?{]))+")


class Pattern:
    def __init__(self, source: str) -> None:
        self.source = source

    @cached_property
    def _compiled(self) -> "regex.Pattern[str]":
        return regex.compile(self.source)

    def match(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        return self._compiled.match(text, start, end, timeout=SECONDS)

    def fullmatch(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        return self._compiled.fullmatch(text, start, end, timeout=SECONDS)

    def search(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        return self._compiled.search(text, max(start, 0), end, timeout=SECONDS)

    def finditer(self, text: str, start: int = 0, end: int | None = None) -> Iterator[Match]:
        return self._compiled.finditer(text, start, end, timeout=SECONDS)

    def sub(self, replacement: str, text: str) -> str:
        return self._compiled.sub(replacement, text, timeout=SECONDS)


class Before(Pattern):
    """A pattern that must end where it is asked to: `ending(text, position)`."""

    def __init__(self, source: str) -> None:
        super().__init__(f"(?r)(?:{source})")

    def ending(self, text: str, end: int, start: int = 0) -> Match | None:
        return self.match(text, start, end)


class Phrases:
    """Ways to say one thing. Each begins a word, with some literal letters.

    A phrase is compiled and tried only where `str.find` sees those letters, so a long list
    costs little.
    """

    def __init__(self, *phrases: str, then: str = "") -> None:
        self._phrases = []
        for phrase in phrases:
            literal = _LITERAL.match(phrase)
            assert literal, f"{phrase} must begin with plain letters"
            self._phrases.append((literal[0], Pattern(f"(?:{phrase}){then}")))

    def findall(self, text: str, start: int = 0, end: int | None = None) -> list[Match]:
        """From left to right; of two that overlap, the earlier, then the longer."""
        found = []
        for literal, pattern in self._phrases:
            at = text.find(literal, start, end)
            while at >= 0:
                if not (at and text[at - 1].isalpha()) and (match := pattern.match(text, at, end)):
                    found.append(match)
                at = text.find(literal, at + 1, end)
        if len(found) < 2:
            return found
        found.sort(key=lambda match: (match.start(), -match.end()))
        apart = found[:1]
        for match in found:
            if match.start() >= apart[-1].end():
                apart.append(match)
        return apart

    def search(self, text: str, start: int = 0, end: int | None = None) -> Match | None:
        return next(iter(self.findall(text, max(start, 0), end)), None)


class Lexicon(Generic[Label]):
    """Phrases for several things. Of two that overlap one wins, as in `Phrases`."""

    def __init__(self, phrases: Mapping[Label, Sequence[str]], then: str = "") -> None:
        self._labels = {
            f"(?:{phrase}){then}": label for label, each in phrases.items() for phrase in each
        }
        self._phrases = Phrases(*(p for each in phrases.values() for p in each), then=then)

    def findall(
        self, text: str, start: int = 0, end: int | None = None
    ) -> list[tuple[Label, Match]]:
        found = self._phrases.findall(text, start, end)
        return [(self._labels[match.re.pattern], match) for match in found]
