"""The kind of event, the method and the stage, from the words that name them."""

from typing import Literal

from extractors import names
from extractors.patterns import Before, Lexicon, Match, Phrases
from extractors.text import Found, Span, Text
from schemas.notice import EventKind, Method, Stage

# A vague kind decides only where no other is named.
Vague = Literal["distribution", "dividend", "capital_increase"]

_KINDS: Lexicon[EventKind | Vague] = Lexicon(
    {
        "special_dividend": (
            r"special (?:\w+ ){0,2}?(?:dividend|cash distribution)",
            r"extra[ -]?(?:ordinary )?(?:cash )?dividend",
            r"exceptional (?:\w+ )?(?:dividend|distribution)",
            r"supplementary dividend",
            r"bonus dividend",
            r"one-(?:off|time) (?:\w+ )?dividend",
            "sonderdividende",
            "sonderausschüttung",
            r"au(?:ß|ss)erordentliche\w? (?:bar)?dividende",
            r"extra ?(?:ordinär )?(?:kontant)?utdelning",
        ),
        "capital_repayment": (
            r"capital (?:re-?payment|return|reduction|reimbursement|decrease|distribution)",
            r"repayment of (?:\w+ ){0,2}(?:capital|premium|value)",
            r"return of (?:\w+ )?(?:capital|cash|value)",
            r"reduction (?:of|in) (?:\w+ ){0,2}(?:capital|value)",
            r"nominal value re(?:payment|duction)",
            r"par value re(?:payment|duction)",
            "kapital(?:rückzahlung|herabsetzung|återbäring)",
            "nennwert(?:rückzahlung|reduktion)",
            "återbetalning",
        ),
        "split_redemption": (
            r"split (?:and |with |& )?(?:a )?(?:mandatory |automatic )?redemption",
            r"redemption (?:shares?|program|procedure|split)",
            r"mandatory (?:share )?redemption",
            r"share redemption",
            r"inlösen(?:program|akti|förfarande|\b)",
        ),
        "rights_issue": (
            r"rights? (?:issue|offering)",
            r"subscription rights",
            r"preferential (?:subscription )?rights",
            r"open offer",
            "bezugsrecht",
            "nyemission",
            "företrädesemission",
        ),
        "bonus_issue": (
            r"bonus (?:issue|shares?)",
            r"stock dividend",
            r"scrip issue",
            r"free shares?",
            r"share dividend",
            r"capitali[sz]ation issue",
            r"capital increase (?:from|out of) (?:\w+ )?(?:reserves|funds)",
            r"kapitalerhöhung aus gesellschaftsmitteln",
            "gratisaktie",
            "berichtigungsaktie",
            "fondemission",
        ),
        "spin_off": (
            r"spin[ -]?off",
            r"de-?merger",
            r"share distribution",
            r"distribution (?:of|in) (?:[\w().'’%-]+ ){0,4}?(?:shares?|kind)\b",
            r"distribut(?:es?|ed|ing) (?:\w+ ){0,4}?shares (?:in|of)",
            r"dividend in (?:kind|specie)",
            "abspaltung",
            r"utdelning av (?:\w+ )?aktier",
            "avknoppning",
        ),
        "merger": ("merger", "fusion", "verschmelzung", "samgående"),
        "takeover": (
            r"take-?over",
            r"tender offer",
            r"cash offer",
            r"public offer\b",
            r"exchange offer",
            r"due to (?:an? |the )?(?:\w+ )?(?:offer|bid)\b",
            r"offer (?:for|from|by)\b",
            r"scheme of arrangement",
            r"acquisition",
            r"squeeze[ -]out",
            "übernahme",
            "uppköp",
            r"bud på",
        ),
        "reverse_split": (
            r"reverse (?:stock |share )?split",
            r"consolidat",
            "regrouping",
            r"aktienzusammenlegung",
            "zusammenlegung",
            "sammanläggning",
            r"omvänd (?:aktie)?split",
        ),
        "split": ("split", "sub-?division", "aktiensplit", "aktiesplit", "uppdelning"),
        "delisting": ("de-?list", "nationali[sz]", "avnoter", "bankrupt", "insolven", "konkurs"),
        "ordinary_dividend": (
            r"ordinary (?:cash )?dividend",
            r"regular (?:cash )?dividend",
            "ordinarie utdelning",
        ),
        "identifier_change": (
            r"ticker (?:code )?change",
            r"isin[ -](?:code )?change",
            r"name change",
            r"changed? (?:of |in )?(?:the |its )?(?:\w+ )?(?:ticker|isin|name|symbol|short name)",
            r"new (?:company )?name",
            r"isin-(?:änderung|wechsel)",
            "namensänderung",
            "namn(?:byte|ändring)",
        ),
        "distribution": ("extra(?:ordinary)? distribution", "special distribution", "distribution"),
        "capital_increase": ("capital increase", "kapitalerhöhung", "new (?:share )?issue"),
        "dividend": ("dividend", "utdelning"),
    }
)
# Of two kinds in one title or sentence, the earlier in this list is the event.
_ORDER: tuple[EventKind, ...] = (
    "split_redemption",
    "special_dividend",
    "capital_repayment",
    "rights_issue",
    "bonus_issue",
    "spin_off",
    "merger",
    "takeover",
    "reverse_split",
    "split",
    "delisting",
    "ordinary_dividend",
    "identifier_change",
)
_VAGUE: dict[str, EventKind] = {
    "distribution": "special_dividend",
    "capital_increase": "rights_issue",
    "dividend": "ordinary_dividend",
}
_VOLUNTARY = Phrases(
    r"may redeem", r"redemption (?:offer|rights?)", "voluntary redemption", "inlösenrätt"
)

