"""Digits and number words to typed values: numbers, amounts, percentages and share ratios."""

from collections import Counter
from decimal import Decimal

from exfactor.extractors.tokens import Amount, Token, joined
from exfactor.schemas.numbers import readings

_DIGITS = ("INTEGER", "DECIMAL")
_COUNTS = (*_DIGITS, "NUMERAL")
_BEFORE_GROUPED = frozenset({"CURRENCY", "ARROW", "COLON", "EQUALS", "TO", "BE", "OF", "BECOME"})
_AFTER_GROUPED = frozenset({"CURRENCY", "SHARE", "OLD"})
_FAMILIES = {
    "DOLLAR": ("USD", "AUD", "CAD", "HKD", "NZD", "SGD"),
    "KRONA": ("SEK", "NOK", "DKK", "ISK"),
}
_TOO_LARGE = 10**15
_HUNDRED = Decimal(100)


def typed(tokens: list[Token], text: str, mark: str, currency: str | None) -> list[Token]:
    """Return the tokens with their values. `mark` is the decimal mark of the text's language."""
    tokens = _numbers(tokens, text, mark)
    named = Counter(t.value for t in tokens if t.kind == "CURRENCY" and len(t.value) == 3)
    implied = [currency] if currency else [name for name, _ in named.most_common()]
    result: list[Token] = []
    at = 0
    while at < len(tokens):
        token, size = tokens[at], 1
        if token.kind in _COUNTS or token.kind == "CURRENCY":
            near = tokens[at : at + 7]
            kinds = [t.kind for t in near] + [""] * 7
            ratio = None if tokens[at - 1].kind == "VERSION" else _ratio(near, kinds)
            found = _amount(near, kinds, implied) or ratio or _count(near, kinds)
            if found:
                kind, size, value = found
                other = next((t.other for t in near[:size] if t.other), None)
                token = joined(kind, near[:size], text, value)
                token.other = other
                if kind == "NUMERAL" and size > 1:  # it may begin a ratio, or go on
                    tokens[at + size - 1] = token
                    at += size - 1
                    continue
        result.append(token)
        at += size
    return result


def _numbers(tokens: list[Token], text: str, mark: str) -> list[Token]:
    """Give each run of digits its value, and keep both where the notice leaves it open."""
    sure = {
        next(iter(found))
        for token in tokens
        if token.kind == "NUMBER" and len(found := readings(token.text)) == 1
    }
    result: list[Token] = []
    for at, token in enumerate(tokens):
        if token.kind == "NUMBER":
            if _continues_thousands(result, token, tokens[at + 1 : at + 2]):
                token = joined("NUMBER", [result.pop(), token], text)
            _set_number(token, mark, sure)
        result.append(token)
    return result


def _set_number(token: Token, mark: str, sure: set[str]) -> None:
    found = readings(token.text)
    if not found or max(found.values()) >= _TOO_LARGE:
        token.kind = "BAD_NUMBER"
        return
    if len(set(found.values())) > 1:
        # `1,000` is a thousand, and `1.540` is not, unless the notice's other numbers differ.
        own = "comma" if "," in token.text else "point"
        grouping = "point" if own == "comma" else "comma"
        decimal = own in sure or (grouping not in sure and own == mark)
        if own == "comma" and token.text.endswith(",000") and mark == "point":
            decimal = False
        elif own == "point" and grouping in sure and mark == "point":
            decimal = True
        mark, second = (own, grouping) if decimal else (grouping, own)
        if own == "comma" and len(sure) == 2:
            token.other = found[second]
    token.value = found.get(mark, next(iter(found.values())))
    token.kind = "INTEGER" if token.value.as_tuple().exponent == 0 else "DECIMAL"


def _continues_thousands(before: list[Token], token: Token, after: list[Token]) -> bool:
    """Tell `GBX 6 101.00` from two numbers side by side."""
    if token.gap != " " or len(before) < 2 or before[-1].kind != "INTEGER":
        return False
    if after and after[0].kind == before[-2].kind == "ARROW":
        return False  # "140 -> 135 150 -> 145"
    led = " " in before[-1].text or before[-2].kind in _BEFORE_GROUPED
    followed = after and after[0].kind in _AFTER_GROUPED and before[-2].kind != "VERSION"
    return bool((led or followed) and readings(f"{before[-1].text} {token.text}"))


