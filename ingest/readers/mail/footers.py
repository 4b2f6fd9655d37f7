"""Which words of a mail are signature or legal footer, and so not the sender's message."""

import re
from collections.abc import Iterator
from itertools import groupby

from exfactor.ingest.readers import significance

_CLOSING = re.compile(
    r"(?:--|(?:(?:with )?(?:best|kind|kindest|warm|many) )?(?:regards|wishes|thanks)|thank you|br"
    r"|(?:yours )?(?:sincerely|faithfully)|cheers|mit freundlichen grü(?:ß|ss)en|\w+ grü(?:ß|ss)e"
    r"|(?:med )?(?:vänliga? hälsning(?:ar)?|venlig hilsen|vennlig hilsen)|mvh|(?:bien )?"
    r"cordialement|met vriendelijke groet(?:en)?|cordiali saluti)(?: ?/.*)?[,.!]?",
    re.IGNORECASE,
)
_LEGAL = re.compile(
    r"intended (?:solely |only )?(?:recipient|addressee|for the)|received this [\w -]{0,30}in error"
    r"|(?:is|are|be|contains?|strictly) (?:\w+ ){0,2}(?:confidential|privileged)|unsubscribe"
    r"|registered (?:office|in \w+|number|address)|authori[sz]ed (?:and regulated|by the)"
    r"|(?:share|issued|registered) capital of|privacy (?:policy|notice|statement)"
    r"|all rights reserved"
    r"|external (?:e-?mail|sender)|originated (?:from )?outside|consider the environment"
    r"|^sent from my |virus|accepts? no liability|vertrauliche|amtsgericht|handelsregister|\bHRB\b"
    r"|sitz der gesellschaft|aufsichtsrat|konfidentiell|au capital de|confidentiel|vertrouwelijk",
    re.IGNORECASE,
)
_FORWARDED_FROM = re.compile(r"(?:From|Von|Från|De|Van|Fra):\s")
_ROUTING = re.compile(r"(?:To|Cc|Sent|Date|An|Gesendet|Datum|Till|Skickat|Envoyé|À|Verzonden):\s")
_SIGNATURE_LINES, _SIGNATURE_WORDS = 25, 14
# A sentence in a footer or a signature is a part of it if it has one of these.
_FOOTER_WORDS = re.compile(
    r"\b(?:e-?mails?|messages?|communications?|transmi|recipient|addressee|sender|notify|delet"
    r"|destroy|cop(?:y|ies|ying)|disclos|distribut(?:e|ing)|disseminat|prohibit|unlawful|authori"
    r"|liab|responsib|warrant(?:y|ies|s? that)|guarantee|legal|laws?\b|regulat|advice|solicit"
    r"|risks?|opinions?|views|monitor|recorded|personal data|privacy|copyright|trade ?marks?"
    r"|subsidiar|member of|affiliate|website|visit|follow us|print|informati|confiden|privileg"
    r"|secur(?:e|ity|ities)|invest|research|may (?:hold|have|act|trade)|offer to|constitute|accura"
    r"|subject to change|terms (?:of|and)|conflicts? of|do not reply|receiving this"
    r"|click|links|subscri(?:bed|ber)|thank|past performance|working hours|office|reli(?:ed|ance)"
    r"|nachricht|adressat|empfänger|absender|kopier|weitergabe|vorstand|geschäftsführ"
    r"|e-post|mottagare|avsändare|personuppgift|destinataire|expéditeur|diffusion|interdit"
    r"|geadresseerde|afzender|aansprakelijk)",
    re.IGNORECASE,
)
_GENERAL = re.compile(r"risk|advice|solicit|regulat|directive|member of|invest|\blaws?\b", re.I)
_POSTSCRIPT = re.compile(
    r"\W*(?:P\.? ?P?\.? ?S|N\.? ?B|OBS|BTW|FYI|Btw|P\.?s|By the way|Update|UPDATE|Edit|Nachtrag)\b"
)
_PRODUCTS = re.compile(
    r"\b(?:futures?|forwards|options?|optionen|optioner|terminer|series|\d{1,2}(?:st|nd|rd|th)"
    r"(?! [fF]loor| [A-Z]))\b"
)
_VERB = re.compile(
    r"\b(?:is|are|was|were|will|has|have|not|only|must|should|goes|\w+n't|ist|sind|wird|werden"
    r"|nicht|nur|är|inte|endast|bara|est|sont|pas|zijn|niet|wordt)\b"
)
_SMALL_WORD = re.compile(r"(?<!\S)[a-zäöü]{3}")  # which a name or an address lacks
_SENTENCE_END = re.compile(r"(?<=[.!?])(?<!\b[A-Z]\.)(?<!PS\.)(?<!NB\.)\s+(?=[^a-z\s])")
_WRAPPED = range(55, 101)  # the length of a line that a mail program has broken


