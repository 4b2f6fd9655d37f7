"""The values of a notice that a reviewer can type, by their place in it."""

import re
from collections.abc import Iterable
from typing import get_args

from exfactor.web import wording
from exfactor.web.typing_in import Field
from schemas import notice

_YES_OR_NO = {"no": "No", "yes": "Yes"}


def _choice(label: str, values: Iterable[str]) -> Field:
    return Field(label, "choice", {value: wording.label(value) for value in values})


NOTICE = {
    "company": Field("Company"),
    "isin": Field("ISIN", "code"),
    "event": _choice("Event", get_args(notice.EventKind)),
    "ex_date": Field("Ex-date", "date"),
    "exchange": Field("Exchange", "name", hint="nasdaq, eurex, euronext, or another"),
    "stage": _choice("Stage", get_args(notice.Stage)),
    "number": Field("Number"),
    "issued": Field("Issued", "date"),
    "cum_date": Field("Cum date", "date"),
    "recalculation_date": Field("Re-calculation date", "date"),
    "recalculation_time": Field("Re-calculation time"),
    "home_market": Field("Home market", "code", hint="A MIC, such as XSTO"),
    "references": Field("Cites notices", "list", hint="Their numbers, with commas between"),
    "corrects": Field("Corrects notice", hint="Its number"),
    "correction": Field("Is a correction", "flag", _YES_OR_NO),
    "revoked": Field("Revoked", "flag", _YES_OR_NO),
    "revoked_on": Field("Revoked on", "date"),
}
TERMS = {term: Field(wording.label(term), "number") for term in get_args(notice.Term)}
ADJUSTMENT = {
    "published_factor": Field("Published factor", "number"),
    **{f"terms/{term}": field for term, field in TERMS.items()},
    "currency": Field("Currency", "code", hint="Such as EUR; GBX for pence"),
    "exchange_rate": Field("Exchange rate", "number"),
    "formula": Field("Formula", hint="Such as (cum_price - special_dividend) / cum_price"),
    "method": _choice("Method", get_args(notice.Method)),
    "products": Field("Products", "list", hint="Their codes, with commas between"),
    "underlying": Field("Underlying"),
    "unadjusted_products": Field("Products not adjusted", "list"),
    "cash_per_remaining_share": Field("Cash is per remaining share", "flag", _YES_OR_NO),
    "size_effect": _choice("Effect on size", ["divided", "unchanged", "contracts_multiplied"]),
    "size_rounding": _choice("Rounding of size", get_args(notice.SizeRounding)),
    "price_places": Field("Places of prices", "integer"),
    "standard_size": Field("Standard size", "number"),
    "series_letters": Field("Series letters", "list"),
    "rule_references": Field("Rule references", "list"),
}
FIGURE = {
    "kind": _choice("Kind", get_args(notice.FigureKind)),
    "old": Field("Old", "number"),
    "new": Field("New", "number"),
}

_IN_ADJUSTMENT = re.compile(r"/adjustments/[0-9]{1,4}/(.+)")
FIGURE_POINTER = re.compile(r"/adjustments/([0-9]{1,4})/figures/([0-9]{1,6}|-)")


def field_at(pointer: str) -> Field | None:
    if match := _IN_ADJUSTMENT.fullmatch(pointer):
        if re.fullmatch(r"foreign_terms/\w+/amount", match[1]):
            return Field(f"{wording.label(match[1].split('/')[1])}, as declared", "number")
        return ADJUSTMENT.get(match[1])
    return NOTICE.get(pointer[1:]) if pointer.startswith("/") else None