Found = tuple[str, int, object] | None  # the kind, how many tokens it takes, and its value


def _amount(near: list[Token], kinds: list[str], implied: list[str]) -> Found:
    if kinds[:3] == ["CURRENCY", "COLON", "DECIMAL"] and not near[1].gap:  # GBp: 240.60
        currency, digits, size = near[0], near[2].value, 3
    elif kinds[0] == "CURRENCY" and kinds[1] in _DIGITS and "CENT" not in near[0].value:
        currency, digits, size = near[0], near[1].value, 2
        if kinds[2:4] == ["COLON", "INTEGER"] and len(near[3].text) == 2 and not near[3].gap:
            digits, size = Decimal(f"{near[1].text}.{near[3].text}"), 4  # SEK 30:50
        elif kinds[2] == "CURRENCY" and near[2].gap == " " and kinds[3] not in _DIGITS:
            currency, size = near[2], 3  # $1.00 USD
            implied = [near[0].value] if len(near[0].value) == 3 else implied  # RMB 21 cents
    elif kinds[0] in _DIGITS and kinds[1] == "CURRENCY" and near[1].gap in ("", " ", "\n"):
        if kinds[2] in _DIGITS and near[2].gap in ("", " ") and kinds[3] != "CURRENCY":
            return None  # the currency is that of the next number
        if near[1].begins_line and kinds[2] in _DIGITS:
            return None
        currency, digits, size = near[1], near[0].value, 2
    elif kinds[0] in _DIGITS and kinds[1] == "SYMBOL" and (near[1].gap, near[1].text) == ("", "p"):
        return "AMOUNT", 2, Amount(near[0].value, "GBX")
    elif kinds[0] in _COUNTS and kinds[1] == "PER_CENT":
        return "PERCENT", 2, near[0].value
    elif kinds[0] in _COUNTS and kinds[1] == "MILLION":
        return "TOTAL", 2, None
    else:
        return None
    if kinds[size] == "MILLION":
        return "TOTAL", size + 1, Amount(digits, currency.value)
    dashed = kinds[size] in ("SLASH", "COMMA", "STOP") and kinds[size + 1] == "DASH"
    if dashed and not near[size + 1].gap:
        size += 2 + (kinds[size + 2] == "DASH")  # Rs. 10/- and CHF 53,--
    name = "GBX" if currency.text == "GBp" else currency.value
    if name.endswith("CENT"):
        is_own = name == "CENT" or (name == "SEK_CENT" and implied in (["NOK"], ["DKK"]))
        digits, name = digits / _HUNDRED, next(iter(implied), None) if is_own else name[:3]
    elif name in _FAMILIES:
        name = next((code for code in implied if code in _FAMILIES[name]), None)
    return "AMOUNT", size, Amount(digits, name)


def _ratio(near: list[Token], kinds: list[str]) -> Found:
    if kinds[0] not in _DIGITS or kinds[1] != "COLON" or kinds[2] not in _DIGITS:
        return None
    if near[1].gap != near[2].gap or near[1].gap not in ("", " ") or kinds[3] == "ARROW":
        return None
    seconds = kinds[3:5] == ["COLON", "INTEGER"] and not near[4].gap
    if seconds or near[2].text == "00" or (kinds[3] == "CLOCK" and len(near[2].text) == 2):
        return "TIME", 5 if seconds else 3, None
    return "RATIO", 3, (near[0].value, near[2].value)


def _count(near: list[Token], kinds: list[str]) -> Found:
    """Read `twenty five`, `two hundred and ten`, `four (4)` and `1 (one)`."""
    value = near[0].value
    if kinds[0] == "NUMERAL":
        size = 3 if kinds[1:3] == ["AND", "NUMERAL"] and value >= _HUNDRED else 2
        if kinds[size - 1] == "NUMERAL":
            more = near[size - 1].value
            if more in (100, 1000) and value < more:
                return "NUMERAL", size, value * more
            if value >= 20 and value % 10 ** len(str(more)) == 0:
                return "NUMERAL", size, value + more
    inner = kinds[2] if kinds[1] == "OPEN" and kinds[3] == "CLOSE" else None
    if {kinds[0], inner} == {"NUMERAL", "INTEGER"}:
        return ("INTEGER", 4, value) if value == near[2].value else ("BAD_NUMBER", 4, None)
    return None
