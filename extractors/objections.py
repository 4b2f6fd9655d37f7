"""How strongly a clause objects to a booking: a linear model over its words and concepts.

`training/README.md` says how the weights are made. They are in thousandths of the log odds.
"""

from functools import cache
from itertools import pairwise, repeat
from math import isqrt
from pathlib import Path

from exfactor.extractors.rules import kinds
from exfactor.extractors.tokens import Token

WEIGHTS = Path(__file__).with_name("weights.tsv")
_STEM, _NEAR = 5, 5  # letters, and words


def features(tokens: list[Token]) -> set[str]:
    """Return the clause's words, stems and concepts, alone and with those near. No figure."""
    hidden, filling = kinds("unworded"), kinds("filling")
    words = [w for t in tokens for w in ([t.kind] if t.kind in hidden else t.text.lower().split())]
    meant = [t.text.lower()[:_STEM] if t.kind in ("WORD", "NAME") else t.kind for t in tokens]
    triples = zip(["^", *meant], meant, [*meant[1:], "$"], strict=False)
    runs = map(" ".join, (*pairwise(["^", *words, "$"]), *pairwise(meant), *triples))
    full = [each for each in meant if each not in filling]
    near = (
        f"{a}~{b}" for gap in range(1, _NEAR + 1) for a, b in zip(full, full[gap:], strict=False)
    )
    return {*words, *(word[:_STEM] for word in words), *meant, *runs, *near}


def objection(tokens: list[Token]) -> int:
    found, weights = features(tokens), _weights()
    total = sum(map(weights.get, found, repeat(0)))
    return weights[""] + total * 100 // isqrt(len(found) * 10_000)


@cache
def _weights() -> dict[str, int]:
    rows = (line.split("\t") for line in WEIGHTS.read_text(encoding="utf-8").splitlines())
    return {feature: int(weight) for feature, weight in rows}
