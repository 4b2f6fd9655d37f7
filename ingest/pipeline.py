"""A file's bytes in, its checked records out."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from exfactor.calculation.checks import check_notice
from exfactor.extractors.lexicon import lexicon
from exfactor.extractors.reading import Refusal, extract
from exfactor.ingest import readers
from exfactor.ingest.readers import Part, series
from exfactor.ingest.readers.data_files import data_file
from exfactor.ingest.versions import note_differences
from exfactor.schemas.document import Cover, Document
from exfactor.schemas.notice import Finding, Notice, Term
from exfactor.schemas.record import Outcome, Record, Supplied
from exfactor.schemas.series import SeriesList

Prices = Mapping[str, Decimal]  # by product; the empty name stands for all

_MOST_NAMED = 10  # things in one finding
_WAITS = "a series list whose notice has not arrived, or cannot be told from others"
_FAILED_DOWNLOAD = "a web page or a message saved under the name of a PDF: download the file again"


class _Reading(NamedTuple):
    """One part of a file, and what was found in it."""

    part: Part
    found: Sequence[Notice | Refusal | SeriesList]
    cover: Cover | None = None


def process(
    source: str, data: bytes, prices: Prices | None = None, explained: bool = False
) -> list[Record]:
    """One record for each notice, or one that says why the file holds none. Never raises."""
    mails = groupby(readers.read(data), key=lambda part: [e.name for e in part.envelopes[:1]])
    return [
        record
        for _, parts in mails
        for record in _records(source, [*parts], prices or {}, explained)
    ]


def warm_up() -> None:
    """Import the libraries that reading needs, ahead of the first file."""
    readers.warm_up()
    lexicon()


def _records(source: str, parts: list[Part], prices: Prices, explained: bool) -> list[Record]:
    """Return the records of one file, or of one mail with all its parts."""
    readings: dict[str | None, _Reading] = {}
    for part in parts:
        readings[part.name] = _read(source, part, readings, explained)
    useful = [reading for reading in readings.values() if not _holds_nothing(reading)]
    # A mail gives no record for its cover note or its logo. They are listed in the others.
    useful = useful or [min(readings.values(), key=lambda reading: reading.part.skipped)]
    others = [reading for reading in readings.values() if not any(reading is r for r in useful)]
    notes = _about_other_parts(others, readers.removed_attachments(parts))
    note_differences(
        [(r.part.name, item) for r in useful for item in r.found if isinstance(item, Notice)]
    )
    records = [
        _record(source, reading, index, notes, prices)
        for reading in useful
        for index in range(len(reading.found))
    ]
    if len(records) > 1 and any(record.series_list for record in records):
        from exfactor.events.series_lists import join_all

        return join_all(records)
    return records


def _read(
    source: str, part: Part, earlier: Mapping[str | None, _Reading], explained: bool
) -> _Reading:
    if part.series_list:
        return _Reading(part, [part.series_list])
    if part.document is None:
        outcome: Outcome = "not_a_notice" if part.skipped else "unreadable"
        return _Reading(part, [Refusal(outcome, part.error or "it could not be read")])
    try:
        cover = _cover(part, set())
        found = _extract(part.document, cover, explained)
        if unrelated := _bodies_of_other_notices(part, found, earlier):
            cover = _cover(part, unrelated)
            found = _extract(part.document, cover, explained)
        notices = [item for item in found if isinstance(item, Notice)]
        listed = None if any(map(_has_terms, notices)) else _as_list(part, part.document)
        if listed and (not notices or series.is_bare(listed)):
            return _Reading(part, [listed])
        if notices:
            return _Reading(part, found, cover)
        if _is_failed_download(part.name or source, part.document, found):
            return _Reading(part, [Refusal("unreadable", _FAILED_DOWNLOAD)])
        return _Reading(part, found)
    except Exception as error:  # one strange file must not stop the others
        return _Reading(part, [Refusal("unreadable", readers.cause_of(error))])


def _cover(part: Part, left_out: set[str | None]) -> Cover | None:
    """Return the subject and date of the innermost mail, and the text of all around the part."""
    covers = [envelope.cover for envelope in part.envelopes if envelope.name not in left_out]
    if not covers:
        return None
    *outer, inner = covers
    texts = [text for cover in outer for text in (cover.subject, cover.text) if text]
    return inner._replace(text="\n\n".join(filter(None, [*texts, inner.text])))


def _bodies_of_other_notices(
    part: Part, found: Sequence[Notice | Refusal], earlier: Mapping[str | None, _Reading]
) -> set[str | None]:
    """Return the mails around a part whose text is another notice, and so no cover note."""
    own = [item for item in found if isinstance(item, Notice)]
    return {
        envelope.name
        for envelope in part.envelopes
        if own and envelope.name in earlier
        for body in earlier[envelope.name].found
        if isinstance(body, Notice) and all(_is_another(body, notice) for notice in own)
    }


def _is_another(body: Notice, notice: Notice) -> bool:
    if body.revoked or body.correction:
        return False
    ours, theirs = ({p for a in one.adjustments for p in a.products} for one in (body, notice))
    differing = (
        "unknown" not in (body.exchange, notice.exchange) and body.exchange != notice.exchange
    )
    return differing or bool(ours and theirs and ours.isdisjoint(theirs))


def _extract(
    document: Document, cover: Cover | None, explained: bool = False
) -> list[Notice | Refusal]:
    if what := data_file(document.text):
        return [Refusal("not_a_notice", f"it is {what}")]
    found = extract(document, cover, explained)
    pages = f"page {', '.join(map(str, document.unread_pages))} is a picture that was not read"
    doubts = []
    if document.unread_pages:
        message = f"P{pages[1:]}: it may hold figures."
        doubts.append(Finding(code="page_not_read", severity="error", message=message))
    if document.unread:
        message = f"This was not read, and may change the notice: {_listed(document.unread)}."
        doubts.append(Finding(code="content_not_read", severity="error", message=message))
    for index, item in enumerate(found):
        if isinstance(item, Notice):
            item.doubts += doubts
        elif document.unread_pages and item.outcome == "not_a_notice":
            found[index] = Refusal("unreadable", pages)
    return found


def _has_terms(notice: Notice) -> bool:
    """Whether more was read than a table of old and new figures has."""
    stated = any(read.terms or read.published_factor for read in notice.adjustments)
    return stated and notice.exchange != "unknown"


def _as_list(part: Part, document: Document) -> SeriesList | None:
    """Return the series list in a text that holds no notice, such as an appendix."""
    if document.form != "text" and not part.envelopes:
        return None
    listed = series.list_in(part.data, no_notice=True) if document.form == "text" else None
    listed = listed or series.list_in_text(document.text)
    if listed:
        listed.faults += [f"{what} was not read" for what in document.unread]
        listed.faults += ["the figures are from a scan, and may be misread"] * document.scanned
    return listed


def _is_failed_download(name: str, document: Document, found: Sequence[Notice | Refusal]) -> bool:
    nothing = all(isinstance(item, Refusal) and item.outcome == "not_a_notice" for item in found)
    return nothing and name.lower().endswith(".pdf") and document.form in ("html", "text")


def _holds_nothing(reading: _Reading) -> bool:
    return all(isinstance(it, Refusal) and it.outcome == "not_a_notice" for it in reading.found)


def _about_other_parts(others: list[_Reading], removed: list[str]) -> list[Finding]:
    """Return findings that list the parts of a mail that have no record of their own."""
    named, unread = [], [*removed]
    for part, (refusal, *_), _ in others:
        assert isinstance(refusal, Refusal)
        named.append(f"{part.name or 'the text of the mail'} ({refusal.reason})")
        if part.document and part.name and readers.is_pasted_picture(part):
            unread.append(f"the figures in the picture {part.name}")
    findings = []
    if unread:
        message = f"This was not read, and may change the notice: {_listed(unread)}."
        findings.append(Finding(code="content_not_read", severity="error", message=message))
    if named:
        message = f"Parts of the mail that hold no notice: {'; '.join(named)}."
        findings.append(Finding(code="other_parts", severity="info", message=message))
    return findings


def _listed(things: Sequence[str]) -> str:
    more = [f"and {len(things) - _MOST_NAMED} more"] * (len(things) > _MOST_NAMED)
    return "; ".join([*things[:_MOST_NAMED], *more])


def _record(
    source: str, reading: _Reading, index: int, notes: list[Finding], prices: Prices
) -> Record:
    part, found = reading.part, reading.found[index]
    record = Record(source=source, part=part.name, outcome="unreadable")
    if not isinstance(found, Notice):
        record.findings = [note for note in notes if note.severity == "info"]
    try:
        if isinstance(found, Refusal):
            record.outcome, record.reason = found.outcome, found.reason
        elif isinstance(found, SeriesList):
            record.series_list = _labelled(found, source, part)
            record.outcome, record.reason = "unsupported", _WAITS
        else:
            found.doubts += notes
            record = _checked(source, part.name, found, prices)
            if record.verdict == "mismatch" and (doubt := _readers_disagree(reading, index, found)):
                found.doubts.append(doubt)
                record = _checked(source, part.name, found, prices)
    except Exception as error:
        reason = readers.cause_of(error)
        return Record(source=source, part=part.name, outcome="unreadable", reason=reason)
    return record


def _labelled(listed: SeriesList, source: str, part: Part) -> SeriesList:
    """Add what tells the list's notice: the dates in its name, and the mail that brought it."""
    from exfactor.ingest.readers.series.rows import dates_in

    cover = _cover(part, set()) or Cover("", None, None)
    mail = " ".join(f"{cover.subject or ''} {cover.text[:500]}".split())
    name = (part.name or source).replace("\\", "/").rpartition("/")[2]
    listed.heading = " | ".join(filter(None, (listed.heading, mail)))
    days = {*listed.dates, *dates_in(f"{name} {mail}")}
    listed.dates = sorted(days or filter(None, [cover.date]))
    return listed


