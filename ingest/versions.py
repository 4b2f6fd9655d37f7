"""Notices in one mail that are about the same event, and differ in what would be booked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

from exfactor.schemas.notice import Finding, Notice

_SAME_EVENT_DAYS = 31  # between two ex-dates; further apart, they may be two instalments


def note_differences(notices: Sequence[tuple[str | None, Notice]]) -> None:
    """Give each notice a doubt for another part that contradicts it. Each has its part's name."""
    if len({part for part, _ in notices}) < 2:
        return
    noted: set[int] = set()
    for (part, notice), (other_part, other) in permutations(notices, 2):
        if part == other_part or id(notice) in noted or not _may_contradict(other, notice):
            continue
        if differing := list(dict.fromkeys(_differences(notice, other))):
            noted.add(id(notice))
            message = (
                f"The same mail has another notice of this event, in {other_part or 'its text'}, "
                f"which differs in: {', '.join(differing)}."
            )
            notice.doubts.append(
                Finding(code="conflicting_statements", severity="error", message=message)
            )


def _may_contradict(other: Notice, notice: Notice) -> bool:
    if notice.exchange != other.exchange or (_amends(notice) and not _amends(other)):
        return False
    if notice.stage == "final" and other.stage == "announcement" and not _amends(other):
        return False
    if notice.number and notice.number in (other.number, other.corrects):
        return _same_share(notice, other)
    dated = notice.ex_date and other.ex_date and abs((notice.ex_date - other.ex_date).days)
    one_issue = notice.issued == other.issued and not (notice.number and other.number)
    same_time = one_issue or not dated or dated <= _SAME_EVENT_DAYS
    return same_time and notice.event == other.event and _same_share(notice, other)


def _amends(notice: Notice) -> bool:
    return notice.correction or notice.revoked or notice.corrects is not None


def _same_share(one: Notice, other: Notice) -> bool:
    if _products(one) & _products(other):
        return True
    if one.isin and other.isin:
        return one.isin == other.isin
    return one.company is not None and one.company == other.company


def _products(notice: Notice) -> set[str]:
    return {code for adjustment in notice.adjustments for code in adjustment.products}


def _differences(one: Notice, other: Notice) -> Iterator[str]:
    if one.revoked != other.revoked:
        yield "whether it is withdrawn"
    for name, field in (("ex-date", "ex_date"), ("ISIN", "isin")):
        if len({getattr(one, field), getattr(other, field)} - {None}) > 1:
            yield name
    if one.stage != other.stage:
        return  # an announcement's figures are expected to change
    ours, theirs = _products(one), _products(other)
    if ours & theirs and ours != theirs and one.number == other.number:
        yield "products"
    values, others = _values(one), _values(other)
    for key, own in values.items():
        if key in others and not (own <= others[key] or others[key] <= own):
            yield key[0].replace("_", " ")


def _values(notice: Notice) -> dict[tuple[str, object], set[object]]:
    """Return the booked values, by their name and by what they are for."""
    values: dict[tuple[str, object], set[object]] = defaultdict(set)
    for change in notice.identifier_changes:
        values[change.kind, (change.product, change.old)].add(change.new)
    for read in (adjustment for adjustment in notice.adjustments if not adjustment.indicative):
        stated = [
            ("method", None, read.method),
            ("currency", None, read.currency),
            ("factor", None, read.published_factor),
            ("reduction", None, read.reduction_amount),
            *((term, None, value) for term, value in read.terms.items()),
            *((f.kind, (f.product, f.maturity, f.old), f.new) for f in read.figures),
            *(
                ("deliverable", (p.kind, p.symbol), (p.quantity, p.amount))
                for p in read.deliverable
            ),
        ]
        # One code may have a second notice, for its gross return contracts.
        gross = "gross_return" in read.contract_types
        for product in read.products or [""]:
            for name, subject, value in stated:
                if value is not None:
                    values[name, (product, gross, subject)].add(value)
    return values