_DENIED = Before(r"\b(?:not|no|keine?|ingen) (?:(?:be|been|\w+ed|as|to|an?|constitute) ){0,4}")

_METHOD_LABEL = Phrases("method", "adjustment method", then="(?= ?:)")
_NAMED: Lexicon[Method] = Lexicon(
    {
        "ratio": ("ratio method", "r-? ?fa[ck]tor[ -]method", "kvotmetod"),
        "package": ("package method", "basket[ -]method", "korgmetod"),
        "fair_value": ("fair[ -]value[ -]method",),
        "reduction": (r"reduction (?:in \w+ \w+ )?method",),
    }
)
_DESCRIBED: Lexicon[Method] = Lexicon(
    {
        "ratio": (
            "adjustment (?:factor|ratio)",
            "r-? ?fa[ck]tor",
            "by the ratio",
            "re-?calculation factor",
            "justeringsfaktor",
            "omräkningsfaktor",
        ),
        "fair_value": ("fair[ -]value", "intrinsic value", "teoretiskt värde", "verkligt värde"),
        "package": ("basket", "package of", "aktienkorb", "korg"),
        "reduction": (
            r"decreased? by the dividend",
            r"reduced by the (?:\w+ )?dividend",
            r"lowered by the (?:\w+ )?dividend",
            r"price - \(?div",
        ),
        "none": (
            r"no (?:contract )?adjustments?\b(?! (?:of|for|to) (?:\w+ )?futures)",
            "no re-?calculation",
            r"will (?:\w+ )?not (?:be adjusted|adjust|carry out|re-?calculate)",
            "does not (?:lead to|result in|require|cause) an? adjustment",
            "keine anpassung",
            "ingen (?:justering|omräkning)",
        ),
    }
)
_DESCRIBED_ORDER: tuple[Method, ...] = ("ratio", "fair_value", "package", "reduction", "none")
_ALWAYS_BY_RATIO = (
    "special_dividend",
    "capital_repayment",
    "split",
    "reverse_split",
    "split_redemption",
    "bonus_issue",
    "rights_issue",
)