def _checked(source: str, part: str | None, notice: Notice, prices: Prices) -> Record:
    supplied: dict[int, dict[Term, Supplied]] = {}
    for index, adjustment in enumerate(notice.adjustments):
        names = [name for name in (*adjustment.products, "") if name in prices]
        if names:
            price = Supplied(value=prices[names[0]], origin="price", source="given with --price")
            supplied[index] = {"cum_price": price}
    verdict, results, findings = check_notice(notice, supplied)
    return Record(
        source=source,
        part=part,
        outcome="read",
        verdict=verdict,
        notice=notice,
        results=results,
        findings=findings,
    )


def _readers_disagree(reading: _Reading, index: int, notice: Notice) -> Finding | None:
    """Return a doubt if the second PDF reader does not find the same numbers."""
    if reading.part.document is None or reading.part.document.form != "pdf":
        return None
    document = readers.read_again(reading.part)
    again = _extract(document, reading.cover)[index : index + 1] if document else []
    if again and isinstance(again[0], Notice) and _numbers(again[0]) == _numbers(notice):
        return None
    message = "Our two PDF readers do not find the same numbers: compare them with the page."
    return Finding(code="readers_disagree", severity="error", message=message)


def _numbers(notice: Notice) -> list[object]:
    return [
        (read.terms, read.formula, read.published_factor, [(f.old, f.new) for f in read.figures])
        for read in notice.adjustments
    ]
