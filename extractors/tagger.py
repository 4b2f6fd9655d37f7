"""spaCy's rule-based matcher on a blank pipeline: no model, and loaded once, when first needed."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from extractors.patterns import Pattern
from extractors.text import Span

if TYPE_CHECKING:
    from spacy.matcher import Matcher
    from spacy.vocab import Vocab

Token = dict[str, Any]
DIGITS = "0"  # stands for every number, so that the vocabulary does not grow with the archive
_TOKEN = Pattern(r"[0-9]+(?:[.,][0-9]+)*(?!\p{L})|[\p{L}0-9]+|§+|[^\s-]")


class Tag(NamedTuple):
    label: str
    start: int
    end: int


def word(choices: str, times: str = "1") -> Token:
    """A token that is one of these words."""
    words = choices.split()
    return {"ORTH": words[0] if len(words) == 1 else {"IN": words}, "OP": times}


def any_word_but(choices: str, times: str) -> Token:
    return {"ORTH": {"NOT_IN": choices.split()}, "OP": times}


@cache
def vocabulary() -> "Vocab":
    import spacy

    return spacy.blank("xx").vocab


class Tagger:
    """Labels phrases of lower-case text. Of two that overlap, the longer wins."""

    def __init__(self, rules: Mapping[str, list[list[Token]]]) -> None:
        self._rules = rules
        self._words = {DIGITS}
        for token in (token for patterns in rules.values() for each in patterns for token in each):
            choice = token["ORTH"]
            self._words.update([choice] if isinstance(choice, str) else next(iter(choice.values())))

    @cached_property
    def _matcher(self) -> "Matcher":
        from spacy.matcher import Matcher

        matcher = Matcher(vocabulary(), validate=False)
        for label, patterns in self._rules.items():
            matcher.add(label, patterns)
        return matcher

    def tags(self, text: str, span: Span) -> list[Tag]:
        from spacy.tokens import Doc

        tokens = list(_TOKEN.finditer(text, *span))
        words = [self._known(token[0]) for token in tokens]
        matches: list[tuple[int, int, int]] = self._matcher(Doc(vocabulary(), words=words))
        tags, covered = [], set[int]()
        for label, first, last in sorted(
            matches, key=lambda match: (match[1] - match[2], match[1])
        ):
            if covered.isdisjoint(range(first, last)):
                covered.update(range(first, last))
                name = vocabulary().strings[label]
                tags.append(Tag(name, tokens[first].start(), tokens[last - 1].end()))
        return sorted(tags, key=lambda tag: tag.start)

    def _known(self, token: str) -> str:
        if token in self._words:
            return token
        return DIGITS if token[0].isdigit() and token[-1].isdigit() else "_"