_PLANNED = Phrases("anticipated", "planned", "planerad", "preliminary", "expected", "förväntad")
_FINAL_TITLE = Phrases("final", "result")
_MADE = Phrases(
    r"has (?:\w+ )?(?:carried out|re-?calculated|adjusted|made (?:an? |the )?(?:adjust|re-?calc))",
    r"have (?:\w+ )?(?:carried out|re-?calculated|adjusted)",
    r"markets,? ha(?:s|ve) (?!decided|resolved|been informed|received|announced)",
    r"adjustments? (?:ha(?:s|ve) been|was|were) (?:made|carried out)",
    r"contracts (?:have been|were) (?:adjusted|settled|re-?calculated)",
    r"har (?:\w+ ){0,2}?(?:genomfört|justerat|räknat om|omräknat|avräknat|tidigarelagt|ändrat)",
)


def kinds_named(text: Text, span: Span) -> list[tuple[EventKind | Vague, Match]]:
    return _KINDS.findall(text.low, *span)


def read_event(text: Text, title: Span | None, in_shares: bool) -> Found[EventKind] | None:
    """From the title, else from the first sentence that names one.

    `in_shares` tells that a share ratio is stated and no cash: such a distribution is a spin-off.
    """
    named = kinds_named(text, text.whole)
    named = [each for each in named if not _DENIED.ending(text.low, each[1].start())]
    if voluntary := _VOLUNTARY.search(text.low):
        return Found("other", *voluntary.span())
    titled = [each for each in named if title and title.holds(each[1].start())]
    sure = [each for each in named if each[0] in _ORDER]
    chosen = [each for each in titled if each in sure]
    vague = next((each for each in titled + named if each not in sure), None)
    if vague and vague in titled and [kind for kind, _ in chosen] == ["identifier_change"]:
        chosen = []
        sure = [each for each in sure if each[0] != "identifier_change"]
    if vague and vague[0] == "distribution":
        sure = [each for each in sure if each[0] != "ordinary_dividend"]
    if not chosen and sure:
        sentence = text.sentence(sure[0][1].start())
        chosen = [each for each in sure if sentence.holds(each[1].start())]
    if not chosen:
        if vague is None:
            return None
        shares = in_shares and vague[0] == "distribution"
        return Found("spin_off" if shares else _VAGUE[vague[0]], *vague[1].span())
    kind = next(kind for kind in _ORDER if any(kind == each for each, _ in chosen))
    if kind in ("split", "special_dividend", "capital_repayment"):
        chosen = [each for each in sure if each[0] == "split_redemption"] or chosen
        kind = "split_redemption" if chosen[0][0] == "split_redemption" else kind
    return next(Found(kind, *match.span()) for each, match in chosen if each == kind)


def read_method(
    text: Text, title: Span | None, event: Found[EventKind] | None
) -> Found[Method] | None:
    label = names.labelled(text, _METHOD_LABEL)
    for span in filter(None, (label and label.span, title)):
        for method, match in _NAMED.findall(text.low, *span) + _DESCRIBED.findall(text.low, *span):
            if method == "none" or span != title:
                return Found(method, *match.span())
    for method, match in _NAMED.findall(text.low):
        return Found(method, *match.span())
    described = _DESCRIBED.findall(text.low)
    for wanted in _DESCRIBED_ORDER:
        for method, match in described:
            if method == wanted:
                return Found(method, *match.span())
    if event and event.value in _ALWAYS_BY_RATIO:
        return Found("ratio", event.start, event.end)
    if event and event.value == "identifier_change":
        return Found("none", event.start, event.end)
    return None


def read_stage(text: Text, title: Span | None, fixed: bool) -> Stage:
    """`fixed` tells that the notice prints the factor or adjusted figures."""
    if title and _PLANNED.occur(text.low, *title):
        return "announcement"
    if fixed or (title and _FINAL_TITLE.occur(text.low, *title)) or _MADE.occur(text.low):
        return "final"
    return "announcement"
