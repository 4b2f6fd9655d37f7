"""The version of the reader, which the store keeps beside each record."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_READING_CODE = (
    "calculation/*.py",
    "extractors/**/*.py",
    "ingest/readers/**/*.py",
    "ingest/pipeline.py",
    "schemas/*.py",
)


@cache
def reader_version() -> str:
    """The release, and a digest of the code that reads and checks notices."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(path for pattern in _READING_CODE for path in root.glob(pattern)):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('exfactor')}+{digest.hexdigest()[:8]}"
