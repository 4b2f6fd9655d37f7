"""The first step of the lexer: text to words, numbers, dates and marks, whoever wrote it."""

from collections.abc import Container, Iterator
from functools import cache
from string import Template

import regex

from exfactor.extractors.lexicon import listed, load, months
from exfactor.extractors.rules import FOLDER
from exfactor.extractors.tokens import CELL, HYPHEN, LINE, PARAGRAPH, Token

_TOKENS = load(FOLDER / "tokens.toml")
_MARKS = {mark: kind for kind, marks in _TOKENS["marks"].items() for mark in marks}
_QUOTES = frozenset("\"“”„'‘’`´«")
_WORD_PARTS = regex.compile(
    r"\p{Lu}{2,}(?=\p{Ll}{3})|\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lu}|[0-9]+"
)
_WEEKLY_CODE = regex.compile(r"[A-Z]{2,3}[1-5]")
_WIDEST_WRAPPED = 120


@cache
def _pattern() -> regex.Pattern[str]:
    named = {
        "months": "|".join(sorted(months(), key=len, reverse=True)),
        "ordinal_endings": "|".join(listed("ordinal_endings")),
    }
    for name, pattern in _TOKENS["patterns"].items():
        named[name] = Template(pattern).substitute(named)
    return regex.compile(named["token"], regex.VERBOSE)


def without_latex(text: str) -> str:
    """Return a text of the same length, in which `$$\\frac{a}{b}$$` is `(a)/(b)`."""

    def plain(match: regex.Match[str]) -> str:
        formula = regex.sub(r"\\text\{([^{}]*)\}", r"\1", match[0].strip("$"))
        formula = regex.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", formula)
        return formula.ljust(len(match[0]))

    return regex.sub(r"\$\$[^$]{1,600}\$\$", plain, text) if "$$" in text else text


def scan(text: str, start: int, end: int, known: Container[str]) -> list[Token]:
    """Return the raw tokens of `text[start:end]`. `known` has the vocabulary's words."""
    tokens: list[Token] = []
    paragraph = LINE if _is_double_spaced(text[start:end]) else PARAGRAPH
    carried, quoted = PARAGRAPH, False
    for match in _pattern().finditer(text, start, end, concurrent=False):
        kind, (at, stop) = match.lastgroup or "", match.span()
        if kind == "WORDS":
            for word in text[at:stop].split():
                tokens.append(Token("WORD", at + 1, at := at + 1 + len(word), word, carried or " "))
                carried = ""
            continue
        gap = match["gap"]
        word = text[(at := at + len(gap)) : stop]
        if gap != " " and gap:
            feeds = gap.count("\n")
            gap = paragraph if feeds > 1 else LINE if feeds else CELL if "\t" in gap else " "
        if carried:
            gap, carried = carried if carried != " " else gap or " ", ""
        if kind == "DEBRIS":
            carried = gap
            continue
        if kind == "MARK":
            if word in _QUOTES:
                carried, quoted = gap, text[stop : stop + 1].isalnum()
                continue
            if not gap and word in "-_" and tokens and _joins_words(text, at):
                carried = HYPHEN
                continue
            kind = _MARKS.get(word, "SIGN")
        elif kind == "ISIN":
            word = word.replace(" ", "")
        elif kind == "RUPEE":  # one rupee is written "Re 1"
            kind, word = "WORD", "Rs"
        elif kind == "NUMBER" and word[-1].isalpha():
            kind = "WORD"
        elif kind == "WORD" and not word.isalpha():
            word = word.replace("_", "").replace("’", "'").replace("`", "'").partition("(")[0]
            if word.lower() not in known:
                word = word.removesuffix("'s")
        token = Token(kind, at, stop, word, gap, None, None, quoted)
        quoted = False
        if kind in ("NUMBER", "SECTION") and _lists_codes(tokens, token):
            stem = tokens[-2].text[:-1]
            tokens += _unfolded(stem, token)
        elif kind != "WORD" or word.lower() in known:
            tokens.append(token)
        elif gap == HYPHEN and text[at - 1] == "\n" and (tokens[-1].text + word).lower() in known:
            tokens[-1].end, tokens[-1].text = stop, tokens[-1].text + word  # broken at a line's end
        elif (word.istitle() and word.isalpha()) or word.islower() or word.isupper():
            tokens.append(token)
        else:
            tokens += _unglued(token, known)
    return tokens


def _joins_words(text: str, at: int) -> bool:
    """Tell a hyphen from a minus sign and a dash."""
    before, after = text[at - 1], text[at + 1 : at + 4]
    if after[:1].isspace():
        return before.isalpha() and after.strip()[:1].isalpha()
    return ((before.isalnum() or before == ".") and after[:1].isalpha()) or (
        before.isalpha() and after[:1].isdigit()
    )


def _lists_codes(before: list[Token], digits: Token) -> bool:
    """Tell the rest of "ABC1,2,4" and "ABC1/2/4", which are three product codes."""
    if len(before) < 2 or digits.gap or before[-1].gap or before[-1].text not in ",/":
        return False
    return (
        bool(_WEEKLY_CODE.fullmatch(before[-2].text))
        and set(digits.text[1::2]) <= {","}
        and len(digits.text) % 2 == 1
    )


def _unfolded(stem: str, digits: Token) -> Iterator[Token]:
    for at, digit in enumerate(digits.text, digits.start):
        kind, text = ("WORD", stem + digit) if digit.isdigit() else ("COMMA", digit)
        yield Token(kind, at, at + 1, text, "")


def _unglued(token: Token, known: Container[str]) -> Iterator[Token]:
    """Yield the parts of words that a converter ran together, such as `VWAPcum` and `Date17`."""
    parts = list(_WORD_PARTS.finditer(token.text))
    words = [part[0].lower() in known and len(part[0]) > 1 for part in parts]
    lone_letter = parts and parts[0][0].islower() and len(parts[0][0]) == 1
    titled = parts and all(part[0].istitle() for part in parts)
    one_name = titled and (len(parts[0][0]) < 3 or not all(words))  # "InPost", "WithSecure"
    if not parts or lone_letter or one_name or sum(words) * 2 < len(parts):
        yield token
        return
    for part in parts:
        kind = "NUMBER" if part[0].isdigit() else "WORD"
        start, gap = token.start + part.start(), "" if part.start() else token.gap
        yield Token(kind, start, start + len(part[0]), part[0], gap)


def _is_double_spaced(text: str) -> bool:
    """A blank line follows every line, and the lines are short enough to have been wrapped."""
    lines = text.strip().split("\n\n")
    return len(lines) > 3 and all(
        len(line) <= _WIDEST_WRAPPED and "\n" not in line.strip() for line in lines
    )
