"""Read derivatives exchanges' adjustment notices, and recompute their factors.

>>> import exfactor
>>> for record in exfactor.check("notice.pdf"):
...     print(record.verdict, record.results[0].computed_factor)

The names in `__all__` are the public API. They load on first use, to keep `--help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exfactor.api import check
    from schemas.document import Evidence
    from schemas.errors import UserError
    from schemas.notice import Adjustment, Figure, Finding, Notice
    from schemas.record import Record, Result

__all__ = [
    "Adjustment",
    "Evidence",
    "Figure",
    "Finding",
    "Notice",
    "Record",
    "Result",
    "UserError",
    "check",
]

_HOMES = {
    "check": "exfactor.api",
    "Evidence": "schemas.document",
    "UserError": "schemas.errors",
    "Record": "schemas.record",
    "Result": "schemas.record",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'exfactor' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "schemas.notice")), name)