def without_footers(lines: list[str], keep_names: bool) -> list[str]:
    """Blank signatures, legal footers and forwarding headers, but for the sender's own sentences.

    With `keep_names`, a signature's names stay too, as they may tell the exchange.
    """
    legal, signed = set(_legal(lines)), set(_signatures(lines))
    kept = list(lines)
    for index, own in _own_words(lines, sorted(legal | signed)).items():
        is_name = keep_names and index not in legal and not re.search(r"\d", lines[index])
        kept[index] = lines[index] if is_name else own
    for index in _routing(lines):
        kept[index] = ""
    return kept


def _own_words(lines: list[str], indexes: list[int]) -> dict[int, str]:
    """Return, for each of these lines of a footer, the words that are no part of the footer."""
    sentences: list[list[tuple[int, str]]] = []
    for index in indexes:
        first, *others = _SENTENCE_END.split(lines[index])
        if (
            sentences
            and sentences[-1][-1][0] == index - 1
            and _continues(lines[index - 1], lines[index])
        ):
            sentences[-1].append((index, first))
        else:
            sentences.append([(index, first)])
        sentences += [[(index, other)] for other in others]
    own: dict[int, list[str]] = {index: [] for index in indexes}
    for sentence in sentences:
        if _is_own(" ".join(piece for _, piece in sentence)):
            for index, piece in sentence:
                own[index].append(piece)
    return {index: " ".join(pieces) for index, pieces in own.items()}


def _continues(above: str, line: str) -> bool:
    if above.endswith((".", "!", "?")) or _POSTSCRIPT.match(line):
        return False
    return line[0].islower() or (len(above) in _WRAPPED and not _PRODUCTS.search(line))


def _is_own(sentence: str) -> bool:
    """Whether a sentence in a footer may be the sender's own, unlike a name or a disclaimer."""
    text = significance.without_contacts(sentence)
    if _POSTSCRIPT.match(text):
        return True
    if _LEGAL.search(text) or _CLOSING.fullmatch(text):
        return False
    if _FOOTER_WORDS.search(text):
        specific = _PRODUCTS.search(text) or significance.has_date(text)
        return bool(specific) and not _GENERAL.search(text)
    is_sentence = text.endswith((".", "!", "?")) and bool(_SMALL_WORD.search(text))
    return is_sentence or bool(_VERB.search(text) or _PRODUCTS.search(text))


def _legal(lines: list[str]) -> Iterator[int]:
    for filled, group in groupby(range(len(lines)), key=lambda index: bool(lines[index])):
        paragraph = list(group)
        text = " ".join(lines[index] for index in paragraph)
        if filled and _LEGAL.search(text):
            tabular = any(significance.is_row(lines[index]) for index in paragraph)
            if not (
                tabular or significance.names_a_term(text) or significance.changes_notice(text)
            ):
                yield from paragraph


def _signatures(lines: list[str]) -> Iterator[int]:
    left = 0  # lines that the signature may still have
    for index, line in enumerate(lines):
        if _CLOSING.fullmatch(line):
            left = _SIGNATURE_LINES
        if not (left and line):
            continue
        rest = significance.without_contacts(line)
        if (
            _FORWARDED_FROM.match(line)
            or len(line.split()) > _SIGNATURE_WORDS
            or significance.is_row(rest)
            or significance.names_a_term(rest)
            or significance.matters(rest)
        ):
            left = 0
            continue
        left -= 1
        yield index


def _routing(lines: list[str]) -> Iterator[int]:
    """The addressees and the time of a mail that is forwarded inside the text."""
    for start, line in enumerate(lines):
        if _FORWARDED_FROM.match(line) and "@" in " ".join(lines[start : start + 5]):
            block = range(start + 1, min(start + 6, len(lines)))
            yield from (index for index in block if _ROUTING.match(lines[index]))
