"""Reading on a Dask cluster.

Files travel in the tasks, several to each, so workers need no shared disk. Every Dask worker keeps
a `Pool`, which gives a file there the same deadline and isolation as here.
"""

from __future__ import annotations

import logging
import pickle
import queue
import threading
import time
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple, Self

from ingest.pool import Fetched, Pool, WorkerError
from ingest.sources import Inaccessible, Source
from ingest.version import reader_version
from schemas.errors import Unreadable, UserError

log = logging.getLogger("exfactor.cluster")

_FILES_PER_TASK = 16
_BYTES_PER_TASK = 4 << 20
_TASKS_PER_THREAD = 4
_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2


class _Order(NamedTuple):
    """What a worker is asked: to read these bytes, or to fetch this URL and read that."""

    name: str
    content: bytes | str
    size: int


@dataclass
class _Job:
    order: _Order
    future: Future[Any] = field(default_factory=Future)


class Cluster:
    """A `Reader` on the workers of a running scheduler. TLS is set in Dask's own configuration."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._here = Pool()  # never starts a process: it downloads what the workers cannot
        self._workers_can_fetch = True
        self._unsent: queue.SimpleQueue[_Job] = queue.SimpleQueue()
        self._tasks: dict[Any, list[_Job]] = {}
        self._threads: int | None = None
        self._closed = threading.Event()
        self._failure: WorkerError | None = None
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True)
        self._dispatcher.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._here.close()
        self._client.close()

    @property
    def capacity(self) -> int:
        return _FILES_PER_TASK * _TASKS_PER_THREAD * max(self._threads or 0, 2)

    def read(self, source: str, data: bytes) -> Future[list[str]]:
        return self._submit(_Order(source, data, len(data)))

    def fetch(self, source: Source) -> Future[Fetched]:
        if self._workers_can_fetch and source.path:
            return self._submit(_Order(source.name, source.path, source.size))
        return self._here.fetch(source)

    def _submit(self, order: _Order) -> Future[Any]:
        self._unsent.put(job := _Job(order))
        return job.future

    def _dispatch(self) -> None:
        """The one thread that talks to Dask."""
        counted = -float(_CENSUS_SECONDS)
        while not self._closed.wait(0.02):
            try:
                if self._failure is None:
                    if time.monotonic() - counted >= _CENSUS_SECONDS:
                        self._count_threads()
                        counted = time.monotonic()
                    self._gather()
                    while not self._unsent.empty():
                        self._send(self._next_task())
            except Exception as error:
                cause = str(error).strip() or type(error).__name__
                self._failure = WorkerError(f"the cluster at {self._address} failed: {cause}")
            if self._failure:
                self._fail_all(self._failure)

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise WorkerError("the connection to the scheduler was lost")
        threads = sum(self._client.nthreads().values())
        if threads == 0 and self._threads != 0:
            log.warning("the scheduler at %s has no workers: waiting for one", self._address)
        self._threads = threads

    def _next_task(self) -> list[_Job]:
        jobs, size = [], 0
        while not self._unsent.empty() and len(jobs) < _FILES_PER_TASK and size < _BYTES_PER_TASK:
            jobs.append(job := self._unsent.get())
            size += job.order.size
        return jobs

    def _send(self, jobs: list[_Job]) -> None:
        # Pickled here, or Dask would search the names for keys of its own.
        orders = pickle.dumps([job.order for job in jobs])
        try:
            task = self._client.submit(read_files, reader_version(), orders, pure=False)
        except Exception:
            for job in jobs:
                self._unsent.put(job)
            raise
        self._tasks[task] = jobs

    def _gather(self) -> None:
        from distributed import KilledWorker

        done = [task for task in self._tasks if task.done()]
        good = [task for task in done if task.status == "finished"]
        for task, results in zip(good, self._client.gather(good), strict=True):
            for job, result in zip(self._tasks.pop(task), pickle.loads(results), strict=True):
                self._answer(job, result)
        for task in (task for task in done if task in self._tasks):
            if not isinstance(error := task.exception(), KilledWorker):
                raise error or WorkerError("a task was cancelled")
            jobs = self._tasks.pop(task)
            if len(jobs) == 1:
                self._answer(jobs[0], Unreadable("reading it kills the cluster's workers"))
            else:
                for job in jobs:
                    self._send([job])

    def _answer(self, job: _Job, result: object) -> None:
        if isinstance(result, Inaccessible) and self._workers_can_fetch:
            log.warning("a worker could not fetch %s (%s): fetching here", job.order.name, result)
            self._workers_can_fetch = False
        if isinstance(result, Exception):
            job.future.set_exception(result)
        else:
            job.future.set_result(result)

    def _fail_all(self, failure: WorkerError) -> None:
        jobs = [job for jobs in self._tasks.values() for job in jobs]
        self._tasks.clear()
        while not self._unsent.empty():
            jobs.append(self._unsent.get())
        for job in jobs:
            job.future.set_exception(failure)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise UserError("--scheduler needs Dask: install exfactor[cluster]") from error
    warnings.filterwarnings("ignore", "Sending large graph")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its errors reach us as well
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise UserError(f"cannot reach the scheduler at {address}: {error}") from error


# What follows runs on the Dask workers.

_pool_lock = threading.Lock()


@cache
def _worker_pool() -> Pool:
    from distributed import get_worker

    return Pool(get_worker().state.nthreads)


def read_files(version: str, orders: bytes) -> bytes:
    """The task. For each order, its result or its error; both lists are pickled."""
    if version != reader_version():
        raise WorkerError(
            f"a worker has reader {reader_version()} and this machine has {version}: "
            "install the same exfactor on both"
        )
    with _pool_lock:
        pool = _worker_pool()
    pool.start(pool.workers)
    with ThreadPoolExecutor(_FILES_PER_TASK) as threads:
        return pickle.dumps(list(threads.map(partial(_carry_out, pool), pickle.loads(orders))))


def _carry_out(pool: Pool, order: _Order) -> object:
    try:
        if isinstance(order.content, bytes):
            return pool.read(order.name, order.content).result()
        data = _fetch(order.content, order.size)
        # What may be a zip goes back unread: its members are originals of their own.
        return Fetched(data, None if data[:2] == b"PK" else pool.read(order.name, data).result())
    except WorkerError:
        raise
    except Exception as error:
        return error


def _fetch(url: str, size: int) -> bytes:
    from ingest.remote import fetch

    try:
        data = fetch(url)
    except UserError as error:
        raise Inaccessible(str(error)) from None
    if len(data) != size:
        raise Inaccessible("it is not the file that was listed")
    return data
