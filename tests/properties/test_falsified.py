"""A changed digit in a figure that the check depends on stops the pass, or leaves the sums true."""

from collections import defaultdict
from decimal import Decimal
from random import Random

import pytest

from tests.properties.drawing import layouts_with_factor, named, read, samples
from tests.properties.figures import figures
from tests.properties.saving import WAYS

PASSES = ("reproduced", "consistent")
OF_A_KIND = 5  # every mention of a term, and some rows of a ladder


def changes(sample):
    """Figures with one digit changed: any digit to any other, or the last digit by one."""
    rng, text, kinds = Random(named(sample)), sample.text, defaultdict(list)
    for figure in figures(sample):
        kinds[figure.kind].append(figure)
    for kind, found in kinds.items():
        count = 1 if kind.startswith(("old ", "new ")) else min(len(found), OF_A_KIND)
        for figure in rng.sample(found, count):
            printed = text[figure.start : figure.end]
            at = rng.choice([i for i, character in enumerate(printed) if character != "."])
            digit = rng.choice("0123456789".replace(printed[at], ""))
            yield figure, printed[:at] + digit + printed[at + 1 :]
            yield figure, printed[:-1] + str((int(printed[-1]) + rng.choice((1, 9))) % 10)


def false_passes(sample):
    """Half of the false notices are also saved or pasted in some other way."""
    text, rng = sample.text, Random(named(sample))
    assert read(text)["verdict"] in PASSES, named(sample)
    false = [
        (figure, value) for figure, value in changes(sample) if not figure.is_true(Decimal(value))
    ]
    assert false, named(sample)
    for figure, value in false:
        before, after = text[: figure.start], text[figure.end :]
        way = rng.choice([*WAYS]) if rng.random() < 0.5 else "as written"
        if read(WAYS.get(way, str)(before + value + after))["verdict"] in PASSES:
            change = f"{before[-40:]}[{text[figure.start : figure.end]} to {value}]{after[:20]}"
            yield f"{named(sample)}, {way}: {figure.kind}: {change!r}"


@pytest.mark.parametrize("layout", layouts_with_factor())
def test_a_false_figure_never_passes(layout):
    drawn = samples(layout, "falsified", with_factor=True)
    assert [found for sample in drawn for found in false_passes(sample)] == []


def test_the_judge_finds_every_kind_of_figure():
    kinds = {
        figure.kind
        for layout in layouts_with_factor()
        for sample in samples(layout, "falsified", with_factor=True)
        for figure in figures(sample)
    }
    assert kinds == {
        *("cum_price", "ex_price", "ordinary_dividend", "special_dividend", "cash_amount"),
        *("subscription_price", "count of shares", "number in the formula", "factor", "new size"),
        *("old exercise price", "old settlement price", "old contract size"),
        *("new exercise price", "new settlement price", "new contract size"),
    }
