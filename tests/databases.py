"""Fresh databases for tests: a SQLite path, or a database on a real PostgreSQL server.

The server is the one at EXFACTOR_TEST_POSTGRES (a URL whose user may create databases). Without
it, a throw-away server is started on loopback from the installed binaries.
"""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support import absent


def _binaries():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    found = shutil.which("initdb") or (debian and debian[-1])
    return Path(found).resolve().parent if found else absent("PostgreSQL is not installed")


class Server:
    """A PostgreSQL server of a test's own, which it may stop and start again."""

    def __init__(self, folder):
        self.binaries = _binaries()
        self.folder = folder
        self.user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        if self.user:
            shutil.chown(folder, self.user)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"postgresql://exfactor@127.0.0.1:{self.port}/postgres"
        self._run("initdb", "-U", "exfactor", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")

    def _run(self, program, *args, check=True):
        command = [self.binaries / program, "-D", self.folder / "data", *args]
        done = subprocess.run(
            command, user=self.user, cwd=self.folder, capture_output=True, text=True, timeout=120
        )
        assert not (check and done.returncode), done.stdout + done.stderr

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' -F -c shared_buffers=32MB"
        self._run("pg_ctl", "start", "-w", "-l", self.folder / "log", "-o", options)

    def stop(self, mode="fast"):
        self._run("pg_ctl", "stop", "-w", "-m", mode, check=False)


@contextmanager
def throwaway_server():
    with tempfile.TemporaryDirectory(prefix="exfactor-postgres-") as folder:
        server = Server(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.stop("immediate")


@pytest.fixture(scope="session")
def postgres_server():
    """The URL of a database on the server, from which others can be created."""
    if url := os.environ.get("EXFACTOR_TEST_POSTGRES"):
        yield url
    else:
        with throwaway_server() as server:
            yield server.url


@pytest.fixture
def new_postgres_db(postgres_server):
    import psycopg
    from sqlalchemy import make_url

    server = make_url(postgres_server).set(drivername="postgresql")
    names = []

    def create():
        names.append(f"exfactor_test_{uuid.uuid4().hex}")
        admin.execute(f"CREATE DATABASE {names[-1]}")
        return server.set(database=names[-1]).render_as_string(hide_password=False)

    with psycopg.connect(server.render_as_string(hide_password=False), autocommit=True) as admin:
        yield create
        for name in names:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def new_sqlite_db(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("stores"), itertools.count(1)
    return lambda: str(folder / f"store-{next(numbers)}.db")


@pytest.fixture(params=["sqlite", "postgres"])
def new_db(request):
    """A function that gives a fresh value for `--db`. The test runs on both databases."""
    return request.getfixturevalue(f"new_{request.param}_db")


@pytest.fixture
def db(new_db):
    return new_db()


@pytest.fixture
def sqlite_db(new_sqlite_db):
    return new_sqlite_db()


@pytest.fixture
def postgres_db(new_postgres_db):
    return new_postgres_db()
