"""Files on their way into the store: what `ingest` and `watch` share.

A file is marked as done only in the transaction that stores it. So an `Intake` holds nothing that
must be saved: after a crash, or an error of the store, a new one is fed the same files.
"""

from __future__ import annotations

import hashlib
import io
import queue
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ingest import limits
from ingest.ledger_types import ReadFile, Sighting, Stamp
from ingest.pool import BYTES_IN_FLIGHT, Fetched, Reader, WorkerError, known_reading, records_of
from ingest.sources import Inaccessible, Missing, Source, unpack
from schemas.errors import Unreadable

if TYPE_CHECKING:
    from ingest.ledger import Ledger
    from schemas.stored import StoredRecord

BATCH = 100  # files to a transaction
_LOOKUP = 500  # files to a query for stamps
_LINGER_SECONDS = 0.5  # how long a file that has been read may wait for a fuller batch


@dataclass
class Progress:
    """What one step has brought to an end. Each member of a zip counts as a file."""

    new: list[str] = field(default_factory=list)  # hashes of the files that were read
    records: list[StoredRecord] = field(default_factory=list)  # and what was in them
    known: list[Sighting] = field(default_factory=list)  # stored bytes, opened to find that out
    unchanged: list[str] = field(default_factory=list)  # hashes of files that were not opened
    # The sources as they were fed, each with the error, if any, that kept it shut.
    finished: list[tuple[Source, Inaccessible | None]] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class _File:
    """A source as it was fed: one piece or, for a zip, many."""

    source: Source
    sha256s: list[str] = field(default_factory=list)
    unstored: int = 0
    opened: bool = False  # all its pieces have come out
    error: Unreadable | None = None  # of the file as a whole


@dataclass(eq=False, slots=True)
class _Piece:
    file: _File
    name: str
    location: str
    data: bytes | None
    sha256: str
    reading: Future[list[str]] | None = None
    known: bool = False


