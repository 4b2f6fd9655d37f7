"""What nobody understood. A number that may be a factor, an amount or a figure stops the pass."""

from decimal import Decimal

from extractors.amounts import Amount, amounts
from extractors.arrows import ARROW
from extractors.draft import Draft
from extractors.mentions import Mentions
from extractors.patterns import Before, Pattern, Phrases
from extractors.payments import LOOSE_ROLES
from extractors.sizes import USUAL_SIZES
from extractors.text import Found, Span, Text
from schemas.document import UNREAD_GLYPH

_ARROW = Pattern(rf"[0-9§]{ARROW}[0-9§]|[0-9]{ARROW}|{ARROW}[0-9]")
_WHOLE_NUMBERS = Pattern(r"(?<![\w.,/+(-])[0-9]+(?:[^\w§.,+(/-]{1,3}[0-9]+)+(?![\w/])")
_RUNG = Pattern(r"[0-9]+ [0-9]\W+[0-9]+ [0-9]")
_LETTER = Pattern(r"[\p{L}+]")
_DAMAGED = Pattern(rf"[0-9§][ .,]?{UNREAD_GLYPH}|{UNREAD_GLYPH}[ .,]?[0-9§]")
_FACTOR_LIKE = Pattern(r"[0-9]{1,2}[.,][0-9]{6,}")
_TIME = Pattern(r"[0-2]?[0-9]\.[0-5][0-9]")
_HARMLESS_AFTER = Pattern(r" ?(?:%|per ?cent|pro[cz]ent|\(?ces?t\b|uhr\b|[ap]\.?m\b)")
_HARMLESS_BEFORE = Before(
    r"\b(?:sections?|art\.?|articles?|ziffer|rules?|chapter|paragraph|clause|no\.|nr\.|kl\.?|tel\.?"
    r"|release|policy|avsnitt|punkt)(?:\(s\))?:? (?:[0-9.]+(?:,| and) )*"
)
_AT = Before(r"\b(?:after|at|before|until|by|efter|um|ab) ")
_CONTACT = Phrases("tel", "fax", "phone", "box")
_SHARES = Phrases("shares", "underlying shares", "aktie[nr]")
_COUNT = Before(r"(?<![\d.,] ?|\w)([1-9][0-9]{1,3}) ")
_FOR_EACH = Phrases("for every", "for each")  # a ratio of exchange
_MOST = 5


def audit(draft: Draft, mentions: Mentions, used: list[Span]) -> None:
    text = draft.text
    by_ratio = [each for each in draft.adjustments if each.get("method") in ("ratio", None)]
    decides = any(each.get("published_factor") or each.get("figures") for each in by_ratio)
    loose = [each for each in amounts(text, text.whole) if _matters(text, each)]
    spans = [Span(*m.span()) for m in _ARROW.finditer(text.rest)] if ">" in text.rest else []
    if decides:
        known = _known(draft)
        loose += [
            Found(each.value.amount, each.start, each.end)
            for each in mentions.payments
            if each.value.role in LOOSE_ROLES and each.span not in used
        ]
        spans += [each.span for each in loose if each.value.value not in known]
        spans += mentions.sizes.unread + _rows(text)
        spans += [m for m in _shares(text) if Decimal(text.rest[slice(*m)]) not in known]
        first = {each.places.get("/formula") for each in draft.adjustments}
        for formula in mentions.formulas.formulas:  # a second one, with the numbers put in
            if formula.span not in first:
                span = formula.span
                literals = [each for each in mentions.formulas.literals if span.holds(each.start)]
                spans += [each.span for each in literals if each.value not in known]
    elif by_ratio:
        spans += [
            each.span
            for each in loose
            if _FACTOR_LIKE.fullmatch(text.rest, *each.span)
            and not _FOR_EACH.occur(text.low, each.end, text.sentence(each.start).end)
        ]
    if UNREAD_GLYPH in text.rest:
        spans += [Span(*match.span()) for match in _DAMAGED.finditer(text.rest)]
    _report(draft, spans)


def _matters(text: Text, amount: Found[Amount]) -> bool:
    digits = text.rest[amount.start : amount.end]
    if amount.value.total:
        return False
    if amount.value.currency:
        return True
    counted = amount.value.value >= 10_000 and "." not in str(amount.value.value)  # 74,604,156
    if counted or digits.isdigit() or _HARMLESS_AFTER.match(text.rest, amount.end):
        return False
    if _TIME.fullmatch(digits) and _AT.ending(text.rest, amount.start):
        return False
    numbered = len(digits) <= 4 and text.line(amount.start).start == amount.start  # "2.1 Options"
    if numbered and text.flat[amount.end + 1 : amount.end + 2].isupper():
        return text.line(amount.start).end == amount.end
    return not _HARMLESS_BEFORE.ending(text.rest, amount.start)


def _known(draft: Draft) -> set[Decimal]:
    """Values that were read, and that the text may repeat."""
    known = {Decimal(1)}
    for each in draft.adjustments:
        terms = each.values.get("terms", {})
        known.update(terms.values(), [each.get("published_factor"), each.get("exchange_rate")])
        known.update(money["amount"] for money in each.values.get("foreign_terms", {}).values())
        known.add(terms.get("ordinary_dividend", 0) + terms.get("special_dividend", 0))
        known.add(terms.get("shares_held", 0) + terms.get("shares_received", 0))
    return known


def _rows(text: Text) -> list[Span]:
    """Whole numbers side by side, in a line without words or in the shape of a ladder's rung."""
    return [
        Span(*match.span())
        for match in _WHOLE_NUMBERS.finditer(text.rest)
        if _RUNG.fullmatch(match[0])
        or (
            not _LETTER.search(text.rest, *text.line(match.start()))
            and not _CONTACT.occur(text.low, match.start() - 60, match.start())
        )
    ]


def _shares(text: Text) -> list[Span]:
    """Numbers of shares that look like an adjusted size."""
    found = (_COUNT.ending(text.rest, word.start()) for word in _SHARES.findall(text.rest))
    return [Span(*count.span(1)) for count in found if count and int(count[1]) not in USUAL_SIZES]


def _report(draft: Draft, spans: list[Span]) -> None:
    text = draft.text
    by_line = {text.line(span.start): span for span in sorted(spans, reverse=True)}
    for count, (line, span) in enumerate(sorted(by_line.items())):
        start = max(line.start, text.flat.rfind(" ", 0, max(span.start - 50, 0)) + 1)
        end = text.flat.find(" ", span.end + 30, line.end)
        around = Span(start, line.end if end < 0 else end)
        message = f'A number here was not understood: "{text.quote(*around)}".'
        if count == _MOST:
            message = f"{len(by_line) - _MOST} more lines have numbers that were not understood."
        draft.doubt("not_understood", message, place=span)
        if count == _MOST:
            return
