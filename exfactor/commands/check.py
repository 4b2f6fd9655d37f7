"""`exfactor check`"""


def run() -> None:
    """Read notices and recompute their factors. Stores nothing."""