class Intake:
    """`feed` it sources, and call `step` while it is `busy`. Work in flight is bounded."""

    def __init__(self, ledger: Ledger, reader: Reader, channels: Sequence[str] = ()) -> None:
        self._ledger, self._reader, self._channels = ledger, reader, channels
        self._backlog: deque[Iterator[_Piece | None]] = deque()
        self._files: list[_File] = []
        self._copies: dict[str, list[_Piece]] = {}  # by hash in flight: who waits for those bytes
        self._arrivals: queue.SimpleQueue[_Piece | tuple[Source, Future[Fetched]]]
        self._arrivals = queue.SimpleQueue()
        self._ready: list[_Piece] = []
        self._out = 0  # readings and downloads that have not arrived
        self._held = self._held_bytes = 0
        self._stored_at = time.monotonic()
        self._progress = Progress()

    @property
    def busy(self) -> bool:
        return bool(self._backlog or self._files or self._out)

    def feed(self, sources: Iterable[Source]) -> None:
        self._backlog.append(self._pieces(iter(sources)))

    def step(self, seconds: float = 0.1) -> Progress:
        """Do a bounded amount of work, waiting about `seconds` if there is none to do."""
        self._fill()
        self._collect(0 if self._can_fill() else seconds)
        lingered = time.monotonic() - self._stored_at > _LINGER_SECONDS
        if len(self._ready) >= BATCH or lingered or not (self._out or self._can_fill()):
            self._store()
        progress, self._progress = self._progress, Progress()
        return progress

    def _can_fill(self) -> bool:
        room = self._held < self._reader.capacity + BATCH and self._held_bytes < BYTES_IN_FLIGHT
        return room and bool(self._backlog)

    def _hold(self, count: int, size: int) -> None:
        self._held += count
        self._held_bytes += count * size

    def _pieces(self, sources: Iterator[Source]) -> Iterator[_Piece | None]:
        """None follows each source, so that the caller can stop between any two."""
        while chunk := list(islice(sources, _LOOKUP)):
            stamps = self._ledger.stamps(source.location for source in chunk)
            for source in chunk:
                stamp = stamps.get(source.location)
                if stamp and stamp.fingerprint == _fingerprint(source):
                    self._progress.unchanged += stamp.sha256s
                    self._progress.finished.append((source, None))
                elif source.remote and 0 < source.size <= limits.MAX_FILE_BYTES:
                    self._download(source)
                else:
                    yield from self._open(source)
                yield None

    def _download(self, source: Source) -> None:
        self._hold(1, source.size)
        self._out += 1
        self._reader.fetch(source).add_done_callback(
            lambda done: self._arrivals.put((source, done))
        )

    def _downloaded(self, source: Source, download: Future[Fetched]) -> None:
        self._hold(-1, source.size)
        lines = None
        if isinstance(error := download.exception(), WorkerError):
            raise error
        if error is None:  # otherwise opening it tries once more, and tells the cause
            data, lines = download.result()
            source = replace(source, open=partial(io.BytesIO, data))
        self._backlog.appendleft(self._open(source, lines))

    def _open(self, source: Source, lines: list[str] | None = None) -> Iterator[_Piece]:
        self._files.append(file := _File(source))
        for member in unpack(source):
            whole = member.location == source.location
            try:
                data: bytes | None = member.read()
                sha256 = hashlib.sha256(data or b"").hexdigest()
                reading = known_reading(lines) if lines and whole else None
            except Unreadable as error:
                file.error = error if whole else file.error
                if isinstance(error, Missing):
                    continue
                data, reading = None, known_reading(error)
                sha256 = ReadFile(member.name, None, (), member.location).sha256
            file.sha256s.append(sha256)
            file.unstored += 1
            yield _Piece(file, member.name, member.location, data, sha256, reading)
        file.opened = True

    def _fill(self) -> None:
        pieces: list[_Piece] = []
        for _ in range(2 * _LOOKUP):
            if len(pieces) >= BATCH or not self._can_fill():
                break
            try:
                piece = next(self._backlog[0])
            except StopIteration:
                self._backlog.popleft()
                continue
            if piece:
                self._hold(1, len(piece.data or b""))
                pieces.append(piece)
        known = self._ledger.known([piece.sha256 for piece in pieces]) if pieces else set()
        for piece in pieces:
            piece.known = piece.sha256 in known or piece.sha256 in self._copies
            if piece.known:
                self._copies.get(piece.sha256, self._ready).append(piece)
            else:
                self._read(piece)

    def _read(self, piece: _Piece) -> None:
        self._copies[piece.sha256] = []
        self._out += 1
        piece.reading = piece.reading or self._reader.read(piece.name, piece.data or b"")
        piece.reading.add_done_callback(lambda _: self._arrivals.put(piece))

    def _collect(self, seconds: float) -> None:
        if self._out and len(self._ready) + self._arrivals.qsize() < BATCH:
            time.sleep(seconds)  # waking for each file would cost more than the wait does
        while not self._arrivals.empty():
            arrival = self._arrivals.get()
            self._out -= 1
            if isinstance(arrival, _Piece):
                self._ready.append(arrival)
            else:
                self._downloaded(*arrival)

    def _store(self) -> None:
        pieces, self._ready = self._ready, []
        read, seen = [], []
        for piece in pieces:
            piece.file.unstored -= 1
            self._hold(-1, len(piece.data or b""))
            if piece.known or piece.reading is None:
                seen.append(Sighting(piece.name, piece.sha256, piece.location))
            else:
                records = records_of(piece.name, piece.reading)
                piece.reading = None  # its callback refers to the piece, which would keep the bytes
                read.append(ReadFile(piece.name, piece.data, records, piece.location))
                self._progress.new.append(piece.sha256)
                self._ready += self._copies.pop(piece.sha256)
        done = [file for file in self._files if file.opened and not file.unstored]
        self._files = [file for file in self._files if file.unstored or not file.opened]
        stamps = [stamp for file in done if (stamp := _stamp(file))]
        if pieces or stamps:
            self._progress.records += self._ledger.add(read, seen, stamps, self._channels)
            self._stored_at = time.monotonic()
        self._progress.known += seen
        self._progress.finished += [
            (file.source, file.error if isinstance(file.error, Inaccessible) else None)
            for file in done
        ]


def _fingerprint(source: Source) -> str | None:
    """With the name in it, so that a file given by another path gains that path."""
    return source.fingerprint and f"{source.fingerprint}:{source.name}"


def _stamp(file: _File) -> Stamp | None:
    fingerprint = _fingerprint(file.source)
    if file.error or not fingerprint:
        return None
    return Stamp(file.source.location, fingerprint, tuple(file.sha256s))
